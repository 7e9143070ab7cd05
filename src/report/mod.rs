//! Results for people and programs: the terminal, files, charts and the HTML page.

pub(crate) mod bill;
pub(crate) mod charts;
pub(crate) mod comparison;
mod cost;
mod dispatch_csv;
mod finance;
mod folder;
mod html;
pub(crate) mod inspection;
mod operation;
mod statements;
pub(crate) mod study;
pub(crate) mod terminal;
pub(crate) mod validation;

use std::borrow::Cow;
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;

pub(crate) use charts::span_chart;
pub(crate) use dispatch_csv::read as read_dispatch;
pub(crate) use folder::{File, Folder};

use crate::error::{Error, Result};
use crate::run::Run;

pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const DISPATCH: &str = "dispatch.csv";
pub(crate) const REPORT: &str = "report.html";
const SCENARIO: &str = "scenario.toml";

pub(crate) fn json(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string_pretty(value).map_err(Error::internal)? + "\n")
}

fn text_file(name: &str, text: String) -> File<'static> {
    (name.to_owned(), Cow::from(text.into_bytes()))
}

/// Opens a folder for a run's results, and fails at once if they could not be written there.
pub(crate) fn results_folder(path: &Path) -> Result<Folder> {
    let folder = Folder::open(path, "run")?;
    folder.check_free([SUMMARY, DISPATCH, REPORT, SCENARIO])?;
    Ok(folder)
}

impl Run {
    /// Writes the summary, the dispatch, the resolved scenario with its inputs, the statements, the
    /// charts and the report. An earlier run's files are replaced; any other file is left alone.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.write_to(results_folder(folder.as_ref())?)
    }

    pub(crate) fn write_to(&self, folder: Folder) -> Result<()> {
        let draw = || {
            charts::all(self)
                .into_par_iter()
                .map(charts::Figure::render)
                .collect::<Result<Vec<_>>>()
        };
        let (charts, table) = rayon::join(draw, || dispatch_csv::write(&self.table));
        let (charts, scenario) = (charts?, self.resolved.to_toml(self.strategy)?);
        let summary = self.summary();
        let mut files: Vec<File> = self.resolved.copies();
        files.extend(charts.iter().flat_map(charts::Chart::files));
        files.extend(statements::files(
            &summary.name,
            &summary.finance,
            self.statements.as_ref(),
            summary.money_unit(),
        )?);
        files.push(text_file(REPORT, html::page(self.summary(), &charts, &scenario)?));
        files.extend([
            text_file(SCENARIO, scenario),
            (DISPATCH.to_owned(), table?.into()),
            text_file(SUMMARY, json(self.summary())?),
        ]);
        folder.replace(&files)
    }
}
