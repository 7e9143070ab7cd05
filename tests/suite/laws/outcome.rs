//! A run's results, and how two runs are compared within a gap.

use hph::{Run, Scenario};
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;
use serde_json::Value;

use super::harness::{not_judged, number_at};
use super::series::FileKind;
use super::site::Site;
use crate::support::Sandbox;

/// The solvers' accuracy, as a share of the money at stake.
const SOLVER_ACCURACY: f64 = 1e-6;
/// Designs whose unserved hydrogen differs by no more than this serve as much.
pub const SAME_SERVICE_KG: f64 = 1e-3;

pub struct Outcome {
    pub run: Run,
    pub summary: Value,
}

/// The scenario in a folder, with overrides of the form `key=value`.
fn scenario(folder: &Sandbox, sets: &[&str]) -> Result<Scenario, hph::Error> {
    let mut scenario = Scenario::load(folder.path("site.toml"))?;
    for (key, value) in sets.iter().map(|set| set.split_once('=').unwrap()) {
        scenario.set(key, value)?;
    }
    Ok(scenario)
}

/// The overrides that choose each of these strategies which can run the scenario.
pub fn applicable(folder: &Sandbox, strategies: &[&str]) -> Vec<String> {
    let sets = strategies.iter().map(|name| format!("dispatch.strategy={name}"));
    sets.filter(|set| scenario(folder, &[set]).and_then(|one| one.check()).is_ok()).collect()
}

pub const RULES: [&str; 4] = ["demand-limit", "ellis", "off-peak", "base-load"];

impl Outcome {
    pub fn of(site: &Site) -> Result<Self, TestCaseError> {
        Self::in_folder(&site.write(FileKind::Csv), &[])
    }

    pub fn in_folder(folder: &Sandbox, sets: &[&str]) -> Result<Self, TestCaseError> {
        let run = scenario(folder, sets)
            .and_then(|scenario| scenario.run())
            .map_err(|error| TestCaseError::fail(format!("the run with {sets:?}: {error}")))?;
        Ok(Self { summary: serde_json::to_value(run.summary())?, run })
    }

    pub fn number(&self, path: &str) -> Result<f64, TestCaseError> {
        number_at(&self.summary, path)
    }

    pub fn column(&self, name: &str) -> Result<&[f64], TestCaseError> {
        self.run.column(name).ok_or_else(|| TestCaseError::fail(format!("no column `{name}`")))
    }

    pub fn is_whole_year(&self) -> bool {
        self.run.summary().whole_year
    }

    fn is_proven(&self) -> bool {
        self.run.summary().proven_optimal == Some(true)
    }

    /// The dollars of one year that are too few to tell from the solvers' error.
    pub fn noise(&self) -> f64 {
        let summary = self.run.summary();
        let at_stake = summary.bill.total.abs()
            + summary.baseline_bill.total.abs()
            + summary.operating_cost.abs()
            + summary.costs.reformer_gas;
        SOLVER_ACCURACY * (100.0 + at_stake)
    }

    /// The same over the project's life. No year's prices are over three times the first's.
    pub fn npv_noise(&self) -> Result<f64, TestCaseError> {
        Ok(self.noise() * 3.0 * self.number("finance.life_years")?)
    }

    fn unserved_kg_in(&self, year: usize) -> f64 {
        let summary = self.run.summary();
        summary.years.get(year).map_or(summary.hydrogen.unserved_kg, |year| year.unserved_kg)
    }

    fn years(&self) -> usize {
        self.run.summary().years.len().max(1)
    }

    pub fn worst_unserved_kg(&self) -> f64 {
        (0..self.years()).map(|year| self.unserved_kg_in(year)).fold(0.0, f64::max)
    }

    /// How far above the true optimum the net cost may be, if that is known. A bound says nothing
    /// where an unproven search left vehicles short, since it may be for serving more.
    fn gap(&self) -> Result<Option<f64>, TestCaseError> {
        if self.is_proven() {
            return Ok(Some(0.0));
        }
        let net_cost = self.number("net_cost")?;
        let bound = self.run.summary().lower_bound;
        Ok(bound.filter(|_| self.unserved_kg_in(0) <= SAME_SERVICE_KG).map(|low| net_cost - low))
    }

    /// Requires that a rival, which this optimum could have copied, does no better than it.
    ///
    /// The case is not judged if the two serve different amounts, or the gap is unknown.
    pub fn require_unbeaten_by(&self, rival: &Self, name: &str) -> TestCaseResult {
        let extra_kg = |year| rival.unserved_kg_in(year) - self.unserved_kg_in(year);
        let same_kg = SAME_SERVICE_KG + SOLVER_ACCURACY * self.worst_unserved_kg();
        let over_kwh = |own: &Self| own.run.summary().electricity.over_limit_kwh.unwrap_or(0.0);
        if (over_kwh(self) - over_kwh(rival)).abs() > same_kg {
            return Err(not_judged("the two pass the import limit by different amounts"));
        }
        prop_assert!(
            !self.is_proven() || extra_kg(0) >= -same_kg,
            "{name} serves {} kg more than the proven optimum",
            -extra_kg(0)
        );
        if extra_kg(0).abs() > same_kg {
            return Err(not_judged("the two serve different amounts"));
        }
        let gap = self.gap()?.ok_or_else(|| not_judged("the optimum has no known gap"))?;

        let (cost, rival_cost) = (self.number("net_cost")?, rival.number("net_cost")?);
        let noise = self.noise() + rival.noise();
        prop_assert!(gap >= -noise, "the net cost is {} below its own lower bound", -gap);
        prop_assert!(
            rival_cost >= cost - gap - noise,
            "{name} has a net cost of {rival_cost}, and the optimum {cost} with a gap of {gap}"
        );
        if !self.is_whole_year() {
            return Ok(());
        }

        if (0..self.years().max(rival.years())).any(|year| extra_kg(year).abs() > same_kg) {
            return Err(not_judged("the two serve different amounts in a later year"));
        }
        if !self.is_proven() && self.years() > 1 {
            return Err(not_judged("the later years have no known gap"));
        }
        // The years are alike wherever there is a gap, and tax and discounting only shrink it.
        let allowance =
            gap * self.number("finance.life_years")? + self.npv_noise()? + rival.npv_noise()?;
        let (npv, rival_npv) = (self.number("finance.npv")?, rival.number("finance.npv")?);
        prop_assert!(
            rival_npv <= npv + allowance,
            "{name} has an NPV of {rival_npv}, and the optimum {npv} with a gap of {gap} a year"
        );
        Ok(())
    }
}

/// Fails if any comparison failed. Otherwise the case is judged if any comparison was.
pub fn combine(comparisons: impl IntoIterator<Item = TestCaseResult>) -> TestCaseResult {
    let mut verdict = Err(not_judged("there is nothing to compare"));
    for comparison in comparisons {
        match comparison {
            Err(TestCaseError::Fail(_)) => return comparison,
            _ if verdict.is_err() => verdict = comparison,
            _ => {}
        }
    }
    verdict
}
