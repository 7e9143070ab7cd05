use std::path::PathBuf;

use clap::Args;

use super::console;
use super::options::{Output, Overrides, SeriesFlags};
use crate::error::Result;
use crate::report;
use crate::run::Billed;
use crate::scenario::Scenario;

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

impl Bill {
    pub fn execute(self) -> Result<()> {
        let blank = Scenario::blank("the command line", Default::default());
        let mut scenario = self.scenario.as_ref().map_or(Ok(blank), Scenario::load)?;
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
            scenario.set_from(&flag, &Billed::key_of(key), Some(value))?;
        }
        self.overrides.apply(&mut scenario)?;
        let billed = Billed::of(&scenario)?;
        console::warnings(&billed.diagnostics);
        self.output.deliver("bill", &billed, &report::bill::terminal(&billed))
    }
}
