//! Solving a [`Program`].
//!
//! Each variable is scaled to run from 0 to 1 and each row to a largest factor of 1, so that a
//! station of any size is solved to the same relative accuracy.

use super::program::{Program, Row, Sum};
use crate::lp::{Answer, Engine, Failure, Problem};

/// A row that fails by this share of its range is beyond any rounding.
const IMPOSSIBLE: f64 = 1e-6;

pub(super) struct Solution {
    values: Vec<f64>,
    /// For each variable, the bound at which every optimum has it, if there is one.
    pinned: Vec<Option<f64>>,
    /// For each row, unless it was redundant and so was left out.
    duals: Vec<Option<Dual>>,
    /// The most by which the objective may be above the optimum.
    pub gap: f64,
    pub engine: Engine,
}

#[derive(Clone, Copy)]
struct Dual {
    /// The cost of one unit more in the row's sum.
    price: f64,
    /// Whether the row holds with equality at every optimum.
    is_binding: bool,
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

/// A program as the solvers take it.
struct Scaled<'a> {
    program: &'a Program,
    problem: Problem,
    /// The problem's variable for each of the program's. One whose bounds meet is a constant, and has none.
    columns: Vec<Option<u32>>,
    /// For each of the problem's rows, the program's, and what that was divided by.
    rows: Vec<(usize, f64)>,
    cost_scale: f64,
}

impl<'a> Scaled<'a> {
    /// It has each row that has a variable in it and could be violated.
    fn of(program: &'a Program) -> Result<Self, Failure> {
        let mut count = 0;
        let column = |&(least, most): &(f64, f64)| {
            count += u32::from(most > least);
            (most > least).then(|| count - 1)
        };
        let columns = program.bounds.iter().map(column).collect();
        let mut scaled = Self {
            program,
            problem: Problem::default(),
            columns,
            rows: Vec::new(),
            cost_scale: 1.0,
        };

        let (mut terms, mut costs) = (Vec::new(), vec![0.0; count as usize]);
        scaled.terms_of(&program.objective, &mut terms);
        let mean_cost = terms.iter().map(|(_, cost)| cost.abs()).sum::<f64>() / f64::from(count);
        scaled.cost_scale = if mean_cost > 0.0 { mean_cost } else { 1.0 };
        terms.iter().for_each(|&(column, cost)| costs[column as usize] = cost / scaled.cost_scale);
        scaled.problem.costs = costs;

        for (index, row) in program.rows.iter().enumerate() {
            let (least, most) = program.range(&row.sum);
            if !row.is_equality
                && least > IMPOSSIBLE * (1.0 + most - least + row.sum.constant.abs())
            {
                return Err(Failure::Infeasible);
            }
            let constant = scaled.terms_of(&row.sum, &mut terms);
            let scale = terms.iter().map(|(_, factor)| factor.abs()).fold(0.0, f64::max);
            if scale > 0.0 && (row.is_equality || most > 0.0) {
                let terms = terms.iter().map(|&(column, factor)| (column, factor / scale));
                scaled.problem.add_row(terms, -constant / scale, row.is_equality);
                scaled.rows.push((index, scale));
            }
        }
        Ok(scaled)
    }

    /// Writes a sum in the scaled variables, each of them once, and returns its constant.
    fn terms_of(&self, sum: &Sum, terms: &mut Vec<(u32, f64)>) -> f64 {
        let mut constant = sum.constant;
        terms.clear();
        for &(variable, factor) in &sum.terms {
            let (least, most) = self.program.bounds[variable];
            constant += factor * least;
            terms.extend(self.columns[variable].map(|column| (column, factor * (most - least))));
        }
        terms.sort_by_key(|&(column, _)| column);
        terms.dedup_by(|(column, factor), (earlier, total)| {
            *total += if column == earlier { *factor } else { 0.0 };
            column == earlier
        });
        terms.retain(|&(_, factor)| factor != 0.0);
        constant
    }

    /// An interior-point solver ends in the middle of the set of optima. There each constraint has
    /// either slack or a dual value, so the larger of the two tells whether it binds.
    fn solution(&self, answer: &Answer) -> Solution {
        let (program, problem) = (self.program, &self.problem);
        let gap = match answer.engine {
            Engine::Interior => {
                problem.cost_of(&answer.values) - problem.lower_bound(&answer.row_duals)
            }
            Engine::Reference => 0.0,
        };
        let mut solution = Solution {
            values: program.bounds.iter().map(|&(least, _)| least).collect(),
            pinned: vec![None; program.bounds.len()],
            duals: vec![None; program.rows.len()],
            gap: gap.max(0.0) * self.cost_scale,
            engine: answer.engine,
        };
        for (index, column) in self.columns.iter().enumerate() {
            let Some(column) = column.map(|column| column as usize) else { continue };
            let ((least, most), share) = (program.bounds[index], answer.values[column]);
            let [of_least, of_most] = answer.bound_duals[column];
            solution.values[index] = least + (most - least) * share;
            solution.pinned[index] =
                (of_least > share).then_some(least).or((of_most > 1.0 - share).then_some(most));
        }
        for (&(index, scale), dual) in self.rows.iter().zip(&answer.row_duals) {
            let slack = -solution.value(&program.rows[index].sum) / scale;
            solution.duals[index] =
                Some(Dual { price: -dual * self.cost_scale / scale, is_binding: -dual > slack });
        }
        solution
    }
}

impl Program {
    pub fn solve(&self) -> Result<Solution, Failure> {
        let scaled = Scaled::of(self)?;
        Ok(scaled.solution(&scaled.problem.solve(self.engine)?))
    }

    /// The answer may miss its rows by a little, and must be checked.
    pub fn solve_roughly(&self) -> Result<Solution, Failure> {
        let scaled = Scaled::of(self)?;
        Ok(scaled.solution(&scaled.problem.solve_roughly(self.engine)?))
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
        Self { bounds: bounds.collect(), rows: rows.collect(), ..Self::new(self.engine) }
    }
}
