//! The `[grid_outage]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Asks how long the tank and the fuel cell would carry the building if the grid failed. Dispatch
/// pays nothing for it; `storage.reserve_kg` keeps hydrogen back.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GridOutage {
    /// The share of the building's load that must be carried.
    #[schemars(range(min = 0, max = 1))]
    pub critical_share: f64,
    /// What else runs without the grid: any of `reformer`, `generation` and `battery`.
    #[serde(default)]
    pub with: Vec<Helper>,
    /// The longest outage to follow.
    #[serde(default = "two_weeks")]
    #[schemars(range(min = 1, max = 2000))]
    pub longest_hours: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Helper {
    Reformer,
    Generation,
    Battery,
}

fn two_weeks() -> f64 {
    336.0
}
