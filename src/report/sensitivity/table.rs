//! A study's cases, as CSV and as Parquet.

use polars::prelude::{Column, CsvWriter, DataFrame, ParquetCompression, ParquetWriter, SerWriter};

use crate::error::{Error, Result};
use crate::report::File;
use crate::sensitivity::{Cell, Findings};

/// A spreadsheet would take such text for a formula.
fn defused(text: &str) -> String {
    let is_risky =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if is_risky { format!("'{text}") } else { text.to_owned() }
}

fn frame(findings: &Findings, written: fn(&str) -> String) -> Result<DataFrame> {
    let (cases, rows) = (&findings.cases, &findings.rows);
    let numbers = |name: &str| {
        let values = findings.column(name).unwrap_or_default().into_iter();
        Column::new(
            written(name).into(),
            values.map(|value| (!value.is_nan()).then_some(value)).collect::<Vec<_>>(),
        )
    };
    let texts = |name: &str, text: &dyn Fn(usize) -> Option<String>| {
        Column::new(
            written(name).into(),
            (0..rows.len()).map(|case| text(case).map(|text| written(&text))).collect::<Vec<_>>(),
        )
    };
    let varied = cases.keys.iter().enumerate().map(|(key, vary)| match cases.is_numeric(key) {
        true => numbers(&vary.key),
        false => texts(&vary.key, &|case| {
            Some(cases.cell(case, key)).filter(|cell| **cell != Cell::Unchanged).map(Cell::typed)
        }),
    });
    let results = findings.kept().into_iter().map(|column| numbers(&findings.columns[column]));
    let notes = [
        texts("error", &|case| rows[case].error.as_deref().map(str::to_owned)),
        texts("warnings", &|case| rows[case].warnings.as_deref().map(str::to_owned)),
    ];
    DataFrame::new(rows.len(), varied.chain(results).chain(notes).collect())
        .map_err(Error::internal)
}

pub(super) fn files(findings: &Findings) -> Result<[File<'static>; 2]> {
    let (mut csv, mut parquet) = (Vec::new(), Vec::new());
    CsvWriter::new(&mut csv).finish(&mut frame(findings, defused)?).map_err(Error::internal)?;
    let writer = ParquetWriter::new(&mut parquet).with_compression(ParquetCompression::Snappy);
    writer.finish(&mut frame(findings, str::to_owned)?).map_err(Error::internal)?;
    Ok([(super::CASES.to_owned(), csv.into()), ("cases.parquet".to_owned(), parquet.into())])
}
