//! Scenarios: the file format and its checks, and the [`Site`](crate::site::Site) that it builds.

mod agreed;
mod build;
mod case;
mod corrections;
mod costs;
mod credits;
mod dispatch_key;
mod files;
mod format;
mod gas;
mod operation;
mod plant;
mod rate;
mod reading;
mod resolved;
mod schedule;
mod site;
mod tariff_checks;

use std::path::Path;

pub(crate) use agreed::fill_in_baselines;
pub(crate) use case::Case;
pub(crate) use credits::{FUEL_STANDARD_LINE, MOST_CLEAN_KG_PER_KG, dirty_credit};
pub(crate) use format::ScenarioFile;
pub(crate) use resolved::Resolved;

use crate::document::Document;
use crate::error::{Diagnostic, Result};
use crate::examples::Kind;
use crate::source::{JobContext, Override, Source};

/// Whether a dotted key is likely to change only what a dispatch is worth. A study runs the cases that
/// differ only in such keys one after another, so that they find their dispatch in the memo. No result
/// depends on this guess.
pub(crate) fn is_financial(key: &str) -> bool {
    let parts: Vec<&str> = key.split('.').collect();
    let device = if parts[0] == "generation" { 2 } else { 1 };
    ["name", "finance", "capital", "expenses", "emissions"].contains(&parts[0])
        || matches!(parts.get(device), Some(&"cost"))
        || ["vehicles.price_per_kg", "vehicles.growth", "dispatch.each_year"].contains(&key)
}

/// A building, a tariff and a station, as typed. It is checked when it is run.
#[derive(Clone, Debug)]
pub struct Scenario {
    source: Source,
}

impl Scenario {
    /// Reads a scenario file or, if there is none at that path, the built-in example of that name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::of(Source::load(path.as_ref(), Kind::Scenario)?)
    }

    pub(crate) fn of(source: Source) -> Result<Self> {
        if source.kind() == Kind::Study {
            let fault = Diagnostic::new(format!(
                "`{}` is a cost study, which has no hours to dispatch",
                source.stem
            ));
            return Err(fault.help("run it with `hph cost`").into());
        }
        if source.kind() == Kind::Sensitivity {
            let fault =
                Diagnostic::new(format!("`{}` is a study of another scenario", source.stem));
            return Err(fault
                .help("run it with `hph sweep`, or the command that its table is named after")
                .into());
        }
        Ok(Self { source })
    }

    /// A scenario to be made of overrides alone.
    pub(crate) fn blank(name: &str, context: JobContext) -> Self {
        let source = Source::new(Document::empty(name), Some(Path::new("")), "bill");
        Self { source: Source { context, ..source } }
    }

    /// Overrides a key, as `--set key=value` does: `set("fuel_cell.capacity_kw", "150")`.
    ///
    /// The value is TOML, or else bare text. An empty value removes the key.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self> {
        self.apply(&Override::typed(key, value))?;
        Ok(self)
    }

    pub(crate) fn apply(&mut self, change: &Override) -> Result<()> {
        self.source.apply(change)
    }

    /// Overrides a key; `origin` is where errors say that it came from.
    pub(crate) fn set_from(
        &mut self,
        origin: &str,
        key: &str,
        value: Option<serde_json::Value>,
    ) -> Result<()> {
        self.apply(&Override { key: key.to_owned(), value, origin: origin.to_owned() })
    }

    /// Finds every fault without solving anything, and otherwise returns the warnings.
    pub fn check(&self) -> Result<Vec<Diagnostic>> {
        let case = self.runnable()?;
        if case.strategy == crate::dispatch::Strategy::Schedule {
            case.dispatch(case.strategy)?;
        }
        Ok([case.warnings, case.options.unused_by(case.strategy)].concat())
    }

    pub(crate) fn build(&self) -> Result<Case> {
        build::case(&self.source)
    }

    /// The case, if its own strategy can run it.
    pub(crate) fn runnable(&self) -> Result<Case> {
        let case = self.build()?;
        case.strategy
            .applies(&case.site, &case.options)
            .map_err(|fault| fault.at(self.source.document.place("dispatch.strategy")))?;
        Ok(case)
    }

    /// The file's name without its folder and extension.
    pub(crate) fn stem(&self) -> &str {
        &self.source.stem
    }
}
