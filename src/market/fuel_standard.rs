//! A credit for fuel that is cleaner than a benchmark, as under California's Low Carbon Fuel Standard.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::plant::LHV_MJ_PER_KG;

const GRAMS_PER_TONNE: f64 = 1e6;
const KG_PER_TONNE: f64 = 1e3;

/// A fuel-standard credit on what the vehicles get. It is for the tonnes that the fuel they replace would have emitted, less the hydrogen's own.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FuelStandard {
    /// Dollars for a credit of one tonne.
    #[schemars(range(min = 0))]
    pub price_per_tonne: f64,
    /// The carbon intensity that the standard allows, in g/MJ of the fuel that is replaced.
    #[schemars(range(min = 0, max = 1000))]
    pub benchmark_g_per_mj: f64,
    /// The MJ of that fuel which a MJ of hydrogen replaces. The default is 1.
    #[schemars(range(min = 0.1, max = 10))]
    pub energy_economy_ratio: Option<f64>,
    /// The hydrogen's certified intensity, in g/MJ on the lower heating value. By default it follows the schedule, by the factors of `[emissions]`.
    #[schemars(range(min = -1000, max = 1000))]
    pub intensity_g_per_mj: Option<f64>,
    /// The years for which it is paid. The default is all.
    #[schemars(range(min = 1, max = 200))]
    pub years: Option<u32>,
}

impl FuelStandard {
    /// What a kg earns. Where its intensity follows the schedule, this is before its own emissions.
    pub fn per_kg(&self) -> f64 {
        let replaced_g_per_mj = self.benchmark_g_per_mj * self.energy_economy_ratio.unwrap_or(1.0);
        let saved_g_per_mj = replaced_g_per_mj - self.intensity_g_per_mj.unwrap_or(0.0);
        saved_g_per_mj * LHV_MJ_PER_KG / GRAMS_PER_TONNE * self.price_per_tonne
    }

    /// What a kg that is emitted takes from the credit.
    pub fn per_emitted_kg(&self) -> f64 {
        self.price_per_tonne / KG_PER_TONNE
    }
}
