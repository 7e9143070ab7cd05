//! The demand limit for the step in hand, and the worth of what is in store, chosen against several futures.
//!
//! This is a two-stage decision. A limit is held for the next few hours, whichever future comes. From there each
//! future is taken as known, and gets the best limits that are still open to it. The limit with the least mean cost
//! is chosen. One that is too low empties the store before the true peak, and one that is too high is paid for in
//! every future that would have done with less.
//!
//! In the second stage all the month's limits move together, by one *shift* from those of the plan.

use super::futures::Future;
use super::holding::{Holding, higher};

/// The shifts at which each future's second stage is worked out. Those between are interpolated.
const SHIFTS: usize = 16;
/// The first stage's limit is chosen among this many, and then among as many around the best.
const TRIALS: usize = 16;

/// The first stage lasts for this long.
const HELD_HOURS: f64 = 4.0;
/// The chance that the month turns out milder than every future. It keeps the limit low where that costs little.
const MILDER_CHANCE: f64 = 0.01;
/// What is in store is valued by how much more the month would cost with this share of the capacity less.
const LACKING_SHARE: f64 = 0.4;

/// The cap on a step that no charge covers. The formulas need it to be finite.
const NO_CAP_KW: f64 = 1e30;

type ByShift = [f64; SHIFTS];

/// One of the month's demand charges.
pub(super) struct Charge {
    pub per_kw: f64,
    /// The import that it bills already, and the plan's limit for it.
    pub billed_kw: f64,
    pub planned_kw: f64,
}

/// The steps from now to the billing month's end.
pub(super) struct Stakes<'a> {
    pub holding: &'a Holding,
    pub step_hours: f64,
    pub charges: Vec<Charge>,
    /// For each step, a bit for each charge that covers it.
    pub covers: Vec<usize>,
    /// For each step, what a kWh from the store costs beyond one from the grid.
    pub premium_per_kwh: Vec<f64>,
    /// What the store holds and can hold, above its safety stock.
    pub level: f64,
    pub capacity: f64,
    /// What a unit in it is worth against a peak that no future has.
    pub unforeseen_per_unit: f64,
}

pub(super) struct Decision {
    pub limit_kw: f64,
    /// What a unit more in store is expected to save in demand charges.
    pub insurance_per_unit: f64,
}

/// One future after the first stage.
struct SecondStage<'a> {
    future: &'a Future,
    /// For each charge, what is billed whatever the shift: so far, or for a load beyond the plant's rating.
    floors_kw: Vec<f64>,
    /// The level that the store must begin with, and the premium on what it gives.
    need: ByShift,
    premium: ByShift,
    /// The least shift that the store is large enough for, and that pays.
    least_shift_kw: f64,
}

/// Evenly spaced shifts.
#[derive(Clone, Copy)]
struct Grid {
    lowest_kw: f64,
    spacing_kw: f64,
}

impl Grid {
    fn at(self, place: f64) -> f64 {
        self.lowest_kw + place * self.spacing_kw
    }

    fn interpolate(self, values: &ByShift, shift_kw: f64) -> f64 {
        let place = ((shift_kw - self.lowest_kw) / self.spacing_kw).clamp(0.0, (SHIFTS - 1) as f64);
        let below = (place as usize).min(SHIFTS - 2);
        values[below] + (place - below as f64) * (values[below + 1] - values[below])
    }

    /// The lowest shift at which values that fall with it are no more than `most`.
    fn lowest_within(self, values: &ByShift, most: f64) -> f64 {
        // What even the highest shift leaves lacking is no matter of limits.
        let most = most.max(values[SHIFTS - 1]);
        match values.iter().position(|&value| value <= most) {
            Some(place @ 1..) => {
                self.at(place as f64 - (most - values[place]) / (values[place - 1] - values[place]))
            }
            _ => self.lowest_kw,
        }
    }
}

/// Whether the charge at a place is among some.
fn has(covers: usize, place: usize) -> bool {
    covers & (1 << place) != 0
}

