//! From dispatched years to a project for the cash-flow engine.

use rayon::prelude::*;

use crate::dispatch::{Account, Flows, Schedule, Strategy};
use crate::error::Result;
use crate::finance::{Appraisal, Driver, Group, Operation, Purchases, Side, Stream};
use crate::scenario::Case;
use crate::site::Site;
use crate::station::MJ_PER_KWH;

/// The running costs that a dispatch gives, in the order of `Year::dollars`.
const LINES: [(&str, Side, Group, Driver); 6] = [
    ("electricity for hydrogen", Side::Hydrogen, Group::Electricity, Driver::Variable),
    ("reformer gas", Side::Hydrogen, Group::Gas, Driver::Variable),
    ("refilling the tank", Side::Hydrogen, Group::Operation, Driver::Variable),
    ("fuel cell maintenance", Side::Power, Group::Operation, Driver::Variable),
    ("boiler gas avoided", Side::Power, Group::Gas, Driver::Output),
    ("bill saved by power", Side::Site, Group::Power, Driver::Output),
];

/// A dispatched year against the building alone.
#[derive(Clone, Debug)]
pub(super) struct Year {
    operation: Operation,
    dollars: [f64; 6],
}

impl Year {
    /// Hydrogen bears what the bill would fall by if the electrolyser and the compressor drew
    /// nothing. The rest of the bill's change is the work of the fuel cell and the generation.
    pub fn of(site: &Site, schedule: &Schedule, account: &Account, baseline_bill: f64) -> Self {
        let total = |value: &dyn Fn(&Flows) -> f64| site.timeline.total(&schedule.column(value));
        let (grid_kw, generation_kw) =
            (schedule.grid_kw(site), schedule.column(|f| f.generation_kw));
        let idle = |(step, flows): (usize, &Flows)| {
            let kw = grid_kw[step] - flows.electrolyser_kw(site) - flows.compressor_kw(site);
            let least = if site.may_export() {
                f64::MIN
            } else {
                -site.rate.sold_apart_kw(flows.generation_kw)
            };
            kw.max(least)
        };
        let idle_kw: Vec<f64> = schedule.flows.iter().enumerate().map(idle).collect();
        let idle_bill = site.rate.bill(&idle_kw, &generation_kw).total;
        let [grid_kwh, idle_kwh, building_kwh] =
            [&grid_kw, &idle_kw, &site.building_kw].map(|kw| site.timeline.total(kw));
        let bought = |grid_kwh, gas_mj| Purchases { grid_kwh, gas_mj, delivered_kg: 0.0 };
        let reformed_mj = total(&|f| f.reformer_kg_per_h) * site.station.reformer.gas_mj_per_kg();
        let boiler_mj = total(&|f| f.heat_used_kw) * MJ_PER_KWH / site.boiler_efficiency;
        Self {
            operation: Operation {
                sold_kg: total(&|flows| flows.vehicles_kg_per_h),
                burnt_kg: total(&|flows| flows.burnt_kg_per_h),
                fuel_cell_kwh: total(&|flows| flows.fuel_cell_kw(site)),
                purchases: [
                    bought(grid_kwh - idle_kwh, reformed_mj),
                    bought(0.0, -boiler_mj),
                    bought(idle_kwh - building_kwh, 0.0),
                ],
            },
            dollars: [
                account.bill.total - idle_bill,
                account.reformer_gas,
                account.tank_refill,
                account.maintenance,
                -account.boiler_gas_avoided,
                idle_bill - baseline_bill,
            ],
        }
    }

    /// The same year, with its running costs changed to make this saving in all.
    pub fn saving(mut self, dollars: f64) -> Self {
        self.dollars[5] -= dollars + self.dollars.iter().sum::<f64>();
        self
    }
}

/// Values the station. Each year of a demand ramp is dispatched anew, and `year_of` reads it.
pub(super) fn appraise(
    case: &Case,
    strategy: Strategy,
    full: &Year,
    year_of: impl Fn(&Site, &Schedule) -> Year + Sync,
) -> Result<Appraisal> {
    let budget = match &case.budget {
        Some(budget) if case.site.timeline.is_whole_year() => budget,
        _ => {
            let whole = case.site.timeline.is_whole_year();
            let mut none = Appraisal::none(if whole {
                "the scenario gives no costs"
            } else {
                "the run is only part of a year"
            });
            let sold_kg = full.operation.sold_kg;
            none.finance.hydrogen_sales = case
                .hydrogen_per_kg
                .map(|price| price * sold_kg)
                .or((sold_kg == 0.0).then_some(0.0));
            return Ok(none);
        }
    };
    let shares: Vec<f64> =
        (0..budget.terms.years()).map(|year| budget.terms.demand_share(year)).collect();
    let mut lower: Vec<f64> = shares.iter().copied().filter(|&share| share < 1.0).collect();
    lower.sort_by(f64::total_cmp);
    lower.dedup();
    let dispatch = |&share: &f64| {
        let mut site = case.site.clone();
        site.vehicles_kg_per_h.iter_mut().for_each(|demand| *demand *= share);
        Ok(year_of(&site, &case.dispatch_on(&site, strategy)?))
    };
    let ramp: Vec<Year> = lower.par_iter().map(dispatch).collect::<Result<_>>()?;
    let year = |share: &f64| lower.iter().position(|low| low == share).map_or(full, |at| &ramp[at]);
    let stream = |(index, (name, side, group, driver)): (usize, (&str, _, _, _))| Stream {
        name: name.to_owned(),
        side,
        group,
        driver,
        dollars: shares.iter().map(|share| year(share).dollars[index]).collect(),
    };
    let streams = LINES.into_iter().enumerate().map(stream).collect();
    let years = shares.iter().map(|share| year(share).operation).collect();
    Ok(budget.project(years, streams, case.hydrogen_per_kg).appraise())
}
