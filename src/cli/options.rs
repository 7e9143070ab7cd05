//! Arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use serde_json::Value;

use super::console;
use crate::document;
use crate::error::{Diagnostic, Result};
use crate::report::{self, Folder};
use crate::run::Subject;
use crate::scenario::Scenario;
use crate::source::Override;

#[derive(Args)]
pub(super) struct ScenarioArguments {
    /// A scenario file, or the name of an example
    #[arg(default_value = "ellis")]
    scenario: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
}

#[derive(Args)]
pub(super) struct Overrides {
    /// Override a key, such as fuel_cell.capacity_kw=150; an empty value removes it
    #[arg(long = "set", value_name = "KEY=VALUE")]
    sets: Vec<String>,
}

#[derive(Args)]
pub(super) struct StrategyFlag {
    /// Short for --set dispatch.strategy=S: optimal, forecast, demand-limit, ellis, off-peak, base-load or schedule
    #[arg(long, value_name = "S")]
    strategy: Option<String>,
}

#[derive(Args)]
pub(super) struct Output {
    /// The folder for files
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print the result as JSON, and write files only with --out
    #[arg(long)]
    pub json: bool,
}

/// The keys of a series, as flags.
#[derive(Args)]
#[command(next_help_heading = "How to read the series")]
pub(super) struct SeriesFlags {
    /// The column's heading, or its number from 1; give it again to sum several
    #[arg(long)]
    column: Vec<String>,
    /// Pick the rows with this value in this column; give it again to narrow them, or to sum values
    #[arg(long = "where", value_name = "NAME=VALUE", value_parser = parse_condition)]
    conditions: Vec<(String, String)>,
    /// The column of time stamps; give it again for a date and a time
    #[arg(long, value_name = "COLUMN")]
    time_column: Vec<String>,
    /// The clock that the file's stamps are on, such as UTC, UTC-5 or Europe/Berlin
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    file_timezone: Option<String>,
    /// The unit of the values, such as kW, or kWh for energy per interval
    #[arg(long)]
    unit: Option<String>,
    /// Multiply every value
    #[arg(long, allow_negative_numbers = true)]
    scale: Option<String>,
    /// Scale to this total for the year
    #[arg(long)]
    annual_total: Option<String>,
    /// The sheet of a workbook
    #[arg(long)]
    sheet: Option<String>,
    /// The file to read from a zip archive
    #[arg(long, value_name = "NAME")]
    member: Option<String>,
    /// The year to take from the file, or of a file without dates
    #[arg(long)]
    year: Option<String>,
    /// Like --year, from any day: 2023-07-01
    #[arg(long, value_name = "DATE")]
    start: Option<String>,
    /// The site's time zone, such as America/New_York
    #[arg(long)]
    timezone: Option<String>,
    /// The step of a file without dates, or the step to resample uneven stamps to
    #[arg(long)]
    step_minutes: Option<String>,
    /// The decimal mark: point or comma
    #[arg(long)]
    decimal: Option<String>,
    /// The order in dates: day-first or month-first
    #[arg(long)]
    date_order: Option<String>,
    /// Which end of its interval a stamp marks: start or end
    #[arg(long)]
    stamps: Option<String>,
    /// Whether the values are a meter's running total
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    cumulative: Option<String>,
    /// The longest gap to fill
    #[arg(long)]
    fill_gaps_hours: Option<String>,
}

impl ScenarioArguments {
    /// For a command that takes a cost study too.
    pub fn subject(&self, strategy: &StrategyFlag) -> Result<Subject> {
        let mut subject = Subject::load(&self.scenario)?;
        self.overrides
            .parsed()?
            .iter()
            .chain(&strategy.change())
            .try_for_each(|change| subject.apply(change))?;
        Ok(subject)
    }

    pub fn load(&self) -> Result<Scenario> {
        let mut scenario = Scenario::load(&self.scenario)?;
        self.overrides.apply(&mut scenario)?;
        Ok(scenario)
    }
}

pub(super) fn parse_override(flag: &str, text: &str) -> Result<Override> {
    let (key, value) = text.split_once('=').ok_or_else(|| {
        Diagnostic::new(format!("`{flag} {text}` has no value"))
            .help(format!("write {flag} table.key=value, with no spaces"))
    })?;
    let change = Override::typed(key.trim(), value);
    Ok(Override { origin: change.origin.replacen("--set", flag, 1), ..change })
}

impl Overrides {
    pub fn parsed(&self) -> Result<Vec<Override>> {
        self.sets.iter().map(|text| parse_override("--set", text)).collect()
    }

