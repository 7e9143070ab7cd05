//! What a project buys, spends and sells, in dollars of its first year.

use std::collections::BTreeMap;

use enum_map::EnumMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::depreciation::Depreciation;
use super::pollutant::{Pollutant, Purchases};
use super::shares::Side;
use super::terms::Terms;

/// A replacement due this close to the end of the life falls at the end but for rounding, and is
/// not bought.
const END_TOLERANCE_YEARS: f64 = 1e-6;
/// Times of replacement are rounded to nine decimals, so that rounding error cannot move one into
/// another year.
const TIME_ROUNDING_SCALE: f64 = 1e9;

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
    /// To the vehicles, and to other buyers.
    pub sold_kg: f64,
    pub buyers_kg: f64,
    pub burnt_kg: f64,
    pub fuel_cell_kwh: f64,
    /// What is saved is negative.
    pub purchases: EnumMap<Side, Purchases>,
}

impl Operation {
    pub fn made_kg(&self) -> f64 {
        self.sold_kg + self.buyers_kg + self.burnt_kg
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

#[derive(Clone, Debug)]
pub(crate) struct Asset {
    pub name: String,
    /// The device that it is bought for, which decides the side that bears it.
    pub owner: String,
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

impl Asset {
    /// The share of it that one side bears.
    pub fn part(&self, side: Side, share: f64) -> Self {
        let replacement = self.replacement.clone();
        Self {
            side,
            cost: share * self.cost,
            upkeep_per_year: share * self.upkeep_per_year,
            replacement: replacement.map(|own| Replacement { cost: share * own.cost, ..own }),
            ..self.clone()
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Renewal {
    EveryYears(f64),
    /// By wear: the times in years from the start of operation, and the lives that the project uses up.
    At {
        times: Vec<f64>,
        lives_used: f64,
    },
}

impl Renewal {
    /// The share of its life that the last one bought has left, at the end of the project's.
    pub(super) fn left_at_end(&self, life_years: f64) -> f64 {
        let lives_used = match self {
            Self::EveryYears(years) => life_years / years,
            Self::At { lives_used, .. } => *lives_used,
        };
        (1.0 + self.times(life_years).len() as f64 - lives_used).clamp(0.0, 1.0)
    }

    /// The times of replacement within a life.
    pub(super) fn times(&self, life_years: f64) -> Vec<f64> {
        let is_within = |time: &f64| *time < life_years - END_TOLERANCE_YEARS;
        match self {
            // Rounded, so that three lives of a third end with the year.
            Self::EveryYears(years) => (1..)
                .map(|count| {
                    (f64::from(count) * years * TIME_ROUNDING_SCALE).round() / TIME_ROUNDING_SCALE
                })
                .take_while(is_within)
                .collect(),
            Self::At { times, .. } => times.iter().copied().take_while(is_within).collect(),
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
        match self {
            Self::Equipment => "equipment",
            Self::Indirect => "indirect",
            Self::Land => "land",
        }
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
    /// Whether working capital is held against it. What the site saves on its power is no such cost.
    pub(super) fn ties_up_capital(&self) -> bool {
        let is_saving = matches!(self.group, Group::Power | Group::PowerAtCost | Group::Emissions);
        !(self.side == Side::Site && is_saving) && self.group != Group::Sales
    }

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

impl Driver {
    /// The share of a full year's amount that a year of operation has.
    pub(super) fn share(self, terms: &Terms, year: usize) -> f64 {
        let within = |years: f64| (years.min(terms.life_years) - year as f64).clamp(0.0, 1.0);
        let lost = terms.startup.as_ref().map_or(0.0, |startup| {
            let kept = match self {
                Self::Output => startup.output,
                Self::Variable => startup.variable_costs.unwrap_or(startup.output),
                Self::Fixed => startup.fixed_costs.unwrap_or(1.0),
            };
            within(startup.years) * (1.0 - kept)
        });
        within(terms.life_years) - lost
    }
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
    #[serde(skip_deserializing)]
    #[schemars(skip)]
    Power,
    /// What buyers pay for hydrogen. It is no part of any cost.
    #[serde(skip_deserializing)]
    #[schemars(skip)]
    Sales,
    /// What electricity earns, at a level price.
    #[serde(skip)]
    PowerAtCost,
    /// A credit against tax. It is not itself taxed, and rises only with inflation.
    #[serde(skip_deserializing)]
    #[schemars(skip)]
    Credit,
}

impl Group {
    pub fn name(self) -> &'static str {
        match self {
            Self::Electricity => "electricity",
            Self::Gas => "gas",
            Self::Hydrogen | Self::Sales => "hydrogen",
            Self::Operation => "operation",
            Self::Emissions => "emissions",
            Self::Power | Self::PowerAtCost => "power",
            Self::Credit => "tax",
        }
    }

    /// How far its prices have risen beyond inflation, in a year of operation.
    pub fn escalation(self, terms: &Terms, year: usize) -> f64 {
        let path = terms.escalation.as_ref().and_then(|all| match self {
            Self::Electricity | Self::Power => all.electricity.as_ref(),
            Self::Gas => all.gas.as_ref(),
            Self::Hydrogen | Self::Sales => all.hydrogen.as_ref(),
            Self::Operation => all.operation.as_ref(),
            Self::Emissions => all.emissions.as_ref(),
            Self::PowerAtCost | Self::Credit => None,
        });
        path.map_or(1.0, |path| path.at(year))
    }
}

impl Project {
    /// The asset of a device, which costs nothing if it had none.
    pub fn asset(&mut self, name: &str, side: Side) -> &mut Asset {
        let place = self.assets.iter().position(|asset| asset.name == name && asset.owner == name);
        let place = place.unwrap_or_else(|| {
            self.assets.push(Asset {
                name: name.to_owned(),
                owner: name.to_owned(),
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
