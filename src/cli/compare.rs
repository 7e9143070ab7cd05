use clap::Args;

use super::console;
use super::options::{Output, ScenarioArguments};
use crate::error::Result;
use crate::report;

/// Run every strategy that applies, and show each one's gap to the optimum
#[derive(Args)]
pub(super) struct Compare {
    #[command(flatten)]
    scenario: ScenarioArguments,
    #[command(flatten)]
    output: Output,
}

impl Compare {
    pub fn execute(self) -> Result<()> {
        let comparison = super::progress::waiting(|| self.scenario.load()?.compare())?;
        console::warnings(&comparison.warnings);
        self.output.deliver("compare", &comparison, &report::comparison::terminal(&comparison))
    }
}
