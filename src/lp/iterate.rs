//! One iteration of the interior-point method: Mehrotra's predictor and corrector, with Gondzio's
//! further correctors.
//!
//! Each bound and each inequality is a pair of a gap and a dual, both above zero. The method drives their
//! products to zero together, while it closes what the rows and the reduced costs still lack. A direction
//! is kept as shares of the gaps and the products, which spares most divisions.

use super::lanes::{larger, maxima, sums, update};
use super::newton::{System, VARIABLE_DAMPING};
use super::{Answer, Engine, Problem};

/// The share of the way to the nearest bound that a step goes.
const STEP_SHARE: f64 = 0.99;
/// The corrector aims at no more than this share of the mean product, however short the predictor was.
/// What stops the predictor along a chain is most often a few steps, and the rest need no centring.
const MOST_CENTRING: f64 = 0.25;
const MOST_CORRECTORS: usize = 2;
/// A corrector aims for a step that is this much longer, and is kept if it gains this share of that.
const WANTED_LENGTHENING: f64 = 0.25;
const LEAST_GAIN: f64 = 0.1;
/// No corrector is tried once the primal and dual steps are both this long.
const LONG_ENOUGH: f64 = 0.4;
/// A corrector pulls each product to within this factor of the target.
const CENTRAL_FACTOR: f64 = 5.0;
/// A start that is given keeps this far from its bounds, and each of its pairs has this product.
const LEAST_STARTING_GAP: f64 = 0.02;
const STARTING_PRODUCT: f64 = 0.1;

pub(super) struct Iterate {
    system: System,
    /// By column. A linear program has no curvatures.
    costs: Vec<f64>,
    curvatures: Vec<f64>,
    /// By node.
    limits: Vec<f64>,
    row_duals: Vec<f64>,
    /// The pairs: each column's lower bound, then each one's upper bound, and then each inequality.
    /// So the first gaps are the variables' values.
    gaps: Vec<f64>,
    duals: Vec<f64>,
    inverse_gaps: Vec<f64>,
    /// By column, the cost's slope less what the rows pay; and by node, what the rows lack.
    reduced_costs: Vec<f64>,
    row_residuals: Vec<f64>,
    weights: Vec<f64>,
    slack_weights: Vec<f64>,
    /// The direction that is taken, and room for another.
    directions: [Direction; 2],
}

#[derive(Clone, Default)]
struct Direction {
    /// For each pair, the product that is aimed at, as a share of the present one.
    aims: Vec<f64>,
    /// For each pair, the change in its gap as a share of that. Its dual changes by [`dual_growth`].
    growths: Vec<f64>,
    row_duals: Vec<f64>,
}

/// The shares of a direction that the gaps and the duals can go.
#[derive(Clone, Copy)]
struct Step {
    primal: f64,
    dual: f64,
}

pub(super) struct Progress {
    /// The cost's distance from its bound, as a share of the cost; and the worst row's miss.
    pub gap: f64,
    pub miss: f64,
    pub lower_bound: f64,
}

/// To first order, the shares by which a gap and its dual grow add up to that of their product.
#[inline(always)]
fn dual_growth(aim: f64, growth: f64) -> f64 {
    aim - 1.0 - growth
}

impl Iterate {
    /// At the problem's own start, or else in the middle of the bounds with duals that balance the costs.
    pub fn starting(problem: &Problem, system: System) -> Self {
        let by_column = |values: &[f64]| -> Vec<f64> {
            system.variables.iter().filter_map(|&own| values.get(own as usize).copied()).collect()
        };
        let (costs, start) = (by_column(&problem.costs), by_column(&problem.start));
        let mut limits = vec![0.0; system.nodes.len()];
        for (row, &node) in problem.rows.iter().zip(&system.nodes) {
            limits[node as usize] = row.limit;
        }

        let (least_gap, product) =
            if start.is_empty() { (0.5, 0.5) } else { (LEAST_STARTING_GAP, STARTING_PRODUCT) };
        let value = |column: usize| {
            start.get(column).map_or(0.5, |own| own.clamp(least_gap, 1.0 - least_gap))
        };
        let mut gaps: Vec<f64> = (0..costs.len()).map(value).collect();
        let mut row_residuals = limits.clone();
        system.each_column(|index, column| column.add_to(&mut row_residuals, -gaps[index]));
        gaps.extend((0..costs.len()).map(|column| 1.0 - value(column)));
        let slacks = system.inequalities.iter().map(|&node| row_residuals[node as usize]);
        gaps.extend(slacks.map(|slack| slack.max(least_gap)));

        let mut duals: Vec<f64> = gaps.iter().map(|gap| product / gap).collect();
        for (column, cost) in costs.iter().enumerate() {
            duals[if *cost > 0.0 { column } else { costs.len() + column }] += cost.abs();
        }
        let direction =
            Direction { aims: gaps.clone(), growths: gaps.clone(), row_duals: limits.clone() };
        let mut iterate = Self {
            curvatures: by_column(&problem.curvatures),
            row_duals: vec![0.0; limits.len()],
            inverse_gaps: gaps.clone(),
            reduced_costs: costs.clone(),
            weights: costs.clone(),
            slack_weights: vec![0.0; system.inequalities.len()],
            directions: [direction, Direction::default()],
            system,
            costs,
            limits,
            gaps,
            duals,
            row_residuals,
        };
        iterate.price_inequalities();
        iterate
    }

