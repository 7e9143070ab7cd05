//! What a device costs.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The device's capital cost and upkeep.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cost {
    /// Dollars of capital, whatever the size.
    #[schemars(range(min = 0))]
    pub fixed: Option<f64>,
    /// Dollars of capital for each unit of the device's capacity key.
    #[schemars(range(min = 0))]
    pub per_unit: Option<f64>,
    /// Dollars of upkeep a year.
    #[schemars(range(min = 0))]
    pub per_year: Option<f64>,
}

impl Cost {
    pub fn capital(&self, capacity: f64) -> f64 {
        self.fixed.unwrap_or(0.0) + self.per_unit.unwrap_or(0.0) * capacity
    }
}

/// Fuels the vehicles. It has a cost and no effect on dispatch.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Dispenser {
    pub cost: Option<Cost>,
}
