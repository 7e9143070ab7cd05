//! A study's cases, as CSV and as Parquet.

use polars::prelude::{Column, CsvWriter, DataFrame, ParquetCompression, ParquetWriter, SerWriter};

use crate::error::{Error, Result};
use crate::report::File;
use crate::study::{Cell, Findings, TariffColumn};

/// A spreadsheet would take such text for a formula.
fn defused(text: &str) -> String {
    let is_risky =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if is_risky { format!("'{text}") } else { text.to_owned() }
}

/// A column of a table.
pub enum Cells {
    /// NaN where there is no value.
    Numbers(Vec<f64>),
    /// None where there is none.
    Texts(Vec<Option<String>>),
}

/// Each column in turn, with its name.
pub(crate) fn columns(findings: &Findings) -> impl Iterator<Item = (&str, Cells)> {
    let (cases, rows) = (&findings.cases, &findings.rows);
    let varied = cases.keys.iter().enumerate().map(move |(key, vary)| {
        let cells = (0..rows.len()).map(|case| cases.cell(case, key));
        let typed = |cell: &Cell| (*cell != Cell::Unchanged).then(|| cell.typed());
        match findings.column(&vary.key).filter(|_| cases.is_numeric(key)) {
            Some(numbers) => (vary.key.as_str(), Cells::Numbers(numbers)),
            None => (vary.key.as_str(), Cells::Texts(cells.map(typed).collect())),
        }
    });
    let results = findings.kept().into_iter().map(|column| {
        (findings.columns[column].as_str(), Cells::Numbers(findings.results(column)))
    });
    let terms = TariffColumn::used_by(rows).into_iter().filter_map(|column| {
        let dates = column.dates(rows).map(Cells::Texts);
        Some((column.name, dates.or_else(|| column.numbers(rows).map(Cells::Numbers))?))
    });
    let notes = ["error", "warnings"].into_iter().enumerate().map(|(index, name)| {
        let texts =
            rows.iter().map(|row| [&row.error, &row.warnings][index].as_deref().map(str::to_owned));
        (name, Cells::Texts(texts.collect()))
    });
    varied.chain(results).chain(terms).chain(notes)
}

fn frame(findings: &Findings, written: fn(&str) -> String) -> Result<DataFrame> {
    let column = |(name, cells): (&str, Cells)| match cells {
        Cells::Numbers(values) => {
            let known = values.into_iter().map(|value| (!value.is_nan()).then_some(value));
            Column::new(written(name).into(), known.collect::<Vec<_>>())
        }
        Cells::Texts(texts) => {
            let safe = texts.iter().map(|text| text.as_deref().map(written));
            Column::new(written(name).into(), safe.collect::<Vec<_>>())
        }
    };
    DataFrame::new(findings.rows.len(), columns(findings).map(column).collect())
        .map_err(Error::internal)
}

pub(super) fn files(findings: &Findings) -> Result<[File<'static>; 2]> {
    let (mut csv, mut parquet) = (Vec::new(), Vec::new());
    CsvWriter::new(&mut csv).finish(&mut frame(findings, defused)?).map_err(Error::internal)?;
    let writer = ParquetWriter::new(&mut parquet).with_compression(ParquetCompression::Snappy);
    writer.finish(&mut frame(findings, str::to_owned)?).map_err(Error::internal)?;
    Ok([(super::CASES.to_owned(), csv.into()), ("cases.parquet".to_owned(), parquet.into())])
}
