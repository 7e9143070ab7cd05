//! The plant's lists of units and stores.

use serde::Serialize;

use super::device::{Device, DeviceSet};
use super::stack::Stack;
use super::store::{Carrier, Store};
use super::unit::Unit;
use crate::equipment::Cost;
use crate::error::Diagnostic;

/// A table of the scenario that describes a device.
pub(crate) trait DeviceKeys {
    /// Its capacity, in the unit of its key; none if it has no limit.
    fn size(&self) -> Option<f64>;

    fn cost(&self) -> Option<&Cost>;

    /// Checks the keys, and adds the device to the plant.
    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic>;
}

/// The devices that a site has. One with no capacity is left out.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Plant {
    /// The units that have a setpoint of their own, in the order of [`Device`].
    pub units: Vec<Unit>,
    /// The stores that have a setpoint of their own.
    pub stores: Vec<Store>,
    /// It takes all the hydrogen that goes to the tank or the vehicles, so its flow follows from
    /// the units'. A plant without one has one that takes no power and has no limit.
    pub compressor: Unit,
    /// It takes or gives what the units and the vehicles leave, so its rate follows from theirs.
    /// A plant without one has one of no capacity.
    pub tank: Store,
}

impl Default for Plant {
    fn default() -> Self {
        Self {
            units: Vec::new(),
            stores: Vec::new(),
            compressor: Unit::new(Device::Compressor, f64::INFINITY),
            tank: Store::ideal(Device::Storage, Carrier::Hydrogen, 0.0),
        }
    }
}

impl Plant {
    pub(super) fn add_unit(&mut self, unit: Unit) {
        if unit.capacity > 0.0 {
            self.units.push(unit);
        }
    }

    pub(super) fn add_store(&mut self, store: Store) {
        if store.capacity + store.reserve > 0.0 && store.most_rate > 0.0 {
            self.stores.push(store);
        }
    }

    /// The units, and then the compressor.
    pub fn all_units(&self) -> impl Iterator<Item = &Unit> + Clone {
        self.units.iter().chain([&self.compressor])
    }

    /// The tank, and then the other stores.
    pub fn all_stores(&self) -> impl Iterator<Item = &Store> + Clone {
        [&self.tank].into_iter().chain(&self.stores)
    }

    pub fn unit(&self, device: Device) -> Option<&Unit> {
        self.all_units().find(|unit| unit.device == device)
    }

    pub fn store(&self, device: Device) -> Option<&Store> {
        self.all_stores().find(|store| store.device == device)
    }

    pub fn stores_of(&self, carrier: Carrier) -> impl Iterator<Item = &Store> + Clone {
        self.stores.iter().filter(move |store| store.carrier == carrier)
    }

    /// The units that make or buy hydrogen.
    pub fn suppliers(&self) -> impl Iterator<Item = &Unit> + Clone {
        self.units.iter().filter(|unit| unit.supplies_hydrogen())
    }

    /// The stacks that wear, each with its device.
    pub fn stacks(&self) -> impl Iterator<Item = (Device, &Stack)> + Clone {
        self.units.iter().filter_map(|unit| Some((unit.device, unit.stack.as_ref()?)))
    }

    /// The devices that have a setpoint of their own.
    pub fn devices(&self) -> DeviceSet {
        let units = self.units.iter().map(|unit| unit.device);
        units.chain(self.stores.iter().map(|store| store.device)).collect()
    }

    pub fn has_part_load(&self) -> bool {
        self.units.iter().any(|unit| !unit.is_linear())
    }

    /// The most kg/h that are made and bought, while the devices in `out` are out of service.
    #[inline]
    pub fn supply_kg_per_h(&self, out: DeviceSet) -> f64 {
        let working = self.suppliers().filter(|unit| !out.contains(unit.device));
        working.fold(0.0, |sum, unit| sum + unit.capacity)
    }

    /// The most of that which can reach the tank and the vehicles.
    #[inline]
    pub fn inflow_kg_per_h(&self, out: DeviceSet) -> f64 {
        if out.contains(Device::Compressor) {
            return 0.0;
        }
        self.supply_kg_per_h(out).min(self.compressor.capacity)
    }

    /// The power that the compressor takes for each kg.
    #[inline]
    pub fn compression_kwh_per_kg(&self) -> f64 {
        -self.compressor.power_kwh
    }

    /// The most power that its units can give at once.
    pub fn most_generated_kw(&self) -> f64 {
        self.units.iter().map(|unit| (unit.capacity * unit.power_kwh).max(0.0)).sum()
    }

    /// The same with its stores.
    pub fn most_output_kw(&self) -> f64 {
        let stores = self.stores_of(Carrier::Power).map(|store| store.most_rate);
        self.most_generated_kw() + stores.sum::<f64>()
    }
}
