//! A primal-dual interior-point method, and when it stops. [`super::iterate`] has its steps.

use super::iterate::{Iterate, Progress};
use super::newton::System;
use super::{Answer, Failure, Problem};

const MOST_ITERATIONS: usize = 200;
/// It stops once its error has not halved in this many iterations.
const PATIENCE: usize = 30;
/// The error that is aimed for, and the largest that is accepted if progress stalls. It is the larger of
/// the worst row's miss, and the cost's distance from its bound as a share of the cost.
const WANTED_ERROR: f64 = 1e-10;
const ACCEPTED_ERROR: f64 = 1e-8;
const ROUGH_ERROR: f64 = 1e-4;
/// Within `ACCEPTED_ERROR`, it stops once that has not halved in this many iterations.
const LAST_PATIENCE: usize = 3;
/// The bound must pass the dearest point's cost by this factor to prove that no point is feasible.
const INFEASIBLE_FACTOR: f64 = 10.0;

pub(super) fn solve(problem: &Problem) -> Result<Answer, Failure> {
    solve_within(problem, ACCEPTED_ERROR)
}

/// It aims as high, but if it stalls it accepts a rough answer.
pub(super) fn solve_roughly(problem: &Problem) -> Result<Answer, Failure> {
    solve_within(problem, ROUGH_ERROR)
}

fn solve_within(problem: &Problem, accepted_error: f64) -> Result<Answer, Failure> {
    let unsolved = |reason: &str| Failure::Unsolved(reason.to_owned());
    let system = System::of(problem).ok_or_else(|| unsolved("its factors are too dense"))?;
    let mut iterate = Iterate::starting(problem, system);
    let dearest: f64 = problem.costs.iter().chain(&problem.curvatures).map(|cost| cost.abs()).sum();

    let (mut best, mut best_error) = (None, accepted_error);
    let (mut halved_to, mut halved_in) = (f64::INFINITY, 0);
    for iteration in 0..MOST_ITERATIONS {
        let Progress { error, lower_bound } = iterate.measure();
        if error <= WANTED_ERROR {
            return Ok(iterate.answer(problem));
        } else if lower_bound > INFEASIBLE_FACTOR * (1.0 + dearest) {
            return Err(Failure::Infeasible);
        } else if error < best_error {
            (best, best_error) = (Some(iterate.answer(problem)), error);
        }
        if error < 0.5 * halved_to {
            (halved_to, halved_in) = (error, iteration);
        }
        let patience = if best_error < ACCEPTED_ERROR { LAST_PATIENCE } else { PATIENCE };
        if error.is_nan() || iteration - halved_in >= patience {
            break;
        }
        iterate.improve();
    }
    best.ok_or_else(|| unsolved("the interior-point method stalled"))
}
