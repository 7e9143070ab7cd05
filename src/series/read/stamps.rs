//! Reading the time stamp of each value, from whichever columns hold it.

use chrono::{Datelike, NaiveDate, Timelike};

use super::cell::{self, Date, Stamp};
use super::layout::{Kind, Layout};
use super::zone;
use crate::error::Diagnostic;
use crate::series::align::DEFAULT_YEAR;
use crate::series::clock::{DAY, Minute, minute_of, moment};
use crate::series::keys::{self, DateOrder, SeriesFile};
use crate::text;

const END_WORDS: [&str; 12] = [
    "he",
    "end",
    "ending",
    "ends",
    "to",
    "bis",
    "endtime",
    "enddate",
    "enddatetime",
    "hourending",
    "intervalend",
    "intervalendtime",
];
const START_WORDS: [&str; 8] =
    ["hb", "start", "starting", "begin", "beginning", "from", "von", "starttime"];
const TIME_WORDS: [&str; 8] =
    ["date", "time", "timestamp", "datetime", "stamp", "epoch", "unix", "start"];
/// Days from the spreadsheets' day zero to 1970.
const SERIAL_1970: f64 = 25_569.0;

/// Where a table keeps its stamps.
pub(super) enum Source {
    /// A date, which may hold the time too.
    Dated {
        date: usize,
        time: TimeOfDay,
    },
    Parts {
        year: Option<usize>,
        month: usize,
        day: usize,
        time: TimeOfDay,
    },
    /// A row a day: each value's column and time.
    Wide {
        date: usize,
        columns: Vec<(usize, Stamp)>,
    },
}

#[derive(Clone, Copy)]
pub(super) enum TimeOfDay {
    WithDate,
    Clock(usize),
    Numbers { hour: usize, minute: Option<usize> },
}

/// The stamps of a file's values, in its order.
pub(super) struct Stamps {
    /// As written, in minutes since 1970.
    pub written: Vec<Minute>,
    /// The start of the date that each was written under.
    pub midnights: Vec<Minute>,
    /// Each stamp's offset from UTC; empty if the file gives none.
    pub offsets: Vec<Minute>,
    /// What the file says its stamps mark.
    pub marks: Option<keys::Stamps>,
    pub has_year: bool,
}

/// Whether the table has any time stamps.
pub(super) fn are_in(layout: &Layout) -> bool {
    Source::find(layout).is_some()
}

impl Date {
    fn month_and_day(self, order: DateOrder) -> (u32, u32) {
        let (first, second) = self.parts;
        if self.settled || order == DateOrder::MonthFirst {
            (first, second)
        } else {
            (second, first)
        }
    }

    fn in_year(self, year: i32, order: DateOrder) -> Option<NaiveDate> {
        let (month, day) = self.month_and_day(order);
        cell::checked_date(year, month, day)
    }
}

impl Source {
    pub fn find(layout: &Layout) -> Option<Self> {
        let headed = |words: &[&str]| {
            let exact = |&c: &usize| {
                let heading = layout.headings[c].to_lowercase();
                words.contains(
                    &heading
                        .replace(['_', '-'], " ")
                        .split(['(', '['])
                        .next()
                        .unwrap_or_default()
                        .trim(),
                )
            };
            layout.columns(Kind::Number).find(exact)
        };
        let first = |kind| {
            layout.columns(kind).min_by_key(|&c| {
                (zone::fixed(&layout.headings[c]).is_some(), layout.heading_has(c, &END_WORDS))
            })
        };

        let hour = headed(&[
            "hour",
            "hr",
            "he",
            "hour ending",
            "hour beginning",
            "hourending",
            "stunde",
            "heure",
        ]);
        let hour = hour.filter(|&c| {
            layout.column(c).take(100).all(|cell| whole(cell).is_some_and(|h| h <= 25))
        });
        let numbers =
            hour.map(|hour| TimeOfDay::Numbers { hour, minute: headed(&["minute", "min"]) });
        let time = first(Kind::Time).map(TimeOfDay::Clock).or(numbers);

        let has_times = |&c: &usize| {
            layout
                .column(c)
                .take(100)
                .any(|cell| cell::parse(cell).and_then(|s| s.time).is_some_and(|t| t > 0))
        };
        if let Some(date) = first(Kind::Moment).filter(has_times) {
            return Some(Self::Dated { date, time: TimeOfDay::WithDate });
        }

        let is_coded = |&c: &usize| {
            layout.heading_has(c, &TIME_WORDS)
                && layout.column(c).take(3).all(|cell| coded(cell).is_some())
                && (layout.count_direction(c).is_none() || layout.rows.len() < 400)
        };
        match (
            first(Kind::Date)
                .or(first(Kind::Moment))
                .or(layout.columns(Kind::Number).find(is_coded)),
            time,
        ) {
            (Some(date), Some(time)) => Some(Self::Dated { date, time }),
            (Some(date), None) => Some(match wide_columns(layout, date) {
                Some(columns) => Self::Wide { date, columns },
                None => Self::Dated { date, time: TimeOfDay::WithDate },
            }),
            (None, time) => Some(Self::Parts {
                year: headed(&["year"]),
                month: headed(&["month"])?,
                day: headed(&["day"])?,
                time: time?,
            }),
        }
    }

