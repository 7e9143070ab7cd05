//! Sizing a plant's equipment.

use super::design::Design;
use crate::cost_model::keys::{Cascade, Dispenser, Storage};
use crate::cost_model::units::{HOURS_PER_DAY, whole_units};
use crate::document::Document;
use crate::equipment::PricedDevice;
use crate::error::Diagnostic;

const MINUTES_PER_HOUR: f64 = 60.0;

pub(super) struct Devices<'a> {
    pub devices: Vec<PricedDevice<'a>>,
    /// What can be drawn from a cascade.
    pub usable_storage_kg: Option<f64>,
}

struct StorageSize {
    held_kg: f64,
    /// These two are known only for a cascade.
    cylinders: Option<f64>,
    usable_kg: Option<f64>,
}

/// How hydrogen is drawn from the storage through a day.
struct DrawPattern {
    hours: f64,
    /// The demand of the busiest of those hours, over their mean.
    surge: f64,
}

impl<'a> Devices<'a> {
    /// Sizes every device that the study has, and adds to `faults` for those that it cannot.
    pub fn size(design: &Design<'a>, document: &Document, faults: &mut Vec<Diagnostic>) -> Self {
        let file = design.file;
        let mut devices = vec![design.supply.device.clone()];
        let mut usable_storage_kg = None;

        let inflow_kg_per_h =
            document.keep("compressor", compressor_kg_per_h(design), faults).unwrap_or(0.0);
        if let Some(keys) = &file.compressor {
            devices.push(PricedDevice::new(
                "compressor",
                &keys.cost,
                Some(inflow_kg_per_h),
                "kg/h",
            ));
        }

        if let Some(keys) = &file.storage
            && let Some(size) =
                document.keep("storage", storage(design, keys, inflow_kg_per_h), faults)
        {
            let count = size.cylinders;
            devices.push(PricedDevice {
                count,
                ..PricedDevice::new("storage", &keys.cost, Some(size.held_kg), "kg")
            });
            usable_storage_kg = size.usable_kg;
        }

        if let Some(keys) = &file.dispenser {
            let count = document.keep("dispenser", dispensers(design, keys), faults);
            devices.push(PricedDevice {
                count,
                ..PricedDevice::new("dispenser", &keys.cost, None, "")
            });
        }

        if let Some(keys) = &file.fuel_cell {
            // The fuel cell has the most to burn in the year in which the vehicles take the least.
            let ramp = file.finance.iter().flat_map(|terms| terms.demand_ramp.iter().flatten());
            let least_share = ramp.copied().fold(1.0, f64::min);
            let device = keys.device(design.burnt_kg_per_day(least_share), design.plant);
            devices.extend(document.keep("fuel_cell", device, faults));
        }

        for (name, keys) in &file.generation {
            devices.push(PricedDevice::new(
                &format!("generation.{name}"),
                &keys.cost,
                keys.capacity_kw,
                "kW",
            ));
        }
        Self { devices, usable_storage_kg }
    }
}

impl DrawPattern {
    fn of(design: &Design) -> Self {
        let fleet = design.file.vehicles.as_ref();
        let hours = match &design.file.fuel_cell {
            Some(fuel_cell) if design.demand.vehicles_kg_per_day == 0.0 => fuel_cell.hours(),
            _ => fleet.and_then(|fleet| fleet.hours_per_day).unwrap_or(HOURS_PER_DAY),
        };
        Self { hours, surge: fleet.and_then(|fleet| fleet.surge).unwrap_or(1.0) }
    }
}

fn compressor_kg_per_h(design: &Design) -> Result<f64, Diagnostic> {
    let capacity = design.demand.capacity_kg_per_day;
    let keys = design.file.compressor.as_ref();
    let given = keys.and_then(|keys| keys.capacity_kg_per_h);
    let Some(share) = keys.and_then(|keys| keys.share_of_peak) else {
        return Ok(given.unwrap_or(capacity / design.plant.hours_per_day));
    };

    match design.file.storage.as_ref().and_then(|storage| storage.peak.as_ref()) {
        Some(peak) if given.is_none() => Ok(share * peak.share * capacity / peak.hours),
        _ => Err(Diagnostic::new("`compressor.share_of_peak` cannot be used")
            .help("it needs [storage.peak], and no `capacity_kg_per_h`")),
    }
}

fn storage(
    design: &Design,
    keys: &Storage,
    inflow_kg_per_h: f64,
) -> Result<StorageSize, Diagnostic> {
    let capacity = design.demand.capacity_kg_per_day;
    let tank = |held_kg| Ok(StorageSize { held_kg, cylinders: None, usable_kg: None });
    match (keys.capacity_kg, &keys.cascade, &keys.peak, &design.file.reliability) {
        (Some(kg), None, None, _) => tank(kg),
        (None, Some(keys), None, _) => cascade(design, keys),
        (None, None, Some(peak), _) => tank(peak.storage_kg(capacity, inflow_kg_per_h)),
        (None, None, None, Some(reliability)) => tank(reliability.storage_kg(capacity)),
        _ => Err(Diagnostic::new("[storage] must be sized in exactly one way")
            .help("give `capacity_kg`, `cascade` or `peak`")),
    }
}

/// A cascade that meets the greatest of three needs (Chao, section 3.3.3).
fn cascade(design: &Design, keys: &Cascade) -> Result<StorageSize, Diagnostic> {
    let capacity = design.demand.capacity_kg_per_day;
    let DrawPattern { hours, surge } = DrawPattern::of(design);
    let drawn_kg_per_h = capacity / hours;

    let while_idle_kg = drawn_kg_per_h * hours.min(HOURS_PER_DAY - design.plant.hours_per_day);
    let busiest_hour_kg = surge * drawn_kg_per_h - design.supply.unit_kg_per_h;
    let least_kg = keys.least_share.unwrap_or(0.0) * capacity;
    let usable_kg = while_idle_kg.max(busiest_hour_kg).max(least_kg);

    let cylinders = keys.cylinders(usable_kg)?;
    Ok(StorageSize {
        held_kg: cylinders.held_kg,
        cylinders: Some(cylinders.count),
        usable_kg: Some(usable_kg),
    })
}

fn dispensers(design: &Design, keys: &Dispenser) -> Result<f64, Diagnostic> {
    let sold_kg = design.demand.vehicles_kg_per_day;
    let if_selling = |count: f64| if sold_kg > 0.0 { count } else { 0.0 };
    match (keys.count, keys.kg_per_day_each, keys.kg_per_min) {
        (count, None, None) => Ok(count.unwrap_or(if_selling(1.0))),
        (None, Some(each), None) => {
            Ok(if_selling(whole_units(design.demand.capacity_kg_per_day / each)))
        }
        (None, None, Some(kg_per_min)) => {
            let DrawPattern { hours, surge } = DrawPattern::of(design);
            Ok(whole_units(surge * sold_kg / hours / (MINUTES_PER_HOUR * kg_per_min)))
        }
        _ => Err(Diagnostic::new("the dispensers must be counted in one way")
            .help("give `count`, `kg_per_day_each` or `kg_per_min`")),
    }
}
