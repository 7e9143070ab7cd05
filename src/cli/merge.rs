use std::path::PathBuf;

use clap::Args;

use super::console;
use super::options::Output;
use crate::error::Result;
use crate::study;

/// Join the shards of a sweep or of Monte Carlo into its table, charts and report
#[derive(Args)]
pub(super) struct Merge {
    /// The shards' files, or folders that hold them; one folder also gets the results
    #[arg(required = true, value_name = "PATH")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl Merge {
    pub fn execute(self) -> Result<()> {
        let findings = study::merge(&self.shards)?;
        let usual = self.output.folder(&findings.definition.folder_name());
        let path = match &self.shards[..] {
            [only] if only.is_dir() && self.output.out.is_none() => usual.and(Some(only.clone())),
            _ => usual,
        };
        console::warnings(findings.warnings());
        path.as_deref().map(|path| findings.write(path)).transpose()?;
        self.output.conclude(&findings, &findings.terminal(), path)
    }
}
