use std::path::{Path, PathBuf};

use chrono::{NaiveDateTime, TimeDelta};
use clap::Args;

use super::console;
use crate::error::{Diagnostic, Result};
use crate::report::{self, Folder};
use crate::series::parse_moment;
use crate::study::Summary;
use crate::text;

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
        let from = self
            .from
            .as_deref()
            .map(parse_moment)
            .transpose()
            .map_err(|fault| fault.at("--from"))?;
        let end = |text: &str| {
            parse_moment(text).map(|to| to + TimeDelta::days(i64::from(!text.contains(':'))))
        };
        let to = self.to.as_deref().map(end).transpose().map_err(|fault| fault.at("--to"))?;
        let inside = |time: &NaiveDateTime| {
            from.is_none_or(|from| *time >= from) && to.is_none_or(|to| *time < to)
        };
        let Some((first, last)) =
            table.time.iter().position(inside).zip(table.time.iter().rposition(inside))
        else {
            let (first, last) = (table.time[0].date(), table.time[table.time.len() - 1].date());
            return Err(Diagnostic::new("the run has no steps from `--from` to `--to`")
                .help(format!("give dates in order, between {first} and {last}"))
                .into());
        };
        let summary = std::fs::read(folder.join(report::SUMMARY))
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Summary>(&bytes).ok());
        let caption = summary.map(|summary| {
            text::printable(&format!("{}, {} strategy", summary.name, summary.strategy))
        });
        let chart = report::span_chart(&table, first..last + 1, caption.unwrap_or_default())?;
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
