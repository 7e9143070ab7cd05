//! The price at which a venture's NPV is zero, and what it is made of.

use serde::{Deserialize, Serialize};

use super::books::{Books, Entry};
use super::project::Kind;
use crate::root;

/// A part of a cost that is no larger than this is rounding error, and is left out.
const NEGLIGIBLE_PART: f64 = 1e-11;
/// A price this high means that next to nothing is sold, so none is stated.
const LARGEST_PRICE: f64 = 1e15;
/// The bounds on the price are widened by this share, so that rounding cannot put the root outside
/// them.
const BRACKET_MARGIN: f64 = 1e-6;
/// The price is found to this share of that margin, which is close to the precision of an `f64`.
const PRICE_TOLERANCE: f64 = 1e-8;

/// One line of a cost.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct CostPart {
    /// The device, item or expense.
    pub name: String,
    /// `capital`, `electricity`, `gas`, `hydrogen`, `operation`, `emissions`, `power` or `tax`.
    pub group: String,
    /// In the unit of the cost. What is earned or saved is negative.
    pub amount: f64,
}

impl CostPart {
    pub(crate) fn new(name: &str, group: &str, amount: f64) -> Self {
        Self { name: name.to_owned(), group: group.to_owned(), amount }
    }

    /// Joins lines of one name and group, and leaves out those of no amount.
    pub(crate) fn gather<'a>(
        lines: impl IntoIterator<Item = (&'a str, &'a str, f64)>,
    ) -> Vec<Self> {
        let mut parts: Vec<Self> = Vec::new();
        for (name, group, amount) in lines {
            match parts.iter_mut().find(|part| part.name == name && part.group == group) {
                Some(part) => part.amount += amount,
                None => parts.push(Self::new(name, group, amount)),
            }
        }
        parts.retain(|part| part.amount.abs() > NEGLIGIBLE_PART);
        parts
    }

    pub(crate) fn total(parts: &[Self], group: &str) -> f64 {
        parts.iter().filter(|part| part.group == group).fold(0.0, |sum, part| sum + part.amount)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Levelised {
    /// In the first year's dollars, rising with inflation and escalation.
    pub price: f64,
    /// The level price in dollars of the day that has the same present value.
    pub nominal_price: f64,
    pub parts: Vec<CostPart>,
}

impl Books<'_> {
    /// None if nothing is sold, or too little for a price to be stated.
    pub fn levelised(&self) -> Option<Levelised> {
        let sales = self.present_value(|entry| entry.sales_per_price);
        // A dollar of sales adds at most a dollar to the NPV, and at least what tax leaves of it.
        let untaxed = -self.npv(0.0) / sales;
        let taxed = untaxed / (1.0 - self.tax.combined_rate());
        if !(taxed.abs() < LARGEST_PRICE && sales > 0.0) {
            return None;
        }
        let margin = BRACKET_MARGIN * (1.0 + taxed.abs());
        let ends = [untaxed.min(taxed) - margin, untaxed.max(taxed) + margin];
        let price = root::of(|price| self.npv(price), ends, PRICE_TOLERANCE * margin)?;
        Some(Levelised {
            price,
            nominal_price: price * sales / self.present_value(|entry| entry.output),
            parts: self.parts(price, sales),
        })
    }

    /// Each cost's present value over that of the sales at a price of one.
    fn parts(&self, price: f64, sales: f64) -> Vec<CostPart> {
        let share = |amount: &dyn Fn(&Entry) -> f64| self.present_value(amount) / sales;
        let building = share(&|entry| entry.building);
        let assets = self.venture.assets.iter().map(|asset| {
            let per_dollar = if asset.kind == Kind::Land { 1.0 / sales } else { building };
            (asset.name.as_str(), "capital", asset.cost * per_dollar)
        });
        let other_capital = [
            ("replacements", share(&|entry| entry.replacements)),
            ("working capital", share(&|entry| entry.working_capital)),
            ("salvage", share(&|entry| -entry.salvage)),
            ("decommissioning", share(&|entry| entry.decommissioning)),
            ("borrowing", share(&|entry| entry.interest + entry.repaid - entry.borrowed)),
        ];
        let streams = self.venture.streams.iter().enumerate().map(|(index, stream)| {
            (stream.name.as_str(), stream.group.name(), share(&|entry| entry.running[index]))
        });
        let (mut tax, mut credits) = (0.0, 0.0);
        for (entry, year) in self.entries.iter().zip(self.assessments(price)) {
            tax += year.tax * entry.discount / sales;
            credits -= year.credits_used * entry.discount / sales;
        }
        CostPart::gather(
            assets
                .chain(other_capital.map(|(name, amount)| (name, "capital", amount)))
                .chain(streams)
                .chain([("income tax", "tax", tax), ("tax credits", "tax", credits)]),
        )
    }
}
