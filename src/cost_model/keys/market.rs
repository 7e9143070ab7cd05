//! How many plants like this one there are, which lowers the prices that learn.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::fleet::Fleet;
use crate::equipment::Outlook;
use crate::error::Diagnostic;

/// The market that the plant is part of. It acts on each `cost` that has a `progress_ratio`.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Market {
    /// The number of plants like this one. Their units are added to each `volume`.
    #[schemars(range(min = 0))]
    pub stations: Option<f64>,
    /// Or the hydrogen vehicles sold in each year up to now. Each plant serves `vehicles.count`.
    #[schemars(length(min = 1, max = 200), inner(range(min = 0)))]
    pub vehicle_sales: Option<Vec<f64>>,
    /// How long those vehicles last. By default all are still on the road.
    #[schemars(range(min = 1, max = 200))]
    pub vehicle_life_years: Option<u32>,
    /// In place of every `final_volume`, as a multiple of its `volume`.
    #[schemars(range(min = 1))]
    pub volume_growth: Option<f64>,
}

impl Market {
    pub fn outlook(&self, fleet: Option<&Fleet>) -> Result<Outlook, Diagnostic> {
        let vehicles_per_station =
            fleet.and_then(|fleet| fleet.count).filter(|&count| count >= 1.0);
        let stations = match (self.stations, &self.vehicle_sales, vehicles_per_station) {
            (stations, None, _) if self.vehicle_life_years.is_none() => stations.unwrap_or(0.0),
            (None, Some(sales), Some(vehicles_per_station)) => {
                let life = self.vehicle_life_years.map_or(sales.len(), |years| years as usize);
                sales.iter().rev().take(life).sum::<f64>() / vehicles_per_station
            }
            _ => {
                return Err(Diagnostic::new(
                    "[market] must give the number of stations in one way",
                )
                .help(
                    "give `stations`, or `vehicle_sales` with a `vehicles.count` for each station",
                ));
            }
        };
        Ok(Outlook { stations, volume_growth: self.volume_growth })
    }
}
