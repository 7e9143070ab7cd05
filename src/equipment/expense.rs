//! Running costs that the user lists.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::device::PricedDevice;
use crate::error::Diagnostic;
use crate::finance::{Asset, Driver, Group, Operation, Side, Stream};
use crate::text;

/// Running costs, each under a name of your choice: `[expenses.staff]`. An expense is `quantity`
/// times the sum of `per_year`, `per_unit`, `per_kg` and `share`. A negative one is income.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Expense {
    /// Dollars a year; with `device`, for each of its units.
    pub per_year: Option<f64>,
    /// With `device`, dollars a year for each unit of its capacity.
    pub per_unit: Option<f64>,
    /// Dollars for each kg made or bought. With `device`, it is for [that device's own kg](finance.md#the-ledger).
    pub per_kg: Option<f64>,
    /// A yearly share of the capital that `of` names.
    #[schemars(range(min = 0, max = 1))]
    pub share: Option<f64>,
    /// Devices, items of capital or kinds. The default is `["equipment"]`.
    #[schemars(length(min = 1))]
    pub of: Option<Vec<String>>,
    /// The number of staff, square feet or gallons that the price is for. The default is 1.
    #[schemars(range(min = 0))]
    pub quantity: Option<f64>,
    /// The device that it belongs to, and without which it is not paid.
    pub device: Option<String>,
    /// It is paid only after each time that this many years have passed: for 3, in years 4, 7 and 10.
    #[schemars(range(min = 2, max = 200))]
    pub every_years: Option<u32>,
    /// Whether `per_year` and `share` count as variable costs during start-up.
    pub variable: Option<bool>,
    /// Where it is reported, and how it escalates. The default is `operation`.
    pub group: Option<Group>,
}

/// The device that a cost belongs to, or the whole plant.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Owner {
    pub name: String,
    /// The side that bears its costs, unless they follow its energy to another.
    pub side: Side,
}

impl Owner {
    pub(super) fn of_device(device: &PricedDevice) -> Self {
        Self { name: text::printable(&device.name), side: device.side }
    }

    pub(super) fn of_asset(asset: &Asset) -> Self {
        Self { name: asset.owner.clone(), side: asset.side }
    }
}

/// The part of an expense that one owner has, once its capital is known.
#[derive(Clone, Debug)]
pub(crate) struct Outgoing {
    pub name: String,
    pub owner: Owner,
    pub(super) per_year: f64,
    pub(super) per_kg: f64,
    pub(super) keys: Expense,
}

impl Expense {
    pub(super) fn check(&self, key: &str) -> Result<(), Diagnostic> {
        let fault = |problem: &str, help: &str| {
            Err(Diagnostic::new(format!("`{key}` {problem}")).help(help))
        };
        if self.per_year.or(self.per_unit).or(self.per_kg).or(self.share).is_none() {
            fault("has no amount", "give `per_year`, `per_unit`, `per_kg` or `share`")
        } else if self.per_unit.is_some() && self.device.is_none() {
            fault("has `per_unit` without a `device`", "name the device whose capacity it is for")
        } else if self.of.is_some() && self.share.is_none() {
            fault("has `of` without a `share`", "add the share")
        } else if self.every_years.is_some()
            && (self.per_kg.is_some() || self.variable == Some(true))
        {
            fault("follows output, and also has `every_years`", "make it two expenses")
        } else {
            Ok(())
        }
    }
}

impl Outgoing {
    pub fn group(&self) -> Group {
        self.keys.group.unwrap_or(Group::Operation)
    }

    /// The dollars that it costs for each kg.
    pub fn price_per_kg(&self) -> f64 {
        self.keys.quantity.unwrap_or(1.0) * self.per_kg
    }

    /// The part that does not depend on how the plant runs, over this many years.
    pub(super) fn yearly(&self, years: usize) -> Option<Stream> {
        let is_due = |year: usize| {
            let every = self.keys.every_years;
            every.is_none_or(|every| year > 0 && year.is_multiple_of(every as usize))
        };
        let dollars = self.keys.quantity.unwrap_or(1.0) * self.per_year;
        let driver =
            if self.keys.variable == Some(true) { Driver::Variable } else { Driver::Fixed };
        self.stream(driver, (0..years).map(|year| f64::from(is_due(year)) * dollars).collect())
    }

    /// The part that is paid by the kg, in a project that is not dispatched and has one supply.
    pub(super) fn by_the_kg(&self, years: &[Operation]) -> Option<Stream> {
        let kg = |year: &Operation| match self.owner.side {
            Side::Power => year.burnt_kg,
            Side::Hydrogen | Side::Site => year.made_kg(),
        };
        let dollars = years.iter().map(|year| self.price_per_kg() * kg(year));
        self.stream(Driver::Variable, dollars.collect())
    }

    fn stream(&self, driver: Driver, dollars: Vec<f64>) -> Option<Stream> {
        dollars.iter().any(|&dollars| dollars != 0.0).then(|| Stream {
            name: self.name.clone(),
            side: self.owner.side,
            group: self.group(),
            driver,
            dollars,
        })
    }
}
