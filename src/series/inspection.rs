//! How a file is read, for the user to check.

use std::path::Path;

use serde::Serialize;

use super::keys::{Calendar, SeriesFile};
use super::read::{self, MOST_FILE_MB, Sheet};
use super::unit::Quantity;
use crate::document;
use crate::error::Diagnostic;

/// Gaps are left unfilled. Totals and extremes go by the names of the series' own quantity.
#[derive(Debug, Serialize)]
pub(crate) struct Inspection {
    pub column: String,
    /// The unit in the file.
    pub unit: String,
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
        let sheet = Sheet::open(
            &keys.file,
            &document::read_file(path, MOST_FILE_MB)?,
            keys.sheet.as_deref(),
        )?;
        let quantity = read::quantity_of(&sheet, keys);
        let reading = read::read(&sheet, keys, quantity, calendar)?;

        let hours = reading.step_minutes as f64 / 60.0;
        let known = reading.values.iter().copied().filter(|value| !value.is_nan());
        let (sum, count) = (known.clone().sum::<f64>(), known.clone().count());
        let scale = keys.annual_total.map_or(Ok(1.0), |total| reading.scale_to(total))?;
        let (highest, lowest) =
            (known.clone().fold(f64::MIN, f64::max), known.fold(f64::MAX, f64::min));
        let (names, first) = match quantity {
            Quantity::Price => {
                (["mean_per_kwh", "peak_per_kwh", "min_per_kwh"], sum / count as f64)
            }
            Quantity::Intensity => {
                (["mean_kg_per_kwh", "peak_kg_per_kwh", "min_kg_per_kwh"], sum / count as f64)
            }
            Quantity::Profile => {
                (["mean_kw_per_kw", "peak_kw_per_kw", "min_kw_per_kw"], sum / count as f64)
            }
            Quantity::Hydrogen => (["total_kg", "peak_kg_per_h", "min_kg_per_h"], sum * hours),
            Quantity::Electricity | Quantity::Heat => {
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
            warnings: reading.warnings.iter().map(Diagnostic::one_line).collect(),
            column: reading.column,
            unit: reading.unit,
        })
    }
}
