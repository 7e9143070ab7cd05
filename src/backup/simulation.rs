//! Following one outage from step to step.

use super::frontier::{Frontier, Stock};
use super::island::{self, Island};
use crate::plant::{GridOutage, Store};
use crate::site::Site;

/// A store that is this far below empty is empty, but for rounding.
const JUST_EMPTY: Stock = Stock { kg: -1e-9, kwh: -1e-9 };
/// The part of the last step that is carried is found by this many bisections.
pub(super) const BISECTIONS: usize = 40;

pub(super) struct Simulation {
    /// For each step, how fast the stores can fill while the load is carried.
    rates: Vec<Frontier>,
    pub full: Stock,
    /// The share of each store's level that a step leaves.
    kept: Stock,
    step_hours: f64,
    longest_hours: f64,
    /// For each step, the hours that are carried from it with full stores. Many outages come to that.
    from_full: Vec<Option<f64>>,
}

impl Simulation {
    pub fn of(site: &Site, keys: &GridOutage, longest_hours: f64) -> Self {
        let (tank, store) = (&site.plant.tank, island::power_store(site, keys.running()));
        let most = |store: &Store| store.reserve + store.capacity;
        let step_hours = site.timeline.step_hours();
        Self {
            rates: (0..site.steps()).map(|step| Island::at(site, keys, step).rates()).collect(),
            full: Stock { kg: most(tank), kwh: store.map_or(0.0, most) },
            kept: Stock {
                kg: tank.kept(step_hours),
                kwh: store.map_or(1.0, |own| own.kept(step_hours)),
            },
            step_hours,
            longest_hours,
            from_full: vec![None; site.steps()],
        }
    }

    /// Follows an outage from every step with full stores, and gives the least hours of any.
    pub fn follow_from_full(&mut self) -> f64 {
        for step in (0..self.rates.len()).rev() {
            self.from_full[step] = Some(self.hours_from(step, self.full));
        }
        self.from_full.iter().flatten().copied().fold(self.longest_hours, f64::min)
    }

    pub fn hours_from(&self, start: usize, stock: Stock) -> f64 {
        let (mut reached, mut next) = (Frontier::default(), Frontier::default());
        reached.reset_to(stock);
        let mut hours = 0.0;

        for step in (start..self.rates.len()).chain((0..self.rates.len()).cycle()) {
            if hours >= self.longest_hours {
                break;
            }
            if let Some(more) = self.from_full[step].filter(|_| reached.reaches(self.full)) {
                hours += more;
                break;
            }
            reached.scale(self.kept);
            next.set_to_sum(&reached, &self.rates[step], self.step_hours);
            if !next.reaches(JUST_EMPTY) {
                hours += self.part_of_step(&reached, &self.rates[step], &mut next);
                break;
            }
            reached.set_to_within(&next, self.full);
            hours += self.step_hours;
        }
        hours.min(self.longest_hours)
    }

    /// The hours that are carried of a step which cannot be carried to its end.
    fn part_of_step(&self, reached: &Frontier, rates: &Frontier, scratch: &mut Frontier) -> f64 {
        let (mut carried, mut too_long) = (0.0, self.step_hours);
        for _ in 0..BISECTIONS {
            let hours = f64::midpoint(carried, too_long);
            scratch.set_to_sum(reached, rates, hours);
            if scratch.reaches(Stock::default()) { carried = hours } else { too_long = hours }
        }
        carried
    }
}
