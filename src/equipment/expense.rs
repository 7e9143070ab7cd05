//! Running costs that the user lists.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::finance::{Driver, Group, Operation, Side, Stream};

/// Running costs, each under a name of your choice: `[expenses.staff]`. An expense is `quantity`
/// times the sum of `per_year`, `per_kg` and `share`. A negative one is income.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Expense {
    /// Dollars a year; with `device`, for each of its units.
    pub per_year: Option<f64>,
    /// Dollars for each kg made; with the fuel cell as `device`, for each kg burnt.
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

/// An expense on one side, once its capital is known.
#[derive(Clone, Debug)]
pub(super) struct Outgoing {
    pub name: String,
    pub side: Side,
    pub per_year: f64,
    pub per_kg: f64,
    pub keys: Expense,
}

impl Expense {
    pub(super) fn check(&self, key: &str) -> Result<(), Diagnostic> {
        let fault = |problem: &str, help: &str| {
            Err(Diagnostic::new(format!("`{key}` {problem}")).help(help))
        };
        if self.per_year.or(self.per_kg).or(self.share).is_none() {
            fault("has no amount", "give `per_year`, `per_kg` or `share`")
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
    pub fn streams(&self, years: &[Operation]) -> impl Iterator<Item = Stream> {
        let quantity = self.keys.quantity.unwrap_or(1.0);
        let is_due = |year: usize| {
            self.keys
                .every_years
                .is_none_or(|every| year > 0 && year.is_multiple_of(every as usize))
        };
        let yearly =
            (0..years.len()).map(|year| f64::from(is_due(year)) * quantity * self.per_year);
        let kg = |year: &Operation| {
            if self.side == Side::Power { year.burnt_kg } else { year.made_kg() }
        };
        let by_mass = years.iter().map(|year| quantity * self.per_kg * kg(year));
        let driver =
            if self.keys.variable == Some(true) { Driver::Variable } else { Driver::Fixed };
        let stream = |(driver, dollars): (Driver, Vec<f64>)| Stream {
            name: self.name.clone(),
            side: self.side,
            group: self.keys.group.unwrap_or(Group::Operation),
            driver,
            dollars,
        };
        let parts: [(Driver, Vec<f64>); 2] =
            [(driver, yearly.collect()), (Driver::Variable, by_mass.collect())];
        parts.into_iter().filter(|part| part.1.iter().any(|&dollars| dollars != 0.0)).map(stream)
    }
}
