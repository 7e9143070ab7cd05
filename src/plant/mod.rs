//! The station: a file for each device, with its keys and its physics.

mod battery;
mod compressor;
mod delivery;
mod dispenser;
mod electrolyser;
mod fuel_cell;
mod gas;
mod generation;
mod grid_outage;
mod outage;
mod part_load;
mod reformer;
mod stack;
mod storage;
mod vehicles;

pub(crate) use battery::{Battery, Inverter};
pub(crate) use compressor::{Compressor, CompressorKeys};
pub(crate) use delivery::Delivery;
pub(crate) use dispenser::Dispenser;
pub(crate) use electrolyser::Electrolyser;
pub(crate) use fuel_cell::FuelCell;
pub(crate) use gas::Gas;
pub(crate) use generation::Generator;
pub(crate) use grid_outage::{GridOutage, Helper};
pub(crate) use outage::{Outage, OutageKeys, Part, Timing};
pub(crate) use part_load::{Motion, Unit};
pub(crate) use reformer::Reformer;
pub(crate) use stack::Stack;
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
    pub delivery: Delivery,
    /// The reformer, the electrolyser and the fuel cell at part load, and whether any of them is not plain.
    pub units: [Unit; 3],
    pub has_part_load: bool,
}

/// The most that the devices which are in service can do, in kg/h.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Able {
    pub units: [f64; 3],
    pub delivered: f64,
    /// What can reach the tank and the vehicles.
    pub inflow: f64,
    pub battery_kw: f64,
}

impl Able {
    pub fn production(&self) -> f64 {
        self.units[0] + self.units[1] + self.delivered
    }
}

impl Station {
    /// With the parts whose bits are set out of service.
    #[inline]
    pub fn able(&self, down: u8) -> Able {
        let working = |part: Part, most: f64| if down & part.bit() == 0 { most } else { 0.0 };
        let mut able = Able {
            units: [
                working(Part::Reformer, self.reformer.capacity_kg_per_h),
                working(Part::Electrolyser, self.electrolyser.capacity_kg_per_h),
                working(Part::FuelCell, self.fuel_cell.capacity_kg_per_h()),
            ],
            delivered: working(Part::Delivery, self.delivery.capacity_kg_per_h),
            inflow: 0.0,
            battery_kw: working(
                Part::Battery,
                f64::from(self.battery.is_present()) * self.battery.power_kw,
            ),
        };
        able.inflow =
            able.production().min(working(Part::Compressor, self.compressor.capacity_kg_per_h));
        able
    }

    /// Of the electrolyser and of the fuel cell.
    pub fn stacks(&self) -> [Option<&Stack>; 2] {
        [self.electrolyser.stack.as_ref(), self.fuel_cell.stack.as_ref()]
    }

    /// Takes these shares from the efficiencies of the electrolyser and of the fuel cell. Their capacities stay.
    pub fn degrade(&mut self, [electrolyser, fuel_cell]: [f64; 2]) {
        self.electrolyser.kwh_per_kg /= 1.0 - electrolyser;
        self.units[1].stretch([1.0, 1.0 / (1.0 - electrolyser)]);
        self.fuel_cell.efficiency *= 1.0 - fuel_cell;
        self.units[2].stretch([1.0 / (1.0 - fuel_cell), 1.0]);
    }

    /// The most that is made and delivered.
    pub fn production_kg_per_h(&self) -> f64 {
        self.reformer.capacity_kg_per_h
            + self.electrolyser.capacity_kg_per_h
            + self.delivery.capacity_kg_per_h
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
