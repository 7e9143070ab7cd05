//! The hydrogen that stationary fuel cells will want (Chao, chapter 7).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outcome::{Outcome, Row, figures};
use super::plant::DAYS;
use crate::error::Diagnostic;
use crate::finance::{Appraisal, ByYear};
use crate::plant::LHV_KWH_PER_KG;

/// A forecast of fuel cell generation, turned into hydrogen. Each year's new fuel cells make what
/// the older ones do not, and keep their efficiency for life.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DistributedGeneration {
    /// The year of the first value in each list.
    #[schemars(range(min = 1900, max = 2200))]
    pub first_year: u32,
    /// What all the fuel cells make in each year, in GWh.
    #[schemars(length(min = 1, max = 200), inner(range(min = 0)))]
    pub gwh: Vec<f64>,
    /// Of new fuel cells: one number, or a list by year whose last value then holds.
    pub efficiency: ByYear,
    /// How long a fuel cell runs.
    #[schemars(range(min = 1, max = 200))]
    pub life_years: u32,
    /// Hydrogen's heating value. The default is 33.33.
    #[schemars(range(min = 30, max = 40))]
    pub kwh_per_kg: Option<f64>,
    /// Multiplies the generation.
    #[schemars(range(min = 0, max = 1000))]
    pub scale: Option<f64>,
    /// The first year that `scale` acts on. By default it acts on all.
    #[schemars(range(min = 1900, max = 2200))]
    pub scale_from: Option<u32>,
    /// The share of the demand that plants are counted for, as of one region. The default is 1.
    #[schemars(range(min = 0, max = 1))]
    pub share: Option<f64>,
    /// The size of a plant. Their number is rounded to the nearest, and is at least one.
    #[schemars(range(min = 0.001))]
    pub plant_kg_per_day: Option<f64>,
}

impl DistributedGeneration {
    pub(super) fn demand(&self) -> Result<Outcome, Diagnostic> {
        // What each year's new fuel cells make in kWh, and burn in kg.
        let mut vintages: Vec<(f64, f64)> = Vec::new();
        let mut rows = Vec::new();
        for (age, (gwh, year)) in self.gwh.iter().zip(self.first_year..).enumerate() {
            let efficiency = self.efficiency.at(age);
            if !(0.01..=1.0).contains(&efficiency) {
                return Err(Diagnostic::new(format!(
                    "`distributed_generation.efficiency` is {efficiency} in {year}"
                ))
                .help("it is a fraction, from 0.01 to 1"));
            }
            let scale = self.scale.filter(|_| Some(year) >= self.scale_from).unwrap_or(1.0);
            let kwh = gwh * 1e6 * scale;
            let older = vintages.iter().rev().take(self.life_years as usize - 1);
            let (old_kwh, old_kg) =
                older.fold((0.0, 0.0), |sum, old| (sum.0 + old.0, sum.1 + old.1));
            let new_kwh = (kwh - old_kwh).max(0.0);
            let new_kg = new_kwh / (efficiency * self.kwh_per_kg.unwrap_or(LHV_KWH_PER_KG));
            vintages.push((new_kwh, new_kg));
            // Where the older ones could make more than is wanted, all run less.
            let kg = if old_kwh > kwh { old_kg * kwh / old_kwh } else { old_kg + new_kg };
            let served = kg * self.share.unwrap_or(1.0);
            let plants = |size: f64| (served / DAYS / size).round().max(f64::from(served > 0.0));
            let figures = figures([
                ("gwh", "Generation, GWh", Some(kwh / 1e6)),
                ("kg", "Hydrogen, kg", Some(kg)),
                ("served_kg", "To be served, kg", self.share.map(|_| served)),
                ("plants", "Plants", self.plant_kg_per_day.map(plants)),
            ]);
            rows.push(Row { name: year.to_string(), figures });
        }
        Ok(Outcome {
            rows,
            ..Outcome::new(Appraisal::none("the study is of demand, and has no costs"), Vec::new())
        })
    }
}
