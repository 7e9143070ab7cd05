//! What the Python package calls. It changes with that package, and is no part of the library.

mod product;

use std::sync::{Arc, Mutex};

use serde::Deserialize;

use self::product::Made;
pub use self::product::Product;
use crate::cost_model::CostStudy;
use crate::document;
use crate::error::{self, Diagnostic, Error, Result};
use crate::examples::Kind;
pub use crate::report::study::table::Cells;
use crate::run::{self, Billed, Episode};
use crate::scenario::{Scenario, ScenarioFile};
use crate::source::{FileStore, JobContext, Override, Source, locked};
use crate::study::{self, Analysis, Definition, Findings, Study, Vary};

/// As much as a program's first thread has.
const STACK_BYTES: usize = 8 << 20;

#[derive(Deserialize)]
struct Request {
    /// None for a bill of a load and a tariff alone.
    subject: Option<String>,
    sets: Vec<Override>,
    vary: Vec<Vary>,
    metrics: Option<Vec<String>>,
}

/// A request, with the files that it brings along.
pub struct Job {
    request: Request,
    attached: Vec<(String, Arc<[u8]>)>,
    context: JobContext,
}

/// Does some work on threads of its own, so that a forked process is not left waiting for its
/// parent's. No `threads` is one for each processor.
pub fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    let pool = pool.stack_size(STACK_BYTES).build().map_err(Error::internal)?;
    error::contain(|| pool.install(work)).unwrap_or_else(|cause| Err(Error::internal(cause)))
}

/// Leaves panics to be reported as errors.
pub fn silence_panics() {
    error::silence_panics();
}

/// Whether a scenario's dotted key is a series.
pub fn is_series(key: &str) -> bool {
    document::takes_file::<ScenarioFile>(&document::split(key))
}

/// The scenario's key for something that is said of a bill's load.
pub fn bill_key(name: &str) -> String {
    Billed::key_of(name)
}

/// Fails unless these can be the names of controllers in a comparison.
pub fn check_names(names: &[String]) -> Result<()> {
    run::check_names(names.iter().map(String::as_str))
}

/// What a job fails with once the caller has given it up.
pub fn abandoned() -> Error {
    Error::failure("the run was given up")
}

/// The run of an episode that is over.
pub fn finish(episode: &Episode) -> Result<Product> {
    Ok(Product(Made::Run(episode.finish()?.into())))
}

/// Where an error in an episode's next step is said to be.
pub fn place(episode: &Episode) -> String {
    episode.stepper.place()
}

/// A setpoint for each of an episode's devices and buyers, with the least and the most that are of use.
pub fn setpoint_ranges(episode: &Episode) -> Vec<(String, f64, f64)> {
    episode.stepper.setpoint_ranges()
}

/// The column of each of its stores' levels.
pub fn level_columns(episode: &Episode) -> Vec<&'static str> {
    episode.stepper.level_columns()
}

/// The same values as a file.
pub fn to_toml(json: &str) -> Result<String> {
    let root = serde_json::from_str(json).map_err(unusable)?;
    document::to_toml(root).map_err(unusable)
}

fn unusable(cause: impl std::fmt::Display) -> Error {
    Diagnostic::new(format!("a value cannot be used: {cause}")).into()
}

impl Job {
    /// The request is JSON.
    pub fn new(request: &str, files: Vec<(String, Vec<u8>)>) -> Result<Self> {
        let attached: Vec<(String, Arc<[u8]>)> =
            files.into_iter().map(|(name, bytes)| (name, bytes.into())).collect();
        let held = attached.iter().map(|(name, bytes)| (name.clone(), Ok(bytes.clone())));
        let context = JobContext::with_files(FileStore::cached(held.collect()));
        Ok(Self { request: serde_json::from_str(request).map_err(unusable)?, attached, context })
    }

    /// Has it stop before its next case or year.
    pub fn abandon(&self) {
        self.context.cancel.cancel();
    }

    fn subject(&self) -> &str {
        self.request.subject.as_deref().unwrap_or_default()
    }

