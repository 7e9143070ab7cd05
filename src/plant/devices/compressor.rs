//! The compressor.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;
use crate::error::Diagnostic;
use crate::finance::Side;
use crate::plant::assembly::{DeviceKeys, Plant};
use crate::plant::description::{Column, Description, Reading};
use crate::plant::device::Device;
use crate::plant::physics::MJ_PER_KWH;
use crate::plant::unit::Unit;
use crate::text;

pub(super) static DESCRIPTION: Description = Description {
    table: "compressor",
    noun: "compressor",
    phrase: "a compressor",
    size_key: "capacity_kg_per_h",
    size_unit: "kg/h",
    side: Side::Hydrogen,
    colour: [0xd5, 0x5e, 0x00],
    columns: &[Column { name: "compressor_kw", reading: Reading::PowerTaken, plot: None }],
};

/// Hydrogen's ratio of specific heats.
const GAMMA: f64 = 1.4;
const GAS_CONSTANT_MJ_PER_KG_K: f64 = 0.00412;

/// Fills the tank. Give `kwh_per_kg`, or else the five keys of a staged compressor.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CompressorKeys {
    /// Electricity for each kg compressed.
    #[schemars(range(min = 0, max = 1000))]
    pub kwh_per_kg: Option<f64>,
    /// The number of equal, intercooled stages.
    #[schemars(range(min = 1, max = 100))]
    pub stages: Option<u32>,
    /// The absolute pressure at the inlet, in MPa.
    #[schemars(range(min = 0.01, max = 200))]
    pub inlet_mpa: Option<f64>,
    /// The absolute pressure at the outlet, in MPa: 35 for 350 bar.
    #[schemars(range(min = 0.01, max = 200))]
    pub outlet_mpa: Option<f64>,
    /// The isentropic efficiency.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: Option<f64>,
    /// The temperature at each stage's inlet, in kelvin: 298 for 25 °C.
    #[schemars(range(min = 150, max = 600))]
    pub inlet_k: Option<f64>,
    /// The most it compresses, in kg/h. By default there is no limit.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: Option<f64>,
    pub cost: Option<Cost>,
}

impl DeviceKeys for CompressorKeys {
    fn size(&self) -> Option<f64> {
        self.capacity_kg_per_h
    }

    fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic> {
        let capacity = self.capacity_kg_per_h.unwrap_or(f64::INFINITY);
        plant.compressor =
            Unit { power_kwh: -self.work_kwh_per_kg()?, ..Unit::new(Device::Compressor, capacity) };
        Ok(())
    }
}

impl CompressorKeys {
    pub const STAGED: [&str; 5] = ["stages", "inlet_mpa", "outlet_mpa", "efficiency", "inlet_k"];

    fn work_kwh_per_kg(&self) -> Result<f64, Diagnostic> {
        let staged = [
            self.stages.map(f64::from),
            self.inlet_mpa,
            self.outlet_mpa,
            self.efficiency,
            self.inlet_k,
        ];
        let kwh_per_kg = match (self.kwh_per_kg, staged) {
            (Some(given), [None, None, None, None, None]) => given,
            (Some(_), _) => {
                return Err(Diagnostic::new(
                    "the compressor has both `kwh_per_kg` and keys of a staged compressor",
                )
                .help("keep one description"));
            }
            (None, [_, Some(inlet), Some(outlet), ..]) if outlet < inlet => {
                return Err(Diagnostic::new(
                    "the compressor's `outlet_mpa` is below its `inlet_mpa`",
                )
                .help("swap them"));
            }
            (None, [Some(stages), Some(inlet), Some(outlet), Some(efficiency), Some(inlet_k)]) => {
                work_mj_per_kg(stages, outlet / inlet, efficiency, inlet_k) / MJ_PER_KWH
            }
            (None, _) => {
                let keys = Self::STAGED.iter().zip(staged);
                let missing = keys.filter_map(|(key, value)| value.is_none().then_some(key));
                return Err(Diagnostic::new("the compressor's energy use is not given")
                    .help(format!("add `kwh_per_kg` alone, or {}", text::names(missing, "and"))));
            }
        };
        Ok(kwh_per_kg)
    }
}

/// Work to compress one kilogram of an ideal gas, cooled between stages (Ellis, equation 2).
fn work_mj_per_kg(stages: f64, pressure_ratio: f64, efficiency: f64, inlet_k: f64) -> f64 {
    let stage_ratio = pressure_ratio.powf(1.0 / stages);
    let specific_heat = GAS_CONSTANT_MJ_PER_KG_K * GAMMA / (GAMMA - 1.0);
    let warming_k = inlet_k * (stage_ratio.powf((GAMMA - 1.0) / GAMMA) - 1.0);
    stages * specific_heat * warming_k / efficiency
}