    /// An inequality's price is its pair's dual. Rounding must not part them, or change its sign.
    fn price_inequalities(&mut self) {
        for (&node, dual) in
            self.system.inequalities.iter().zip(&self.duals[2 * self.costs.len()..])
        {
            self.row_duals[node as usize] = -dual;
        }
    }

    /// Works out the residuals, and how far the point is from an optimum.
    pub fn measure(&mut self) -> Progress {
        let Self { system, costs, gaps, row_duals, reduced_costs, row_residuals, .. } = self;
        let (values, slacks) = (&gaps[..costs.len()], &gaps[2 * costs.len()..]);
        row_residuals.copy_from_slice(&self.limits);
        system.each_column(
            #[inline(always)]
            |index, column| {
                column.add_to(row_residuals, -values[index]);
                reduced_costs[index] = costs[index] - column.dot(row_duals);
            },
        );
        for (&node, slack) in system.inequalities.iter().zip(slacks) {
            row_residuals[node as usize] -= slack;
        }

        // A curved cost is nowhere below its tangent, so the tangent's bound holds for it too.
        let mut curved_cost = 0.0;
        if !self.curvatures.is_empty() {
            update(reduced_costs, [&self.curvatures, values], |own, [curvature, value]| {
                own + curvature * value
            });
            [curved_cost] = sums([&self.curvatures, values], |[curvature, value]| {
                [0.5 * curvature * value * value]
            });
        }
        let [of_rows] = sums([&self.limits, row_duals], |[limit, dual]| [limit * dual]);
        let [linear_cost, gain] = sums([costs, values, reduced_costs], |[cost, value, reduced]| {
            [cost * value, larger(0.0, -reduced)]
        });
        let (cost, lower_bound) = (linear_cost + curved_cost, of_rows - gain - curved_cost);
        let [miss] = maxima([row_residuals, &self.limits], |[lack, limit]| {
            [lack.abs() / (1.0 + limit.abs())]
        });
        Progress { gap: (cost - lower_bound).abs() / (1.0 + cost.abs()), miss, lower_bound }
    }

    /// Takes one step. The point must have been measured.
    pub fn improve(&mut self) {
        self.factorise();
        let [mut direction, mut trial] = std::mem::take(&mut self.directions);

        // The predictor aims every product at zero. How far it gets says how much centring is needed.
        direction.aims.fill(0.0);
        let step = self.complete(&mut direction);
        let [now, reached] =
            sums([&self.gaps, &self.duals, &direction.growths], |[gap, dual, growth]| {
                let change =
                    (1.0 + step.primal * growth) * (1.0 + step.dual * dual_growth(0.0, growth));
                [gap * dual, gap * dual * change]
            });
        let centre = now / self.gaps.len() as f64 * (reached / now).powi(3).min(MOST_CENTRING);
        update(
            &mut direction.aims,
            [&self.inverse_gaps, &self.duals, &direction.growths],
            |_, [inverse, dual, growth]| {
                centre * inverse / dual - growth * dual_growth(0.0, growth)
            },
        );
        let mut step = self.complete(&mut direction);

        for _ in 0..MOST_CORRECTORS {
            if step.primal.min(step.dual) >= LONG_ENOUGH {
                break;
            }
            if trial.aims.is_empty() {
                trial = direction.clone();
            }
            self.aim_at_centre(&direction, step, centre, &mut trial.aims);
            let longer = self.complete(&mut trial);
            if longer.primal + longer.dual
                < step.primal + step.dual + LEAST_GAIN * WANTED_LENGTHENING
            {
                break;
            }
            std::mem::swap(&mut direction, &mut trial);
            step = longer;
        }
        self.advance(&direction, step);
        self.directions = [direction, trial];
    }

