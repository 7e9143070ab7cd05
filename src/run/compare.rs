//! Every strategy that applies, side by side.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::gap::{Causes, Itemised, MonthGap};
use super::reference::{Foresight, Reference};
use super::single::Run;
use super::summary::Summary;
use crate::dispatch::{Baseline, Strategy, Unmet};
use crate::document::FORMAT;
use crate::error::{Diagnostic, Result};
use crate::scenario::{Case, Scenario};
use crate::text;

/// Differences of a gram or a cent are rounding.
const GRAM: f64 = 1e-3;
const CENT: f64 = 0.01;
/// The solvers' error, as a share of a cost.
const SOLVER_NOISE: f64 = 1e-7;

/// What the gap of a strategy that leaves more undone than `optimal` is measured from.
const SERVING_AS_LITTLE: &str = "the optimum that serves as little";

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
    /// Where the station has a fuel cell, a gas generator or a battery: their worth, apart from that of foresight.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub foresight: Option<Foresight>,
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
    /// Its net cost less that of `gap_to`. It is never below zero.
    pub gap: f64,
    /// The best that serves as much: `optimal`, a strategy that passed it, or the optimum that serves as little.
    #[serde(default)]
    pub gap_to: String,
    /// The parts of the gap.
    #[serde(default)]
    pub gap_causes: Causes,
    /// The same for each billing month.
    #[serde(default)]
    pub gap_months: Vec<MonthGap>,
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

/// A run in the comparison.
struct Entry<'a> {
    name: &'a str,
    run: &'a Run,
    costs: Itemised,
    /// Whether it leaves more undone than `optimal`: for the vehicles, under a contract, or at the import limit.
    serves_less: bool,
}

fn is_cheaper(cost: f64, other: f64) -> bool {
    cost < other - (CENT / 2.0 + SOLVER_NOISE * other.abs())
}

impl Compared {
    /// `best` is what the gap is measured from, with its name.
    fn of(
        entry: &Entry,
        best: (&str, &Itemised),
        optimum: &Summary,
        reference: &Reference,
        case: &Case,
    ) -> Self {
        let own = entry.run.summary();
        let value = reference.net_cost - optimum.net_cost;
        let serves_as_much = own.hydrogen.unserved_kg <= optimum.hydrogen.unserved_kg + GRAM;
        let (gap_to, best) = best;
        // What is cheaper than the best is so only by the solvers' noise, or where the best is not proven.
        let best = if entry.costs.net_cost < best.net_cost { &entry.costs } else { best };
        let gap_months = entry.costs.beyond(best, &case.site);
        Self {
            strategy: entry.name.to_owned(),
            operating_cost: own.operating_cost,
            net_cost: own.net_cost,
            gap: entry.costs.net_cost - best.net_cost,
            gap_to: gap_to.to_owned(),
            gap_causes: Causes::of_year(&gap_months),
            gap_months,
            share_kept: (is_cheaper(optimum.net_cost, reference.net_cost) && serves_as_much)
                .then(|| (reference.net_cost - own.net_cost) / value),
            bill_savings: own.bill_savings,
            unserved_kg: own.hydrogen.unserved_kg,
            npv: own.finance.npv,
            lcoh_per_kg: own.finance.lcoh_per_kg,
        }
    }
}

/// The scenario's warnings, and then each strategy's own under its name.
fn warnings(case: &Case, entries: &[Entry]) -> Vec<String> {
    let mut warnings: Vec<String> = case.warnings.iter().map(Diagnostic::one_line).collect();
    for Entry { name, run, .. } in entries {
        let unused = case.options.unused_by(run.strategy);
        let is_own =
            |warning: &&Diagnostic| !case.warnings.contains(warning) && !unused.contains(warning);
        let own = run.warnings().iter().filter(is_own);
        warnings.extend(own.map(|warning| format!("{name}: {}", warning.one_line())));
    }
    warnings
}

/// Fails unless each name is new, and can stand in a table.
pub(crate) fn check_names<'a>(names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut taken = Strategy::ALL.map(Strategy::name).to_vec();
    for name in names {
        if taken.contains(&name) || name.trim().is_empty() || text::printable(name) != name {
            let problem = format!("a controller cannot be called `{}`", text::excerpt(name, 60));
            let help = "give each a plain name of its own, which is not that of a strategy";
            return Err(Diagnostic::new(problem).help(help).into());
        }
        taken.push(name);
    }
    Ok(())
}

