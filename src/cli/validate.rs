use clap::Args;

use super::options::{Output, Overrides};
use crate::error::{Error, Result};
use crate::{report, text, validation};

/// Recompute the published studies from their inputs, and show published beside computed
#[derive(Args)]
pub(super) struct Validate {
    /// Only this one, in full: chao, weinert, genovese, gummer-head or ellis
    study: Option<String>,
    /// List every figure, with what it rests on
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: Output,
}

impl Validate {
    pub fn execute(self) -> Result<()> {
        let validation = validation::validate(self.study.as_deref(), &self.overrides.parsed()?)?;
        let text = report::validation::terminal(&validation, self.all || self.study.is_some());
        self.output.deliver("validate", &validation, &text)?;
        match validation.failed {
            0 => Ok(()),
            failed => {
                Err(Error::failure(format!("{} out of tolerance", text::count(failed, "figure"))))
            }
        }
    }
}
