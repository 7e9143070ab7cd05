//! What the parts of a sweep or of Monte Carlo must agree on, when they run apart.

use serde::{Deserialize, Serialize};

use super::bench::Bench;
use super::cases::Cases;
use super::definition::{Analysis, Definition};
use super::findings::Findings;
use super::journal::Row;
use super::values::MOST_SHARED_CASES;
use super::{montecarlo, sweep};
use crate::document::FORMAT;
use crate::error::{Diagnostic, Result};
use crate::source::JobContext;

/// A study once it is checked. Shards store it, so a field may only be added, with a default.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Brief {
    pub format: u32,
    pub version: String,
    pub fingerprint: String,
    pub definition: Definition,
    name: String,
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

impl Brief {
    /// Of a bench that is prepared.
    pub fn of(bench: &Bench) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            fingerprint: bench.fingerprint(),
            definition: bench.definition.clone(),
            name: bench.name.clone(),
            warnings: bench.warnings.clone(),
            columns: bench.columns.clone(),
            metrics: bench.metrics.iter().map(|&column| bench.columns[column].clone()).collect(),
        }
    }

    /// A bench as that one was, which keeps no journal.
    pub fn bench(&self, context: JobContext) -> Result<Bench<'_>> {
        let mut bench = Bench::new(&self.definition, context, None, &())?;
        let place = |name: &String| bench.columns.iter().position(|column| column == name);
        let metrics = self.metrics.iter().map(place).collect::<Option<Vec<usize>>>();
        bench.metrics = metrics
            .filter(|metrics| !metrics.is_empty())
            .ok_or_else(|| Diagnostic::new("the study names a metric that it does not keep"))?;
        (bench.name, bench.warnings) = (self.name.clone(), self.warnings.clone());
        Ok(bench)
    }

    /// From a row for each case, in order.
    pub fn findings(&self, cases: Cases, rows: Vec<Row>) -> Result<Findings> {
        let bench = self.bench(JobContext::default())?;
        let answer = match self.definition.analysis {
            Analysis::Montecarlo => montecarlo::answer(&bench, &cases, &rows)?,
            _ => sweep::answer(&bench, &rows),
        };
        Ok(bench.findings(cases, rows, answer))
    }
}
