//! The fuel cell.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::LHV_KWH_PER_KG;
use super::part_load::{Curve, Switching, Unit};
use super::stack::Stack;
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
    /// The efficiency at part load: points of [share of the rated output, efficiency], ending at full load. Or `pem`, a published shape that is scaled to `efficiency`.
    pub curve: Option<Curve>,
    /// The least share of its rated output at which it runs. Below that it is off.
    #[schemars(range(min = 0, max = 1))]
    pub minimum_load: Option<f64>,
    /// What it draws while it is off.
    #[schemars(range(min = 0))]
    pub standby_kw: Option<f64>,
    /// Dollars for each start.
    #[schemars(range(min = 0))]
    pub start_cost: Option<f64>,
    /// The least time for which it runs once started.
    #[schemars(range(min = 0, max = 8784))]
    pub minimum_run_hours: Option<f64>,
    pub stack: Option<Stack>,
    pub cost: Option<Cost>,
}

impl Default for FuelCell {
    fn default() -> Self {
        Self {
            capacity_kw: 0.0,
            efficiency: 0.5,
            heat_fraction: 0.0,
            maintenance_per_kwh: 0.0,
            curve: None,
            standby_kw: None,
            stack: None,
            minimum_load: None,
            start_cost: None,
            minimum_run_hours: None,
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

    pub fn unit(&self) -> Result<Unit, Diagnostic> {
        let pem =
            PEM.map(|[input, efficiency]| [input * efficiency / PEM[PEM.len() - 1][1], efficiency]);
        let points = self.curve.as_ref().map_or(Ok(vec![[1.0, self.efficiency]]), |curve| {
            curve.points("fuel_cell", &pem, ("efficiency", self.efficiency))
        })?;
        if points.iter().any(|point| point[1] + self.heat_fraction > 1.0 + 1e-12) {
            let key = if self.curve.is_some() {
                "best efficiency on its `curve`"
            } else {
                "`efficiency`"
            };
            return Err(Diagnostic::new(format!(
                "the fuel cell's {key} and `heat_fraction` add up to more than 1"
            ))
            .help("both are shares of the hydrogen's energy; lower one"));
        }
        let keys = Switching {
            minimum_load: self.minimum_load,
            start_cost: self.start_cost,
            minimum_run_hours: self.minimum_run_hours,
            standby_kw: self.standby_kw,
            ramp_per_hour: None,
        };
        let shape = points
            .iter()
            .map(|[share, efficiency]| [share * points[points.len() - 1][1] / efficiency, *share])
            .collect();
        Unit::new("fuel_cell", shape, [self.capacity_kg_per_h(), self.capacity_kw], keys)
    }
}

/// A PEM system by its share of the most hydrogen, after Scholta and others, as the smooth model of
/// the Reiner Lemoine Institut tabulates it.
const PEM: [[f64; 2]; 8] = [
    [0.0481, 0.1996],
    [0.0694, 0.3028],
    [0.0931, 0.4272],
    [0.1272, 0.5034],
    [0.1616, 0.5381],
    [0.2444, 0.5438],
    [0.5912, 0.4875],
    [1.0, 0.3695],
];
