//! Cost studies: yearly models that need no hourly dispatch.
//!
//! A study is of one plant, a network of them, a supply pathway, or the demand of distributed
//! generation. No code here knows a published study's name.
//!
//! [`cases`] applies the chosen case and the overrides, and [`keys`] reads the result. The module of
//! the study's kind then works out an [`outcome`], which [`results`] makes public.

mod cases;
mod displaced;
mod distributed;
mod keys;
mod network;
mod outcome;
mod pathway;
mod plant;
mod results;
mod units;

use std::path::Path;

pub(crate) use keys::StudyFile;
pub(crate) use outcome::Row;
pub use results::{CostRun, CostSummary};

use self::keys::StudyKind;
use crate::document::{self, Document};
use crate::error::{Diagnostic, Error, Result};
use crate::examples::Kind;
use crate::source::{Override, Source};
use crate::text;

/// A yearly cost model, as typed. It is checked when it is run.
///
/// ```
/// let mut study = hph::CostStudy::load("chao-current")?;
/// let run = study.set("vehicles.kg_per_day", "1200")?.run()?;
/// assert!((run.summary().lcoh_per_kg.unwrap() - 12.33).abs() < 0.02);
/// # Ok::<(), hph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CostStudy {
    source: Source,
    /// These are applied only when the study is run, because they come after its case.
    overrides: Vec<Override>,
}

impl CostStudy {
    /// Reads a study's file or, if there is none at that path, the built-in example of that name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::of(Source::load(path.as_ref(), Kind::Study)?)
    }

    pub(crate) fn of(source: Source) -> Result<Self> {
        cases::require_cost_study(&source)?;
        Ok(Self { source, overrides: Vec::new() })
    }

    /// Overrides a key, as [`Scenario::set`](crate::Scenario::set) does. `set("case", name)`
    /// chooses one of the file's `[cases]`.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self> {
        self.apply(&Override::typed(key, value));
        Ok(self)
    }

    pub(crate) fn apply(&mut self, change: &Override) {
        self.overrides.push(change.clone());
    }

    /// Sizes, prices and values the study.
    pub fn run(&self) -> Result<CostRun> {
        let source = cases::resolve(&self.source, &self.overrides)?;
        let document = &source.document;
        let file = StudyFile::read(document)?;

        let outcome = match file.kind(document)? {
            StudyKind::Plant(plant) => plant::cost(plant, &file, document)?,
            StudyKind::Network(network) => {
                refuse_unused_keys(document, "network", &network::SHARED_TABLES)?;
                network::cost(network, &source)?
            }
            StudyKind::Pathway(pathway) => {
                refuse_unused_keys(document, "pathway", &["tariff.energy_per_kwh"])?;
                pathway::cost(pathway, file.required_prices(document)?)
            }
            StudyKind::DistributedGeneration(generation) => {
                refuse_unused_keys(document, "distributed_generation", &[])?;
                distributed::demand(generation)
                    .map_err(|fault| fault.at(document.place("distributed_generation")))?
            }
        };
        Ok(CostRun::new(outcome, file, &source))
    }

    /// Finds every fault, those of its other cases too, and otherwise returns the warnings.
    pub fn check(&self) -> Result<Vec<Diagnostic>> {
        let run = self.run()?;
        for case in self.cases() {
            let mut other = Self { source: self.source.clone(), overrides: Vec::new() };
            // A case is blamed for a failure only if the file runs without it.
            if other.run().is_ok() {
                other.set("case", case)?.run()?;
            }
        }
        Ok(run.warnings)
    }

    pub(crate) fn cases(&self) -> Vec<&str> {
        cases::names(&self.source)
    }

    /// The file's name without its folder and extension.
    pub(crate) fn stem(&self) -> &str {
        &self.source.stem
    }
}

/// Fails if the study has keys that its kind has no use for. `used` are tables or dotted keys.
fn refuse_unused_keys(document: &Document, kind: &str, used: &[&str]) -> Result<()> {
    let is_used = |key: &[String]| {
        let mut known =
            ["format", "name", "notes", "case", kind].into_iter().chain(used.iter().copied());
        known.any(|known| key.starts_with(&document::split(known)))
    };
    let unused = document.leaves(&[]).into_iter().filter(|(key, _)| !is_used(key));

    let fault = |(key, _): (Vec<String>, _)| {
        let others = if used.is_empty() {
            "no other table".to_owned()
        } else {
            format!("only {}", text::names(used, "and"))
        };
        Diagnostic::new(format!("`{}` has no effect on a study of [{kind}]", key.join(".")))
            .at(document.place_of(&key))
            .help(format!("leave it out; such a study uses {others}"))
    };
    Error::unless_empty(unused.map(fault).collect())
}
