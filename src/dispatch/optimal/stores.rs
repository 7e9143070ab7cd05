//! The stores' part of the linear program.

use super::program::{Part, Program, Sum};
use super::solve::Solution;
use crate::plant::Store;
use crate::site::{Closing, Site};

/// A rate within this share of the store's highest is noise.
pub(super) const NEGLIGIBLE: f64 = 1e-6;

/// A store's level from step to step.
pub(super) struct Levels {
    pub opening: Sum,
    /// At the end of each step.
    pub after: Vec<Sum>,
    /// For each step, the row whose price is that of a unit more in store.
    pub balances: Vec<usize>,
}

/// A store with a rate of its own.
pub(super) struct StoreVariables {
    pub store: Store,
    pub charging: Vec<Sum>,
    pub discharging: Vec<Sum>,
    pub levels: Levels,
    /// The highest rate of any step, by which noise is judged.
    pub most_rate: f64,
}

impl From<Sum> for Levels {
    fn from(opening: Sum) -> Self {
        Self { opening, after: Vec::new(), balances: Vec::new() }
    }
}

impl Levels {
    /// Adds a step that keeps a share of the level before it, gains some more, and ends at `after`.
    pub fn push(&mut self, program: &mut Program, after: Sum, kept: f64, gained: &Sum) {
        let before = self.after.last().unwrap_or(&self.opening);
        let mut balance = Sum::with_room(2 + gained.terms.len());
        for (sum, factor) in [(&after, 1.0), (before, -kept), (gained, -1.0)] {
            balance.add_times(sum, factor);
        }
        self.balances.push(program.zero(balance));
        self.after.push(after);
    }
}

impl StoreVariables {
    /// With a `penalty`, the store may miss a closing level that is set, at that price for each unit.
    pub fn add(program: &mut Program, site: &Site, store: &Store, penalty: Option<f64>) -> Self {
        let hours = site.timeline.step_hours();
        let level = |program: &mut Program| program.variable(0.0, store.capacity);
        program.part = Part::Whole;
        let opening = site.opening(store).map_or_else(|| level(program), Sum::from);
        let mut own = Self {
            store: store.clone(),
            charging: Vec::new(),
            discharging: Vec::new(),
            levels: Levels::from(opening),
            most_rate: 0.0,
        };

        for step in 0..site.steps() {
            program.part = Part::Step(step);
            let most_rate = site.available_rate(store, step);
            let charging = program.variable(0.0, most_rate);
            let discharging = program.variable(0.0, most_rate);
            let after = match (site.closing(store), penalty) {
                _ if step + 1 < site.steps() => level(program),
                (Closing::AsOpened, _) => own.levels.opening.clone(),
                (Closing::At(required), None) => required.into(),
                (Closing::At(required), Some(penalty)) => {
                    let after = level(program);
                    let strayed = program.magnitude(after.clone() - &required.into());
                    program.objective += &strayed * (penalty / store.one_way_efficiency);
                    after
                }
                (Closing::Worth(price), _) => {
                    let after = level(program);
                    program.objective += &after * -price;
                    after
                }
            };
            let mut gained = Sum::with_room(2);
            gained.add_times(&charging, hours * store.one_way_efficiency);
            gained.add_times(&discharging, -hours / store.one_way_efficiency);
            own.levels.push(program, after, store.kept(hours), &gained);
            own.charging.push(charging);
            own.discharging.push(discharging);
            own.most_rate = own.most_rate.max(most_rate);
        }
        own
    }

    /// Adds a multiple of what it takes from its carrier in a step, less what it gives.
    pub fn add_rate(&self, step: usize, factor: f64, sum: &mut Sum) {
        sum.add_times(&self.charging[step], factor);
        sum.add_times(&self.discharging[step], -factor);
    }

    /// Adds the rows that hold for any step which goes one way, and that leave little room for waste: it
    /// has one rate in all, charges only into the room that it had, and gives only what it held.
    pub fn discourage_waste(&self, step: usize, hours: f64, program: &mut Program) {
        let (store, levels) = (&self.store, &self.levels);
        let kept = step.checked_sub(1).map_or(&levels.opening, |before| &levels.after[before])
            * store.kept(hours);
        let charged = &self.charging[step] * (hours * store.one_way_efficiency) + &kept;
        program.at_most(&self.throughput(step), &self.most_rate.into());
        program.at_most(&charged, &store.capacity.into());
        program.at_most(&(&self.discharging[step] * (hours / store.one_way_efficiency)), &kept);
    }

    /// What it takes and gives together, which its highest rate limits.
    pub fn throughput(&self, step: usize) -> Sum {
        self.charging[step].clone() + &self.discharging[step]
    }

    /// Whether it wastes more than a trace in a step, by charging and discharging at once.
    pub fn does_both(&self, step: usize, solution: &Solution) -> bool {
        let both =
            solution.value(&self.charging[step]).min(solution.value(&self.discharging[step]));
        both * (1.0 - self.store.one_way_efficiency.powi(2)) > NEGLIGIBLE * self.most_rate
    }

    /// Forbids the direction in which the level does not move in a step.
    pub fn keep_one_way(&self, step: usize, program: &mut Program, solution: &Solution) {
        let (charging, discharging) = (&self.charging[step], &self.discharging[step]);
        let round_trip = self.store.one_way_efficiency.powi(2);
        let fills = solution.value(charging) * round_trip >= solution.value(discharging);
        for &(variable, _) in &(if fills { discharging } else { charging }).terms {
            program.bounds[variable] = (0.0, 0.0);
        }
    }
}
