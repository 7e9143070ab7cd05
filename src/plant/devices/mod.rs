//! A file for each device, with its keys, its physics, and its columns and labels.

pub(crate) mod battery;
pub(crate) mod compressor;
pub(crate) mod delivery;
pub(crate) mod dispenser;
pub(crate) mod electrolyser;
pub(crate) mod fuel_cell;
pub(crate) mod gas_generator;
pub(crate) mod generation;
pub(crate) mod reformer;
pub(crate) mod storage;
pub(crate) mod thermal_store;

use super::description::Description;
use super::device::{Device, DeviceSet};

impl Device {
    pub fn description(self) -> &'static Description {
        match self {
            Self::Reformer => &reformer::DESCRIPTION,
            Self::Electrolyser => &electrolyser::DESCRIPTION,
            Self::FuelCell => &fuel_cell::DESCRIPTION,
            Self::Delivery => &delivery::DESCRIPTION,
            Self::GasGenerator => &gas_generator::DESCRIPTION,
            Self::Compressor => &compressor::DESCRIPTION,
            Self::Storage => &storage::DESCRIPTION,
            Self::Battery => &battery::DESCRIPTION,
            Self::ThermalStore => &thermal_store::DESCRIPTION,
        }
    }

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        DeviceSet::all().iter()
    }

    pub fn table(self) -> &'static str {
        self.description().table
    }

    pub fn noun(self) -> &'static str {
        self.description().noun
    }

    /// The device whose table has this name.
    pub fn named(table: &str) -> Option<Self> {
        Self::all().find(|device| device.table() == table)
    }
}
