//! The data of one time step, and formulas that are linear in those data.

use std::ops::{Add, Mul, Sub};

use super::moves::Rates;

/// The price of an export that is not allowed. It is so costly that ending such an export comes
/// before every other move.
pub(super) const FORBIDDEN: f64 = -1e9;

/// The relative error that a few floating-point operations may leave. Anything smaller is zero.
pub(super) const ROUNDING: f64 = 1e-13;

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// The building's load, less all that could be generated.
    pub load_kw: f64,
    /// How much of that generation may be curtailed.
    pub curtailable_kw: f64,
    /// What the fuel cell can burn with a use for the heat.
    pub heating_kg_per_h: f64,
    pub buy_per_kwh: f64,
    pub sell_per_kwh: f64,
    pub kind: Kind,
}

/// What is the same over many steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mode {
    pub capacities: Capacities,
    pub rates: Rates,
    /// The most that may be exported. It is infinite where there is no limit.
    pub export_kw: f64,
}

impl Step {
    /// `is_export_limited` says whether the step's mode has a limit.
    #[inline]
    pub fn set_prices(&mut self, buy_per_kwh: f64, sell_per_kwh: f64, is_export_limited: bool) {
        let may_curtail = (sell_per_kwh < 0.0 || is_export_limited) && self.curtailable_kw > 0.0;
        let flags = Kind::FORBIDS_EXPORT * usize::from(sell_per_kwh == FORBIDDEN)
            + Kind::MAY_CURTAIL * usize::from(may_curtail);
        (self.buy_per_kwh, self.sell_per_kwh) = (buy_per_kwh, sell_per_kwh);
        self.kind = Kind(Kind::of_mode(self.kind.mode()).0 + flags);
    }
}

/// The most that each device can do, in kg/h.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Capacities {
    pub reformer: f64,
    pub electrolyser: f64,
    pub delivery: f64,
    pub fuel_cell: f64,
    pub compressor: f64,
}

/// A limit on the grid draw, and what each kWh beyond it costs on top of its price.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cap {
    pub kw: f64,
    pub penalty_per_kwh: f64,
}

/// Where one more kW comes from. It indexes [`CappedStep::prices`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PowerSource {
    /// Exporting less.
    Export,
    /// Curtailing less.
    Generation,
    Import,
    BeyondCap,
    /// Exporting less, beyond the limit. Its price is always [`FORBIDDEN`].
    BeyondExportLimit,
}

/// A quantity of the step that a [`Formula`] may depend on. It indexes [`CappedStep::amounts`].
#[derive(Clone, Copy, Debug)]
pub(super) enum Amount {
    Load,
    Cap,
    Heating,
    Curtailable,
}

/// A step under a cap: all that its cost curve depends on.
///
/// The amounts and the prices are arrays so that a [`Formula`] is one dot product.
#[derive(Clone, Copy, Debug)]
pub(super) struct CappedStep {
    pub amounts: [f64; 4],
    pub prices: [f64; 4],
    pub kind: Kind,
}

impl CappedStep {
    #[inline]
    pub fn new(step: &Step, cap: Cap) -> Self {
        let beyond_cap_per_kwh = step.buy_per_kwh + cap.penalty_per_kwh;
        Self {
            amounts: [step.load_kw, cap.kw, step.heating_kg_per_h, step.curtailable_kw],
            prices: [step.sell_per_kwh, 0.0, step.buy_per_kwh, beyond_cap_per_kwh],
            kind: step.kind,
        }
    }

    #[inline]
    pub fn price(&self, source: PowerSource) -> f64 {
        self.prices.get(source as usize).copied().unwrap_or(FORBIDDEN)
    }
}

/// What steps must have in common to share the formulas of a curve: the mode, whether
/// exports are forbidden, and whether curtailing can pay.
///
/// The three are packed into one integer, because the innermost loop compares them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Kind(usize);

impl Kind {
    const MAY_CURTAIL: usize = 1;
    const FORBIDS_EXPORT: usize = 2;
    const PER_MODE: usize = 4;

    pub const fn of_mode(index: usize) -> Self {
        Self(Self::PER_MODE * index)
    }

    /// Its index among the problem's modes.
    #[inline]
    pub fn mode(self) -> usize {
        self.0 / Self::PER_MODE
    }

    pub fn forbids_export(self) -> bool {
        self.0 & Self::FORBIDS_EXPORT != 0
    }

    pub fn may_curtail(self) -> bool {
        self.0 & Self::MAY_CURTAIL != 0
    }
}

/// A constant plus multiples of a step's four amounts, or of its four prices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Formula {
    pub factors: [f64; 4],
    pub constant: f64,
}

impl Formula {
    pub const ZERO: Self = Self { factors: [0.0; 4], constant: 0.0 };
    pub const LOAD: Self = Self::variable(Amount::Load as usize);
    pub const CAP: Self = Self::variable(Amount::Cap as usize);
    pub const HEATING: Self = Self::variable(Amount::Heating as usize);
    pub const CURTAILABLE: Self = Self::variable(Amount::Curtailable as usize);

    pub const fn price(source: PowerSource) -> Self {
        match source {
            PowerSource::BeyondExportLimit => Self { constant: FORBIDDEN, ..Self::ZERO },
            _ => Self::variable(source as usize),
        }
    }

    const fn variable(index: usize) -> Self {
        let mut factors = [0.0; 4];
        factors[index] = 1.0;
        Self { factors, constant: 0.0 }
    }

    pub fn is_constant(&self) -> bool {
        self.factors == [0.0; 4]
    }

    #[inline]
    pub fn at(&self, values: &[f64; 4]) -> f64 {
        let [a, b, c, d]: [f64; 4] =
            std::array::from_fn(|index| self.factors[index] * values[index]);
        // In this order the sum compiles to two-lane vector instructions.
        (a + c) + (b + d) + self.constant
    }

    /// The sum of the magnitudes of its terms, to which its rounding error is proportional.
    pub fn magnitude_at(&self, values: &[f64; 4]) -> f64 {
        self.factors.iter().zip(values).map(|(factor, value)| (factor * value).abs()).sum::<f64>()
            + self.constant.abs()
    }
}

impl From<f64> for Formula {
    fn from(constant: f64) -> Self {
        Self { constant, ..Self::ZERO }
    }
}

/// Terms that cancel to within rounding give exactly zero, so that formulas can be compared.
impl Add for Formula {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |a: f64, b: f64| if (a + b).abs() <= ROUNDING * a.abs() { 0.0 } else { a + b };
        Self {
            factors: std::array::from_fn(|index| sum(self.factors[index], other.factors[index])),
            constant: sum(self.constant, other.constant),
        }
    }
}

impl Sub for Formula {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Formula {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        Self { factors: self.factors.map(|factor| factor * times), constant: self.constant * times }
    }
}
