//! Studies that run a scenario or a cost study many times: sweeps, tornadoes, Monte Carlo,
//! break-even values and sizing.

mod answer;
mod breakeven;
mod case_runner;
mod cases;
mod cluster;
mod definition;
mod distribution;
mod findings;
mod journal;
mod manifest;
mod merge;
mod metrics;
mod montecarlo;
mod preflight;
mod reuse;
mod revision;
mod shard;
mod size;
mod sweep;
mod tariff_columns;
mod tornado;
mod values;

use std::path::Path;

pub(crate) use answer::{Answer, Spread, Swing};
pub(crate) use case_runner::Watcher;
pub(crate) use cluster::{Coordinator, Worker};
pub use definition::Analysis;
#[cfg(test)]
pub(crate) use definition::StudyKeys;
pub(crate) use definition::{Definition, Vary};
pub use findings::Findings;
pub(crate) use merge::merge;
pub(crate) use shard::{FinishedShard, Shard};
pub(crate) use tariff_columns::TariffColumn;
pub(crate) use values::Cell;

use self::case_runner::CaseRunner;
use crate::error::Result;
use crate::source::{JobContext, Override};

/// A question about a scenario or a cost study, which takes many runs to answer.
///
/// ```
/// use hph::{Analysis, Study};
///
/// let mut study = Study::load("h2a-central", Analysis::Sweep)?;
/// let findings = study.vary("tariff.energy_per_kwh", "0.03:0.08:0.01").run()?;
/// let costs = findings.column("lcoh_per_kg").unwrap();
/// assert!(costs.len() == 6 && (costs[5] - 4.78).abs() < 0.01);
/// # Ok::<(), hph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) definition: Definition,
}

impl Study {
    /// Reads a study's own file, a scenario or a cost study; or the built-in example of that name.
    pub fn load(path: impl AsRef<Path>, analysis: Analysis) -> Result<Self> {
        Ok(Self { definition: Definition::load(path.as_ref(), analysis, &JobContext::default())? })
    }

    /// Overrides a key in every case, as `--set key=value` does.
    pub fn set(&mut self, key: &str, value: &str) -> &mut Self {
        self.definition.sets.push(Override::typed(key, value));
        self
    }

    /// Varies a key, as `--vary key=values` does.
    pub fn vary(&mut self, key: &str, values: &str) -> &mut Self {
        self.definition.vary(Vary::typed(key, values));
        self
    }

    /// Runs every case, on rayon's threads.
    pub fn run(&self) -> Result<Findings> {
        self.run_with(JobContext::caching(), None, &())
    }

    /// What the benchmark of sizing needs.
    pub(crate) fn bench_sizing(&self, wants_program: bool) -> Result<serde_json::Value> {
        size::bench(
            CaseRunner::new(&self.definition, JobContext::caching(), None, &())?,
            wants_program,
        )
    }

    /// With a folder, each finished case is kept there until [`Findings::settle`].
    pub(crate) fn run_with(
        &self,
        context: JobContext,
        folder: Option<&Path>,
        watcher: &dyn Watcher,
    ) -> Result<Findings> {
        let runner = CaseRunner::new(&self.definition, context, folder, watcher)?;
        match self.definition.analysis {
            Analysis::Sweep => sweep::run(runner),
            Analysis::Tornado => tornado::run(runner),
            Analysis::Montecarlo => montecarlo::run(runner),
            Analysis::Breakeven => breakeven::run(runner),
            Analysis::Size => size::run(runner),
        }
    }
}
