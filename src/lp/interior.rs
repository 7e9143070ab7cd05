//! A primal-dual interior-point method: Mehrotra's predictor and corrector, with Gondzio's further correctors.
//!
//! Each bound and each inequality is a pair of a gap and a dual, both above zero. The method drives their
//! products to zero together, while it closes what the rows and the reduced costs still lack.

use super::newton::{System, VARIABLE_DAMPING};
use super::{Answer, Engine, Failure, Problem};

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

/// The share of the way to the nearest bound that a step goes.
const STEP_SHARE: f64 = 0.99;
const MOST_CORRECTORS: usize = 2;
/// A corrector aims for a step that is this much longer, and is kept if it gains this share of that.
const WANTED_LENGTHENING: f64 = 0.25;
const LEAST_GAIN: f64 = 0.1;
/// No corrector is tried once the primal and dual steps are both this long.
const LONG_ENOUGH: f64 = 0.4;
/// A corrector pulls each product to within this factor of the target.
const CENTRAL_FACTOR: f64 = 10.0;

/// A point, or a direction from one.
#[derive(Clone)]
struct Point {
    /// The pairs: each column's lower bound, then each one's upper bound, and then each inequality.
    /// So the first gaps are the variables' values.
    gaps: Vec<f64>,
    duals: Vec<f64>,
    /// By node.
    row_duals: Vec<f64>,
}

/// The shares of a direction that the gaps and the duals can go.
#[derive(Clone, Copy)]
struct Step {
    primal: f64,
    dual: f64,
}

struct Method {
    system: System,
    /// By column, and by node.
    costs: Vec<f64>,
    limits: Vec<f64>,
    point: Point,
    /// What the reduced costs lack, by column, and what the rows lack, by node.
    cost_residuals: Vec<f64>,
    row_residuals: Vec<f64>,
    inverse_gaps: Vec<f64>,
    weights: Vec<f64>,
    slack_weights: Vec<f64>,
}

struct Progress {
    error: f64,
    lower_bound: f64,
}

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
    let mut method = Method::starting(problem, system);
    let dearest: f64 = problem.costs.iter().map(|cost| cost.abs()).sum();
    let mut directions = [method.point.clone(), method.point.clone()];
    let mut targets = vec![0.0; method.point.gaps.len()];

    let (mut best, mut best_error) = (None, accepted_error);
    let (mut halved_to, mut halved_in) = (f64::INFINITY, 0);
    for iteration in 0..MOST_ITERATIONS {
        let Progress { error, lower_bound } = method.measure();
        if error <= WANTED_ERROR {
            return Ok(method.answer(problem));
        } else if lower_bound > INFEASIBLE_FACTOR * (1.0 + dearest) {
            return Err(Failure::Infeasible);
        } else if error < best_error {
            (best, best_error) = (Some(method.answer(problem)), error);
        }
        if error < 0.5 * halved_to {
            (halved_to, halved_in) = (error, iteration);
        }
        if error.is_nan()
            || iteration - halved_in
                >= if best_error < ACCEPTED_ERROR { LAST_PATIENCE } else { PATIENCE }
        {
            break;
        }
        method.iterate(&mut directions, &mut targets);
    }
    best.ok_or_else(|| unsolved("the interior-point method stalled"))
}

/// Joins a term for each index of some slices, from zero, in lanes that the processor can run side by side.
#[inline(always)]
fn in_lanes<const N: usize>(
    slices: [&[f64]; N],
    term: impl Fn([f64; N]) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    const LANES: usize = 8;
    let count = slices[0].len();
    let chunks = slices.map(|slice| &slice.as_chunks::<LANES>().0[..count / LANES]);
    let mut lanes = [0.0; LANES];
    for chunk in (0..count / LANES).map(|chunk| chunks.map(|slice| &slice[chunk])) {
        for (lane, total) in lanes.iter_mut().enumerate() {
            *total = join(*total, term(chunk.map(|values| values[lane])));
        }
    }
    let rest = (count - count % LANES..count).map(|index| term(slices.map(|slice| slice[index])));
    lanes.into_iter().chain(rest).fold(0.0, join)
}

#[inline(always)]
fn larger(one: f64, other: f64) -> f64 {
    if other > one { other } else { one }
}

