//! A pollutant's table, and the purchases that its factors apply to.

use enum_map::EnumMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::shares::Side;
use super::terms::held;
use crate::series::{Monthly, Series, SeriesFile};

/// What is emitted in supplying the station. Give each pollutant a table: `[emissions.co2]`.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Pollutant {
    /// For each kWh from the grid. A list is by year of operation, and its last value then holds. In a scenario it may be a series, which is credited on exports too.
    pub grid_kg_per_kwh: Option<GridFactor>,
    /// For each MJ of gas, on the lower heating value: 0.0561 for carbon dioxide.
    #[schemars(range(min = 0))]
    pub gas_kg_per_mj: Option<f64>,
    /// For each kg of hydrogen that is delivered to the station.
    #[schemars(range(min = 0))]
    pub delivered_kg_per_kg: Option<f64>,
    /// Dollars paid on a tonne, and earned on one avoided.
    #[schemars(range(min = 0))]
    pub price_per_tonne: Option<f64>,
    /// In a scenario, whether dispatch weighs that price, which is then part of the operating cost. By default it does where the grid's factor is a series.
    pub steers_dispatch: Option<bool>,
    /// Where the grid's factor is a series: the kg for each side, in each year.
    #[serde(skip)]
    pub hourly_kg: Vec<EnumMap<Side, f64>>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum GridFactor {
    Always(#[schemars(range(min = 0))] f64),
    Listed(#[schemars(length(min = 1), inner(range(min = 0)))] Vec<f64>),
    Path(String),
    File(Box<SeriesFile>),
    Monthly(Monthly),
}

/// What is bought in a year.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Purchases {
    pub grid_kwh: f64,
    pub gas_mj: f64,
    pub delivered_kg: f64,
}

impl Pollutant {
    pub fn series(&self) -> Option<Series> {
        match self.grid_kg_per_kwh.clone()? {
            GridFactor::Path(path) => Some(Series::Path(path)),
            GridFactor::File(keys) => Some(Series::File(keys)),
            GridFactor::Monthly(months) => Some(Series::Monthly(months)),
            GridFactor::Always(_) | GridFactor::Listed(_) => None,
        }
    }

    /// Zero where it is a series.
    pub fn grid_factor(&self, year: usize) -> f64 {
        match &self.grid_kg_per_kwh {
            Some(GridFactor::Always(factor)) => *factor,
            Some(GridFactor::Listed(factors)) => held(factors, year),
            _ => 0.0,
        }
    }

    pub fn steers(&self) -> bool {
        self.steers_dispatch.unwrap_or(self.price_per_tonne.is_some() && self.series().is_some())
    }
}
