//! Every strategy that applies, side by side.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::single::Run;
use super::summary::Summary;
use super::totals::Costs;
use crate::dispatch::{self, Account, Baseline, Strategy};
use crate::document::FORMAT;
use crate::error::{Diagnostic, Result};
use crate::plant::{Carrier, Device};
use crate::scenario::{Case, Scenario};
use crate::text;

/// Differences of a gram or a cent are rounding.
const GRAM: f64 = 1e-3;
const CENT: f64 = 0.01;
/// A strategy is said to pass `optimal` only by more than these dollars.
const NOTABLE_DOLLARS: f64 = 0.5;
/// The solvers' error, as a share of a cost.
const SOLVER_NOISE: f64 = 1e-7;

/// The strategies that apply to a scenario, ranked by unserved hydrogen and then by net cost.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of this format.
    pub format: u32,
    /// The scenario's name.
    pub name: String,
    /// The currency of all its money, where the scenario names one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    /// The bill of the building alone.
    pub baseline_bill_total: f64,
    /// What `share_kept` is measured from, in words.
    pub reference: String,
    /// The net cost of that.
    pub reference_cost: f64,
    /// A row for each strategy, the best first.
    pub strategies: Vec<Compared>,
    /// The warnings of all the runs.
    pub warnings: Vec<String>,
}

/// One strategy's row in a [`Comparison`]. Money is in dollars.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Compared {
    /// The strategy's name.
    pub strategy: String,
    /// As in the summary of its run.
    pub operating_cost: f64,
    /// As in the summary of its run.
    #[serde(default)]
    pub net_cost: f64,
    /// Its net cost less that of `optimal`.
    pub gap: f64,
    /// What it saves on the reference, as a share of what `optimal` saves with perfect foresight. None if that is nothing, or if it serves less.
    pub share_kept: Option<f64>,
    /// The baseline bill less its own.
    pub bill_savings: f64,
    /// Hydrogen that the vehicles did not get.
    pub unserved_kg: f64,
    /// The net present value, where there is one.
    pub npv: Option<f64>,
    /// The hydrogen price at which the NPV is zero, where there is one.
    pub lcoh_per_kg: Option<f64>,
}

/// What the station would cost with nothing to dispatch for the bill's sake.
struct Reference {
    words: String,
    net_cost: f64,
}

impl Reference {
    fn of(case: &Case) -> Result<Self> {
        let mut site = case.site.clone();
        let plant = &mut site.plant;
        let units = plant.units.extract_if(.., |unit| unit.gives_power()).map(|unit| unit.device);
        let stores = plant.stores.extract_if(.., |store| store.carrier == Carrier::Power);
        let removed: Vec<&str> =
            units.chain(stores.map(|store| store.device)).map(Device::noun).collect();
        // With those units goes all the heat that could be stored.
        plant.stores.clear();

        let (words, schedule) = if removed.is_empty() {
            (
                "a tank that is always kept full".to_owned(),
                dispatch::kept_full(&site, case.options.solver)?,
            )
        } else {
            let words = format!("the optimum with no {}", text::list(removed, "or"));
            (words, Strategy::Optimal.dispatch(&site, &case.options)?)
        };
        let baseline = Baseline::of(&site, case.options.solver)?;
        Ok(Self {
            words,
            net_cost: Costs::of(&site, &Account::of(&site, &schedule), &baseline).net_cost(),
        })
    }
}

impl Compared {
    fn of(own: &Summary, optimum: &Summary, reference: &Reference) -> Self {
        let value = reference.net_cost - optimum.net_cost;
        let has_value = value > CENT / 2.0 + SOLVER_NOISE * reference.net_cost.abs();
        let serves_as_much = own.hydrogen.unserved_kg <= optimum.hydrogen.unserved_kg + GRAM;
        Self {
            strategy: own.strategy.clone(),
            operating_cost: own.operating_cost,
            net_cost: own.net_cost,
            gap: own.net_cost - optimum.net_cost,
            share_kept: (has_value && serves_as_much)
                .then(|| (reference.net_cost - own.net_cost) / value),
            bill_savings: own.bill_savings,
            unserved_kg: own.hydrogen.unserved_kg,
            npv: own.finance.npv,
            lcoh_per_kg: own.finance.lcoh_per_kg,
        }
    }
}

/// The scenario's warnings, and then each strategy's own under its name.
fn warnings(case: &Case, runs: &[Run]) -> Vec<String> {
    let mut warnings: Vec<String> = case.warnings.iter().map(Diagnostic::one_line).collect();
    for run in runs {
        let unused = case.options.unused_by(run.strategy);
        let is_own =
            |warning: &&Diagnostic| !case.warnings.contains(warning) && !unused.contains(warning);
        let own = run.warnings().iter().filter(is_own);
        warnings
            .extend(own.map(|warning| format!("{}: {}", run.strategy.name(), warning.one_line())));
    }
    warnings
}

impl Scenario {
    /// Runs every strategy that applies.
    pub fn compare(&self) -> Result<Comparison> {
        let case = self.build()?;
        let applies = |strategy: &&Strategy| strategy.applies(&case.site, &case.options).is_ok();
        let runs =
            Strategy::ALL.par_iter().filter(applies).map(|&strategy| Run::of(&case, strategy));
        let runs: Vec<Run> = runs.collect::<Result<_>>()?;
        let (optimum, reference) = (runs[0].summary(), Reference::of(&case)?);
        let mut strategies: Vec<Compared> =
            runs.iter().map(|run| Compared::of(run.summary(), optimum, &reference)).collect();

        let mut warnings = warnings(&case, &runs);
        let more_unserved = |row: &Compared| row.unserved_kg - optimum.hydrogen.unserved_kg;
        if strategies.iter().any(|row| row.gap < -NOTABLE_DOLLARS || more_unserved(row) < -GRAM) {
            let how = match optimum.proven_optimal {
                Some(true) => "by serving less",
                _ => "here, as that is not proven, or meets failures that it did not foresee",
            };
            warnings.push(format!("a strategy can pass `optimal` {how}"));
        }
        // The sort is stable, so `optimal` stays first among its equals.
        strategies.sort_by_key(|row| {
            ((more_unserved(row) / GRAM).round() as i64, (row.gap / CENT).round() as i64)
        });
        Ok(Comparison {
            format: FORMAT,
            name: case.name,
            currency: case.currency,
            baseline_bill_total: optimum.baseline_bill.total,
            reference: reference.words,
            reference_cost: reference.net_cost,
            strategies,
            warnings,
        })
    }
}
