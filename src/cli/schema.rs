use clap::Args;

use super::console;
use crate::error::Result;
use crate::scenario::ScenarioFile;
use crate::{document, report};

/// Print the JSON Schema of a scenario, for an editor's hints and checks
#[derive(Args)]
pub(super) struct Schema;

impl Schema {
    pub fn execute(self) -> Result<()> {
        console::print(&report::json(&document::schema_for_editors::<ScenarioFile>())?)
    }
}
