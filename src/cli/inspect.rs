use std::path::PathBuf;

use clap::Args;

use super::console;
use super::options::{Output, SeriesFlags};
use crate::document::Document;
use crate::error::{Error, Result};
use crate::report;
use crate::series::{Calendar, Inspection, SeriesFile};

/// Say how a time series file is read: column, unit, clock, step, span, gaps, total and peak
#[derive(Args)]
pub(super) struct Inspect {
    /// Delimited text, xlsx, Parquet, Green Button XML or NEM12, perhaps in a zip or gzip
    file: PathBuf,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    series: SeriesFlags,
}

impl Inspect {
    pub fn execute(self) -> Result<()> {
        let (mut keys, mut calendar) = (Document::empty("the command line"), Calendar::default());
        keys.set(&["file".to_owned()], Some(self.file.to_string_lossy().into()), "FILE");
        for (flag, key, value) in self.series.given() {
            match key {
                "timezone" => calendar.timezone = value.as_str().map(str::to_owned),
                _ => keys.set(&[key.to_owned()], Some(value), &flag),
            }
        }
        let keys = keys.check::<SeriesFile>();
        Error::unless_empty(keys.faults)?;
        let inspection = Inspection::of(&self.file, &keys.value.unwrap_or_default(), &calendar)?;
        console::warnings(&inspection.warnings);
        self.output.deliver("inspect", &inspection, &report::inspection::terminal(&inspection))
    }
}
