//! The keys of the charges that go on top of any tariff. A scenario and a tariff's file both take them.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::charge::Charge;

/// Charges on the site's import in the grid's own peak intervals, each under a name of your choice.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Coincident {
    /// Dollars for each kW, once a year.
    #[schemars(range(min = 0))]
    pub per_kw: f64,
    /// The start of each interval, on the site's clock: "2021-06-23 16:00".
    #[schemars(length(min = 1, max = 1000))]
    pub at: Vec<String>,
    /// The length of each interval. The default is 60.
    #[schemars(range(min = 1, max = 1440))]
    pub minutes: Option<u32>,
    /// Whether the `mean` of the intervals' imports is billed, as it is by default, or the `highest`.
    pub of: Option<PeakOf>,
    /// How long before an interval `forecast` learns of it. By default it learns only afterwards.
    #[schemars(range(min = 0, max = 8784))]
    pub notice_hours: Option<f64>,
    /// In place of notice: the starts of the intervals that `forecast` guards, as each may be a peak.
    #[schemars(length(min = 1, max = 1000))]
    pub likely: Option<Vec<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PeakOf {
    Mean,
    Highest,
}

/// Critical-peak prices, each under a name of your choice.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Events {
    /// Dollars added to each kWh that is imported during an event.
    pub per_kwh: f64,
    /// The start of each event, on the site's clock: "2021-08-24 16:00".
    #[schemars(length(min = 1, max = 1000))]
    pub at: Vec<String>,
    /// The length of each event. The default is 60.
    #[schemars(range(min = 1, max = 10_080))]
    pub minutes: Option<u32>,
    /// How long before an event `forecast` learns of it. The default is 0.
    #[schemars(range(min = 0, max = 8784))]
    pub notice_hours: Option<f64>,
}

/// Two pairs of prices, of which the year's kWh over its peak choose one, as in Germany's network fees.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct HoursOfUse {
    /// The hours of use from which `above` applies. The default is 2500.
    #[schemars(range(min = 1, max = 8784))]
    pub threshold_hours: Option<f64>,
    pub below: PricePair,
    pub above: PricePair,
}

/// The prices on one side of the threshold.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PricePair {
    /// Dollars for each kW of the year's highest import.
    #[schemars(range(min = 0))]
    pub per_kw: f64,
    /// Dollars for each imported kWh.
    #[schemars(range(min = 0))]
    pub per_kwh: f64,
}

/// Those keys, from whichever file has them.
pub(super) struct ContractKeys<'a> {
    pub annual_demand_per_kw: Option<f64>,
    pub standby_per_kw: Option<f64>,
    pub coincident: &'a BTreeMap<String, Coincident>,
    pub events: &'a BTreeMap<String, Events>,
    pub hours_of_use: Option<HoursOfUse>,
}

impl ContractKeys<'_> {
    pub fn charges(&self) -> Vec<Charge> {
        let mut charges: Vec<Charge> = Vec::new();
        charges.extend(self.annual_demand_per_kw.map(Charge::AnnualPeak));
        charges.extend(self.standby_per_kw.map(Charge::Standby));
        charges.extend(self.hours_of_use.map(Charge::HoursOfUse));
        for (name, keys) in self.coincident {
            charges.push(Charge::Coincident(name.clone(), keys.clone()));
        }
        for (name, keys) in self.events {
            charges.push(Charge::Events(name.clone(), keys.clone()));
        }
        charges
    }
}
