//! The keys that describe a calendar and a series.

use chrono_tz::Tz;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::clock::{Clock, Minute, minute_of, new_year};
use super::read::cell::parse_moment;
use crate::error::Diagnostic;
use crate::text;

/// The year to run. Without it, the dates are those of the building's electricity file.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Calendar {
    /// A calendar year, with its true weekdays and leap day.
    #[schemars(range(min = 1900, max = 2200))]
    pub year: Option<i32>,
    /// The first day of any twelve months, such as 2023-07-01; in place of `year`.
    pub start: Option<String>,
    /// An IANA name such as "America/New_York". Tariff periods then follow daylight saving.
    pub timezone: Option<String>,
    /// The length of a step. By default, that of the building's electricity file.
    #[schemars(range(min = 5, max = 60))]
    pub step_minutes: Option<u32>,
}

impl Calendar {
    /// The start on the wall clock, if one was given.
    pub fn first_minute(&self) -> Result<Option<Minute>, Diagnostic> {
        first_minute(self.year, self.start.as_deref())
    }

    pub fn zone(&self) -> Result<Option<Tz>, Diagnostic> {
        let Some(name) = &self.timezone else { return Ok(None) };
        let known = chrono_tz::TZ_VARIANTS.iter();
        let zone = known.clone().find(|zone| zone.name().eq_ignore_ascii_case(name));
        zone.copied().map(Some).ok_or_else(|| {
            let help = text::suggest(name, &known.map(|zone| zone.name()).collect::<Vec<_>>());
            let example = "give an IANA name, such as \"America/New_York\"";
            Diagnostic::new(format!("unknown time zone `{name}`"))
                .help(if help.starts_with("did") { &help } else { example })
        })
    }

    /// The zone's clock over a span, if a zone was given.
    pub(super) fn clock(&self, from: Minute, to: Minute) -> Result<Option<Clock>, Diagnostic> {
        Ok(self.zone()?.map(|zone| Clock::of_zone(zone, from, to)))
    }
}

pub(super) fn first_minute(
    year: Option<i32>,
    start: Option<&str>,
) -> Result<Option<Minute>, Diagnostic> {
    match (year, start) {
        (Some(_), Some(_)) => {
            Err(Diagnostic::new("`year` and `start` are both given").help("keep one of the two"))
        }
        (_, Some(start)) => Ok(Some(minute_of(parse_moment(start)?))),
        (year, None) => Ok(year.map(new_year)),
    }
}

/// A value for each step: a number, the name of a file, or a table that says how to read one.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Series {
    Constant(f64),
    Path(String),
    File(Box<SeriesFile>),
}

impl Series {
    pub fn file(&self) -> Option<SeriesFile> {
        match self {
            Self::Constant(_) => None,
            Self::Path(file) => Some(SeriesFile { file: file.clone(), ..SeriesFile::default() }),
            Self::File(keys) => Some((**keys).clone()),
        }
    }
}

/// How to read a series. Only `file` is always needed; an error names any other key that is.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SeriesFile {
    /// The file, relative to the scenario.
    pub file: String,
    /// The column's heading, or its number from 1.
    pub column: Option<Column>,
    /// The unit of the values, where the heading does not give it.
    pub unit: Option<String>,
    /// Multiplies every value.
    pub scale: Option<f64>,
    /// Scales the series to this total for the year, in kWh or kg; in place of `scale`.
    #[schemars(range(min = 0))]
    pub annual_total: Option<f64>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The year to take from a file of several, or the year of a file without dates.
    #[schemars(range(min = 1900, max = 2200))]
    pub year: Option<i32>,
    /// Like `year`, from any day: 2023-07-01.
    pub start: Option<String>,
    /// The step of a file without dates. By default its values make one year.
    #[schemars(range(min = 1, max = 1440))]
    pub step_minutes: Option<u32>,
    /// The decimal mark, where 1,234 could be read either way.
    pub decimal: Option<Decimal>,
    /// The order of a date such as 03/04/2018.
    pub date_order: Option<DateOrder>,
    /// Which end of its interval a time stamp marks.
    pub stamps: Option<Stamps>,
    /// Whether the values are a meter's running total.
    pub cumulative: Option<bool>,
    /// The longest gap to fill with a straight line. The default is 6.
    #[schemars(range(min = 0, max = 8784))]
    pub fill_gaps_hours: Option<f64>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Column {
    Heading(String),
    Number(#[schemars(range(min = 1, max = 100_000))] usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Decimal {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stamps {
    Start,
    End,
}
