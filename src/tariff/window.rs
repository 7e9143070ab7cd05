//! The hours in which a charge applies.

use chrono::{Datelike, Days, NaiveDate, Weekday};

/// A step's place in the week and the year, on the wall clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct When {
    pub date: NaiveDate,
    /// Month, then day.
    pub day_of_year: (u32, u32),
    /// One bit of [`Hours::days`].
    pub day: u8,
    /// Since midnight.
    pub minute: u32,
}

pub(super) const MINUTES_PER_DAY: u32 = 1440;

pub(super) const LEAP_YEAR: i32 = 2000;

/// Every day that a year can have.
pub(super) fn leap_year() -> impl Iterator<Item = NaiveDate> {
    (1..=366).filter_map(|day| NaiveDate::from_yo_opt(LEAP_YEAR, day))
}

pub(super) fn month_and_day(date: NaiveDate) -> (u32, u32) {
    (date.month(), date.day())
}

// Sets of days, as the bits of `Hours::days`.
pub(super) const EVERY_DAY: u8 = u8::MAX;
pub(crate) const WEEKDAYS: u8 = 0b0001_1111;
pub(crate) const WEEKENDS: u8 = 0b0110_0000;
pub(crate) const HOLIDAYS: u8 = 0b1000_0000;

/// Some hours of some days in a season.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Hours {
    /// First and last (month, day). It may wrap round the new year.
    pub season: [(u32, u32); 2],
    /// Bits from Monday to Sunday, then holidays. A holiday is no day of the week.
    pub days: u8,
    /// The minute of the day at which it starts, and that at which it ends. It may wrap round midnight.
    pub minutes: [u32; 2],
}

impl Hours {
    pub const ALL: Self =
        Self { season: [(1, 1), (12, 31)], days: EVERY_DAY, minutes: [0, MINUTES_PER_DAY] };

    pub fn in_season(&self, day: (u32, u32)) -> bool {
        let [first, last] = self.season;
        if first <= last { (first..=last).contains(&day) } else { day >= first || day <= last }
    }

    fn holds(&self, when: When) -> bool {
        let [from, to] = self.minutes;
        let in_hours = if from < to {
            (from..to).contains(&when.minute)
        } else {
            when.minute >= from || when.minute < to
        };
        in_hours && self.days & when.day != 0 && self.in_season(when.day_of_year)
    }
}

/// The hours in any of `any` and in none of `except`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Window {
    pub any: Vec<Hours>,
    pub except: Vec<Hours>,
}

impl Default for Window {
    fn default() -> Self {
        Self::of(vec![Hours::ALL])
    }
}

impl Window {
    pub fn of(any: Vec<Hours>) -> Self {
        Self { any, except: Vec::new() }
    }

    #[inline]
    pub fn holds(&self, when: When) -> bool {
        self.any.iter().any(|hours| hours.holds(when))
            && !self.except.iter().any(|hours| hours.holds(when))
    }

    pub fn in_season(&self, day: (u32, u32)) -> bool {
        self.any.iter().any(|hours| hours.in_season(day))
    }

    /// The minutes of the day at which the window may open or close.
    pub fn edges(&self) -> impl Iterator<Item = u32> {
        self.all_hours().flat_map(|hours| hours.minutes)
    }

    /// Those that it is made of, and those that it leaves out.
    pub fn all_hours(&self) -> impl Iterator<Item = &Hours> {
        self.any.iter().chain(&self.except)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Holiday {
    Once(NaiveDate),
    /// Every year. If `observed`, one on a Saturday is also kept on Friday, and on a Sunday, Monday.
    Yearly {
        month: u32,
        day: u32,
        observed: bool,
    },
    /// The nth such weekday of a month, counted from 1. With no `nth`, it is the last.
    Nth {
        month: u32,
        weekday: Weekday,
        nth: Option<u32>,
    },
}

impl Holiday {
    pub fn falls_on(self, date: NaiveDate) -> bool {
        match self {
            Self::Once(only) => date == only,
            Self::Yearly { month, day, observed } => {
                let stands_for = match date.weekday() {
                    Weekday::Fri if observed => date.succ_opt(),
                    Weekday::Mon if observed => date.pred_opt(),
                    _ => None,
                };
                [Some(date), stands_for]
                    .iter()
                    .flatten()
                    .any(|date| (date.month(), date.day()) == (month, day))
            }
            Self::Nth { month, weekday, nth } => {
                let is_last = (date + Days::new(7)).month() != month;
                (date.month(), date.weekday()) == (month, weekday)
                    && nth.map_or(is_last, |nth| date.day().div_ceil(7) == nth)
            }
        }
    }
}
