//! Scenarios: the file format, overrides and checks, and the [`Site`] that they build.

mod build;
mod costs;
mod examples;
mod files;
mod format;
mod overrides;
mod resolved;
mod schedule;

use std::path::{Path, PathBuf};

pub(crate) use build::Case;
pub(crate) use examples::{EXAMPLES, Example};
#[cfg(test)]
pub(crate) use format::ScenarioFile;
pub(crate) use resolved::Resolved;

use crate::document::{self, Document};
use crate::error::{Diagnostic, Result};
use crate::text;

const MOST_SCENARIO_MB: u64 = 16;

/// A building, a tariff and a station, as typed. It is checked when it is run.
#[derive(Clone, Debug)]
pub struct Scenario {
    document: Document,
    /// What paths in the file are relative to; none for a built-in example.
    folder: Option<PathBuf>,
    stem: String,
}

impl Scenario {
    /// Reads a scenario file or, if there is none at that path, the built-in example of that name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if path.is_file() || (path.exists() && !path.is_dir()) {
            let text = document::decode(&document::read_file(path, MOST_SCENARIO_MB)?);
            let folder = path.parent().map(Path::to_owned);
            return Ok(Self { document: Document::parse(&name, &text)?, folder, stem });
        }
        let scenarios = || EXAMPLES.iter().filter(|example| example.is_scenario);
        if let Some(example) = scenarios().find(|example| example.name == name) {
            return Ok(Self {
                document: Document::parse(&name, example.text)?,
                folder: None,
                stem,
            });
        }
        let examples = text::names(scenarios().map(|example| example.name), "or");
        let problem = if path.is_dir() {
            "is a folder, not a scenario"
        } else {
            "is not a file or an example"
        };
        Err(Diagnostic::new(format!("`{name}` {problem}"))
            .help(format!("give the path of a .toml file, or {examples}"))
            .into())
    }

    /// A scenario to be made of overrides alone.
    pub(crate) fn blank() -> Self {
        Self {
            document: Document::empty("the command line"),
            folder: Some(PathBuf::new()),
            stem: "bill".to_owned(),
        }
    }

    /// Overrides a key, as `--set key=value` does: `set("fuel_cell.capacity_kw", "150")`.
    ///
    /// The value is TOML, or else bare text. An empty value removes the key.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self> {
        let parsed = (!value.trim().is_empty()).then(|| overrides::value_for(key, value.trim()));
        self.set_from(&format!("--set {key}={}", text::excerpt(value, 60)), key, parsed)?;
        Ok(self)
    }

    /// Overrides a key; `origin` is where errors say that it came from.
    pub(crate) fn set_from(
        &mut self,
        origin: &str,
        key: &str,
        value: Option<serde_json::Value>,
    ) -> Result<()> {
        Ok(overrides::apply(&mut self.document, key, value, origin)
            .map_err(|fault| fault.at(origin))?)
    }

    /// Finds every fault without solving anything, and otherwise returns the warnings.
    pub fn check(&self) -> Result<Vec<Diagnostic>> {
        let case = self.runnable()?;
        if case.strategy == crate::dispatch::Strategy::Schedule {
            case.dispatch(case.strategy)?;
        }
        Ok([case.warnings, case.strategy.unused(&case.plan)].concat())
    }

    pub(crate) fn build(&self) -> Result<Case> {
        build::case(self)
    }

    /// The case, if its own strategy can run it.
    pub(crate) fn runnable(&self) -> Result<Case> {
        let case = self.build()?;
        case.strategy
            .applies(&case.site, &case.plan)
            .map_err(|fault| fault.at(self.document.place("dispatch.strategy")))?;
        Ok(case)
    }

    /// The file's name without its folder and extension.
    pub(crate) fn stem(&self) -> &str {
        &self.stem
    }
}
