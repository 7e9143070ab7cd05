//! A tariff's dates and limits, as results show them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::eligibility::Eligibility;
use crate::text;

/// When a URDB record is in force, and the sizes of site that it is for. None of it changes a bill.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct TariffTerms {
    /// The day that it took effect: `2017-07-14`.
    pub start_date: Option<String>,
    /// The day that it ended.
    pub end_date: Option<String>,
    /// The lowest yearly peak that it is for.
    pub least_peak_kw: Option<f64>,
    /// The highest yearly peak that it is for.
    pub most_peak_kw: Option<f64>,
    /// The least energy in the busiest month that it is for.
    pub least_monthly_kwh: Option<f64>,
    /// The most energy in the busiest month that it is for.
    pub most_monthly_kwh: Option<f64>,
}

impl Eligibility {
    /// None for a tariff that states no date and no limit.
    pub fn terms(&self) -> Option<TariffTerms> {
        let terms = TariffTerms {
            start_date: self.first_day.map(|day| day.to_string()),
            end_date: self.last_day.map(|day| day.to_string()),
            least_peak_kw: self.peak_kw.least,
            most_peak_kw: self.peak_kw.most,
            least_monthly_kwh: self.monthly_kwh.least,
            most_monthly_kwh: self.monthly_kwh.most,
        };
        (terms != TariffTerms::default()).then_some(terms)
    }
}

/// `2000-01-01 to 2010-01-01; up to 20 kW`.
impl fmt::Display for TariffTerms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let span = |from: Option<String>, to: Option<String>, unit: &str| match (from, to) {
            (Some(from), Some(to)) => Some(format!("{from} to {to}{unit}")),
            (Some(from), None) => Some(format!("from {from}{unit}")),
            (None, Some(to)) => Some(format!("up to {to}{unit}")),
            (None, None) => None,
        };
        let figure = |limit: Option<f64>| limit.map(text::figure);
        let spans = [
            span(self.start_date.clone(), self.end_date.clone(), ""),
            span(figure(self.least_peak_kw), figure(self.most_peak_kw), " kW"),
            span(figure(self.least_monthly_kwh), figure(self.most_monthly_kwh), " kWh a month"),
        ];
        f.write_str(&spans.into_iter().flatten().collect::<Vec<_>>().join("; "))
    }
}
