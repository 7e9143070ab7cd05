//! What a user asks of the plant in one step, by the columns of `dispatch.csv`: a row of a schedule, or a
//! controller's setpoints.

use super::flows::Flows;
use crate::market::Buyer;
use crate::plant::{Column, Device, PerDevice, Reading, Unit};
use crate::site::Site;

/// Room for values that were written to six decimals.
pub(super) const ROUNDING: f64 = 2e-6;
/// A unit's power and its flow agree if they are within this share of each other.
const AGREEMENT: f64 = 1e-3;

pub(super) const VEHICLES: &str = "vehicles_kg_per_h";
pub(super) const HEAT_USED: &str = "heat_used_kw";
pub(super) const GENERATION: &str = "generation_kw";

/// What a column is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    Device(Device, Reading),
    Vehicles,
    HeatUsed,
    Generation,
    /// The buyer at this place in the site's list.
    Buyer(usize),
}

/// A device that is not named is off, and all else follows from the devices.
#[derive(Clone, Debug, Default)]
pub(super) struct Asked {
    values: Vec<(Target, f64)>,
}

pub(super) fn columns_of(device: Device) -> impl Iterator<Item = &'static Column> + Clone {
    device.description().columns.iter()
}

/// The name of the column that runs a device.
pub(super) fn setpoint_name(device: Device) -> &'static str {
    let setpoint = columns_of(device).find(|column| column.reading != Reading::Level);
    setpoint.map_or(device.table(), |column| column.name)
}

impl Target {
    /// Each with the name of its column.
    pub fn all(site: &Site) -> Vec<(String, Self)> {
        let of_device = |device: Device| {
            columns_of(device).map(move |own| (own.name, Self::Device(device, own.reading)))
        };
        let others = [
            (VEHICLES, Self::Vehicles),
            (HEAT_USED, Self::HeatUsed),
            (GENERATION, Self::Generation),
        ];
        let usual = Device::all().flat_map(of_device).chain(others);
        let buyers = site.buyers.iter().map(Buyer::column).zip((0..).map(Self::Buyer));
        usual.map(|(name, target)| (name.to_owned(), target)).chain(buyers).collect()
    }

    pub fn is_level(self) -> bool {
        matches!(self, Self::Device(_, Reading::Level))
    }
}

impl FromIterator<(Target, f64)> for Asked {
    fn from_iter<I: IntoIterator<Item = (Target, f64)>>(values: I) -> Self {
        Self { values: values.into_iter().collect() }
    }
}

impl Asked {
    pub fn get(&self, target: Target) -> Option<f64> {
        self.values.iter().rev().find(|(own, _)| *own == target).map(|&(_, value)| value)
    }

    pub fn read(&self, device: Device, reading: Reading) -> Option<f64> {
        self.get(Target::Device(device, reading))
    }

    /// The devices that it runs and the plant lacks.
    pub fn absent_devices(&self, site: &Site) -> impl Iterator<Item = (Device, Reading, f64)> {
        let present = site.plant.devices() | Device::Compressor | Device::Storage;
        self.values.iter().filter_map(move |&(target, value)| match target {
            Target::Device(device, reading) if !target.is_level() && value.abs() > ROUNDING => {
                (!present.contains(device)).then_some((device, reading, value))
            }
            _ => None,
        })
    }

    /// The columns of a unit's power and of its flow, if it has both and they disagree.
    pub fn disagreement(&self, site: &Site) -> Option<[&'static str; 2]> {
        let readings = [Reading::PowerTaken, Reading::Flow];
        let unit = site.plant.units.iter().find(|unit| {
            let [kw, flow] = readings.map(|reading| self.read(unit.device, reading));
            kw.zip(flow).is_some_and(|(kw, flow)| {
                (unit.net_kw(flow) + kw).abs() > AGREEMENT * (unit.power_kwh.abs() + kw.abs())
            })
        })?;
        Some(readings.map(|reading| column_name(unit.device, reading)))
    }

    /// Each unit's flow and each store's rate.
    pub fn by_device(&self, site: &Site) -> PerDevice<f64> {
        let plant = &site.plant;
        let units = plant.units.iter().map(|unit| (unit.device, self.unit_flow(unit)));
        let rate = |device: Device| (device, self.read(device, Reading::Flow).unwrap_or(0.0));
        units.chain(plant.stores.iter().map(|store| rate(store.device))).collect()
    }

    fn unit_flow(&self, unit: &Unit) -> f64 {
        let read = |reading| self.read(unit.device, reading);
        let from_power = |kw: f64, on_standby_kw: f64| {
            let is_off = !unit.is_linear() && (kw - on_standby_kw).abs() < ROUNDING;
            if is_off { 0.0 } else { unit.flow_at(kw, 0.0) }
        };
        let standby_kw = unit.switching.standby_kw;
        read(Reading::Flow)
            .or(read(Reading::PowerTaken).map(|kw| from_power(kw, standby_kw)))
            .or(read(Reading::PowerGiven).map(|kw| from_power(kw, -standby_kw)))
            .unwrap_or(0.0)
    }

    /// Each buyer's kg/h.
    pub fn sales(&self, site: &Site) -> Vec<f64> {
        (0..site.buyers.len()).map(|place| self.get(Target::Buyer(place)).unwrap_or(0.0)).collect()
    }

    /// The kg/h that the compressor's power stands for, beside flows that compress no more than they must. A
    /// power that differs from that of the least or the most only by its rounding is taken as that.
    pub fn compressed(&self, site: &Site, flows: &Flows) -> f64 {
        let kwh_per_kg = site.plant.compression_kwh_per_kg();
        let least = flows[Device::Compressor];
        let most = flows.supplied_kg_per_h(&site.plant).min(site.plant.compressor.capacity);
        match self.read(Device::Compressor, Reading::PowerTaken) {
            Some(kw) if kwh_per_kg > 0.0 => {
                if (kw - least * kwh_per_kg).abs() <= ROUNDING * (1.0 + kwh_per_kg) {
                    least
                } else if (kw - most * kwh_per_kg).abs() < ROUNDING / 2.0 {
                    most
                } else {
                    kw / kwh_per_kg
                }
            }
            _ => least,
        }
    }
}

pub(super) fn column_name(device: Device, reading: Reading) -> &'static str {
    columns_of(device).find(|column| column.reading == reading).map_or("", |column| column.name)
}
