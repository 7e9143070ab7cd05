//! The plant: named lists of the units that convert energy and of the stores that hold it.
//!
//! Each file in [`devices`] turns one table of a scenario into a [`Unit`] or a [`Store`]. The linear
//! program, sizing, step-by-step control, backup, the audit and the results are all built from
//! those two lists, so none of them needs to know which devices there are.

mod assembly;
mod curve;
mod description;
mod device;
pub(crate) mod devices;
mod fade;
mod gas;
mod grid_outage;
mod outage;
mod part_load;
mod physics;
mod stack;
mod store;
mod unit;
mod vehicles;

pub(crate) use assembly::{DeviceKeys, Plant};
pub(crate) use curve::CurvePoint;
pub(crate) use description::{Column, Plot, Reading};
pub(crate) use device::{Device, DeviceSet, PerDevice};
pub(crate) use devices::compressor::CompressorKeys;
pub(crate) use fade::Fade;
pub(crate) use gas::Gas;
pub(crate) use grid_outage::{GridOutage, Helper};
pub(crate) use outage::{Outage, OutageKeys, Timing};
pub(crate) use part_load::{Interval, UnitState};
pub(crate) use physics::{LHV_KWH_PER_KG, LHV_MJ_PER_KG, MJ_PER_KWH};
pub(crate) use store::{Carrier, Store};
pub(crate) use unit::Unit;
pub(crate) use vehicles::Vehicles;
