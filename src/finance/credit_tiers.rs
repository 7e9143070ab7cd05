//! Production credits that depend on what making the hydrogen emits.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;

/// The tiers of 26 USC 45V(b), with the wage and apprenticeship rules met, in dollars of 2023. Exactly
/// 4 kg still qualifies there, so the last limit lies a trace above it.
const SECTION_45V: [CreditTier; 4] = [
    CreditTier { below_kg_per_kg: 0.45, per_kg: 3.0 },
    CreditTier { below_kg_per_kg: 1.5, per_kg: 1.002 },
    CreditTier { below_kg_per_kg: 2.5, per_kg: 0.75 },
    CreditTier { below_kg_per_kg: 4.0 + 1e-9, per_kg: 0.6 },
];

/// An intensity that is this share below a limit is on it, but for rounding.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum CreditTiers {
    Preset(Preset),
    Listed(#[schemars(length(min = 1, max = 10))] Vec<CreditTier>),
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
pub(crate) enum Preset {
    #[serde(rename = "45v", alias = "45V")]
    Section45V,
}

/// One tier of a production credit.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CreditTier {
    /// The year's kg of carbon dioxide for each kg made must be below this.
    #[schemars(range(min = 1e-6, max = 1000))]
    pub below_kg_per_kg: f64,
    /// The credit for each kg, which rises with inflation.
    #[schemars(range(min = 0))]
    pub per_kg: f64,
}

/// Whether generation counts against the electrolyser's power of the same step, or of any.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Matching {
    Hourly,
    #[serde(alias = "annual")]
    Yearly,
}

/// A device that makes hydrogen.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Producer {
    Reformer,
    Electrolyser,
}

impl Producer {
    pub fn table(self) -> &'static str {
        match self {
            Self::Reformer => "reformer",
            Self::Electrolyser => "electrolyser",
        }
    }
}

impl CreditTiers {
    /// From the cleanest.
    pub fn in_order(&self) -> Vec<CreditTier> {
        let mut tiers = match self {
            Self::Preset(Preset::Section45V) => SECTION_45V.to_vec(),
            Self::Listed(tiers) => tiers.clone(),
        };
        tiers.sort_by(|a, b| a.below_kg_per_kg.total_cmp(&b.below_kg_per_kg));
        tiers
    }

    pub(super) fn check(&self) -> Result<(), Diagnostic> {
        let is_sound = |[cleaner, dirtier]: &[CreditTier; 2]| {
            cleaner.below_kg_per_kg < dirtier.below_kg_per_kg && cleaner.per_kg >= dirtier.per_kg
        };
        if self.in_order().array_windows().all(is_sound) {
            return Ok(());
        }
        Err(Diagnostic::new("`finance.tax.production_credit_tiers` has a limit twice, or pays more for a dirtier tier")
            .help("give each tier a limit of its own, and the cleanest the most"))
    }
}

impl CreditTier {
    /// The place of the cleanest of some tiers, which are in order, that an intensity is within.
    pub fn place_of(tiers: &[Self], kg_per_kg: f64) -> Option<usize> {
        tiers.iter().position(|tier| kg_per_kg < tier.below_kg_per_kg * (1.0 - ROUNDING))
    }
}
