//! Every strategy that applies, side by side.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::single::Run;
use crate::dispatch::{self, Account, Strategy};
use crate::document::FORMAT;
use crate::error::{Diagnostic, Result};
use crate::scenario::{Case, Scenario};

/// The strategies that apply to a scenario, ranked by unserved hydrogen and then by cost.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of this format.
    pub format: u32,
    /// The scenario's name.
    pub name: String,
    /// The bill of the building alone.
    pub baseline_bill_total: f64,
    /// What `share_kept` is measured from, in words.
    pub reference: String,
    /// The operating cost of that.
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
    /// Its operating cost less that of `optimal`.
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
fn reference(case: &Case) -> Result<(&'static str, f64)> {
    let mut site = case.site.clone();
    let station = &mut site.station;
    let words = match (station.fuel_cell.capacity_kw > 0.0, station.battery.is_present()) {
        (true, true) => "the optimum with no fuel cell or battery",
        (true, false) => "the optimum with no fuel cell",
        (false, true) => "the optimum with no battery",
        (false, false) => {
            return Ok((
                "a tank that is always kept full",
                Account::of(&site, &dispatch::unmanaged(&site)).operating_cost(),
            ));
        }
    };
    (station.fuel_cell, station.units[2], station.battery) = Default::default();
    station.has_part_load = station.units.iter().any(|unit| !unit.is_plain());
    Ok((words, Account::of(&site, &case.dispatch_on(&site, Strategy::Optimal)?).operating_cost()))
}

impl Scenario {
    /// Runs every strategy that applies.
    pub fn compare(&self) -> Result<Comparison> {
        let case = self.build()?;
        let strategies = Strategy::ALL
            .par_iter()
            .filter(|strategy| strategy.applies(&case.site, &case.plan).is_ok());
        let runs: Vec<Run> =
            strategies.map(|&strategy| Run::of(&case, strategy)).collect::<Result<_>>()?;
        let (optimum, (reference, reference_cost)) = (runs[0].summary(), reference(&case)?);
        let value = reference_cost - optimum.operating_cost;
        let mut warnings: Vec<String> = case.warnings.iter().map(Diagnostic::one_line).collect();
        let mut strategies = Vec::new();
        for run in &runs {
            let (summary, unused) = (run.summary(), run.strategy.unused(&case.plan));
            let own = run
                .warnings()
                .iter()
                .filter(|warning| !case.warnings.contains(warning) && !unused.contains(warning));
            warnings
                .extend(own.map(|warning| format!("{}: {}", summary.strategy, warning.one_line())));
            strategies.push(Compared {
                strategy: summary.strategy.clone(),
                operating_cost: summary.operating_cost,
                gap: summary.operating_cost - optimum.operating_cost,
                share_kept: (value > 0.005 + 1e-7 * reference_cost.abs()
                    && summary.hydrogen.unserved_kg <= optimum.hydrogen.unserved_kg + 1e-3)
                    .then(|| (reference_cost - summary.operating_cost) / value),
                bill_savings: summary.bill_savings,
                unserved_kg: summary.hydrogen.unserved_kg,
                npv: summary.finance.npv,
                lcoh_per_kg: summary.finance.lcoh_per_kg,
            });
        }
        if strategies
            .iter()
            .any(|row| row.gap < -0.5 || row.unserved_kg < optimum.hydrogen.unserved_kg - 1e-3)
        {
            let how = match optimum.proven_optimal {
                Some(true) => "by ending the year with less in the tank, or by serving less",
                _ => "here, as that is not proven, or meets failures that it did not foresee",
            };
            warnings.push(format!("a strategy can pass `optimal` {how}"));
        }
        // Differences of a gram or a cent are rounding, and leave `optimal` first.
        strategies.sort_by_key(|row| {
            (
                ((row.unserved_kg - optimum.hydrogen.unserved_kg) * 1e3).round() as i64,
                (row.gap * 100.0).round() as i64,
            )
        });
        Ok(Comparison {
            format: FORMAT,
            name: case.name,
            baseline_bill_total: optimum.baseline_bill.total,
            reference: reference.to_owned(),
            reference_cost,
            strategies,
            warnings,
        })
    }
}
