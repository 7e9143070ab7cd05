//! The linear program with capacities among its variables.

use super::bill::{self, Point};
use super::program::{Program, Sum};
use super::{station, steady};
use crate::dispatch::fleet::Service;
use crate::error::{Error, Result};
use crate::site::Site;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Capacity {
    Reformer,
    Electrolyser,
    Compressor,
    Storage,
    FuelCell,
}

impl Capacity {
    pub fn of_key(key: &str) -> Option<Self> {
        Some(match key {
            "reformer.capacity_kg_per_h" => Self::Reformer,
            "electrolyser.capacity_kg_per_h" => Self::Electrolyser,
            "compressor.capacity_kg_per_h" => Self::Compressor,
            "storage.capacity_kg" => Self::Storage,
            "fuel_cell.capacity_kw" => Self::FuelCell,
            _ => return None,
        })
    }
}

/// The capacities of least cost that serve as much as the site's own, which are the largest allowed.
/// Each comes with its bounds, and what a unit costs over the timeline. A tariff that is not convex
/// is taken at the building's own tiers.
pub(crate) fn best_sizes(site: &Site, free: &[(Capacity, [f64; 2], f64)]) -> Result<Vec<f64>> {
    let mut program = Program::default();
    let variables = station::add(&mut program, site, &Service::of(site));
    bill::add(&mut program, site, &variables, &Point::of(site, &steady(site, 0.0), false));
    let mut size = |&(capacity, [least, most], per_unit): &(Capacity, [f64; 2], f64)| {
        let size = program.variable(least, most);
        for step in &variables.steps {
            let used = match capacity {
                Capacity::Reformer => step.reformer.clone(),
                Capacity::Electrolyser => step.electrolyser.clone(),
                Capacity::Compressor => step.compressed.clone(),
                Capacity::Storage => step.level_kg.clone(),
                Capacity::FuelCell => &step.burnt * site.station.fuel_cell.kwh_per_kg(),
            };
            program.at_most(&used, &size);
        }
        program.objective += &size * per_unit;
        size
    };
    let sizes: Vec<Sum> = free.iter().map(&mut size).collect();
    let solution = program
        .solve()
        .map_err(|cause| Error::internal(format!("the sizing program was not solved: {cause}")))?;
    Ok(sizes.iter().map(|size| solution.value(size)).collect())
}
