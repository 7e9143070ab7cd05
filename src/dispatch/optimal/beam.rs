//! When to start and stop: a search through the steps that keeps a few of the best ways to each.
//!
//! Every way is a real schedule, with its exact levels, curves and minimum runs. Ways that leave the
//! devices in like states and the tank at a like level compete, at the plan's price of hydrogen.

use crate::dispatch::control::{Choice, Intent, Moment, State};
use crate::dispatch::schedule::Schedule;
use crate::site::Site;

/// Bands of the tank's level, and of a ramped reformer's flow.
const LEVELS: usize = 16;
const FLOWS: usize = 3;
/// Each unit is off, must run on, or may stop.
const STATES: usize = 27;
const MOST_WAYS: usize = 40;

#[derive(Clone, Copy)]
struct Way {
    state: State,
    trips: usize,
    unserved_kg: f64,
    cost: f64,
    /// Less is better.
    rank: (usize, i64, f64),
    /// The way that it came from, and which of that one's choices it took.
    from: (u8, u16),
}

/// The devices' state, and the place of the band.
fn band(site: &Site, state: &State) -> (usize, usize) {
    let (station, motions) = (&site.station, state.motions.unwrap_or_default());
    let units = station.units.iter().zip(motions);
    let switches = units.fold(0, |all, (unit, last)| {
        3 * all
            + usize::from(unit.is_switched() && unit.is_on(last.kg_per_h))
            + usize::from(last.owed_hours > 1e-9)
    });
    let among = |count: usize, share: f64| ((share * count as f64) as usize).min(count - 1);
    let flow = station.units[0]
        .ramp
        .map_or(0, |_| among(FLOWS, motions[0].kg_per_h / station.reformer.capacity_kg_per_h));
    (
        switches,
        (switches * FLOWS + flow) * LEVELS
            + among(LEVELS, state.level_kg / station.storage.capacity_kg),
    )
}

/// The best schedule found from the plan's opening levels.
pub(super) fn search(site: &Site, plan: &Schedule, intent: &Intent) -> Schedule {
    let opening = State::opening(site, plan);
    let mut ways = vec![Way {
        state: opening,
        trips: 0,
        unserved_kg: 0.0,
        cost: 0.0,
        rank: (0, 0, 0.0),
        from: (0, 0),
    }];
    let (mut bands, mut trail) =
        (vec![usize::MAX; STATES * FLOWS * LEVELS], Vec::with_capacity(site.steps()));
    for step in 0..site.steps() {
        let (aim, mut next) = (intent.at(step), Vec::<Way>::new());
        bands.fill(usize::MAX);
        for (index, way) in ways.iter().enumerate() {
            let (moment, mut count) = (Moment::new(site, step, aim, way.state), 0);
            moment.each_choice(|choice| {
                let (state, unserved_kg) =
                    (moment.after(&choice), way.unserved_kg + choice.unserved_kg);
                let cost =
                    way.cost + choice.cost + choice.demand_cost + moment.start_cost(&choice.flows);
                let trips = way.trips + usize::from(choice.trips);
                let rank = (
                    trips,
                    moment.grams(unserved_kg + aim.lack_kg(&state)),
                    cost - aim.worth(&state),
                );
                let own = Way { state, trips, unserved_kg, cost, rank, from: (index as u8, count) };
                let place = &mut bands[band(site, &state).1];
                match next.get_mut(*place) {
                    Some(held) if rank < held.rank => *held = own,
                    Some(_) => {}
                    None => {
                        *place = next.len();
                        next.push(own);
                    }
                }
                count += 1;
            });
        }
        ways = fittest(site, next);
        trail.push(ways.iter().map(|way| way.from).collect::<Vec<_>>());
    }
    let mut way = 0;
    let back = |from: &Vec<(u8, u16)>| {
        let (parent, choice) = from.get(way).copied().unwrap_or_default();
        way = parent.into();
        choice
    };
    let choices: Vec<u16> = trail.iter().rev().map(back).collect();
    let (mut state, mut schedule) = (opening, plan.emptied());
    for (step, &wanted) in choices.iter().rev().enumerate() {
        let (moment, mut all) =
            (Moment::new(site, step, intent.at(step), state), Vec::<Choice>::new());
        moment.each_choice(|choice| all.push(choice));
        let choice = all.get(usize::from(wanted)).copied().unwrap_or_else(|| moment.idle());
        state = moment.after(&choice);
        schedule.push(choice.flows, choice.trips);
    }
    schedule
}

/// The best first. Each state of the devices keeps its two best, so that no dead end takes them all.
fn fittest(site: &Site, mut ways: Vec<Way>) -> Vec<Way> {
    ways.sort_by(|a, b| {
        (a.rank.0, a.rank.1).cmp(&(b.rank.0, b.rank.1)).then(a.rank.2.total_cmp(&b.rank.2))
    });
    let (mut counts, mut kept) = ([0; STATES], 0);
    ways.retain(|way| {
        let count = &mut counts[band(site, &way.state).0];
        (*count, kept) = (*count + 1, kept + 1);
        kept <= MOST_WAYS || *count <= 2
    });
    ways
}
