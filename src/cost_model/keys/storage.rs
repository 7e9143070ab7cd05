//! The tables of the compressor, the storage and the dispensers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cascade::Cascade;
use crate::equipment::Cost;

/// Its size is in kg/h: by default, the plant's capacity within its hours.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Compressor {
    /// Its size.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: Option<f64>,
    /// Or that as a share of the rate of fuelling in `storage.peak`, for delivered hydrogen.
    #[schemars(range(min = 0, max = 1))]
    pub share_of_peak: Option<f64>,
    pub cost: Option<Cost>,
}

/// Its size is in kg. Give that, or `cascade`, or `peak`; with none, `[reliability]` sizes it.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Storage {
    /// What it holds.
    #[schemars(range(min = 0))]
    pub capacity_kg: Option<f64>,
    pub cost: Option<Cost>,
    pub cascade: Option<Cascade>,
    pub peak: Option<Peak>,
}

/// Storage for the day's busiest hours, less what the compressor gives in them (Weinert, appendix G).
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Peak {
    /// The share of the plant's daily capacity that is sold in those hours.
    #[schemars(range(min = 0, max = 1))]
    pub share: f64,
    /// How long they last.
    #[schemars(range(min = 0.1, max = 24))]
    pub hours: f64,
    /// The share of that storage's contents which can be drawn.
    #[schemars(range(min = 0.01, max = 1))]
    pub usable: f64,
    /// The hours of production that go straight to vehicles. With this, what else a day makes
    /// beyond the peak's demand is stored too.
    #[schemars(range(min = 0, max = 24))]
    pub direct_hours: Option<f64>,
    /// The share of that further storage which can be drawn. The default is 1.
    #[schemars(range(min = 0.01, max = 1))]
    pub buffer_usable: Option<f64>,
}

/// They are priced by the unit. Give one of the three ways to count them; with none, there is one.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Dispenser {
    /// How many there are.
    #[schemars(range(min = 0))]
    pub count: Option<f64>,
    /// The plant's capacity that each serves.
    #[schemars(range(min = 0.001))]
    pub kg_per_day_each: Option<f64>,
    /// The flow of each. There are enough for the vehicles' busiest hour.
    #[schemars(range(min = 0.001))]
    pub kg_per_min: Option<f64>,
    pub cost: Option<Cost>,
}

impl Peak {
    /// The storage for the busiest hours, and the buffer for the rest of the day's output.
    pub fn storage_kg(&self, capacity_kg_per_day: f64, inflow_kg_per_h: f64) -> f64 {
        let peak_kg = self.share * capacity_kg_per_day;
        let shortfall_kg = (peak_kg - self.hours * inflow_kg_per_h).max(0.0);
        let buffered_kg = self
            .direct_hours
            .map_or(0.0, |hours| capacity_kg_per_day - inflow_kg_per_h * hours - peak_kg);
        shortfall_kg / self.usable + buffered_kg.max(0.0) / self.buffer_usable.unwrap_or(1.0)
    }
}
