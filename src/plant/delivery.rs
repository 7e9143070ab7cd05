//! Hydrogen that is bought.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;

/// Hydrogen from a trailer or a pipe, taken as it is needed. It is compressed like any other.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Delivery {
    /// The most that can be taken, in kg/h.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: f64,
    /// What it costs, in $/kg.
    #[schemars(range(min = 0, max = 1000))]
    pub price_per_kg: f64,
    pub cost: Option<Cost>,
}
