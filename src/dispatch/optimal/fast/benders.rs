//! The search for the demand peaks and the tank's levels at the timeline's ends, by Benders decomposition.
//!
//! The master problem proposes levels. A pass gives their true cost, and for each block a cut that improves
//! the master's estimate. The master's value is a lower bound and the best trial is an upper bound. The
//! search ends when the two meet.

use super::master::Master;
use super::problem::{Levels, Problem};
use super::subproblem::{Cut, Subproblems};
use crate::dispatch::optimal::planes::Planes;

/// Hard cases take a few dozen rounds, so a search that reaches this many is not converging.
const MOST_ROUNDS: usize = 400;

/// The gap between the bounds at which the search stops, as a share of the money at stake.
pub(super) const TARGET_GAP: f64 = 1e-8;

/// The widest gap that still counts as solved, for a search that rounding stops short of the target.
const WIDEST_GAP: f64 = 2e-8;

/// A first gap beyond the money at stake means that the lowest peaks are far too low. The master would
/// answer with the highest, which teach it little. So its first trial rises only this share of the way, and
/// each later one may go twice as far.
const FIRST_REACH: f64 = 0.125;

/// Trials that still swing widely do better nearer the best so far. From this round on, and while
/// the gap is wider than this, each is moved halfway there.
const FIRST_DAMPED_ROUND: usize = 12;
const LEAST_DAMPED_GAP: f64 = 1e-4;

/// How far towards empty and full the extra cuts for the closing level are taken, as a share of the way.
const CUT_SPREAD: f64 = 0.1;

/// How often a master problem that has stalled is solved afresh.
const MOST_RESTARTS: usize = 2;

pub(super) struct Solution<'a> {
    pub levels: Levels,
    problem: &'a Problem,
    master: Master<'a>,
    /// Every cut, in the order in which the master problem received them.
    cuts: Vec<Cut>,
}

impl Solution<'_> {
    pub fn lower_bound(&self) -> f64 {
        self.master.lower_bound() + self.problem.fixed_cost()
    }

    /// Each step's shadow price of hydrogen, including its effect on the demand charges. Those are the cuts'
    /// prices, weighted by the master's duals.
    pub fn hydrogen_per_kg(&self) -> Vec<f64> {
        let mut prices = vec![0.0; self.problem.steps.len()];
        for (index, weight) in self.master.cut_weights() {
            let cut = &self.cuts[index];
            let mut end = self.problem.blocks[cut.block].steps.end;
            for run in &cut.prices {
                prices[end - run.steps..end]
                    .iter_mut()
                    .for_each(|price| *price += weight * run.per_kg);
                end -= run.steps;
            }
        }
        prices
    }

    pub fn planes(&self) -> Planes {
        self.master.planes()
    }
}

/// The best levels, or `None` if the bounds do not meet.
pub(super) fn solve<'a>(subproblems: &mut Subproblems<'a>, stake: f64) -> Option<Solution<'a>> {
    let problem = subproblems.problem;
    let closing_bounds = problem.tank_bounds_kg[problem.blocks.len()];

    // The first trial has the lowest peaks and the fullest tank.
    let mut best = Levels {
        gauge_kw: problem.lowest_gauge_kw(),
        opening_kg: problem.tank_bounds_kg[0].most,
        closing_kg: closing_bounds.most,
    };
    let mut upper = subproblems.run(&best) + problem.demand_cost(&best.gauge_kw);
    let mut lower = f64::MIN;
    let mut cuts = Vec::new();
    subproblems.add_cuts(best.closing_kg, &mut cuts);
    cuts.sort_by_key(|cut| cut.block);
    let mut master = Master::new(subproblems, &cuts, upper, stake);

    let mut is_stalled = false;
    let (mut restarts, mut reach) = (0, 1.0);
    for round in 0..MOST_ROUNDS {
        if !master.simplex.solve() {
            return None;
        }
        lower = master.lower_bound();
        let gap = upper - lower;
        if gap <= TARGET_GAP * stake {
            break;
        }

        let mut trial = master.levels();
        let is_damped =
            round >= FIRST_DAMPED_ROUND && gap > LEAST_DAMPED_GAP * stake && !is_stalled;
        if is_damped {
            for (level, target) in trial.gauge_kw.iter_mut().zip(&best.gauge_kw) {
                *level = level.midpoint(*target);
            }
        }

        reach = if round == 0 && gap > stake { FIRST_REACH } else { 2.0 * reach };
        for (level, bounds) in trial.gauge_kw.iter_mut().zip(&problem.gauge_bounds_kw) {
            *level = level.min(bounds.least + reach * bounds.width());
        }

        let cost = subproblems.run(&trial) + problem.demand_cost(&trial.gauge_kw);
        let known = cuts.len();
        subproblems.add_cuts(trial.closing_kg, &mut cuts);
        for bound_kg in [closing_bounds.least, closing_bounds.most] {
            subproblems
                .add_cuts(trial.closing_kg + CUT_SPREAD * (bound_kg - trial.closing_kg), &mut cuts);
        }
        is_stalled = cuts.len() == known;
        cuts[known..].iter().for_each(|cut| master.add_cut(cut));
        if cost <= upper {
            upper = cost;
            best = trial;
        }

        // Rounding can leave the master problem at a vertex that is not its optimum.
        if is_stalled && !is_damped && reach >= 1.0 {
            if restarts == MOST_RESTARTS {
                break;
            }
            restarts += 1;
            master.simplex.restart();
        }
    }

    (upper - lower <= WIDEST_GAP * stake).then_some(Solution {
        levels: best,
        problem,
        master,
        cuts,
    })
}