impl Method {
    /// In the middle of the bounds, with duals that balance the costs.
    fn starting(problem: &Problem, system: System) -> Self {
        let costs: Vec<f64> =
            system.variables.iter().map(|&own| problem.costs[own as usize]).collect();
        let mut limits = vec![0.0; system.nodes.len()];
        problem
            .rows
            .iter()
            .zip(&system.nodes)
            .for_each(|(row, &node)| limits[node as usize] = row.limit);
        let mut row_residuals = limits.clone();
        system.columns().for_each(|column| column.add_to(&mut row_residuals, -0.5));

        let mut gaps = vec![0.5; 2 * costs.len()];
        let mut duals: Vec<f64> = [1.0, -1.0]
            .iter()
            .flat_map(|sign| costs.iter().map(move |cost| 1.0 + (sign * cost).max(0.0)))
            .collect();
        let mut row_duals = vec![0.0; limits.len()];
        for &node in &system.inequalities {
            let slack = row_residuals[node as usize].max(0.5);
            gaps.push(slack);
            duals.push(0.5 / slack);
            row_duals[node as usize] = -0.5 / slack;
        }
        Self {
            cost_residuals: vec![0.0; costs.len()],
            weights: vec![0.0; costs.len()],
            slack_weights: vec![0.0; system.inequalities.len()],
            inverse_gaps: vec![0.0; gaps.len()],
            point: Point { gaps, duals, row_duals },
            system,
            costs,
            limits,
            row_residuals,
        }
    }

    /// Works out the residuals, and how far the point is from an optimum.
    fn measure(&mut self) -> Progress {
        let (Point { gaps, duals, row_duals }, count) = (&self.point, self.costs.len());
        self.row_residuals.copy_from_slice(&self.limits);
        let mut lower_bound =
            in_lanes([&self.limits, row_duals], |[limit, dual]| limit * dual, |a, b| a + b);
        for (index, column) in self.system.columns().enumerate() {
            column.add_to(&mut self.row_residuals, -gaps[index]);
            let reduced_cost = self.costs[index] - column.dot(row_duals);
            self.cost_residuals[index] = reduced_cost - duals[index] + duals[count + index];
            lower_bound -= larger(0.0, -reduced_cost);
        }
        for (&node, slack) in self.system.inequalities.iter().zip(&gaps[2 * count..]) {
            self.row_residuals[node as usize] -= slack;
        }

        let cost =
            in_lanes([&self.costs, &gaps[..count]], |[cost, value]| cost * value, |a, b| a + b);
        let miss = in_lanes(
            [&self.row_residuals, &self.limits],
            |[lack, limit]| lack.abs() / (1.0 + limit.abs()),
            larger,
        );
        Progress {
            error: larger((cost - lower_bound).abs() / (1.0 + cost.abs()), miss),
            lower_bound,
        }
    }

    fn iterate(&mut self, [direction, trial]: &mut [Point; 2], targets: &mut [f64]) {
        self.factorise();
        let pairs = targets.len() as f64;
        let mean =
            in_lanes([&self.point.gaps, &self.point.duals], |[gap, dual]| gap * dual, |a, b| a + b)
                / pairs;

        // The predictor aims every product at zero. How far it gets says how much centring is needed.
        targets.fill(0.0);
        let step = self.direction(targets, direction);
        let reached = in_lanes(
            [&self.point.gaps, &self.point.duals, &direction.gaps, &direction.duals],
            |[gap, dual, gap_change, dual_change]| {
                (gap + step.primal * gap_change) * (dual + step.dual * dual_change)
            },
            |a, b| a + b,
        );
        let centre = mean * (reached / pairs / mean).powi(3);
        for ((target, gap_change), dual_change) in
            targets.iter_mut().zip(&direction.gaps).zip(&direction.duals)
        {
            *target = centre - gap_change * dual_change;
        }
        let mut step = self.direction(targets, direction);

        for _ in 0..MOST_CORRECTORS {
            if step.primal.min(step.dual) >= LONG_ENOUGH {
                break;
            }
            self.aim_at_centre(direction, step, centre, targets);
            let longer = self.direction(targets, trial);
            if longer.primal + longer.dual
                < step.primal + step.dual + LEAST_GAIN * WANTED_LENGTHENING
            {
                break;
            }
            std::mem::swap(direction, trial);
            step = longer;
        }
        self.advance(direction, step);
    }

    fn factorise(&mut self) {
        let (Point { gaps, duals, .. }, count) = (&self.point, self.costs.len());
        self.inverse_gaps.iter_mut().zip(gaps).for_each(|(inverse, gap)| *inverse = gap.recip());
        let stiffness = |from: usize| {
            duals[from..]
                .iter()
                .zip(&self.inverse_gaps[from..])
                .map(|(dual, inverse)| dual * inverse)
        };
        for ((weight, lower), upper) in
            self.weights.iter_mut().zip(stiffness(0)).zip(stiffness(count))
        {
            *weight = (lower + upper + VARIABLE_DAMPING).recip();
        }
        self.slack_weights
            .iter_mut()
            .zip(stiffness(2 * count))
            .for_each(|(weight, own)| *weight = own.recip());
        self.system.factorise(&self.weights, &self.slack_weights);
    }

