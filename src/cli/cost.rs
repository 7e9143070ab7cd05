use std::path::PathBuf;

use clap::Args;

use super::console;
use super::options::{Output, Overrides};
use crate::cost_model::CostStudy;
use crate::error::Result;

/// Size, price and value a yearly cost study; write the results to output/NAME
#[derive(Args)]
pub(super) struct Cost {
    /// A study's file, or the name of an example; `hph new` lists them
    study: PathBuf,
    /// Short for --set case=NAME: one of the study's [cases]
    #[arg(long, value_name = "NAME")]
    case: Option<String>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    output: Output,
}

impl Cost {
    pub fn execute(self) -> Result<()> {
        let mut study = CostStudy::load(&self.study)?;
        if let Some(case) = &self.case {
            study.set("case", case)?;
        }
        self.overrides.parsed()?.iter().for_each(|change| study.apply(change));
        let run = study.run()?;
        let path = self.output.folder(study.stem());
        console::warnings(run.warnings());
        path.as_deref().map(|path| run.write(path)).transpose()?;
        self.output.conclude(run.summary(), &run.terminal(), path)
    }
}
