//! How a file is read, for the user to check.

use std::path::Path;

use serde::Serialize;

use chrono::Datelike;

use super::clock::moment;
use super::keys::{Calendar, SeriesFile, Stamps};
use super::read::{self, MOST_FILE_MB, Request, Sheet};
use super::reading::Reading;
use super::solar::Solar;
use super::unit::Quantity;
use super::{align, negative_load, timeline_for, unscaled_warning, weekday_warning};
use crate::document;
use crate::error::Diagnostic;

/// Gaps are left unfilled. Totals and extremes go by the names of the series' own quantity.
#[derive(Debug, Serialize)]
pub(crate) struct Inspection {
    pub column: String,
    /// What picked the rows of a long table or a meter's file; empty if all of them are read.
    #[serde(rename = "where")]
    pub rows_picked: Vec<String>,
    /// The unit in the file.
    pub unit: String,
    /// The headings of the stamps; none if the file has no dates.
    pub time_column: Option<String>,
    /// The clock that the stamps were read on, in words.
    pub zone: String,
    /// Which end of its interval a stamp marks.
    pub stamps: Option<Stamps>,
    /// The stamp of the file's first row, and the start of that row's interval on the site's clock.
    pub first_stamp_written: Option<String>,
    pub first_stamp_read: Option<String>,
    /// The intervals that the file lists, with or without a value.
    pub steps: usize,
    pub step_minutes: i64,
    /// The start of the first interval and the end of the last; none if the file has no year.
    pub start: Option<String>,
    pub end: Option<String>,
    pub days: f64,
    pub missing_steps: usize,
    pub gaps: Vec<String>,
    #[serde(flatten)]
    pub figures: serde_json::Map<String, serde_json::Value>,
    pub warnings: Vec<String>,
}

impl Inspection {
    pub fn of(path: &Path, keys: &SeriesFile, calendar: &Calendar) -> Result<Self, Diagnostic> {
        calendar.zone()?;
        let request = Request { keys, quantity: None, calendar };
        let sheet = Sheet::open(&keys.file, &document::read_file(path, MOST_FILE_MB)?, request)?;
        let quantity = read::quantity_of(&sheet, keys);
        let mut reading = read::read(&sheet, keys, quantity, calendar)?;
        if quantity == Quantity::Electricity && reading.solar != Solar::Unnamed {
            reading.quantity = Quantity::Generation;
        }

        let hours = reading.step_minutes as f64 / 60.0;
        let known = reading.values.iter().copied().filter(|value| !value.is_nan());
        let (sum, count) = (known.clone().sum::<f64>(), known.clone().count());
        let scale = keys.annual_total.map_or(Ok(1.0), |total| reading.scale_to(total))?;
        let (highest, lowest) =
            (known.clone().fold(f64::MIN, f64::max), known.fold(f64::MAX, f64::min));
        let (names, first) = match quantity {
            Quantity::Price | Quantity::GasPrice(_) => {
                (["mean_per_kwh", "peak_per_kwh", "min_per_kwh"], sum / count as f64)
            }
            Quantity::HydrogenPrice => {
                (["mean_per_kg", "peak_per_kg", "min_per_kg"], sum / count as f64)
            }
            Quantity::Intensity => {
                (["mean_kg_per_kwh", "peak_kg_per_kwh", "min_kg_per_kwh"], sum / count as f64)
            }
            Quantity::Profile => {
                (["mean_kw_per_kw", "peak_kw_per_kw", "min_kw_per_kw"], sum / count as f64)
            }
            Quantity::Hydrogen => (["total_kg", "peak_kg_per_h", "min_kg_per_h"], sum * hours),
            Quantity::Electricity | Quantity::Generation | Quantity::Heat => {
                (["total_kwh", "peak_kw", "min_kw"], sum * hours)
            }
        };

        Ok(Self {
            steps: reading.rows,
            step_minutes: reading.step_minutes,
            start: reading.has_year().then(|| reading.show(0)),
            end: reading.has_year().then(|| reading.show(reading.values.len())),
            days: reading.values.len() as f64 * hours / 24.0,
            missing_steps: reading.values.len() - count,
            gaps: reading.gaps().iter().map(|gap| reading.show_gap(gap)).collect(),
            figures: names
                .into_iter()
                .zip([first, highest, lowest])
                .map(|(name, value)| (name.to_owned(), (value * scale).into()))
                .collect(),
            warnings: run_warnings(&reading, keys, calendar)
                .iter()
                .map(Diagnostic::one_line)
                .collect(),
            column: reading.column,
            rows_picked: reading.rows_picked,
            unit: reading.unit,
            time_column: reading.time.column,
            zone: reading.time.clock,
            stamps: reading.time.marks,
            first_stamp_written: reading.time.first_written,
            first_stamp_read: reading.time.first_read,
        })
    }
}

/// All that a run over the reading's own dates would warn of, and what would stop it.
fn run_warnings(reading: &Reading, keys: &SeriesFile, calendar: &Calendar) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if let Err(fault) = rehearse(reading, keys, calendar, &mut warnings) {
        warnings.retain(|warning| !reading.warnings.contains(warning));
        warnings.splice(0..0, reading.warnings.iter().cloned());
        warnings
            .push(Diagnostic { message: format!("a run would stop: {}", fault.message), ..fault });
    }
    warnings
}

/// Takes the reading through the steps that a run does.
fn rehearse(
    reading: &Reading,
    keys: &SeriesFile,
    calendar: &Calendar,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    let is_load = reading.quantity == Quantity::Electricity;
    let mut calendar = Calendar { year: keys.year, start: keys.start.clone(), ..calendar.clone() };
    // Any other series takes the run's year and step from the load, and so has no need of its own.
    if !is_load {
        let has_dates = reading.has_year() || calendar.first_minute()?.is_some();
        calendar.year = calendar.year.or((!has_dates).then(|| moment(reading.start).year()));
        calendar.step_minutes = Some(reading.step_minutes.clamp(5, 60) as u32);
    }

    let timeline = timeline_for(&calendar, Some(reading), warnings)?;
    warnings.extend(weekday_warning(reading, &timeline).filter(|_| is_load));
    let values = align(reading, keys, &timeline, warnings)?;
    if is_load {
        warnings.extend(negative_load(&values, &timeline));
        warnings.extend(unscaled_warning(&values, &timeline));
    }
    Ok(())
}
