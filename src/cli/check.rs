use clap::Args;
use serde_json::json;

use super::console;
use super::options::{ScenarioArguments, StrategyFlag};
use crate::error::{Diagnostic, Result};
use crate::{report, text};

/// Report every fault in a scenario, without solving it, or in a cost study
#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    scenario: ScenarioArguments,
    #[command(flatten)]
    strategy: StrategyFlag,
    /// Print the errors and warnings as JSON
    #[arg(long)]
    json: bool,
}

impl Check {
    pub fn execute(self) -> Result<()> {
        let outcome = self.scenario.subject(&self.strategy).and_then(|subject| subject.check());
        let warnings = outcome.as_deref().unwrap_or_default();
        console::warnings(warnings);
        if self.json {
            let lines = |diagnostics: &[Diagnostic]| {
                diagnostics.iter().map(Diagnostic::one_line).collect::<Vec<_>>()
            };
            let errors =
                outcome.as_ref().err().map(|error| lines(error.diagnostics())).unwrap_or_default();
            console::print(&report::json(
                &json!({ "errors": errors, "warnings": lines(warnings) }),
            )?)?;
        } else if outcome.is_ok() {
            console::print(&format!("No faults; {}.\n", text::count(warnings.len(), "warning")))?;
        }
        outcome.map(drop)
    }
}
