//! What it costs to put hydrogen into the tank.

use crate::ledger::StepCosts;
use crate::plant::{Plant, Unit};

/// Dollars to put a kg into the tank from one unit at full load, at a price of electricity.
pub(super) fn cost_per_kg(plant: &Plant, costs: &StepCosts, unit: &Unit, per_kwh: f64) -> f64 {
    let of_unit = |unit: &Unit| costs.at_full_load(unit) - unit.power_kwh * per_kwh;
    of_unit(unit) + of_unit(&plant.compressor)
}

/// The unit that does so for least, with that cost. None if nothing supplies hydrogen.
pub(super) fn cheapest<'a>(
    plant: &'a Plant,
    costs: &StepCosts,
    per_kwh: f64,
) -> Option<(&'a Unit, f64)> {
    let priced = plant.suppliers().map(|unit| (unit, cost_per_kg(plant, costs, unit, per_kwh)));
    priced.min_by(|(_, a), (_, b)| a.total_cmp(b))
}

/// What a kg in the tank is usually worth: the cheapest supply's cost at the mean of these prices of
/// electricity, and never less than nothing.
pub(super) fn usual_per_kg(plant: &Plant, costs: &StepCosts, per_kwh: &[f64]) -> f64 {
    cheapest(plant, costs, mean(per_kwh)).map_or(0.0, |(_, cost)| cost.max(0.0))
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
