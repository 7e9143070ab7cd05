//! When to start and stop: a beam search through the steps, which keeps a few of the best paths to each.
//!
//! Every path is a real schedule, with its exact levels, curves and minimum runs. Paths that leave the
//! units in like states and the tank at a like level compete, at the plan's price of hydrogen.

use std::cmp::Ordering;

use crate::dispatch::control::{self, Choice, PlantState, Rank, Setpoints, StepProblem};
use crate::dispatch::schedule::Schedule;
use crate::plant::{Plant, Unit};
use crate::site::Site;

/// The bands into which the tank's level is cut, and the flow of a unit with a ramp.
const LEVEL_BANDS: usize = 16;
const FLOW_BANDS: usize = 3;
/// A unit that can be switched is off, may stop, or must run on.
const SWITCH_STATES: usize = 3;
const BEAM_WIDTH: usize = 40;
/// Each state of the switches keeps this many paths in any case, so that no dead end takes them all.
const KEPT_FOR_EACH_STATE: usize = 2;

#[derive(Clone, Copy)]
struct Path {
    state: PlantState,
    unserved_kg: f64,
    cost: f64,
    rank: Rank,
    origin: Origin,
}

/// The path of the step before that one came from, and which of that one's choices it took.
#[derive(Clone, Copy, Default)]
struct Origin {
    path: u32,
    choice: u32,
}

/// Numbers the classes of states within which paths compete.
struct Bands<'a> {
    switched: Vec<&'a Unit>,
    ramped: Vec<&'a Unit>,
    tank_kg: f64,
}

impl<'a> Bands<'a> {
    fn of(plant: &'a Plant) -> Self {
        Self {
            switched: plant.units.iter().filter(|unit| unit.switching.is_switched()).collect(),
            ramped: plant.units.iter().filter(|unit| unit.switching.ramp.is_some()).collect(),
            tank_kg: plant.tank.capacity,
        }
    }

    fn switch_count(&self) -> usize {
        SWITCH_STATES.pow(self.switched.len() as u32)
    }

    fn count(&self) -> usize {
        self.switch_count() * FLOW_BANDS.pow(self.ramped.len() as u32) * LEVEL_BANDS
    }

    fn switches(&self, state: &PlantState) -> usize {
        self.switched.iter().fold(0, |number, unit| {
            let last = state.unit(unit.device).unwrap_or_default();
            let own =
                usize::from(unit.switching.is_on(last.flow)) + usize::from(last.must_run_on());
            SWITCH_STATES * number + own
        })
    }

    fn band(&self, state: &PlantState) -> usize {
        let among = |count: usize, share: f64| ((share * count as f64) as usize).min(count - 1);
        let with_flows = self.ramped.iter().fold(self.switches(state), |number, unit| {
            let flow = state.unit(unit.device).unwrap_or_default().flow;
            FLOW_BANDS * number + among(FLOW_BANDS, flow / unit.capacity)
        });
        LEVEL_BANDS * with_flows + among(LEVEL_BANDS, state.tank_kg() / self.tank_kg)
    }

    /// The paths that go on, with the best first.
    fn prune(&self, mut paths: Vec<Path>) -> Vec<Path> {
        paths.sort_by(|a, b| a.rank.partial_cmp(&b.rank).unwrap_or(Ordering::Equal));
        let mut counts = vec![0; self.switch_count()];
        let mut place = 0;
        paths.retain(|path| {
            let count = &mut counts[self.switches(&path.state)];
            *count += 1;
            place += 1;
            place <= BEAM_WIDTH || *count <= KEPT_FOR_EACH_STATE
        });
        paths
    }
}

/// The best schedule found from the plan's opening levels.
pub(super) fn search(site: &Site, setpoints: &Setpoints) -> Schedule {
    let bands = Bands::of(&site.plant);
    let mut paths = vec![Path {
        state: PlantState::opening(site, setpoints.plan()),
        unserved_kg: 0.0,
        cost: 0.0,
        rank: Rank::default(),
        origin: Origin::default(),
    }];
    let mut trail: Vec<Vec<Origin>> = Vec::with_capacity(site.steps());
    for step in 0..site.steps() {
        paths = bands.prune(extend(site, setpoints, step, &paths, &bands));
        trail.push(paths.iter().map(|path| path.origin).collect());
    }

    let mut path = 0;
    let step_back = |origins: &Vec<Origin>| {
        let origin = origins.get(path).copied().unwrap_or_default();
        path = origin.path as usize;
        origin.choice as usize
    };
    let mut choices: Vec<usize> = trail.iter().rev().map(step_back).collect();
    choices.reverse();
    replay(site, setpoints, &choices)
}

/// The best path into each band, one step on from these.
fn extend(
    site: &Site,
    setpoints: &Setpoints,
    step: usize,
    paths: &[Path],
    bands: &Bands,
) -> Vec<Path> {
    let setpoint = setpoints.at(step);
    let mut next: Vec<Path> = Vec::new();
    let mut place_of_band: Vec<Option<u32>> = vec![None; bands.count()];

    for (path, number) in paths.iter().zip(0..) {
        let problem = StepProblem::new(site, step, &setpoint, &path.state);
        let mut origin = Origin { path: number, choice: 0 };
        problem.each_choice(|choice| {
            let state = problem.state_after(&choice);
            let unserved_kg = path.unserved_kg + choice.unserved_kg;
            let cost =
                path.cost + choice.cost + choice.demand_cost + problem.start_cost(&choice.flows);
            let rank = Rank {
                forced_stops: path.rank.forced_stops + choice.forced_stops,
                shortfall: problem.rounded_shortfall(unserved_kg + setpoint.lack_kg(&state)),
                cost: cost - setpoint.worth(&site.plant, &state),
            };
            let own = || Path { state, unserved_kg, cost, rank, origin };
            match &mut place_of_band[bands.band(&state)] {
                Some(place) if rank < next[*place as usize].rank => next[*place as usize] = own(),
                Some(_) => {}
                vacant => {
                    *vacant = Some(next.len() as u32);
                    next.push(own());
                }
            }
            origin.choice += 1;
        });
    }
    next
}

/// The schedule of taking, in each step, the choice that has this place among that step's.
fn replay(site: &Site, setpoints: &Setpoints, choices: &[usize]) -> Schedule {
    let mut schedule = setpoints.plan().emptied();
    let mut state = PlantState::opening(site, &schedule);
    for (step, &wanted) in choices.iter().enumerate() {
        let setpoint = setpoints.at(step);
        let problem = StepProblem::new(site, step, &setpoint, &state);
        let mut all: Vec<Choice> = Vec::new();
        problem.each_choice(|choice| all.push(choice));
        let choice = all.get(wanted).copied().unwrap_or_else(|| problem.idle());
        state = problem.state_after(&choice);
        schedule.push(choice.flows, choice.forced_stops > 0);
        control::share_sales(site, &setpoints.sales_at(schedule.flows.len() - 1), &mut schedule);
    }
    schedule
}
