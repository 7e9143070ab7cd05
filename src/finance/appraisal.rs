//! What a project is worth.
//!
//! Hydrogen is costed first, on its own. The fuel cell then buys at that cost, which gives the
//! cost of its electricity. The whole project, with no such sale inside it, gives the rest.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::books::{Books, Venture};
use super::emissions::Emitted;
use super::gain::FirstYear;
use super::levelised::{CostPart, Levelised};
use super::project::{Driver, Group, Operation, PowerSales, Project, Stream};
use super::shares::{Shares, Side};
use super::statements::Statements;
use super::terms::Money;
use crate::error::Diagnostic;

/// What a project is worth to its owners, after any tax and debt. A station beside a building is
/// measured against the building alone.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Finance {
    /// The net present value.
    pub npv: Option<f64>,
    /// The internal rate of return, as a fraction.
    pub irr: Option<f64>,
    /// The years from the first outlay until the undiscounted gains have repaid it for good.
    pub payback_years: Option<f64>,
    /// The one price for all the hydrogen that is sold, to vehicles and to buyers, at which the NPV is zero.
    pub lcoh_per_kg: Option<f64>,
    /// The levelised cost of the fuel cell's electricity.
    pub lcoe_per_kwh: Option<f64>,
    /// For each of those five that is undefined, why.
    pub reasons: BTreeMap<String, String>,
    /// The price that is worth as much as `lcoh_per_kg`, but does not rise with inflation.
    pub nominal_lcoh_per_kg: Option<f64>,
    /// The levelised cost of making and storing hydrogen, with no credit for what power earns.
    pub production_cost_per_kg: Option<f64>,
    /// What adds up to `lcoh_per_kg`.
    pub lcoh_parts: Vec<CostPart>,
    /// What adds up to `lcoe_per_kwh`.
    pub lcoe_parts: Vec<CostPart>,
    /// The present value of the costs, before tax and debt, that each product bears.
    pub shares: Option<Shares>,
    /// The discount rate.
    pub discount_rate: Option<f64>,
    /// Whether the discount rate, the IRR and the cash flow are `real` or `nominal`.
    pub money: Option<String>,
    /// The years of operation.
    pub life_years: Option<f64>,
    /// The income tax rate, national and state together.
    pub tax_rate: Option<f64>,
    /// All that is bought before operation.
    pub capital: Option<f64>,
    /// The parts of `capital`.
    pub equipment: Vec<Equipment>,
    /// The running costs of a year of full demand, at first-year prices.
    pub yearly_costs: Vec<CostPart>,
    /// What the vehicles pay in such a year, where a price is given.
    pub hydrogen_sales: Option<f64>,
    /// Each pollutant, by its name in `[emissions]`.
    pub emissions: BTreeMap<String, Emitted>,
    /// The owners' dollars at the first outlay, then a year apart.
    pub cash_flow: Vec<f64>,
}

/// A priced device, or another item of capital.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Equipment {
    /// Its table in the file, or its name in `[capital]`.
    pub name: String,
    /// `equipment`, `indirect` or `land`.
    pub kind: String,
    /// The number of units, where it comes in units.
    pub count: Option<f64>,
    /// The size of all of them together.
    pub size: Option<f64>,
    /// The unit of the size.
    pub unit: Option<String>,
    /// Its capital cost.
    pub capital: f64,
    /// Its upkeep.
    pub upkeep_per_year: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Appraisal {
    pub finance: Finance,
    /// At the given hydrogen price, or else the levelised one.
    pub statements: Option<Statements>,
    pub first_year: Option<FirstYear>,
    /// The share of the tax credits that there is never tax enough to use.
    pub unused_credits: f64,
    pub warnings: Vec<Diagnostic>,
}

impl Appraisal {
    /// The appraisal of a project that cannot be valued, with the reason for every measure.
    pub fn none(reason: &str) -> Self {
        let keys = ["npv", "irr", "payback_years", "lcoh_per_kg", "lcoe_per_kwh"];
        let reasons = keys.map(|key| (key.to_owned(), reason.to_owned())).into();
        Self {
            finance: Finance { reasons, ..Finance::default() },
            statements: None,
            first_year: None,
            unused_credits: 0.0,
            warnings: Vec::new(),
        }
    }

