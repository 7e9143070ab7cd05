//! The station: a file for each device, with its keys and its physics.

mod battery;
mod compressor;
mod dispenser;
mod electrolyser;
mod fuel_cell;
mod gas;
mod generation;
mod reformer;
mod storage;
mod vehicles;

pub(crate) use battery::{Battery, Inverter};
pub(crate) use compressor::{Compressor, CompressorKeys};
pub(crate) use dispenser::Dispenser;
pub(crate) use electrolyser::Electrolyser;
pub(crate) use fuel_cell::FuelCell;
pub(crate) use gas::Gas;
pub(crate) use generation::Generator;
pub(crate) use reformer::Reformer;
pub(crate) use storage::Storage;
pub(crate) use vehicles::Vehicles;

/// The lower heating value of hydrogen. Every efficiency is on this basis.
pub(crate) const LHV_MJ_PER_KG: f64 = 120.0;
pub(crate) const MJ_PER_KWH: f64 = 3.6;
pub(crate) const LHV_KWH_PER_KG: f64 = LHV_MJ_PER_KG / MJ_PER_KWH;

/// The devices. One that is missing has no capacity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Station {
    pub reformer: Reformer,
    pub electrolyser: Electrolyser,
    pub compressor: Compressor,
    pub storage: Storage,
    pub fuel_cell: FuelCell,
    pub battery: Battery,
    pub dispenser: Dispenser,
}

impl Station {
    /// The most that both producers make.
    pub fn production_kg_per_h(&self) -> f64 {
        self.reformer.capacity_kg_per_h + self.electrolyser.capacity_kg_per_h
    }

    /// The most that can reach the tank and the vehicles.
    pub fn inflow_kg_per_h(&self) -> f64 {
        self.production_kg_per_h().min(self.compressor.capacity_kg_per_h)
    }

    /// The most that the station can draw.
    pub fn draw_kw(&self) -> f64 {
        self.electrolyser.capacity_kg_per_h * self.electrolyser.kwh_per_kg
            + self.inflow_kg_per_h() * self.compressor.kwh_per_kg
    }
}
