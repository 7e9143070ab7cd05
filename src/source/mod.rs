//! A scenario or a cost study as typed: a file or a built-in example, with its overrides.

mod overrides;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::document::{self, Document};
use crate::error::{Diagnostic, Result};
use crate::examples::{EXAMPLES, Kind};
use crate::text;

const MOST_MB: u64 = 16;

/// A cost study has one of these tables, and a scenario none.
pub(crate) const STUDY_TABLES: [&str; 4] =
    ["plant", "network", "pathway", "distributed_generation"];

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub document: Document,
    /// What paths in the file are relative to; none for a built-in example.
    pub folder: Option<PathBuf>,
    /// The file's name without its folder and extension.
    pub stem: String,
}

/// A change to one key. It has no value if it removes the key.
#[derive(Clone, Debug)]
pub(crate) struct Override {
    pub key: String,
    pub value: Option<Value>,
    /// Where errors say that it came from.
    pub origin: String,
}

impl Override {
    /// From `--set key=value`.
    pub fn typed(key: &str, value: &str) -> Self {
        Self {
            key: key.to_owned(),
            value: (!value.trim().is_empty()).then(|| overrides::value_for(key, value.trim())),
            origin: format!("--set {key}={}", text::excerpt(value, 60)),
        }
    }
}

impl Source {
    /// Reads a file or, if there is none at that path, the built-in example of that name. `wanted`
    /// only words the error.
    pub fn load(path: &Path, wanted: Kind) -> Result<Self> {
        let name = path.to_string_lossy();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if path.is_file() || (path.exists() && !path.is_dir()) {
            let text = document::decode(&document::read_file(path, MOST_MB)?);
            let folder = path.parent().map(Path::to_owned);
            return Ok(Self { document: Document::parse(&name, &text)?, folder, stem });
        }
        Self::example(&name, wanted)
    }

    pub fn example(name: &str, wanted: Kind) -> Result<Self> {
        if let Some(example) = EXAMPLES.iter().find(|e| e.kind != Kind::Tariff && e.name == name) {
            return Ok(Self {
                document: Document::parse(name, example.text)?,
                folder: None,
                stem: name.to_owned(),
            });
        }
        let examples = EXAMPLES.iter().filter(|example| example.kind == wanted);
        let examples = text::names(examples.map(|example| example.name), "or");
        let problem = if Path::new(name).is_dir() {
            format!("is a folder, not a {}", wanted.noun())
        } else {
            "is not a file or an example".to_owned()
        };
        Err(Diagnostic::new(format!("`{name}` {problem}"))
            .help(format!("give the path of a .toml file, or {examples}"))
            .into())
    }

    pub fn kind(&self) -> Kind {
        let has = |table: &&str| self.document.get(&[(*table).to_owned()]).is_some();
        if STUDY_TABLES.iter().any(has) { Kind::Study } else { Kind::Scenario }
    }

    pub fn apply(&mut self, change: &Override) -> Result<()> {
        let key = document::split(&change.key);
        Ok(overrides::apply(&mut self.document, &key, change.value.clone(), &change.origin)
            .map_err(|fault| fault.at(&change.origin))?)
    }

    /// Lays a table of a document over the table `onto` of this one, as if it had been typed
    /// there. Empty text removes a key.
    pub fn overlay(&mut self, other: &Document, table: &[String], onto: &[String]) -> Result<()> {
        for (key, value) in other.leaves(table) {
            let (origin, value) = (other.place_of(&key), Some(value.clone()).filter(|v| v != ""));
            let key = [onto, &key[table.len()..]].concat();
            overrides::apply(&mut self.document, &key, value, &origin)
                .map_err(|fault| fault.at(&origin))?;
        }
        self.document.settle();
        Ok(())
    }
}
