//! The scenario's devices, as things to be paid for.

use super::format::ScenarioFile;
use crate::document::Document;
use crate::equipment::{Accounts, Budget, Device, Outlook};
use crate::error::Diagnostic;

fn devices(file: &ScenarioFile) -> Vec<Device<'_>> {
    let rated = |name, cost, kg_per_h| Device::new(name, cost, kg_per_h, "kg/h");
    let fixed = [
        file.reformer.as_ref().map(|d| rated("reformer", &d.cost, Some(d.capacity_kg_per_h))),
        file.electrolyser
            .as_ref()
            .map(|d| rated("electrolyser", &d.cost, Some(d.capacity_kg_per_h))),
        file.delivery.as_ref().map(|d| rated("delivery", &d.cost, Some(d.capacity_kg_per_h))),
        file.compressor.as_ref().map(|d| rated("compressor", &d.cost, d.capacity_kg_per_h)),
        file.storage.as_ref().map(|d| Device::new("storage", &d.cost, Some(d.capacity_kg), "kg")),
        file.dispenser.as_ref().map(|d| rated("dispenser", &d.cost, d.capacity_kg_per_h)),
        file.battery.as_ref().map(|d| Device::new("battery", &d.cost, Some(d.capacity_kwh), "kWh")),
        file.inverter.as_ref().map(|d| {
            Device::new(
                "inverter",
                &d.cost,
                Some(file.battery.as_ref().map_or(0.0, |battery| battery.power_kw)),
                "kW",
            )
        }),
        file.fuel_cell
            .as_ref()
            .map(|d| Device::new("fuel_cell", &d.cost, Some(d.capacity_kw), "kW")),
    ];
    let generators =
        file.generation.iter().filter(|(_, d)| d.existing != Some(true)).map(|(name, d)| {
            Device::new(&format!("generation.{name}"), &d.cost, d.capacity_kw, "kW")
        });
    fixed.into_iter().flatten().chain(generators).collect()
}

/// None if the scenario says nothing of costs, finance or emissions.
pub(super) fn budget(
    file: &ScenarioFile,
    document: &Document,
    faults: &mut Vec<Diagnostic>,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Budget> {
    let devices = devices(file);
    let is_valued = file.finance.is_some()
        || devices.iter().any(|device| device.cost.is_some())
        || file.capital.len() + file.expenses.len() + file.emissions.len() > 0;
    let accounts = Accounts {
        document,
        terms: file.finance.clone().unwrap_or_default(),
        devices,
        capital: &file.capital,
        expenses: &file.expenses,
        emissions: &file.emissions,
        plant_kg_per_day: None,
        outlook: Outlook::default(),
    };
    is_valued.then(|| accounts.budget(faults, warnings))
}
