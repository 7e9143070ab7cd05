//! From dispatched years to a project for the cash-flow engine.

use crate::dispatch::{Account, Flows, Schedule};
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
    pub fn of(
        site: &Site,
        schedule: &Schedule,
        account: &Account,
        (baseline_bill, baseline_kwh): (f64, f64),
    ) -> Self {
        let total = schedule.total(site);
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
        let [grid_kwh, idle_kwh] = [&grid_kw, &idle_kw].map(|kw| site.timeline.total(kw));
        let bought = |grid_kwh, gas_mj| Purchases { grid_kwh, gas_mj, delivered_kg: 0.0 };
        let reformed_mj = total.reformer_kg_per_h * site.station.reformer.gas_mj_per_kg();
        // What the tank lacks at the end is made as the rest was.
        let refilled = Some(1.0 - total.stored_kg_per_h() / total.made_kg_per_h())
            .filter(|times| times.is_finite())
            .map_or(1.0, |times| times.max(1.0));
        let boiler_mj = total.heat_used_kw * MJ_PER_KWH / site.boiler_efficiency;
        Self {
            operation: Operation {
                sold_kg: total.vehicles_kg_per_h,
                burnt_kg: total.burnt_kg_per_h,
                fuel_cell_kwh: total.fuel_cell_kw(site),
                purchases: [
                    bought((grid_kwh - idle_kwh) * refilled, reformed_mj * refilled),
                    bought(0.0, -boiler_mj),
                    bought(idle_kwh - baseline_kwh, 0.0),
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
    pub fn saving(self, dollars: f64) -> Self {
        let costs: f64 = self.dollars.iter().sum();
        self.saving_more(dollars + costs)
    }

    pub fn saving_more(mut self, dollars: f64) -> Self {
        self.dollars[5] -= dollars;
        self
    }
}

/// Values the station. `year_at` gives the year in which vehicles take a share of their demand.
pub(super) fn appraise(
    case: &Case,
    mut year_at: impl FnMut(f64) -> Result<Year>,
) -> Result<Appraisal> {
    let budget = match (&case.budget, case.site.timeline.is_whole_year()) {
        (Some(budget), true) => budget,
        (_, whole) => {
            let mut none = Appraisal::none(if whole {
                "the scenario gives no costs"
            } else {
                "the run is only part of a year"
            });
            let sold_kg = year_at(1.0)?.operation.sold_kg;
            none.finance.hydrogen_sales = case
                .hydrogen_per_kg
                .map(|price| price * sold_kg)
                .or((sold_kg == 0.0).then_some(0.0));
            return Ok(none);
        }
    };
    let terms = &budget.terms;
    let years: Vec<Year> =
        (0..terms.years()).map(|year| year_at(terms.demand_share(year))).collect::<Result<_>>()?;
    let stream = |(index, (name, side, group, driver)): (usize, (&str, _, _, _))| Stream {
        name: name.to_owned(),
        side,
        group,
        driver,
        dollars: years.iter().map(|year| year.dollars[index]).collect(),
    };
    let streams = LINES.into_iter().enumerate().map(stream).collect();
    Ok(budget
        .project(years.iter().map(|year| year.operation).collect(), streams, case.hydrogen_per_kg)
        .appraise())
}