    /// The columns that the stamps are read from.
    pub fn columns(&self) -> Vec<usize> {
        let (dates, time) = match *self {
            Self::Dated { date, time } => ([Some(date), None, None], time),
            Self::Parts { year, month, day, time } => ([year, Some(month), Some(day)], time),
            Self::Wide { date, .. } => return vec![date],
        };
        let times = match time {
            TimeOfDay::WithDate => [None, None],
            TimeOfDay::Clock(column) => [Some(column), None],
            TimeOfDay::Numbers { hour, minute } => [Some(hour), minute],
        };
        dates.into_iter().chain(times).flatten().collect()
    }

    fn stamp(&self, layout: &Layout, row: usize) -> Option<Stamp> {
        let text = |column: usize| layout.sheet.cell(row, column);
        let dated = |column: usize| {
            if layout.kinds[column] == Kind::Number {
                coded(text(column))
            } else {
                cell::parse(text(column))
            }
        };
        let (stamp, time) = match *self {
            Self::Dated { date, time } => (dated(date)?, time),
            Self::Wide { date, .. } => return dated(date),
            Self::Parts { year, month, day, time } => {
                let year = year.map_or(Some(None), |year| Some(Some(whole(text(year))? as i32)))?;
                (
                    Stamp {
                        date: Some(Date::new(year, whole(text(month))?, whole(text(day))?)),
                        ..Stamp::default()
                    },
                    time,
                )
            }
        };
        match time {
            TimeOfDay::WithDate => Some(stamp),
            TimeOfDay::Clock(column) => {
                Some(Stamp { date: stamp.date, ..cell::parse(text(column))? })
            }
            TimeOfDay::Numbers { hour, minute } => {
                let minutes =
                    whole(text(hour))? * 60 + minute.map_or(Some(0), |c| whole(text(c)))?;
                Some(Stamp {
                    time: Some(Minute::from(minutes)).filter(|&time| time <= DAY + 60),
                    ..stamp
                })
                .filter(|s| s.time.is_some())
            }
        }
    }
}

fn whole(cell: &str) -> Option<u32> {
    cell.strip_suffix(".0").unwrap_or(cell).parse::<u16>().ok().map(u32::from)
}

