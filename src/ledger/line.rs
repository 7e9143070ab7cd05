//! One line of the ledger.

use std::ops::Range;
use std::sync::Arc;

use enum_map::Enum;
use serde::Serialize;

use crate::finance::Group;
use crate::plant::Device;

/// A cost that follows the schedule. Income has a negative price.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Line {
    /// What the results call it. Lines of one name are shown as their sum.
    pub name: String,
    pub quantity: Quantity,
    /// In dollars of the project's first year.
    pub price: Price,
    /// How its price escalates. A line of [`Group::Credit`] is not taxed, and all others are.
    pub group: Group,
    pub years: Years,
    /// The part of the operating cost that it is, if it is in that.
    pub part: Option<OperatingPart>,
    /// Whether dispatch weighs it. A price on emissions or a credit may be counted and not weighed.
    pub steers: bool,
    /// Whether it is paid as it runs. A stack's wear is not: the cash flow has each new stack instead.
    pub is_cash: bool,
}

/// What a line is paid on. Where that is a device's, the line belongs to that device.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) enum Quantity {
    /// A unit's flow: kg of hydrogen, or kWh for a unit that handles none.
    Flow(Device),
    /// The kWh that a unit takes or gives while it runs, by its curve.
    Power(Device),
    Starts(Device),
    /// The hours for which a unit that can be switched off runs.
    Hours(Device),
    /// The kg that the vehicles get.
    Vehicles,
    /// The kWh of recovered heat that the building takes in place of the boiler's.
    HeatUsed,
    /// The kWh that the site takes from the grid, less those that it exports.
    Grid,
    /// The kg that the buyer at this place in the site's list gets.
    Sold(usize),
    /// The kWh by which the site draws less than its baseline, in the events of one programme.
    Reduction(usize),
    /// The least mean kW of that in any of the events.
    LeastReduction(usize),
    /// The electrolyser's kg if the year's emissions fall in this tier, and otherwise none.
    InTier(usize),
}

#[derive(Clone, Debug, Serialize)]
pub(crate) enum Price {
    Flat(f64),
    ByStep(Arc<[f64]>),
}

/// The years of operation in which a line runs.
#[derive(Clone, Debug, Serialize)]
pub(crate) enum Years {
    All,
    First(usize),
    /// All of them, at a multiple of its price that is listed by year. The last then holds.
    Scaled(Vec<f64>),
}

/// The parts of the operating cost that lines make up, in the order in which results list them.
#[derive(Clone, Copy, Debug, PartialEq, Enum, Serialize)]
pub(crate) enum OperatingPart {
    ReformerGas,
    GeneratorGas,
    Maintenance,
    BoilerGas,
    Delivered,
    Starts,
    Emissions,
}

impl Line {
    /// A taxed line that runs in every year, steers dispatch, and is outside the operating cost.
    pub fn new(
        name: impl Into<String>,
        quantity: Quantity,
        price: impl Into<Price>,
        group: Group,
    ) -> Self {
        Self {
            name: name.into(),
            quantity,
            price: price.into(),
            group,
            years: Years::All,
            part: None,
            steers: true,
            is_cash: true,
        }
    }

    /// The taxed dollars that a dollar of it comes to in a year of operation, at the first year's prices.
    pub fn paid_in(&self, year: usize, tax_rate: f64) -> f64 {
        self.years.share(year) * self.worth_before_tax(tax_rate)
    }

    /// What a dollar of it is worth in taxed dollars, at this rate of income tax.
    pub fn worth_before_tax(&self, tax_rate: f64) -> f64 {
        if self.group == Group::Credit { 1.0 / (1.0 - tax_rate) } else { 1.0 }
    }
}

impl From<f64> for Price {
    fn from(price: f64) -> Self {
        Self::Flat(price)
    }
}

impl Price {
    /// Of a price in each step. One that never changes is flat, which more solvers can take.
    pub fn of(prices: Vec<f64>) -> Self {
        match prices[..] {
            [first, ..] if prices.iter().all(|&price| price == first) => Self::Flat(first),
            _ => Self::ByStep(prices.into()),
        }
    }

    pub fn times(&self, factor: f64) -> Self {
        match self {
            Self::Flat(price) => Self::Flat(factor * price),
            Self::ByStep(_) if factor == 0.0 => Self::Flat(0.0),
            Self::ByStep(prices) => {
                Self::ByStep(prices.iter().map(|price| factor * price).collect())
            }
        }
    }

    #[inline]
    pub fn at(&self, step: usize) -> f64 {
        match self {
            Self::Flat(price) => *price,
            Self::ByStep(prices) => prices[step],
        }
    }

    pub fn mean(&self) -> f64 {
        match self {
            Self::Flat(price) => *price,
            Self::ByStep(prices) => prices.iter().sum::<f64>() / prices.len() as f64,
        }
    }

    pub(super) fn within(&self, steps: &Range<usize>) -> Self {
        match self {
            Self::Flat(price) => Self::Flat(*price),
            Self::ByStep(prices) => Self::ByStep(prices[steps.clone()].into()),
        }
    }
}

impl Years {
    /// The multiple of the line's price that is paid in a year of operation, counted from zero.
    pub fn share(&self, year: usize) -> f64 {
        match self {
            Self::All => 1.0,
            Self::First(count) => f64::from(year < *count),
            Self::Scaled(multiples) => multiples.get(year).or(multiples.last()).map_or(0.0, |x| *x),
        }
    }
}
