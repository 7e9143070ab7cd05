//! Checking that the weekends of a load without a year fall on the calendar's weekends.
//!
//! If they do not, its working days meet the tariff's weekend rates, and its bill is wrong.

use chrono::{Datelike, NaiveDateTime, Weekday};

use super::align::counterpart;
use super::clock::{DAY, Minute, minute_of, moment, new_year};
use super::reading::Reading;
use super::timeline::Timeline;
use crate::error::Diagnostic;

/// Fewer weeks than this can share their low days by chance.
const FEWEST_WEEKS: usize = 4;

/// The share of weeks that must have the same two lowest days. Holidays and weather upset the rest.
const LEAST_SHARE_OF_WEEKS: f64 = 0.6;

/// How far both low days must lie below every other day, on average, as a share of the mean day.
/// A smaller dip may be a trend through the year, or a building that closes on one day only.
const LEAST_DIP: f64 = 0.03;

/// Weekdays and leap days repeat together within this many years, so a wider search finds no more.
const CALENDAR_CYCLE_YEARS: i32 = 28;

const DAY_NAMES: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// A warning if the load has no year of its own, and has two clearly low days in each seven, and in
/// most of the run those are not Saturday and Sunday.
pub(crate) fn weekday_warning(load: &Reading, timeline: &Timeline) -> Option<Diagnostic> {
    if load.has_year() {
        return None;
    }
    let rhythm = WeeklyRhythm::of(load)?;
    let start = timeline.wall(0);
    let days = (timeline.end() - timeline.start) / DAY;

    let counts = rhythm.weekend_starts(start, days);
    let commonest = (0..7).max_by_key(|&weekday| counts[weekday])?;
    if counts[commonest] == counts[SATURDAY] {
        return None;
    }

    let warning = Diagnostic::new(format!(
        "the two low days in each week of `{}` fall on {} and {} in this calendar",
        load.name,
        DAY_NAMES[commonest],
        DAY_NAMES[(commonest + 1) % 7]
    ));
    let better = rhythm.best_start(start, days)?;
    let setting = if minute_of(better) == new_year(better.year()) {
        format!("`calendar.year` to {}", better.year())
    } else {
        format!("`calendar.start` to {}", better.date())
    };
    Some(warning.help(format!("if they are Saturday and Sunday, set {setting}")))
}

/// Saturday's place in [`DAY_NAMES`].
const SATURDAY: usize = Weekday::Sat as usize;

/// A load in which the same two days running are the lowest of most weeks.
struct WeeklyRhythm<'a> {
    load: &'a Reading,
    /// The first of the two days, counted from 0 at the load's first day.
    first_low_day: Minute,
}

impl<'a> WeeklyRhythm<'a> {
    fn of(load: &'a Reading) -> Option<Self> {
        let daily = daily_means(load);
        let (weeks, _) = daily.as_chunks::<7>();
        let weeks: Vec<&[f64; 7]> =
            weeks.iter().filter(|week| week.iter().all(|day| day.is_finite())).collect();
        if weeks.len() < FEWEST_WEEKS {
            return None;
        }

        let count = weeks.len() as f64;
        let mean_week: [f64; 7] =
            std::array::from_fn(|day| weeks.iter().map(|week| week[day]).sum::<f64>() / count);
        let mean_day = mean_week.iter().map(|day| day.abs()).sum::<f64>() / 7.0;
        let first = (0..7).find(|&first| dip(&mean_week, first) > LEAST_DIP * mean_day)?;

        let agreeing = weeks.iter().filter(|week| dip(week, first) > 0.0).count();
        (agreeing as f64 >= LEAST_SHARE_OF_WEEKS * count)
            .then_some(Self { load, first_low_day: first as Minute })
    }

    /// For each weekday from Monday, in how many weeks of a run the load's weekend begins on it.
    /// A leap day, or the load's wrapping round at its end, moves the weekend in part of the run.
    fn weekend_starts(&self, start: NaiveDateTime, days: Minute) -> [usize; 7] {
        let first_noon = minute_of(start.date()) + DAY / 2;
        let mut counts = [0; 7];
        for noon in (0..days).step_by(7).map(|day| first_noon + day * DAY) {
            let load_day =
                counterpart(self.load, noon).div_euclid(DAY) - self.load.start.div_euclid(DAY);
            let weekend = noon + (self.first_low_day - load_day) * DAY;
            counts[moment(weekend).weekday() as usize] += 1;
        }
        counts
    }

    /// The same day of the nearest year in which most of the load's weekends are true ones.
    fn best_start(&self, start: NaiveDateTime, days: Minute) -> Option<NaiveDateTime> {
        let nearest_first = (1..=CALENDAR_CYCLE_YEARS).flat_map(|years| [-years, years]);
        nearest_first
            .map(|years| start.year() + years)
            .filter(|year| (1900..=2200).contains(year))
            .filter_map(|year| start.with_year(year))
            .min_by_key(|&other| std::cmp::Reverse(self.weekend_starts(other, days)[SATURDAY]))
    }
}

/// The mean of each day from the load's first, which is NaN where the day has a gap.
fn daily_means(load: &Reading) -> Vec<f64> {
    let mut means = Vec::new();
    let mut first_step = 0;
    while first_step < load.values.len() {
        let to_midnight = DAY - load.instant(first_step).rem_euclid(DAY);
        let steps = (to_midnight + load.step_minutes - 1) / load.step_minutes;
        let day = &load.values[first_step..load.values.len().min(first_step + steps as usize)];
        means.push(day.iter().sum::<f64>() / day.len() as f64);
        first_step += day.len();
    }
    means
}

/// How far the higher of two days running lies below the lowest of the week's other five.
fn dip(week: &[f64; 7], first: usize) -> f64 {
    let day = |later: usize| week[(first + later) % 7];
    (2..7).map(day).fold(f64::INFINITY, f64::min) - day(0).max(day(1))
}
