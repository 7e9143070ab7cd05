//! A linear program whose variables all have bounds, so that the range of any sum is known.

use std::ops::{Add, AddAssign, Mul, Sub};

/// A constant plus multiples of variables.
#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

/// `sum ≤ 0`, or `sum = 0`.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub sum: Sum,
    pub is_equality: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub bounds: Vec<(f64, f64)>,
    pub rows: Vec<Row>,
    /// To be made least.
    pub objective: Sum,
}

impl Program {
    pub fn variable(&mut self, least: f64, most: f64) -> Sum {
        if most <= least {
            return least.into();
        }
        self.bounds.push((least, most));
        Sum { constant: 0.0, terms: vec![(self.bounds.len() - 1, 1.0)] }
    }

    /// The least and the most that the variables' bounds allow.
    pub fn range(&self, sum: &Sum) -> (f64, f64) {
        sum.terms.iter().fold((sum.constant, sum.constant), |(least, most), &(variable, factor)| {
            let (a, b) = (factor * self.bounds[variable].0, factor * self.bounds[variable].1);
            (least + a.min(b), most + a.max(b))
        })
    }

    /// Requires `small ≤ large`, unless the bounds already see to it.
    pub fn at_most(&mut self, small: &Sum, large: &Sum) {
        let sum = small.clone() - large;
        if self.range(&sum).1 > 0.0 {
            self.rows.push(Row { sum, is_equality: false });
        }
    }

    /// Requires `sum = 0`, and returns the row's number.
    pub fn zero(&mut self, sum: Sum) -> usize {
        self.rows.push(Row { sum, is_equality: true });
        self.rows.len() - 1
    }

    /// One variable that stands for a long sum.
    pub fn name(&mut self, sum: &Sum) -> Sum {
        let (least, most) = self.range(sum);
        if sum.terms.len() <= 1 {
            return sum.clone();
        }
        // Bounds that cannot bind leave the sum's own rows to decide.
        let margin = 0.01 * (most - least);
        let variable = self.variable(least - margin, most + margin);
        self.zero(sum.clone() - &variable);
        variable
    }

    /// At least the greatest of the sums; equal to it wherever being greater has a cost.
    pub fn greatest(&mut self, sums: &[Sum]) -> Sum {
        let floor = sums.iter().map(|sum| self.range(sum).0).fold(f64::MIN, f64::max);
        let contenders: Vec<&Sum> = sums.iter().filter(|sum| self.range(sum).1 > floor).collect();
        match contenders[..] {
            [only] if self.range(only).0 >= floor => only.clone(),
            _ => {
                let ceiling = contenders.iter().map(|sum| self.range(sum).1).fold(floor, f64::max);
                let variable = self.variable(floor, ceiling + 0.01 * (ceiling - floor));
                contenders.into_iter().for_each(|sum| self.at_most(sum, &variable));
                variable
            }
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
        self += other.clone();
        self
    }
}

impl Sub<&Sum> for Sum {
    type Output = Sum;

    fn sub(mut self, other: &Sum) -> Sum {
        self += other * -1.0;
        self
    }
}

impl Mul<f64> for &Sum {
    type Output = Sum;

    fn mul(self, factor: f64) -> Sum {
        let terms = self
            .terms
            .iter()
            .filter(|_| factor != 0.0)
            .map(|&(variable, own)| (variable, own * factor));
        Sum { constant: self.constant * factor, terms: terms.collect() }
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
