//! One store under demand limits that the caller chooses, which is how `demand-limit` runs the plant.
//!
//! The pass gives the merit order: each kg is made in the cheapest step that has room for it, under the limits
//! and in the tank, and is burnt where a limit needs it or its power is worth more.

use super::problem::{ImportLimit, Levels, Problem};
use super::subproblem::Subproblems;
use super::tariff::Tariff;
use super::{Outcome, battery, plant, schedule_of, tie_break};
use crate::dispatch::audit::audit;
use crate::dispatch::optimal::oversize;
use crate::dispatch::optimal::penalties::Penalties;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::service::Service;
use crate::dispatch::station::Station;
use crate::error::{Error, Result};
use crate::ledger::{Line, Quantity};
use crate::plant::{Device, Interval};
use crate::site::Site;

/// A site whose stores' opening levels are given, and whose limits are still to be chosen. There is one for each
/// of its gauges.
pub(in crate::dispatch) struct Unlimited<'a> {
    site: &'a Site,
    service: &'a Service,
    subproblems: Subproblems<'a>,
    /// The limits that were last judged by the bill, with their schedule.
    billed: Option<(Vec<f64>, Schedule)>,
}

/// Chooses the limits.
pub(in crate::dispatch) type Choose<'a> = &'a dyn Fn(&mut Unlimited) -> Vec<f64>;

impl Unlimited<'_> {
    fn problem(&self) -> &Problem {
        self.subproblems.problem
    }

    /// The range of each limit: from the lowest that the plant's rating could hold, to the most that it draws.
    pub fn ranges_kw(&self) -> Vec<Interval> {
        self.problem().gauge_bounds_kw.clone()
    }

    /// What the site draws at most under each limit with its plant idle.
    pub fn idle_peaks_kw(&self) -> Vec<f64> {
        let problem = self.problem();
        let mut peaks_kw = vec![0.0; problem.gauge_bounds_kw.len()];
        for (step, &group) in problem.steps.iter().zip(&problem.group_of_step) {
            for &gauge in &problem.groups[group].gauges {
                peaks_kw[gauge] = step.load_kw.max(peaks_kw[gauge]);
            }
        }
        peaks_kw
    }

    /// The limits of each billing month that has any, in order of time.
    pub fn months(&self) -> Vec<Vec<usize>> {
        let mut months: Vec<Vec<usize>> = Vec::new();
        for block in self.problem().blocks.iter().filter(|block| !block.gauges.is_empty()) {
            let own: Vec<usize> = block.gauges.clone().collect();
            months.extend(Some(own).filter(|own| !months.contains(own)));
        }
        months
    }

    /// The pairs `(inner, outer)` of limits in which `outer` covers every step that `inner` does.
    pub fn nested(&self) -> Vec<(usize, usize)> {
        let problem = self.problem();
        let blocks = problem.blocks.iter().filter(|block| block.gauges.len() > 1);
        blocks.flat_map(|block| problem.nested_gauges(block)).collect()
    }

    /// The rough size of the costs, to which tolerances are relative.
    pub fn stake(&self) -> f64 {
        self.problem().stake()
    }

    /// Makes the pass. The store ends as full as pays, and no fuller than it began.
    fn pass(&mut self, limits_kw: &[f64]) -> (Levels, f64) {
        let problem = self.subproblems.problem;
        let opening_kg = problem.tank_bounds_kg[0].most;
        let mut levels = Levels { gauge_kw: limits_kw.to_vec(), opening_kg, closing_kg: 0.0 };
        self.subproblems.run(&levels);
        levels.closing_kg = self.subproblems.best_closing_kg().min(opening_kg);
        let cost = self.subproblems.run(&levels);
        (levels, cost)
    }

    /// The cost under some limits at the tariff's marginal prices. A kWh beyond a limit counts as a kW of demand.
    pub fn cost(&mut self, limits_kw: &[f64]) -> f64 {
        let (problem, (_, cost)) = (self.subproblems.problem, self.pass(limits_kw));
        cost + problem.demand_cost(limits_kw) + problem.fixed_cost()
    }

    /// The same by the real bill, which takes much longer.
    pub fn billed_cost(&mut self, limits_kw: &[f64]) -> f64 {
        let schedule = self.schedule(limits_kw);
        let cost =
            Outcome::of(self.site, &schedule, self.problem().closing_per_kg.unwrap_or(0.0)).cost;
        self.billed = Some((limits_kw.to_vec(), schedule));
        cost
    }

    fn schedule(&mut self, limits_kw: &[f64]) -> Schedule {
        if let Some((_, schedule)) = self.billed.take_if(|(own, _)| own == limits_kw) {
            return schedule;
        }
        let (levels, _) = self.pass(limits_kw);
        let plan = tie_break::plan(&mut self.subproblems, &levels, self.site.keeps_full);
        schedule_of(self.site, self.service, self.problem(), plan)
    }
}

/// The site at its tariff's marginal prices, and with no income for compressing. The method covers any such site.
fn plain(site: &Site) -> Site {
    let is_paid_to_compress = |line: &Line| {
        matches!(
            line.quantity,
            Quantity::Flow(Device::Compressor) | Quantity::Power(Device::Compressor)
        ) && line.price.mean() < 0.0
    };
    Site {
        rate: site.rate.at_margins(&site.without_plant().grid_kw),
        ledger: site.ledger.only(|line| !is_paid_to_compress(line)),
        ..site.clone()
    }
}

/// `model` is the site as the pass takes it to be.
fn run_as(
    site: &Site,
    model: &Site,
    ceiling_kw: Option<&[f64]>,
    choose: Choose,
    burning_per_kg: f64,
) -> Option<Schedule> {
    let service = &Service::of(site);
    let mut problem = plant::problem(model, &Station::of(model), service, burning_per_kg)?;
    problem.import_limit = ceiling_kw.map(|kw| ImportLimit {
        kw: kw.to_vec(),
        penalty_per_kwh: Penalties::of(site).per_kwh_over,
    });
    let tariff = Tariff::lay(&mut problem, model, &model.usage(&model.without_plant()))?;
    tariff.price(&mut problem, &vec![0; model.rate.months.len()])?;

    let mut unlimited =
        Unlimited { site, service, subproblems: Subproblems::new(&problem), billed: None };
    let limits_kw = choose(&mut unlimited);
    Some(unlimited.schedule(&limits_kw))
}

fn run(
    site: &Site,
    ceiling_kw: Option<&[f64]>,
    choose: Choose,
    burning_per_kg: f64,
) -> Result<Schedule> {
    oversize::dispatch(site, |site| {
        let as_it_is = run_as(site, site, ceiling_kw, choose, burning_per_kg);
        // An average over several steps may hide one in which the plant cannot do as it was planned to.
        (as_it_is
            .filter(|schedule| !site.rate.has_averaged_demand() || audit(site, schedule).is_ok()))
        .or_else(|| run_as(site, &plain(site), ceiling_kw, choose, burning_per_kg))
        .ok_or_else(|| Error::internal("the plant could not be run under its demand limits"))
    })
}

/// Runs a site that has only a station, or only a battery. Its draw also keeps under `ceiling_kw` in each step,
/// wherever it can.
pub(in crate::dispatch) fn dispatch(
    site: &Site,
    ceiling_kw: Option<&[f64]>,
    choose: Choose,
) -> Result<Schedule> {
    let Some(store) = site.plant.stores.first() else { return run(site, ceiling_kw, choose, 0.0) };
    let station = battery::as_station(site, store);
    let schedule = run(&station, ceiling_kw, choose, battery::TRACE_OF_WEAR)?;
    Ok(battery::from_station(site, store, schedule))
}
