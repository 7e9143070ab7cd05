//! Billing months.

use std::ops::Range;

use chrono::{Datelike, Days, Months, NaiveDate};

use super::window::When;
use crate::error::Diagnostic;
use crate::series::{Timeline, runs};

/// The days on which a new billing month begins.
#[derive(Clone, Debug)]
pub(crate) enum MeterReads {
    DayOfMonth(u32),
    /// (month, day), the same every year.
    Yearly(Vec<(u32, u32)>),
    Dates(Vec<NaiveDate>),
}

impl Default for MeterReads {
    fn default() -> Self {
        Self::DayOfMonth(1)
    }
}

impl MeterReads {
    fn falls_on(&self, date: NaiveDate) -> bool {
        match self {
            Self::DayOfMonth(day) => date.day() == (*day).min(date.num_days_in_month().into()),
            Self::Yearly(days) => days.contains(&(date.month(), date.day())),
            Self::Dates(dates) => dates.contains(&date),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct BillingMonth {
    /// The first day of the calendar month that it is named after.
    pub month: NaiveDate,
    /// Its steps: one run, or two where a year begins and ends inside it.
    pub runs: Vec<Range<usize>>,
    pub days: f64,
    /// Whether the timeline has all of it.
    pub is_whole: bool,
}

impl BillingMonth {
    pub fn steps(&self) -> impl Iterator<Item = usize> + Clone {
        self.runs.iter().cloned().flatten()
    }

    /// `2017-07`.
    pub fn label(&self) -> String {
        self.month.format("%Y-%m").to_string()
    }
}

/// No billing month is longer; a longer one means that reads are missing.
const LONGEST_DAYS: f64 = 45.0;

pub(super) fn billing_months(
    reads: &MeterReads,
    timeline: &Timeline,
    when: &[When],
) -> Result<Vec<BillingMonth>, Diagnostic> {
    // A month opens with the first step of each day on which the meter is read.
    let opens =
        |step: usize| when[step].date > when[step - 1].date && reads.falls_on(when[step].date);
    let starts: Vec<usize> = std::iter::once(0)
        .chain((1..when.len()).filter(|&step| opens(step)))
        .chain([when.len()])
        .collect();
    let mut months: Vec<Vec<Range<usize>>> =
        starts.windows(2).map(|pair| runs(pair[0]..pair[1], |_| true)).collect();

    let starts_on_a_read =
        reads.falls_on(when[0].date) && i64::from(when[0].minute) < timeline.step_minutes;
    let after = timeline.wall(timeline.steps);
    let ends_on_a_read = reads.falls_on(after.date()) && after.date() > when[when.len() - 1].date;

    // In a whole year that starts between reads, the last days complete the first month.
    let wraps = timeline.is_whole_year() && !starts_on_a_read && months.len() > 12;
    if wraps && let Some(tail) = months.pop() {
        months[0].extend(tail);
    }

    let last = months.len() - 1;
    let month = |(index, runs): (usize, Vec<Range<usize>>)| {
        let longest = runs.iter().max_by_key(|run| run.len()).cloned().unwrap_or_default();
        let days = days_in(&runs, when);
        let first = when[longest.start].date;
        // A billing month is named after the calendar month in which its middle falls.
        let middle = match reads {
            MeterReads::DayOfMonth(1) => first,
            _ if longest.start == 0 && !starts_on_a_read => {
                when[longest.end - 1].date - Days::new(15)
            }
            _ => first + Days::new(14),
        };

        if days > LONGEST_DAYS {
            return Err(Diagnostic::new(format!(
                "the billing month from {first} would last {days} days"
            ))
            .help("give `meter_reads` for the whole of the year that is run"));
        }
        let is_whole = timeline.is_whole_year()
            || ((index > 0 || starts_on_a_read) && (index < last || ends_on_a_read));
        Ok(BillingMonth { month: middle.with_day(1).unwrap_or(middle), runs, days, is_whole })
    };
    let mut months: Vec<BillingMonth> =
        months.into_iter().enumerate().map(month).collect::<Result<_, _>>()?;
    name_in_sequence(&mut months);
    Ok(months)
}

/// The number of dates that a month's steps touch.
fn days_in(runs: &[Range<usize>], when: &[When]) -> f64 {
    let dates = |run: &Range<usize>| (when[run.end - 1].date - when[run.start].date).num_days() + 1;
    // A year that starts during a day ends during the same day, which counts once.
    let shares_a_day = runs.len() > 1 && when[0].day_of_year == when[when.len() - 1].day_of_year;
    (runs.iter().map(dates).sum::<i64>() - i64::from(shares_a_day)) as f64
}

/// Reads near mid-month can put two billing months mostly in one calendar month, and none in the
/// next. So the names run in sequence, from the start that suits the most of them.
fn name_in_sequence(months: &mut [BillingMonth]) {
    let start = |(month, index): (&BillingMonth, u32)| month.month - Months::new(index);
    let mut starts: Vec<NaiveDate> = months.iter().zip(0..).map(start).collect();
    starts.sort_unstable();
    for (month, index) in months.iter_mut().zip(0..) {
        month.month = starts[(starts.len() - 1) / 2] + Months::new(index);
    }
}
