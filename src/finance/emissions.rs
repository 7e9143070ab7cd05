//! Emissions, and prices on them.

use serde::{Deserialize, Serialize};

use super::pollutant::{Pollutant, Purchases};
use super::project::{Driver, Group, Project, Stream};
use super::shares::{Shares, Side};
use crate::error::Diagnostic;
use crate::text;

/// A year's purchase of no more than this many kWh, MJ or kg is noise, and needs no emission
/// factor.
const NEGLIGIBLE_PURCHASE: f64 = 1e-3;

const KG_PER_TONNE: f64 = 1000.0;

/// One pollutant, in the first year of full demand.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Emitted {
    /// In making and storing a kg of hydrogen.
    pub kg_per_kg: Option<f64>,
    /// In making the hydrogen for a kWh from the fuel cell, less the boiler's gas that it avoids.
    pub kg_per_kwh: Option<f64>,
    /// By the whole project, less what it avoids on the grid and in the boiler.
    pub tonnes_per_year: f64,
    /// The part of those tonnes that each product bears.
    #[serde(default)]
    pub shares: Shares,
}

impl Pollutant {
    fn kg(&self, project: &Project, side: Side, year: usize) -> f64 {
        let bought = project.years[year].purchases[side];
        bought.grid_kwh * self.grid_factor(year)
            + self.hourly_kg.get(year).map_or(0.0, |sides| sides[side])
            + bought.gas_mj * self.gas_kg_per_mj.unwrap_or(0.0)
            + bought.delivered_kg * self.delivered_kg_per_kg.unwrap_or(0.0)
    }

    /// A warning if the project buys something that has no factor.
    pub(super) fn gaps(&self, name: &str, project: &Project) -> Option<Diagnostic> {
        let buys = |amount: fn(&Purchases) -> f64| {
            project
                .years
                .iter()
                .flat_map(|year| year.purchases.values())
                .any(|bought| amount(bought).abs() > NEGLIGIBLE_PURCHASE)
        };
        let keys = [
            ("grid_kg_per_kwh", self.grid_kg_per_kwh.is_none() && buys(|b| b.grid_kwh)),
            ("gas_kg_per_mj", self.gas_kg_per_mj.is_none() && buys(|b| b.gas_mj)),
            ("delivered_kg_per_kg", self.delivered_kg_per_kg.is_none() && buys(|b| b.delivered_kg)),
        ];
        let missing = keys.into_iter().filter_map(|(key, is_missing)| is_missing.then_some(key));
        let missing = text::names(missing, "or");
        let warning = Diagnostic::new(format!(
            "[emissions.{name}] has no {missing}, so that part counts as clean"
        ));
        (!missing.is_empty()).then(|| warning.help("give the factor, or 0"))
    }

    pub(super) fn emitted(&self, project: &Project) -> Emitted {
        let year = project.settled_year();
        let [hydrogen, power, site] = Side::ALL.map(|side| self.kg(project, side, year));
        let operation = project.years[year];
        let kg_per_kg = Some(hydrogen / operation.made_kg()).filter(|kg| kg.is_finite());
        Emitted {
            kg_per_kg,
            kg_per_kwh: kg_per_kg
                .map(|kg| (kg * operation.burnt_kg + power) / operation.fuel_cell_kwh)
                .filter(|kg| kg.is_finite()),
            tonnes_per_year: (hydrogen + power + site) / KG_PER_TONNE,
            shares: Shares::of(|side| self.kg(project, side, year) / KG_PER_TONNE),
        }
    }

    /// Its price on a kg, if it has one.
    pub fn price_per_kg(&self) -> Option<f64> {
        self.price_per_tonne.map(|price| price / KG_PER_TONNE)
    }

    /// What its price costs each side of a project that is not dispatched.
    pub fn streams(&self, name: &str, project: &Project) -> Vec<Stream> {
        let Some(price) = self.price_per_kg() else { return Vec::new() };
        let stream = |side| Stream {
            name: format!("price on {name}"),
            side,
            group: Group::Emissions,
            driver: if side == Side::Hydrogen { Driver::Variable } else { Driver::Output },
            dollars: (0..project.years.len())
                .map(|year| self.kg(project, side, year) * price)
                .collect(),
        };
        Side::ALL.map(stream).into()
    }
}
