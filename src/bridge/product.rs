//! What a job made, in the forms that Python takes.

use std::path::Path;

use super::Cells;
use crate::cost_model::CostRun;
use crate::error::{Diagnostic, Error, Result};
use crate::report::charts::{self, Figure};
use crate::report::{self, Folder, terminal};
use crate::run::{Billed, Comparison, Run};
use crate::study::Findings;
use crate::text;

/// The result of any job.
pub struct Product(pub(super) Made);

pub(super) enum Made {
    Run(Box<Run>),
    Comparison(Box<Comparison>),
    Bill(Box<Billed>),
    Cost(Box<CostRun>),
    Study(Box<Findings>),
}

impl Product {
    /// What `summary.json` holds.
    pub fn summary(&self) -> Result<String> {
        match &self.0 {
            Made::Run(run) => report::json(run.summary()),
            Made::Comparison(comparison) => report::json(comparison),
            Made::Bill(billed) => report::json(billed),
            Made::Cost(run) => report::json(run.summary()),
            Made::Study(findings) => report::json(&findings.summary(false)),
        }
    }

    /// What the command prints.
    pub fn text(&self) -> String {
        match &self.0 {
            Made::Run(run) => terminal::summary(run.summary()),
            Made::Comparison(comparison) => report::comparison::terminal(comparison),
            Made::Bill(billed) => report::bill::terminal(billed),
            Made::Cost(run) => run.terminal(),
            Made::Study(findings) => findings.terminal(),
        }
    }

    /// The columns of `dispatch.csv` or `cases.csv`. A `time` is in seconds from 1970.
    pub fn table(&self) -> Vec<(String, Cells)> {
        match &self.0 {
            Made::Run(run) => {
                let time = run.table.time.iter().map(|time| time.and_utc().timestamp() as f64);
                let columns = [("time".to_owned(), time.collect())]
                    .into_iter()
                    .chain(run.table.columns.clone());
                columns.map(|(name, values)| (name, Cells::Numbers(values))).collect()
            }
            Made::Study(findings) => {
                let columns = report::study::table::columns(findings);
                columns.map(|(name, cells)| (name.to_owned(), cells)).collect()
            }
            Made::Comparison(_) | Made::Bill(_) | Made::Cost(_) => Vec::new(),
        }
    }

    fn figures(&self) -> Vec<Figure> {
        match &self.0 {
            Made::Run(run) => charts::all(run),
            Made::Cost(run) => charts::of_cost(run),
            Made::Study(findings) => charts::of_study(findings),
            Made::Comparison(_) | Made::Bill(_) => Vec::new(),
        }
    }

    /// The names that its charts have as files.
    pub fn charts(&self) -> Vec<String> {
        self.figures().into_iter().map(|figure| figure.name).collect()
    }

    /// As SVG and as PNG.
    pub fn chart(&self, name: &str) -> Result<(String, Vec<u8>)> {
        let figure =
            self.figures().into_iter().find(|figure| figure.name == name).ok_or_else(|| {
                let names = self.charts();
                Diagnostic::new(format!("there is no chart `{}`", text::excerpt(name, 60))).help(
                    text::suggest(name, &names.iter().map(String::as_str).collect::<Vec<_>>()),
                )
            })?;
        figure.render().map(|chart| (chart.svg, chart.png))
    }

    /// As `hph plot`, for a run.
    pub fn plot(&self, start: Option<String>, end: Option<String>) -> Result<(String, Vec<u8>)> {
        let Made::Run(run) = &self.0 else {
            return Err(Error::internal("only a run has a dispatch"));
        };
        let steps = run.table.between([("start", &start), ("end", &end)])?;
        let chart = report::span_chart(&run.table, steps, charts::caption(run.summary()))?;
        Ok((chart.svg, chart.png))
    }

    /// As the command does with `--out`.
    pub fn write(&self, folder: &Path) -> Result<()> {
        match &self.0 {
            Made::Run(run) => run.write(folder),
            Made::Cost(run) => run.write(folder),
            Made::Study(findings) => findings.write(folder),
            Made::Comparison(_) => self.write_summary(folder, "compare"),
            Made::Bill(_) => self.write_summary(folder, "bill"),
        }
    }

    fn write_summary(&self, folder: &Path, command: &'static str) -> Result<()> {
        Folder::open(folder, command)?
            .replace(&[(format!("{command}.json"), self.summary()?.into_bytes().into())])
    }
}
