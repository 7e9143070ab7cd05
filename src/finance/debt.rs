//! Loans.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A loan for part of the capital. The NPV and the IRR are then those of the owners' share.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Debt {
    /// The share of the capital other than land that is borrowed.
    #[schemars(range(min = 0, max = 1))]
    pub share: f64,
    /// The interest rate, inflation included, on the balance at each year's start.
    #[schemars(range(min = 0, max = 1))]
    pub rate: f64,
    /// The term, from the start of operation. By default, the project's life.
    #[schemars(range(min = 1, max = 200))]
    pub years: Option<u32>,
    /// `amortising`, the default, is in level payments. `at-end` pays only interest until then.
    pub repayment: Option<Repayment>,
    /// `as-spent`, the default, follows construction. `up-front`, as in H2A, borrows all at the
    /// first year's prices and pays interest for that year too.
    pub drawn: Option<Drawn>,
    /// The term of loans for the same share of each planned replacement. By default there are none.
    #[schemars(range(min = 1, max = 200))]
    pub replacement_years: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Repayment {
    Amortising,
    AtEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Drawn {
    AsSpent,
    UpFront,
}

impl Debt {
    /// The share of the capital that is borrowed and spent before anything else.
    pub(super) fn up_front_share(&self) -> f64 {
        if self.drawn == Some(Drawn::UpFront) { self.share } else { 0.0 }
    }

    /// The principal that is repaid in each year of a loan. If the project has fewer years left
    /// than the term, the last of them pays what is still owed.
    pub(super) fn repayments(&self, principal: f64, term: usize, years_left: usize) -> Vec<f64> {
        // Under level payments each year's principal is the last one's, with interest.
        let weights: Vec<f64> = (0..term).map(|year| (1.0 + self.rate).powi(year as i32)).collect();
        let first = match self.repayment {
            Some(Repayment::AtEnd) => 0.0,
            _ => principal / weights.iter().sum::<f64>(),
        };
        let mut repayments: Vec<f64> =
            weights[..term.min(years_left) - 1].iter().map(|weight| first * weight).collect();
        repayments.push(principal - repayments.iter().sum::<f64>());
        repayments
    }
}
