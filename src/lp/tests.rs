//! The interior-point method alone: on problems worked by hand, and beside Clarabel on random chains.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Failure, Problem, interior, reference};

const AT_MOST: bool = false;
const EQUAL: bool = true;

type WrittenRow<'a> = (&'a [(u32, f64)], bool, f64);

fn problem(costs: &[f64], rows: &[WrittenRow]) -> Problem {
    let mut problem = Problem { costs: costs.to_vec(), ..Problem::default() };
    for &(terms, is_equality, limit) in rows {
        problem.add_row(terms.iter().copied(), limit, is_equality);
    }
    problem
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = found.iter().zip(expected).all(|(one, other)| (one - other).abs() < 1e-8);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

#[test]
fn a_knapsack_is_filled_from_its_best_item_and_priced_by_its_last() {
    let all = [(0, 1.0), (1, 1.0), (2, 1.0)];
    let knapsack = problem(&[-3.0, -2.0, -1.0], &[(&all, AT_MOST, 1.5)]);
    for solve in [interior::solve, reference::solve] {
        let answer = solve(&knapsack).unwrap();
        assert_near(&answer.values, &[1.0, 0.5, 0.0]);
        assert_near(&answer.row_duals, &[-2.0]);
        assert_near(&answer.bound_duals.concat(), &[0.0, 1.0, 0.0, 0.0, 1.0, 0.0]);
        assert_near(&[knapsack.lower_bound(&answer.row_duals)], &[-4.0]);
    }
}

#[test]
fn any_prices_give_a_bound_and_one_of_the_wrong_sign_is_not_used() {
    let knapsack = problem(&[-3.0, -2.0], &[(&[(0, 1.0), (1, 1.0)], AT_MOST, 1.5)]);
    let bounds = [-4.0, -2.0, 0.0, 5.0].map(|price| knapsack.lower_bound(&[price]));
    assert_near(&bounds, &[-6.0, -4.0, -5.0, -5.0]);
}

#[test]
fn a_row_that_is_written_twice_and_a_tie_do_no_harm() {
    let row: WrittenRow = (&[(0, 1.0), (1, 1.0)], EQUAL, 1.0);
    let answer = interior::solve(&problem(&[1.0, 1.0, 0.0], &[row, row])).unwrap();
    assert_near(&answer.values, &[0.5, 0.5, 0.5]);
}

#[test]
fn a_problem_with_no_rows_takes_the_cheaper_bound_of_each_variable() {
    assert_near(&interior::solve(&problem(&[1.0, -1.0], &[])).unwrap().values, &[0.0, 1.0]);
}

#[test]
fn rows_that_cannot_all_hold_are_proven_so() {
    let rows: [WrittenRow; 2] =
        [(&[(0, 1.0), (1, 1.0)], EQUAL, 1.5), (&[(0, 1.0), (1, 0.5)], AT_MOST, 0.75)];
    assert_eq!(interior::solve(&problem(&[1.0, 1.0], &rows)).err(), Some(Failure::Infeasible));
}

/// A ring of stores with a few flows in each step, under some long variables and one long row. A random
/// point is made feasible, and often lies on its bounds, so that many chains are degenerate. Factors and
/// costs span `decades` powers of ten.
fn chain(steps: u32, decades: f64, seed: u64) -> Problem {
    const IN_STEP: u32 = 4;
    const PEAKS: u32 = 3;
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let count = steps * IN_STEP + PEAKS;
    let point: Vec<f64> =
        (0..count).map(|_| random.random_range(-0.3..1.3_f64).clamp(0.0, 1.0)).collect();
    let mut size = move || {
        10_f64.powf(-decades * random.random::<f64>()) * f64::from(random.random_range(-2..=2))
            / 2.0
    };
    let mut problem = Problem { costs: (0..count).map(|_| size()).collect(), ..Problem::default() };

    let mut add = |mut terms: Vec<(u32, f64)>, slack: Option<f64>| {
        terms.retain(|&(_, factor)| factor != 0.0);
        let sum: f64 =
            terms.iter().map(|&(variable, factor)| factor * point[variable as usize]).sum();
        problem.add_row(terms.into_iter(), sum + slack.unwrap_or(0.0).abs(), slack.is_none());
    };
    for step in 0..steps {
        let (level, before) = (step * IN_STEP, (step + steps - 1) % steps * IN_STEP);
        let peak = steps * IN_STEP + step * PEAKS / steps;
        add(vec![(level, 1.0), (before, -1.0), (level + 1, size()), (level + 2, size())], None);
        add(vec![(level + 1, size()), (level + 3, size()), (peak, -1.0)], Some(size()));
        add(vec![(level + 2, 1.0), (level + 3, size())], Some(size()));
    }
    add(
        (0..steps).map(|step| (step * IN_STEP + 1, size())).chain([(0, 1.0)]).collect(),
        Some(size()),
    );
    problem
}

#[test]
fn random_chains_cost_what_clarabel_finds_and_their_bounds_hold() {
    let times = std::env::var("HPH_CASES").map_or(1, |times| times.parse().unwrap());
    let config = Config {
        cases: 100 * times,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let (cases, stalled) = (config.cases, std::cell::Cell::new(0));
    let chains = (2..120_u32, 0.0..4.0, any::<u64>());
    let outcome = TestRunner::new(config).run(&chains, |(steps, decades, seed)| {
        let problem = chain(steps, decades, seed);
        let answer = match interior::solve(&problem) {
            Err(Failure::Unsolved(_)) => {
                stalled.set(stalled.get() + 1);
                return Ok(());
            }
            other => other.map_err(|failure| TestCaseError::fail(failure.to_string()))?,
        };
        let expected =
            reference::solve(&problem).map_err(|cause| TestCaseError::reject(cause.to_string()))?;
        let (cost, least) = (problem.cost_of(&answer.values), problem.cost_of(&expected.values));
        let bound = problem.lower_bound(&answer.row_duals);
        let allowed = 1e-6 * (1.0 + least.abs());
        prop_assert!((cost - least).abs() <= allowed, "it costs {cost}, and Clarabel {least}");
        prop_assert!((bound - least).abs() <= allowed, "its bound is {bound}, for {least}");
        Ok(())
    });
    outcome.unwrap();
    println!("{} of {cases} would fall back on Clarabel", stalled.get());
    assert!(stalled.get() <= cases / 20);
}

#[test]
fn squares_share_a_total_in_inverse_proportion_to_their_weights() {
    // The first would take 1.2 of the 2.1, which is past its bound.
    let mut even = problem(&[0.0; 3], &[(&[(0, 1.0), (1, 1.0), (2, 1.0)], EQUAL, 2.1)]);
    (even.curvatures, even.start) = (vec![1.0, 2.0, 4.0], vec![0.7; 3]);
    assert_near(&even.solve_roughly().unwrap().values, &[1.0, 2.2 / 3.0, 1.1 / 3.0]);
}
