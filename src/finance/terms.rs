//! The `[finance]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::debt::Debt;
use super::share_sum::whole;
use super::tax::Tax;
use crate::document::Document;
use crate::error::Diagnostic;

/// How the project is valued. Every price is in dollars of the year of its first outlay.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Terms {
    /// The return that the owners require, after tax, as a fraction.
    #[schemars(range(min = 0, max = 1))]
    pub discount_rate: f64,
    /// The years of operation. The last may be part of a year.
    #[schemars(range(min = 1, max = 200))]
    pub life_years: f64,
    /// Whether the discount rate and the IRR leave inflation out (`real`, the default) or not.
    pub money: Money,
    /// The yearly rise in all prices.
    #[schemars(range(min = -0.1, max = 1))]
    pub inflation: f64,
    /// The year whose dollars the prices are in. A library price of another year is warned of.
    #[schemars(range(min = 1900, max = 2200))]
    pub dollar_year: Option<u32>,
    /// Preparing the site, as a share of the equipment's cost.
    #[schemars(range(min = 0, max = 1))]
    pub site_preparation: f64,
    /// The share of the capital that is spent in each year of construction. By default, `[1]`.
    #[schemars(length(min = 1, max = 50), inner(range(min = 0, max = 1)))]
    pub construction: Vec<f64>,
    /// The share of the vehicles' demand that there is in each of the first years.
    #[schemars(length(max = 200), inner(range(min = 0, max = 1)))]
    pub demand_ramp: Option<Vec<f64>>,
    /// Money tied up until the last year, as a share of the year's running costs.
    #[schemars(range(min = 0, max = 1))]
    pub working_capital: f64,
    /// Equipment replaced in every year, as a share of the capital other than land.
    #[schemars(range(min = 0, max = 1))]
    pub unplanned_replacement: f64,
    /// Where one year ends and the next starts, which of them pays for a replacement that falls
    /// due: `ending`, the default, or `starting`, as in H2A.
    pub replacement_year: ReplacementYear,
    /// What everything sells for in the last year, as a share of all the capital.
    #[schemars(range(min = 0, max = 1))]
    pub salvage: f64,
    /// Whether what has a life of its own sells in the last year for the share of that life which is left.
    pub residual_value: Option<bool>,
    /// Clearing the site in the last year, as a share of the capital other than land.
    #[schemars(range(min = 0, max = 1))]
    pub decommissioning: f64,
    pub startup: Option<Startup>,
    pub escalation: Option<Escalations>,
    pub tax: Option<Tax>,
    pub debt: Option<Debt>,
}

