//! The electrolyser's production credit, where its tier depends on the year's emissions.

use serde::Serialize;

use crate::finance::{CreditTier, Matching};

/// The tiers' prices are lines of the ledger.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct TieredCredit {
    /// From the cleanest, which pays most.
    pub tiers: Vec<CreditTier>,
    /// What the grid emits in each step of the first year.
    pub kg_per_kwh: Vec<f64>,
    /// Where that factor is listed by year, the list.
    pub by_year: Vec<f64>,
    pub matching: Matching,
    /// Set in a site that is dispatched for one tier.
    pub cap: Option<EmissionsCap>,
}

/// Emissions may be so much for each kg that is made, and `spare_kg` more.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct EmissionsCap {
    pub kg_per_kg: f64,
    pub spare_kg: f64,
}

/// What the electrolyser made over some steps, and what the power for that emitted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Emissions {
    pub made_kg: f64,
    /// It is below zero if more generation is matched than was needed.
    pub emitted_kg: f64,
}

impl Emissions {
    pub fn kg_per_kg(self) -> Option<f64> {
        (self.made_kg > 0.0).then(|| self.emitted_kg.max(0.0) / self.made_kg)
    }
}

impl TieredCredit {
    /// The part of the electrolyser's power that counts as the grid's in one step. `generated_kw` is
    /// what the site's generators gave, and `new_kw` what those of the project could have.
    pub fn unmatched_kw(&self, taken_kw: f64, generated_kw: f64, new_kw: f64) -> f64 {
        let unmatched_kw = taken_kw - generated_kw.min(new_kw).max(0.0);
        if self.matching == Matching::Hourly { unmatched_kw.max(0.0) } else { unmatched_kw }
    }

    pub fn tier_of(&self, emissions: Emissions) -> Option<usize> {
        CreditTier::place_of(&self.tiers, emissions.kg_per_kg()?)
    }
}
