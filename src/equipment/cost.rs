//! The keys that give the price of one device or item of capital.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::finance::{Depreciation, Kind};

/// A device's `cost`, or an item of `[capital]`. Its price is the sum of `fixed`, `per_unit`, `per_kw`, the
/// scaled quote and the `share`, after learning.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cost {
    /// Dollars of capital, whatever the size.
    #[schemars(range(min = 0))]
    pub fixed: Option<f64>,
    /// Dollars of capital for each unit of the device's capacity. An item of a cost study that names
    /// no device has the plant's, in kg/day.
    #[schemars(range(min = 0))]
    pub per_unit: Option<f64>,
    /// Dollars of capital for each kW of the device's rated power.
    #[schemars(range(min = 0))]
    pub per_kw: Option<f64>,
    /// Dollars of upkeep a year.
    #[schemars(range(min = 0))]
    pub per_year: Option<f64>,
    /// Dollars of upkeep a year for each kW of rated power.
    #[schemars(range(min = 0))]
    pub per_kw_year: Option<f64>,
    /// An entry of the equipment library, which supplies the quotes and any learning.
    pub library: Option<String>,
    /// A price for `quote_size`, or else for each unit.
    #[schemars(range(min = 0))]
    pub quote: Option<f64>,
    /// The capacity that was quoted.
    #[schemars(range(min = 1e-6))]
    pub quote_size: Option<f64>,
    /// How many had been made when the price was quoted.
    #[schemars(range(min = 1))]
    pub quote_volume: Option<f64>,
    /// Several quotes, whose mean is taken once each is scaled and moved to `volume`.
    #[schemars(length(min = 1))]
    pub quotes: Option<Vec<Quote>>,
    /// The price follows the size, or the number of working units, to this power. The default is 1.
    #[schemars(range(min = 0, max = 2))]
    pub exponent: Option<f64>,
    /// What each doubling of the number made multiplies the price by.
    #[schemars(range(min = 0.55, max = 1))]
    pub progress_ratio: Option<f64>,
    /// How many have been made by the time of purchase.
    #[schemars(range(min = 1))]
    pub volume: Option<f64>,
    /// With this, the price is the mean of all that are made from `volume` up to here.
    #[schemars(range(min = 1))]
    pub final_volume: Option<f64>,
    /// A share of the capital that `of` names.
    #[schemars(range(min = 0, max = 10))]
    pub share: Option<f64>,
    /// Devices, items of capital or kinds. The default is `["equipment"]`.
    #[schemars(length(min = 1))]
    pub of: Option<Vec<String>>,
    /// Multiplies the price, as for a change of dollar year.
    #[schemars(range(min = 0, max = 1000))]
    pub scale: Option<f64>,
    /// The default is `equipment` for a device, `land` for an item of that name, and otherwise `indirect`.
    pub kind: Option<Kind>,
    /// For an item of `[capital]`, the device whose size it has, and without which it is not bought.
    pub device: Option<String>,
    /// The years between replacements. By default it lasts as long as the project.
    #[schemars(range(min = 0.1, max = 1000))]
    pub life_years: Option<f64>,
    /// What a replacement costs, as a share of the price. The default is 1.
    #[schemars(range(min = 0, max = 10))]
    pub replacement_share: Option<f64>,
    /// Or that in dollars.
    #[schemars(range(min = 0))]
    pub replacement_cost: Option<f64>,
    /// In place of `finance.tax.depreciation`.
    pub depreciation: Option<Depreciation>,
    /// In place of `finance.tax.investment_credit`.
    #[schemars(range(min = 0, max = 1))]
    pub investment_credit: Option<f64>,
    /// The unit of the quotes' sizes, where a library entry gives one.
    #[serde(skip)]
    pub quote_unit: Option<&'static str>,
}

/// One of several quotes.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Quote {
    /// As `quote`.
    #[schemars(range(min = 0))]
    pub price: f64,
    /// As `quote_size`.
    #[schemars(range(min = 1e-6))]
    pub size: Option<f64>,
    /// As `quote_volume`.
    #[schemars(range(min = 1))]
    pub volume: Option<f64>,
}
