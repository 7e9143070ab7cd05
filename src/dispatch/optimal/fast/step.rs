//! What one step offers, and quantities that are linear in it.

use std::ops::{Add, Mul, Sub};

/// The price of an export that is not allowed: dear enough that it is left before all else.
pub(super) const FORBIDDEN: f64 = -1e9;

/// Hydrogen is in kg/h, and power in kW.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// The building's load less all that could be generated, and how much of that may be curtailed.
    pub load_kw: f64,
    pub spare_kw: f64,
    /// What the fuel cell can burn with a use for the heat.
    pub heating: f64,
    pub buy: f64,
    pub sell: f64,
    /// Which of the problem's sets of capacities it has.
    pub fitness: usize,
}

/// The most that each device can do, in kg/h.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Capacities {
    pub reformer: f64,
    pub electrolyser: f64,
    pub fuel_cell: f64,
    pub compressor: f64,
}

/// A limit on the grid draw, and what each kWh beyond it costs on top of its price.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cap {
    pub kw: f64,
    pub penalty: f64,
}

/// Where a kW more comes from, which is also its place in [`Setting::prices`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Power {
    Export,
    Generation,
    Import,
    BeyondCap,
}

/// A step under a cap: the amounts that a [`Form`] is of, and the prices of power.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub amounts: [f64; 4],
    pub prices: [f64; 4],
    /// Settings of one kind have curves that are made in the same way.
    pub kind: usize,
}

impl Setting {
    #[inline]
    pub fn new(step: &Step, cap: Cap) -> Self {
        Self {
            amounts: [step.load_kw, cap.kw, step.heating, step.spare_kw],
            prices: [step.sell, 0.0, step.buy, step.buy + cap.penalty],
            kind: 4 * step.fitness
                + 2 * usize::from(step.sell == FORBIDDEN)
                + usize::from(step.sell < 0.0 && step.spare_kw > 0.0),
        }
    }

    pub fn may_curtail(&self) -> bool {
        self.kind % 2 == 1
    }
}

/// A constant plus multiples of four amounts, or of four prices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Form {
    pub factors: [f64; 4],
    pub constant: f64,
}

impl Form {
    pub const LOAD: Self = Self::of(0);
    pub const CAP: Self = Self::of(1);
    pub const HEATING: Self = Self::of(2);
    pub const SPARE: Self = Self::of(3);

    pub const fn of(place: usize) -> Self {
        let mut factors = [0.0; 4];
        factors[place] = 1.0;
        Self { factors, constant: 0.0 }
    }

    #[inline]
    pub fn at(&self, values: &[f64; 4]) -> f64 {
        let [a, b, c, d]: [f64; 4] =
            std::array::from_fn(|place| self.factors[place] * values[place]);
        (a + c) + (b + d) + self.constant
    }

    /// The sum of the sizes of its terms.
    pub fn size_at(&self, values: &[f64; 4]) -> f64 {
        self.factors.iter().zip(values).map(|(factor, value)| (factor * value).abs()).sum::<f64>()
            + self.constant.abs()
    }
}

impl From<f64> for Form {
    fn from(constant: f64) -> Self {
        Self { factors: [0.0; 4], constant }
    }
}

/// Terms that cancel leave exactly nothing.
impl Add for Form {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |a: f64, b: f64| if (a + b).abs() <= 1e-13 * a.abs() { 0.0 } else { a + b };
        Self {
            factors: std::array::from_fn(|place| sum(self.factors[place], other.factors[place])),
            constant: sum(self.constant, other.constant),
        }
    }
}

impl Sub for Form {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Form {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        Self { factors: self.factors.map(|factor| factor * times), constant: self.constant * times }
    }
}
