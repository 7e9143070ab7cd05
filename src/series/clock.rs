//! Instants, and the wall clock that tariff periods follow.

use chrono::{DateTime, Datelike, Months, NaiveDate, NaiveDateTime, Offset, TimeZone};
use chrono_tz::Tz;
use serde::Serialize;

/// Minutes since 1970 in the site's standard time, which has no skipped or repeated hour.
pub(crate) type Minute = i64;

pub(crate) const DAY: Minute = 24 * 60;

pub(crate) fn minute_of(moment: impl Into<NaiveDateTime>) -> Minute {
    moment.into().and_utc().timestamp().div_euclid(60)
}

pub(crate) fn moment(minute: Minute) -> NaiveDateTime {
    DateTime::from_timestamp(minute * 60, 0).unwrap_or_default().naive_utc()
}

pub(super) fn new_year(year: i32) -> Minute {
    minute_of(NaiveDate::from_yo_opt(year, 1).unwrap_or_default())
}

/// The same day and time a year on; a year from 29 February ends on 1 March.
pub(super) fn year_after(minute: Minute) -> Minute {
    let start = moment(minute);
    let end = start.checked_add_months(Months::new(12)).unwrap_or(start);
    minute_of(end) + if end.day() == start.day() { 0 } else { DAY }
}

/// `2017-07-14 17:00`.
pub(super) fn show(minute: Minute) -> String {
    moment(minute).format("%Y-%m-%d %H:%M").to_string()
}

/// `UTC`, `UTC-5` or `UTC+5:30`.
pub(super) fn show_offset(offset: Minute) -> String {
    let (sign, size) = (if offset < 0 { '-' } else { '+' }, offset.abs());
    match (size / 60, size % 60) {
        (0, 0) => "UTC".to_owned(),
        (hours, 0) => format!("UTC{sign}{hours}"),
        (hours, minutes) => format!("UTC{sign}{hours}:{minutes:02}"),
    }
}

/// A moment at which a wall clock is put forward or back.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub instant: Minute,
    /// How far the clock is put forward; below zero if it is put back.
    pub minutes: Minute,
    /// The times on the wall that are skipped or repeated run from this one to the next.
    pub wall_from: Minute,
    pub wall_to: Minute,
}

/// How far the wall clock is ahead of standard time, and when.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Clock {
    /// From each instant on, the wall clock is this many minutes ahead. In order.
    shifts: Vec<(Minute, Minute)>,
    /// Standard time less UTC, where that is known.
    pub utc_offset: Option<Minute>,
}

impl Clock {
    pub(super) fn new(shifts: Vec<(Minute, Minute)>, utc_offset: Option<Minute>) -> Self {
        Self { shifts, utc_offset }
    }

    /// The zone's clock around the span. Standard time is its earliest offset in the first year.
    pub fn of_zone(zone: Tz, from: Minute, to: Minute) -> Self {
        let offset = |utc: Minute| {
            Minute::from(zone.offset_from_utc_datetime(&moment(utc)).fix().local_minus_utc() / 60)
        };
        let standard = (0..12).map(|month| offset(from + month * 30 * DAY)).min().unwrap_or(0);
        let (first, last) = (from.div_euclid(DAY) - 3, to.div_euclid(DAY) + 3);
        let mut shifts = vec![(Minute::MIN, offset(first * DAY) - standard)];
        for day in (first..last).map(|day| day * DAY) {
            let before = offset(day);
            if offset(day + DAY) != before {
                let change = (day..=day + DAY).find(|&utc| offset(utc) != before).unwrap_or(day);
                shifts.push((change + standard, offset(change) - standard));
            }
        }
        Self { shifts, utc_offset: Some(standard) }
    }

    /// Whether the clock is UTC only because a file's stamps are, and no zone was given.
    pub(super) fn is_plain_utc(&self) -> bool {
        self.utc_offset == Some(0) && self.shifts.is_empty()
    }

    pub(super) fn ever_shifts(&self) -> bool {
        self.shifts.iter().any(|&(_, ahead)| ahead != 0)
    }

    pub(super) fn changes(&self) -> impl Iterator<Item = Change> {
        let before = [0].into_iter().chain(self.shifts.iter().map(|&(_, ahead)| ahead));
        let changes = self.shifts.iter().zip(before).filter(|&(&(from, _), _)| from > Minute::MIN);
        changes.map(|(&(instant, ahead), before)| Change {
            instant,
            minutes: ahead - before,
            wall_from: instant + ahead.min(before),
            wall_to: instant + ahead.max(before),
        })
    }

    pub fn wall(&self, instant: Minute) -> Minute {
        let passed = self.shifts.partition_point(|&(from, _)| from <= instant);
        instant + self.shifts[..passed].last().map_or(0, |&(_, ahead)| ahead)
    }

    /// The instants at which the wall clock shows this time: none in a skipped hour, and two,
    /// the earlier first, in a repeated one.
    pub(super) fn instants(&self, wall: Minute) -> impl Iterator<Item = Minute> {
        let guess = |near: Minute| wall - (self.wall(near) - near);
        let (before, after) = (guess(wall - DAY), guess(wall + DAY));
        let candidates = [Some(before), (after != before).then_some(after)];
        candidates.into_iter().flatten().filter(move |&instant| self.wall(instant) == wall)
    }

    /// The first instant at which the wall clock shows this time, or has skipped it.
    pub fn instant(&self, wall: Minute) -> Minute {
        self.instants(wall).next().unwrap_or(wall)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &str) -> Minute {
        minute_of(NaiveDateTime::parse_from_str(text, "%Y-%m-%d %H:%M").unwrap())
    }

    #[test]
    fn new_york_skips_an_hour_in_march_and_repeats_one_in_november() {
        let clock = Clock::of_zone(Tz::America__New_York, new_year(2018), new_year(2019));
        assert_eq!(clock.utc_offset, Some(-300));
        assert_eq!(clock.instants(at("2018-03-11 02:30")).count(), 0);
        let repeated: Vec<_> = clock.instants(at("2018-11-04 01:30")).map(show).collect();
        assert_eq!(repeated, ["2018-11-04 00:30", "2018-11-04 01:30"]);
        assert_eq!(show(clock.wall(at("2018-07-01 12:00"))), "2018-07-01 13:00");
    }

    #[test]
    fn sydney_begins_the_year_on_summer_time() {
        let clock = Clock::of_zone(Tz::Australia__Sydney, new_year(2018), new_year(2019));
        assert_eq!(clock.utc_offset, Some(600));
        assert_eq!(show(clock.instant(new_year(2018))), "2017-12-31 23:00");
    }
}
