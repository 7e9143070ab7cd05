//! The steam methane reformer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::LHV_MJ_PER_KG;
use super::part_load::{Switching, Unit};
use crate::equipment::Cost;
use crate::error::Diagnostic;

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
    /// The least share of its capacity at which it runs. Below that it is off.
    #[schemars(range(min = 0, max = 1))]
    pub minimum_load: Option<f64>,
    /// Dollars for each start.
    #[schemars(range(min = 0))]
    pub start_cost: Option<f64>,
    /// The least time for which it runs once started.
    #[schemars(range(min = 0, max = 8784))]
    pub minimum_run_hours: Option<f64>,
    /// The most that its output changes in an hour, as a share of its capacity. It may start to its minimum load, and stop from there.
    #[schemars(range(min = 0.001, max = 60))]
    pub ramp_per_hour: Option<f64>,
    pub cost: Option<Cost>,
}

impl Default for Reformer {
    fn default() -> Self {
        Self {
            capacity_kg_per_h: 0.0,
            efficiency: 1.0,
            minimum_load: None,
            start_cost: None,
            minimum_run_hours: None,
            ramp_per_hour: None,
            cost: None,
        }
    }
}

impl Reformer {
    pub fn unit(&self) -> Result<Unit, Diagnostic> {
        let keys = Switching {
            minimum_load: self.minimum_load,
            start_cost: self.start_cost,
            minimum_run_hours: self.minimum_run_hours,
            ramp_per_hour: self.ramp_per_hour,
            standby_kw: None,
        };
        Unit::new("reformer", vec![[1.0; 2]], [self.capacity_kg_per_h, 0.0], keys)
    }

    /// Ellis, equation 1.
    pub fn gas_mj_per_kg(&self) -> f64 {
        LHV_MJ_PER_KG / self.efficiency
    }
}
