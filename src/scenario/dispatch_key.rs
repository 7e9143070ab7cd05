//! What tells one case's dispatch from another's, so that a study solves each only once.

use serde::Serialize;

use super::files::Input;
use super::format::ScenarioFile;
use crate::error::Result;
use crate::finance::GridFactor;
use crate::ledger::{Line, Weight};
use crate::market::TieredCredit;
use crate::plant::Plant;
use crate::site::Site;
use crate::source::Digest;

/// All that a dispatched year depends on. The devices count as the plant that they make, and the
/// money as the ledger's lines, so a price that no line has cannot matter and one that it has must.
#[derive(Serialize)]
struct DispatchKey<'a> {
    plant: &'a Plant,
    dispenser_kg_per_h: Option<f64>,
    lines: &'a [Line],
    weights: &'a [Weight],
    /// Every other table, so that a new one counts unless it is taken out here.
    rest: ScenarioFile,
    grid_factors: Vec<(&'a String, &'a Option<GridFactor>)>,
    /// The limits, the matching and the factors by which a credit's tier is judged.
    credit: Option<&'a TieredCredit>,
    files: Vec<&'a str>,
}

pub(super) fn of(file: &ScenarioFile, site: &Site, inputs: &[Input]) -> Result<Digest> {
    let mut rest = file.without_plant_or_money();
    (rest.name, rest.currency) = (None, None);
    rest.generation.values_mut().for_each(|generator| generator.cost = None);
    if let Some(dispatch) = &mut rest.dispatch {
        dispatch.each_year = None;
    }
    if let Some(vehicles) = &mut rest.vehicles {
        vehicles.growth = None;
        // What an outage costs includes the sales that it loses.
        vehicles.price_per_kg.take_if(|_| site.outages.is_empty());
    }

    let hourly = file.emissions.iter().filter(|(_, pollutant)| pollutant.series().is_some());
    Digest::of(&DispatchKey {
        plant: &site.plant,
        dispenser_kg_per_h: site.dispenser_kg_per_h,
        lines: site.ledger.lines(),
        weights: site.ledger.weights(),
        rest,
        grid_factors: hourly.map(|(name, pollutant)| (name, &pollutant.grid_kg_per_kwh)).collect(),
        credit: site.credit.as_ref(),
        files: inputs.iter().map(|input| input.name.as_str()).collect(),
    })
}
