//! Solving a [`Program`] with Clarabel, through good_lp.
//!
//! Each variable is scaled to run from 0 to 1 and each row to a largest factor of 1, so that a
//! station of any size is solved to the same relative accuracy.

use good_lp::constraint::ConstraintReference;
use good_lp::solvers::clarabel::ClarabelProblem;
use good_lp::{
    DualValues, Expression, ProblemVariables, Solution as _, SolutionWithDual, SolverModel,
    Variable, clarabel, constraint, variable,
};

use super::program::{Program, Row, Sum};

/// The settings of one attempt to solve.
struct Attempt {
    /// The duality gap to aim for, and the widest that is accepted if progress stalls.
    gap: f64,
    widest_gap: f64,
    /// Whether Clarabel rescales the program, on top of the scaling that is done here.
    equilibrates: bool,
}

/// These are tried in turn until one succeeds, from the most accurate to the most forgiving.
const ATTEMPTS: [Attempt; 3] = [
    Attempt { gap: 1e-11, widest_gap: 1e-8, equilibrates: false },
    Attempt { gap: 1e-9, widest_gap: 1e-7, equilibrates: true },
    Attempt { gap: 1e-8, widest_gap: 1e-6, equilibrates: true },
];

/// Rows are never asked to hold more closely than this, which is near the limit that rounding sets.
const TIGHTEST_FEASIBILITY: f64 = 1e-10;

/// A row that fails by this share of its range is beyond any rounding.
const IMPOSSIBLE: f64 = 1e-6;

pub(super) struct Solution {
    values: Vec<f64>,
    /// For each variable, the bound at which every optimum has it, if there is one.
    pinned: Vec<Option<f64>>,
    /// For each row, unless it was redundant and so was left out.
    duals: Vec<Option<Dual>>,
}

#[derive(Clone, Copy)]
struct Dual {
    /// The cost of one unit more in the row's sum.
    price: f64,
    /// Whether the row holds with equality at every optimum.
    is_binding: bool,
}

/// A row as it was given to the solver.
struct ScaledRow {
    index: usize,
    /// What the row was divided by.
    scale: f64,
    constraint: ConstraintReference,
}

impl Solution {
    pub fn value(&self, sum: &Sum) -> f64 {
        let terms = sum.terms.iter().map(|&(variable, factor)| factor * self.values[variable]);
        sum.constant + terms.sum::<f64>()
    }

    /// The row's shadow price.
    pub fn price(&self, row: usize) -> Option<f64> {
        self.duals[row].map(|dual| dual.price)
    }
}

/// A scaled sum divided by `scale`, in the solver's variables.
fn expression(sum: &Sum, scale: f64, variables: &[Option<Variable>]) -> Expression {
    let mut expression = Expression::from(sum.constant / scale);
    for &(index, factor) in &sum.terms {
        if let Some(variable) = variables[index] {
            expression.add_mul(factor / scale, variable);
        }
    }
    expression
}

impl Attempt {
    fn configure(&self, model: &mut ClarabelProblem) {
        model
            .settings()
            .tol_gap_abs(self.gap)
            .tol_gap_rel(self.gap)
            .tol_feas(self.gap.max(TIGHTEST_FEASIBILITY))
            .reduced_tol_gap_abs(self.widest_gap)
            .reduced_tol_gap_rel(self.widest_gap)
            .reduced_tol_feas(self.widest_gap)
            .equilibrate_enable(self.equilibrates);
    }
}

impl Program {
    /// The error is the solver's reason for the last attempt's failure.
    pub fn solve(&self) -> Result<Solution, String> {
        if self.has_impossible_row() {
            return Err("a row cannot hold within the variables' bounds".to_owned());
        }
        let mut failure = String::new();
        for attempt in &ATTEMPTS {
            match self.solve_with(attempt) {
                Ok(solution) => return Ok(solution),
                Err(cause) => failure = cause,
            }
        }
        Err(failure)
    }

    /// Whether some row fails by more than rounding, whatever its variables are.
    fn has_impossible_row(&self) -> bool {
        self.rows.iter().filter(|row| !row.is_equality).any(|row| {
            let (least, most) = self.range(&row.sum);
            least > IMPOSSIBLE * (1.0 + most - least + row.sum.constant.abs())
        })
    }