/// The rate and the life are those of Ellis's study.
impl Default for Terms {
    fn default() -> Self {
        Self {
            discount_rate: 0.08,
            life_years: 15.0,
            money: Money::Real,
            inflation: 0.0,
            dollar_year: None,
            site_preparation: 0.0,
            construction: vec![1.0],
            demand_ramp: None,
            working_capital: 0.0,
            unplanned_replacement: 0.0,
            replacement_year: ReplacementYear::Ending,
            salvage: 0.0,
            residual_value: None,
            decommissioning: 0.0,
            startup: None,
            escalation: None,
            tax: None,
            debt: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Money {
    Real,
    Nominal,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ReplacementYear {
    Ending,
    Starting,
}

/// A time of reduced output at the start of operation.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Startup {
    /// How long it lasts: 0.5 for six months.
    #[schemars(range(min = 0, max = 200))]
    pub years: f64,
    /// Sales and savings in that time, as a share of the usual.
    #[schemars(range(min = 0, max = 1))]
    pub output: f64,
    /// Costs that follow output, as a share of the usual. The default is `output`.
    #[schemars(range(min = 0, max = 2))]
    pub variable_costs: Option<f64>,
    /// Other running costs, as a share of the usual. The default is 1.
    #[schemars(range(min = 0, max = 2))]
    pub fixed_costs: Option<f64>,
}

/// How prices move apart from inflation. Each is a yearly rate from the second year of operation
/// on, or a list of multipliers by year of operation, whose last value then holds.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Escalations {
    /// Of electricity that is bought, saved or sold.
    pub electricity: Option<Escalation>,
    /// Of gas.
    pub gas: Option<Escalation>,
    /// Of hydrogen that is bought or sold. The levelised cost is then a price before escalation.
    pub hydrogen: Option<Escalation>,
    /// Of upkeep and other expenses.
    pub operation: Option<Escalation>,
    /// Of the prices on emissions.
    pub emissions: Option<Escalation>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Escalation {
    Rate(#[schemars(range(min = -0.5, max = 1))] f64),
    Multipliers(#[schemars(length(min = 1), inner(range(min = 0, max = 1000)))] Vec<f64>),
}

impl Escalation {
    pub fn at(&self, year: usize) -> f64 {
        match self {
            Self::Rate(rate) => (1.0 + rate).powi(year as i32),
            Self::Multipliers(list) => held(list, year),
        }
    }
}

/// One amount for every year, or a list by year whose last value then holds.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum ByYear {
    Always(#[schemars(range(min = 0))] f64),
    Listed(#[schemars(length(min = 1), inner(range(min = 0)))] Vec<f64>),
}

impl ByYear {
    pub fn at(&self, year: usize) -> f64 {
        match self {
            Self::Always(value) => *value,
            Self::Listed(list) => held(list, year),
        }
    }
}

pub(super) fn held(list: &[f64], index: usize) -> f64 {
    list.get(index).or(list.last()).copied().unwrap_or(0.0)
}

impl Terms {
    /// The years of operation, with any part year.
    pub fn years(&self) -> usize {
        self.life_years.ceil() as usize
    }

    /// The share of the vehicles' demand that there is in a year of operation.
    pub fn demand_share(&self, year: usize) -> f64 {
        self.demand_ramp.as_ref().and_then(|ramp| ramp.get(year)).copied().unwrap_or(1.0)
    }

    /// The share of a year's running that start-up leaves.
    pub fn running_share(&self, year: usize) -> f64 {
        let lost = |startup: &Startup| {
            (startup.years - year as f64).clamp(0.0, 1.0) * (1.0 - startup.output)
        };
        1.0 - self.startup.as_ref().map_or(0.0, lost)
    }

    /// The general price level, some years after the first outlay.
    pub(super) fn price_level(&self, years: usize) -> f64 {
        (1.0 + self.inflation).powi(years as i32)
    }

    /// What a dollar of the day, some years after the first outlay, is worth at the start.
    pub(super) fn discount(&self, years: usize) -> f64 {
        ((1.0 + self.discount_rate) * self.deflator()).powi(-(years as i32))
    }

    /// The rate of income tax, national and state together.
    pub fn tax_rate(&self) -> f64 {
        self.tax.as_ref().map_or(0.0, Tax::combined_rate)
    }

    /// What the NPV gains from a taxed dollar that is saved in a year of operation, before escalation.
    pub fn present_worth(&self, year: usize) -> f64 {
        let since_outlay = self.construction.len() + year;
        let of_the_day = self.price_level(since_outlay) * self.discount(since_outlay);
        let within_life = (self.life_years - year as f64).min(1.0);
        of_the_day * within_life * self.running_share(year) * (1.0 - self.tax_rate())
    }

    /// Whether [`Self::present_worth`] is exact for every dollar, whatever the others are.
    pub fn is_linear(&self) -> bool {
        let refunds_losses = self.tax.as_ref().is_none_or(Tax::refunds_losses);
        refunds_losses && self.working_capital == 0.0 && self.startup.is_none()
    }

    /// What turns a rate with inflation into one in the terms' own money.
    pub(super) fn deflator(&self) -> f64 {
        if self.money == Money::Real { 1.0 + self.inflation } else { 1.0 }
    }

    /// Adds a fault for each key that contradicts itself or another.
    pub fn check(&self, document: &Document, faults: &mut Vec<Diagnostic>) {
        let mut keep = |key: &str, result| document.keep::<()>(key, result, faults);
        keep("finance.construction", whole("finance.construction", &self.construction));
        if self.residual_value == Some(true) && self.salvage > 0.0 {
            let fault = Diagnostic::new(
                "`finance.residual_value` and `salvage` would both pay for what is left",
            );
            keep("finance.residual_value", Err(fault.help("keep one of the two")));
        }
        let paths = self.escalation.iter().flat_map(|all| {
            [&all.electricity, &all.gas, &all.hydrogen, &all.operation, &all.emissions]
        });
        let are_rates = |list: &[f64]| {
            list.iter().all(|times| *times < 0.25) && list.iter().any(|times| *times > 0.0)
        };
        if paths
            .flatten()
            .any(|path| matches!(path, Escalation::Multipliers(list) if are_rates(list)))
        {
            let problem = "looks like rates, and is read as multipliers";
            let fault = Diagnostic::new(format!("a list in [finance.escalation] {problem}"))
                .help("for 3 % a year, write 0.03 alone, or [1, 1.03, 1.061]");
            keep("finance.escalation", Err(fault));
        }
        if let Some(tax) = &self.tax {
            keep("finance.tax.losses", tax.check());
            keep("finance.tax.production_credit_tiers", tax.check_credit());
            for (key, method) in [
                ("finance.tax.depreciation", &tax.depreciation),
                ("finance.tax.replacement_depreciation", &tax.replacement_depreciation),
            ] {
                keep(key, method.as_ref().map_or(Ok(()), |method| method.check(key)));
            }
        }
        let lengths = [
            ("finance.startup.years", self.startup.as_ref().map(|startup| startup.years)),
            ("finance.demand_ramp", self.demand_ramp.as_ref().map(|ramp| ramp.len() as f64)),
        ];
        for (key, years) in lengths {
            if let Some(years) = years.filter(|&years| years > self.life_years.ceil()) {
                let life = self.life_years;
                let problem = format!("`{key}` lasts {years} years, and the project {life}");
                keep(key, Err(Diagnostic::new(problem).help("shorten it, or raise `life_years`")));
            }
        }
    }
}