/// A stamp written as a number: a spreadsheet's serial day, 20180131, 201801311300, or Unix time.
fn coded(cell: &str) -> Option<Stamp> {
    let number: f64 = cell.replace(',', ".").parse().ok()?;
    let at = |minutes: f64, offset| {
        let at = moment(minutes.round() as Minute);
        let date = Date::new(Some(at.year()), at.month(), at.day());
        Stamp {
            date: Some(date),
            time: Some(Minute::from(at.hour() * 60 + at.minute())),
            offset,
            is_interval: false,
        }
    };
    let packed = |date: f64, time: Minute| Stamp {
        date: Some(cell::unpack(date as u32)),
        time: Some(time / 100 * 60 + time % 100),
        ..Stamp::default()
    };
    match number {
        // A spreadsheet's serial day, from 1970 to 2119.
        25_569.0..80_000.0 => Some(at((number - SERIAL_1970) * DAY as f64, None)),
        // YYYYMMDD, and then YYYYMMDDhhmm, from 1900 to 2199.
        19e6..22e6 => Some(packed(number, 0)),
        19e10..22e10 => Some(packed(number / 1e4, (number % 1e4) as Minute)),
        // Unix time in seconds, and then in milliseconds, from 1989 to 2030.
        6e8..19e8 => Some(at(number / 60.0, Some(0))),
        6e11..19e11 => Some(at(number / 60e3, Some(0))),
        _ => None,
    }
}

/// The columns of a row a day: those headed by a time, or else by 1 to 24, 48 or 96,
/// with or without a 25th hour.
fn wide_columns(layout: &Layout, date: usize) -> Option<Vec<(usize, Stamp)>> {
    let after = date + 1..layout.kinds.len();
    let timed = after
        .clone()
        .filter_map(|c| Some((c, cell::parse(&layout.headings[c]).filter(|s| s.date.is_none())?)));
    let mut columns: Vec<(usize, Stamp)> = timed.collect();
    if columns.len() < 24 {
        let headless = layout.headings.iter().all(String::is_empty);
        let numbered = |&c: &usize| {
            if headless {
                layout.kinds[c] == Kind::Number
            } else {
                layout.kinds[c] != Kind::Text
                    && layout.headings[c].contains(|c: char| c.is_ascii_digit())
            }
        };
        let numbered: Vec<usize> = after.filter(numbered).collect();
        let count = [24, 48, 96, 144, 288]
            .into_iter()
            .find(|&count| [count, count / 24 * 25].contains(&numbered.len()))?;
        let stamp = |index: usize| Stamp {
            time: Some(DAY * index as Minute / count as Minute),
            is_interval: true,
            ..Stamp::default()
        };
        return Some(
            numbered
                .into_iter()
                .enumerate()
                .map(|(index, column)| (column, stamp(index)))
                .collect(),
        );
    }
    if let Some((_, last)) = columns.last_mut().filter(|(_, last)| last.time == Some(0)) {
        last.time = Some(DAY);
    }
    Some(columns)
}

