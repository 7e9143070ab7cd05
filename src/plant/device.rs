//! The names of the devices that dispatch runs.

use enum_map::{Enum, EnumMap};
use enumset::{EnumSet, EnumSetType};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A device, by the name of its table.
#[derive(Debug, PartialOrd, Ord, Enum, EnumSetType, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Device {
    Reformer,
    Electrolyser,
    FuelCell,
    Delivery,
    GasGenerator,
    Compressor,
    // A scenario names a device only to put it out of service, which the tank never is.
    #[serde(skip_deserializing)]
    #[schemars(skip)]
    Storage,
    Battery,
    ThermalStore,
}

/// A value for each device. That of a device which the plant lacks stays at its default.
pub(crate) type PerDevice<T> = EnumMap<Device, T>;

pub(crate) type DeviceSet = EnumSet<Device>;
