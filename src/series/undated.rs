//! Where a year of values without dates begins, when the calendar does not begin on 1 January.
//!
//! The building's load begins with the calendar. Any other such year begins on 1 January, as
//! weather years and published profiles do, unless the load is an undated year too. The two are
//! then likely to come from one source, and are kept in step.

use std::borrow::Cow;

use chrono::Datelike;

use super::clock::{DAY, Minute, minute_of, moment, new_year, year_after};
use super::reading::{Dating, Reading};
use crate::error::Diagnostic;

/// The lengths of a common year and of a leap year.
const YEAR_LENGTHS: [Minute; 2] = [365 * DAY, 366 * DAY];

/// Leap years are never further apart than this.
const MOST_YEARS_TO_A_LEAP_YEAR: i32 = 8;

/// Where to lay values that last `length`, so that they begin on the month and day of `start`.
///
/// A year of 365 days must lie on a common year to keep its dates, and one of 366 days on a leap
/// year, so it may be moved to an earlier year than that of `start`.
pub(super) fn start_that_fits(start: Minute, length: Minute) -> Minute {
    if !YEAR_LENGTHS.contains(&length) {
        return start;
    }
    let first = moment(start);
    (0..=MOST_YEARS_TO_A_LEAP_YEAR)
        .filter_map(|back| first.with_year(first.year() - back))
        .map(minute_of)
        .find(|&other| year_after(other) - other == length)
        .unwrap_or(start)
}

impl Reading {
    /// Whether it is one whole year, and neither its file nor its keys say on which day that begins.
    pub fn is_undated_year(&self) -> bool {
        self.dating == Dating::Undated && YEAR_LENGTHS.contains(&(self.end() - self.start))
    }

    /// A series other than the building's load, on the dates that it has beside that load.
    pub fn beside_load(
        &self,
        load_is_undated_year: bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Cow<'_, Self> {
        let january = new_year(moment(self.start).year());
        if !self.is_undated_year() || self.start == january {
            return Cow::Borrowed(self);
        }

        if load_is_undated_year {
            let (name, first_day) = (&self.name, moment(self.start).format("%-d %B"));
            let note = format!(
                "`{name}` has no dates, and is read as a year from {first_day}, as the load is"
            );
            let help = "if it begins on 1 January, set its `year`";
            warnings.push(Diagnostic::new(note).help(help));
            return Cow::Borrowed(self);
        }

        let start = start_that_fits(january, self.end() - self.start);
        let moved = Self { start, ..self.clone() };
        warnings.push(moved.first_day_warning());
        Cow::Owned(moved)
    }

    /// Says on which day a reading without a year is taken to begin.
    pub(super) fn first_day_warning(&self) -> Diagnostic {
        let (name, first_day) = (&self.name, moment(self.start).format("%-d %B"));
        let warning = Diagnostic::new(format!(
            "`{name}` is read as a year from {first_day}, and matched by month, day and hour"
        ));
        match self.dating {
            Dating::Undated => warning.help("if it begins on another day, set its `start`"),
            Dating::Given | Dating::Yearless => warning,
        }
    }
}