/// The stamps, if the table has any. A date without a year goes in the year from `year_start`.
pub(super) fn read(
    layout: &Layout,
    keys: &SeriesFile,
    year_start: Option<Minute>,
) -> Result<Option<Stamps>, Diagnostic> {
    let Some(source) = Source::find(layout) else { return Ok(None) };
    let sheet = layout.sheet;
    let unreadable = |row: usize| {
        let cells: Vec<&str> = source.columns().into_iter().map(|c| sheet.cell(row, c)).collect();
        Diagnostic::new(format!(
            "`{}` is not a date and time like the others",
            text::excerpt(&cells.join(" "), 60)
        ))
        .at(sheet.place(row))
        .help("mend the row or remove it")
    };

    let stamp = |&row: &usize| {
        source.stamp(layout, row).filter(|s| s.date.is_some()).ok_or_else(|| unreadable(row))
    };
    let rows: Vec<Stamp> = layout.rows.iter().map(stamp).collect::<Result<_, _>>()?;
    let dates: Vec<Date> = rows.iter().filter_map(|stamp| stamp.date).collect();

    let year = year_start.map_or(DEFAULT_YEAR, |start| moment(start).year());
    let days = match (
        keys.date_order,
        [DateOrder::MonthFirst, DateOrder::DayFirst].map(|order| days(&dates, order, year)),
    ) {
        (Some(DateOrder::MonthFirst), [days, _]) | (Some(DateOrder::DayFirst), [_, days]) => days,
        (None, [Ok(a), Ok(b)]) if a != b && span(&a).max(span(&b)) < 4 * span(&a).min(span(&b)) => {
            return Err(Diagnostic::new(format!(
                "the dates in `{}` could have the day or the month first",
                sheet.name
            ))
            .help("set `date_order` to \"day-first\" or \"month-first\""));
        }
        (None, [Ok(a), Ok(b)]) => Ok(if span(&a) <= span(&b) { a } else { b }),
        (None, [Err(a), Err(b)]) => Err(a.max(b)),
        (None, [a, b]) => a.or(b),
    };
    let days = days.map_err(|index| unreadable(layout.rows[index]))?;

    let stamps: Vec<(Minute, Stamp)> = match &source {
        Source::Wide { columns, .. } => days
            .iter()
            .flat_map(|&day| columns.iter().map(move |&(_, stamp)| (day, stamp)))
            .collect(),
        _ => days.into_iter().zip(rows).collect(),
    };

    let mut offsets: Vec<Minute> = stamps.iter().filter_map(|(_, stamp)| stamp.offset).collect();
    let says = |words: &[&str]| {
        source.columns().into_iter().any(|column| layout.heading_has(column, words))
    };
    if offsets.is_empty() {
        let each_row = stamps.len() / layout.rows.len();
        let stated = zone::offsets(layout, &source.columns()).unwrap_or_default();
        offsets =
            stated.into_iter().flat_map(|offset| std::iter::repeat_n(offset, each_row)).collect();
    } else if offsets.len() < stamps.len() {
        let index = stamps.iter().position(|(_, stamp)| stamp.offset.is_none()).unwrap_or(0);
        return Err(unreadable(layout.rows[index * layout.rows.len() / stamps.len()]));
    }

    let (_, first) = stamps[0];
    let marks = if first.is_interval || says(&START_WORDS) {
        Some(keys::Stamps::Start)
    } else {
        (says(&END_WORDS) || stamps.iter().any(|(_, stamp)| stamp.time == Some(DAY)))
            .then_some(keys::Stamps::End)
    };
    let written = stamps.iter().map(|(day, stamp)| day + stamp.time.unwrap_or(0)).collect();
    let midnights = stamps.iter().map(|&(midnight, _)| midnight).collect();
    Ok(Some(Stamps { written, midnights, offsets, marks, has_year: dates[0].year.is_some() }))
}

fn span(days: &[Minute]) -> Minute {
    days.iter().max().zip(days.iter().min()).map_or(0, |(last, first)| last - first) + DAY
}

/// The midnight of each date under that order, or the index of one that cannot be so read.
fn days(dates: &[Date], order: DateOrder, year: i32) -> Result<Vec<Minute>, usize> {
    let years = if dates[0].year.is_some() { Vec::new() } else { supply_years(dates, order, year) };
    let day = |(index, date): (usize, &Date)| {
        let year = years.get(index).copied().or(date.year);
        year.and_then(|year| date.in_year(year, order)).map(minute_of).ok_or(index)
    };
    dates.iter().enumerate().map(day).collect()
}

/// Years for dates that have none: `wanted`, or the nearest before it whose February fits.
fn supply_years(dates: &[Date], order: DateOrder, wanted: i32) -> Vec<i32> {
    let days: Vec<(u32, u32)> = dates.iter().map(|date| date.month_and_day(order)).collect();
    let mut turns = vec![0];
    for pair in days.windows(2) {
        let ((month, _), (next_month, _)) = (pair[0], pair[1]);
        let turn =
            i32::from((month, next_month) == (12, 1)) - i32::from((month, next_month) == (1, 12));
        turns.push(turns[turns.len() - 1] + turn);
    }
    let first = turns.iter().copied().min().unwrap_or(0);
    let turn_of =
        |day| days.iter().position(|&other| other == day).map(|index| turns[index] - first);
    let is_leap = |year| NaiveDate::from_ymd_opt(year, 2, 29).is_some();
    let fits = |year: &i32| match (
        turn_of((2, 29)),
        turn_of((2, 28)).filter(|_| days.contains(&(3, 1))),
    ) {
        (Some(turn), _) => is_leap(year + turn),
        (None, Some(turn)) => !is_leap(year + turn),
        (None, None) => true,
    };
    let year = (wanted - 8..=wanted).rev().find(fits).unwrap_or(wanted);
    turns.iter().map(|turn| year + turn - first).collect()
}
