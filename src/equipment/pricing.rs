//! Checking a [`Cost`] against its device, and working out the price.

use super::cost::{Cost, Quote};
use super::device::PricedDevice;
use crate::error::Diagnostic;
use crate::finance::{Kind, Renewal, Replacement};

/// Growth by less than this share counts as none, because the mean price would be zero over zero.
const LEAST_GROWTH: f64 = 1e-9;

const NO_POWER: &str = "a device that is rated in kW; use `per_unit` or `per_year`";

/// The market's growth, which acts on every price that learns.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outlook {
    /// Stations like this one, whose units add to each `volume`.
    pub stations: f64,
    /// If given, this replaces each cost's ratio of `final_volume` to `volume`.
    pub volume_growth: Option<f64>,
}

/// The mean price, as a share of the first price, while the number made grows by a factor
/// (Weinert, appendix D).
fn mean_while_growing(growth: f64, progress_ratio: f64) -> f64 {
    let power = 1.0 + progress_ratio.log2();
    if growth > 1.0 + LEAST_GROWTH {
        (growth.powf(power) - 1.0) / (power * (growth - 1.0))
    } else {
        1.0
    }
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
        let has_kw = device.size_in("kW").is_some();

        // Each row holds a key, whether it is given, whether its need is met, and that need in words.
        let needs = [
            (
                "per_unit",
                self.per_unit > Some(0.0),
                has_size || has_count,
                "a capacity to multiply; use `fixed`, or give the device one",
            ),
            ("per_kw", self.per_kw.is_some(), has_kw, NO_POWER),
            ("per_kw_year", self.per_kw_year.is_some(), has_kw, NO_POWER),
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

        let unmet = needs.into_iter().find(|&(_, is_given, is_met, _)| is_given && !is_met);
        if let Some((name, .., need)) = unmet {
            return Err(Diagnostic::new(format!("`{key}.{name}` cannot be used"))
                .help(format!("it needs {need}")));
        }
        let method = self.depreciation.as_ref();
        method.map_or(Ok(()), |method| method.check(&format!("{key}.depreciation")))
    }

    /// The device's price in dollars. `base` is the capital that `of` names.
    pub(super) fn price(&self, device: &PricedDevice, base: f64, outlook: Outlook) -> f64 {
        let (size, units) = (device.size.map(|(size, _)| size), device.count.unwrap_or(1.0));
        let (exponent, ratio) = (self.exponent.unwrap_or(1.0), self.progress_ratio.unwrap_or(1.0));
        let made = self.volume.unwrap_or(1.0) + outlook.stations * units;
        let learnt = |since: Option<f64>| {
            since.or(self.quote_volume).map_or(1.0, |since| (made / since).powf(ratio.log2()))
        };
        let scaled = |quote: &Quote| {
            let scaling =
                match quote.size.zip(self.quote_unit.map_or(size, |unit| device.size_in(unit))) {
                    Some((quoted, size)) => (size / quoted).powf(exponent),
                    None => units * (units * device.availability).powf(exponent - 1.0),
                };
            quote.price * scaling * learnt(quote.volume)
        };
        let quotes = self.all_quotes();
        let quoted = quotes.iter().map(scaled).sum::<f64>() / quotes.len().max(1) as f64;
        let plain = self.fixed.unwrap_or(0.0)
            + self.per_unit.unwrap_or(0.0) * size.unwrap_or(units)
            + self.per_kw.unwrap_or(0.0) * device.size_in("kW").unwrap_or(0.0)
            + self.share.unwrap_or(0.0) * base;
        let growth =
            self.final_volume.map_or(1.0, |last| outlook.volume_growth.unwrap_or(last / made));
        (quoted + plain * learnt(None))
            * mean_while_growing(growth, ratio)
            * self.scale.unwrap_or(1.0)
    }

    pub(super) fn upkeep_per_year(&self, device: &PricedDevice) -> f64 {
        self.per_year.unwrap_or(0.0)
            + self.per_kw_year.unwrap_or(0.0) * device.size_in("kW").unwrap_or(0.0)
    }

    pub(super) fn replacement(&self, price: f64) -> Option<Replacement> {
        let cost = self.replacement_cost.unwrap_or(price * self.replacement_share.unwrap_or(1.0));
        self.life_years.map(|years| Replacement { due: Renewal::EveryYears(years), cost })
    }
}
