//! What a study found.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use super::answer::Answer;
use super::cases::Cases;
use super::definition::Definition;
use super::journal::Row;
use super::metrics::{ALWAYS, Metric, STANDARD, UNMET};
use super::tariff_columns::TariffColumn;
use crate::currency::Currency;
use crate::document::FORMAT;
use crate::text;

pub(super) const UNSERVED: usize = UNMET[0];

/// A finished [`Study`](crate::Study): a row for each case, and the answer. It serialises as
/// `--json` prints it.
#[derive(Clone, Debug)]
pub struct Findings {
    pub(crate) definition: Definition,
    pub(crate) name: String,
    pub(super) currency: Option<String>,
    pub(crate) cases: Cases,
    pub(crate) columns: Vec<String>,
    /// The columns to chart.
    pub(crate) metrics: Vec<usize>,
    pub(crate) rows: Vec<Row>,
    pub(crate) answer: Answer,
    pub(crate) warnings: Vec<String>,
    pub(super) journal: Option<PathBuf>,
    /// Inputs that are on no disk, to be written beside the study's file.
    pub(crate) attached: Vec<(String, Arc<[u8]>)>,
}

impl Findings {
    /// A numeric column of `cases.csv`, with NaN where it is empty.
    pub fn column(&self, name: &str) -> Option<Vec<f64>> {
        let key = self
            .cases
            .keys
            .iter()
            .position(|vary| vary.key == name)
            .filter(|&key| self.cases.is_numeric(key));
        let varied = key.map(|key| {
            (0..self.cases.count)
                .map(|case| self.cases.cell(case, key).number().unwrap_or(f64::NAN))
                .collect()
        });
        let result = || Some(self.results(self.columns.iter().position(|column| column == name)?));
        let limit = || {
            let mut columns = TariffColumn::used_by(&self.rows).into_iter();
            columns.find(|column| column.name == name)?.numbers(&self.rows)
        };
        varied.or_else(result).or_else(limit)
    }

    /// What the cases have in common that was assumed or left out, and how many failed.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn results(&self, column: usize) -> Vec<f64> {
        self.rows.iter().map(|row| row.get(column)).collect()
    }

    pub(crate) fn metric(&self, column: usize) -> Metric<'_> {
        Metric::named(&self.columns[column]).in_currency(Currency::of(self.currency.as_deref()))
    }

    /// The columns of results that the table has.
    pub(crate) fn kept(&self) -> Vec<usize> {
        let is_kept = |column: &usize| {
            !(ALWAYS..STANDARD.len()).contains(column)
                || self.rows.iter().any(|row| !row.get(*column).is_nan())
        };
        // A result that is also a varied key, such as a capacity factor, is in the table already.
        (0..self.columns.len())
            .filter(is_kept)
            .filter(|&column| self.cases.keys.iter().all(|vary| vary.key != self.columns[column]))
            .collect()
    }

    /// Deletes the journal, which is not needed once the results are saved.
    pub(crate) fn settle(&self) {
        self.journal.iter().for_each(|path| drop(std::fs::remove_file(path)));
    }

    /// Adds a warning for each way in which some cases fall short.
    pub(super) fn noted(mut self) -> Self {
        if let Answer::Size { .. } = self.answer {
            // The other rows only show what lies around the best.
            self.warnings.extend(self.rows[0].warnings.as_deref().map(str::to_owned));
            return self;
        }
        let metric = self.metrics[0];
        let lacks = format!("has no value of `{}`", self.columns[metric]);
        let note = |verb: &str, reason: &dyn Fn(&Row) -> Option<String>| {
            let mut found =
                self.rows.iter().enumerate().filter_map(|(case, row)| Some((case, reason(row)?)));
            let (case, first) = found.next()?;
            let (count, all) =
                (text::number(1.0 + found.count() as f64, 0), text::count(self.rows.len(), "case"));
            let at = Some(self.cases.described(case))
                .filter(|at| !at.is_empty())
                .map_or("the base case".to_owned(), |at| format!("the one with {at}"));
            Some(format!("{count} of {all} {verb}; {at} {first}"))
        };
        let notes = [
            note("failed, and are left out", &|row| {
                row.error.as_ref().map(|error| format!("says: {error}"))
            }),
            note("are left out", &|row| {
                (row.error.is_none() && row.get(metric).is_nan()).then(|| lacks.clone())
            }),
            note("leave vehicles short", &|row| {
                (row.get(UNSERVED) > 0.0)
                    .then(|| format!("by {} kg", text::figure(row.get(UNSERVED))))
            }),
            note("have warnings of their own", &|row| {
                row.warnings
                    .as_ref()
                    .filter(|text| !text.starts_with("vehicles f") || text.contains(" | "))
                    .map(|text| format!("says: {text}"))
            }),
        ];
        self.warnings.extend(notes.into_iter().flatten());
        self
    }

    /// The findings as `--json` prints them, with or without a row for each case.
    pub(crate) fn summary(&self, with_rows: bool) -> impl Serialize {
        let kept: Rc<[usize]> = self.kept().into();
        let terms: Rc<[TariffColumn]> = TariffColumn::used_by(&self.rows).into();
        Summary {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            name: &self.name,
            analysis: self.definition.analysis.name(),
            metric: &self.columns[self.metrics[0]],
            count: self.rows.len(),
            failed: self.rows.iter().filter(|row| row.error.is_some()).count(),
            answer: &self.answer,
            warnings: &self.warnings,
            cases: with_rows.then(|| {
                (0..self.rows.len())
                    .map(|case| Shown {
                        findings: self,
                        case,
                        kept: kept.clone(),
                        terms: terms.clone(),
                    })
                    .collect()
            }),
        }
    }
}

#[derive(Serialize)]
struct Summary<'a> {
    format: u32,
    version: &'a str,
    name: &'a str,
    analysis: &'a str,
    metric: &'a str,
    count: usize,
    failed: usize,
    #[serde(flatten)]
    answer: &'a Answer,
    warnings: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    cases: Option<Vec<Shown<'a>>>,
}

/// A row, as an object.
struct Shown<'a> {
    findings: &'a Findings,
    case: usize,
    kept: Rc<[usize]>,
    terms: Rc<[TariffColumn]>,
}

impl Serialize for Shown<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Findings { cases, columns, rows, .. } = self.findings;
        let (mut map, row) = (serializer.serialize_map(None)?, &rows[self.case]);
        cases
            .keys
            .iter()
            .zip(cases.case(self.case))
            .try_for_each(|(vary, cell)| map.serialize_entry(&vary.key, &cell.value()))?;
        self.kept
            .iter()
            .try_for_each(|&column| map.serialize_entry(&columns[column], &row.get(column)))?;
        self.terms.iter().try_for_each(|term| map.serialize_entry(term.name, &term.value(row)))?;
        map.serialize_entry("error", &row.error)?;
        map.serialize_entry("warnings", &row.warnings)?;
        map.end()
    }
}

impl Serialize for Findings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.summary(true).serialize(serializer)
    }
}
