//! A schedule's totals, for the year and by month.

use super::summary::{Duty, Electricity, Hydrogen, Month, OperatingCosts, Summary};
use crate::dispatch::{Account, Flows, Schedule, Strategy};
use crate::document::FORMAT;
use crate::finance::Finance;
use crate::plant::Part;
use crate::scenario::Case;
use crate::site::Site;
use crate::tariff::Bill;

/// All but the finance and the warnings.
pub(super) fn summarise(
    case: &Case,
    site: &Site,
    strategy: Strategy,
    schedule: &Schedule,
    (account, baseline_bill): (Account, Bill),
    unserved_kg: f64,
) -> Summary {
    let (timeline, tank) = (&site.timeline, &site.station.storage);
    let total = schedule.total(site);
    let charged_kwh = schedule.flows.iter().fold(0.0, |sum, flows| sum + flows.battery_kw.max(0.0))
        * timeline.step_hours();
    let duties = [0, 1, 2].map(|unit| schedule.duty(site, unit));
    let present = (0..3).filter(|&unit| !site.station.units[unit].points.is_empty());
    Summary {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        name: case.name.clone(),
        tariff: site.rate.name.clone(),
        strategy: strategy.name().to_owned(),
        solver: schedule.optimum.map(|optimum| optimum.solver.to_owned()),
        proven_optimal: schedule.optimum.map(|optimum| optimum.is_proven),
        lower_bound: schedule.optimum.and_then(|optimum| optimum.lower_bound),
        start: timeline.show(0),
        steps: timeline.steps,
        step_minutes: timeline.step_minutes as u32,
        whole_year: timeline.is_whole_year(),
        operating_cost: account.operating_cost(),
        costs: OperatingCosts {
            bill: account.bill.total,
            reformer_gas: account.reformer_gas,
            maintenance: account.maintenance,
            delivered: account.delivered,
            starts: account.starts,
            emissions: account.emissions,
            boiler_gas_avoided: account.boiler_gas_avoided,
            tank_refill: account.tank_refill,
        },
        bill_savings: baseline_bill.total - account.bill.total,
        hydrogen: Hydrogen {
            reformer_kg: total.reformer_kg_per_h,
            electrolyser_kg: total.electrolyser_kg_per_h,
            delivered_kg: total.delivered_kg_per_h,
            fuel_cell_kg: total.burnt_kg_per_h,
            vehicles_kg: total.vehicles_kg_per_h,
            unserved_kg,
            opening_kg: tank.reserve_kg + schedule.opening_kg,
            closing_kg: tank.reserve_kg
                + schedule
                    .storage_kg(site)
                    .last()
                    .map_or(0.0, |kg| kg.clamp(0.0, tank.capacity_kg)),
        },
        electricity: Electricity {
            building_kwh: timeline.total(&site.building_kw),
            electrolyser_kwh: schedule.kwh(site, 0..site.steps(), &total, Flows::electrolyser_kw),
            compressor_kwh: total.compressor_kw(site),
            fuel_cell_kwh: schedule.kwh(site, 0..site.steps(), &total, Flows::fuel_cell_kw),
            fuel_cell_hours: duties[2].0,
            generation_kwh: total.generation_kw,
            curtailed_kwh: (timeline.total(&site.generation_kw) - total.generation_kw).max(0.0),
            battery_in_kwh: charged_kwh,
            battery_out_kwh: charged_kwh - total.battery_kw,
            heat_used_kwh: total.heat_used_kw,
        },
        duty: present
            .map(|unit| {
                (
                    Part::ALL[unit].table().to_owned(),
                    Duty { hours: duties[unit].0, starts: duties[unit].1 },
                )
            })
            .collect(),
        outages: None,
        grid_outage: None,
        years: Vec::new(),
        finance: Finance::default(),
        ellis: None,
        months: months(site, schedule),
        bill: account.bill,
        baseline_bill,
        warnings: Vec::new(),
    }
}

fn months(site: &Site, schedule: &Schedule) -> Vec<Month> {
    let months = site.rate.months.iter().map(|month| {
        let steps = || month.span.steps();
        let total =
            Flows::total(steps().map(|step| &schedule.flows[step]), site.timeline.step_hours());
        Month {
            month: month.span.label(),
            demand_limit_kw: steps().filter_map(|step| schedule.limit_kw[step]).reduce(f64::max),
            building_peak_kw: steps().map(|step| site.building_kw[step]).fold(0.0, f64::max),
            grid_peak_kw: steps()
                .map(|step| schedule.flows[step].grid_kw(site, step))
                .fold(0.0, f64::max),
            fuel_cell_kwh: schedule.kwh(site, steps(), &total, Flows::fuel_cell_kw),
            made_kg: total.made_kg_per_h(),
        }
    });
    months.collect()
}
