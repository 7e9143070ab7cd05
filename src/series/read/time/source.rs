//! Where a table keeps its stamps, and reading a stamp from there.

use chrono::{Datelike, Timelike};

use super::cell::{self, Date, Stamp};
use crate::series::clock::{DAY, Minute, moment};
use crate::series::read::table::{Kind, Layout};

/// Days from the spreadsheets' day zero to 1970, and how many fewer that is from 1904.
const SERIAL_1970: f64 = 25_569.0;
const SERIAL_1904: f64 = 1_462.0;

/// Where a table keeps its stamps.
#[derive(Clone, PartialEq)]
pub(super) struct Source {
    pub date: DateSource,
    pub time: TimeOfDay,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum DateSource {
    /// A date, which may hold the time too.
    Column(usize),
    Parts {
        year: Option<usize>,
        month: usize,
        day: usize,
    },
}

#[derive(Clone, PartialEq)]
pub(super) enum TimeOfDay {
    WithDate,
    Clock(usize),
    /// 1315 for 13:15.
    Packed(usize),
    /// A spreadsheet's fraction of a day.
    Fraction(usize),
    Hour {
        hour: usize,
        minute: Option<usize>,
    },
    HourAndInterval {
        hour: Count,
        interval: Count,
    },
    /// The intervals of each day are numbered.
    Period(Count),
    /// A row a day: each value's column and time.
    Wide(Vec<(usize, Stamp)>),
}

/// A column that numbers intervals.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Count {
    pub column: usize,
    /// The number of the first one, which is 0 or 1.
    pub first: Minute,
    pub minutes: Minute,
}

pub(super) fn date_in(layout: &Layout, column: usize, cell: &str) -> Option<Stamp> {
    if layout.kinds[column] == Kind::Number { coded(layout, cell) } else { cell::parse(cell) }
}

impl DateSource {
    pub fn columns(self) -> Vec<usize> {
        match self {
            Self::Column(column) => vec![column],
            Self::Parts { year, month, day } => year.into_iter().chain([month, day]).collect(),
        }
    }
}

impl TimeOfDay {
    pub fn columns(&self) -> Vec<usize> {
        match *self {
            Self::WithDate | Self::Wide(_) => Vec::new(),
            Self::Clock(column) | Self::Packed(column) | Self::Fraction(column) => vec![column],
            Self::Period(Count { column, .. }) => vec![column],
            Self::Hour { hour, minute } => [hour].into_iter().chain(minute).collect(),
            Self::HourAndInterval { hour, interval } => vec![hour.column, interval.column],
        }
    }

    /// Whether it counts intervals, and so may run on through a change of the clock.
    pub fn is_numbered(&self) -> bool {
        matches!(self, Self::Hour { .. } | Self::HourAndInterval { .. } | Self::Period(_))
    }
}

impl Source {
    /// The columns that the stamps are read from.
    pub fn columns(&self) -> Vec<usize> {
        [self.date.columns(), self.time.columns()].concat()
    }

    /// The stamp in a row of the sheet. It has no date if that cell is blank beside a time.
    pub fn stamp(&self, layout: &Layout, row: usize) -> Option<Stamp> {
        let text = |column: usize| layout.sheet.cell(row, column);
        let number = |column: usize| whole(text(column)).map(Minute::from);
        let dated = match self.date {
            DateSource::Column(column) => match (text(column), &self.time) {
                ("", TimeOfDay::Clock(_)) => Stamp::default(),
                (cell, _) => date_in(layout, column, cell).filter(|stamp| stamp.date.is_some())?,
            },
            DateSource::Parts { year, month, day } => {
                let year = year.map_or(Some(None), |year| Some(Some(number(year)? as i32)))?;
                let date = Date::new(year, whole(text(month))?, whole(text(day))?);
                Stamp { date: Some(date), ..Stamp::default() }
            }
        };

        let elapsed = |count: Count| Some((number(count.column)? - count.first) * count.minutes);
        let start = |time| Stamp { time: Some(time), is_interval: true, ..Stamp::default() };
        let at = |time| Stamp { time: Some(time), ..Stamp::default() };
        let timed = match self.time {
            TimeOfDay::WithDate | TimeOfDay::Wide(_) => return Some(dated),
            TimeOfDay::Clock(column) => cell::parse(text(column))?,
            TimeOfDay::Packed(column) => at(number(column).map(|n| n / 100 * 60 + n % 100)?),
            TimeOfDay::Fraction(column) => {
                at((fraction(text(column))? * DAY as f64).round() as Minute)
            }
            TimeOfDay::Hour { hour, minute } => {
                at(number(hour)? * 60 + minute.map_or(Some(0), number)?)
            }
            TimeOfDay::HourAndInterval { hour, interval } => {
                start(elapsed(hour)? + elapsed(interval)?)
            }
            TimeOfDay::Period(count) => start(elapsed(count)?),
        };
        // A date that has drifted to a moment before midnight stands for the next day.
        let is_next_day = dated.is_rounded_up && dated.time == Some(DAY);
        let date = if is_next_day { dated.date.and_then(next_day) } else { dated.date };
        timed.time.filter(|time| (0..=DAY + 60).contains(time))?;
        Some(Stamp { date, ..timed })
    }
}

fn next_day(date: Date) -> Option<Date> {
    let (month, day) = date.parts;
    let next = cell::checked_date(date.year?, month, day).filter(|_| date.settled)?.succ_opt()?;
    Some(Date::new(Some(next.year()), next.month(), next.day()))
}

/// A whole number. Markets mark the second of a repeated hour with a sign after its number.
pub(super) fn whole(cell: &str) -> Option<u32> {
    let cell = cell.strip_suffix(".0").unwrap_or(cell).trim_end_matches(['X', 'x', '*']);
    cell.parse::<u16>().ok().map(u32::from)
}

pub(super) fn fraction(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok().filter(|share| (0.0..=1.0).contains(share))
}

/// A stamp written as a number: a spreadsheet's serial day, 20180131, 201801311300, or Unix time.
pub(super) fn coded(layout: &Layout, cell: &str) -> Option<Stamp> {
    let number: f64 = cell.replace(',', ".").parse().ok()?;
    let at = |minutes: f64, offset| {
        let at = moment(minutes.round() as Minute);
        let date = Date::new(Some(at.year()), at.month(), at.day());
        let time = Minute::from(at.hour() * 60 + at.minute());
        Stamp { date: Some(date), time: Some(time), offset, ..Stamp::default() }
    };
    let packed = |date: f64, time: Minute| Stamp {
        date: Some(cell::unpack(date as u32)),
        time: Some(time / 100 * 60 + time % 100),
        ..Stamp::default()
    };
    let serial_1970 = SERIAL_1970 - if layout.sheet.counts_from_1904 { SERIAL_1904 } else { 0.0 };
    match number {
        // A spreadsheet's serial day, from 1970 to 2119.
        25_569.0..80_000.0 => Some(at((number - serial_1970) * DAY as f64, None)),
        // YYYYMMDD, and then YYYYMMDDhhmm, from 1900 to 2199.
        19e6..22e6 => Some(packed(number, 0)),
        19e10..22e10 => Some(packed(number / 1e4, (number % 1e4) as Minute)),
        // Unix time in seconds, and then in milliseconds, from 1989 to 2030.
        6e8..19e8 => Some(at(number / 60.0, Some(0))),
        6e11..19e11 => Some(at(number / 60e3, Some(0))),
        _ => None,
    }
}
