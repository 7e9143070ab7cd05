//! What the parts of a sweep or of Monte Carlo must agree on, when they run apart.

use serde::{Deserialize, Serialize};

use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::definition::{Analysis, Definition};
use super::findings::Findings;
use super::journal::Row;
use super::revision::Revision;
use super::values::MOST_SHARED_CASES;
use super::{montecarlo, sweep};
use crate::document::FORMAT;
use crate::error::{Diagnostic, Result};
use crate::source::JobContext;

/// A study once it is checked. Shards store it, so a field may only be added, with a default.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct StudyManifest {
    pub format: u32,
    pub version: String,
    #[serde(default)]
    pub revision: Revision,
    pub fingerprint: String,
    pub definition: Definition,
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    currency: Option<String>,
    pub warnings: Vec<String>,
    pub columns: Vec<String>,
    metrics: Vec<String>,
}

pub(super) fn cases(definition: &Definition) -> Result<Cases, Diagnostic> {
    match definition.analysis {
        Analysis::Montecarlo => montecarlo::cases(definition, MOST_SHARED_CASES),
        _ => sweep::cases(definition, MOST_SHARED_CASES),
    }
}

impl StudyManifest {
    /// Describes the runner's study. The runner must have been prepared.
    pub fn of(runner: &CaseRunner) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            revision: Revision::CURRENT,
            fingerprint: runner.fingerprint(),
            definition: runner.definition.clone(),
            name: runner.name.clone(),
            currency: runner.currency.clone(),
            warnings: runner.warnings.clone(),
            columns: runner.columns.clone(),
            metrics: runner.metrics.iter().map(|&column| runner.columns[column].clone()).collect(),
        }
    }

    /// A runner as that one was, which keeps no journal.
    pub fn runner(&self, context: JobContext) -> Result<CaseRunner<'_>> {
        let mut runner = CaseRunner::new(&self.definition, context, None, &())?;
        let place = |name: &String| runner.columns.iter().position(|column| column == name);
        let metrics = self.metrics.iter().map(place).collect::<Option<Vec<usize>>>();
        runner.metrics = metrics
            .filter(|metrics| !metrics.is_empty())
            .ok_or_else(|| Diagnostic::new("the study names a metric that it does not keep"))?;
        (runner.name, runner.warnings) = (self.name.clone(), self.warnings.clone());
        runner.currency.clone_from(&self.currency);
        Ok(runner)
    }

    /// Makes the study's findings from a row for each case, in order.
    pub fn findings(&self, cases: Cases, rows: Vec<Row>) -> Result<Findings> {
        let runner = self.runner(JobContext::default())?;
        let answer = match self.definition.analysis {
            Analysis::Montecarlo => montecarlo::answer(&runner, &cases, &rows)?,
            _ => sweep::answer(&runner, &rows),
        };
        Ok(runner.findings(cases, rows, answer))
    }
}
