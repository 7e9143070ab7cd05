//! One demand limit for each billing month, chosen month by month.

use super::Ellis;
use super::outlook::{Outlook, Stretch};
use super::search;
use super::shaving::Shaving;
use crate::dispatch::flows::Flows;
use crate::dispatch::rules::own_limits::broken_limits;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::service;
use crate::plant::Device;
use crate::site::{Metered, Site};
use crate::tariff::Usage;

/// The rule's schedule under the user's limits, or else under the best that a search finds.
pub(super) fn dispatch(
    site: &Site,
    outlook: &Outlook,
    rule: &Ellis,
    own_limits_kw: Option<&[f64]>,
) -> Schedule {
    // A ratchet makes a month's limit worth more or less as other months' peaks fall, so the first
    // pass supposes that all of them will, and the second knows how far they did.
    let mut demands = site.rate.months.iter().flat_map(|month| &month.demands);
    let has_ratchet = demands.any(|demand| demand.terms.len() > 1);
    let mut metered = outlook.without_plant.clone();
    if has_ratchet {
        let shaved_kw = |kw: f64| outlook.station.fuel_cell_kw.min(kw.max(0.0));
        metered.grid_kw.iter_mut().for_each(|kw| *kw -= shaved_kw(*kw));
    }

    let mut year = Year { site, outlook, rule, usage: site.usage(&metered), metered };
    let mut best = year.pass(own_limits_kw);
    if has_ratchet {
        let second = year.pass(own_limits_kw);
        best = if second.cost < best.cost { second } else { best };
    }
    let mut schedule = best.schedule;
    if own_limits_kw.is_some() {
        schedule.warnings.extend(broken_limits(site, &schedule));
    }
    schedule
}

/// The year as the bill would see it, while its months are settled one by one.
struct Year<'a> {
    site: &'a Site,
    outlook: &'a Outlook,
    rule: &'a Ellis<'a>,
    metered: Metered,
    usage: Usage,
}

/// A schedule for the year, with its cost as the rule judges it.
struct Pass {
    schedule: Schedule,
    cost: f64,
}

/// What came of following the rule through one stretch under a limit.
#[derive(Clone, Copy)]
struct Trial {
    limit_kw: f64,
    /// The whole year's bill, and the stretch's other costs.
    bill: f64,
    other_costs: f64,
    closing_kg: f64,
}

impl Year<'_> {
    fn pass(&mut self, own_limits_kw: Option<&[f64]>) -> Pass {
        let (site, outlook, rule) = (self.site, self.outlook, self.rule);
        let opening = service::usual_opening(site);
        let mut schedule = Schedule::new(opening, vec![Flows::default(); site.steps()]);
        let mut level_kg = opening[Device::Storage];
        let mut other_costs = 0.0;

        for stretch in &outlook.stretches {
            let mut last: Option<Trial> = None;
            let mut try_limit = |limit_kw: f64| {
                let known = last.filter(|trial| trial.limit_kw == limit_kw);
                let follow = || self.try_limit(stretch, limit_kw, level_kg, &mut schedule.flows);
                *last.insert(known.unwrap_or_else(follow))
            };
            let limit_kw = match own_limits_kw {
                Some(limits) => limits[stretch.month],
                None => best_limit(site, outlook, rule, stretch, level_kg, |limit_kw| {
                    let trial = try_limit(limit_kw);
                    trial.bill + trial.other_costs
                }),
            };
            let chosen = try_limit(limit_kw);
            level_kg = chosen.closing_kg;
            other_costs += chosen.other_costs;
            for step in stretch.steps.clone() {
                schedule.limit_kw[step] = outlook.limited[step].then_some(limit_kw);
            }
        }
        Pass { schedule, cost: site.rate.total(&self.usage) + other_costs }
    }

    fn try_limit(
        &mut self,
        stretch: &Stretch,
        limit_kw: f64,
        opening_kg: f64,
        flows: &mut [Flows],
    ) -> Trial {
        let site = self.site;
        let steps = stretch.steps.clone();
        let closing_kg = self.rule.follow(steps.clone(), limit_kw, opening_kg, flows);

        let Metered { grid_kw, generation_kw } = &mut self.metered;
        let mut per_hour = 0.0;
        for step in steps.clone() {
            let judged = self.rule.judge(step, &flows[step]);
            grid_kw[step] = judged.grid_kw;
            generation_kw[step] = flows[step].generation_kw;
            per_hour += judged.per_hour;
        }
        let on_grid = site.ledger.costs().grid_per_kwh().map_or(0.0, |per_kwh| {
            site.timeline.weighted(&grid_kw[steps.clone()], &per_kwh[steps])
        });
        self.usage[stretch.month] = site.rate.meter(stretch.month, grid_kw, generation_kw);
        Trial {
            limit_kw,
            bill: site.rate.total(&self.usage),
            other_costs: per_hour * site.timeline.step_hours() + on_grid,
            closing_kg,
        }
    }
}

fn best_limit(
    site: &Site,
    outlook: &Outlook,
    rule: &Ellis,
    stretch: &Stretch,
    opening_kg: f64,
    cost: impl FnMut(f64) -> f64,
) -> f64 {
    let peak = outlook.peak_kw(site, stretch.month);
    let reach = (peak - outlook.station.fuel_cell_kw).max(0.0);
    let range = search::Range { lowest: reach, reach, peak };
    match Shaving::of(site, outlook, rule, stretch, opening_kg, range) {
        Some(shaving) if shaving.is_best => shaving.lowest_kw,
        Some(shaving) => search::best_above(shaving.lowest_kw, range, cost),
        None => {
            let loads_kw = stretch.steps.clone().map(|step| site.net_load_kw(step));
            let lowest = loads_kw.fold(reach, f64::min).max(0.0);
            search::best_limit(search::Range { lowest, ..range }, cost)
        }
    }
}