    fn scenario(&self) -> Result<Scenario> {
        let mut scenario = match &self.request.subject {
            Some(path) => Scenario::of(Source::find(path, None, Kind::Scenario, &self.context)?)?,
            None => Scenario::blank("the arguments", self.context.clone()),
        };
        self.request.sets.iter().try_for_each(|change| scenario.apply(change))?;
        Ok(scenario)
    }

    fn study(&self) -> Result<Study> {
        let mut definition =
            Definition::load(self.subject().as_ref(), Analysis::Sweep, &self.context)?;
        definition.sets.extend(self.request.sets.iter().cloned());
        self.request.vary.iter().for_each(|vary| definition.vary(vary.clone()));
        definition.keys.metrics = self.request.metrics.clone().or(definition.keys.metrics);
        Ok(Study { definition })
    }

    fn found(&self, mut findings: Findings) -> Product {
        findings.attached.clone_from(&self.attached);
        Product(Made::Study(findings.into()))
    }

    /// As `hph run`.
    pub fn run(&self) -> Result<Product> {
        Ok(Product(Made::Run(self.scenario()?.run()?.into())))
    }

    /// The same under a controller. `drive` runs an episode to its end, for each year that differs.
    pub fn run_driven(&self, drive: impl FnMut(Episode) -> Result<Episode>) -> Result<Product> {
        Ok(Product(Made::Run(self.scenario()?.run_driven(drive)?.into())))
    }

    /// A year to be run step by step.
    pub fn episode(&self) -> Result<Episode> {
        self.scenario()?.episode()
    }

    /// As `hph compare`, beside some runs under controllers.
    pub fn compare(&self, controlled: &[(String, Arc<Product>)]) -> Result<Product> {
        let runs = controlled.iter().filter_map(|(name, product)| match &product.0 {
            Made::Run(run) => Some((name.as_str(), &**run)),
            _ => None,
        });
        let comparison = self.scenario()?.compare_with(&runs.collect::<Vec<_>>())?;
        Ok(Product(Made::Comparison(comparison.into())))
    }

    /// As `hph bill`.
    pub fn bill(&self) -> Result<Product> {
        Ok(Product(Made::Bill(Billed::of(&self.scenario()?)?.into())))
    }

    /// As `hph cost`.
    pub fn cost(&self) -> Result<Product> {
        let mut study =
            CostStudy::of(Source::find(self.subject(), None, Kind::Study, &self.context)?)?;
        self.request.sets.iter().for_each(|change| study.apply(change));
        Ok(Product(Made::Cost(study.run()?.into())))
    }

    /// As `hph sweep`.
    pub fn sweep(&self) -> Result<Product> {
        Ok(self.found(self.study()?.run_with(self.context.clone(), None, &())?))
    }

    /// The same sweep, for workers to run.
    pub fn coordinator(&self) -> Result<Coordinator> {
        let started = study::Coordinator::start(&self.study()?.definition, self.context.clone())?;
        Ok(Coordinator {
            cases: started.cases.count,
            is_slow: started.is_slow,
            inner: started.into(),
        })
    }
}

/// A sweep whose rows come from [`Worker`]s.
pub struct Coordinator {
    /// How many there are.
    pub cases: usize,
    /// Whether one takes seconds rather than milliseconds.
    pub is_slow: bool,
    inner: Mutex<study::Coordinator>,
}

impl Coordinator {
    /// What each worker needs, once.
    pub fn parcel(&self) -> Result<String> {
        locked(&self.inner).parcel()
    }

    /// Takes a worker's rows.
    pub fn take(&self, rows: &str) -> Result<()> {
        locked(&self.inner).take(rows)
    }

    /// Once it has them all.
    pub fn finish(&self, job: &Job) -> Result<Product> {
        Ok(job.found(locked(&self.inner).finish()?))
    }
}

/// Runs some cases of a [`Coordinator`].
pub struct Worker(study::Worker);

impl Worker {
    /// From the parcel.
    pub fn new(parcel: &str) -> Result<Self> {
        study::Worker::unpack(parcel).map(Self)
    }

    /// Of the cases whose turns are from `start` to before `end`.
    pub fn rows(&self, start: usize, end: usize) -> Result<String> {
        self.0.rows(start..end)
    }

    /// Has it stop before its next case.
    pub fn abandon(&self) {
        self.0.context.cancel.cancel();
    }
}
