//! What a study pays for electricity.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::cost_model::units::HOURS_PER_DAY;
use crate::error::Diagnostic;

/// A price above this is more likely to be in cents, or for a MWh, than to be meant.
const MOST_PLAUSIBLE_PER_KWH: f64 = 1.0;

/// A plant whose hours overlap the peak by less than this does so only by rounding.
const LEAST_OVERLAP_HOURS: f64 = 1e-9;

/// The price of electricity. Every day is alike. The plant's hours are the off-peak ones first, and
/// its output is spread evenly over them.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Prices {
    /// Dollars for a kWh; off-peak, if `on_peak_per_kwh` is given.
    #[schemars(range(min = -1, max = 1000))]
    pub energy_per_kwh: f64,
    /// Dollars a month for each kW of the plant's rated draw.
    #[schemars(range(min = 0))]
    pub demand_per_kw: Option<f64>,
    /// The hours of each day that are on-peak.
    #[schemars(range(min = 0, max = 24))]
    pub on_peak_hours: Option<f64>,
    /// Dollars for a kWh in those hours.
    #[schemars(range(min = -1, max = 1000))]
    pub on_peak_per_kwh: Option<f64>,
    /// Added to `demand_per_kw` if the plant runs in any of those hours.
    #[schemars(range(min = 0))]
    pub on_peak_demand_per_kw: Option<f64>,
    /// Dollars a year, whatever is used.
    #[schemars(range(min = 0))]
    pub fixed_per_year: Option<f64>,
}

/// The prices that a plant pays on average, given the hours in which it runs.
pub(crate) struct MeanPrices {
    pub per_kwh: f64,
    pub per_kw_year: f64,
}

impl Prices {
    pub fn check(&self) -> Result<(), Diagnostic> {
        let has_on_peak_price =
            self.on_peak_per_kwh.is_some() || self.on_peak_demand_per_kw.is_some();
        if has_on_peak_price && self.on_peak_hours.is_none() {
            return Err(Diagnostic::new("[tariff] has an on-peak price and no `on_peak_hours`")
                .help("say how many hours of a day are on-peak"));
        }
        Ok(())
    }

    pub fn warn_implausible(&self, warnings: &mut Vec<Diagnostic>) {
        if self.energy_per_kwh > MOST_PLAUSIBLE_PER_KWH {
            warnings.push(
                Diagnostic::new(format!("`tariff.energy_per_kwh` is ${}/kWh", self.energy_per_kwh))
                    .help("check that it is not in cents, or for a MWh"),
            );
        }
    }

    pub fn mean(&self, hours_per_day: f64, warnings: &mut Vec<Diagnostic>) -> MeanPrices {
        // The plant runs on-peak only when the off-peak hours are used up.
        let on_peak_hours =
            (hours_per_day + self.on_peak_hours.unwrap_or(0.0) - HOURS_PER_DAY).max(0.0);
        let runs_on_peak = on_peak_hours > LEAST_OVERLAP_HOURS;
        let premium = self.on_peak_per_kwh.map_or(0.0, |price| price - self.energy_per_kwh);

        if runs_on_peak && premium < 0.0 {
            let help = "`tariff.energy_per_kwh` is only the off-peak price; set `tariff.on_peak_per_kwh` too";
            warnings.push(Diagnostic::new("on-peak energy is cheaper than off-peak").help(help));
        }
        self.warn_implausible(warnings);

        let on_peak_demand = self.on_peak_demand_per_kw.filter(|_| runs_on_peak);
        MeanPrices {
            per_kwh: self.energy_per_kwh + premium * on_peak_hours / hours_per_day,
            per_kw_year: 12.0 * (self.demand_per_kw.unwrap_or(0.0) + on_peak_demand.unwrap_or(0.0)),
        }
    }
}
