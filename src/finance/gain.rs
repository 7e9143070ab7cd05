//! The owners' cash flow in the first year of operation, line by line.

use super::books::Books;
use super::levelised::CostPart;
use super::project::{Driver, Group};

/// The first year of operation, in the money of the cash flow.
#[derive(Clone, Debug)]
pub(crate) struct FirstYear {
    pub sales: f64,
    /// What adds up to that year's cash flow with the sales. What the owners lose is negative.
    pub gains: Vec<CostPart>,
    /// What a dollar off the first year's electricity bill comes to among those gains.
    pub per_dollar_of_bill: f64,
}

impl Books<'_> {
    /// The first year of operation, with the product sold at this price.
    pub fn first_year(&self, price: f64) -> FirstYear {
        let terms = self.venture.terms;
        let entry = &self.entries[self.first];
        let tax = self.assessments(price)[self.first];
        let in_money = terms.deflator().powi(-(self.first as i32));

        let streams = self.venture.streams.iter().zip(&entry.running);
        let streams = streams.map(|(stream, cost)| (&stream.name[..], stream.group.name(), -cost));
        let others = [
            ("production credit", "tax", entry.production_credits),
            ("investment credit", "tax", entry.credits - entry.production_credits),
            ("credits that the year's tax cannot take", "tax", tax.credits_used - entry.credits),
            ("income tax", "tax", -tax.tax),
            ("interest", "capital", -entry.interest),
            ("loans, less repayments", "capital", entry.borrowed - entry.repaid),
            ("replacements", "capital", -entry.replacements),
            ("working capital", "capital", -entry.working_capital),
            ("salvage", "capital", entry.salvage),
            ("decommissioning", "capital", -entry.decommissioning),
        ];
        let lines = streams.chain(others);
        let bill_level = entry.level * Group::Power.escalation(terms, 0);
        FirstYear {
            sales: price * entry.sales_per_price * in_money,
            gains: CostPart::gather(
                lines.map(|(name, group, gain)| (name, group, gain * in_money)),
            ),
            per_dollar_of_bill: Driver::Output.share(terms, 0) * bill_level * in_money,
        }
    }
}
