use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::console;
use super::options::{Output, Overrides, SeriesFlags};
use crate::error::{Diagnostic, Result};
use crate::report::terminal;
use crate::scenario::Scenario;
use crate::{document, tariff};

/// Itemise the bill of a load alone, or of a scenario's building with its generation
#[derive(Args)]
pub(super) struct Bill {
    /// A scenario file or an example, in place of --load and --tariff
    scenario: Option<PathBuf>,
    /// The load's file
    #[arg(long, value_name = "FILE", required_unless_present = "scenario")]
    load: Option<String>,
    /// A URDB JSON file, a tariff in TOML, or a built-in tariff
    #[arg(long, value_name = "FILE", required_unless_present_any = ["scenario", "sets"])]
    tariff: Option<String>,
    /// Which record of a URDB file of several: its number from 0, or its label or name
    #[arg(long)]
    record: Option<String>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    series: SeriesFlags,
}

#[derive(Serialize)]
struct Billed<'a> {
    format: u32,
    tariff: &'a str,
    #[serde(flatten)]
    bill: &'a tariff::Bill,
    warnings: Vec<String>,
}

impl Bill {
    pub fn execute(self) -> Result<()> {
        let mut scenario = self.scenario.as_ref().map_or(Ok(Scenario::blank()), Scenario::load)?;
        for (flag, key, text) in [
            ("--load", "building.electricity", &self.load),
            ("--tariff", "tariff.file", &self.tariff),
            ("--record", "tariff.record", &self.record),
        ] {
            if let Some(text) = text {
                scenario.set_from(&format!("{flag} {text}"), key, Some(text.as_str().into()))?;
            }
        }
        for (flag, key, value) in self.series.given() {
            if ["year", "start", "timezone"].contains(&key) {
                scenario.set_from(&flag, &format!("calendar.{key}"), Some(value))?;
            } else {
                scenario.set_from(&flag, &format!("building.electricity.{key}"), Some(value))?;
            }
        }
        self.overrides.apply(&mut scenario)?;
        let case = scenario.build()?;
        console::warnings(&case.warnings);
        let (grid_kw, generation_kw) = case.site.without_station();
        let (bill, tariff) = (case.site.rate.bill(&grid_kw, &generation_kw), &case.site.rate.name);
        let billed = Billed {
            format: document::FORMAT,
            tariff,
            bill: &bill,
            warnings: case.warnings.iter().map(Diagnostic::one_line).collect(),
        };
        self.output.deliver("bill", &billed, &terminal::bill(tariff, &bill))
    }
}
