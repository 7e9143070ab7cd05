//! The tables of a plant's source of hydrogen.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;

/// Makes the plant's capacity within its hours. Its size is in kg/h.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Electrolyser {
    /// Electricity for each kg.
    #[schemars(range(min = 33.2, max = 1000))]
    pub kwh_per_kg: Option<f64>,
    /// Or hydrogen out over electricity in.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: Option<f64>,
    /// What one unit makes, if it comes in whole units.
    #[schemars(range(min = 1e-6))]
    pub unit_kg_per_h: Option<f64>,
    /// The billed demand of one unit. By default, what it draws flat out.
    #[schemars(range(min = 0))]
    pub unit_kw: Option<f64>,
    /// The share of it that is working. The default is 1.
    #[schemars(range(min = 0.01, max = 1))]
    pub availability: Option<f64>,
    pub cost: Option<Cost>,
}

/// Makes the plant's capacity within its hours, from `[gas]`. Its size is in kg/h.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reformer {
    /// Hydrogen out over gas in, both on the lower heating value.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: f64,
    /// The share of its capacity that it makes at least. The fuel cell burns what is not sold.
    #[schemars(range(min = 0, max = 1))]
    pub load: Option<f64>,
    pub cost: Option<Cost>,
}

/// Hydrogen that comes by truck or pipeline. Its size is the plant's, in kg/day.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Delivery {
    /// What it is bought for, in $/kg.
    #[schemars(range(min = 0))]
    pub price_per_kg: f64,
    /// What it costs to bring, in $/kg.
    #[schemars(range(min = 0))]
    pub transport_per_kg: Option<f64>,
    pub cost: Option<Cost>,
}
