//! Running the plant step by step on a plan that no longer quite fits: the load is another, a
//! device has failed, or the plan ran a unit at a load that it cannot take.
//!
//! Each step takes the flows that cost least at the plan's own prices of what is in store, while it
//! holds the demand limit. Where all is as planned, those are the plan's flows.

mod candidates;
mod sales;
mod setpoints;
mod state;
mod step_problem;
mod trials;

pub(super) use sales::share_sales;
pub(super) use setpoints::{Setpoint, Setpoints};
pub(super) use state::PlantState;
pub(super) use step_problem::{Choice, Rank, StepProblem};

use super::schedule::Schedule;
use crate::plant::{Store, Unit};
use crate::site::Site;

/// A flow or a level within this share of the plan's is as planned.
const AS_PLANNED: f64 = 1e-6;
/// A higher peak counts this many times, since later steps may have to pass the limit again.
const PEAK_CAUTION: f64 = 2.0;
/// A choice must be cheaper than an earlier one by this share, so that rounding decides no tie.
const TIE: f64 = 1e-11;

/// Adds the next step to a schedule.
pub(super) fn take_step(
    site: &Site,
    setpoint: &Setpoint,
    state: &mut PlantState,
    schedule: &mut Schedule,
) {
    let problem = StepProblem::new(site, schedule.flows.len(), setpoint, state);
    let choice = problem.as_planned().unwrap_or_else(|| problem.best());
    *state = problem.state_after(&choice);
    schedule.push(choice.flows, choice.forced_stops > 0);
}

/// The schedule that comes of following a plan for the whole timeline.
pub(super) fn follow(site: &Site, setpoints: &Setpoints) -> Schedule {
    let mut schedule = setpoints.plan().emptied();
    let mut state = PlantState::opening(site, &schedule);
    for step in 0..site.steps() {
        take_step(site, &setpoints.at(step), &mut state, &mut schedule);
        share_sales(site, &setpoints.sales_at(step), &mut schedule);
    }
    schedule
}

impl StepProblem<'_> {
    /// The plan's flows, if the plant is on its course or ahead of it and can run them.
    fn as_planned(&self) -> Option<Choice> {
        let (plant, setpoint) = (&self.site.plant, self.setpoint);
        if setpoint.top_up_per_kg.is_some()
            || setpoint.has_price_turned
            || self.cap_kw != setpoint.limit_kw
        {
            return None;
        }
        let choice = self.nearest_to_plan()?;
        let after = self.state_after(&choice);

        let is_near = |value: f64, planned: f64| {
            (value - planned).abs() <= AS_PLANNED * (1.0 + planned.abs())
        };
        let runs_as_planned =
            |unit: &Unit| is_near(choice.flows[unit.device], setpoint.flows[unit.device]);
        let holds_enough = |store: &Store| {
            let slack = AS_PLANNED * (1.0 + store.capacity);
            after.levels[store.device] >= setpoint.levels[store.device] - slack
        };
        let is_on_course = is_near(choice.flows.grid_kw, setpoint.flows.grid_kw)
            && is_near(choice.flows.sold_kg_per_h, setpoint.flows.sold_kg_per_h)
            && self.rounded_shortfall(setpoint.lack_kg(&after)) == 0
            && plant.units.iter().all(runs_as_planned)
            && plant.all_stores().all(holds_enough);
        is_on_course.then_some(choice)
    }

    /// The least costly choice, counting what it leaves in store and what it changes of the plan.
    fn best(&self) -> Choice {
        let (plant, setpoint) = (&self.site.plant, self.setpoint);
        let mut best: Option<(Rank, Choice)> = None;
        self.each_choice(|choice| {
            let after = self.state_after(&choice);
            let cost = choice.cost
                + PEAK_CAUTION * choice.demand_cost
                + self.cost_of_switching_unplanned(&choice)
                - setpoint.worth(plant, &after);
            let rank = Rank {
                forced_stops: choice.forced_stops,
                shortfall: self.rounded_shortfall(choice.unserved_kg + setpoint.lack_kg(&after)),
                cost,
            };
            let with_margin = Rank { cost: cost + TIE * cost.abs(), ..rank };
            if best.is_none_or(|(held, _)| with_margin < held) {
                best = Some((rank, choice));
            }
        });
        best.map_or_else(|| self.idle(), |(_, choice)| choice)
    }

    /// Whether to switch a unit is the plan's to say, as it saw further than this step. To differ
    /// from it therefore costs a start, and the worth of a step at the least load.
    fn cost_of_switching_unplanned(&self, choice: &Choice) -> f64 {
        let setpoint = self.setpoint;
        let differs = |unit: &&Unit| {
            let is_on = |flow| unit.switching.is_on(flow);
            unit.switching.is_switched()
                && is_on(setpoint.flows[unit.device]) != is_on(choice.flows[unit.device])
        };
        let cost = |unit: &Unit| {
            let per_flow = match unit.hydrogen_kg {
                0.0 => self.costs.at_full_load(unit),
                _ => setpoint.per_kg(),
            };
            let at_least_load = unit.switching.least_flow * self.hours * per_flow.abs();
            self.costs.per_start[unit.device] + at_least_load
        };
        self.site.plant.units.iter().filter(differs).map(cost).sum()
    }
}
