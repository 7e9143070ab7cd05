//! The electrolyser.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::LHV_KWH_PER_KG;
use super::part_load::{Curve, Switching, Unit};
use super::stack::Stack;
use crate::equipment::Cost;
use crate::error::Diagnostic;

/// Makes hydrogen from electricity.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Electrolyser {
    /// The most hydrogen it makes, in kg/h.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: f64,
    /// Electricity for each kg, without compression. Hydrogen holds 33.3 kWh/kg; about 55 is usual.
    #[schemars(range(min = 33.3, max = 1000))]
    pub kwh_per_kg: f64,
    /// The efficiency at part load: points of [share of the rated power, efficiency], ending at full load. Or `pem`, a published shape that is scaled to `kwh_per_kg`.
    pub curve: Option<Curve>,
    /// The least share of its rated power at which it runs. Below that it is off.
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

impl Default for Electrolyser {
    fn default() -> Self {
        Self {
            capacity_kg_per_h: 0.0,
            kwh_per_kg: LHV_KWH_PER_KG,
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

/// A PEM system, after Waidhas (2016), as the smooth model of the Reiner Lemoine Institut tabulates it.
const PEM: [[f64; 2]; 9] = [
    [0.0398, 0.2157],
    [0.0582, 0.4762],
    [0.0991, 0.6303],
    [0.1267, 0.6751],
    [0.1624, 0.6947],
    [0.3565, 0.6779],
    [0.5832, 0.6387],
    [0.8151, 0.6022],
    [1.0, 0.5798],
];

impl Electrolyser {
    pub fn unit(&self) -> Result<Unit, Diagnostic> {
        let full = LHV_KWH_PER_KG / self.kwh_per_kg;
        let points = self.curve.as_ref().map_or(Ok(vec![[1.0, full]]), |curve| {
            curve.points("electrolyser", &PEM, ("kwh_per_kg", full))
        })?;
        let keys = Switching {
            minimum_load: self.minimum_load,
            start_cost: self.start_cost,
            minimum_run_hours: self.minimum_run_hours,
            standby_kw: self.standby_kw,
            ramp_per_hour: None,
        };
        let shape = points
            .iter()
            .map(|[share, efficiency]| [share * efficiency / points[points.len() - 1][1], *share])
            .collect();
        Unit::new(
            "electrolyser",
            shape,
            [self.capacity_kg_per_h, self.capacity_kg_per_h * self.kwh_per_kg],
            keys,
        )
    }
}