/// Fails unless each run is of this case.
fn check_runs(case: &Case, runs: &[(&str, &Run)]) -> Result<()> {
    check_names(runs.iter().map(|&(name, _)| name))?;
    for (name, run) in runs {
        if run.dispatch_key != case.dispatch_key || run.resolved.keys()? != case.resolved.keys()? {
            let problem = format!("the run `{name}` is of another scenario");
            return Err(Diagnostic::new(problem).help("run and compare with the same keys").into());
        }
    }
    Ok(())
}

impl Scenario {
    /// Runs every strategy that applies.
    pub fn compare(&self) -> Result<Comparison> {
        self.compare_with(&[])
    }

    /// The same, beside some runs of this scenario under [controllers](Self::run_with), each with its name.
    pub fn compare_with(&self, controlled: &[(&str, &Run)]) -> Result<Comparison> {
        let case = &self.build()?;
        check_runs(case, controlled)?;
        let applies = |strategy: &&Strategy| strategy.applies(&case.site, &case.options).is_ok();
        let runs =
            Strategy::ALL.par_iter().filter(applies).map(|&strategy| Run::of(case, strategy));
        let (runs, reference) =
            rayon::join(|| runs.collect::<Result<Vec<Run>>>(), || Reference::of(case));
        let (runs, reference) = (runs?, reference?);
        let (site, optimum) = (&case.site, runs[0].summary());

        let baseline = Baseline::of(site, case.options.solver)?;
        let least_unmet = Unmet::of(site, &runs[0].schedule);
        let named =
            runs.iter().map(|run| (run.strategy.name(), run)).chain(controlled.iter().copied());
        let entries = named.map(|(name, run)| Entry {
            name,
            run,
            costs: Itemised::of(site, &run.schedule, &baseline),
            serves_less: Unmet::of(site, &run.schedule).is_worse_in_any_than(&least_unmet),
        });
        let entries: Vec<Entry> = entries.collect();
        let best =
            entries.iter().filter(|entry| !entry.serves_less).fold(&entries[0], |best, entry| {
                if is_cheaper(entry.costs.net_cost, best.costs.net_cost) { entry } else { best }
            });

        let row = |entry: &Entry| {
            let serving_as =
                || Itemised::of_optimum_serving_as(case, &entry.run.schedule, &baseline);
            let own_best = entry.serves_less.then(serving_as).transpose()?;
            let best =
                own_best.as_ref().map_or((best.name, &best.costs), |own| (SERVING_AS_LITTLE, own));
            Ok(Compared::of(entry, best, optimum, &reference, case))
        };
        let mut strategies = entries.par_iter().map(row).collect::<Result<Vec<Compared>>>()?;

        let mut warnings = warnings(case, &entries);
        let more_unserved = |row: &Compared| row.unserved_kg - optimum.hydrogen.unserved_kg;
        if best.run.strategy != Strategy::Optimal
            || strategies.iter().any(|row| more_unserved(row) < -GRAM)
        {
            let how = "here, as that is not proven, or meets failures that it did not foresee";
            warnings.push(format!(
                "a strategy can pass `optimal` {how}; each gap is to `{}`",
                best.name
            ));
        }
        // The sort is stable, so `optimal` stays first among its equals.
        strategies.sort_by_key(|row| {
            let dearer = row.net_cost - optimum.net_cost;
            ((more_unserved(row) / GRAM).round() as i64, (dearer / CENT).round() as i64)
        });
        let forecast = runs.iter().find(|run| run.strategy == Strategy::Forecast);
        Ok(Comparison {
            format: FORMAT,
            name: case.name.clone(),
            currency: case.currency.clone(),
            baseline_bill_total: optimum.baseline_bill.total,
            foresight: forecast
                .and_then(|run| reference.foresight(optimum.net_cost, run.summary().net_cost)),
            reference: reference.words,
            reference_cost: reference.net_cost,
            strategies,
            warnings,
        })
    }
}
