//! The `[distributed_generation]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::finance::ByYear;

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
