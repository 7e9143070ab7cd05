//! The plant's flows in one step, and the balances that tie them together.

use std::ops::{Index, IndexMut};

use crate::plant::{Carrier, Device, PerDevice, Plant, Reading};
use crate::site::Site;

/// Indexed by a device, it gives a unit's flow, or the rate at which a store charges.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Flows {
    pub by_device: PerDevice<f64>,
    pub vehicles_kg_per_h: f64,
    /// To all the buyers together.
    pub sold_kg_per_h: f64,
    pub heat_used_kw: f64,
    /// After curtailment.
    pub generation_kw: f64,
    /// All that is used less all that is made, which is negative for an export.
    pub grid_kw: f64,
}

impl Index<Device> for Flows {
    type Output = f64;

    #[inline]
    fn index(&self, device: Device) -> &f64 {
        &self.by_device[device]
    }
}

impl IndexMut<Device> for Flows {
    #[inline]
    fn index_mut(&mut self, device: Device) -> &mut f64 {
        &mut self.by_device[device]
    }
}

impl Flows {
    /// The hydrogen that is made and bought.
    #[inline]
    pub fn supplied_kg_per_h(&self, plant: &Plant) -> f64 {
        plant.suppliers().fold(0.0, |sum, unit| sum + self[unit.device])
    }

    /// That less what is burnt.
    #[inline]
    pub fn net_kg_per_h(&self, plant: &Plant) -> f64 {
        plant.units.iter().fold(0.0, |sum, unit| sum + unit.hydrogen_kg * self[unit.device])
    }

    /// What one of a device's columns holds. A level is no flow, and a device that the plant lacks has none.
    #[inline]
    pub fn read(&self, plant: &Plant, device: Device, reading: Reading) -> f64 {
        let net_kw = || plant.unit(device).map_or(0.0, |unit| unit.net_kw(self[device]));
        match reading {
            Reading::Flow => self[device],
            Reading::PowerGiven => net_kw(),
            Reading::PowerTaken => 0.0 - net_kw(),
            Reading::Level => 0.0,
        }
    }

    /// The heat that the units give off, of which the building and the stores may take any part.
    #[inline]
    pub fn recoverable_heat_kw(&self, plant: &Plant) -> f64 {
        plant.units.iter().fold(0.0, |sum, unit| sum + unit.heat_kwh * self[unit.device])
    }

    /// What the stores of a carrier take, less what they give.
    #[inline]
    pub fn stored(&self, plant: &Plant, carrier: Carrier) -> f64 {
        plant.stores_of(carrier).fold(0.0, |sum, store| sum + self[store.device])
    }

    /// Fills in all that follows from the setpoints and the vehicles, in the plain way: compress no
    /// more than is needed, use all the heat that is wanted, and curtail only what cannot be exported.
    #[inline]
    pub fn complete(&mut self, site: &Site, step: usize) {
        self[Device::Compressor] = self.net_kg_per_h(&site.plant).max(0.0);
        self.generation_kw = site.generation_kw[step];
        self.use_heat(site, step);
        self.balance(site, step);
        self.curtail_forbidden_export(site, step);
    }

    /// Gives the building all the heat that it wants and the stores leave.
    #[inline]
    pub fn use_heat(&mut self, site: &Site, step: usize) {
        let spare_kw =
            self.recoverable_heat_kw(&site.plant) - self.stored(&site.plant, Carrier::Heat);
        self.heat_used_kw = spare_kw.min(site.heat_kw[step]).max(0.0);
    }

    /// Has the tank and the grid take up what the other flows leave.
    #[inline]
    pub fn balance(&mut self, site: &Site, step: usize) {
        let plant = &site.plant;
        let mut net_kg_per_h = 0.0;
        let mut drawn_kw = self[Device::Compressor] * plant.compression_kwh_per_kg();
        for unit in &plant.units {
            net_kg_per_h += unit.hydrogen_kg * self[unit.device];
            drawn_kw -= unit.net_kw(self[unit.device]);
        }
        drawn_kw += self.stored(plant, Carrier::Power);
        self[Device::Storage] = net_kg_per_h - self.vehicles_kg_per_h - self.sold_kg_per_h;
        self.grid_kw = site.building_kw[step] + drawn_kw - self.generation_kw;
    }

    /// The power through the building's meter, which generation with a meter of its own is not behind.
    #[inline]
    pub fn metered_kw(&self, site: &Site) -> f64 {
        self.grid_kw + site.rate.sold_apart_kw(self.generation_kw)
    }

    /// Gives up as much as this of the generation, and has the grid make up for it.
    #[inline]
    pub fn curtail(&mut self, wanted_kw: f64) {
        if self.generation_kw > 0.0 {
            let curtailed_kw = wanted_kw.clamp(0.0, self.generation_kw);
            self.generation_kw -= curtailed_kw;
            self.grid_kw += curtailed_kw;
        }
    }

    #[inline]
    pub fn curtail_forbidden_export(&mut self, site: &Site, step: usize) {
        if site.rate.metering.is_none() {
            self.curtail(-self.grid_kw);
        } else if let Some(limits) = &site.grid.export_kw {
            self.curtail(-limits[step] - self.grid_kw);
        }
    }

    /// Curtails what would be exported at a price below zero. Where imports are paid for too, it
    /// curtails until the grid draw reaches `limit_kw`, unless to export earns more.
    #[inline]
    pub fn curtail_at_negative_prices(
        &mut self,
        site: &Site,
        step: usize,
        [buy, sell]: [f64; 2],
        limit_kw: f64,
    ) {
        let most_kw = site.grid.import_limit_kw(step);
        if site.rate.sells_all_generation() {
            self.curtail(if sell < 0.0 { most_kw - self.grid_kw } else { 0.0 });
        } else if buy < 0.0 {
            let cost = |flows: &Self| flows.grid_kw * if flows.grid_kw > 0.0 { buy } else { sell };
            let mut curtailed = *self;
            curtailed.curtail(limit_kw.min(most_kw) - self.grid_kw);
            if !site.may_export() || cost(&curtailed) <= cost(self) {
                *self = curtailed;
            }
        } else if sell < 0.0 {
            self.curtail(-self.grid_kw);
        }
    }

    /// The sum over steps of some hours each. Its kg/h are then kg, and its kW are kWh.
    pub fn total<'a>(steps: impl Iterator<Item = &'a Self>, hours: f64) -> Self {
        let mut total = Self::default();
        steps.for_each(|flows| total.combine(flows, |sum, flow| sum + flow));
        total.combine(&Self::default(), |sum, _| sum * hours);
        total
    }

    pub fn add_times(&mut self, other: &Self, factor: f64) {
        self.combine(other, |own, other| own + factor * other);
    }

    #[inline]
    fn combine(&mut self, other: &Self, join: impl Fn(f64, f64) -> f64) {
        let devices = self.by_device.as_mut_slice().iter_mut().zip(other.by_device.as_slice());
        devices.for_each(|(own, other)| *own = join(*own, *other));
        self.vehicles_kg_per_h = join(self.vehicles_kg_per_h, other.vehicles_kg_per_h);
        self.sold_kg_per_h = join(self.sold_kg_per_h, other.sold_kg_per_h);
        self.heat_used_kw = join(self.heat_used_kw, other.heat_used_kw);
        self.generation_kw = join(self.generation_kw, other.generation_kw);
        self.grid_kw = join(self.grid_kw, other.grid_kw);
    }
}
