//! Solving a [`Program`]: the whole of it, a part again, and the choice among its optima.

use super::planes::{PlaneSums, Planes};
use super::program::{Part, Program, Sum};
use super::scaled::Scaled;
use crate::lp::{Engine, Failure};
use crate::plant::Interval;

#[derive(Clone)]
pub(super) struct Solution {
    values: Vec<f64>,
    /// For each variable, whether every optimum has it at this value.
    pinned: Vec<bool>,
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

/// What is wanted of an optimum: the least of a sum, and of multiples of some variables' squares.
#[derive(Default)]
pub(super) struct Preference {
    pub sum: Sum,
    pub squares: Vec<(usize, f64)>,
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

    fn binds(&self, row: usize) -> bool {
        self.duals[row].is_some_and(|dual| dual.is_binding)
    }
}

/// The one variable of a sum that these bounds leave free, if there is just one: its index, its factor,
/// and the value of the rest.
fn lone_variable(sum: &Sum, bounds: &[(f64, f64)]) -> Option<(usize, f64, f64)> {
    let (mut lone, mut rest) = (None, sum.constant);
    for &(variable, factor) in &sum.terms {
        match bounds[variable] {
            (least, most) if most <= least => rest += factor * least,
            _ if lone.is_some() => return None,
            _ => lone = Some((variable, factor)),
        }
    }
    lone.map(|(variable, factor)| (variable, factor, rest))
}

/// If an inequality has only one free variable, makes it a bound on that, which still allows its value.
fn make_bound(sum: &Sum, bounds: &mut [(f64, f64)], values: &[f64]) {
    if let Some((variable, factor, rest)) = lone_variable(sum, bounds) {
        let (least, most) = &mut bounds[variable];
        if factor > 0.0 {
            *most = most.min(f64::max(-rest / factor, values[variable]));
        } else if factor < 0.0 {
            *least = least.max(f64::min(-rest / factor, values[variable]));
        }
    }
}

impl Program {
    /// An interior-point solver ends in the middle of the set of optima. There each constraint has
    /// either slack or a dual value, so the larger of the two tells whether it binds.
    pub fn solve(&self) -> Result<Solution, Failure> {
        let mut scaled = Scaled::new(&self.bounds, &self.objective, &[]);
        self.rows.iter().enumerate().try_for_each(|(index, row)| scaled.add_row(index, row))?;
        let Scaled { problem, cost_scale, .. } = &scaled;
        let answer = problem.solve(self.engine)?;

        let gap = match answer.engine {
            Engine::Interior => {
                problem.cost_of(&answer.values) - problem.lower_bound(&answer.row_duals)
            }
            Engine::Reference => 0.0,
        };
        let is_pinned = |column: u32| {
            let share = answer.values[column as usize];
            let [of_least, of_most] = answer.bound_duals[column as usize];
            of_least > share || of_most > 1.0 - share
        };
        let mut solution = Solution {
            values: scaled.values(&answer.values),
            pinned: scaled.columns.iter().map(|column| column.is_none_or(is_pinned)).collect(),
            duals: vec![None; self.rows.len()],
            gap: gap.max(0.0) * cost_scale,
            engine: answer.engine,
        };
        for (&(index, scale), dual) in scaled.rows.iter().zip(&answer.row_duals) {
            let slack = -solution.value(&self.rows[index].sum) / scale;
            solution.duals[index] =
                Some(Dual { price: -dual * cost_scale / scale, is_binding: -dual > slack });
        }
        Ok(solution)
    }

    /// Solves it again after some bounds have been narrowed, with the variables of all but some steps left
    /// as they were. The prices remain those of the first solution.
    pub fn solve_again(&self, first: &Solution, is_open: &[bool]) -> Result<Solution, Failure> {
        let mut bounds = self.bounds.clone();
        let mut pinned = first.pinned.clone();
        for (variable, part) in self.parts.iter().enumerate() {
            match *part {
                Part::Step(step) if !is_open[step] => {
                    bounds[variable] = (first.values[variable], first.values[variable])
                }
                _ => pinned[variable] = true,
            }
        }
        // Each of the other steps holds up its month's peak.
        for row in self.rows.iter().filter(|row| !row.is_equality) {
            make_bound(&row.sum, &mut bounds, &first.values);
        }

        let mut scaled = Scaled::new(&bounds, &self.objective, &[]);
        self.rows.iter().enumerate().try_for_each(|(index, row)| scaled.add_row(index, row))?;
        let values = scaled.values(&scaled.problem.solve(self.engine)?.values);
        Ok(Solution { values, pinned, duals: first.duals.clone(), ..*first })
    }

    /// Of all the optima, the one that is most preferred. The set of optima is far smaller than the
    /// program, and a solution is in the middle of it, so this takes a fraction of the time.
    pub fn preferred(
        &self,
        solution: &Solution,
        preference: &Preference,
    ) -> Result<Solution, Failure> {
        let values = &solution.values;
        let held = |variable: usize| (values[variable], values[variable]);
        let bound = |variable: usize| {
            if solution.pinned[variable] { held(variable) } else { self.bounds[variable] }
        };
        let mut bounds: Vec<(f64, f64)> = (0..values.len()).map(bound).collect();
        let is_equality = |row: usize| self.rows[row].is_equality || solution.binds(row);
        // Rows that were redundant in the whole program are so here.
        let rows = || (0..self.rows.len()).filter(|&row| solution.duals[row].is_some());
        for row in rows()
            .filter(|&row| is_equality(row))
            .chain(rows().rev().filter(|&row| is_equality(row)))
        {
            if let Some((variable, ..)) = lone_variable(&self.rows[row].sum, &bounds) {
                bounds[variable] = held(variable);
            }
        }
        rows()
            .filter(|&row| !is_equality(row))
            .for_each(|row| make_bound(&self.rows[row].sum, &mut bounds, values));

        let mut scaled = Scaled::new(&bounds, &preference.sum, &preference.squares);
        scaled.start_at(values);
        rows().for_each(|row| {
            scaled.add_row_through_start(row, &self.rows[row].sum, is_equality(row))
        });
        let values = scaled.values(&scaled.problem.solve_roughly()?.values);
        Ok(Solution {
            values,
            pinned: solution.pinned.clone(),
            duals: solution.duals.clone(),
            ..*solution
        })
    }

    /// What a solution's prices prove of each month. `months` has the steps' months, and `count` is their number.
    pub fn planes(&self, solution: &Solution, months: &[usize], count: usize) -> Planes {
        let owner = |part: Part| match part {
            Part::Step(step) => months[step],
            Part::Month(month) => month,
            Part::Whole => count,
        };
        let mut sums = PlaneSums::new(count, self.bounds.len());
        sums.add_constant(count, self.objective.constant);
        for &(variable, cost) in &self.objective.terms {
            sums.add_term(owner(self.parts[variable]), variable, cost);
        }
        for (index, row) in self.rows.iter().enumerate() {
            let Some(price) = solution.price(index) else { continue };
            let price = if row.is_equality { price } else { price.max(0.0) };
            sums.add_constant(owner(row.part), price * row.sum.constant);
            for &(variable, factor) in &row.sum.terms {
                sums.add_term(owner(row.part), variable, price * factor);
            }
        }
        sums.finish(|variable| Interval::new(self.bounds[variable].0, self.bounds[variable].1))
    }
}
