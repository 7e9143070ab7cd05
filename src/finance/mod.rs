//! The cash flow of a project, and its measures of worth.

mod cash_flow;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use cash_flow::CashFlow;

/// How the station is valued. Money is real, before tax, and each year is like the one dispatched.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Terms {
    /// The real discount rate, as a fraction.
    #[schemars(range(min = 0, max = 1))]
    pub discount_rate: f64,
    /// The years of operation.
    #[schemars(range(min = 1, max = 200))]
    pub life_years: u32,
    /// Preparing the site, as a share of the equipment's cost.
    #[schemars(range(min = 0, max = 1))]
    pub site_preparation: f64,
}

/// Those of Ellis's study, without its site preparation.
impl Default for Terms {
    fn default() -> Self {
        Self { discount_rate: 0.08, life_years: 15, site_preparation: 0.0 }
    }
}

/// One priced device.
#[derive(Clone, Debug)]
pub(crate) struct Purchase {
    pub name: String,
    pub capital: f64,
    pub upkeep_per_year: f64,
}

/// What is bought, and on what terms.
#[derive(Clone, Debug)]
pub(crate) struct Project {
    pub terms: Terms,
    pub purchases: Vec<Purchase>,
}

impl Project {
    pub fn equipment(&self) -> f64 {
        self.purchases.iter().fold(0.0, |sum, purchase| sum + purchase.capital)
    }

    pub fn capital(&self) -> f64 {
        self.equipment() * (1.0 + self.terms.site_preparation)
    }

    pub fn upkeep_per_year(&self) -> f64 {
        self.purchases.iter().fold(0.0, |sum, purchase| sum + purchase.upkeep_per_year)
    }

    /// Capital now, then at the end of each year what operation gains, less upkeep.
    pub fn cash_flow(&self, gain_per_year: f64) -> CashFlow {
        let years = std::iter::repeat_n(
            gain_per_year - self.upkeep_per_year(),
            self.terms.life_years as usize,
        );
        CashFlow(std::iter::once(0.0 - self.capital()).chain(years).collect())
    }

    /// The price at which the NPV is zero, given the yearly gain before any sale.
    pub fn levelised_price(&self, gain_per_year: f64, sold_per_year: f64) -> f64 {
        let npv = |gain| self.cash_flow(gain).npv(self.terms.discount_rate);
        let discounted_years = (1..=self.terms.life_years)
            .map(|year| (1.0 + self.terms.discount_rate).powf(-f64::from(year)));
        -npv(gain_per_year) / (sold_per_year * discounted_years.sum::<f64>())
    }
}
