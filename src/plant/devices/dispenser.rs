//! The dispenser.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;

/// Fuels the vehicles.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Dispenser {
    /// The most that it gives, in kg/h. Demand beyond that goes unserved. By default there is no limit.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: Option<f64>,
    pub cost: Option<Cost>,
}
