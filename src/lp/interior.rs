//! A primal-dual interior-point method, and when it stops. [`super::iterate`] has its steps.

use super::iterate::{Iterate, Progress};
use super::lanes::larger;
use super::newton::System;
use super::{Answer, Failure, Problem};

const MOST_ITERATIONS: usize = 200;
/// It stops once its error has not halved in this many iterations.
const PATIENCE: usize = 30;
/// The largest miss of a row that is accepted if progress stalls.
const ACCEPTED_MISS: f64 = 1e-8;
const PRECISE: Accuracy = Accuracy { wanted: 1e-10, accepted_gap: ACCEPTED_MISS };
const ROUGH: Accuracy = Accuracy { wanted: 1e-9, accepted_gap: 1e-4 };
/// Within `ACCEPTED_MISS`, it stops once that has not halved in this many iterations.
const LAST_PATIENCE: usize = 3;
/// The bound must pass the dearest point's cost by this factor to prove that no point is feasible.
const INFEASIBLE_FACTOR: f64 = 10.0;

struct Accuracy {
    /// The error that is aimed for, which is the larger of the gap and the miss.
    wanted: f64,
    /// The widest gap that is accepted if progress stalls.
    accepted_gap: f64,
}

pub(super) fn solve(problem: &Problem) -> Result<Answer, Failure> {
    solve_within(problem, PRECISE)
}

/// It aims nearly as high, but if it stalls it accepts an answer that holds the rows and costs a little more.
pub(super) fn solve_roughly(problem: &Problem) -> Result<Answer, Failure> {
    solve_within(problem, ROUGH)
}

fn solve_within(problem: &Problem, accuracy: Accuracy) -> Result<Answer, Failure> {
    let unsolved = |reason: &str| Failure::Unsolved(reason.to_owned());
    let system = System::of(problem).ok_or_else(|| unsolved("its factors are too dense"))?;
    let mut iterate = Iterate::starting(problem, system);
    let dearest: f64 = problem.costs.iter().chain(&problem.curvatures).map(|cost| cost.abs()).sum();

    let (mut best, mut best_error) = (None, accuracy.accepted_gap);
    let (mut halved_to, mut halved_in) = (f64::INFINITY, 0);
    for iteration in 0..MOST_ITERATIONS {
        let Progress { gap, miss, lower_bound } = iterate.measure();
        let error = larger(gap, miss);
        if error <= accuracy.wanted {
            return Ok(iterate.answer(problem));
        } else if lower_bound > INFEASIBLE_FACTOR * (1.0 + dearest) {
            return Err(Failure::Infeasible);
        } else if error < best_error && miss < ACCEPTED_MISS {
            (best, best_error) = (Some(iterate.answer(problem)), error);
        }
        if error < 0.5 * halved_to {
            (halved_to, halved_in) = (error, iteration);
        }
        let patience = if best_error < ACCEPTED_MISS { LAST_PATIENCE } else { PATIENCE };
        if error.is_nan() || iteration - halved_in >= patience {
            break;
        }
        iterate.improve();
    }
    best.ok_or_else(|| unsolved("the interior-point method stalled"))
}
