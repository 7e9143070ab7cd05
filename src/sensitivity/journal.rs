//! The finished cases of an unfinished study.
//!
//! A journal is JSON lines: a heading, and then a line for each case as it finishes. Its name holds
//! a fingerprint of the study and of every file that it reads, so changed inputs start another.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use crate::document::FORMAT;
use crate::error::Diagnostic;
use crate::source::locked;

/// What one case gave.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    /// By column, and NaN where there is no value. Empty if the case failed.
    pub values: Box<[f64]>,
    pub error: Option<Box<str>>,
    /// Those that the study's first sound case does not give before it is solved.
    pub warnings: Option<Box<str>>,
}

impl Row {
    pub fn get(&self, column: usize) -> f64 {
        self.values.get(column).copied().unwrap_or(f64::NAN)
    }
}

#[derive(Deserialize, Serialize)]
struct Heading {
    format: u32,
    version: String,
    columns: Vec<String>,
}

/// The case, as its overrides; its values; its error; and its warnings.
type Line = (String, Vec<Option<f64>>, Option<Box<str>>, Option<Box<str>>);

pub(super) struct Journal {
    pub path: PathBuf,
    file: Mutex<File>,
    finished: Mutex<HashMap<String, Row>>,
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
        let (mut finished, mut places, mut other_version) = (HashMap::new(), Vec::new(), None);
        let version = env!("CARGO_PKG_VERSION").to_owned();
        // A line that a crash cut short does not parse, and its case is run again.
        for line in BufReader::new(&file).split(b'\n').map_while(Result::ok) {
            if let Ok((case, values, error, warnings)) = serde_json::from_slice::<Line>(&line) {
                let value = |place: &Option<usize>| {
                    place.and_then(|place| *values.get(place)?).unwrap_or(f64::NAN)
                };
                finished.insert(
                    case,
                    Row {
                        values: places.iter().filter(|_| error.is_none()).map(value).collect(),
                        error,
                        warnings,
                    },
                );
            } else if let Ok(heading) = serde_json::from_slice::<Heading>(&line) {
                places = columns
                    .iter()
                    .map(|column| heading.columns.iter().position(|old| old == column))
                    .collect();
                other_version =
                    other_version.or(Some(heading.version).filter(|old| *old != version));
            }
        }
        let heading = Heading { format: FORMAT, version, columns: columns.to_vec() };
        file.write_all(format!("\n{}\n", serde_json::json!(heading)).as_bytes())
            .map_err(unwritable)?;
        Ok(Self { path, file: file.into(), finished: finished.into(), other_version })
    }

    pub fn held(&self) -> usize {
        locked(&self.finished).len()
    }

    pub fn take(&self, case: &str) -> Option<Row> {
        locked(&self.finished).remove(case)
    }

    /// In one write, so that it outlasts a kill. A full disk only loses the means to carry on.
    pub fn record(&self, case: &str, row: &Row) {
        let line = serde_json::to_string(&(case, &row.values, &row.error, &row.warnings));
        locked(&self.file).write_all((line.unwrap_or_default() + "\n").as_bytes()).ok();
    }
}
