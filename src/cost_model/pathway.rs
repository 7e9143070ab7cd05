//! From a power station to the vehicle's tank, against petrol (Gummer and Head).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outcome::{Outcome, figures};
use crate::error::Diagnostic;
use crate::finance::{Appraisal, CostPart};
use crate::plant::{LHV_MJ_PER_KG, MJ_PER_KWH};

/// Hydrogen made at a power station and carried to vehicles, with no discounting.
/// `tariff.energy_per_kwh` is the price of generation.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Pathway {
    /// The electrolysis plant's charge, in dollars for each kWh that it takes.
    #[schemars(range(min = 0, max = 1))]
    pub electrolyser_per_kwh: f64,
    /// A royalty on each kWh, in dollars.
    #[schemars(range(min = 0, max = 1))]
    pub royalty_per_kwh: Option<f64>,
    /// Hydrogen out over electricity in.
    #[schemars(range(min = 0.01, max = 1))]
    pub electrolyser_efficiency: f64,
    /// Dollars to carry a GJ.
    #[schemars(range(min = 0))]
    pub transport_per_gj: f64,
    /// The share of the energy that reaches the tank.
    #[schemars(range(min = 0.01, max = 1))]
    pub delivery_efficiency: f64,
    /// The distance driven on a GJ of hydrogen, over that on a GJ of petrol.
    #[schemars(range(min = 0.1, max = 100))]
    pub advantage: f64,
    /// What each dollar on a barrel of oil adds to a GJ of petrol.
    #[schemars(range(min = 0.001, max = 10))]
    pub petrol_per_oil_dollar: f64,
    /// Dollars to refine and distribute a GJ of petrol.
    #[schemars(range(min = 0))]
    pub refining_per_gj: f64,
    /// The tax on a GJ of petrol.
    #[schemars(range(min = 0))]
    pub petrol_tax_per_gj: Option<f64>,
    /// Hydrogen's tax for a distance, as a share of petrol's. The default is 1.
    #[schemars(range(min = 0, max = 1))]
    pub hydrogen_tax_share: Option<f64>,
}

impl Pathway {
    pub(super) fn cost(&self, energy_per_kwh: f64) -> Outcome {
        let kwh_per_gj = 1000.0 / MJ_PER_KWH / self.electrolyser_efficiency;
        let at_well = [
            ("generation", "electricity", energy_per_kwh * kwh_per_gj),
            ("royalty", "electricity", self.royalty_per_kwh.unwrap_or(0.0) * kwh_per_gj),
            ("electrolyser", "capital", self.electrolyser_per_kwh * kwh_per_gj),
        ];
        let well: f64 = at_well.iter().map(|part| part.2).sum();
        let sent = well + self.transport_per_gj;
        let tank = sent / self.delivery_efficiency;
        let tax_spared =
            self.petrol_tax_per_gj.unwrap_or(0.0) * (1.0 - self.hydrogen_tax_share.unwrap_or(1.0));
        let oil = (tank / self.advantage - self.refining_per_gj - tax_spared)
            / self.petrol_per_oil_dollar;

        let per_kg = |per_gj: f64| per_gj * LHV_MJ_PER_KG / 1000.0;
        let on_the_way = [
            ("transport", "operation", self.transport_per_gj),
            ("losses on the way", "hydrogen", tank - sent),
        ];
        let parts = at_well
            .into_iter()
            .chain(on_the_way)
            .map(|(name, group, cost)| (name, group, per_kg(cost)));
        let mut appraisal = Appraisal::levelised(
            "a pathway has no cash flow",
            per_kg(tank),
            CostPart::gather(parts),
        );
        if energy_per_kwh > 1.0 {
            appraisal.warnings.push(
                Diagnostic::new(format!("`tariff.energy_per_kwh` is ${energy_per_kwh}/kWh"))
                    .help("check that it is not in cents, or for a MWh"),
            );
        }
        let figures = figures([
            ("well_per_gj", "At the well, $/GJ", well),
            ("tank_per_gj", "In the tank, $/GJ", tank),
        ]);
        Outcome { breakeven_oil_per_barrel: Some(oil), ..Outcome::new(appraisal, figures) }
    }
}
