//! The `[vehicles]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::cost_model::units::DAYS_PER_YEAR;
use crate::error::Diagnostic;

/// The vehicles. Their demand is `kg_per_day`; or `count` with `kg_per_year_each`; or `count` with
/// `miles_per_year` and `economy`; or else what the plant makes.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fleet {
    /// What they all take in a mean day.
    #[schemars(range(min = 0))]
    pub kg_per_day: Option<f64>,
    /// The number of vehicles.
    #[schemars(range(min = 0))]
    pub count: Option<f64>,
    /// What each takes in a year.
    #[schemars(range(min = 0))]
    pub kg_per_year_each: Option<f64>,
    /// How far each goes in a year.
    #[schemars(range(min = 0))]
    pub miles_per_year: Option<f64>,
    pub economy: Option<Economy>,
    /// Whether the day's demand is rounded to a whole kg.
    pub whole_kg: Option<bool>,
    /// The hours of each day in which they are fuelled. The default is 24.
    #[schemars(range(min = 0.1, max = 24))]
    pub hours_per_day: Option<f64>,
    /// The demand of the busiest of those hours, over their mean. The default is 1.
    #[schemars(range(min = 1, max = 100))]
    pub surge: Option<f64>,
    /// What the hydrogen sells for, in $/kg. It gives the NPV.
    #[schemars(range(min = 0))]
    pub price_per_kg: Option<f64>,
}

/// Miles on a kg, from those of a petrol vehicle on a gallon, which holds about as much energy.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Economy {
    /// Of the petrol vehicle.
    #[schemars(range(min = 0.1, max = 1000))]
    pub miles_per_gallon: f64,
    /// The hydrogen vehicle's economy over the petrol vehicle's.
    #[schemars(range(min = 0.1, max = 100))]
    pub advantage: f64,
    /// The yearly rise in both.
    #[schemars(range(min = 0, max = 1))]
    pub improvement: Option<f64>,
    /// The years of that rise.
    #[schemars(range(min = 0, max = 100))]
    pub years: Option<f64>,
}

impl Economy {
    pub fn miles_per_kg(&self) -> f64 {
        self.miles_per_gallon
            * (1.0 + self.improvement.unwrap_or(0.0)).powf(self.years.unwrap_or(0.0))
            * self.advantage
    }
}

impl Fleet {
    /// The keys that state the demand.
    pub const DEMAND_KEYS: [&str; 5] =
        ["kg_per_day", "count", "kg_per_year_each", "miles_per_year", "economy"];

    /// What one vehicle takes in a year.
    pub fn kg_each(&self) -> Option<f64> {
        let driven = self.miles_per_year.zip(self.economy.as_ref());
        self.kg_per_year_each.or(driven.map(|(miles, economy)| miles / economy.miles_per_kg()))
    }

    /// What they all take in a mean day, or None if the table leaves that to the plant.
    pub fn daily_kg(&self) -> Result<Option<f64>, Diagnostic> {
        let kg = match (
            self.kg_per_day, self.count, self.kg_per_year_each, self.miles_per_year, &self.economy,
        ) {
            (kg, None, None, None, None) => kg,
            (None, Some(count), Some(_), None, None)
            | (None, Some(count), None, Some(_), Some(_)) => {
                self.kg_each().map(|each| count * each / DAYS_PER_YEAR)
            }
            _ => {
                return Err(Diagnostic::new("[vehicles] must give the demand in exactly one way")
                    .help("give `kg_per_day`; or `count` with `kg_per_year_each`; or `count` with `miles_per_year` and `economy`"));
            }
        };
        Ok(kg.map(|kg| if self.whole_kg == Some(true) { kg.round() } else { kg }))
    }
}
