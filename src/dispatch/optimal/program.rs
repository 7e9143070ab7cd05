//! A linear program whose variables all have bounds, so that the range of any sum is known.

use std::ops::{Add, AddAssign, Mul, Sub};

use serde::Serialize;

use crate::lp::Engine;

/// A variable that stands for other sums has bounds wider than their range, by this share of it. The
/// bounds then never bind, so the shadow prices fall on the rows.
const BOUND_MARGIN: f64 = 0.01;

/// A linear expression: a constant plus multiples of variables.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Sum {
    pub constant: f64,
    /// Each is a variable's index and its factor. A variable may appear more than once.
    pub terms: Vec<(usize, f64)>,
}

/// What a variable or a row belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Part {
    Step(usize),
    /// A billing month, by its index.
    Month(usize),
    #[default]
    Whole,
}

/// A constraint: `sum ≤ 0`, or `sum = 0`.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Row {
    pub sum: Sum,
    pub is_equality: bool,
    #[serde(skip)]
    pub part: Part,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Program {
    /// The least and the most that each variable may be.
    pub bounds: Vec<(f64, f64)>,
    pub rows: Vec<Row>,
    /// The cost to minimise.
    pub objective: Sum,
    /// Each variable's part, and the part that new variables and rows are given.
    #[serde(skip)]
    pub parts: Vec<Part>,
    #[serde(skip)]
    pub part: Part,
    /// What is to solve it.
    #[serde(skip)]
    pub engine: Engine,
}

impl Program {
    pub fn new(engine: Engine) -> Self {
        Self { engine, ..Self::default() }
    }

    /// A new variable, or a constant if the bounds leave it no room.
    pub fn variable(&mut self, least: f64, most: f64) -> Sum {
        if most <= least {
            return least.into();
        }
        self.bounds.push((least, most));
        self.parts.push(self.part);
        Sum { constant: 0.0, terms: vec![(self.bounds.len() - 1, 1.0)] }
    }

    /// The least and the most that the variables' bounds allow.
    pub fn range(&self, sum: &Sum) -> (f64, f64) {
        let mut least = sum.constant;
        let mut most = sum.constant;
        for &(variable, factor) in &sum.terms {
            let (lower, upper) = self.bounds[variable];
            least += f64::min(factor * lower, factor * upper);
            most += f64::max(factor * lower, factor * upper);
        }
        (least, most)
    }

    pub fn least(&self, sum: &Sum) -> f64 {
        self.range(sum).0
    }

    pub fn most(&self, sum: &Sum) -> f64 {
        self.range(sum).1
    }

    /// Requires `small ≤ large`, unless the bounds already ensure it.
    pub fn at_most(&mut self, small: &Sum, large: &Sum) {
        if self.most(small) > self.least(large) {
            let mut sum = Sum::with_room(small.terms.len() + large.terms.len());
            sum.add_times(small, 1.0);
            sum.add_times(large, -1.0);
            self.rows.push(Row { sum, is_equality: false, part: self.part });
        }
    }

    /// Requires `sum = 0`, and returns the row's number.
    pub fn zero(&mut self, sum: Sum) -> usize {
        self.rows.push(Row { sum, is_equality: true, part: self.part });
        self.rows.len() - 1
    }

    /// One variable that equals a long sum, so that the rows which use it stay sparse.
    pub fn name(&mut self, sum: &Sum) -> Sum {
        if sum.terms.len() <= 1 {
            return sum.clone();
        }
        let (least, most) = self.range(sum);
        let margin = BOUND_MARGIN * (most - least);
        let variable = self.variable(least - margin, most + margin);
        self.zero(sum.clone() - &variable);
        variable
    }

    /// The absolute value of a sum, wherever a higher value has a cost.
    pub fn magnitude(&mut self, sum: Sum) -> Sum {
        match self.range(&sum) {
            (least, _) if least >= 0.0 => sum,
            (_, most) if most <= 0.0 => &sum * -1.0,
            _ => self.greatest(&[&sum * -1.0, sum]),
        }
    }

    /// The maximum of some sums, in epigraph form: the result is at least each of them, and equals
    /// the greatest wherever a higher value has a cost.
    pub fn greatest(&mut self, sums: &[Sum]) -> Sum {
        // A sum that can never exceed another's least value needs no row.
        let floor = sums.iter().map(|sum| self.least(sum)).fold(f64::MIN, f64::max);
        let contenders: Vec<&Sum> = sums.iter().filter(|sum| self.most(sum) > floor).collect();
        if let [only] = contenders[..]
            && self.least(only) >= floor
        {
            return only.clone();
        }

        let ceiling = contenders.iter().map(|sum| self.most(sum)).fold(floor, f64::max);
        let variable = self.variable(floor, ceiling + BOUND_MARGIN * (ceiling - floor));
        for sum in contenders {
            self.at_most(sum, &variable);
        }
        variable
    }

    /// The same, but always as a new variable, so that the sums appear only in rows of the present part.
    pub fn named_greatest(&mut self, sums: &[Sum]) -> Sum {
        let floor = sums.iter().map(|sum| self.least(sum)).fold(f64::MIN, f64::max);
        let ceiling = sums.iter().map(|sum| self.most(sum)).fold(floor, f64::max);
        let margin = BOUND_MARGIN * (1.0 + ceiling - floor);
        let variable = self.variable(floor - margin, ceiling + margin);
        for sum in sums {
            self.at_most(sum, &variable);
        }
        variable
    }
}

impl Sum {
    pub fn with_room(terms: usize) -> Self {
        Self { constant: 0.0, terms: Vec::with_capacity(terms) }
    }

    /// Adds a multiple of another sum, without making that first.
    #[inline]
    pub fn add_times(&mut self, other: &Self, factor: f64) {
        if factor != 0.0 {
            self.constant += other.constant * factor;
            self.terms.extend(other.terms.iter().map(|&(variable, own)| (variable, own * factor)));
        }
    }
}

impl From<f64> for Sum {
    fn from(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }
}

impl AddAssign<Sum> for Sum {
    fn add_assign(&mut self, other: Sum) {
        self.constant += other.constant;
        self.terms.extend(other.terms);
    }
}

impl Add<&Sum> for Sum {
    type Output = Sum;

    fn add(mut self, other: &Sum) -> Sum {
        self.constant += other.constant;
        self.terms.extend(&other.terms);
        self
    }
}

impl Sub<&Sum> for Sum {
    type Output = Sum;

    fn sub(mut self, other: &Sum) -> Sum {
        self.constant -= other.constant;
        self.terms.extend(other.terms.iter().map(|&(variable, factor)| (variable, -factor)));
        self
    }
}

impl Mul<f64> for &Sum {
    type Output = Sum;

    fn mul(self, factor: f64) -> Sum {
        let mut product = Sum::with_room(self.terms.len());
        product.add_times(self, factor);
        product
    }
}

impl std::iter::Sum for Sum {
    fn sum<I: Iterator<Item = Self>>(sums: I) -> Self {
        sums.fold(Self::default(), |mut total, sum| {
            total += sum;
            total
        })
    }
}
