//! The finished cases of an unfinished study.
//!
//! A journal is JSON lines. Each run of the study adds a heading, and then a line for each case as
//! it finishes, named by its overrides. A line is read by the last heading above it, and a later
//! line for a case replaces an earlier one. The journal's name holds a fingerprint of the study
//! and of every file that it reads, so changed inputs start another journal.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::revision::Revision;
use crate::document::FORMAT;
use crate::error::Diagnostic;
use crate::source::{Override, locked};
use crate::tariff::TariffTerms;

/// What one case gave.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    /// A value for each column, or NaN where there is none. It is empty if the case failed.
    pub values: Box<[f64]>,
    pub error: Option<Box<str>>,
    /// The case's warnings, other than those that the whole study shares.
    pub warnings: Option<Box<str>>,
    pub tariff_terms: Option<Box<TariffTerms>>,
}

/// A row as it is stored: a JSON array of these fields, of which the last may be left out.
#[derive(Deserialize)]
struct Line<T> {
    case: T,
    values: Vec<Option<f64>>,
    error: Option<Box<str>>,
    warnings: Option<Box<str>>,
    #[serde(default)]
    tariff_terms: Option<Box<TariffTerms>>,
}

impl Row {
    pub fn get(&self, column: usize) -> f64 {
        self.values.get(column).copied().unwrap_or(f64::NAN)
    }

    /// The case and its row, as a line of JSON.
    pub(super) fn line(&self, case: impl Serialize) -> String {
        let Self { values, error, warnings, tariff_terms } = self;
        let line = match tariff_terms {
            Some(terms) => serde_json::to_string(&(case, values, error, warnings, terms)),
            None => serde_json::to_string(&(case, values, error, warnings)),
        };
        line.unwrap_or_default() + "\n"
    }

    /// Reads a line that [`Row::line`] wrote, taking the values from these [places].
    pub(super) fn parse<T: DeserializeOwned>(
        line: &[u8],
        places: &[Option<usize>],
    ) -> Option<(T, Self)> {
        let Line { case, values, error, warnings, tariff_terms } =
            serde_json::from_slice(line).ok()?;
        let value =
            |place: &Option<usize>| place.and_then(|place| *values.get(place)?).unwrap_or(f64::NAN);
        let values = places.iter().filter(|_| error.is_none()).map(value).collect();
        Some((case, Self { values, error, warnings, tariff_terms }))
    }
}

/// A row from a journal or a shard.
pub(super) struct StoredRow {
    pub row: Row,
    pub revision: Revision,
}

#[derive(Deserialize, Serialize)]
struct Heading {
    format: u32,
    version: String,
    #[serde(default)]
    revision: Revision,
    columns: Vec<String>,
}

/// Where each of today's columns is among those that were written.
pub(super) fn places(columns: &[String], written: &[String]) -> Vec<Option<usize>> {
    columns.iter().map(|column| written.iter().position(|old| old == column)).collect()
}

/// What a journal calls a case: `key=value key=value`. Journals store it, so it must not change.
pub(super) fn case_name(changes: &[Override]) -> String {
    let setting = |change: &Override| match &change.value {
        Some(value) => format!("{}={value}", change.key),
        None => format!("{}=", change.key),
    };
    changes.iter().map(setting).collect::<Vec<_>>().join(" ")
}

pub(super) struct Journal {
    pub path: PathBuf,
    file: Mutex<File>,
    finished: Mutex<HashMap<String, StoredRow>>,
    /// Any other version of hph that wrote to it.
    pub other_version: Option<String>,
}

impl Journal {
    pub fn open(folder: &Path, fingerprint: &str, columns: &[String]) -> Result<Self, Diagnostic> {
        let path = folder.join(format!(".hph/unfinished-{fingerprint}.jsonl"));
        let unwritable = |cause| {
            Diagnostic::io("write to", folder, &cause).help("choose another folder with `--out`")
        };
        fs::create_dir_all(folder.join(".hph")).map_err(unwritable)?;
        let mut file =
            File::options().read(true).append(true).create(true).open(&path).map_err(unwritable)?;

        let version = env!("CARGO_PKG_VERSION").to_owned();
        let mut finished = HashMap::new();
        let mut other_version = None;
        let (mut order, mut revision) = (Vec::new(), Revision::FIRST);
        // A line that a crash cut short does not parse, and its case is run again.
        for line in BufReader::new(&file).split(b'\n').map_while(Result::ok) {
            if let Some((case, row)) = Row::parse(&line, &order) {
                finished.insert(case, StoredRow { row, revision });
            } else if let Ok(heading) = serde_json::from_slice::<Heading>(&line) {
                order = places(columns, &heading.columns);
                revision = heading.revision;
                other_version =
                    other_version.or(Some(heading.version).filter(|old| *old != version));
            }
        }

        let heading = Heading {
            format: FORMAT,
            version,
            revision: Revision::CURRENT,
            columns: columns.to_vec(),
        };
        file.write_all(format!("\n{}\n", serde_json::json!(heading)).as_bytes())
            .map_err(unwritable)?;
        Ok(Self { path, file: file.into(), finished: finished.into(), other_version })
    }

    /// How many rows it holds that have not been taken.
    pub fn held(&self) -> usize {
        locked(&self.finished).len()
    }

    /// How many of those another revision of the model gave.
    pub fn held_of_other_revisions(&self) -> usize {
        let finished = locked(&self.finished);
        finished.values().filter(|stored| stored.revision != Revision::CURRENT).count()
    }

    /// Holds a row that is stored elsewhere, unless the journal has its own for that case.
    pub fn offer(&self, case: String, stored: StoredRow) {
        locked(&self.finished).entry(case).or_insert(stored);
    }

    pub fn take(&self, case: &str) -> Option<StoredRow> {
        locked(&self.finished).remove(case)
    }

    /// Appends the row in one write, so that it survives if the process is killed. A failed write
    /// is ignored, because it only means that the case is run again on resuming.
    pub fn record(&self, case: &str, row: &Row) {
        locked(&self.file).write_all(row.line(case).as_bytes()).ok();
    }
}
