//! Cost studies: yearly models that need no hourly dispatch.
//!
//! A study is of one plant, a network of them, a supply pathway, or the demand of distributed
//! generation. No code here knows a published study's name.

mod distributed;
mod format;
mod network;
mod outcome;
mod pathway;
mod plant;
mod prices;

use std::path::Path;

#[cfg(test)]
pub(crate) use format::StudyFile;
pub(crate) use outcome::Row;
pub use outcome::{CostRun, CostSummary};

use crate::document;
use crate::error::{Diagnostic, Result};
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
    /// Kept apart, because they come after the case, which one of them may choose.
    overrides: Vec<Override>,
}

impl CostStudy {
    /// Reads a study's file or, if there is none at that path, the built-in example of that name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::of(Source::load(path.as_ref(), Kind::Study)?)
    }

    pub(crate) fn of(source: Source) -> Result<Self> {
        if source.kind() != Kind::Study {
            let fault = Diagnostic::new(format!("`{}` is not a cost study", source.stem));
            return Err(fault.help("a study has [plant], [network], [pathway] or [distributed_generation]; for a scenario, use `hph run`").into());
        }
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
        format::run(&self.resolve()?)
    }

    /// Finds every fault, those of its other cases too, and otherwise returns the warnings.
    pub fn check(&self) -> Result<Vec<Diagnostic>> {
        let run = self.run()?;
        for case in self.cases() {
            let mut other = Self { source: self.source.clone(), overrides: Vec::new() };
            // Only a case that fails in a sound file is at fault.
            if other.run().is_ok() {
                other.set("case", case)?.run()?;
            }
        }
        Ok(run.warnings)
    }

    pub(crate) fn cases(&self) -> Vec<&str> {
        let cases = self.source.document.get(&document::split("cases"));
        cases
            .and_then(|cases| cases.as_object())
            .into_iter()
            .flatten()
            .map(|case| case.0.as_str())
            .collect()
    }

    /// The file's name without its folder and extension.
    pub(crate) fn stem(&self) -> &str {
        &self.source.stem
    }

    /// The file with its case laid over it, and then the overrides.
    fn resolve(&self) -> Result<Source> {
        let (typed, mut source) = (&self.source.document, self.source.clone());
        typed.check_format()?;
        let (choices, changes): (Vec<_>, Vec<_>) =
            self.overrides.iter().partition(|change| change.key == "case");
        choices.into_iter().try_for_each(|choice| source.apply(choice))?;
        if let Some(case) =
            source.document.get(&document::split("case")).and_then(|case| case.as_str())
        {
            let table = ["cases", case].map(str::to_owned);
            if !typed.get(&table).is_some_and(|case| case.is_object()) {
                let fault =
                    Diagnostic::new(format!("the study has no case `{}`", text::excerpt(case, 60)));
                return Err(fault
                    .at(source.document.place("case"))
                    .help(text::suggest(case, &self.cases()))
                    .into());
            }
            source.overlay(typed, &table, &[])?;
        }
        source.document.set(&document::split("cases"), None, "");
        changes.into_iter().try_for_each(|change| source.apply(change))?;
        Ok(source)
    }
}
