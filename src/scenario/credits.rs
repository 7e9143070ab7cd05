//! Credits that depend on emissions: the tiers of a production credit, and a fuel standard's.

use super::build::Builder;
use super::format::ScenarioFile;
use crate::equipment::Budget;
use crate::error::Diagnostic;
use crate::finance::{GridFactor, Group, Matching, Pollutant};
use crate::ledger::{GridFactors, Line, Price, Quantity, Years};
use crate::market::TieredCredit;
use crate::plant::{Device, Unit};
use crate::site::Site;
use crate::text;

/// Hydrogen above this many kg of carbon dioxide for each kg earns nothing under section 45V.
pub(crate) const MOST_CLEAN_KG_PER_KG: f64 = 4.0;
/// What burning natural gas emits, where the scenario gives no factor.
const USUAL_GAS_KG_PER_MJ: f64 = 0.0561;

pub(crate) const FUEL_STANDARD_LINE: &str = "fuel-standard credit";
const TIERS: &str = "finance.tax.production_credit_tiers";

/// What the grid emits in each step of the first year, if the pollutant says.
fn grid_kg_per_kwh(
    name: &str,
    carbon: &Pollutant,
    factors: &GridFactors,
    site: &Site,
) -> Option<Vec<f64>> {
    carbon.grid_kg_per_kwh.as_ref()?;
    Some(factors.get(name).cloned().unwrap_or_else(|| vec![carbon.grid_factor(0); site.steps()]))
}

/// The units that make hydrogen and may earn the production credit.
fn credited<'a>(budget: &'a Budget, site: &'a Site) -> impl Iterator<Item = &'a Unit> {
    let qualifies = |unit: &&Unit| {
        budget.terms.tax.as_ref().is_some_and(|tax| tax.credits(unit.device.table()))
    };
    site.plant.suppliers().filter(|unit| unit.price_per_kg.is_none()).filter(qualifies)
}

impl Builder<'_> {
    /// The electrolyser's credit, if it has tiers. Any other producer's tier is known beforehand.
    pub fn tiered_credit(
        &mut self,
        budget: &Budget,
        site: &Site,
        factors: &GridFactors,
    ) -> Option<TieredCredit> {
        let tax = budget.terms.tax.as_ref()?;
        let tiers = tax.production_credit_tiers.as_ref()?.in_order();
        let carbon = budget.carbon();
        for unit in credited(budget, site) {
            let (factor, is_given) = match unit.device {
                Device::Electrolyser => (
                    "grid_kg_per_kwh",
                    carbon.is_some_and(|(_, own)| own.grid_kg_per_kwh.is_some()),
                ),
                _ => ("gas_kg_per_mj", carbon.is_some_and(|(_, own)| own.gas_kg_per_mj.is_some())),
            };
            if !is_given {
                let problem = format!("`{TIERS}` needs the {}'s emissions", unit.device.noun());
                let help = format!(
                    "give `emissions.co2.{factor}`, or leave the device out of `production_credit_for`"
                );
                self.fault(TIERS, problem, help);
            }
        }
        self.warn(
            "the credit's tier goes by the scenario's own emission factors, which is not the statutory 45VH2-GREET calculation",
            "have the tier confirmed before relying on it",
        );

        credited(budget, site).find(|unit| unit.device == Device::Electrolyser)?;
        if site.plant.unit(Device::GasGenerator).is_some() {
            self.warn(
                "for the credit's tier, power from the gas generator counts at the grid's factor",
                "if the generator is the dirtier, the tier may be too good",
            );
        }
        let (name, carbon) = carbon?;
        Some(TieredCredit {
            tiers,
            kg_per_kwh: grid_kg_per_kwh(name, carbon, factors, site)?,
            by_year: match &carbon.grid_kg_per_kwh {
                Some(GridFactor::Listed(by_year)) => by_year.clone(),
                _ => Vec::new(),
            },
            matching: tax.production_credit_matching.unwrap_or(Matching::Hourly),
            cap: None,
        })
    }

    /// Warns of a production credit that a producer is unlikely to get, by all that is known before dispatch.
    pub fn warn_of_credits(&mut self, budget: &Budget, site: &Site) {
        let Some(tax) = &budget.terms.tax else { return };
        let is_flat = tax.production_credit_per_kg > 0.0;
        let gas_kg_per_mj = budget.carbon().and_then(|(_, own)| own.gas_kg_per_mj);
        for unit in
            credited(budget, site).filter(|_| is_flat || tax.production_credit_tiers.is_some())
        {
            let kg_per_kg = unit.gas_mj * gas_kg_per_mj.unwrap_or(USUAL_GAS_KG_PER_MJ);
            if is_flat && kg_per_kg > MOST_CLEAN_KG_PER_KG {
                self.warnings.push(dirty_credit(unit.device, kg_per_kg));
            }
            if budget.has_investment_credit(unit.device.table()) && (is_flat || unit.gas_mj == 0.0)
            {
                self.warn(
                    format!(
                        "the {} has both a production credit and an investment credit",
                        unit.device.noun()
                    ),
                    &format!(
                        "United States law allows only one; set `{}.cost.investment_credit` to 0",
                        unit.device.table()
                    ),
                );
            }
        }
    }

    /// The lines of a fuel standard's credit.
    pub fn fuel_standard(
        &mut self,
        file: &ScenarioFile,
        budget: &Budget,
        site: &Site,
        factors: &GridFactors,
    ) -> Vec<Line> {
        let Some(keys) = &file.fuel_standard else { return Vec::new() };
        let line = |quantity, price: Price| Line {
            years: keys.years.map_or(Years::All, |years| Years::First(years as usize)),
            ..Line::new(FUEL_STANDARD_LINE, quantity, price, Group::Emissions)
        };
        let mut lines = vec![line(Quantity::Vehicles, Price::Flat(-keys.per_kg()))];
        if keys.intensity_g_per_mj.is_some() {
            return lines;
        }

        match supply_emissions(budget, site, factors) {
            Ok(emitted) => {
                let of_supply = |(quantity, kg): (Quantity, Price)| {
                    line(quantity, kg.times(keys.per_emitted_kg()))
                };
                lines.extend(emitted.into_iter().map(of_supply));
            }
            Err(cause) => self.fault(
                "fuel_standard",
                format!(
                    "the hydrogen's carbon intensity cannot follow the schedule, because {cause}"
                ),
                "give the pathway's own as `fuel_standard.intensity_g_per_mj`",
            ),
        }
        lines
    }
}

