//! A scenario or a cost study as typed: a file or a built-in example, with its overrides.

mod cancel_token;
mod file_store;
mod memo;
mod overrides;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(crate) use self::cancel_token::CancelToken;
pub(crate) use self::file_store::{FileStore, Files, Found, NOT_SENT, Unread};
pub(crate) use self::memo::{Digest, Memo};
use crate::document::{self, Document};
use crate::error::{Diagnostic, Result};
use crate::examples::{EXAMPLES, Kind};
use crate::text;

const MOST_MB: u64 = 16;

/// A cost study has one of these tables, and a scenario none.
pub(crate) const STUDY_TABLES: [&str; 4] =
    ["plant", "network", "pathway", "distributed_generation"];

/// What all the cases of one job share. The default, for a single run, keeps nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct JobContext {
    pub files: FileStore,
    pub memo: Memo,
    pub cancel: CancelToken,
}

impl JobContext {
    /// For a job of many cases, which reads each file once and reuses its results.
    pub fn caching() -> Self {
        Self::with_files(FileStore::cached(Files::new()))
    }

    /// The same, with files from this store.
    pub fn with_files(files: FileStore) -> Self {
        Self { files, memo: Memo::keeping(), cancel: CancelToken::default() }
    }
}

/// Takes a lock even if a thread panicked while holding it, as one failed case must not stop the rest.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub document: Document,
    /// What paths in the file are relative to; none for a built-in example.
    pub folder: Option<PathBuf>,
    /// The file's name without its folder and extension.
    pub stem: String,
    /// Where the study that overrides it is, if that is a file.
    pub study_folder: Option<PathBuf>,
    pub context: JobContext,
}

/// A change to one key. It has no value if it removes the key.
#[derive(Clone, Debug, Deserialize, Serialize)]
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

/// The fault of a file that is not TOML, if its name says what it is instead.
fn mistaken(path: &Path, wanted: Kind) -> Option<Diagnostic> {
    let help = match path.extension()?.to_str()?.to_lowercase().as_str() {
        "csv" | "dat" | "parquet" | "tsv" | "xlsx" | "xml" => {
            "a load goes in a scenario's `building.electricity`, or in `hph bill --load`"
        }
        "json" => "a tariff goes in a scenario's `tariff.file`, or in `hph bill --tariff`",
        _ => return None,
    };
    Some(Diagnostic::new(format!("`{}` is not a {}", path.display(), wanted.noun())).help(help))
}

impl Source {
    /// Reads a file or, if there is none at that path, the built-in example of that name. `wanted`
    /// only words the error.
    pub fn load(path: &Path, wanted: Kind) -> Result<Self> {
        Self::find(path, None, wanted, &JobContext::default())
    }

    /// The same for a path that another file names, which is looked for in its folder first.
    pub fn find(
        path: impl AsRef<Path>,
        folder: Option<&Path>,
        wanted: Kind,
        context: &JobContext,
    ) -> Result<Self> {
        let path = path.as_ref();
        let places: Vec<PathBuf> =
            folder.map(|folder| folder.join(path)).into_iter().chain([path.to_owned()]).collect();
        let source = match context.files.first(&places, MOST_MB) {
            Ok(Found { name, bytes }) => {
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                Self::new(
                    Document::parse(&name, &document::decode(&bytes))
                        .map_err(|fault| mistaken(path, wanted).unwrap_or(fault))?,
                    Path::new(&name).parent(),
                    &stem,
                )
            }
            Err(Unread { is_absent: true, .. }) => Self::example(&path.to_string_lossy(), wanted)?,
            Err(unread) => return Err(unread.fault.into()),
        };
        Ok(Self { context: context.clone(), ..source })
    }

    pub fn new(document: Document, folder: Option<&Path>, stem: &str) -> Self {
        Self {
            document,
            folder: folder.map(Path::to_owned),
            stem: stem.to_owned(),
            study_folder: None,
            context: JobContext::default(),
        }
    }

    pub fn example(name: &str, wanted: Kind) -> Result<Self> {
        if let Some(example) = EXAMPLES.iter().find(|e| e.kind != Kind::Tariff && e.name == name) {
            return Ok(Self::new(Document::parse(name, example.text)?, None, name));
        }
        let examples = EXAMPLES.iter().filter(|example| example.kind == wanted);
        let examples = text::names(examples.map(|example| example.name), "or");
        let near =
            text::suggest(name, &EXAMPLES.iter().map(|example| example.name).collect::<Vec<_>>());
        let help = if near.starts_with("did") && !name.contains('.') {
            near
        } else {
            format!("give the path of a .toml file, or {examples}")
        };
        let problem = if Path::new(name).is_dir() {
            format!("is a folder, not a {}", wanted.noun())
        } else {
            "is not a file or an example".to_owned()
        };
        Err(Diagnostic::new(format!("`{name}` {problem}")).help(help).into())
    }

    pub fn kind(&self) -> Kind {
        let has = |table: &&str| self.document.get(&[(*table).to_owned()]).is_some();
        if has(&"scenario") {
            Kind::Sensitivity
        } else if STUDY_TABLES.iter().any(has) {
            Kind::Study
        } else {
            Kind::Scenario
        }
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
