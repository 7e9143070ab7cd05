//! Writing `dispatch.csv`, and reading it back.

use std::path::Path;

use chrono::NaiveDateTime;
use polars::prelude::{Column, CsvWriter, DataFrame, SerWriter};

use crate::document;
use crate::error::{Diagnostic, Error, Result};
use crate::run::Table;
use crate::series::MOST_FILE_MB;

/// Values are written to six decimals, which hides a solver's noise.
const ROUNDING_SCALE: f64 = 1e6;
/// No run writes a value this large, so one that is read means that the file is damaged.
const LARGEST_VALUE: f64 = 1e30;

const TIME_FORMAT: &str = "%Y-%m-%d %H:%M";

pub(super) fn write(table: &Table) -> Result<Vec<u8>> {
    let time: Vec<String> =
        table.time.iter().map(|time| time.format(TIME_FORMAT).to_string()).collect();
    let mut columns = vec![Column::new("time".into(), time)];
    for (name, values) in &table.columns {
        // Adding zero turns -0 into 0.
        let cells: Vec<Option<f64>> = values
            .iter()
            .map(|value| {
                value.is_finite().then(|| (value * ROUNDING_SCALE).round() / ROUNDING_SCALE + 0.0)
            })
            .collect();
        columns.push(Column::new(name.into(), cells));
    }
    let mut bytes = Vec::new();
    let mut frame = DataFrame::new(table.time.len(), columns).map_err(Error::internal)?;
    CsvWriter::new(&mut bytes)
        .with_float_scientific(Some(false))
        .finish(&mut frame)
        .map_err(Error::internal)?;
    Ok(bytes)
}

pub(crate) fn read(path: &Path) -> Result<Table, Diagnostic> {
    let bytes = document::read_file(path, MOST_FILE_MB)?;
    let text = document::decode(&bytes);
    let damaged = |line: usize| {
        Diagnostic::new("this is not a row of a run's dispatch")
            .at(format!("{}:{line}", path.display()))
            .help("run the scenario again")
    };
    let mut rows = text.lines().zip(1..).filter(|(row, _)| !row.trim().is_empty());
    let names = rows
        .next()
        .and_then(|(heading, _)| heading.strip_prefix("time,"))
        .ok_or_else(|| damaged(1))?;
    let mut table = Table {
        time: Vec::new(),
        step_minutes: 60,
        columns: names.split(',').map(|name| (name.to_owned(), Vec::new())).collect(),
    };
    for (row, line) in rows {
        let mut cells = row.split(',');
        table.time.push(
            cells
                .next()
                .and_then(|cell| NaiveDateTime::parse_from_str(cell, TIME_FORMAT).ok())
                .ok_or_else(|| damaged(line))?,
        );
        for (_, values) in &mut table.columns {
            let value = cells.next().and_then(|cell| {
                if cell.is_empty() {
                    Some(f64::NAN)
                } else {
                    cell.parse().ok().filter(|value: &f64| value.abs() < LARGEST_VALUE)
                }
            });
            values.push(value.ok_or_else(|| damaged(line))?);
        }
    }
    if table.time.is_empty() || table.get("building_kw").and(table.get("grid_kw")).is_none() {
        return Err(damaged(1));
    }
    let distances = table.time.windows(2).map(|pair| (pair[1] - pair[0]).num_minutes());
    table.step_minutes = distances.filter(|&minutes| minutes > 0).min().unwrap_or(60).min(60);
    Ok(table)
}
