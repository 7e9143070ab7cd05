use std::path::Path;

use clap::Args;

use super::console;
use super::options::{Output, ScenarioArguments, StrategyFlag};
use crate::error::Result;
use crate::{report, study};

/// Dispatch a year, bill it and value it; write the results to output/NAME
#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    scenario: ScenarioArguments,
    #[command(flatten)]
    strategy: StrategyFlag,
    #[command(flatten)]
    output: Output,
}

impl Run {
    pub fn execute(self) -> Result<()> {
        let scenario = self.strategy.apply(self.scenario.load()?)?;
        let case = scenario.runnable()?;
        let path = self
            .output
            .out
            .or_else(|| (!self.output.json).then(|| Path::new("output").join(scenario.stem())));
        let folder = path.as_deref().map(report::results_folder).transpose()?;
        let run = study::Run::of(&case, case.strategy)?;
        console::warnings(run.warnings());
        folder.map(|folder| run.write_to(folder)).transpose()?;
        console::print(&if self.output.json {
            report::json(run.summary())?
        } else {
            report::terminal::summary(run.summary())
        })?;
        if let Some(path) = path {
            console::note(format_args!("Report          {}", path.join(report::REPORT).display()));
        }
        Ok(())
    }
}
