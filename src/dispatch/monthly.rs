//! What the rules share: one demand limit for each billing month, chosen month by month.

use std::ops::Range;

use super::fleet;
use super::schedule::{Flows, Schedule};
use super::search;
use super::shaving::Shaving;
use crate::error::Diagnostic;
use crate::site::Site;
use crate::text;

/// A way to run the station under a limit.
pub(super) trait Rule {
    /// Fills in the flows of these steps, and returns the level at which they end.
    fn follow(
        &self,
        steps: Range<usize>,
        limit_kw: f64,
        opening_kg: f64,
        flows: &mut [Flows],
    ) -> f64;

    /// The grid draw to be billed in judging a limit, and other costs in dollars an hour.
    fn judge(&self, step: usize, flows: &Flows) -> (f64, f64);

    /// How far above the building's peak a limit may be of use.
    fn headroom_kw(&self) -> f64;

    /// The most kg/h that it can put into the tank in a step while it holds the limit.
    fn most_net(&self, step: usize, limit_kw: f64) -> f64;
}

/// What a rule knows of the year before it starts.
pub(super) struct Outlook {
    /// The $/kWh of a kWh more imported, and exported.
    pub buy: Vec<f64>,
    pub sell: Vec<f64>,
    /// Whether the limit applies: under a demand charge, or all month if the month has none.
    pub limited: Vec<bool>,
    /// The lowest of the building's own peaks among the demand charges that cover the step.
    pub own_peak_kw: Vec<f64>,
    pub reserve_kg: Vec<f64>,
    /// Runs of steps in order of time, each with its billing month.
    pub stretches: Vec<(Range<usize>, usize)>,
    /// The grid draw and the generation with no station.
    alone: (Vec<f64>, Vec<f64>),
}

impl Outlook {
    pub fn of(site: &Site) -> Self {
        let (grid_kw, generation_kw) = site.without_station();
        let usage = site.rate.usage(&grid_kw, &generation_kw);
        let (buy, sell) = site.rate.marginal_prices(&usage);
        let peaks = site.rate.charged_peaks_kw(&usage);
        let mut limited: Vec<bool> = peaks.iter().map(Option::is_some).collect();
        let mut stretches = Vec::new();
        for (month, rate) in site.rate.months.iter().enumerate() {
            if !rate.span.steps().any(|step| limited[step]) {
                rate.span.steps().for_each(|step| limited[step] = true);
            }
            stretches.extend(rate.span.runs.iter().map(|run| (run.clone(), month)));
        }
        stretches.sort_by_key(|stretch| stretch.0.start);
        let own_peak_kw = peaks.iter().map(|peak| peak.unwrap_or(f64::INFINITY)).collect();
        Self {
            buy,
            sell,
            limited,
            own_peak_kw,
            reserve_kg: fleet::reserve_kg(site, &site.vehicles_kg_per_h, 0.0),
            stretches,
            alone: (grid_kw, generation_kw),
        }
    }

    pub fn limit_at(&self, step: usize, limit_kw: f64) -> f64 {
        if self.limited[step] { limit_kw } else { f64::INFINITY }
    }

    /// The building's highest load among the month's limited steps.
    pub fn peak_kw(&self, site: &Site, month: usize) -> f64 {
        let limited = site.rate.months[month].span.steps().filter(|&step| self.limited[step]);
        limited.map(|step| site.net_load_kw(step)).fold(0.0, f64::max)
    }
}

pub(super) fn dispatch(
    site: &Site,
    outlook: &Outlook,
    rule: &impl Rule,
    own_limits_kw: Option<&[f64]>,
) -> Schedule {
    let (mut grid_kw, generation_kw) = outlook.alone.clone();
    let mut year = Year { site, outlook, generation_kw, grid_kw: Vec::new() };
    // A ratchet makes a month's limit worth more or less as other months' peaks fall, so the first
    // pass supposes that all of them will, and the second knows how far they did.
    let ratchets = site
        .rate
        .months
        .iter()
        .flat_map(|month| &month.demands)
        .any(|demand| demand.terms.len() > 1);
    if ratchets {
        grid_kw
            .iter_mut()
            .for_each(|kw| *kw -= site.station.fuel_cell.capacity_kw.min(kw.max(0.0)));
    }
    year.grid_kw = grid_kw;
    let passes = (0..if ratchets { 2 } else { 1 }).map(|_| year.pass(rule, own_limits_kw));
    let best = passes.min_by(|a, b| a.0.total_cmp(&b.0));
    let mut schedule = best.map_or_else(|| Schedule::new(0.0, Vec::new()), |best| best.1);
    if own_limits_kw.is_some() {
        schedule.warnings.extend(broken_limits(site, &schedule));
    }
    schedule
}

