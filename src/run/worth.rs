//! From dispatched years to a project for the cash-flow engine.

use super::life;
use crate::dispatch::{Account, Flows, Schedule};
use crate::finance::{
    Appraisal, Driver, Group, Operation, Purchases, Renewal, Replacement, Side, Stream, Terms,
};
use crate::plant::MJ_PER_KWH;
use crate::scenario::Case;
use crate::site::Site;

/// The running costs that a dispatch gives, in the order of `Year::dollars`.
const LINES: [(&str, Side, Group, Driver); 9] = [
    ("electricity for hydrogen", Side::Hydrogen, Group::Electricity, Driver::Variable),
    ("reformer gas", Side::Hydrogen, Group::Gas, Driver::Variable),
    ("refilling the tank", Side::Hydrogen, Group::Operation, Driver::Variable),
    ("fuel cell maintenance", Side::Power, Group::Operation, Driver::Variable),
    ("boiler gas avoided", Side::Power, Group::Gas, Driver::Output),
    ("bill saved by power", Side::Site, Group::Power, Driver::Output),
    ("delivered hydrogen", Side::Hydrogen, Group::Hydrogen, Driver::Variable),
    ("starts of the supply", Side::Hydrogen, Group::Operation, Driver::Variable),
    ("starts of the fuel cell", Side::Power, Group::Operation, Driver::Variable),
];
/// The lines after these appear only where they have dollars.
const ALWAYS: usize = 6;

/// Whether a yearly cost of this name is part of the operating cost.
pub(crate) fn is_dispatched(name: &str) -> bool {
    LINES.iter().any(|line| line.0 == name)
}

/// A dispatched year against the building alone.
#[derive(Clone, Debug)]
pub(super) struct Year {
    operation: Operation,
    dollars: [f64; 9],
    /// The lives that it takes of the electrolyser's stack and of the fuel cell's.
    pub wear: [f64; 2],
    /// For each of the case's hourly grid factors, the kg on each side.
    grid_kg: Vec<[f64; 3]>,
}

impl Year {
    /// Hydrogen bears what the bill would fall by if the electrolyser and the compressor drew
    /// nothing. The rest of the bill's change is the work of the fuel cell and the generation.
    pub fn of(
        site: &Site,
        schedule: &Schedule,
        account: &Account,
        (baseline_bill, baseline_kw): (f64, &[f64]),
        grid_factors: &[(String, Vec<f64>)],
    ) -> Self {
        let total = schedule.total(site);
        let (grid_kw, generation_kw) =
            (schedule.grid_kw(site), schedule.column(|f| f.generation_kw));
        let idle_kw = schedule.idle_kw(site);
        let idle_bill = site.rate.bill(&idle_kw, &generation_kw).total;
        let draws = [&grid_kw, &idle_kw, baseline_kw];
        let [grid_kwh, idle_kwh, baseline_kwh] = draws.map(|kw| site.timeline.total(kw));
        let bought = |grid_kwh, gas_mj| Purchases { grid_kwh, gas_mj, delivered_kg: 0.0 };
        let reformed_mj = total.reformer_kg_per_h * site.station.reformer.gas_mj_per_kg();
        let refilled = total.with_refill();
        let boiler_mj = total.heat_used_kw * MJ_PER_KWH / site.boiler_efficiency;
        let emitted = |(_, factors): &(String, Vec<f64>)| {
            let [grid, idle, baseline] = draws.map(|kw| site.timeline.weighted(kw, factors));
            [(grid - idle) * refilled, 0.0, idle - baseline]
        };
        let wear = |stack: usize| {
            site.station.stacks()[stack].map_or(0.0, |own| {
                let (hours, starts) = schedule.duty(site, stack + 1);
                own.wear(hours, starts as f64)
            })
        };
        let cell_starts = Some(site.station.units[2].start_cost)
            .filter(|&cost| cost > 0.0)
            .map_or(0.0, |cost| cost * schedule.duty(site, 2).1 as f64);
        Self {
            wear: [0, 1].map(wear),
            grid_kg: grid_factors.iter().map(emitted).collect(),
            operation: Operation {
                sold_kg: total.vehicles_kg_per_h,
                burnt_kg: total.burnt_kg_per_h,
                fuel_cell_kwh: schedule.kwh(site, 0..site.steps(), &total, Flows::fuel_cell_kw),
                purchases: [
                    Purchases {
                        delivered_kg: total.delivered_kg_per_h * refilled,
                        ..bought((grid_kwh - idle_kwh) * refilled, reformed_mj * refilled)
                    },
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
                account.delivered,
                account.starts - cell_starts,
                cell_starts,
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

/// The terms on which a case is valued, if it is.
pub(super) fn terms(case: &Case) -> Option<&Terms> {
    case.budget.as_ref().filter(|_| case.site.timeline.is_whole_year()).map(|budget| &budget.terms)
}

/// Values the station, given each of its years. If it has no terms, that is the one year of the run.
pub(super) fn appraise(case: &Case, years: &[&Year]) -> Appraisal {
    let is_whole = case.site.timeline.is_whole_year();
    let Some(budget) = case.budget.as_ref().filter(|_| is_whole) else {
        let mut none = Appraisal::none(if is_whole {
            "the scenario gives no costs"
        } else {
            "the run is only part of a year"
        });
        let sold_kg = years[0].operation.sold_kg;
        none.finance.hydrogen_sales =
            case.hydrogen_per_kg.map(|price| price * sold_kg).or((sold_kg == 0.0).then_some(0.0));
        return none;
    };
    let stream = |(index, (name, side, group, driver)): (usize, (&str, _, _, _))| {
        let dollars: Vec<f64> = years.iter().map(|year| year.dollars[index]).collect();
        (index < ALWAYS || dollars.iter().any(|&dollars| dollars != 0.0)).then(|| Stream {
            name: name.to_owned(),
            side,
            group,
            driver,
            dollars,
        })
    };
    let streams = LINES.into_iter().enumerate().filter_map(stream).collect();
    let mut project = budget.project(
        years.iter().map(|year| year.operation).collect(),
        streams,
        case.hydrogen_per_kg,
    );
    for (index, (name, _)) in case.grid_factors.iter().enumerate() {
        if let Some(pollutant) = project.pollutants.get_mut(name) {
            pollutant.hourly_kg = years.iter().map(|year| year.grid_kg[index]).collect();
        }
    }
    for (index, (name, side)) in
        [("electrolyser", Side::Hydrogen), ("fuel_cell", Side::Power)].into_iter().enumerate()
    {
        let Some(stack) = case.site.station.stacks()[index]
            .filter(|_| years.iter().any(|year| year.wear[index] > 0.0))
        else {
            continue;
        };
        let due = Renewal::At(life::replacements(
            years.iter().map(|year| year.wear[index]),
            &budget.terms,
        ));
        let device = project.asset(name, side);
        device.replacement = Some(Replacement {
            due,
            cost: stack
                .replacement_cost
                .unwrap_or(device.cost * stack.replacement_share.unwrap_or(0.0)),
        });
    }
    project.appraise()
}
