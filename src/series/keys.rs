//! The keys that describe a calendar and a series.

use std::collections::BTreeMap;
use std::fmt;

use chrono::Datelike;
use chrono_tz::Tz;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::clock::{Clock, Minute, minute_of, new_year};
use super::read::parse_moment;
use super::timeline::Timeline;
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
        zone_named(name).map(Some).ok_or_else(|| unknown_zone(name))
    }

    /// The zone's clock over a span, if a zone was given.
    pub(super) fn clock(&self, from: Minute, to: Minute) -> Result<Option<Clock>, Diagnostic> {
        Ok(self.zone()?.map(|zone| Clock::of_zone(zone, from, to)))
    }
}

/// The zone with this IANA name, in any case.
pub(super) fn zone_named(name: &str) -> Option<Tz> {
    chrono_tz::TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(name)).copied()
}

pub(super) fn unknown_zone(name: &str) -> Diagnostic {
    let known: Vec<&str> = chrono_tz::TZ_VARIANTS.iter().map(|zone| zone.name()).collect();
    let help = text::suggest(name, &known);
    let example = "give an IANA name, such as \"America/New_York\"";
    Diagnostic::new(format!("unknown time zone `{name}`")).help(if help.starts_with("did") {
        &help
    } else {
        example
    })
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

/// A value for each step: a number, twelve for the months, the name of a file, or a table that says
/// how to read one.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Series {
    Constant(f64),
    Path(String),
    File(Box<SeriesFile>),
    Twelve([f64; 12]),
    Monthly(Monthly),
}

/// A value for each month.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Monthly {
    /// Twelve values, January first, each of which holds in every step of its month.
    pub months: [f64; 12],
}

impl Series {
    /// Its value in each step, unless it is a file.
    pub fn as_typed(&self, timeline: &Timeline) -> Option<Vec<f64>> {
        match self {
            Self::Constant(value) => Some(vec![*value; timeline.steps]),
            Self::Twelve(months) | Self::Monthly(Monthly { months }) => {
                let in_step = |step| months[timeline.wall(step).month0() as usize];
                Some((0..timeline.steps).map(in_step).collect())
            }
            Self::Path(_) | Self::File(_) => None,
        }
    }

    pub fn file(&self) -> Option<SeriesFile> {
        match self {
            Self::Constant(_) | Self::Twelve(_) | Self::Monthly(_) => None,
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
    /// The column's heading, or its number from 1. The columns of a list are summed.
    pub column: Option<OneOrMore<Column>>,
    /// Picks the rows of one meter, node or channel, such as `{ zone = "WEST" }`. The rows of a list
    /// of values are summed, and `*` in a value stands for any text.
    #[serde(default, rename = "where")]
    pub filter: Filter,
    /// The column of time stamps, or a list of the columns that make them.
    pub time_column: Option<OneOrMore<Column>>,
    /// The clock that the stamps are on: an IANA name, "UTC", or a fixed offset such as "UTC-5".
    pub file_timezone: Option<String>,
    /// The unit of the values, where the heading does not give it.
    pub unit: Option<String>,
    /// Multiplies every value.
    pub scale: Option<f64>,
    /// Scales the series to this total for the year, in kWh or kg; in place of `scale`.
    #[schemars(range(min = 0))]
    pub annual_total: Option<f64>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The file to read from a zip archive. `*` stands for any text.
    pub member: Option<String>,
    /// The year to take from a file of several, or the year of a file without dates.
    #[schemars(range(min = 1900, max = 2200))]
    pub year: Option<i32>,
    /// Like `year`, from any day: 2023-07-01.
    pub start: Option<String>,
    /// The step of a file without dates, whose values by default make one year; or the step that a
    /// file with uneven stamps is resampled to.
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
pub(crate) enum OneOrMore<T> {
    One(T),
    More(#[schemars(length(min = 1))] Vec<T>),
}

impl<T> OneOrMore<T> {
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::One(only) => std::slice::from_ref(only),
            Self::More(all) => all,
        }
    }
}

/// For each of some columns, what a row must have in it.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
pub(crate) struct Filter(BTreeMap<String, OneOrMore<Label>>);

impl Filter {
    pub fn of(name: &str, label: &str) -> Self {
        Self([(name.to_owned(), OneOrMore::One(Label::Text(label.to_owned())))].into())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &[Label])> {
        self.0.iter().map(|(name, labels)| (name.as_str(), labels.as_slice()))
    }

    pub fn names(&self, column: &str) -> bool {
        self.0.keys().any(|name| name.eq_ignore_ascii_case(column))
    }
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Label {
    Text(String),
    Number(f64),
    Flag(bool),
}

impl Label {
    /// Exports put a quotation mark before a long number, to keep a spreadsheet from rounding it.
    pub fn matches(&self, cell: &str) -> bool {
        let (label, cell) = (self.to_string(), cell.trim_start_matches('\''));
        text::matches(label.trim_start_matches('\''), cell)
            || matches!(*self, Self::Number(number) if cell.parse() == Ok(number))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(&text::excerpt(text, text::LONGEST_NAME)),
            Self::Number(number) => number.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
        }
    }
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
