//! A series as its file gave it, before it is put on the run's timeline.

use super::clock::{Clock, Minute, show};
use super::keys::Stamps;
use super::solar::Solar;
use super::unit::Quantity;
use crate::error::Diagnostic;

#[derive(Clone, Debug)]
pub(crate) struct Reading {
    /// The file's name, for messages.
    pub name: String,
    pub quantity: Quantity,
    pub solar: Solar,
    pub column: String,
    /// What picked the rows of a long table or a meter's file, in words.
    pub rows_picked: Vec<String>,
    /// The unit in the file. `values` are in the quantity's base unit.
    pub unit: String,
    pub start: Minute,
    pub step_minutes: Minute,
    /// A value a step from `start`, scaled; NaN in a gap.
    pub values: Vec<f64>,
    /// How many intervals the file lists, with or without a value.
    pub rows: usize,
    pub clock: Clock,
    pub dating: Dating,
    pub time: TimeAccount,
    /// Whether the file is text with one column of values, and at most one column of stamps in words.
    pub is_plain: bool,
    pub warnings: Vec<Diagnostic>,
}

/// How a file's times were read. A file without dates has only a clock.
#[derive(Clone, Debug, Default)]
pub(crate) struct TimeAccount {
    /// The headings of the stamps.
    pub column: Option<String>,
    /// The clock that the stamps were read on, in words.
    pub clock: String,
    pub marks: Option<Stamps>,
    /// The stamp of the file's first row, and the start of that row's interval on the site's clock.
    pub first_written: Option<String>,
    pub first_read: Option<String>,
}

/// Where a reading's dates come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dating {
    /// The file, or the series' own keys.
    Given,
    /// The file or the keys give its months and days, and it is laid on a year that suits those.
    Yearless,
    /// Nothing gives a date, so it is laid from the calendar's first day.
    Undated,
}

impl Reading {
    pub fn end(&self) -> Minute {
        self.instant(self.values.len())
    }

    pub fn instant(&self, step: usize) -> Minute {
        self.start + step as Minute * self.step_minutes
    }

    pub fn show(&self, step: usize) -> String {
        show(self.clock.wall(self.instant(step)))
    }

    pub fn span(&self) -> String {
        format!("{} to {}", self.show(0), self.show(self.values.len()))
    }

    pub fn has_year(&self) -> bool {
        self.dating == Dating::Given
    }

    /// The steps that touch the span. Those beyond the file's ends are gaps.
    pub fn between(&self, from: Minute, to: Minute) -> Self {
        let first = (from - self.start).div_euclid(self.step_minutes);
        let last = (to - self.start + self.step_minutes - 1).div_euclid(self.step_minutes);
        let value = |step| usize::try_from(step).ok().and_then(|step| self.values.get(step));
        Self {
            start: self.start + first * self.step_minutes,
            values: (first..last).map(|step| value(step).copied().unwrap_or(f64::NAN)).collect(),
            ..self.clone()
        }
    }
}
