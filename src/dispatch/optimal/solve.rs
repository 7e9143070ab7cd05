//! Solving a [`Program`] with Clarabel, through good_lp.
//!
//! Each variable is scaled to run from 0 to 1 and each row to a largest factor of 1, so that a
//! station of any size is solved to the same relative accuracy.

use good_lp::{
    DualValues, Expression, ProblemVariables, Solution as _, SolutionWithDual, SolverModel,
    Variable, clarabel, constraint, variable,
};

use super::program::{Program, Row, Sum};

/// The duality gaps to try for, tightest first, each with the widest that may be settled for.
const GAPS: [(f64, f64); 3] = [(1e-11, 1e-8), (1e-9, 1e-7), (1e-8, 1e-6)];

pub(super) struct Solution {
    values: Vec<f64>,
    /// For each variable, the bound at which every optimum has it, if there is one.
    pinned: Vec<Option<f64>>,
    /// For each row that the solver saw, the cost of a unit more in its sum, and whether every
    /// optimum has it tight.
    duals: Vec<Option<(f64, bool)>>,
}

impl Solution {
    pub fn value(&self, sum: &Sum) -> f64 {
        sum.constant
            + sum
                .terms
                .iter()
                .map(|&(variable, factor)| factor * self.values[variable])
                .sum::<f64>()
    }

    pub fn price(&self, row: usize) -> Option<f64> {
        self.duals[row].map(|dual| dual.0)
    }
}

impl Program {
    /// A sum in the scaled variables, each once, without those that are fixed.
    fn scaled(&self, sum: &Sum) -> Sum {
        let mut scaled = Sum::from(sum.constant);
        let mut terms = sum.terms.clone();
        terms.sort_by_key(|term| term.0);
        for same in terms.chunk_by(|a, b| a.0 == b.0) {
            let (variable, factor) = (same[0].0, same.iter().map(|term| term.1).sum::<f64>());
            let (least, most) = self.bounds[variable];
            scaled.constant += factor * least;
            if factor != 0.0 && most > least {
                scaled.terms.push((variable, factor * (most - least)));
            }
        }
        scaled
    }

    pub fn solve(&self) -> Result<Solution, String> {
        let mut attempts =
            GAPS.iter().enumerate().map(|(attempt, &gaps)| self.solve_to(gaps, attempt > 0));
        let mut last = Err(String::new());
        while last.is_err()
            && let Some(result) = attempts.next()
        {
            last = result;
        }
        last
    }

    fn solve_to(
        &self,
        (gap, widest_gap): (f64, f64),
        equilibrate: bool,
    ) -> Result<Solution, String> {
        let mut unknowns = ProblemVariables::new();
        let free: Vec<Option<Variable>> = self
            .bounds
            .iter()
            .map(|(least, most)| (most > least).then(|| unknowns.add(variable())))
            .collect();
        let mut solution = Solution {
            values: self.bounds.iter().map(|bounds| bounds.0).collect(),
            pinned: vec![None; self.bounds.len()],
            duals: vec![None; self.rows.len()],
        };
        if unknowns.is_empty() {
            return Ok(solution);
        }
        let expression = |sum: &Sum, size: f64| {
            let mut expression = Expression::from(sum.constant / size);
            sum.terms
                .iter()
                .filter_map(|&(index, factor)| Some((free[index]?, factor)))
                .for_each(|(x, factor)| expression.add_mul(factor / size, x));
            expression
        };
        let objective = Sum { constant: 0.0, ..self.scaled(&self.objective) };
        let cost_size = Some(
            objective.terms.iter().map(|term| term.1.abs()).sum::<f64>() / unknowns.len() as f64,
        )
        .filter(|&size| size > 0.0)
        .unwrap_or(1.0);
        let mut model = unknowns.minimise(expression(&objective, cost_size)).using(clarabel);
        model
            .settings()
            .tol_gap_abs(gap)
            .tol_gap_rel(gap)
            .tol_feas(gap.max(1e-10))
            .equilibrate_enable(equilibrate);
        model
            .settings()
            .reduced_tol_gap_abs(widest_gap)
            .reduced_tol_gap_rel(widest_gap)
            .reduced_tol_feas(widest_gap);
        let bounds: Vec<_> = free
            .iter()
            .map(|x| {
                x.map(|x| {
                    [
                        model.add_constraint(constraint!(x >= 0)),
                        model.add_constraint(constraint!(x <= 1)),
                    ]
                })
            })
            .collect();
        let mut rows = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            let sum = self.scaled(&row.sum);
            let size = sum.terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
            if size > 0.0 && (row.is_equality || self.range(&row.sum).1 > 0.0) {
                let sum = expression(&sum, size);
                rows.push((
                    index,
                    size,
                    model.add_constraint(if row.is_equality { sum.eq(0.0) } else { sum.leq(0.0) }),
                ));
            }
        }
        let mut answer = model.solve().map_err(|error| error.to_string())?;
        let scaled: Vec<f64> = free.iter().map(|x| x.map_or(0.0, |x| answer.value(x))).collect();
        let duals = answer.compute_dual();
        // An interior-point solver ends amid the optima, where a limit has either slack or a price.
        for (index, ends) in bounds.into_iter().enumerate() {
            let ((least, most), x) = (self.bounds[index], scaled[index]);
            solution.values[index] = least + (most - least) * x.clamp(0.0, 1.0);
            let [low, high] = ends.map_or([0.0; 2], |ends| ends.map(|end| duals.dual(end).abs()));
            solution.pinned[index] = [(low > x, least), (high > 1.0 - x, most)]
                .into_iter()
                .find(|end| end.0)
                .map(|end| end.1);
        }
        for (index, size, reference) in rows {
            let (dual, slack) =
                (-duals.dual(reference), -solution.value(&self.rows[index].sum) / size);
            solution.duals[index] = Some((dual * cost_size / size, dual > slack));
        }
        Ok(solution)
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
            is_equality: row.is_equality || dual.is_some_and(|dual| dual.1),
        });
        Self { bounds: bounds.collect(), rows: rows.collect(), objective: Sum::default() }
    }
}
