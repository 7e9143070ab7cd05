//! The store of recovered heat.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;
use crate::error::Diagnostic;
use crate::finance::Side;
use crate::plant::assembly::{DeviceKeys, Plant};
use crate::plant::description::{Column, Description, Plot, Reading};
use crate::plant::device::Device;
use crate::plant::store::{Carrier, Store};

pub(super) static DESCRIPTION: Description = Description {
    table: "thermal_store",
    noun: "thermal store",
    phrase: "a thermal store",
    size_key: "capacity_kwh",
    size_unit: "kWh",
    side: Side::Site,
    colour: [0xd5, 0x5e, 0x00],
    columns: &[
        Column {
            name: "thermal_store_kw",
            reading: Reading::Flow,
            plot: Some((Plot::Heat, "Thermal store, charging above zero")),
        },
        Column {
            name: "thermal_store_kwh",
            reading: Reading::Level,
            plot: Some((Plot::Level("Heat (kWh)"), "Thermal store level")),
        },
    ],
};

/// Keeps recovered heat until the building wants it. The boiler does not charge it. Its `cost` is by the kWh.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ThermalStore {
    /// The usable heat that it holds.
    #[schemars(range(min = 0))]
    pub capacity_kwh: f64,
    /// The most heat that it takes or gives. By default there is no limit.
    #[schemars(range(min = 0))]
    pub power_kw: Option<f64>,
    /// The share of what it holds that it loses in an hour: 0.01 for 1 %.
    #[serde(default)]
    #[schemars(range(min = 0, max = 0.99))]
    pub loss_per_hour: f64,
    pub cost: Option<Cost>,
}

impl DeviceKeys for ThermalStore {
    fn size(&self) -> Option<f64> {
        Some(self.capacity_kwh)
    }

    fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic> {
        plant.add_store(Store {
            most_rate: self.power_kw.unwrap_or(f64::INFINITY),
            loss_per_hour: self.loss_per_hour,
            ..Store::ideal(Device::ThermalStore, Carrier::Heat, self.capacity_kwh)
        });
        Ok(())
    }
}
