//! Options that cost nothing, can stay unused, and leave the baseline as it was.

use proptest::sample::Index;

use super::agreements::Agreement;
use super::series::{Series, Wave};
use super::site::*;
use super::tariff::Exports;

/// A device is added if the site lacks it, and otherwise enlarged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FreeOption {
    Reformer,
    Electrolyser,
    FuelCell,
    Tank,
    Solar,
    Exports,
    NoFlowLimits,
    NoOutages,
    NoReserve,
    Delivery,
    Battery,
    GasGenerator,
    ThermalStore,
    Buyer,
    NoImportLimit,
}

use FreeOption as Free;

const FOR_THE_FAST_SOLVER: [FreeOption; 9] = [
    Free::Reformer,
    Free::Electrolyser,
    Free::FuelCell,
    Free::Tank,
    Free::Solar,
    Free::Exports,
    Free::NoFlowLimits,
    Free::NoOutages,
    Free::NoReserve,
];
const FOR_THE_LP: [FreeOption; 6] = [
    Free::Delivery,
    Free::Battery,
    Free::GasGenerator,
    Free::ThermalStore,
    Free::Buyer,
    Free::NoImportLimit,
];

/// A site before and after it is given an option.
pub struct Designs {
    pub option: FreeOption,
    pub without: Site,
    pub with: Site,
}

impl Designs {
    /// Chooses among the options that change the site.
    pub fn choose(site: &Site, choice: Index) -> Self {
        let slow = FOR_THE_LP.into_iter().filter(|_| site.may_use_lp);
        let options = FOR_THE_FAST_SOLVER.into_iter().chain(slow);
        let mut all: Vec<Self> =
            options.map(|option| Self::of(site, option)).filter(Self::differ).collect();
        all.swap_remove(choice.index(all.len()))
    }

    fn of(site: &Site, option: FreeOption) -> Self {
        let mut without = site.clone();
        option.make_free(&mut without);
        let mut with = without.clone();
        option.add_to(&mut with);
        Self { option, without, with }
    }

    fn differ(&self) -> bool {
        format!("{:?}", self.without) != format!("{:?}", self.with)
    }
}

fn wave(file: &'static str, unit: &'static str, low: f64, high: f64) -> Series {
    Series { file, unit, wave: Wave { low, high, floor: 0.0, peak_hour: 12, noise_seed: None } }
}

impl FreeOption {
    /// A larger unit has a larger minimum load, and exports would change a baseline that generates.
    fn make_free(self, site: &mut Site) {
        // A plant that can carry more of an outage keeps more in reserve for it.
        if matches!(self, Self::FuelCell | Self::Tank | Self::NoOutages | Self::NoReserve) {
            site.remove_agreements(&["grid_outage"]);
        }
        // A larger rating pays more standby, and a device brings in the agreements that need it.
        match self {
            Self::FuelCell | Self::GasGenerator => site.remove_agreements(&["standby_per_kw"]),
            Self::Tank if !site.plant.has("storage") => {
                site.remove_agreements(&["sales.", "storage."])
            }
            Self::Battery => site.remove_agreements(&["battery"]),
            Self::NoImportLimit => site.generation.retain(|_, generation| !generation.existing),
            _ => {}
        }
        let plant = &mut site.plant;
        match self {
            Self::Reformer => plant.reformer.iter_mut().for_each(|unit| unit.part_load = None),
            Self::Electrolyser => {
                plant.electrolyser.iter_mut().for_each(|unit| unit.part_load = None);
            }
            Self::FuelCell => plant.fuel_cell.iter_mut().for_each(|unit| unit.part_load = None),
            Self::GasGenerator => {
                plant.gas_generator.iter_mut().for_each(|unit| unit.part_load = None);
            }
            Self::Exports => {
                site.tariff.exports = None;
                site.generation.retain(|_, generation| !generation.existing);
            }
            _ => {}
        }
    }

    fn add_to(self, site: &mut Site) {
        let plant = &mut site.plant;
        let power_unit =
            |efficiency| PowerUnit { efficiency, heat_fraction: Some(0.3), ..PowerUnit::default() };
        match self {
            Self::Reformer => {
                let new = Reformer { efficiency: 0.7, ..Reformer::default() };
                plant.reformer.get_or_insert(new).capacity_kg_per_h += 2.0;
            }
            Self::Electrolyser => {
                let new = Electrolyser { kwh_per_kg: 52.0, ..Electrolyser::default() };
                plant.electrolyser.get_or_insert(new).capacity_kg_per_h += 2.0;
            }
            Self::Delivery => {
                let new = Delivery { price_per_kg: 3.0, ..Delivery::default() };
                plant.delivery.get_or_insert(new).capacity_kg_per_h += 2.0;
            }
            Self::FuelCell => plant.fuel_cell.get_or_insert(power_unit(0.5)).capacity_kw += 50.0,
            Self::GasGenerator => {
                plant.gas_generator.get_or_insert(power_unit(0.35)).capacity_kw += 50.0;
            }
            Self::Tank => plant.storage.get_or_insert_default().capacity_kg += 20.0,
            Self::Battery => {
                let new = Battery { round_trip_efficiency: 0.81, ..Battery::default() };
                let battery = plant.battery.get_or_insert(new);
                battery.capacity_kwh += 100.0;
                battery.power_kw += 40.0;
            }
            Self::ThermalStore => plant.thermal_store.get_or_insert_default().capacity_kwh += 100.0,
            Self::Solar => {
                let output = wave("gift", "kW", -100.0, 150.0);
                let cost = Some(Cost::default());
                site.generation.insert("gift", Generation { output, existing: false, cost });
            }
            Self::Exports => {
                let export_per_kwh = wave("export", "$/kWh", 0.0, 0.03);
                site.tariff.exports = Some(Exports { metering: "net-billing", export_per_kwh });
            }
            Self::Buyer => site.agreements.push(Agreement::free_buyer()),
            Self::NoImportLimit => site.remove_agreements(&["import_limit_kw"]),
            Self::NoFlowLimits => {
                plant.compressor.iter_mut().for_each(|unit| unit.capacity_kg_per_h = None);
                plant.dispenser.iter_mut().for_each(|unit| unit.capacity_kg_per_h = None);
                plant.thermal_store.iter_mut().for_each(|store| store.power_kw = None);
            }
            Self::NoOutages => {
                // An outage lets a unit stop against its minimum run or its ramp, so only a unit
                // without those can copy its old schedule.
                let keys = serde_json::to_value(&plant).unwrap();
                site.outages.retain(|_, outage| !keys[outage.device]["minimum_load"].is_null());
            }
            Self::NoReserve => plant.storage.iter_mut().for_each(|tank| tank.reserve_kg = None),
        }
    }
}
