//! What equipment outages cost, and what they might.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::dispatch::{Account, Schedule, Standing, Strategy};
use crate::error::Result;
use crate::plant::{Outage, Part, Timing};
use crate::scenario::Case;
use crate::site::Site;

/// Years of random failures to draw.
const DRAWS: u64 = 100;

/// The run against the same year with no outage. A cost includes the hydrogen sales that are lost.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Outages {
    /// The hours for which each device was out.
    pub hours: BTreeMap<String, f64>,
    /// What they cost.
    pub cost: f64,
    /// The part of that which is demand charges.
    pub demand_cost: f64,
    /// The hydrogen that vehicles went without because of them.
    pub unserved_kg: f64,
    /// Where failures are random, what other years might bring.
    pub risk: Option<Risk>,
    /// Where the fuel cell has outages, what one would do at each month's peak.
    pub at_peak: Vec<PeakFailure>,
}

/// The same dispatch through many years of random failures.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Risk {
    /// What each year's outages cost, from the least.
    pub costs: Vec<f64>,
    /// Their mean.
    pub mean_cost: f64,
    /// One year in ten costs more than this.
    pub p90_cost: f64,
    /// The mean of the hydrogen that vehicles go without.
    pub mean_unserved_kg: f64,
    /// The share of the years in which they go without any.
    pub chance_of_shortfall: f64,
}

/// One outage of the fuel cell, across the step in which it does most for a month's demand charges.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct PeakFailure {
    /// The billing month: `2017-07`.
    pub month: String,
    /// The month's demand charges that the station saves with no outage.
    pub demand_savings: f64,
    /// What the outage adds to demand charges, in that month and any that it ratchets.
    pub lost: f64,
}

/// The cost with lost sales, the demand charges, and the kg that were not served.
fn outcome(case: &Case, schedule: &Schedule) -> [f64; 3] {
    let (site, account) = (&case.site, Account::of(&case.site, schedule));
    let unserved_kg =
        site.timeline.total(&site.vehicles_kg_per_h) - schedule.total(site).vehicles_kg_per_h;
    [
        account.operating_cost() + unserved_kg * case.hydrogen_per_kg.unwrap_or(0.0),
        account.bill.demand,
        unserved_kg,
    ]
}

impl Outages {
    /// None if there are none, or if the schedule is the user's own.
    pub(super) fn of(case: &Case, strategy: Strategy, schedule: &Schedule) -> Result<Option<Self>> {
        let site = &case.site;
        if site.outages.is_empty() || strategy == Strategy::Schedule {
            return Ok(None);
        }
        let with = |counts: fn(&Outage) -> bool| -> Result<_> {
            let outages = site.outages.iter().filter(|outage| counts(outage)).cloned().collect();
            let fewer = Site { outages, down: site.outages_where(counts, 0), ..site.clone() };
            let own = if fewer.down == site.down {
                schedule.clone()
            } else {
                case.dispatch_on(&fewer, strategy)?
            };
            Ok(Standing::of(&fewer, own))
        };
        let mut clear = with(|_| false)?;
        let base = outcome(case, &clear.schedule);
        let added = |schedule: &Schedule| {
            let own = outcome(case, schedule);
            [0, 1, 2].map(|index| {
                Some(own[index] - base[index]).filter(|more| more.abs() > 1e-6).unwrap_or(0.0)
            })
        };
        let at_peak = at_peak(site, &mut clear, |schedule| added(schedule)[1]);
        let mut risk = None;
        if site.outages.iter().any(Outage::is_random) {
            let mut planned = if site.outages.iter().any(|outage| outage.is_planned) {
                with(|outage| outage.is_planned)?
            } else {
                clear
            };
            risk = Some(Risk::of(
                (0..DRAWS)
                    .map(|draw| added(&planned.through(site.outages_where(|_| true, draw))))
                    .collect(),
            ));
        }
        let hours = |part: Part| {
            site.down.iter().filter(|&&down| down & part.bit() != 0).count() as f64
                * site.timeline.step_hours()
        };
        let [cost, demand_cost, unserved_kg] = added(schedule);
        Ok(Some(Self {
            hours: site
                .outages
                .iter()
                .map(|outage| (outage.part.table().to_owned(), hours(outage.part)))
                .collect(),
            cost,
            demand_cost,
            unserved_kg,
            risk,
            at_peak,
        }))
    }
}

impl Risk {
    fn of(years: Vec<[f64; 3]>) -> Self {
        let mean =
            |value: fn(&[f64; 3]) -> f64| years.iter().map(value).sum::<f64>() / years.len() as f64;
        let mut costs: Vec<f64> = years.iter().map(|year| year[0]).collect();
        costs.sort_by(f64::total_cmp);
        Self {
            mean_cost: mean(|year| year[0]),
            p90_cost: costs[costs.len() * 9 / 10 - 1],
            mean_unserved_kg: mean(|year| year[2]),
            chance_of_shortfall: mean(|year| f64::from(year[2] > 1e-3)),
            costs,
        }
    }
}

fn at_peak(site: &Site, clear: &mut Standing, lost: impl Fn(&Schedule) -> f64) -> Vec<PeakFailure> {
    let outages = site.outages.iter().filter(|outage| outage.part == Part::FuelCell);
    let Some(hours) = outages.map(|outage| outage.hours).reduce(f64::max) else {
        return Vec::new();
    };
    let (grid_kw, generation_kw) =
        (clear.schedule.grid_kw(site), clear.schedule.column(|flows| flows.generation_kw));
    let (usage, step_hours) =
        (site.rate.usage(&grid_kw, &generation_kw), site.timeline.step_hours());
    let (per_kw, peaks_kw) = (site.rate.demand_prices(&usage), site.rate.charged_peaks_kw(&usage));
    let at_stake: Vec<f64> = (0..site.steps())
        .map(|step| {
            peaks_kw[step].map_or(0.0, |peak| {
                per_kw[step]
                    * (grid_kw[step] + clear.schedule.flows[step].fuel_cell_kw(site) - peak)
            })
        })
        .collect();
    let (alone_kw, existing_kw) = site.baseline();
    let (before, after) =
        (site.rate.bill(&alone_kw, &existing_kw), site.rate.bill(&grid_kw, &generation_kw));
    let failure = |(index, month): (usize, &crate::tariff::MonthRate)| {
        let peak =
            month.span.steps().max_by(|&a, &b| at_stake[a].total_cmp(&at_stake[b])).unwrap_or(0);
        let first =
            month.span.runs.iter().find(|run| run.contains(&peak)).map_or(0, |run| run.start);
        let start =
            peak.saturating_sub((hours / 2.0 / step_hours) as usize).max(first) as f64 * step_hours;
        let mut down = vec![0; site.steps()];
        Outage { part: Part::FuelCell, hours, is_planned: false, timing: Timing::At(vec![start]) }
            .mark(&mut down, step_hours, 0);
        PeakFailure {
            month: month.span.label(),
            demand_savings: before.months[index].demand - after.months[index].demand,
            lost: lost(&clear.through(down)),
        }
    };
    site.rate.months.iter().enumerate().map(failure).collect()
}
