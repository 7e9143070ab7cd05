//! The steam methane reformer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::LHV_MJ_PER_KG;
use crate::equipment::Cost;

/// Makes hydrogen from natural gas. It needs `[gas]`.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reformer {
    /// The most hydrogen it makes, in kg/h.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: f64,
    /// Hydrogen out over gas in, both on the lower heating value.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: f64,
    pub cost: Option<Cost>,
}

impl Default for Reformer {
    fn default() -> Self {
        Self { capacity_kg_per_h: 0.0, efficiency: 1.0, cost: None }
    }
}

impl Reformer {
    /// Ellis, equation 1.
    pub fn gas_mj_per_kg(&self) -> f64 {
        LHV_MJ_PER_KG / self.efficiency
    }
}
