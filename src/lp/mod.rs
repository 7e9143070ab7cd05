//! Linear programs whose variables all run from 0 to 1, and two ways to solve them. Nothing here knows
//! what a program stands for.
//!
//! | Module | Job |
//! |---|---|
//! | [`interior`] | An interior-point method whose work is in proportion to the length of a chain of steps |
//! | [`iterate`], [`lanes`] | One of its iterations, and the loops that those are made of |
//! | [`newton`] | The linear system of an iteration |
//! | [`ordering`], [`factor`], [`lists`] | That system's order of elimination, and its sparse factors |
//! | [`reference`] | Clarabel, which is slower, and is both the check on that method and its fallback |

mod factor;
mod interior;
mod iterate;
mod lanes;
mod lists;
mod newton;
mod ordering;
mod reference;
#[cfg(test)]
mod tests;

use std::ops::Range;

/// Minimise `costs · x` for `x` from 0 to 1, subject to the rows. It is solved best if each row's
/// largest factor, and the mean size of the costs, are about 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub costs: Vec<f64>,
    /// If there are any, each variable also costs half of this times its square. Only
    /// [`Self::solve_roughly`] counts them.
    pub curvatures: Vec<f64>,
    /// A point to start from, if one is known that is well within the rows.
    pub start: Vec<f64>,
    rows: Vec<Row>,
    /// Each is a variable and its factor. No row has a variable twice.
    terms: Vec<(u32, f64)>,
}

#[derive(Clone, Debug)]
struct Row {
    terms: Range<usize>,
    /// The sum of the terms equals this, or is at most this.
    limit: f64,
    is_equality: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Engine {
    #[default]
    Interior,
    Reference,
}

/// A point in the middle of the set of optima.
#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub values: Vec<f64>,
    /// For each row, the rise in the least cost for one unit more in its limit.
    pub row_duals: Vec<f64>,
    /// For each variable, the prices of its lower bound and of its upper one. Neither is negative.
    pub bound_duals: Vec<[f64; 2]>,
    /// The engine that found it.
    pub engine: Engine,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Failure {
    /// It is proven that no point meets all the rows.
    Infeasible,
    /// The solver gave up, for this reason.
    Unsolved(String),
}

impl Problem {
    pub fn add_row(
        &mut self,
        terms: impl Iterator<Item = (u32, f64)>,
        limit: f64,
        is_equality: bool,
    ) {
        let start = self.terms.len();
        self.terms.extend(terms);
        self.rows.push(Row { terms: start..self.terms.len(), limit, is_equality });
    }

    fn terms_of(&self, row: &Row) -> &[(u32, f64)] {
        &self.terms[row.terms.clone()]
    }

    /// What the interior-point method gives up on passes to the reference.
    pub fn solve(&self, engine: Engine) -> Result<Answer, Failure> {
        match engine {
            _ if self.costs.is_empty() => {
                let row_duals = vec![0.0; self.rows.len()];
                Ok(Answer { values: Vec::new(), row_duals, bound_duals: Vec::new(), engine })
            }
            Engine::Reference => reference::solve(self),
            Engine::Interior => interior::solve(self).or_else(|failure| match failure {
                Failure::Infeasible => Err(failure),
                Failure::Unsolved(_) => reference::solve(self),
            }),
        }
    }

    /// For a caller that can do with a point near the optimum, or with none, so there is no fallback.
    pub fn solve_roughly(&self) -> Result<Answer, Failure> {
        if self.costs.is_empty() {
            self.solve(Engine::Interior)
        } else {
            interior::solve_roughly(self)
        }
    }

    pub fn cost_of(&self, values: &[f64]) -> f64 {
        self.costs.iter().zip(values).map(|(cost, value)| cost * value).sum()
    }

    /// A cost that no feasible point is below. Since every variable has bounds, any prices of the rows
    /// prove one, and the best prices prove the optimum.
    pub fn lower_bound(&self, row_duals: &[f64]) -> f64 {
        let (mut reduced_costs, mut bound) = (self.costs.clone(), 0.0);
        for (row, &dual) in self.rows.iter().zip(row_duals) {
            let dual = if row.is_equality { dual } else { dual.min(0.0) };
            bound += dual * row.limit;
            for &(variable, factor) in self.terms_of(row) {
                reduced_costs[variable as usize] -= dual * factor;
            }
        }
        bound + reduced_costs.iter().map(|cost| cost.min(0.0)).sum::<f64>()
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Infeasible => out.write_str("its rows cannot all hold"),
            Self::Unsolved(reason) => out.write_str(reason),
        }
    }
}
