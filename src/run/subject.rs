//! Whichever of a scenario and a cost study a file turns out to be.

use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::life::Life;
use super::summary::Summary;
use super::valued::Valued;
use crate::cost_model::{CostStudy, CostSummary};
use crate::dispatch::{Method, Strategy};
use crate::error::{Diagnostic, Result};
use crate::examples::Kind;
use crate::scenario::Scenario;
use crate::source::{Override, Source};

#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Hourly(Scenario),
    Yearly(CostStudy),
}

/// What `--json` would print.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Outcome {
    Hourly(Box<Summary>),
    Yearly(Box<CostSummary>),
}

impl Outcome {
    /// Whether it took seconds rather than milliseconds, or a case like it may. One that cannot hold a grid
    /// limit takes the linear program.
    pub fn is_slow(&self) -> bool {
        let Self::Hourly(run) = self else { return false };
        let is_by = |method: Method| run.solver.as_deref() == Some(method.name());
        is_by(Method::LinearProgram)
            || is_by(Method::InteriorPoint)
            || is_by(Method::UnitCommitment)
            || run.electricity.over_limit_kwh.is_some()
            || run.strategy == Strategy::Forecast.name()
    }
}

impl Subject {
    pub fn load(path: &Path) -> Result<Self> {
        Self::of(Source::load(path, Kind::Scenario)?)
    }

    pub fn of(source: Source) -> Result<Self> {
        Ok(match source.kind() {
            Kind::Study => Self::Yearly(CostStudy::of(source)?),
            _ => Self::Hourly(Scenario::of(source)?),
        })
    }

    pub fn apply(&mut self, change: &Override) -> Result<()> {
        match self {
            Self::Hourly(scenario) => scenario.apply(change)?,
            Self::Yearly(study) => study.apply(change),
        }
        Ok(())
    }

    pub fn check(&self) -> Result<Vec<Diagnostic>> {
        match self {
            Self::Hourly(scenario) => scenario.check(),
            Self::Yearly(study) => study.check(),
        }
    }

    /// Its warnings before it is dispatched, as its summary would have them.
    pub fn cautions(&self) -> Result<Vec<String>> {
        Ok(match self {
            Self::Hourly(scenario) => scenario.check()?.iter().map(Diagnostic::one_line).collect(),
            Self::Yearly(study) => study.run()?.summary().warnings.clone(),
        })
    }

    /// All of its keys, with their defaults. It reads the files that it names, and solves nothing.
    pub fn keys(&self) -> Result<Value> {
        match self {
            Self::Hourly(scenario) => scenario.runnable()?.resolved.keys(),
            Self::Yearly(study) => study.run()?.keys(),
        }
    }

    /// Runs it, and keeps no schedule.
    pub fn run(&self) -> Result<Outcome> {
        Ok(match self {
            Self::Hourly(scenario) => {
                let case = scenario.runnable()?;
                let life = Life::of(&case, case.strategy)?;
                Outcome::Hourly(Valued::of(&case, case.strategy, &life).summary.into())
            }
            Self::Yearly(study) => Outcome::Yearly(study.run()?.summary().clone().into()),
        })
    }
}
