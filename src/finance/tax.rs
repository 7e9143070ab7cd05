//! Income tax.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::credit_tiers::{CreditTiers, Matching, Producer};
use super::depreciation::Depreciation;
use crate::error::Diagnostic;

/// Income tax, and credits against it.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Tax {
    /// The national rate.
    #[schemars(range(min = 0, max = 0.9))]
    pub rate: f64,
    /// The state's rate. It is deducted from the nationally taxed income.
    #[schemars(range(min = 0, max = 0.9))]
    pub state_rate: f64,
    /// How capital is written off: a method, the years of a straight line, or the share in each
    /// year. The default is a straight line over each item's life.
    pub depreciation: Option<Depreciation>,
    /// The same for replacements. By default each follows the item that it replaces.
    pub replacement_depreciation: Option<Depreciation>,
    /// What becomes of a loss, and of credits beyond the year's tax. The default, `refund`, suits
    /// an owner with other profits to set them against.
    pub losses: Losses,
    /// Dollars off the taxable income of the first year of operation.
    #[schemars(range(min = 0))]
    pub deduction: f64,
    /// A credit in the first year of operation, as a share of the capital other than land.
    #[schemars(range(min = 0, max = 1))]
    pub investment_credit: f64,
    /// The share of that credit which is taken off the depreciable cost.
    #[schemars(range(min = 0, max = 1))]
    pub basis_reduction: f64,
    /// A credit for each kg made, which rises with inflation.
    #[schemars(range(min = 0))]
    pub production_credit_per_kg: f64,
    /// In a scenario, in place of that: `45v`, or a list of tiers. Each producer earns the tier that its year's emissions fall in.
    pub production_credit_tiers: Option<CreditTiers>,
    /// In a scenario, the producers that may earn the credit. The default is all.
    pub production_credit_for: Option<Vec<Producer>>,
    /// Whether the project's generation is matched with the electrolyser's power `hourly`, which is the default, or `yearly`.
    pub production_credit_matching: Option<Matching>,
    /// The years for which the production credit is paid.
    #[schemars(range(min = 0, max = 200))]
    pub production_credit_years: u32,
    /// In a scenario, whether dispatch weighs the production credit, as it does by default. An owner whose tax is too low to use the credit may do better with `false`.
    pub credit_steers_dispatch: Option<bool>,
}

/// The credits' terms are those of the United States.
impl Default for Tax {
    fn default() -> Self {
        Self {
            rate: 0.0,
            state_rate: 0.0,
            depreciation: None,
            replacement_depreciation: None,
            losses: Losses::Refund,
            deduction: 0.0,
            investment_credit: 0.0,
            basis_reduction: 0.5,
            production_credit_per_kg: 0.0,
            production_credit_tiers: None,
            production_credit_for: None,
            production_credit_matching: None,
            production_credit_years: 10,
            credit_steers_dispatch: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Losses {
    Refund,
    Drop,
    CarryForward,
}

impl Tax {
    /// Whether the device with this table may earn the production credit.
    pub fn credits(&self, table: &str) -> bool {
        let listed = self.production_credit_for.as_ref();
        listed.is_none_or(|producers| producers.iter().any(|own| own.table() == table))
    }

    pub(super) fn check_credit(&self) -> Result<(), Diagnostic> {
        let (problem, help) = match &self.production_credit_tiers {
            Some(_) if self.production_credit_per_kg > 0.0 => (
                "`production_credit_per_kg` and `production_credit_tiers` are both given",
                "keep one of the two",
            ),
            Some(tiers) => return tiers.check(),
            None if self.production_credit_matching.is_some() => (
                "`production_credit_matching` has no use without `production_credit_tiers`",
                "add the tiers, or leave it out",
            ),
            None => return Ok(()),
        };
        Err(Diagnostic::new(problem).help(help))
    }
}

/// One year's return.
#[derive(Clone, Copy, Debug)]
pub(super) struct Assessment {
    /// Before credits.
    pub tax: f64,
    pub credits_used: f64,
    pub losses_carried: f64,
}

impl Tax {
    pub(super) fn check(&self) -> Result<(), Diagnostic> {
        if self.combined_rate() > 0.0
            || self.losses == Losses::Refund
            || self.investment_credit + self.production_credit_per_kg == 0.0
        {
            return Ok(());
        }
        Err(Diagnostic::new(
            "the credits would be lost, because there is no tax to set them against",
        )
        .help("give `rate`, or set `losses` to `refund`"))
    }

    pub(super) fn refunds_losses(&self) -> bool {
        self.losses == Losses::Refund
    }

    pub fn combined_rate(&self) -> f64 {
        self.rate + self.state_rate * (1.0 - self.rate)
    }

    /// The returns for each year's taxable income and credits earned.
    pub(super) fn assess(&self, years: impl Iterator<Item = (f64, f64)>) -> Vec<Assessment> {
        let (rate, mut losses, mut unused) = (self.combined_rate(), 0.0, 0.0);
        let assess = |(income, credits): (f64, f64)| {
            if self.losses == Losses::Refund {
                return Assessment {
                    tax: rate * income,
                    credits_used: credits,
                    losses_carried: 0.0,
                };
            }
            let tax = rate * (income - losses).max(0.0);
            let credits_used = tax.min(credits + unused);
            if self.losses == Losses::CarryForward {
                (losses, unused) = ((losses - income).max(0.0), unused + credits - credits_used);
            }
            Assessment { tax, credits_used, losses_carried: losses }
        };
        years.map(assess).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loss_and_a_credit_are_refunded_dropped_or_carried_forward() {
        let paid = |losses| {
            let years = [(-100.0, 10.0), (60.0, 0.0), (100.0, 0.0)].into_iter();
            let returns = Tax { rate: 0.25, losses, ..Tax::default() }.assess(years);
            returns.iter().map(|year| year.tax - year.credits_used).collect::<Vec<_>>()
        };
        assert_eq!(paid(Losses::Refund), [-35.0, 15.0, 25.0]);
        assert_eq!(paid(Losses::Drop), [0.0, 15.0, 25.0]);
        assert_eq!(paid(Losses::CarryForward), [0.0, 0.0, 5.0]);
    }
}
