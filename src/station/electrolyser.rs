//! The electrolyser.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::LHV_KWH_PER_KG;
use crate::equipment::Cost;

/// Makes hydrogen from electricity.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Electrolyser {
    /// The most hydrogen it makes, in kg/h.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: f64,
    /// Electricity for each kg, without compression. Hydrogen holds 33.3 kWh/kg; about 55 is usual.
    #[schemars(range(min = 33.3, max = 1000))]
    pub kwh_per_kg: f64,
    pub cost: Option<Cost>,
}

impl Default for Electrolyser {
    fn default() -> Self {
        Self { capacity_kg_per_h: 0.0, kwh_per_kg: LHV_KWH_PER_KG, cost: None }
    }
}