/// The year as the bill would see it, while its months are settled one by one.
struct Year<'a> {
    site: &'a Site,
    outlook: &'a Outlook,
    grid_kw: Vec<f64>,
    generation_kw: Vec<f64>,
}

impl Year<'_> {
    /// The year's cost as the rule judges it, and the schedule.
    fn pass(&mut self, rule: &impl Rule, own_limits_kw: Option<&[f64]>) -> (f64, Schedule) {
        let (site, outlook) = (self.site, self.outlook);
        let mut schedule =
            Schedule::new(fleet::opening_kg(site), vec![Flows::default(); site.steps()]);
        let mut usage = site.rate.usage(&self.grid_kw, &self.generation_kw);
        let (mut level_kg, mut other_costs) = (schedule.opening_kg, 0.0);
        for (steps, month) in outlook.stretches.iter().cloned() {
            let mut last_tried = (f64::NAN, (0.0, 0.0, 0.0));
            let mut try_limit = |limit_kw: f64| {
                if last_tried.0 == limit_kw {
                    return last_tried.1;
                }
                let closing_kg =
                    rule.follow(steps.clone(), limit_kw, level_kg, &mut schedule.flows);
                let mut per_hour = 0.0;
                for step in steps.clone() {
                    let (grid_kw, cost) = rule.judge(step, &schedule.flows[step]);
                    (self.grid_kw[step], self.generation_kw[step]) =
                        (grid_kw, schedule.flows[step].generation_kw);
                    per_hour += cost;
                }
                usage[month] = site.rate.meter(month, &self.grid_kw, &self.generation_kw);
                last_tried = (
                    limit_kw,
                    (site.rate.total(&usage), per_hour * site.timeline.step_hours(), closing_kg),
                );
                last_tried.1
            };
            let limit_kw = own_limits_kw.map(|limits| limits[month]).unwrap_or_else(|| {
                let peak = outlook.peak_kw(site, month);
                let reach = (peak - site.station.fuel_cell.capacity_kw).max(0.0);
                let mut range = search::Range {
                    lowest: reach,
                    reach,
                    peak,
                    highest: peak + rule.headroom_kw(),
                    preferred: peak + f64::from(site.keeps_full) * rule.headroom_kw(),
                };
                let cost = |limit_kw| {
                    let (bill, other, _) = try_limit(limit_kw);
                    bill + other
                };
                match Shaving::of(site, outlook, rule, (steps.clone(), month), level_kg, range) {
                    Some(shaving) if shaving.is_best => shaving.lowest_kw,
                    Some(shaving) => search::best_above(shaving.lowest_kw, range, cost),
                    None => {
                        range.lowest = steps
                            .clone()
                            .map(|step| site.net_load_kw(step))
                            .fold(reach, f64::min)
                            .max(0.0);
                        search::best_limit(range, cost)
                    }
                }
            });
            let (_, other, closing_kg) = try_limit(limit_kw);
            (level_kg, other_costs) = (closing_kg, other_costs + other);
            steps.for_each(|step| {
                schedule.limit_kw[step] = outlook.limited[step].then_some(limit_kw)
            });
        }
        (site.rate.total(&usage) + other_costs, schedule)
    }
}

fn broken_limits(site: &Site, schedule: &Schedule) -> Option<Diagnostic> {
    let grid_kw = schedule.grid_kw(site);
    let excess = |step: usize| schedule.limit_kw[step].map_or(0.0, |limit| grid_kw[step] - limit);
    let broken = site.rate.months.iter().filter_map(|month| {
        let excess_kw = month.span.steps().map(excess).fold(0.0, f64::max);
        (excess_kw > 1e-3)
            .then(|| format!("{} (by {} kW)", month.span.label(), text::figure(excess_kw)))
    });
    let broken: Vec<String> = broken.collect();
    let warning = Diagnostic::new(format!(
        "the grid draw passes `dispatch.limits_kw` in {}",
        text::list(&broken, "and")
    ));
    (!broken.is_empty()).then(|| warning.help("the bill is on the true peak; raise the limit, or the fuel cell's or the tank's capacity"))
}