/// The kg that each quantity of the supply emits, if all of that is for the vehicles' hydrogen.
fn supply_emissions(
    budget: &Budget,
    site: &Site,
    factors: &GridFactors,
) -> Result<Vec<(Quantity, Price)>, String> {
    let plant = &site.plant;
    if !site.buyers.is_empty() || plant.units.iter().any(Unit::burns_hydrogen) {
        return Err("not all of it goes to the vehicles".to_owned());
    } else if site.generators.iter().any(|own| !own.is_existing) || plant.most_output_kw() > 0.0 {
        return Err("not all of its power comes straight from the grid".to_owned());
    }
    let (name, carbon) = budget.carbon().ok_or("there is no `[emissions.co2]`")?;
    if matches!(carbon.grid_kg_per_kwh, Some(GridFactor::Listed(_))) {
        return Err("the grid's factor is listed by year".to_owned());
    }
    let missing = |key: &str| format!("`[emissions.{name}]` has no `{key}`");

    let mut emitted = Vec::new();
    for unit in plant.all_units() {
        let flow = Quantity::Flow(unit.device);
        if unit.power_kwh < 0.0 {
            let by_step = grid_kg_per_kwh(name, carbon, factors, site)
                .ok_or_else(|| missing("grid_kg_per_kwh"))?;
            emitted.push((Quantity::Power(unit.device), Price::of(by_step)));
        }
        if unit.gas_mj > 0.0 {
            let kg_per_mj = carbon.gas_kg_per_mj.ok_or_else(|| missing("gas_kg_per_mj"))?;
            emitted.push((flow, Price::Flat(unit.gas_mj * kg_per_mj)));
        }
        if unit.price_per_kg.is_some() {
            emitted.push((
                flow,
                Price::Flat(
                    carbon.delivered_kg_per_kg.ok_or_else(|| missing("delivered_kg_per_kg"))?,
                ),
            ));
        }
    }
    Ok(emitted)
}

/// The warning for a flat credit on hydrogen that is not clean.
pub(crate) fn dirty_credit(device: Device, kg_per_kg: f64) -> Diagnostic {
    Diagnostic::new(format!(
        "the flat production credit is paid on the {}'s hydrogen, which emits {} kg of CO2 a kg",
        device.noun(),
        text::figure(kg_per_kg)
    ))
    .help("section 45V pays nothing above 4; use `production_credit_tiers`, or name those that qualify in `production_credit_for`")
}
