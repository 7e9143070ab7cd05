//! Running the station step by step on a plan that no longer quite fits: the load is another, a
//! device has failed, or the plan ran a device at a load that it cannot take.
//!
//! Each step takes the flows that cost least at the plan's own prices of hydrogen and of stored
//! power, while it holds the demand limit. Where all is as planned, those are the plan's flows.

mod intent;
mod options;

pub(super) use intent::{Aim, Intent};
pub(super) use options::{Choice, Moment};

use super::schedule::Schedule;
use crate::plant::Motion;
use crate::site::Site;

/// Where the station stands between two steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    pub level_kg: f64,
    pub level_kwh: f64,
    /// None before the year's first step.
    pub motions: Option<[Motion; 3]>,
    /// The last limit that was passed, and the draw that passed it, which is now free.
    passed_kw: [f64; 2],
}

impl State {
    pub fn new(level_kg: f64, level_kwh: f64, motions: Option<[Motion; 3]>) -> Self {
        Self { level_kg, level_kwh, motions, passed_kw: [f64::NAN; 2] }
    }

    pub fn opening(site: &Site, schedule: &Schedule) -> Self {
        Self::new(schedule.opening_kg, schedule.opening_kwh, site.first_motions())
    }
}

/// Adds the next step to a schedule.
pub(super) fn take_step(site: &Site, aim: Aim, state: &mut State, schedule: &mut Schedule) {
    let step = schedule.flows.len();
    let moment = Moment::new(site, step, aim, *state);
    let choice = moment.as_planned().unwrap_or_else(|| moment.best());
    *state = moment.after(&choice);
    schedule.push(choice.flows, choice.trips);
}

/// The schedule that comes of following a plan for the whole timeline.
pub(super) fn follow(site: &Site, plan: &Schedule, intent: &Intent) -> Schedule {
    let (mut state, mut schedule) = (State::opening(site, plan), plan.emptied());
    (0..site.steps()).for_each(|step| take_step(site, intent.at(step), &mut state, &mut schedule));
    schedule
}

impl Moment<'_> {
    /// The plan's flows, if the station is on its course or ahead of it and can run them.
    fn as_planned(&self) -> Option<Choice> {
        let (site, aim) = (self.site, &self.aim);
        if aim.top_up_per_kg > 0.0 || self.cap_kw != aim.limit_kw {
            return None;
        }
        let choice = self.planned()?;
        let (after, station) = (self.after(&choice), &site.station);
        let is_near =
            |value: f64, planned: f64| (value - planned).abs() <= 1e-6 * (1.0 + planned.abs());
        let units = choice.flows.units().into_iter().zip(aim.flows.units());
        (is_near(choice.grid_kw, aim.grid_kw)
            && self.grams(aim.lack_kg(&after)) == 0
            && units.into_iter().all(|(own, planned)| is_near(own, planned))
            && after.level_kg >= aim.level_kg - 1e-6 * (1.0 + station.storage.capacity_kg)
            && after.level_kwh >= aim.level_kwh - 1e-6 * (1.0 + station.battery.capacity_kwh))
            .then_some(choice)
    }

    /// The least costly choice, counting what it leaves in store and what it changes of the plan.
    fn best(&self) -> Choice {
        let (aim, mut best) = (&self.aim, None::<((u8, i64, f64), Choice)>);
        self.each_choice(|choice| {
            let (after, units) = (self.after(&choice), &self.site.station.units);
            // Whether to switch is the plan's to say, as it saw further than this step.
            let switching = |index: usize| {
                let (unit, planned) = (&units[index], aim.flows.units()[index]);
                let differs = unit.is_switched()
                    && unit.is_on(planned) != unit.is_on(choice.flows.units()[index]);
                f64::from(differs)
                    * (unit.start_cost + unit.least_kg_per_h * self.hours * aim.per_kg.abs())
            };
            let cost = choice.cost + 2.0 * choice.demand_cost + (0..3).map(switching).sum::<f64>()
                - aim.worth(&after);
            let rank = (choice.trips, self.grams(choice.unserved_kg + aim.lack_kg(&after)), cost);
            if best.is_none_or(|(held, _)| (rank.0, rank.1, cost + 1e-11 * cost.abs()) < held) {
                best = Some((rank, choice));
            }
        });
        best.map_or_else(|| self.idle(), |best| best.1)
    }
}
