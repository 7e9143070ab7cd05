//! Reading a scenario's series onto its timeline.

use std::sync::Arc;

use serde::Serialize;

use super::build::Builder;
use super::files::{self, Input};
use crate::document::{self, Key};
use crate::series::{
    self, Calendar, MOST_FILE_MB, Quantity, Reading, Request, Series, SeriesFile, Sheet, Timeline,
};

const LOAD_KEY: [&str; 2] = ["building", "electricity"];

/// What a series is to the building's load, which decides where it begins if it has no dates.
#[derive(Clone, Copy, Serialize)]
enum Role {
    Load,
    BesideLoad { load_is_undated_year: bool },
}

/// A series' file, with the scale still to apply and what tells it from any other.
pub(super) struct Read {
    pub reading: Arc<Reading>,
    scale: f64,
    key: ReadingKey,
}

/// All that a [`Reading`] depends on. Within one job, a file's name stands for its contents.
#[derive(Serialize)]
struct ReadingKey {
    file_name: String,
    keys: SeriesFile,
    quantity: Quantity,
    calendar: Calendar,
}

impl Builder<'_> {
    pub fn open(&mut self, key: Key, path: &str, most_mb: u64) -> Option<Input> {
        let input = self.keep(&key.join("."), files::read(self.scenario, key, path, most_mb))?;
        self.inputs.push(input.clone());
        Some(input)
    }

    /// What a series' file holds; none if it is typed as numbers.
    pub fn reading(&mut self, key: &[String], series: &Series, quantity: Quantity) -> Option<Read> {
        let mut keys = series.file()?;
        let path_key = key
            .iter()
            .cloned()
            .chain(matches!(series, Series::File(_)).then(|| "file".to_owned()))
            .collect();
        let input = self.open(path_key, &keys.file, MOST_FILE_MB)?;
        // The scale is applied apart, so that a study of it parses the file once.
        let scale = keys.scale.take_if(|_| !quantity.is_ratio() && keys.annual_total.is_none());
        let memo_key = ReadingKey {
            file_name: input.name.clone(),
            keys: keys.clone(),
            quantity,
            calendar: self.calendar.clone(),
        };
        let read = || {
            let request =
                Request { keys: &keys, quantity: Some(quantity), calendar: &self.calendar };
            let sheet = Sheet::open(&input.name, &input.bytes, request)?;
            series::read(&sheet, &keys, quantity, &self.calendar).map(Arc::new)
        };
        let reading = self.scenario.context.memo.get_or_make(&memo_key, read);
        let reading = self.keep(&key.join("."), reading)?;

        self.has_only_plain_series &= reading.is_plain;
        if key == LOAD_KEY {
            self.load_is_undated_year = reading.is_undated_year();
        }
        Some(Read { reading, scale: scale.unwrap_or(1.0), key: memo_key })
    }

    pub fn values(
        &mut self,
        key: &[String],
        series: &Series,
        read: Option<Read>,
        on: Option<&Timeline>,
    ) -> Option<Vec<f64>> {
        let Some(keys) = series.file() else { return series.as_typed(on?) };
        let (read, on) = (read?, on?);
        let role = if key == LOAD_KEY {
            Role::Load
        } else {
            Role::BesideLoad { load_is_undated_year: self.load_is_undated_year }
        };

        let align = || {
            let mut warnings = Vec::new();
            let values = match role {
                Role::Load => {
                    warnings.extend(series::weekday_warning(&read.reading, on));
                    series::align(&read.reading, &keys, on, &mut warnings)
                }
                Role::BesideLoad { load_is_undated_year } => {
                    let reading = read.reading.beside_load(load_is_undated_year, &mut warnings);
                    series::align(&reading, &keys, on, &mut warnings)
                }
            };
            (values, warnings)
        };
        let (values, warnings) =
            self.scenario.context.memo.get_or_make((&read.key, role, on), align);

        self.warnings.extend(warnings);
        let mut values = self.keep(&key.join("."), values)?;
        values.iter_mut().for_each(|value| *value *= read.scale);
        Some(values)
    }

    pub fn series(
        &mut self,
        key: &[String],
        series: &Series,
        quantity: Quantity,
        on: Option<&Timeline>,
    ) -> Option<Vec<f64>> {
        let reading = self.reading(key, series, quantity);
        self.values(key, series, reading, on)
    }

    /// A series that is never negative.
    pub fn amounts(
        &mut self,
        key: &str,
        series: &Series,
        quantity: Quantity,
        on: Option<&Timeline>,
    ) -> Option<Vec<f64>> {
        self.amounts_at(&document::split(key), series, quantity, on)
    }

    /// The same, for a key of which a part is a name that the user chose.
    pub fn amounts_at(
        &mut self,
        key: &[String],
        series: &Series,
        quantity: Quantity,
        on: Option<&Timeline>,
    ) -> Option<Vec<f64>> {
        let values = self.series(key, series, quantity, on)?;
        let key = &key.join(".");
        if let Some(step) = values.iter().position(|&value| value < 0.0) {
            self.fault(
                key,
                format!("`{key}` is negative, first at {}", on?.show(step)),
                "it must be 0 or more in every step",
            );
        }
        Some(values)
    }
}
