//! A schedule's totals, for the year and by month.

use super::summary::{Electricity, Hydrogen, Month, OperatingCosts, Summary};
use crate::dispatch::{Account, Flows, Schedule, Strategy};
use crate::document::FORMAT;
use crate::finance::Finance;
use crate::scenario::Case;
use crate::site::Site;
use crate::tariff::Bill;

/// All but the finance and the warnings.
pub(super) fn summarise(
    case: &Case,
    strategy: Strategy,
    schedule: &Schedule,
    (account, baseline_bill): (Account, Bill),
    unserved_kg: f64,
) -> Summary {
    let (site, timeline) = (&case.site, &case.site.timeline);
    let total = schedule.total(site);
    let charged_kwh = schedule.flows.iter().fold(0.0, |sum, flows| sum + flows.battery_kw.max(0.0))
        * timeline.step_hours();
    let running = schedule.flows.iter().filter(|flows| flows.fuel_cell_kw(site) > 1e-6).count();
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
            boiler_gas_avoided: account.boiler_gas_avoided,
            tank_refill: account.tank_refill,
        },
        bill_savings: baseline_bill.total - account.bill.total,
        hydrogen: Hydrogen {
            reformer_kg: total.reformer_kg_per_h,
            electrolyser_kg: total.electrolyser_kg_per_h,
            fuel_cell_kg: total.burnt_kg_per_h,
            vehicles_kg: total.vehicles_kg_per_h,
            unserved_kg,
            opening_kg: schedule.opening_kg,
            closing_kg: schedule
                .storage_kg(site)
                .last()
                .map_or(0.0, |kg| kg.clamp(0.0, site.station.storage.capacity_kg)),
        },
        electricity: Electricity {
            building_kwh: timeline.total(&site.building_kw),
            electrolyser_kwh: total.electrolyser_kw(site),
            compressor_kwh: total.compressor_kw(site),
            fuel_cell_kwh: total.fuel_cell_kw(site),
            fuel_cell_hours: running as f64 * timeline.step_hours(),
            generation_kwh: total.generation_kw,
            curtailed_kwh: (timeline.total(&site.generation_kw) - total.generation_kw).max(0.0),
            battery_in_kwh: charged_kwh,
            battery_out_kwh: charged_kwh - total.battery_kw,
            heat_used_kwh: total.heat_used_kw,
        },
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
            fuel_cell_kwh: total.fuel_cell_kw(site),
            made_kg: total.made_kg_per_h(),
        }
    });
    months.collect()
}
