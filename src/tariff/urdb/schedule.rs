//! The hours of a record's periods, from its schedules of twelve months by 24 hours.

use super::record::Record;
use crate::error::Diagnostic;
use crate::tariff::window::{HOLIDAYS, Hours, WEEKDAYS, WEEKENDS, Window};

/// A field that gives the period of each hour on some days of the week.
pub(super) struct Schedule {
    pub field: &'static str,
    pub days: u8,
}

impl Schedule {
    /// The usual pair of schedules, in which holidays count as weekends.
    pub const fn week(weekdays: &'static str, weekends: &'static str) -> [Self; 2] {
        [
            Self { field: weekdays, days: WEEKDAYS },
            Self { field: weekends, days: WEEKENDS | HOLIDAYS },
        ]
    }
}

/// A period that is in use, by its number in the record's structure.
pub(super) struct Period {
    pub index: usize,
    pub window: Window,
}

pub(super) fn whole_month(month: u32) -> Hours {
    Hours { season: [(month, 1), (month, 31)], ..Hours::ALL }
}

/// Of the hours of every period, the periods that have any.
pub(super) fn used_periods(hours: Vec<Vec<Hours>>) -> Vec<Period> {
    let periods = hours.into_iter().enumerate().filter(|(_, hours)| !hours.is_empty());
    periods.map(|(index, hours)| Period { index, window: Window::of(hours) }).collect()
}

/// The periods of a structure that its schedules use.
pub(super) fn scheduled_periods(
    record: &Record,
    structure: &str,
    schedules: &[Schedule],
) -> Result<Vec<Period>, Diagnostic> {
    let periods = record.periods(structure)?;
    let mut hours = vec![Vec::new(); periods.len()];
    for &Schedule { field, days } in schedules {
        for (row, month) in record.schedule(field, structure, &periods)?.iter().zip(1..) {
            let mut from = 0;
            for run in row.chunk_by(|a, b| a == b) {
                let to = from + 60 * run.len() as u32;
                hours[run[0]].push(Hours { days, minutes: [from, to], ..whole_month(month) });
                from = to;
            }
        }
    }
    Ok(used_periods(hours))
}