    /// The appraisal of a project whose only measure is its cost of hydrogen.
    pub fn levelised(reason: &str, lcoh_per_kg: f64, parts: Vec<CostPart>) -> Self {
        let mut appraisal = Self::none(reason);
        appraisal.finance.reasons.remove("lcoh_per_kg");
        (appraisal.finance.lcoh_per_kg, appraisal.finance.lcoh_parts) = (Some(lcoh_per_kg), parts);
        appraisal
    }
}

impl Finance {
    /// The value, or else none with its reason noted.
    fn defined(&mut self, key: &str, value: Result<f64, impl Into<String>>) -> Option<f64> {
        let reason = match value {
            Ok(value) if value.is_finite() => return Some(value),
            Ok(_) => "it is too large to state".to_owned(),
            Err(reason) => reason.into(),
        };
        self.reasons.insert(key.to_owned(), reason);
        None
    }
}

impl Project {
    /// The books of one side, or of all, with any further streams. They sell all their product at one
    /// price, and so leave out what the buyers pay.
    fn books<'a>(&'a self, side: Option<Side>, more: &[&'a Stream]) -> Books<'a> {
        Books::new(self.venture(side, more))
    }

    /// The books of the whole, in which the buyers pay their own prices and the vehicles one price.
    fn books_as_sold<'a>(&'a self, more: &[&'a Stream]) -> Books<'a> {
        let mut venture = self.venture(None, more);
        venture.output = self.by_year(|year| year.sold_kg);
        venture.streams.extend(self.streams.iter().filter(|stream| stream.group == Group::Sales));
        Books::new(venture)
    }

    fn venture<'a>(&'a self, side: Option<Side>, more: &[&'a Stream]) -> Venture<'a> {
        let is_in = |other: Side| side.is_none_or(|side| side == other);
        let streams = self.streams.iter().chain(more.iter().copied());
        let (credits, streams) = streams
            .filter(|stream| is_in(stream.side) && stream.group != Group::Sales)
            .partition(|stream| stream.group == Group::Credit);
        let (output, priced_as) = match side {
            Some(Side::Power) => (self.by_year(|year| year.fuel_cell_kwh), Group::PowerAtCost),
            Some(_) => (self.by_year(Operation::made_kg), Group::Hydrogen),
            None => (self.by_year(|year| year.sold_kg + year.buyers_kg), Group::Hydrogen),
        };
        Venture {
            terms: &self.terms,
            assets: self.assets.iter().filter(|asset| is_in(asset.side)).collect(),
            streams,
            credits,
            output,
            priced_as,
            has_deduction: is_in(Side::Hydrogen),
        }
    }

    fn trade(
        &self,
        name: &str,
        side: Side,
        group: Group,
        dollars: impl Fn(&Operation) -> f64,
    ) -> Stream {
        Stream {
            name: name.to_owned(),
            side,
            group,
            driver: Driver::Output,
            dollars: self.by_year(dollars),
        }
    }

    /// The NPV alone, at a price of hydrogen, where a stream counts what power earns.
    pub fn npv(&self, hydrogen_per_kg: f64) -> f64 {
        self.books_as_sold(&[]).npv(hydrogen_per_kg)
    }

    pub fn appraise(&self) -> Appraisal {
        let hydrogen = self.books(Some(Side::Hydrogen), &[]).levelised();
        let power = hydrogen.as_ref().and_then(|hydrogen| {
            let fuel = self
                .trade("hydrogen", Side::Power, Group::Hydrogen, |y| y.burnt_kg * hydrogen.price);
            self.books(Some(Side::Power), &[&fuel]).levelised()
        });
        let at_cost = power.as_ref().filter(|_| self.power_sales == PowerSales::AtCost);
        let sales = at_cost.map(|power| {
            let dollars = |year: &Operation| -year.fuel_cell_kwh * power.price;
            self.trade("power sold at cost", Side::Site, Group::PowerAtCost, dollars)
        });
        let whole = self.books_as_sold(&Vec::from_iter(&sales));
        let has_buyers = self.years.iter().any(|year| year.buyers_kg > 0.0);
        let break_even = match has_buyers {
            _ if at_cost.is_some() => hydrogen.clone(),
            true => self.books(None, &[]).levelised(),
            false => whole.levelised(),
        };

        let mut finance = self.described(&whole);
        let price = |cost: &Option<Levelised>| cost.as_ref().map(|cost| cost.price);
        finance.production_cost_per_kg = price(&hydrogen);
        finance.nominal_lcoh_per_kg = break_even.as_ref().map(|cost| cost.nominal_price);
        finance.lcoh_per_kg =
            finance.defined("lcoh_per_kg", price(&break_even).ok_or("no hydrogen is sold"));
        finance.lcoe_per_kwh =
            finance.defined("lcoe_per_kwh", price(&power).ok_or("no fuel cell runs"));
        finance.lcoh_parts = break_even.map(|cost| cost.parts).unwrap_or_default();
        finance.lcoe_parts = power.map(|cost| cost.parts).unwrap_or_default();

        let sells = self.years.iter().any(|year| year.sold_kg > 0.0);
        let given = self.hydrogen_per_kg.or((!sells).then_some(0.0));
        finance.hydrogen_sales = given.map(|price| price * self.years[self.settled_year()].sold_kg);
        // Power that is sold at its own cost would make any fuel cell look sound.
        let given = given.filter(|_| sales.is_none());
        let flows = given.map(|price| whole.cash_flow(price));
        let flows = flows.as_ref().ok_or(if sales.is_none() {
            "`vehicles.price_per_kg` is not given"
        } else {
            "`fuel_cell.price_per_kwh` is not given"
        });
        finance.npv =
            finance.defined("npv", flows.map(|flows| flows.npv(self.terms.discount_rate)));
        finance.irr =
            finance.defined("irr", flows.map_err(String::from).and_then(|flows| flows.irr()));
        let unpaid = "the capital is not repaid within the life";
        let payback = flows.and_then(|flows| flows.payback_years().ok_or(unpaid));
        finance.payback_years = finance.defined("payback_years", payback);
        finance.cash_flow = flows.map(|flows| flows.0.clone()).unwrap_or_default();
        // With no price for the vehicles, they pay what the buyers leave to be paid.
        let statement_price = given.or_else(|| match has_buyers {
            true => whole.levelised().map(|cost| cost.price),
            false => finance.lcoh_per_kg,
        });
        let statements = statement_price.map(|price| whole.statements(price));
        let escalates = self.terms.escalation.as_ref().is_some_and(|all| all.hydrogen.is_some());
        let of_first_year = escalates.then(|| Diagnostic::new("the costs of hydrogen are first-year prices, which then follow `finance.escalation.hydrogen`"));
        let warnings = self
            .pollutants
            .iter()
            .filter_map(|(name, kind)| kind.gaps(name, self))
            .chain(of_first_year)
            .collect();
        let first_year = Some(whole.first_year(given.unwrap_or(0.0)));
        let unused_credits = whole.unused_share_of_credits(statement_price.unwrap_or(0.0));
        Appraisal { finance, statements, first_year, unused_credits, warnings }
    }

    /// All that needs no price.
    fn described(&self, whole: &Books) -> Finance {
        let mut equipment: Vec<Equipment> = Vec::new();
        for asset in &self.assets {
            match equipment.iter_mut().find(|item| item.name == asset.name) {
                Some(item) => {
                    item.capital += asset.cost;
                    item.upkeep_per_year += asset.upkeep_per_year;
                }
                None => equipment.push(Equipment {
                    name: asset.name.clone(),
                    kind: asset.kind.name().to_owned(),
                    count: asset.count,
                    size: asset.size.map(|(size, _)| size),
                    unit: asset.size.map(|(_, unit)| unit.to_owned()),
                    capital: asset.cost,
                    upkeep_per_year: asset.upkeep_per_year,
                }),
            }
        }
        let streams = whole
            .venture
            .streams
            .iter()
            .filter(|s| ![Group::PowerAtCost, Group::Sales].contains(&s.group));
        let yearly = streams.map(|s| (s.name.as_str(), s.group.name(), s.usual_dollars(self)));
        Finance {
            discount_rate: Some(self.terms.discount_rate),
            money: Some(
                if self.terms.money == Money::Real { "real" } else { "nominal" }.to_owned(),
            ),
            life_years: Some(self.terms.life_years),
            tax_rate: Some(whole.tax.combined_rate()),
            capital: Some(self.assets.iter().fold(0.0, |sum, asset| sum + asset.cost)),
            equipment,
            shares: Some(Shares::of(|side| self.books(Some(side), &[]).present_cost())),
            yearly_costs: CostPart::gather(yearly),
            emissions: self
                .pollutants
                .iter()
                .map(|(name, pollutant)| (name.clone(), pollutant.emitted(self)))
                .collect(),
            ..Finance::default()
        }
    }
}