    fn solve_with(&self, attempt: &Attempt) -> Result<Solution, String> {
        // A variable whose bounds meet is a constant, which the solver never sees.
        let mut unknowns = ProblemVariables::new();
        let variables: Vec<Option<Variable>> = self
            .bounds
            .iter()
            .map(|(least, most)| (most > least).then(|| unknowns.add(variable())))
            .collect();
        let mut solution = Solution {
            values: self.bounds.iter().map(|&(least, _)| least).collect(),
            pinned: vec![None; self.bounds.len()],
            duals: vec![None; self.rows.len()],
        };
        if unknowns.is_empty() {
            return Ok(solution);
        }

        let objective = Sum { constant: 0.0, ..self.scaled(&self.objective) };
        let total_cost: f64 = objective.terms.iter().map(|(_, factor)| factor.abs()).sum();
        let mean_cost = total_cost / unknowns.len() as f64;
        let cost_scale = if mean_cost > 0.0 { mean_cost } else { 1.0 };
        let mut model =
            unknowns.minimise(expression(&objective, cost_scale, &variables)).using(clarabel);
        attempt.configure(&mut model);

        let mut add_bounds = |x: Variable| {
            let lower = model.add_constraint(constraint!(x >= 0));
            let upper = model.add_constraint(constraint!(x <= 1));
            [lower, upper]
        };
        let bounds: Vec<_> = variables.iter().map(|x| x.map(&mut add_bounds)).collect();
        let rows = self.add_rows(&mut model, &variables);

        let mut answer = model.solve().map_err(|error| error.to_string())?;
        let scaled: Vec<f64> =
            variables.iter().map(|x| x.map_or(0.0, |x| answer.value(x))).collect();
        let duals = answer.compute_dual();

        // An interior-point solver ends in the middle of the set of optima. There each constraint has
        // either slack or a dual value, so the larger of the two tells whether it binds.
        for (index, constraints) in bounds.into_iter().enumerate() {
            let (least, most) = self.bounds[index];
            let x = scaled[index];
            solution.values[index] = least + (most - least) * x.clamp(0.0, 1.0);

            let Some([lower, upper]) = constraints else { continue };
            if duals.dual(lower).abs() > x {
                solution.pinned[index] = Some(least);
            } else if duals.dual(upper).abs() > 1.0 - x {
                solution.pinned[index] = Some(most);
            }
        }
        for ScaledRow { index, scale, constraint } in rows {
            let dual = -duals.dual(constraint);
            let slack = -solution.value(&self.rows[index].sum) / scale;
            solution.duals[index] =
                Some(Dual { price: dual * cost_scale / scale, is_binding: dual > slack });
        }
        Ok(solution)
    }

    /// Gives the solver each row that has a variable in it and could be violated.
    fn add_rows(
        &self,
        model: &mut ClarabelProblem,
        variables: &[Option<Variable>],
    ) -> Vec<ScaledRow> {
        let mut rows = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            let sum = self.scaled(&row.sum);
            let scale = sum.terms.iter().map(|(_, factor)| factor.abs()).fold(0.0, f64::max);
            if scale > 0.0 && (row.is_equality || self.most(&row.sum) > 0.0) {
                let sum = expression(&sum, scale, variables);
                let constraint = if row.is_equality { sum.eq(0.0) } else { sum.leq(0.0) };
                rows.push(ScaledRow { index, scale, constraint: model.add_constraint(constraint) });
            }
        }
        rows
    }

    /// A sum in the scaled variables. Each appears once, and fixed ones join the constant.
    fn scaled(&self, sum: &Sum) -> Sum {
        let mut terms = sum.terms.clone();
        terms.sort_by_key(|&(variable, _)| variable);

        let mut scaled = Sum::from(sum.constant);
        for repeats in terms.chunk_by(|(a, _), (b, _)| a == b) {
            let (variable, _) = repeats[0];
            let factor: f64 = repeats.iter().map(|(_, factor)| factor).sum();
            let (least, most) = self.bounds[variable];
            scaled.constant += factor * least;
            if factor != 0.0 && most > least {
                scaled.terms.push((variable, factor * (most - least)));
            }
        }
        scaled
    }

    /// The set of all optima, as a program with no objective.
    pub fn optimal_face(&self, solution: &Solution) -> Self {
        let bounds = self
            .bounds
            .iter()
            .zip(&solution.pinned)
            .map(|(&bounds, pinned)| pinned.map_or(bounds, |at| (at, at)));
        let rows = self.rows.iter().zip(&solution.duals).map(|(row, dual)| Row {
            sum: row.sum.clone(),
            is_equality: row.is_equality || dual.is_some_and(|dual| dual.is_binding),
        });
        Self { bounds: bounds.collect(), rows: rows.collect(), objective: Sum::default() }
    }
}
