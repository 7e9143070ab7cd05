//! The fuel cell.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::LHV_KWH_PER_KG;
use crate::equipment::Cost;
use crate::error::Diagnostic;

/// Makes electricity and heat from hydrogen.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FuelCell {
    /// The most electricity it makes, in kW.
    #[schemars(range(min = 0))]
    pub capacity_kw: f64,
    /// Electricity out over hydrogen in, on the lower heating value.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: f64,
    /// Recoverable heat over hydrogen in.
    #[serde(default)]
    #[schemars(range(min = 0, max = 1))]
    pub heat_fraction: f64,
    /// Running maintenance, in $/kWh.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub maintenance_per_kwh: f64,
    pub cost: Option<Cost>,
}

impl Default for FuelCell {
    fn default() -> Self {
        Self {
            capacity_kw: 0.0,
            efficiency: 0.5,
            heat_fraction: 0.0,
            maintenance_per_kwh: 0.0,
            cost: None,
        }
    }
}

impl FuelCell {
    pub fn kwh_per_kg(&self) -> f64 {
        self.efficiency * LHV_KWH_PER_KG
    }

    pub fn heat_kwh_per_kg(&self) -> f64 {
        self.heat_fraction * LHV_KWH_PER_KG
    }

    /// The hydrogen it burns flat out.
    pub fn capacity_kg_per_h(&self) -> f64 {
        self.capacity_kw / self.kwh_per_kg()
    }

    pub fn check(&self) -> Result<(), Diagnostic> {
        if self.efficiency + self.heat_fraction <= 1.0 + f64::EPSILON {
            return Ok(());
        }
        Err(Diagnostic::new(
            "the fuel cell's `efficiency` and `heat_fraction` add up to more than 1",
        )
        .help("both are shares of the hydrogen's energy; lower one"))
    }
}
