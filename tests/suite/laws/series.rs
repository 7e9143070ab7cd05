//! Synthetic series, and the kinds of file that hold them.

use chrono::NaiveDateTime;
use polars::prelude::{Column, DataFrame, DataType, ParquetWriter, TimeUnit};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use crate::support::times;

/// The steps of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    /// Three days across the end of a month.
    Days { step_minutes: usize },
    /// The hours of 2018.
    Year,
}

impl Span {
    pub fn step_hours(self) -> f64 {
        match self {
            Self::Days { step_minutes } => step_minutes as f64 / 60.0,
            Self::Year => 1.0,
        }
    }

    pub fn times(self) -> Vec<NaiveDateTime> {
        match self {
            Self::Days { step_minutes } => times("2018-05-30 00:00", step_minutes as i64)
                .take(3 * 1440 / step_minutes)
                .collect(),
            Self::Year => times("2018-01-01 00:00", 60).take(8760).collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileKind {
    Csv,
    /// With semicolons and decimal commas.
    EuropeanCsv,
    Parquet,
    Workbook,
}

/// A daily wave, which is written as a series' table. Values below `floor` are raised to it.
#[derive(Clone, Debug, Serialize)]
pub struct Series {
    pub file: &'static str,
    pub unit: &'static str,
    #[serde(skip)]
    pub wave: Wave,
}

#[derive(Clone, Debug)]
pub struct Wave {
    pub low: f64,
    pub high: f64,
    pub floor: f64,
    pub peak_hour: u32,
    /// With a seed, half of the swing is random.
    pub noise_seed: Option<u64>,
}

impl Series {
    /// The values have four decimals, so that every kind of file holds the same numbers.
    pub fn values(&self, span: Span) -> Vec<f64> {
        let Wave { low, high, floor, peak_hour, noise_seed } = self.wave;
        let mut noise = noise_seed.map(ChaCha8Rng::seed_from_u64);
        let value = |step: usize| {
            let days = (step as f64 * span.step_hours() - f64::from(peak_hour)) / 24.0;
            let daily = 0.5 + 0.5 * (days * std::f64::consts::TAU).cos();
            let share = noise.as_mut().map_or(daily, |noise| (daily + noise.random::<f64>()) / 2.0);
            ((low + (high - low) * share).max(floor) * 1e4).round() / 1e4
        };
        (0..span.times().len()).map(value).collect()
    }

    pub fn bytes(&self, span: Span, kind: FileKind) -> Vec<u8> {
        let (times, values) = (span.times(), self.values(span));
        let rows = || times.iter().map(|time| time.format("%Y-%m-%d %H:%M")).zip(&values);
        let csv = || {
            let lines: String =
                rows().map(|(time, value)| format!("{time},{value:.4}\n")).collect();
            format!("time,value\n{lines}")
        };
        match kind {
            FileKind::Csv => csv().into_bytes(),
            FileKind::EuropeanCsv => csv().replace(',', ";").replace('.', ",").into_bytes(),
            FileKind::Parquet => parquet(&times, &values),
            FileKind::Workbook => {
                let mut workbook = rust_xlsxwriter::Workbook::new();
                let sheet = workbook.add_worksheet();
                sheet.write_row(0, 0, ["time", "value"]).unwrap();
                for (row, (time, value)) in (1..).zip(rows()) {
                    sheet.write_string(row, 0, time.to_string()).unwrap();
                    sheet.write_number(row, 1, *value).unwrap();
                }
                workbook.save_to_buffer().unwrap()
            }
        }
    }
}

fn parquet(times: &[NaiveDateTime], values: &[f64]) -> Vec<u8> {
    let milliseconds: Vec<i64> =
        times.iter().map(|time| time.and_utc().timestamp_millis()).collect();
    let time = Column::new("time".into(), milliseconds)
        .cast(&DataType::Datetime(TimeUnit::Milliseconds, None))
        .unwrap();
    let mut frame =
        DataFrame::new(values.len(), vec![time, Column::new("value".into(), values)]).unwrap();
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes).finish(&mut frame).unwrap();
    bytes
}
