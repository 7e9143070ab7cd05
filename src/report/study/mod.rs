//! A study's results: on the terminal, as a page, and as files.

pub(crate) mod table;
mod words;

use std::path::Path;

use rayon::prelude::*;
use serde_json::json;

use super::charts::{self, Figure};
use super::terminal::aligned;
use super::{File, Folder, REPORT, SUMMARY, html, text_file};
use crate::document;
use crate::error::{Error, Result};
use crate::study::Findings;
use crate::text;

const CASES: &str = "cases.csv";
const STUDY: &str = "study.toml";

/// Opens a folder for a study's results, and fails at once if they could not be written there.
pub(crate) fn folder(path: &Path) -> Result<Folder> {
    let folder = Folder::open(path, "study")?;
    folder.check_free([CASES, SUMMARY, REPORT, STUDY])?;
    Ok(folder)
}

impl Findings {
    /// Writes the cases as CSV and Parquet, the summary, the study, the charts and the report.
    /// An earlier study's files are replaced; any other file is left alone.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.write_to(self::folder(folder.as_ref())?)
    }

    pub(crate) fn write_to(&self, folder: Folder) -> Result<()> {
        let charts: Vec<_> =
            charts::of_study(self).into_par_iter().map(Figure::render).collect::<Result<_>>()?;
        let (definition, mut root) = (&self.definition, self.definition.to_value());
        let file = definition.folder.clone().unwrap_or_default().join(&definition.keys.scenario);
        if let Some(path) = std::path::absolute(file).ok().filter(|path| path.is_file()) {
            root["scenario"] = path.to_string_lossy().into();
        }
        let study = format!(
            "# The study as hph {} ran it, for `hph {}`.\n{}",
            env!("CARGO_PKG_VERSION"),
            definition.analysis.name(),
            document::to_toml(root).map_err(Error::internal)?
        );
        let (rows, more) = self.shown_rows(200);
        let context = json!({
            "title": self.name,
            "summary": self.summary(false),
            "subtitle": self.heading(),
            "answer": self.answer_words(),
            "measures": html::measures(self.measures()),
            "charts": html::drawn(&charts),
            "rows": rows,
            "more": more,
            "source": study,
        });
        let mut files: Vec<File> = charts.iter().flat_map(charts::Chart::files).collect();
        files.extend([
            text_file(REPORT, html::render("study.html", &context)?),
            text_file(STUDY, study),
            text_file(SUMMARY, super::json(&self.summary(false))?),
        ]);
        files.extend(table::files(self)?);
        files.extend(self.attached.iter().map(|(name, bytes)| (name.clone(), (&**bytes).into())));
        folder.replace(&files)?;
        self.settle();
        Ok(())
    }

    pub(crate) fn terminal(&self) -> String {
        let (rows, more) = self.shown_rows(25);
        let words =
            (0..self.cases.keys.len()).filter(|&key| self.is_grid() && !self.cases.is_numeric(key));
        let left: Vec<usize> = words.chain((!self.is_grid()).then_some(0)).collect();
        let more = more.map(|more| format!("{more}\n")).unwrap_or_default();
        format!(
            "{}: {}\n\n{}{more}\n{}\n",
            text::excerpt(&self.name, 44),
            self.heading(),
            aligned(&rows, &left),
            self.answer_words()
        )
    }
}
