//! Banks of cylinders at several pressures, with hydrogen as a Redlich-Kwong gas.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::cost_model::units::whole_units;
use crate::error::Diagnostic;
use crate::finance::whole;
use crate::root;

const GAS_CONSTANT_J_PER_MOL_K: f64 = 8.314_462_618;
const KG_PER_MOL: f64 = 2.0158e-3;
const CRITICAL_K: f64 = 33.2;
const CRITICAL_PA: f64 = 1.3e6;
const ROOM_TEMPERATURE_K: f64 = 293.15;

/// The pressure is infinite where the molecules fill the volume, so the search for a density stops at
/// this share of that.
const MOST_PACKING: f64 = 0.999;
const DENSITY_TOLERANCE_MOL_PER_M3: f64 = 1e-9;

/// A bank whose two pressures are closer than this holds nothing that can be drawn.
const LEAST_SWING_MPA: f64 = 0.01;

/// Whole cylinders, enough for the most of three needs: the draw while nothing is made, the
/// busiest hour less one unit's output, and `least_share` (Chao, section 3.3.3). The gas follows
/// Redlich and Kwong, which understates its density by a few per cent at 70 MPa.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cascade {
    /// The water volume of one cylinder.
    #[schemars(range(min = 0.001, max = 1e6))]
    pub cylinder_m3: f64,
    /// The gas's temperature. The default is 293.15.
    #[schemars(range(min = 150, max = 600))]
    pub temperature_k: Option<f64>,
    /// The least that can be drawn, as a share of a day's capacity.
    #[schemars(range(min = 0, max = 365))]
    pub least_share: Option<f64>,
    #[schemars(length(min = 1, max = 20))]
    pub banks: Vec<Bank>,
}

/// The cylinders that work between two absolute pressures.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Bank {
    /// Its share of what is drawn.
    #[schemars(range(min = 0, max = 1))]
    pub share: f64,
    /// When full.
    #[schemars(range(min = 0.1, max = 200))]
    pub full_mpa: f64,
    /// When no more can be drawn.
    #[schemars(range(min = 0.1, max = 200))]
    pub empty_mpa: f64,
}

/// Hydrogen's density, by the Redlich-Kwong equation of state.
fn kg_per_m3(mpa: f64, kelvin: f64) -> f64 {
    let r = GAS_CONSTANT_J_PER_MOL_K;
    let attraction = 0.42748 * r * r * CRITICAL_K.powf(2.5) / CRITICAL_PA / kelvin.sqrt();
    let covolume = 0.08664 * r * CRITICAL_K / CRITICAL_PA;
    let pascals = |mol: f64| {
        r * kelvin * mol / (1.0 - covolume * mol) - attraction * mol * mol / (1.0 + covolume * mol)
    };

    // Far above the critical temperature the pressure only rises with the density, so there is one root.
    let bracket = [0.0, MOST_PACKING / covolume];
    let mol_per_m3 =
        root::of(|mol| pascals(mol) - mpa * 1e6, bracket, DENSITY_TOLERANCE_MOL_PER_M3);
    mol_per_m3.unwrap_or(0.0) * KG_PER_MOL
}

#[derive(Default)]
pub(crate) struct Cylinders {
    pub count: f64,
    /// What they hold together when full.
    pub held_kg: f64,
}

impl Cascade {
    /// The cylinders from which this much can be drawn.
    pub fn cylinders(&self, usable_kg: f64) -> Result<Cylinders, Diagnostic> {
        let shares: Vec<f64> = self.banks.iter().map(|bank| bank.share).collect();
        whole("storage.cascade.banks", &shares)?;
        let kelvin = self.temperature_k.unwrap_or(ROOM_TEMPERATURE_K);
        let kg_at = |mpa| self.cylinder_m3 * kg_per_m3(mpa, kelvin);

        let mut cylinders = Cylinders::default();
        for bank in &self.banks {
            if bank.full_mpa < bank.empty_mpa + LEAST_SWING_MPA {
                return Err(Diagnostic::new("a bank's `full_mpa` is not above its `empty_mpa`")
                    .help("nothing could be drawn from it"));
            }
            let full_kg = kg_at(bank.full_mpa);
            let count = whole_units(bank.share * usable_kg / (full_kg - kg_at(bank.empty_mpa)));
            cylinders.count += count;
            cylinders.held_kg += count * full_kg;
        }
        Ok(cylinders)
    }
}

#[test]
fn a_cylinder_holds_what_chaos_storage_sheet_says() {
    for (mpa, kg) in [(39.8208, 10.621), (34.9305, 9.584)] {
        assert!((0.410_594 * kg_per_m3(mpa, 293.15) - kg).abs() < 0.001);
    }
}
