//! The `[forecast]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::series::Series;

/// What the `forecast` strategy expects, and how often it plans. With no `electricity` and no
/// `error`, it expects what the past has shown.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ForecastKeys {
    /// The time between plans. The default is 6, or 24 where a plan takes the linear program.
    #[schemars(range(min = 0.08, max = 744))]
    pub interval_hours: Option<f64>,
    /// How far a plan looks. By default it is to two days past the billing month, or 96 hours where it takes the linear program.
    #[schemars(range(min = 1, max = 8784))]
    pub horizon_hours: Option<f64>,
    /// Your own forecast of the building's load, in kW; a series.
    pub electricity: Option<Series>,
    /// Your own forecast of all the generation, in kW; a series.
    pub generation: Option<Series>,
    /// For what-if studies: expect the truth, with this standard deviation in the load and the generation, as a share. 0 is a perfect forecast.
    #[schemars(range(min = 0, max = 1))]
    pub error: Option<f64>,
    /// The time over which an error fades to 1/e. The default is 12.
    #[schemars(range(min = 0.01, max = 8784))]
    pub correlation_hours: Option<f64>,
    /// Another whole number gives other errors. The default is 0.
    pub seed: Option<u32>,
    /// How far ahead a series of prices is known, as in a day-ahead market. The default is 0.
    #[schemars(range(min = 0))]
    pub known_price_hours: Option<f64>,
    /// For what-if studies: how far ahead the load and the generation are known exactly. The default is 0.
    #[schemars(range(min = 0))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub known_load_hours: Option<f64>,
    /// Hydrogen that plans leave in the tank for vehicles that come unexpected. The default is a quarter of the tank where `vehicles.demand` is forecast, and otherwise 0.
    #[schemars(range(min = 0))]
    pub safety_kg: Option<f64>,
}

/// The keys with their series read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Forecasting {
    pub keys: Option<ForecastKeys>,
    pub building_kw: Option<Vec<f64>>,
    pub generation_kw: Option<Vec<f64>>,
    /// Whether the vehicles' demand is a series, and so is not known ahead as a pattern is.
    pub is_fleet_unknown: bool,
}

impl ForecastKeys {
    pub fn check(&self, tank_kg: f64) -> Result<(), Diagnostic> {
        let (problem, help) = match self.error {
            Some(_) if self.electricity.is_some() || self.generation.is_some() => (
                "`forecast.error` and a forecast series are both given",
                "keep one kind of forecast",
            ),
            Some(_) if self.known_price_hours.is_some() => (
                "`forecast.known_price_hours` has no use with `error`",
                "that forecast knows every price; leave out one of the two",
            ),
            None if self.seed.is_some() => {
                ("`forecast.seed` has no use without `error`", "add `error`, or leave out the seed")
            }
            _ if self.horizon_hours.is_some_and(|hours| Some(hours) < self.interval_hours) => (
                "`forecast.horizon_hours` is less than `interval_hours`",
                "a plan must reach to the next; raise it",
            ),
            _ if self.safety_kg > Some(tank_kg) => (
                "`forecast.safety_kg` is more than the tank can use",
                "lower it, or raise `storage.capacity_kg`",
            ),
            _ => return Ok(()),
        };
        Err(Diagnostic::new(problem).help(help))
    }
}
