//! The battery.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;

/// Stores electricity. It ends the year at the level where it began. Its `cost` is by the kWh.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Battery {
    /// The usable energy, as stored.
    #[schemars(range(min = 0))]
    pub capacity_kwh: f64,
    /// The most that it takes or gives, at the meter.
    #[schemars(range(min = 0))]
    pub power_kw: f64,
    /// Energy out over energy in. Each way has its square root.
    #[schemars(range(min = 0.01, max = 1))]
    pub round_trip_efficiency: f64,
    pub cost: Option<Cost>,
}

/// The part of the battery's cost that follows its `power_kw`. It has no effect on dispatch.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inverter {
    pub cost: Option<Cost>,
}

impl Default for Battery {
    fn default() -> Self {
        Self { capacity_kwh: 0.0, power_kw: 0.0, round_trip_efficiency: 1.0, cost: None }
    }
}

impl Battery {
    pub fn is_present(&self) -> bool {
        self.capacity_kwh > 0.0 && self.power_kw > 0.0
    }

    pub fn one_way(&self) -> f64 {
        self.round_trip_efficiency.sqrt()
    }

    /// The rate at which it fills, at a power that is positive when it charges.
    pub fn stored_kw(&self, metered_kw: f64) -> f64 {
        if metered_kw > 0.0 { metered_kw * self.one_way() } else { metered_kw / self.one_way() }
    }

    /// The inverse of that.
    pub fn metered_kw(&self, stored_kw: f64) -> f64 {
        if stored_kw > 0.0 { stored_kw / self.one_way() } else { stored_kw * self.one_way() }
    }
}
