//! What a project buys, spends and sells, in dollars of its first year.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::depreciation::Depreciation;
use super::emissions::{Pollutant, Purchases};
use super::terms::Terms;

#[derive(Clone, Debug)]
pub(crate) struct Project {
    pub terms: Terms,
    pub assets: Vec<Asset>,
    pub streams: Vec<Stream>,
    pub pollutants: BTreeMap<String, Pollutant>,
    /// A full year's output and purchases, for each year of operation.
    pub years: Vec<Operation>,
    pub hydrogen_per_kg: Option<f64>,
    pub power_sales: PowerSales,
}

/// The quantities of one year.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Operation {
    pub sold_kg: f64,
    pub burnt_kg: f64,
    pub fuel_cell_kwh: f64,
    /// By [`Side`]. What is saved is negative.
    pub purchases: [Purchases; 3],
}

impl Operation {
    pub fn made_kg(&self) -> f64 {
        self.sold_kg + self.burnt_kg
    }
}

/// What the fuel cell's electricity earns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PowerSales {
    /// What one of the streams says.
    Counted,
    /// Its levelised cost, so that hydrogen bears none of the fuel cell's costs.
    AtCost,
}

/// Which product bears a cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Hydrogen,
    Power,
    /// Neither, but only the whole: generation, and what electricity earns or saves.
    Site,
}

impl Side {
    pub const ALL: [Self; 3] = [Self::Hydrogen, Self::Power, Self::Site];
}

#[derive(Clone, Debug)]
pub(crate) struct Asset {
    pub name: String,
    pub side: Side,
    pub kind: Kind,
    pub cost: f64,
    /// For the report: the number of units, and the total size with its unit.
    pub count: Option<f64>,
    pub size: Option<(f64, &'static str)>,
    pub upkeep_per_year: f64,
    pub replacement: Option<Replacement>,
    /// In place of those in the terms.
    pub depreciation: Option<Depreciation>,
    pub investment_credit: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) enum Renewal {
    EveryYears(f64),
    /// In years from the start of operation.
    At(Vec<f64>),
}

impl Renewal {
    /// The times of replacement within a life.
    pub(super) fn times(&self, life_years: f64) -> Vec<f64> {
        let is_within = |time: &f64| *time < life_years - 1e-6;
        match self {
            // Rounded, so that three lives of a third end with the year.
            Self::EveryYears(years) => (1..)
                .map(|count| (f64::from(count) * years * 1e9).round() / 1e9)
                .take_while(is_within)
                .collect(),
            Self::At(times) => times.iter().copied().take_while(is_within).collect(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Replacement {
    pub due: Renewal,
    pub cost: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Equipment,
    Indirect,
    Land,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Equipment, Self::Indirect, Self::Land];

    pub fn name(self) -> &'static str {
        ["equipment", "indirect", "land"][self as usize]
    }
}

/// A running cost. Income is negative.
#[derive(Clone, Debug)]
pub(crate) struct Stream {
    pub name: String,
    pub side: Side,
    pub group: Group,
    pub driver: Driver,
    /// For a full year, in each year of operation, before inflation and escalation.
    pub dollars: Vec<f64>,
}

impl Stream {
    /// In a year of full demand. A fixed cost that only some years have is averaged.
    pub(super) fn usual_dollars(&self, project: &Project) -> f64 {
        let settled = self.dollars[project.settled_year()];
        let is_periodic = self.driver == Driver::Fixed && self.dollars.contains(&0.0);
        if is_periodic {
            self.dollars.iter().sum::<f64>() / self.dollars.len() as f64
        } else {
            settled
        }
    }
}

/// Which of the start-up's shares applies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Driver {
    Output,
    Variable,
    Fixed,
}

/// What a running cost is for, which also sets how it escalates.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Group {
    Electricity,
    Gas,
    Hydrogen,
    Operation,
    Emissions,
    /// What electricity earns or saves.
    #[serde(skip)]
    Power,
    /// The same, at a level price.
    #[serde(skip)]
    PowerAtCost,
}

impl Group {
    pub fn name(self) -> &'static str {
        ["electricity", "gas", "hydrogen", "operation", "emissions", "power", "power"]
            [self as usize]
    }
}

impl Project {
    /// The asset of a device, which costs nothing if it had none.
    pub fn asset(&mut self, name: &str, side: Side) -> &mut Asset {
        let place = self.assets.iter().position(|asset| asset.name == name && asset.side == side);
        let place = place.unwrap_or_else(|| {
            self.assets.push(Asset {
                name: name.to_owned(),
                side,
                kind: Kind::Equipment,
                cost: 0.0,
                count: None,
                size: None,
                upkeep_per_year: 0.0,
                replacement: None,
                depreciation: None,
                investment_credit: None,
            });
            self.assets.len() - 1
        });
        &mut self.assets[place]
    }

    /// The first year of the vehicles' full demand, or else the last.
    pub fn settled_year(&self) -> usize {
        self.terms.demand_ramp.as_ref().map_or(0, Vec::len).min(self.years.len() - 1)
    }

    pub(super) fn by_year(&self, quantity: impl Fn(&Operation) -> f64) -> Vec<f64> {
        self.years.iter().map(quantity).collect()
    }
}
