//! The hydrogen that stationary fuel cells will want (Chao, chapter 7).

use super::keys::DistributedGeneration;
use super::outcome::{Figures, Outcome, Row};
use super::units::DAYS_PER_YEAR;
use crate::error::Diagnostic;
use crate::finance::Appraisal;
use crate::plant::LHV_KWH_PER_KG;

const KWH_PER_GWH: f64 = 1e6;

/// What some fuel cells make and burn in a year.
#[derive(Default)]
struct Output {
    kwh: f64,
    kg: f64,
}

pub(super) fn demand(keys: &DistributedGeneration) -> Result<Outcome, Diagnostic> {
    // A vintage is the fuel cells that were new in one year.
    let mut vintages: Vec<Output> = Vec::new();
    let mut rows = Vec::new();
    for (index, (gwh, year)) in keys.gwh.iter().zip(keys.first_year..).enumerate() {
        let efficiency = keys.efficiency.at(index);
        if !(0.01..=1.0).contains(&efficiency) {
            return Err(Diagnostic::new(format!(
                "`distributed_generation.efficiency` is {efficiency} in {year}"
            ))
            .help("it is a fraction, from 0.01 to 1"));
        }
        let scale = keys.scale.filter(|_| Some(year) >= keys.scale_from).unwrap_or(1.0);
        let kwh = gwh * KWH_PER_GWH * scale;

        let mut older = Output::default();
        for vintage in vintages.iter().rev().take(keys.life_years as usize - 1) {
            older.kwh += vintage.kwh;
            older.kg += vintage.kg;
        }
        let new_kwh = (kwh - older.kwh).max(0.0);
        let new_kg = new_kwh / (efficiency * keys.kwh_per_kg.unwrap_or(LHV_KWH_PER_KG));
        vintages.push(Output { kwh: new_kwh, kg: new_kg });

        // If the older fuel cells could make more than is wanted, they all run less.
        let kg = if older.kwh > kwh { older.kg * kwh / older.kwh } else { older.kg + new_kg };
        rows.push(row(keys, year, Output { kwh, kg }));
    }

    let appraisal = Appraisal::none("the study is of demand, and has no costs");
    Ok(Outcome { rows, ..Outcome::new(appraisal, Figures::default()) })
}

fn row(keys: &DistributedGeneration, year: u32, output: Output) -> Row {
    let served_kg = output.kg * keys.share.unwrap_or(1.0);
    let least_plants = if served_kg > 0.0 { 1.0 } else { 0.0 };
    let plants =
        |kg_per_day: f64| (served_kg / DAYS_PER_YEAR / kg_per_day).round().max(least_plants);

    let mut figures = Figures::default();
    figures.add("gwh", "Generation, GWh", output.kwh / KWH_PER_GWH);
    figures.add("kg", "Hydrogen, kg", output.kg);
    figures.add("served_kg", "To be served, kg", keys.share.map(|_| served_kg));
    figures.add("plants", "Plants", keys.plant_kg_per_day.map(plants));
    Row::new(year.to_string(), figures)
}
