//! The price of one device or item of capital.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::device::PricedDevice;
use crate::error::Diagnostic;
use crate::finance::{Depreciation, Kind, Renewal, Replacement};

/// A device's `cost`, or an item of `[capital]`. Its price is the sum of `fixed`, `per_unit`, the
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
    /// Dollars of upkeep a year.
    #[schemars(range(min = 0))]
    pub per_year: Option<f64>,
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

/// The market's growth, which acts on every price that learns.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outlook {
    /// Stations like this one, whose units add to each `volume`.
    pub stations: f64,
    /// In place of each `final_volume` over `volume`.
    pub volume_growth: Option<f64>,
}

/// The mean price over the first, while the number made grows by a factor (Weinert, appendix D).
fn mean_while_growing(growth: f64, progress_ratio: f64) -> f64 {
    let power = 1.0 + progress_ratio.log2();
    if growth > 1.0 + 1e-9 { (growth.powf(power) - 1.0) / (power * (growth - 1.0)) } else { 1.0 }
}

impl Cost {
    pub(super) fn all_quotes(&self) -> Vec<Quote> {
        let one = self.quote.map(|price| Quote { price, size: self.quote_size, volume: None });
        one.into_iter().chain(self.quotes.iter().flatten().copied()).collect()
    }

    /// Fails if a key would have no effect, or contradicts another. `key` is the table's.
    pub(super) fn check(&self, key: &str, device: &PricedDevice) -> Result<(), Diagnostic> {
        let quotes = self.all_quotes();
        let is_sized = quotes.iter().any(|quote| quote.size.is_some());
        let is_dated = self.quote_volume.is_some() || quotes.iter().any(|q| q.volume.is_some());
        let (has_size, has_count) = (device.size.is_some(), device.count.is_some());
        let (learns, replaced) = (self.progress_ratio.is_some(), self.life_years.is_some());
        let needs = [
            (
                "per_unit",
                self.per_unit > Some(0.0),
                has_size || has_count,
                "a capacity to multiply; use `fixed`, or give the device one",
            ),
            ("quote_size", self.quote_size.is_some(), self.quote.is_some(), "a `quote`"),
            ("quote_size", is_sized, has_size, "a capacity to scale to; give the device one"),
            (
                "exponent",
                self.exponent.is_some(),
                is_sized || (has_count && !quotes.is_empty()),
                "a `quote` and a `quote_size`",
            ),
            (
                "progress_ratio",
                learns,
                is_dated || self.final_volume.is_some(),
                "a `quote_volume` or a `final_volume`",
            ),
            ("progress_ratio", learns, self.volume.is_some(), "a `volume`"),
            ("volume", self.volume.is_some(), learns, "a `progress_ratio`"),
            ("quote_volume", is_dated, learns, "a `progress_ratio`"),
            ("final_volume", self.final_volume.is_some(), learns, "a `progress_ratio`"),
            (
                "final_volume",
                self.final_volume.is_some(),
                self.final_volume >= self.volume,
                "to be at least `volume`",
            ),
            ("of", self.of.is_some(), self.share.is_some(), "a `share`"),
            ("replacement_share", self.replacement_share.is_some(), replaced, "a `life_years`"),
            ("replacement_cost", self.replacement_cost.is_some(), replaced, "a `life_years`"),
            (
                "replacement_cost",
                self.replacement_cost.is_some(),
                self.replacement_share.is_none(),
                "to stand without `replacement_share`",
            ),
            (
                "life_years",
                replaced,
                self.kind != Some(Kind::Land),
                "something that wears out, which land does not",
            ),
        ];
        if let Some((name, .., need)) = needs.into_iter().find(|need| need.1 && !need.2) {
            return Err(Diagnostic::new(format!("`{key}.{name}` cannot be used"))
                .help(format!("it needs {need}")));
        }
        let method = self.depreciation.as_ref();
        method.map_or(Ok(()), |method| method.check(&format!("{key}.depreciation")))
    }

    /// `base` is the capital that `of` names.
    pub(super) fn price(&self, device: &PricedDevice, base: f64, outlook: Outlook) -> f64 {
        let (size, units) = (device.size.map(|size| size.0), device.count.unwrap_or(1.0));
        let (exponent, ratio) = (self.exponent.unwrap_or(1.0), self.progress_ratio.unwrap_or(1.0));
        let made = self.volume.unwrap_or(1.0) + outlook.stations * units;
        let learnt = |since: Option<f64>| {
            since.or(self.quote_volume).map_or(1.0, |since| (made / since).powf(ratio.log2()))
        };
        let scaled = |quote: &Quote| {
            let scaling = match quote.size.zip(size) {
                Some((quoted, size)) => (size / quoted).powf(exponent),
                None => units * (units * device.availability).powf(exponent - 1.0),
            };
            quote.price * scaling * learnt(quote.volume)
        };
        let quotes = self.all_quotes();
        let quoted = quotes.iter().map(scaled).sum::<f64>() / quotes.len().max(1) as f64;
        let plain = self.fixed.unwrap_or(0.0)
            + self.per_unit.unwrap_or(0.0) * size.unwrap_or(units)
            + self.share.unwrap_or(0.0) * base;
        let growth =
            self.final_volume.map_or(1.0, |last| outlook.volume_growth.unwrap_or(last / made));
        (quoted + plain * learnt(None))
            * mean_while_growing(growth, ratio)
            * self.scale.unwrap_or(1.0)
    }

    pub(super) fn replacement(&self, price: f64) -> Option<Replacement> {
        let cost = self.replacement_cost.unwrap_or(price * self.replacement_share.unwrap_or(1.0));
        self.life_years.map(|years| Replacement { due: Renewal::EveryYears(years), cost })
    }
}
