use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use crate::error::Result;
use crate::report::{self, Folder};
use crate::run::Summary;

/// Chart any span of a finished run
#[derive(Args)]
pub(super) struct Plot {
    /// The run's folder, such as output/ellis
    results: PathBuf,
    /// The first day, as 2017-07-10, or a time, as "2017-07-10 06:00"; by default the run's start
    #[arg(long, value_name = "DATE")]
    from: Option<String>,
    /// The last day, which is included, or the time at which to stop; by default the run's end
    #[arg(long, value_name = "DATE")]
    to: Option<String>,
    /// The folder for the chart; by default the run's
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Plot {
    pub fn execute(self) -> Result<()> {
        let folder = if self.results.is_file() {
            self.results.parent().unwrap_or(Path::new(""))
        } else {
            &self.results
        };
        let table = report::read_dispatch(&folder.join(report::DISPATCH)).map_err(|fault| {
            match fault.location {
                Some(_) => fault,
                None => fault.help("give the folder that `hph run` wrote, such as output/ellis"),
            }
        })?;
        let steps = table.between([("--from", &self.from), ("--to", &self.to)])?;
        let summary = std::fs::read(folder.join(report::SUMMARY))
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Summary>(&bytes).ok());
        let caption = summary.as_ref().map(report::charts::caption);
        let chart = report::span_chart(&table, steps, caption.unwrap_or_default())?;
        let (out, files) = (self.out.as_deref().unwrap_or(folder), chart.files());
        Folder::open(out, &chart.name)?.replace(&files)?;
        console::print(
            &files
                .iter()
                .map(|file| format!("{}\n", out.join(&file.0).display()))
                .collect::<String>(),
        )
    }
}
