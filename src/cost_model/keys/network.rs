//! The `[network]` table.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Stations that share a demand, all at one capacity factor. Any `[tariff]`, `[gas]`, `[finance]`
/// or `[market]` of the network is laid over each station's own.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Network {
    /// What all the vehicles take in a year.
    #[schemars(range(min = 0))]
    pub kg_per_year: f64,
    /// The number of vehicles, with a heavy one counted as several.
    #[schemars(range(min = 1))]
    pub vehicles: Option<f64>,
    /// What the hydrogen sells for, in $/kg.
    #[schemars(range(min = 0))]
    pub price_per_kg: Option<f64>,
    pub stations: BTreeMap<String, Stations>,
}

/// The stations of one kind.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stations {
    /// The study of one of them: a file, or the name of an example.
    pub study: String,
    /// How many there are.
    #[schemars(range(min = 0))]
    pub count: f64,
    /// How many of those are already built, so that their capital is not counted.
    #[schemars(range(min = 0))]
    pub existing: Option<f64>,
    /// Whether they sell all that they can make, whatever the others do.
    pub full_output: Option<bool>,
}
