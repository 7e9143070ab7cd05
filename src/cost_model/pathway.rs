//! From a power station to the vehicle's tank, against petrol (Gummer and Head).

use super::keys::{Pathway, Prices};
use super::outcome::{Figures, Outcome};
use crate::finance::{Appraisal, CostPart};
use crate::plant::{LHV_MJ_PER_KG, MJ_PER_KWH};

const MJ_PER_GJ: f64 = 1000.0;

pub(super) fn cost(pathway: &Pathway, prices: &Prices) -> Outcome {
    // Costs are in dollars for a GJ of hydrogen. The "well" is the electrolysis plant's gate.
    let kwh_per_gj = MJ_PER_GJ / MJ_PER_KWH / pathway.electrolyser_efficiency;
    let generation = prices.energy_per_kwh * kwh_per_gj;
    let royalty = pathway.royalty_per_kwh.unwrap_or(0.0) * kwh_per_gj;
    let electrolyser = pathway.electrolyser_per_kwh * kwh_per_gj;
    let at_well = generation + royalty + electrolyser;
    let sent = at_well + pathway.transport_per_gj;
    let in_tank = sent / pathway.delivery_efficiency;

    let per_kg = |per_gj: f64| per_gj * LHV_MJ_PER_KG / MJ_PER_GJ;
    let parts = [
        ("generation", "electricity", per_kg(generation)),
        ("royalty", "electricity", per_kg(royalty)),
        ("electrolyser", "capital", per_kg(electrolyser)),
        ("transport", "operation", per_kg(pathway.transport_per_gj)),
        ("losses on the way", "hydrogen", per_kg(in_tank - sent)),
    ];
    let mut appraisal = Appraisal::levelised(
        "a pathway has no cash flow",
        per_kg(in_tank),
        CostPart::gather(parts),
    );
    prices.warn_implausible(&mut appraisal.warnings);

    let mut figures = Figures::default();
    figures.add("well_per_gj", "At the well, $/GJ", at_well);
    figures.add("tank_per_gj", "In the tank, $/GJ", in_tank);
    let breakeven_oil_per_barrel = Some(breakeven_oil_per_barrel(pathway, in_tank));
    Outcome { breakeven_oil_per_barrel, ..Outcome::new(appraisal, figures) }
}

/// The price of oil at which a mile costs the same on petrol as on hydrogen at this cost.
fn breakeven_oil_per_barrel(pathway: &Pathway, hydrogen_per_gj: f64) -> f64 {
    let untaxed_share = 1.0 - pathway.hydrogen_tax_share.unwrap_or(1.0);
    let tax_spared = pathway.petrol_tax_per_gj.unwrap_or(0.0) * untaxed_share;
    let crude_per_gj = hydrogen_per_gj / pathway.advantage - pathway.refining_per_gj - tax_spared;
    crude_per_gj / pathway.petrol_per_oil_dollar
}
