//! What a study pays for electricity.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::StudyFile;
use crate::document::Document;
use crate::error::Diagnostic;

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

/// What a plant pays, given its hours.
pub(super) struct Paid {
    pub per_kwh: f64,
    pub per_kw_year: f64,
}

impl Prices {
    pub(super) fn required<'a>(
        file: &'a StudyFile,
        document: &Document,
    ) -> Result<&'a Self, Diagnostic> {
        let fault = |problem: &str, help: &str| {
            Diagnostic::new(problem).at(document.place("tariff")).help(help)
        };
        match &file.tariff {
            None => Err(fault(
                "the study's electricity has no price",
                "add [tariff] with `energy_per_kwh`",
            )),
            Some(prices)
                if prices.on_peak_per_kwh.or(prices.on_peak_demand_per_kw).is_some()
                    && prices.on_peak_hours.is_none() =>
            {
                Err(fault(
                    "[tariff] has an on-peak price and no `on_peak_hours`",
                    "say how many hours of a day are on-peak",
                ))
            }
            Some(prices) => Ok(prices),
        }
    }

    pub(super) fn paid(&self, hours_per_day: f64, warnings: &mut Vec<Diagnostic>) -> Paid {
        let on_peak_hours = (hours_per_day + self.on_peak_hours.unwrap_or(0.0) - 24.0).max(0.0);
        let runs_on_peak = on_peak_hours > 1e-9;
        let premium = self.on_peak_per_kwh.map_or(0.0, |price| price - self.energy_per_kwh);
        if runs_on_peak && premium < 0.0 {
            warnings.push(Diagnostic::new("on-peak energy is cheaper than off-peak").help("`tariff.energy_per_kwh` is only the off-peak price; set `tariff.on_peak_per_kwh` too"));
        }
        if self.energy_per_kwh > 1.0 {
            warnings.push(
                Diagnostic::new(format!("`tariff.energy_per_kwh` is ${}/kWh", self.energy_per_kwh))
                    .help("check that it is not in cents, or for a MWh"),
            );
        }
        let on_peak_demand = self.on_peak_demand_per_kw.filter(|_| runs_on_peak);
        Paid {
            per_kwh: self.energy_per_kwh + premium * on_peak_hours / hours_per_day,
            per_kw_year: 12.0 * (self.demand_per_kw.unwrap_or(0.0) + on_peak_demand.unwrap_or(0.0)),
        }
    }
}