impl Stakes<'_> {
    /// The first stage lasts while the same charges apply.
    fn held_steps(&self) -> usize {
        let most = (HELD_HOURS / self.step_hours).ceil() as usize;
        self.covers.iter().take(most).take_while(|&&own| own == self.covers[0]).count()
    }

    /// A future's highest load under each charge.
    fn peaks_kw(&self, future: &Future) -> Vec<f64> {
        let mut by_covers = vec![f64::MIN; 1 << self.charges.len()];
        for (&covers, &load_kw) in self.covers.iter().zip(&future.load_kw) {
            by_covers[covers] = higher(by_covers[covers], load_kw);
        }
        let of_charge = |place: usize| {
            let covering = by_covers.iter().enumerate().filter(|&(covers, _)| has(covers, place));
            covering.fold(f64::MIN, |peak_kw, (_, &kw)| higher(peak_kw, kw))
        };
        (0..self.charges.len()).map(of_charge).collect()
    }

    fn demand_cost(&self, floors_kw: impl Iterator<Item = f64>, shift_kw: f64) -> f64 {
        let charges = self.charges.iter().zip(floors_kw);
        charges
            .map(|(own, floor_kw)| own.per_kw * higher(floor_kw, own.planned_kw + shift_kw))
            .sum()
    }

    /// The highest shift that raises no charge above these floors.
    fn free_shift_kw(&self, floors_kw: impl Iterator<Item = f64>) -> f64 {
        let shifts_kw =
            self.charges.iter().zip(floors_kw).map(|(own, floor_kw)| floor_kw - own.planned_kw);
        shifts_kw.fold(f64::MAX, f64::min)
    }

    /// Goes back from the month's end, with the store filled as fast as each shift allows.
    fn second_stage<'a>(
        &self,
        future: &'a Future,
        floors_kw: Vec<f64>,
        grid: Grid,
    ) -> SecondStage<'a> {
        let caps_kw = |covers: usize| -> ByShift {
            std::array::from_fn(|shift| {
                let covering = self
                    .charges
                    .iter()
                    .zip(&floors_kw)
                    .enumerate()
                    .filter(|&(place, _)| has(covers, place));
                let limits_kw = covering.map(|(_, (own, &floor_kw))| {
                    higher(floor_kw, own.planned_kw + grid.at(shift as f64))
                });
                limits_kw.fold(NO_CAP_KW, f64::min)
            })
        };
        let caps_kw: Vec<ByShift> = (0..1 << self.charges.len()).map(caps_kw).collect();

        let (mut need, mut most_need, mut premium) = ([0.0; SHIFTS], [0.0; SHIFTS], [0.0; SHIFTS]);
        for step in (self.held_steps()..self.covers.len()).rev() {
            let (load_kw, taken) = (future.load_kw[step], future.vehicles_kg_per_h[step]);
            let (caps_kw, per_kw) =
                (&caps_kw[self.covers[step]], self.premium_per_kwh[step] * self.step_hours);
            // Most steps leave the plant room to spare, with nothing needed after them.
            if need[0] == 0.0
                && caps_kw[0] >= load_kw
                && self.holding.gain(caps_kw[0] - load_kw) >= taken
            {
                continue;
            }
            for shift in 0..SHIFTS {
                let room_kw = caps_kw[shift] - load_kw;
                need[shift] = higher(
                    need[shift] + (taken - self.holding.gain(room_kw)) * self.step_hours,
                    0.0,
                );
                most_need[shift] = higher(most_need[shift], need[shift]);
                premium[shift] += higher(-room_kw, 0.0) * per_kw;
            }
        }

        // Below some shift, a kW less takes more from the store than it saves.
        let cost = |shift: usize| {
            premium[shift] + self.demand_cost(floors_kw.iter().copied(), grid.at(shift as f64))
        };
        let cheapest = (0..SHIFTS).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
        let paying_kw = grid.at(cheapest as f64) - grid.spacing_kw / 2.0;
        let least_shift_kw = paying_kw.max(grid.lowest_within(&most_need, self.capacity));
        SecondStage { future, floors_kw, need, premium, least_shift_kw }
    }

    /// The second stage of each future, on shifts that span them all. None if no limit could matter.
    fn second_stages<'a>(&self, futures: &'a [Future]) -> Option<(Grid, Vec<SecondStage<'a>>)> {
        let holding = self.holding;
        let (mut floors_kw, mut lowest_kw, mut highest_kw) = (Vec::new(), f64::MAX, f64::MIN);
        for peaks_kw in futures.iter().map(|future| self.peaks_kw(future)) {
            let charges = || self.charges.iter().zip(&peaks_kw);
            let own: Vec<f64> =
                charges().map(|(own, kw)| own.billed_kw.max(kw - holding.most_given_kw)).collect();
            lowest_kw = lowest_kw.min(self.free_shift_kw(own.iter().copied()));
            highest_kw = charges()
                .map(|(own, kw)| kw + holding.most_taken_kw - own.planned_kw)
                .fold(highest_kw, f64::max);
            floors_kw.push(own);
        }
        let grid = Grid { lowest_kw, spacing_kw: (highest_kw - lowest_kw) / (SHIFTS - 1) as f64 };
        let seconds = futures
            .iter()
            .zip(floors_kw)
            .map(|(own, floors_kw)| self.second_stage(own, floors_kw, grid));
        (highest_kw > lowest_kw).then(|| (grid, seconds.collect()))
    }

    /// The peak, the store's level and the premium, after a limit has been held as well as it can be.
    fn first_stage(&self, future: &Future, limit_kw: f64) -> (f64, f64, f64) {
        let holding = self.holding;
        let (mut peak_kw, mut level, mut premium) = (limit_kw, self.level, 0.0);
        for step in 0..self.held_steps() {
            let load_kw = future.load_kw[step];
            peak_kw = higher(peak_kw, load_kw - holding.most_given_kw);
            let given_kw = higher(load_kw - peak_kw, 0.0);
            level += (holding.gain(peak_kw - load_kw) - future.vehicles_kg_per_h[step])
                * self.step_hours;
            premium += given_kw * self.step_hours * self.premium_per_kwh[step];
            peak_kw += (-level / self.step_hours * holding.kwh_per_unit).clamp(0.0, given_kw);
            level = level.clamp(0.0, self.capacity);
        }
        (peak_kw, level, premium)
    }

    /// The mean cost of a limit over the futures, if the store then lacks so much.
    fn mean_cost(&self, seconds: &[SecondStage], grid: Grid, limit_kw: f64, lack: f64) -> f64 {
        let cost = |second: &SecondStage| {
            let (peak_kw, level, premium) = self.first_stage(second.future, limit_kw);
            let floors_kw = || {
                let floors_kw = second.floors_kw.iter().enumerate();
                floors_kw.map(
                    |(place, &kw)| {
                        if has(self.covers[0], place) { higher(kw, peak_kw) } else { kw }
                    },
                )
            };
            let premium = premium - self.unforeseen_per_unit * level;
            let needed_kw = grid.lowest_within(&second.need, level - lack);
            let shift_kw =
                self.free_shift_kw(floors_kw()).max(second.least_shift_kw).max(needed_kw);
            self.demand_cost(floors_kw(), shift_kw)
                + premium
                + grid.interpolate(&second.premium, shift_kw)
        };
        seconds.iter().map(cost).sum::<f64>() / seconds.len() as f64
    }

    /// There must be at least one future.
    pub fn decide(&self, futures: &[Future]) -> Decision {
        let holding = self.holding;
        let covering =
            || self.charges.iter().enumerate().filter(|&(place, _)| has(self.covers[0], place));
        let billed_kw = covering().map(|(_, own)| own.billed_kw).fold(f64::MAX, f64::min);
        let load_kw = futures[0].load_kw[0];
        // A limit that could not be held for an hour would be held with the safety stock.
        let spare = self.level - futures[0].vehicles_kg_per_h[0];
        let least_kw = billed_kw.max(load_kw - holding.given_kw(spare));

        let Some((grid, seconds)) = self.second_stages(futures) else {
            return Decision { limit_kw: least_kw, insurance_per_unit: 0.0 };
        };

        let tail_per_kw = MILDER_CHANCE * covering().map(|(_, own)| own.per_kw).sum::<f64>();
        let cost = |kw: f64| self.mean_cost(&seconds, grid, kw, 0.0) + tail_per_kw * kw;
        let held_kw = futures
            .iter()
            .flat_map(|own| &own.load_kw[..self.held_steps()])
            .fold(least_kw, |a, &b| a.max(b));
        let (mut low_kw, mut high_kw, mut limit_kw) =
            (least_kw, held_kw + holding.most_taken_kw, least_kw);
        for _ in 0..2 {
            let spacing_kw = (high_kw - low_kw) / TRIALS as f64;
            // To leave the load as it is often costs least, and lies between the others.
            let trials = (0..=TRIALS)
                .map(|place| low_kw + place as f64 * spacing_kw)
                .chain([load_kw.max(least_kw)]);
            limit_kw = trials
                .map(|kw| (kw, cost(kw)))
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(least_kw, |best| best.0);
            (low_kw, high_kw) = ((limit_kw - spacing_kw).max(least_kw), limit_kw + spacing_kw);
        }

        let lack = LACKING_SHARE * self.capacity;
        let dearer = self.mean_cost(&seconds, grid, limit_kw, lack)
            - self.mean_cost(&seconds, grid, limit_kw, 0.0);
        Decision { limit_kw, insurance_per_unit: if lack > 0.0 { dearer / lack } else { 0.0 } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A battery with no losses that gives 100 kW and holds 120 kWh, under $10/kW with nothing billed yet.
    fn limit_kw(loads_kw: &[[f64; 6]]) -> f64 {
        let holding = Holding::of_battery(100.0, 1.0);
        let stakes = Stakes {
            holding: &holding,
            step_hours: 1.0,
            charges: vec![Charge { per_kw: 10.0, billed_kw: 0.0, planned_kw: 500.0 }],
            covers: vec![1; 6],
            premium_per_kwh: vec![0.0; 6],
            level: 120.0,
            capacity: 120.0,
            unforeseen_per_unit: 0.0,
        };
        let future =
            |own: &[f64; 6]| Future { load_kw: own.to_vec(), vehicles_kg_per_h: vec![0.0; 6] };
        stakes.decide(&loads_kw.iter().map(future).collect::<Vec<_>>()).limit_kw
    }

    #[test]
    fn the_store_is_spread_over_a_peak_that_is_certain() {
        assert!((limit_kw(&[[500.0; 6]]) - 480.0).abs() < 1.0);
    }

    #[test]
    fn a_peak_that_may_last_is_shaved_less_than_one_that_will_not() {
        // At 440 kW the long peak empties the store, and the mean bill is on 485.
        let (short, long) = ([500.0, 500.0, 300.0, 300.0, 300.0, 300.0], [500.0; 6]);
        assert!((limit_kw(&[short]) - 440.0).abs() < 1.0);
        assert!((limit_kw(&[short, long, long, long]) - 480.0).abs() < 1.0);
    }
}
