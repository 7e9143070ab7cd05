//! The tank.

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
    table: "storage",
    noun: "tank",
    phrase: "a tank",
    size_key: "capacity_kg",
    size_unit: "kg",
    side: Side::Hydrogen,
    colour: [0x56, 0xb4, 0xe9],
    columns: &[Column {
        name: "storage_kg",
        reading: Reading::Level,
        plot: Some((Plot::Level("Hydrogen (kg)"), "Tank level")),
    }],
};

/// The hydrogen tank.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Storage {
    /// The usable capacity, in kg.
    #[schemars(range(min = 0))]
    pub capacity_kg: f64,
    /// The level at the year's start. By default `optimal` chooses it, and rules start full.
    #[schemars(range(min = 0))]
    pub initial_kg: Option<f64>,
    /// The part of the capacity that is kept for a grid outage. Neither dispatch nor the vehicles take it.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub reserve_kg: f64,
    /// The share of what it holds above the reserve that it loses in an hour, as by boil-off.
    #[schemars(range(min = 0, max = 0.5))]
    pub loss_per_hour: Option<f64>,
    pub cost: Option<Cost>,
}

impl DeviceKeys for Storage {
    fn size(&self) -> Option<f64> {
        Some(self.capacity_kg)
    }

    fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic> {
        let above_reserve = |kg: f64| (kg - self.reserve_kg).max(0.0);
        plant.tank = Store {
            reserve: self.reserve_kg,
            loss_per_hour: self.loss_per_hour.unwrap_or(0.0),
            initial: self.initial_kg.map(above_reserve),
            ..Store::ideal(Device::Storage, Carrier::Hydrogen, above_reserve(self.capacity_kg))
        };
        Ok(())
    }
}

impl Storage {
    /// Fails unless the levels fit in the tank, and it could be filled again.
    pub fn check(&self, has_producer: bool) -> Result<(), Diagnostic> {
        match self.initial_kg {
            _ if self.reserve_kg > self.capacity_kg => Err(Diagnostic::new(format!(
                "`storage.reserve_kg` is {}, and the tank holds {}",
                self.reserve_kg, self.capacity_kg
            ))
            .help("lower it, or raise `capacity_kg`")),
            Some(initial) if initial < self.reserve_kg => {
                Err(Diagnostic::new("`storage.initial_kg` is below `reserve_kg`")
                    .help("the reserve is part of the level; raise it"))
            }
            Some(initial) if initial > self.capacity_kg => Err(Diagnostic::new(format!(
                "`storage.initial_kg` is {initial}, and the tank holds {}",
                self.capacity_kg
            ))
            .help("lower it, or raise `capacity_kg`")),
            Some(initial) if initial > self.reserve_kg && !has_producer => Err(Diagnostic::new(
                "`storage.initial_kg` is set, and nothing could fill the tank again",
            )
            .help("add a reformer or an electrolyser, or leave out `initial_kg`")),
            _ => Ok(()),
        }
    }
}
