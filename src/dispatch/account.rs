//! The operating cost of a schedule.

use std::cell::LazyCell;

use super::audit::{battery_allowance_kwh, tank_allowance_kg};
use super::schedule::{Flows, Schedule};
use crate::plant::MJ_PER_KWH;
use crate::site::Site;
use crate::tariff::{Bill, Usage};

/// Dollars over the whole timeline.
#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub bill: Bill,
    pub reformer_gas: f64,
    pub delivered: f64,
    pub maintenance: f64,
    pub starts: f64,
    /// The price on what the project adds to emissions, where that steers dispatch.
    pub emissions: f64,
    pub boiler_gas_avoided: f64,
    /// For what the tank and the battery began with and did not end with.
    pub tank_refill: f64,
}

impl Account {
    pub fn of(site: &Site, schedule: &Schedule) -> Self {
        let (total, station) = (schedule.total(site), &site.station);
        let (grid_kw, generation_kw) =
            (schedule.grid_kw(site), schedule.column(|flows| flows.generation_kw));
        let missing_kg = -total.stored_kg_per_h();
        let missing_kwh =
            schedule.battery_kwh(site).last().map_or(0.0, |closing| schedule.opening_kwh - closing);
        let prices = LazyCell::new(|| {
            site.rate.marginal_prices(&site.rate.usage(&grid_kw, &generation_kw)).0
        });
        let mut refill = 0.0;
        if missing_kg > tank_allowance_kg(site, site.steps()) {
            refill += missing_kg * making_per_kg(site, &prices);
        }
        if missing_kwh > battery_allowance_kwh(site, site.steps()) {
            refill += site.station.battery.metered_kw(missing_kwh)
                * (prices.iter().sum::<f64>() / prices.len() as f64).max(0.0);
        }
        Self {
            bill: site.rate.bill(&grid_kw, &generation_kw),
            reformer_gas: total.reformer_kg_per_h * site.reforming_per_kg(),
            delivered: total.delivered_kg_per_h * station.delivery.price_per_kg,
            maintenance: station.fuel_cell.maintenance_per_kwh
                * schedule.kwh(site, 0..site.steps(), &total, Flows::fuel_cell_kw),
            starts: (0..3).filter(|&unit| station.units[unit].start_cost > 0.0).fold(
                0.0,
                |sum, unit| {
                    sum + schedule.duty(site, unit).1 as f64 * station.units[unit].start_cost
                },
            ),
            emissions: site.steering.carbon.as_ref().map_or(0.0, |carbon| {
                let [all, idle, baseline] = [&grid_kw, &schedule.idle_kw(site), &site.baseline().0]
                    .map(|kw| carbon.on_grid(site, kw));
                let making = all - idle
                    + total.reformer_kg_per_h
                        * station.reformer.gas_mj_per_kg()
                        * carbon.gas_per_mj
                    + total.delivered_kg_per_h * carbon.delivered_per_kg;
                let boiler_mj = total.heat_used_kw * MJ_PER_KWH / site.boiler_efficiency;
                making * total.with_refill() + idle - baseline - boiler_mj * carbon.gas_per_mj
            }),
            boiler_gas_avoided: total.heat_used_kw * site.heat_per_kwh(),
            tank_refill: refill,
        }
    }

    /// The operating cost of a plain station, if its schedule ends where it began, given what it meters.
    pub fn cost(site: &Site, schedule: &Schedule, usage: &Usage) -> f64 {
        site.rate.total(usage) + running_per_hour(site, &schedule.total(site))
    }

    /// The operating cost; but a plan made midway earns for what it leaves in store, and refills nothing.
    pub fn planned_cost(site: &Site, schedule: &Schedule) -> f64 {
        let account = Self::of(site, schedule);
        let last = |levels: Vec<f64>| levels.last().copied().unwrap_or(0.0);
        account.operating_cost()
            - site.midway.as_ref().map_or(0.0, |midway| {
                account.tank_refill
                    + midway.closing_per_kg * last(schedule.storage_kg(site))
                    + midway.closing_per_kwh * last(schedule.battery_kwh(site))
            })
    }

    pub fn operating_cost(&self) -> f64 {
        self.bill.total
            + self.reformer_gas
            + self.delivered
            + self.starts
            + self.emissions
            + self.maintenance
            - self.boiler_gas_avoided
            + self.tank_refill
    }
}

/// Gas, deliveries and maintenance less the boiler's gas avoided, in dollars an hour.
pub(super) fn running_per_hour(site: &Site, flows: &Flows) -> f64 {
    flows.reformer_kg_per_h * site.reforming_per_kg()
        + flows.delivered_kg_per_h * site.station.delivery.price_per_kg
        + flows.fuel_cell_kw(site) * site.station.fuel_cell.maintenance_per_kwh
        - flows.heat_used_kw * site.heat_per_kwh()
}

/// Dollars to put a kg in the tank from the reformer, from the electrolyser and by delivery, at a
/// price of electricity. Infinite for one that is missing.
pub(super) fn making_costs(site: &Site, per_kwh: f64) -> [f64; 3] {
    let station = &site.station;
    let producers = [
        (station.reformer.capacity_kg_per_h, site.reforming_per_kg()),
        (station.electrolyser.capacity_kg_per_h, station.electrolyser.kwh_per_kg * per_kwh),
        (station.delivery.capacity_kg_per_h, station.delivery.price_per_kg),
    ];
    producers.map(|(capacity, cost)| {
        if capacity > 0.0 { cost + station.compressor.kwh_per_kg * per_kwh } else { f64::INFINITY }
    })
}

/// The cheapest supply's cost at the mean of these prices.
pub(super) fn making_per_kg(site: &Site, per_kwh: &[f64]) -> f64 {
    let costs = making_costs(site, per_kwh.iter().sum::<f64>() / per_kwh.len() as f64);
    costs.into_iter().reduce(f64::min).filter(|cost| cost.is_finite()).unwrap_or(0.0).max(0.0)
}
