//! The linear program with capacities among its variables.

use super::bill::{self, Point};
use super::program::{Program, Sum};
use super::{station, steady};
use crate::dispatch::fleet::Service;
use crate::error::{Error, Result};
use crate::plant::Unit;
use crate::site::Site;

#[derive(Clone, Debug)]
pub(crate) enum Capacity {
    Reformer,
    Electrolyser,
    Delivery,
    Compressor,
    Storage,
    FuelCell,
    BatteryEnergy,
    BatteryPower,
    /// With what each kW of it can give in each step.
    Generation(Vec<f64>),
}

impl Capacity {
    pub fn of_key(key: &str) -> Option<Self> {
        Some(match key {
            "reformer.capacity_kg_per_h" => Self::Reformer,
            "electrolyser.capacity_kg_per_h" => Self::Electrolyser,
            "delivery.capacity_kg_per_h" => Self::Delivery,
            "compressor.capacity_kg_per_h" => Self::Compressor,
            "storage.capacity_kg" => Self::Storage,
            "fuel_cell.capacity_kw" => Self::FuelCell,
            "battery.capacity_kwh" => Self::BatteryEnergy,
            "battery.power_kw" => Self::BatteryPower,
            _ if key.starts_with("generation.") && key.ends_with(".capacity_kw") => {
                Self::Generation(Vec::new())
            }
            _ => return None,
        })
    }
}

/// The capacities of least cost that serve as much as the site's own, which are the largest allowed.
/// Each comes with its bounds, and what a unit costs over the timeline. A tariff that is not convex
/// is taken at the building's own tiers, and every device at its full-load efficiency.
pub(crate) fn best_sizes(site: &Site, free: &[(Capacity, [f64; 2], f64)]) -> Result<Vec<f64>> {
    let mut site = site.steered().into_owned();
    site.station.units = site.station.units.map(Unit::plain);
    site.station.has_part_load = false;
    let (site, mut program) = (&site, Program::default());
    let variables = station::add(&mut program, site, &Service::of(site), Default::default());
    bill::add(&mut program, site, &variables, &Point::of(site, &steady(site, 0.0), false));
    let mut available: Vec<Sum> = site.generation_kw.iter().map(|&kw| kw.into()).collect();
    let mut size = |&(ref capacity, [least, most], per_unit): &(Capacity, [f64; 2], f64)| {
        let size = program.variable(least, most);
        for (index, step) in variables.steps.iter().enumerate() {
            let used = match capacity {
                Capacity::Reformer => step.reformer.clone(),
                Capacity::Electrolyser => step.electrolyser.clone(),
                Capacity::Compressor => step.compressed.clone(),
                Capacity::BatteryEnergy => step.battery.level_kwh.clone(),
                Capacity::BatteryPower => {
                    step.battery.charging_kw.clone() + &step.battery.discharging_kw
                }
                Capacity::Generation(per_kw) => {
                    available[index] += &(size.clone() - &most.into()) * per_kw[index].max(0.0);
                    continue;
                }
                Capacity::Storage => {
                    step.level_kg.clone() + &site.station.storage.reserve_kg.into()
                }
                Capacity::Delivery => step.delivered.clone(),
                Capacity::FuelCell => &step.burnt * site.station.fuel_cell.kwh_per_kg(),
            };
            program.at_most(&used, &size);
        }
        program.objective += &size * per_unit;
        size
    };
    let sizes: Vec<Sum> = free.iter().map(&mut size).collect();
    for (step, available) in
        variables.steps.iter().zip(&available).filter(|pair| !pair.1.terms.is_empty())
    {
        program.at_most(&step.generation, available);
    }
    let solution = program
        .solve()
        .map_err(|cause| Error::internal(format!("the sizing program was not solved: {cause}")))?;
    Ok(sizes.iter().map(|size| solution.value(size)).collect())
}
