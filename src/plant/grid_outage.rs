//! The `[grid_outage]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::device::{Device, DeviceSet};

/// Asks how long the tank and the fuel cell would carry the building if the grid failed. Dispatch
/// pays nothing for it; `storage.reserve_kg` keeps hydrogen back.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GridOutage {
    /// The share of the building's load that must be carried.
    #[schemars(range(min = 0, max = 1))]
    pub critical_share: f64,
    /// What else runs without the grid: any of `reformer`, `generation`, `battery` and `gas_generator`.
    #[serde(default)]
    pub with: Vec<Helper>,
    /// The hours that must be carried from any step. `size` finds a design that does, and stores with no reserve of their own keep what it takes.
    #[schemars(range(min = 0.01, max = 2000))]
    pub hours: Option<f64>,
    /// The longest outage to follow.
    #[serde(default = "two_weeks")]
    #[schemars(range(min = 1, max = 2000))]
    pub longest_hours: f64,
}

/// What runs in a grid outage only if the scenario says that it can.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Helper {
    Reformer,
    Generation,
    Battery,
    GasGenerator,
}

impl Helper {
    /// The device that it is. Generation is not one, as a site may have many generators.
    pub fn device(self) -> Option<Device> {
        match self {
            Self::Reformer => Some(Device::Reformer),
            Self::Generation => None,
            Self::Battery => Some(Device::Battery),
            Self::GasGenerator => Some(Device::GasGenerator),
        }
    }

    pub fn table(self) -> &'static str {
        self.device().map_or("generation", Device::table)
    }
}

impl GridOutage {
    /// The devices that run without the grid. Those that work between the tank and the site's own
    /// wires always do.
    pub fn running(&self) -> DeviceSet {
        let always = Device::FuelCell | Device::Electrolyser | Device::Compressor | Device::Storage;
        always | self.with.iter().filter_map(|helper| helper.device()).collect::<DeviceSet>()
    }

    /// The hours for which an outage is followed.
    pub fn followed_hours(&self) -> f64 {
        self.longest_hours.max(self.hours.unwrap_or(0.0))
    }

    pub fn has_generation(&self) -> bool {
        self.with.contains(&Helper::Generation)
    }
}

fn two_weeks() -> f64 {
    336.0
}
