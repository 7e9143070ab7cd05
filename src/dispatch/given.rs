//! The user's own schedule.

use std::collections::BTreeMap;

use super::flows::Flows;
use super::schedule::Schedule;
use super::{rules, service};
use crate::error::{Diagnostic, Result};
use crate::market::Buyer;
use crate::plant::{Column, Device, Reading, Store, Unit};
use crate::site::Site;
use crate::text;

/// Room for values that were written to six decimals.
const ROUNDING: f64 = 2e-6;
/// A unit's power and its flow agree if they are within this share of each other.
const AGREEMENT: f64 = 1e-3;

const VEHICLES: &str = "vehicles_kg_per_h";
const HEAT_USED: &str = "heat_used_kw";
const GENERATION: &str = "generation_kw";

/// Columns of dispatch.csv, on the site's timeline.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    pub name: String,
    pub columns: BTreeMap<String, Vec<f64>>,
}

fn columns_of(device: Device) -> impl Iterator<Item = &'static Column> + Clone {
    device.description().columns.iter()
}

impl Given {
    /// The columns that run a device. A schedule has at least one.
    pub fn setpoint_columns() -> impl Iterator<Item = &'static str> + Clone {
        let devices = Device::all().filter(|&device| device != Device::Compressor);
        let setpoints = devices.flat_map(columns_of).filter(|c| c.reading != Reading::Level);
        setpoints.map(|column| column.name)
    }

    /// All the columns that are read.
    pub fn known_columns(site: &Site) -> Vec<String> {
        let of_devices = Device::all().flat_map(columns_of).map(|column| column.name);
        let usual = of_devices.chain([VEHICLES, HEAT_USED, GENERATION]).map(str::to_owned);
        usual.chain(site.buyers.iter().map(Buyer::column)).collect()
    }

    fn value(&self, column: &str, step: usize) -> Option<f64> {
        self.columns.get(column).map(|values| values[step])
    }

    /// The name and the values of a device's column of this kind, if the schedule has it.
    fn column(&self, device: Device, reading: Reading) -> Option<(&'static str, &[f64])> {
        let column = columns_of(device).find(|column| column.reading == reading)?;
        Some((column.name, self.columns.get(column.name)?))
    }

    fn read(&self, device: Device, reading: Reading, step: usize) -> Option<f64> {
        self.column(device, reading).map(|(_, values)| values[step])
    }

    /// Fails if a unit has both a flow and a power, and they disagree.
    pub fn check(&self, site: &Site) -> Result<(), Diagnostic> {
        for unit in &site.plant.units {
            let flow = self.column(unit.device, Reading::Flow);
            let both = flow.zip(self.column(unit.device, Reading::PowerTaken));
            let Some(((flow_name, flows), (power_name, powers))) = both else { continue };
            let disagree = |(&flow, &kw): (&f64, &f64)| {
                (unit.net_kw(flow) + kw).abs() > AGREEMENT * (unit.power_kwh.abs() + kw.abs())
            };
            if let Some(step) = flows.iter().zip(powers).position(disagree) {
                let when = site.timeline.show(step);
                let problem = format!("`{power_name}` and `{flow_name}` disagree at {when}");
                let help = "remove the column that you did not edit";
                return Err(Diagnostic::new(problem).at(&self.name).help(help));
            }
        }
        Ok(())
    }

    /// Fails if the schedule runs a device that the plant lacks.
    fn check_devices(&self, site: &Site) -> Result<(), Diagnostic> {
        let absent = !(site.plant.devices() | Device::Compressor | Device::Storage);
        let setpoints =
            absent.iter().flat_map(|device| columns_of(device).map(move |c| (device, c)));
        for (device, column) in setpoints.filter(|(_, column)| column.reading != Reading::Level) {
            let mut values = self.columns.get(column.name).into_iter().flatten().enumerate();
            if let Some((step, value)) = values.find(|(_, value)| value.abs() > ROUNDING) {
                let (when, value) = (site.timeline.show(step), text::figure(*value));
                let problem = format!(
                    "at {when} `{}` is {value}, and the scenario has no {}",
                    column.name,
                    device.noun()
                );
                let help =
                    format!("add [{}] with a capacity, or leave out the column", device.table());
                return Err(Diagnostic::new(problem).at(&self.name).help(help));
            }
        }
        Ok(())
    }

    /// A device without a column is off; other missing columns follow from the devices.
    pub(super) fn schedule(&self, site: &Site) -> Result<Schedule> {
        self.check_devices(site)?;
        let flows: Vec<Flows> = (0..site.steps()).map(|step| self.flows(site, step)).collect();
        let mut opening = service::usual_opening(site);
        for store in site.plant.all_stores().filter(|store| store.initial.is_none()) {
            if let Some(level) = self.implied_opening(site, store, &flows[0]) {
                opening[store.device] = level;
            }
        }
        let mut schedule = Schedule::new(opening, flows);
        let of_buyer = |buyer: &Buyer| {
            self.columns.get(&buyer.column()).cloned().unwrap_or_else(|| vec![0.0; site.steps()])
        };
        schedule.sales = site.buyers.iter().map(of_buyer).collect();
        if !self.columns.contains_key(GENERATION) {
            rules::curtail_at_negative_prices(site, &mut schedule);
        }
        Ok(schedule)
    }

    fn flows(&self, site: &Site, step: usize) -> Flows {
        let mut flows = Flows::default();
        for unit in &site.plant.units {
            flows[unit.device] = self.unit_flow(unit, step);
        }
        for store in &site.plant.stores {
            flows[store.device] = self.read(store.device, Reading::Flow, step).unwrap_or(0.0);
        }
        flows.vehicles_kg_per_h =
            self.value(VEHICLES, step).unwrap_or(site.vehicles_kg_per_h[step]);
        flows.sold_kg_per_h = site
            .buyers
            .iter()
            .filter_map(|buyer| self.value(&buyer.column(), step))
            .fold(0.0, |sum, sold| sum + sold);
        flows.complete(site, step);

        flows[Device::Compressor] = self.compressed(site, step, &flows);
        flows.heat_used_kw = self.value(HEAT_USED, step).unwrap_or(flows.heat_used_kw);
        let generation_kw = self.value(GENERATION, step);
        flows.generation_kw = generation_kw.unwrap_or(site.generation_kw[step]);
        flows.balance(site, step);
        if generation_kw.is_none() {
            flows.curtail_forbidden_export(site, step);
        }
        flows
    }

    fn unit_flow(&self, unit: &Unit, step: usize) -> f64 {
        let read = |reading| self.read(unit.device, reading, step);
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

    /// The kg/h that the compressor's power stands for. A power that differs from that of the least
    /// or the most only by its rounding is taken as that.
    fn compressed(&self, site: &Site, step: usize, flows: &Flows) -> f64 {
        let kwh_per_kg = site.plant.compression_kwh_per_kg();
        let least = flows[Device::Compressor];
        let most = flows.supplied_kg_per_h(&site.plant).min(site.plant.compressor.capacity);
        match self.read(Device::Compressor, Reading::PowerTaken, step) {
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

    /// The level that a store began at, if the schedule gives that at the end of its first step.
    fn implied_opening(&self, site: &Site, store: &Store, first: &Flows) -> Option<f64> {
        let hours = site.timeline.step_hours();
        let after = self.read(store.device, Reading::Level, 0)? - store.reserve;
        let before = (after - store.filling(first[store.device]) * hours) / store.kept(hours);
        before.is_finite().then(|| before.clamp(0.0, store.capacity))
    }
}
