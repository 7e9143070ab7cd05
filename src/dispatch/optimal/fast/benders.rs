//! The search for the demand peaks and the tank's levels between blocks, by Benders decomposition.
//!
//! The master problem proposes levels. A pass through each block gives its true cost at those
//! levels, and cuts that improve the master's estimate. The master's value is a lower bound and the
//! best trial is an upper bound. The search ends when the two meet.

use super::master::Master;
use super::problem::{Levels, Problem};
use super::step::ROUNDING;
use super::subproblem::{Cut, Subproblems};
use crate::dispatch::optimal::planes::Planes;

/// Hard cases take a few dozen rounds, so a search that reaches this many is not converging.
const MOST_ROUNDS: usize = 400;

/// The gap between the bounds at which the search stops, as a share of the money at stake.
pub(super) const TARGET_GAP: f64 = 1e-8;

/// The widest gap that still counts as solved, for a search that rounding stops short of the target.
const WIDEST_GAP: f64 = 2e-8;

/// Trials that still swing widely do better nearer the best so far. From this round on, and while
/// the gap is wider than this, each is moved halfway there.
const FIRST_DAMPED_ROUND: usize = 8;
const LEAST_DAMPED_GAP: f64 = 1e-4;

/// How far towards empty and full the extra cuts of each pass are taken, as a share of the way.
const CUT_SPREAD: f64 = 0.25;

/// How often a master problem that has stalled is solved afresh.
const MOST_RESTARTS: usize = 2;

pub(super) struct Solution<'a> {
    pub levels: Levels,
    problem: &'a Problem,
    master: Master<'a>,
    pool: CutPool,
}

impl Solution<'_> {
    pub fn lower_bound(&self) -> f64 {
        let problem = self.problem;
        self.master.lower_bound()
            + problem.constant_cost
            + problem.month_constants.iter().sum::<f64>()
    }

    /// Each step's shadow price of hydrogen, including its effect on the demand charges.
    pub fn hydrogen_per_kg(&self) -> Vec<f64> {
        self.pool.hydrogen_prices(self.problem, &self.master)
    }

    pub fn planes(&self) -> Planes {
        self.master.planes()
    }
}

/// Every cut so far, in the order in which the master problem received them.
struct CutPool {
    cuts: Vec<Cut>,
    /// For each block, the index of its cut at the last trial's levels.
    latest: Vec<usize>,
}

/// The best levels, or `None` if the bounds do not meet.
pub(super) fn solve<'a>(subproblems: &mut Subproblems<'a>, stake: f64) -> Option<Solution<'a>> {
    let problem = subproblems.problem;

    // The first trial has the lowest peaks and the fullest tank.
    let mut best = Levels {
        gauge_kw: problem.lowest_gauge_kw(),
        tank_kg: problem.tank_bounds_kg.iter().map(|bounds| bounds.most).collect(),
    };
    let mut pool = CutPool::new(subproblems, &best);
    let mut upper = pool.trial_cost(problem, &best);
    let mut lower = f64::MIN;
    let mut master = Master::new(subproblems, &pool.cuts, upper, stake);

    let mut is_stalled = false;
    let mut restarts = 0;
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
            move_halfway(&mut trial.gauge_kw, &best.gauge_kw);
            move_halfway(&mut trial.tank_kg, &best.tank_kg);
        }

        let new_cuts = pool.evaluate(subproblems, &trial);
        is_stalled = new_cuts.is_empty();
        for cut in new_cuts {
            master.add_cut(cut);
        }
        let cost = pool.trial_cost(problem, &trial);
        if cost <= upper {
            upper = cost;
            best = trial;
        }

        // Rounding can leave the master problem at a vertex that is not its optimum.
        if is_stalled && !is_damped {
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
        pool,
    })
}

fn move_halfway(levels: &mut [f64], targets: &[f64]) {
    for (level, target) in levels.iter_mut().zip(targets) {
        *level = level.midpoint(*target);
    }
}

impl CutPool {
    /// Starts with one cut for each block.
    fn new(subproblems: &mut Subproblems, levels: &Levels) -> Self {
        let caps = subproblems.problem.caps(&levels.gauge_kw);
        let blocks = 0..subproblems.problem.blocks.len();
        let cuts = blocks.clone().flat_map(|block| subproblems.cuts(block, levels, &caps, 0.0));
        Self { cuts: cuts.collect(), latest: blocks.collect() }
    }

    /// Solves the blocks whose levels have changed since the last trial, and returns the new cuts.
    fn evaluate(&mut self, subproblems: &mut Subproblems, levels: &Levels) -> &[Cut] {
        let problem = subproblems.problem;
        let caps = problem.caps(&levels.gauge_kw);
        let known = self.cuts.len();
        for (index, block) in problem.blocks.iter().enumerate() {
            let gauges = levels.gauge_kw[block.gauges.clone()].iter();
            let has_changed = gauges
                .chain(&levels.tank_kg[index..=index + 1])
                .zip(self.cuts[self.latest[index]].levels.iter())
                .any(|(now, before)| (now - before).abs() > ROUNDING * now.abs());
            if has_changed {
                self.latest[index] = self.cuts.len();
                self.cuts.extend(subproblems.cuts(index, levels, &caps, CUT_SPREAD));
            }
        }
        &self.cuts[known..]
    }

    /// The true cost of the last trial, whose levels these are.
    fn trial_cost(&self, problem: &Problem, levels: &Levels) -> f64 {
        let blocks: f64 = self.latest.iter().map(|&cut| self.cuts[cut].cost).sum();
        blocks + problem.demand_cost(&levels.gauge_kw)
    }

    /// The shadow prices of the whole problem: those of the cuts, weighted by the master's duals.
    fn hydrogen_prices(&self, problem: &Problem, master: &Master) -> Vec<f64> {
        let mut prices = vec![0.0; problem.steps.len()];
        for (index, weight) in master.cut_weights() {
            let cut = &self.cuts[index];
            let mut end = problem.blocks[cut.block].steps.end;
            for run in &cut.prices {
                for price in &mut prices[end - run.steps..end] {
                    *price += weight * run.per_kg;
                }
                end -= run.steps;
            }
        }
        prices
    }
}
