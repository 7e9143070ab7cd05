//! A [`Program`] as the solvers take it.
//!
//! Each variable is scaled to run from 0 to 1 and each row to a largest factor of 1, so that a
//! station of any size is solved to the same relative accuracy.

use super::program::{Row, Sum};
use crate::lp::{Failure, Problem};

/// A row that fails by this share of its range is beyond any rounding.
const IMPOSSIBLE: f64 = 1e-6;

pub(super) struct Scaled<'a> {
    pub bounds: &'a [(f64, f64)],
    pub problem: Problem,
    /// The problem's variable for each of the program's. One whose bounds meet is a constant, and has none.
    pub columns: Vec<Option<u32>>,
    /// For each of the problem's rows, the program's, and what that was divided by.
    pub rows: Vec<(usize, f64)>,
    pub cost_scale: f64,
    /// The terms of the sum that was last scaled.
    terms: Vec<(u32, f64)>,
}

impl<'a> Scaled<'a> {
    /// With no rows yet. The cost is a sum, and for some variables a multiple of their squares.
    pub fn new(bounds: &'a [(f64, f64)], cost: &Sum, squares: &[(usize, f64)]) -> Self {
        let mut count = 0;
        let column = |&(least, most): &(f64, f64)| {
            count += u32::from(most > least);
            (most > least).then(|| count - 1)
        };
        let columns: Vec<Option<u32>> = bounds.iter().map(column).collect();

        let mut costs = vec![0.0; count as usize];
        let mut curvatures = vec![0.0; if squares.is_empty() { 0 } else { costs.len() }];
        let free = |&(variable, factor): &(usize, f64)| {
            Some((columns[variable]? as usize, bounds[variable], factor))
        };
        for (column, (least, most), factor) in cost.terms.iter().filter_map(free) {
            costs[column] += factor * (most - least);
        }
        for (column, (least, most), factor) in squares.iter().filter_map(free) {
            costs[column] += 2.0 * factor * least * (most - least);
            curvatures[column] += 2.0 * factor * (most - least).powi(2);
        }
        let mean =
            costs.iter().chain(&curvatures).map(|cost| cost.abs()).sum::<f64>() / f64::from(count);
        let cost_scale = if mean > 0.0 { mean } else { 1.0 };
        costs.iter_mut().chain(&mut curvatures).for_each(|cost| *cost /= cost_scale);

        let mut problem = Problem::default();
        (problem.costs, problem.curvatures) = (costs, curvatures);
        Self { bounds, problem, columns, rows: Vec::new(), cost_scale, terms: Vec::new() }
    }

    /// Adds a row, unless it has no variable or cannot be violated.
    pub fn add_row(&mut self, index: usize, row: &Row) -> Result<(), Failure> {
        let constant = self.scale(&row.sum);
        let (least, most) = self.range(constant);
        // The size of what was added up, of which rounding leaves a share.
        let size = || {
            let terms =
                row.sum.terms.iter().map(|&(variable, factor)| factor * self.bounds[variable].0);
            1.0 + most - least + row.sum.constant.abs() + terms.map(f64::abs).sum::<f64>()
        };
        let miss = if row.is_equality { least.max(-most) } else { least };
        if miss > 0.0 && miss > IMPOSSIBLE * size() {
            return Err(Failure::Infeasible);
        }
        if row.is_equality || most > 0.0 {
            self.push(index, -constant, row.is_equality);
        }
        Ok(())
    }

    /// The same, but moved by as little as it takes to hold at the problem's start.
    pub fn add_row_through_start(&mut self, index: usize, sum: &Sum, is_equality: bool) {
        let constant = self.scale(sum);
        let terms =
            self.terms.iter().map(|&(column, factor)| factor * self.problem.start[column as usize]);
        let at_start: f64 = terms.sum();
        if is_equality {
            self.push(index, at_start, true);
        } else if self.range(constant).1 > 0.0 {
            self.push(index, at_start.max(-constant), false);
        }
    }

    /// Has the solver start from these values of the program's variables.
    pub fn start_at(&mut self, values: &[f64]) {
        let free = self.bounds.iter().zip(values).filter(|((least, most), _)| most > least);
        self.problem.start =
            free.map(|((least, most), value)| (value - least) / (most - least)).collect();
    }

    /// The value of each of the program's variables, given the problem's.
    pub fn values(&self, shares: &[f64]) -> Vec<f64> {
        let value = |(&(least, most), column): (&(f64, f64), &Option<u32>)| {
            column.map_or(least, |column| least + (most - least) * shares[column as usize])
        };
        self.bounds.iter().zip(&self.columns).map(value).collect()
    }

    fn range(&self, constant: f64) -> (f64, f64) {
        let widen = |(least, most): (f64, f64), &(_, factor): &(u32, f64)| {
            if factor < 0.0 { (least + factor, most) } else { (least, most + factor) }
        };
        self.terms.iter().fold((constant, constant), widen)
    }

    fn push(&mut self, index: usize, limit: f64, is_equality: bool) {
        let scale = self.terms.iter().map(|(_, factor)| factor.abs()).fold(0.0, f64::max);
        if scale > 0.0 {
            let terms = self.terms.iter().map(|&(column, factor)| (column, factor / scale));
            self.problem.add_row(terms, limit / scale, is_equality);
            self.rows.push((index, scale));
        }
    }

    /// Writes a sum in the scaled variables, each of them once, and returns its constant.
    fn scale(&mut self, sum: &Sum) -> f64 {
        let (mut constant, terms) = (sum.constant, &mut self.terms);
        terms.clear();
        for &(variable, factor) in &sum.terms {
            let (least, most) = self.bounds[variable];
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
}