    /// Newton's direction towards a point at which each pair's product is its target, and the longest step
    /// along it, up to a whole one.
    fn direction(&self, targets: &[f64], direction: &mut Point) -> Step {
        let (count, point) = (self.costs.len(), &self.point);
        // Each dual changes by this, less its stiffness times the change in its gap.
        for (((change, target), inverse), dual) in
            direction.duals.iter_mut().zip(targets).zip(&self.inverse_gaps).zip(&point.duals)
        {
            *change = target * inverse - dual;
        }
        let (of_lower, rest) = direction.duals.split_at(count);
        let (of_upper, of_slacks) = rest.split_at(count);
        let (values, rest) = direction.gaps.split_at_mut(count);
        let (rooms, slacks) = rest.split_at_mut(count);

        for (((value, lack), lower), upper) in
            values.iter_mut().zip(&self.cost_residuals).zip(of_lower).zip(of_upper)
        {
            *value = lack - lower + upper;
        }
        direction.row_duals.copy_from_slice(&self.row_residuals);
        let inequalities =
            || self.system.inequalities.iter().zip(&self.slack_weights).zip(of_slacks);
        for ((&node, weight), own) in inequalities() {
            direction.row_duals[node as usize] -= weight * own;
        }
        self.system.solve(&self.weights, values, &mut direction.row_duals);
        rooms.iter_mut().zip(&*values).for_each(|(room, value)| *room = -value);
        for (slack, ((&node, weight), own)) in slacks.iter_mut().zip(inequalities()) {
            *slack = weight * (own + direction.row_duals[node as usize]);
        }

        for (((change, gap_change), inverse), dual) in direction
            .duals
            .iter_mut()
            .zip(&direction.gaps)
            .zip(&self.inverse_gaps)
            .zip(&point.duals)
        {
            *change -= dual * inverse * gap_change;
        }
        let primal = in_lanes(
            [&direction.gaps, &self.inverse_gaps],
            |[change, inverse]| -change * inverse,
            larger,
        );
        let dual =
            in_lanes([&direction.duals, &point.duals], |[change, dual]| -change / dual, larger);
        Step { primal: (STEP_SHARE / primal).min(1.0), dual: (STEP_SHARE / dual).min(1.0) }
    }

    /// Moves the targets of the pairs whose products a longer step would take far from the centre.
    fn aim_at_centre(&self, direction: &Point, step: Step, centre: f64, targets: &mut [f64]) {
        let [primal, dual] =
            [step.primal, step.dual].map(|share| (share + WANTED_LENGTHENING).min(1.0));
        let (least, most) = (centre / CENTRAL_FACTOR, centre * CENTRAL_FACTOR);
        let gaps =
            self.point.gaps.iter().zip(&direction.gaps).map(|(own, change)| own + primal * change);
        let duals =
            self.point.duals.iter().zip(&direction.duals).map(|(own, change)| own + dual * change);
        for ((target, gap), dual) in targets.iter_mut().zip(gaps).zip(duals) {
            let product = gap * dual;
            *target += larger(0.0, least - product) + larger(-most, -larger(0.0, product - most));
        }
    }

    fn advance(&mut self, direction: &Point, step: Step) {
        let Point { gaps, duals, row_duals } = &mut self.point;
        for (values, changes, share) in [
            (&mut *gaps, &direction.gaps, step.primal),
            (&mut *duals, &direction.duals, step.dual),
            (&mut *row_duals, &direction.row_duals, step.dual),
        ] {
            values.iter_mut().zip(changes).for_each(|(value, change)| *value += share * change);
        }
        // An inequality's price is its pair's dual. Rounding must not part them, or change its sign.
        for (&node, dual) in self.system.inequalities.iter().zip(&duals[2 * self.costs.len()..]) {
            row_duals[node as usize] = -dual;
        }
    }

    fn answer(&self, problem: &Problem) -> Answer {
        let (Point { gaps, duals, row_duals }, count) = (&self.point, self.costs.len());
        let (mut values, mut bound_duals) = (vec![0.0; count], vec![[0.0; 2]; count]);
        for (column, &variable) in self.system.variables.iter().enumerate() {
            values[variable as usize] = gaps[column].min(1.0);
            bound_duals[variable as usize] = [duals[column], duals[count + column]];
        }
        let rows = &self.system.nodes[..problem.rows.len()];
        let row_duals = rows.iter().map(|&node| row_duals[node as usize]).collect();
        Answer { values, row_duals, bound_duals, engine: Engine::Interior }
    }
}
