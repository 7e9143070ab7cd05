//! Gathering the devices' costs into a project.

use super::format::ScenarioFile;
use crate::document::Document;
use crate::error::Diagnostic;
use crate::finance::{Project, Purchase};
use crate::station::Cost;
use crate::text;

/// A device that is present: its table, its cost, and its capacity if it has one.
type Device<'a> = (String, Option<&'a Cost>, Option<f64>);

fn devices(file: &ScenarioFile) -> Vec<Device<'_>> {
    let fixed = [
        file.reformer.as_ref().map(|d| ("reformer", d.cost.as_ref(), Some(d.capacity_kg_per_h))),
        file.electrolyser
            .as_ref()
            .map(|d| ("electrolyser", d.cost.as_ref(), Some(d.capacity_kg_per_h))),
        file.compressor.as_ref().map(|d| ("compressor", d.cost.as_ref(), d.capacity_kg_per_h)),
        file.storage.as_ref().map(|d| ("storage", d.cost.as_ref(), Some(d.capacity_kg))),
        file.dispenser.as_ref().map(|d| ("dispenser", d.cost.as_ref(), None)),
        file.fuel_cell.as_ref().map(|d| ("fuel_cell", d.cost.as_ref(), Some(d.capacity_kw))),
    ];
    let fixed =
        fixed.into_iter().flatten().map(|(name, cost, capacity)| (name.to_owned(), cost, capacity));
    let generators = file
        .generation
        .iter()
        .map(|(name, d)| (format!("generation.{name}"), d.cost.as_ref(), d.capacity_kw));
    fixed.chain(generators).filter(|device| device.2 != Some(0.0)).collect()
}

/// None if the scenario has neither costs nor `[finance]`. A device of no capacity costs nothing.
pub(super) fn project(
    file: &ScenarioFile,
    document: &Document,
    faults: &mut Vec<Diagnostic>,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Project> {
    let (mut purchases, mut unpriced) = (Vec::new(), Vec::new());
    for (name, cost, capacity) in devices(file) {
        let Some(cost) = cost else {
            unpriced.push(name);
            continue;
        };
        if capacity.is_none() && cost.per_unit.is_some_and(|price| price > 0.0) {
            let fault =
                Diagnostic::new(format!("`{name}.cost.per_unit` has no capacity to multiply"))
                    .help("use `fixed`, or give the device a capacity");
            faults.push(fault.at(document.place(&format!("{name}.cost.per_unit"))));
        }
        purchases.push(Purchase {
            name: text::printable(&name),
            capital: cost.capital(capacity.unwrap_or(0.0)),
            upkeep_per_year: cost.per_year.unwrap_or(0.0),
        });
    }
    if purchases.is_empty() && file.finance.is_none() {
        return None;
    }
    if !unpriced.is_empty() {
        let warning = Diagnostic::new(format!(
            "no `cost` is given for {}, so the NPV counts none",
            text::names(&unpriced, "or")
        ));
        warnings.push(warning.help("add `cost = { fixed = … }`, with 0 for what is already owned"));
    }
    Some(Project { terms: file.finance.clone().unwrap_or_default(), purchases })
}
