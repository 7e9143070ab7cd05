//! The `[plant]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::plant::{LHV_MJ_PER_KG, MJ_PER_KWH};

/// One plant. Give two of its capacity, its capacity factor and the vehicles' demand.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Plant {
    /// The most that it makes in a day. By default, the demand over `capacity_factor`.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_day: Option<f64>,
    /// The demand of the vehicles and the fuel cell, over the capacity. The default is what
    /// `[reliability]` allows, or else 1.
    #[schemars(range(min = 0, max = 1))]
    pub capacity_factor: Option<f64>,
    /// The hours of each day in which it makes hydrogen.
    #[schemars(range(min = 0.1, max = 24))]
    pub hours_per_day: f64,
    /// Electricity for each kg sold, other than the electrolyser's: compression, pumps, controls.
    #[schemars(range(min = 0, max = 1000))]
    pub kwh_per_kg: Option<f64>,
    /// The billed demand of those, for each kg/day of capacity.
    #[schemars(range(min = 0, max = 100))]
    pub kw_per_kg_per_day: Option<f64>,
    /// A cost of compressing, storing and dispensing from elsewhere. It is added only in
    /// `figures.dispensed_per_kg`.
    #[schemars(range(min = 0))]
    pub dispensing_per_kg: Option<f64>,
    /// The heating value that the efficiencies are on.
    #[schemars(range(min = 119, max = 121))]
    pub lhv_mj_per_kg: f64,
}

impl Default for Plant {
    fn default() -> Self {
        Self {
            capacity_kg_per_day: None,
            capacity_factor: None,
            hours_per_day: 24.0,
            kwh_per_kg: None,
            kw_per_kg_per_day: None,
            dispensing_per_kg: None,
            lhv_mj_per_kg: LHV_MJ_PER_KG,
        }
    }
}

impl Plant {
    pub fn lhv_kwh_per_kg(&self) -> f64 {
        self.lhv_mj_per_kg / MJ_PER_KWH
    }
}
