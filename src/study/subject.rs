//! Whichever of a scenario and a cost study a file turns out to be.

use std::path::Path;

use crate::costing::CostStudy;
use crate::error::{Diagnostic, Result};
use crate::examples::Kind;
use crate::scenario::Scenario;
use crate::source::{Override, Source};

#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Hourly(Scenario),
    Yearly(CostStudy),
}

impl Subject {
    pub fn load(path: &Path) -> Result<Self> {
        Self::of(Source::load(path, Kind::Scenario)?)
    }

    /// A built-in example, even if a file has its name.
    pub fn example(name: &str) -> Result<Self> {
        Self::of(Source::example(name, Kind::Scenario)?)
    }

    fn of(source: Source) -> Result<Self> {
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

    /// Runs it, and gives what `--json` would print.
    pub fn summary(&self) -> Result<serde_json::Value> {
        let summary = match self {
            Self::Hourly(scenario) => serde_json::to_value(scenario.run()?.summary()),
            Self::Yearly(study) => serde_json::to_value(study.run()?.summary()),
        };
        summary.map_err(crate::error::Error::internal)
    }
}
