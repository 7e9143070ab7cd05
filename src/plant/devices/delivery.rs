//! Hydrogen that is bought.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;
use crate::error::Diagnostic;
use crate::finance::Side;
use crate::plant::assembly::{DeviceKeys, Plant};
use crate::plant::description::{Column, Description, Plot, Reading};
use crate::plant::device::Device;
use crate::plant::unit::Unit;

pub(super) static DESCRIPTION: Description = Description {
    table: "delivery",
    noun: "delivery",
    phrase: "delivered hydrogen",
    size_key: "capacity_kg_per_h",
    size_unit: "kg/h",
    side: Side::Hydrogen,
    colour: [0x56, 0xb4, 0xe9],
    columns: &[Column {
        name: "delivered_kg_per_h",
        reading: Reading::Flow,
        plot: Some((Plot::Hydrogen, "Delivered")),
    }],
};

/// Hydrogen from a trailer or a pipe, taken as it is needed. It is compressed like any other.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Delivery {
    /// The most that can be taken, in kg/h.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: f64,
    /// What it costs, in $/kg.
    #[schemars(range(min = 0, max = 1000))]
    pub price_per_kg: f64,
    pub cost: Option<Cost>,
}

impl DeviceKeys for Delivery {
    fn size(&self) -> Option<f64> {
        Some(self.capacity_kg_per_h)
    }

    fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic> {
        plant.add_unit(Unit {
            hydrogen_kg: 1.0,
            price_per_kg: Some(self.price_per_kg),
            ..Unit::new(Device::Delivery, self.capacity_kg_per_h)
        });
        Ok(())
    }
}
