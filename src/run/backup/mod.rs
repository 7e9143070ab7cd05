//! How long the plant carries a critical load when the grid fails.
//!
//! An outage is followed step by step, with every way of running the plant at once: surplus may refill
//! the tank or recharge the battery, and either may carry the load. The hours are those of the best way.

mod frontier;
mod island;

use serde::{Deserialize, Serialize};

use self::frontier::{Frontier, Stock};
use self::island::Island;
use crate::dispatch::Schedule;
use crate::plant::{GridOutage, Store};
use crate::site::Site;

/// A store that is this far below empty is empty, but for rounding.
const JUST_EMPTY: Stock = Stock { kg: -1e-9, kwh: -1e-9 };
/// The part of the last step that is carried is found by this many bisections.
const BISECTIONS: usize = 40;
/// Hours are rounded to a whole number of these in an hour, which is coarser than the bisection.
const PARTS_OF_AN_HOUR: f64 = 1e9;

/// The hours for which the critical load is carried, over outages that start in each step.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Backup {
    /// The share of the building's load that is carried.
    pub critical_share: f64,
    /// No outage is followed for longer than this.
    pub longest_hours: f64,
    /// From the worst start.
    pub least_hours: f64,
    /// When that is, on the site's clock.
    pub worst_start: String,
    /// Nine starts in ten last at least this long.
    pub p10_hours: f64,
    /// Half of them do.
    pub median_hours: f64,
    /// The mean of all.
    pub mean_hours: f64,
}

struct Simulation {
    /// For each step, how fast the stores can fill while the load is carried.
    rates: Vec<Frontier>,
    full: Stock,
    step_hours: f64,
    longest_hours: f64,
    /// For each step, the hours that are carried from it with full stores. Many outages come to that.
    from_full: Vec<Option<f64>>,
}

/// For an outage that begins with each step. Vehicles get nothing meanwhile, and the timeline is a circle.
pub(super) fn hours(site: &Site, schedule: &Schedule, keys: &GridOutage) -> Vec<f64> {
    let (tank, store) = (&site.plant.tank, island::power_store(site, keys.running()));
    let held = |store: &Store| -> Vec<f64> {
        let before_each =
            [schedule.opening[store.device]].into_iter().chain(schedule.levels(site, store));
        before_each.map(|level| store.reserve + level.clamp(0.0, store.capacity)).collect()
    };
    let (kg, kwh) = (held(tank), store.map_or(vec![0.0; site.steps()], held));

    let most = |store: &Store| store.reserve + store.capacity;
    let mut simulation = Simulation {
        rates: (0..site.steps()).map(|step| Island::at(site, keys, step).rates()).collect(),
        full: Stock { kg: most(tank), kwh: store.map_or(0.0, most) },
        step_hours: site.timeline.step_hours(),
        longest_hours: keys.longest_hours,
        from_full: vec![None; site.steps()],
    };
    for step in (0..site.steps()).rev() {
        simulation.from_full[step] = Some(simulation.hours_from(step, simulation.full));
    }
    let lasts = |step: usize| simulation.hours_from(step, Stock { kg: kg[step], kwh: kwh[step] });
    (0..site.steps())
        .map(|step| (lasts(step) * PARTS_OF_AN_HOUR).round() / PARTS_OF_AN_HOUR)
        .collect()
}

impl Simulation {
    fn hours_from(&self, start: usize, stock: Stock) -> f64 {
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

impl Backup {
    pub(super) fn of(site: &Site, hours: &[f64], keys: &GridOutage) -> Self {
        let mut order: Vec<usize> = (0..hours.len()).collect();
        order.sort_by(|&a, &b| hours[a].total_cmp(&hours[b]));
        let at = |share: f64| hours[order[(share * hours.len() as f64) as usize]];
        Self {
            critical_share: keys.critical_share,
            longest_hours: keys.longest_hours,
            least_hours: at(0.0),
            worst_start: site.timeline.show(order[0]),
            p10_hours: at(0.1),
            median_hours: at(0.5),
            mean_hours: hours.iter().sum::<f64>() / hours.len() as f64,
        }
    }
}
