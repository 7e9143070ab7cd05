//! Days of 23 or 25 hours in files that number each day's intervals from its midnight.

use chrono::{Datelike, Weekday};

use super::placed::Row;
use super::wall_clock::WallRows;
use crate::error::Diagnostic;
use crate::series::clock::{Clock, DAY, Minute, moment};

/// Puts the rows of such days on the wall clock, like those of every other day. `is_numbered` says
/// that a column counts the intervals, so that a short day has no row to spare.
pub(super) fn restamp(
    rows: &mut Vec<Row>,
    &WallRows { values, step, back }: &WallRows,
    is_numbered: bool,
    zone: Option<&Clock>,
) -> Result<(), Diagnostic> {
    if is_numbered {
        rows.sort_by_key(|row| (row.midnight, row.at));
    }
    let last_midnight = rows.iter().map(|row| row.midnight).max();
    let is_known = |row: &Row| values.is_known(row.index);
    let mut kept = Vec::with_capacity(rows.len());
    for day in rows.chunk_by(|a, b| a.midnight == b.midnight) {
        let midnight = day[0].midnight;
        let elapsed = |row: &Row| row.at - back - midnight;
        let known: Vec<Row> = day.iter().copied().filter(is_known).collect();
        let length = known.len() as Minute * step;
        let (first, last) = (known.iter().map(elapsed).min(), known.iter().map(elapsed).max());
        let counts_up = (first, last) == (Some(0), Some(length - step));
        let true_length = zone.map(|zone| zone.instant(midnight + DAY) - zone.instant(midnight));
        let date = moment(midnight);
        let may_be_short = length == DAY - 60
            && (day.len() > known.len() || (is_numbered && Some(midnight) < last_midnight))
            && date.weekday() == Weekday::Sun
            && matches!(date.month(), 3 | 9 | 10);
        match zone {
            Some(zone) if counts_up && length != DAY && true_length == Some(length) => {
                let on_the_wall =
                    |row: &Row| zone.wall(zone.instant(midnight) + elapsed(row)) + back;
                kept.extend(known.iter().map(|row| Row { at: on_the_wall(row), ..*row }));
            }
            _ if known.iter().any(|row| elapsed(row) >= DAY + step - back)
                || (counts_up && (length > DAY || (may_be_short && zone.is_none()))) =>
            {
                let problem = format!("{} has {} hours of values", date.date(), length / 60);
                return Err(Diagnostic::new(problem)
                    .at(values.place(day[0].index))
                    .help("set `timezone` to the zone whose clock changed that day"));
            }
            _ => kept.extend(day.iter().filter(|row| is_known(row) || elapsed(row) < DAY)),
        }
    }
    *rows = kept;
    Ok(())
}