    fn factorise(&mut self) {
        let (count, duals) = (self.costs.len(), &self.duals);
        update(&mut self.inverse_gaps, [&self.gaps], |_, [gap]| gap.recip());
        let bounds = [duals, &self.inverse_gaps[..], &duals[count..], &self.inverse_gaps[count..]];
        update(&mut self.weights, bounds, |_, [of_lower, to_lower, of_upper, to_upper]| {
            (of_lower * to_lower + of_upper * to_upper + VARIABLE_DAMPING).recip()
        });
        if !self.curvatures.is_empty() {
            update(&mut self.weights, [&self.curvatures], |own, [curvature]| {
                own / (1.0 + own * curvature)
            });
        }
        update(
            &mut self.slack_weights,
            [&self.gaps[2 * count..], &duals[2 * count..]],
            |_, [gap, dual]| gap / dual,
        );
        self.system.factorise(&self.weights, &self.slack_weights);
    }

    /// Works out Newton's direction towards its aims, and gives the longest step along it, up to a whole one.
    fn complete(&self, direction: &mut Direction) -> Step {
        let Direction { aims, growths, row_duals } = direction;
        let (count, duals) = (self.costs.len(), &self.duals);
        let (of_lower, rest) = growths.split_at_mut(count);
        let (of_upper, of_slacks) = rest.split_at_mut(count);

        let pulls = [&self.reduced_costs[..], aims, duals, &aims[count..], &duals[count..]];
        update(of_lower, pulls, |_, [reduced, lower_aim, lower, upper_aim, upper]| {
            reduced - lower_aim * lower + upper_aim * upper
        });
        row_duals.copy_from_slice(&self.row_residuals);
        let inequalities = || self.system.inequalities.iter().zip(&aims[2 * count..]);
        for ((&node, aim), slack) in inequalities().zip(&self.gaps[2 * count..]) {
            row_duals[node as usize] -= (aim - 1.0) * slack;
        }
        self.system.solve(&self.weights, of_lower, row_duals);

        update(of_upper, [of_lower, &self.inverse_gaps[count..]], |_, [change, inverse]| {
            -change * inverse
        });
        update(of_lower, [&self.inverse_gaps], |change, [inverse]| change * inverse);
        for ((growth, (&node, aim)), dual) in
            of_slacks.iter_mut().zip(inequalities()).zip(&duals[2 * count..])
        {
            *growth = aim - 1.0 + row_duals[node as usize] / dual;
        }

        let falls = maxima([aims, growths], |[aim, growth]| [-growth, -dual_growth(aim, growth)]);
        let [primal, dual] = falls.map(|fall| (STEP_SHARE / fall).min(1.0));
        Step { primal, dual }
    }

    /// A direction's aims, moved for the pairs whose products a longer step would take far from the centre.
    fn aim_at_centre(&self, direction: &Direction, step: Step, centre: f64, aims: &mut [f64]) {
        let [primal_share, dual_share] =
            [step.primal, step.dual].map(|share| (share + WANTED_LENGTHENING).min(1.0));
        let (least, most) = (centre / CENTRAL_FACTOR, centre * CENTRAL_FACTOR);
        let pairs = [&self.gaps[..], &self.duals, &direction.aims, &direction.growths];
        update(aims, pairs, |_, [gap, dual, aim, growth]| {
            let change =
                (1.0 + primal_share * growth) * (1.0 + dual_share * dual_growth(aim, growth));
            let reached = gap * dual * change;
            let pull = larger(0.0, least - reached) + larger(-most, -larger(0.0, reached - most));
            aim + pull / (gap * dual)
        });
    }

    fn advance(&mut self, Direction { aims, growths, row_duals }: &Direction, step: Step) {
        update(&mut self.gaps, [growths], |gap, [growth]| gap + gap * step.primal * growth);
        update(&mut self.duals, [aims, growths], |dual, [aim, growth]| {
            dual + dual * step.dual * dual_growth(aim, growth)
        });
        update(&mut self.row_duals, [row_duals], |dual, [change]| dual + step.dual * change);
        self.price_inequalities();
    }

    pub fn answer(&self, problem: &Problem) -> Answer {
        let count = self.costs.len();
        let (mut values, mut bound_duals) = (vec![0.0; count], vec![[0.0; 2]; count]);
        for (column, &variable) in self.system.variables.iter().enumerate() {
            values[variable as usize] = self.gaps[column].min(1.0);
            bound_duals[variable as usize] = [self.duals[column], self.duals[count + column]];
        }
        let rows = &self.system.nodes[..problem.rows.len()];
        let row_duals = rows.iter().map(|&node| self.row_duals[node as usize]).collect();
        Answer { values, row_duals, bound_duals, engine: Engine::Interior }
    }
}
