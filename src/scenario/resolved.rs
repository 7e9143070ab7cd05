//! The scenario as it was run: overrides applied, defaults written out, and inputs beside it.

use std::borrow::Cow;
use std::path::Path;

use serde_json::Value;

use super::files::Input;
use super::format::ScenarioFile;
use crate::dispatch::Strategy;
use crate::document::{self, FORMAT};
use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) struct Resolved {
    pub(super) file: ScenarioFile,
    pub(super) inputs: Vec<Input>,
}

impl Resolved {
    /// The path that each input's copy has in the results.
    fn paths(&self) -> Vec<String> {
        let mut paths: Vec<String> = Vec::new();
        for (index, input) in self.inputs.iter().enumerate() {
            let name = Path::new(&input.name).file_name().unwrap_or_default().to_string_lossy();
            let same = self.inputs[..index].iter().position(|other| other.bytes == input.bytes);
            let numbered = (2..).map(|number| format!("inputs/{number}-{name}"));
            let mut candidates = std::iter::once(format!("inputs/{name}")).chain(numbered);
            let free =
                candidates.find(|path| paths.iter().all(|taken| !taken.eq_ignore_ascii_case(path)));
            paths.push(same.map(|earlier| paths[earlier].clone()).or(free).unwrap_or_default());
        }
        paths
    }

    pub fn copies(&self) -> Vec<(String, Cow<'_, [u8]>)> {
        let mut copies: Vec<_> = self
            .paths()
            .into_iter()
            .zip(self.inputs.iter().map(|input| Cow::from(&*input.bytes)))
            .collect();
        copies.sort();
        copies.dedup();
        copies
    }

    pub fn keys(&self) -> Result<Value> {
        serde_json::to_value(&self.file).map_err(Error::internal)
    }

    pub fn to_toml(&self, strategy: Strategy) -> Result<String> {
        let mut file = ScenarioFile { format: Some(FORMAT), ..self.file.clone() };
        // No file can name a controller, but the flows that it gave are beside this one.
        let is_controlled = strategy == Strategy::Controller;
        let strategy = if is_controlled { Strategy::Schedule } else { strategy };
        file.dispatch.get_or_insert_default().strategy = Some(strategy);

        let mut root = serde_json::to_value(file).map_err(Error::internal)?;
        for (input, path) in self.inputs.iter().zip(self.paths()) {
            if let Some(slot) = input.key.iter().try_fold(&mut root, |node, part| match node {
                Value::Array(items) => items.get_mut(part.parse::<usize>().ok()?),
                table => table.get_mut(part),
            }) {
                *slot = path.into();
            }
        }
        if is_controlled {
            root["dispatch"]["schedule"] = "dispatch.csv".into();
        }
        let version = env!("CARGO_PKG_VERSION");
        let repeats =
            if is_controlled { "replays the controller's first year" } else { "repeats the run" };
        Ok(format!(
            "# The scenario as hph {version} ran it. `hph run` on this file {repeats}.\n{}",
            document::to_toml(root).map_err(Error::internal)?
        ))
    }
}
