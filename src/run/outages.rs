//! What equipment outages cost, and what they might.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::dispatch::{Account, Audited, Baseline, FixedPlan, Strategy};
use crate::error::Result;
use crate::plant::{Device, DeviceSet, Outage, Timing};
use crate::scenario::Case;
use crate::site::Site;
use crate::tariff::MonthRate;

/// Years of random failures to draw.
const DRAWS: u64 = 100;
/// A change of fewer dollars or kg than this is rounding.
const ROUNDING: f64 = 1e-6;
/// A year has a shortfall if the vehicles go without this many kg.
const SHORTFALL_KG: f64 = 1e-3;

/// The run against the same year with no outage. A cost is the rise in `net_cost`, with the sales that are lost.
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

/// What a year comes to, or what outages add to that.
#[derive(Clone, Copy)]
struct Harm {
    /// The net cost, with the sales that are lost.
    cost: f64,
    demand_cost: f64,
    unserved_kg: f64,
}

impl Harm {
    fn of(case: &Case, schedule: &Audited) -> Self {
        let site = &case.site;
        let account = Account::of(site, schedule);
        let unserved_kg =
            site.timeline.total(&site.vehicles_kg_per_h) - account.totals.flows.vehicles_kg_per_h;
        Self {
            cost: account.net_cost(site) + unserved_kg * case.hydrogen_per_kg.unwrap_or(0.0),
            demand_cost: account.bill.demand,
            unserved_kg,
        }
    }

    fn beyond(self, base: Self) -> Self {
        let more =
            |own: f64, base: f64| if (own - base).abs() > ROUNDING { own - base } else { 0.0 };
        Self {
            cost: more(self.cost, base.cost),
            demand_cost: more(self.demand_cost, base.demand_cost),
            unserved_kg: more(self.unserved_kg, base.unserved_kg),
        }
    }
}

impl Outages {
    /// None if there are none, or if the schedule or the controller is the user's own.
    pub(super) fn of(
        case: &Case,
        strategy: Strategy,
        schedule: &Audited,
        baseline: &Baseline,
    ) -> Result<Option<Self>> {
        let site = &case.site;
        if site.outages.is_empty() || matches!(strategy, Strategy::Schedule | Strategy::Controller)
        {
            return Ok(None);
        }
        let with_only = |counts: fn(&Outage) -> bool| -> Result<(Site, Audited)> {
            let outages = site.outages.iter().filter(|outage| counts(outage)).cloned().collect();
            let fewer = Site { outages, down: site.down_for(counts, 0), ..site.clone() };
            let is_same = fewer.down == site.down;
            let own = if is_same {
                schedule.clone()
            } else {
                strategy.dispatch(&fewer, &case.options)?
            };
            Ok((fewer, own))
        };
        let (clear_site, clear) = with_only(|_| false)?;
        let base = Harm::of(case, &clear);
        let added = |schedule: &Audited| Harm::of(case, schedule).beyond(base);

        let mut plan = FixedPlan::of(&clear_site, clear.clone().into_schedule());
        let at_peak =
            at_peak(site, baseline, &clear, |down| Ok(added(&plan.through(down)?).demand_cost))?;
        let mut risk = None;
        if site.outages.iter().any(Outage::is_random) {
            if site.outages.iter().any(|outage| outage.is_planned) {
                let (maintained, own) = with_only(|outage| outage.is_planned)?;
                plan = FixedPlan::of(&maintained, own.into_schedule());
            }
            let in_draw = |draw| Ok(added(&plan.through(site.down_for(|_| true, draw))?));
            risk = Some(Risk::of(&(0..DRAWS).map(in_draw).collect::<Result<Vec<Harm>>>()?));
        }

        let hours = |outage: &Outage| {
            let steps = site.down.iter().filter(|out| out.contains(outage.device)).count();
            (outage.device.table().to_owned(), steps as f64 * site.timeline.step_hours())
        };
        let Harm { cost, demand_cost, unserved_kg } = added(schedule);
        let hours = site.outages.iter().map(hours).collect();
        Ok(Some(Self { hours, cost, demand_cost, unserved_kg, risk, at_peak }))
    }
}

impl Risk {
    fn of(years: &[Harm]) -> Self {
        let mean =
            |value: fn(&Harm) -> f64| years.iter().map(value).sum::<f64>() / years.len() as f64;
        let mut costs: Vec<f64> = years.iter().map(|year| year.cost).collect();
        costs.sort_by(f64::total_cmp);
        Self {
            mean_cost: mean(|year| year.cost),
            p90_cost: costs[costs.len() * 9 / 10 - 1],
            mean_unserved_kg: mean(|year| year.unserved_kg),
            chance_of_shortfall: mean(|year| f64::from(year.unserved_kg > SHORTFALL_KG)),
            costs,
        }
    }
}

/// Fails the fuel cell, for the longest of its outages, across each month's peak in turn. `clear` is
/// the schedule with no outage, and `lost` gives what some outages add to its demand charges.
fn at_peak(
    site: &Site,
    baseline: &Baseline,
    clear: &Audited,
    mut lost: impl FnMut(Vec<DeviceSet>) -> Result<f64>,
) -> Result<Vec<PeakFailure>> {
    let device = Device::FuelCell;
    let outages = site.outages.iter().filter(|outage| outage.device == device);
    let Some(hours) = outages.map(|outage| outage.hours).reduce(f64::max) else {
        return Ok(Vec::new());
    };

    let usage = clear.usage(site);
    let (per_kw, peaks_kw) = (site.rate.demand_prices(&usage), site.rate.charged_peaks_kw(&usage));
    let at_stake = |step: usize| {
        let flows = &clear.flows[step];
        let given_kw = site.plant.unit(device).map_or(0.0, |unit| unit.running_kw(flows[device]));
        peaks_kw[step].map_or(0.0, |peak_kw| per_kw[step] * (flows.grid_kw + given_kw - peak_kw))
    };
    let bill = Account::of(site, clear).bill;
    let step_hours = site.timeline.step_hours();

    let failure = |(index, month): (usize, &MonthRate)| {
        let peak =
            month.span.steps().max_by(|&a, &b| at_stake(a).total_cmp(&at_stake(b))).unwrap_or(0);
        let first =
            month.span.runs.iter().find(|run| run.contains(&peak)).map_or(0, |run| run.start);
        let start = peak.saturating_sub((hours / 2.0 / step_hours) as usize).max(first);
        let timing = Timing::At(vec![start as f64 * step_hours]);
        let mut down = vec![DeviceSet::empty(); site.steps()];
        Outage { device, hours, is_planned: false, timing }.mark(&mut down, step_hours, 0);
        Ok(PeakFailure {
            month: month.span.label(),
            demand_savings: baseline.bill.months[index].demand - bill.months[index].demand,
            lost: lost(down)?,
        })
    };
    site.rate.months.iter().enumerate().map(failure).collect()
}
