//! From dates as written to days: the order of day and month, and the year of dates without one.

use chrono::{Datelike, NaiveDate};

use super::cell::{self, Date, Stamp};
use crate::series::clock::{DAY, Minute, minute_of};
use crate::series::keys::DateOrder;

/// Dates that span this many times longer under one order than the other are not in that order.
const TELLING_SPAN_RATIO: Minute = 4;
/// Any year with a 29 February, on which to compare dates that have none.
pub(super) const LEAP_YEAR: i32 = 2000;

pub(super) enum DateFault {
    /// The date at this place does not exist.
    Impossible(usize),
    /// Both orders make sense. These are the days with the month first.
    EitherOrder(Vec<Minute>),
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

    pub(super) fn in_year(self, year: i32, order: DateOrder) -> Option<NaiveDate> {
        let (month, day) = self.month_and_day(order);
        cell::checked_date(year, month, day)
    }
}

/// The midnight of each date. Those without a year go in `year`, or the nearest that suits them.
pub(super) fn midnights(
    dates: &[Date],
    order: Option<DateOrder>,
    year: i32,
) -> Result<Vec<Minute>, DateFault> {
    let read = |order| days(dates, order, year);
    if order.is_some() || dates.iter().all(|date| date.settled) {
        return read(order.unwrap_or(DateOrder::MonthFirst)).map_err(DateFault::Impossible);
    }
    match (read(DateOrder::MonthFirst), read(DateOrder::DayFirst)) {
        (Ok(a), Ok(b)) => {
            let (shorter, longer) = (span(&a).min(span(&b)), span(&a).max(span(&b)));
            if a != b && longer < TELLING_SPAN_RATIO * shorter {
                return Err(DateFault::EitherOrder(a));
            }
            Ok(if span(&a) == shorter { a } else { b })
        }
        (Err(a), Err(b)) => Err(DateFault::Impossible(a.max(b))),
        (Ok(days), _) | (_, Ok(days)) => Ok(days),
    }
}

/// How many rows of design days come before the run in EnergyPlus's output, which has no year.
///
/// They are single days that do not lead on to the next, or any short spell before a whole year.
pub(super) fn design_rows(stamps: &[Stamp], order: Option<DateOrder>) -> usize {
    let in_order = |order| -> Option<Vec<Minute>> {
        let at = |stamp: &Stamp| {
            let date = stamp.date.filter(|date| date.year.is_none())?.in_year(LEAP_YEAR, order)?;
            Some(Minute::from(date.ordinal0()) * DAY + stamp.time?)
        };
        stamps.iter().map(at).collect()
    };
    let times = in_order(order.unwrap_or(DateOrder::MonthFirst));
    let Some(times) = times.or_else(|| in_order(DateOrder::DayFirst)) else { return 0 };

    // A spell goes on over a missing 29 February, over New Year and over a repeated hour.
    let goes_on = |from: &Minute, to: &Minute| {
        let ahead = (to - from + 60).rem_euclid(366 * DAY) - 60;
        let skips_leap_day = from / DAY <= 59 && to / DAY == 60;
        ahead <= if skips_leap_day { 2 * DAY } else { DAY }
    };
    let spells: Vec<&[Minute]> = times.chunk_by(goes_on).collect();
    let Some((run, before)) = spells.split_last() else { return 0 };
    let length = |spell: &[Minute]| (spell[spell.len() - 1] - spell[0]).rem_euclid(366 * DAY);
    let rows = times.len() - run.len();

    let is_one_day = |spell: &&[Minute]| {
        (DAY - 60..DAY).contains(&length(spell)) && spell[spell.len() - 1] % DAY == 0
    };
    let is_whole_year = run[0] < DAY && length(run) > 364 * DAY && rows * 10 < run.len();
    if is_whole_year || (before.iter().all(is_one_day) && length(run) > DAY) { rows } else { 0 }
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