    pub fn apply(&self, scenario: &mut Scenario) -> Result<()> {
        self.parsed()?.iter().try_for_each(|change| scenario.apply(change))
    }
}

impl StrategyFlag {
    pub fn change(&self) -> Option<Override> {
        let name = self.strategy.as_deref()?;
        Some(Override {
            key: "dispatch.strategy".to_owned(),
            value: Some(name.into()),
            origin: format!("--strategy {name}"),
        })
    }

    pub fn apply(&self, mut scenario: Scenario) -> Result<Scenario> {
        self.change().map(|change| scenario.apply(&change)).transpose()?;
        Ok(scenario)
    }
}

impl Output {
    /// Where a job that has a report writes it.
    pub fn folder(&self, name: &str) -> Option<PathBuf> {
        self.out.clone().or_else(|| (!self.json).then(|| Path::new("output").join(name)))
    }

    /// Prints the result of such a job, and says where its report is.
    pub fn conclude(
        &self,
        result: &impl Serialize,
        text: &str,
        folder: Option<PathBuf>,
    ) -> Result<()> {
        if self.json {
            console::print(&report::json(result)?)?
        } else {
            console::print(text)?
        }
        if let Some(folder) = folder {
            console::note(format_args!(
                "Report          {}",
                folder.join(report::REPORT).display()
            ));
        }
        Ok(())
    }

    /// Prints a result, and with `--out` also writes it as `JOB.json`.
    pub fn deliver(&self, job: &str, result: &impl Serialize, text: &str) -> Result<()> {
        let json = report::json(result)?;
        if let Some(out) = &self.out {
            Folder::open(out, job)?.replace(&[(format!("{job}.json"), json.as_bytes().into())])?;
        }
        console::print(if self.json { &json } else { text })
    }
}

impl SeriesFlags {
    /// Each flag that was given: as typed, its key, and its value.
    pub fn given(&self) -> impl Iterator<Item = (String, &'static str, Value)> {
        let texts = [
            ("file_timezone", &self.file_timezone),
            ("member", &self.member),
            ("unit", &self.unit),
            ("sheet", &self.sheet),
            ("start", &self.start),
            ("timezone", &self.timezone),
            ("decimal", &self.decimal),
            ("date_order", &self.date_order),
            ("stamps", &self.stamps),
        ];
        let values = [
            ("scale", &self.scale),
            ("annual_total", &self.annual_total),
            ("year", &self.year),
            ("step_minutes", &self.step_minutes),
            ("cumulative", &self.cumulative),
            ("fill_gaps_hours", &self.fill_gaps_hours),
        ];
        let flags =
            texts.map(|flag| (flag, true)).into_iter().chain(values.map(|flag| (flag, false)));
        let single = flags.filter_map(|((key, text), is_text)| {
            let text = text.as_deref()?;
            Some((
                format!("--{} {text}", key.replace('_', "-")),
                key,
                if is_text { text.into() } else { document::parse_value(text) },
            ))
        });

        let repeated = [("column", &self.column), ("time_column", &self.time_column)];
        let repeated =
            repeated.into_iter().filter(|(_, texts)| !texts.is_empty()).map(|(key, texts)| {
                let typed = texts.iter().map(|text| format!("--{} {text}", key.replace('_', "-")));
                (typed.collect::<Vec<_>>().join(" "), key, one_or_list(texts.iter()))
            });
        single.chain(repeated).chain(self.filter())
    }

    fn filter(&self) -> Option<(String, &'static str, Value)> {
        let mut table = serde_json::Map::new();
        for (name, _) in &self.conditions {
            let of_name = self.conditions.iter().filter(|(other, _)| other == name);
            table.insert(name.clone(), one_or_list(of_name.map(|(_, value)| value)));
        }
        let typed = self.conditions.iter().map(|(name, value)| format!("--where {name}={value}"));
        (!table.is_empty()).then(|| (typed.collect::<Vec<_>>().join(" "), "where", table.into()))
    }
}

fn parse_condition(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, such as zone=WEST")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

/// The texts of a flag that may be given again. Each may also be a list, as a scenario writes it.
fn one_or_list<'a>(texts: impl Iterator<Item = &'a String>) -> Value {
    let items = texts.flat_map(|text| match document::parse_value(text) {
        Value::Array(items) if items.len() > 1 => items,
        _ => vec![text.as_str().into()],
    });
    let mut items: Vec<Value> = items.collect();
    if items.len() == 1 { items.remove(0) } else { items.into() }
}
