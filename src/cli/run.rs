use clap::Args;

use super::console;
use super::options::{Output, ScenarioArguments, StrategyFlag};
use crate::error::Result;
use crate::{report, run};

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
        let path = self.output.folder(scenario.stem());
        let folder = path.as_deref().map(report::results_folder).transpose()?;
        let run = super::progress::waiting(|| run::Run::of(&case, case.strategy))?;
        console::warnings(run.warnings());
        folder.map(|folder| run.write_to(folder)).transpose()?;
        self.output.conclude(run.summary(), &report::terminal::summary(run.summary()), path)
    }
}
