//! The prices at which a lenient program may fall short.

use crate::dispatch::supply;
use crate::ledger::Quantity;
use crate::plant::LHV_KWH_PER_KG;
use crate::site::Site;

/// Each is this many times the most that its shortfall could gain.
const FACTOR: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Penalties {
    /// For a kg that a vehicle goes without, and for a kWh that a store lacks at the end.
    pub per_kg: f64,
    pub per_kwh: f64,
    pub per_contract_kg: f64,
    /// For a kWh beyond the import limit.
    pub per_kwh_over: f64,
}

fn most(prices: impl IntoIterator<Item = f64>) -> f64 {
    prices.into_iter().map(f64::abs).fold(0.0, f64::max)
}

impl Penalties {
    /// More than a kg or a kWh can cost to make, or save. Vehicles outrank the import limit, and that
    /// outranks contracts.
    pub fn of(site: &Site) -> Self {
        let (plant, ledger) = (&site.plant, site.ledger.costs());
        let usage = site.usage(&site.without_plant());
        let costs = ledger.mean();
        let per_kwh = most(site.energy_prices(&usage).buy)
            + most(site.rate.demand_prices(&usage)) / site.timeline.step_hours();
        let making = |unit| supply::cost_per_kg(plant, &costs, unit, per_kwh).abs();
        let sales = (0..site.buyers.len()).map(Quantity::Sold);
        let selling = most(
            sales.flat_map(|sold| (0..site.steps()).map(move |step| ledger.price_of(sold, step))),
        );
        let per_kg =
            plant.suppliers().map(making).sum::<f64>() + selling + costs.per_vehicle_kg.abs();
        let plain_per_kg = FACTOR * (1.0 + per_kg);
        let per_kwh = FACTOR * (1.0 + per_kwh + costs.per_heat_kwh.abs());

        let has_contract = site.buyers.iter().any(|buyer| buyer.has_contract());
        let generating = plant.units.iter().filter(|unit| unit.gives_power());
        let generating = generating.map(|unit| {
            (costs.at_full_load(unit).abs() - unit.hydrogen_kg * plain_per_kg) / unit.power_kwh
        });
        let per_kwh_over = FACTOR * (per_kwh + most(generating));
        let is_passed = |step: usize| site.most_grid_kw(step) > site.grid.import_limit_kw(step);
        let to_outrank = if (0..site.steps()).any(is_passed) {
            let taken_kwh =
                most(plant.suppliers().map(|unit| unit.power_kwh)) + plant.compression_kwh_per_kg();
            FACTOR * per_kwh_over * taken_kwh.max(LHV_KWH_PER_KG)
        } else {
            plain_per_kg * if has_contract { FACTOR * FACTOR } else { 1.0 }
        };
        Self { per_kg: to_outrank, per_kwh, per_contract_kg: plain_per_kg, per_kwh_over }
    }
}
