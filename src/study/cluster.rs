//! A sweep whose cases run on other machines. Who runs which is for their scheduler to say.

use std::collections::BTreeMap;
use std::ops::Range;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::definition::Definition;
use super::findings::Findings;
use super::journal::{self, Row};
use super::manifest::{self, StudyManifest};
use super::revision::Revision;
use crate::error::{Diagnostic, Error, Result};
use crate::source::{FileStore, Files, JobContext, NOT_SENT, Unread};

/// All that a worker needs.
#[derive(Deserialize, Serialize)]
struct Parcel {
    /// The first release sends this as `brief`, and is told that its revision differs.
    #[serde(alias = "brief")]
    manifest: StudyManifest,
    files: BTreeMap<String, Packed>,
}

#[derive(Deserialize, Serialize)]
enum Packed {
    Base64(String),
    Unread { message: String, help: Option<String>, is_absent: bool },
}

/// The machine that has the files, and collects the rows.
pub(crate) struct Coordinator {
    manifest: StudyManifest,
    pub cases: Cases,
    context: JobContext,
    rows: Vec<Option<Row>>,
    pub is_slow: bool,
}

impl Coordinator {
    /// Checks the study, and reads its files.
    pub fn start(definition: &Definition, context: JobContext) -> Result<Self> {
        let mut runner = CaseRunner::new(definition, context.clone(), None, &())?;
        let cases = manifest::cases(definition)?;
        runner.prepare(&cases)?;
        let (manifest, rows) = (StudyManifest::of(&runner), vec![None; cases.count]);
        Ok(Self { manifest, cases, context, rows, is_slow: runner.is_slow })
    }

    /// Packs the study as text for [`Worker::unpack`] to read.
    pub fn parcel(&self) -> Result<String> {
        let pack = |(path, file): (String, Result<_, Unread>)| match file {
            Ok(bytes) => (path, Packed::Base64(STANDARD.encode(bytes))),
            Err(Unread { fault: Diagnostic { message, help, .. }, is_absent }) => {
                (path, Packed::Unread { message, help, is_absent })
            }
        };
        let files = self.context.files.all().into_iter().map(pack).collect();
        serde_json::to_string(&Parcel { manifest: self.manifest.clone(), files })
            .map_err(Error::internal)
    }

    /// Takes what [`Worker::rows`] gave. A case that needed a file which only it names is run here.
    pub fn take(&mut self, lines: &str) -> Result<()> {
        let runner = self.manifest.runner(self.context.clone())?;
        let places = journal::places(&runner.columns, &self.manifest.columns);
        for line in lines.lines() {
            let parsed =
                Row::parse(line.as_bytes(), &places).filter(|(case, _)| *case < self.cases.count);
            let (case, mut row) =
                parsed.ok_or_else(|| Error::internal("a worker's answer is damaged"))?;
            if row.error.as_ref().is_some_and(|error| error.contains(NOT_SENT)) {
                row = runner.evaluate(&runner.changes_of(&self.cases, case));
            }
            self.rows[case] = Some(row);
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<Findings> {
        let rows = std::mem::take(&mut self.rows).into_iter().collect::<Option<Vec<Row>>>();
        let rows = rows.filter(|rows| rows.len() == self.cases.count);
        self.manifest.findings(
            self.cases.clone(),
            rows.ok_or_else(|| Error::internal("some cases were not run"))?,
        )
    }
}

/// A machine that runs cases, and reads no disk.
pub(crate) struct Worker {
    manifest: StudyManifest,
    cases: Cases,
    pub context: JobContext,
}

impl Worker {
    pub fn unpack(parcel: &str) -> Result<Self> {
        let Parcel { manifest, files } = serde_json::from_str(parcel).map_err(Error::internal)?;
        if manifest.revision != Revision::CURRENT {
            let fault = Diagnostic::new(
                "this worker's hph has another revision of the model than the client's",
            );
            return Err(fault.help("install the same build of hph on every machine").into());
        }

        let unpack = |(path, packed)| match packed {
            Packed::Base64(text) => {
                Ok((path, Ok(STANDARD.decode(text).map_err(Error::internal)?.into())))
            }
            Packed::Unread { message, help, is_absent } => {
                let fault = Diagnostic { message, location: None, help };
                Ok((path, Err(Unread { fault, is_absent })))
            }
        };
        let files: Files = files.into_iter().map(unpack).collect::<Result<_>>()?;
        let context = JobContext::with_files(FileStore::Sealed(files.into()));
        Ok(Self { cases: manifest::cases(&manifest.definition)?, manifest, context })
    }

    /// A line for the case of each of these turns.
    pub fn rows(&self, turns: Range<usize>) -> Result<String> {
        let rows = self.manifest.runner(self.context.clone())?.some_rows(&self.cases, &[turns])?;
        Ok(rows.iter().map(|(case, row)| row.line(case)).collect())
    }
}
