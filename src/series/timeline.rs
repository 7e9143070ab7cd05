//! The steps that a run is made of.

use chrono::NaiveDateTime;
use serde::Serialize;

use super::clock::{Clock, Minute, minute_of, moment, show, year_after};

/// Equal steps with no gap. A step is named by its start.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Timeline {
    pub start: Minute,
    pub step_minutes: Minute,
    pub steps: usize,
    pub clock: Clock,
}

impl Timeline {
    pub fn step_hours(&self) -> f64 {
        self.step_minutes as f64 / 60.0
    }

    pub fn instant(&self, step: usize) -> Minute {
        self.start + step as Minute * self.step_minutes
    }

    pub fn end(&self) -> Minute {
        self.instant(self.steps)
    }

    /// What the site's clock shows at the step's start.
    pub fn wall(&self, step: usize) -> NaiveDateTime {
        moment(self.clock.wall(self.instant(step)))
    }

    /// `2017-07-14 17:00`, on the site's clock.
    pub fn show(&self, step: usize) -> String {
        show(self.clock.wall(self.instant(step)))
    }

    /// The hours from the start until the site's clock shows this.
    pub fn hours_until(&self, wall: NaiveDateTime) -> f64 {
        (self.clock.instant(minute_of(wall)) - self.start) as f64 / 60.0
    }

    /// Whether the steps make twelve months, to within a step or a change of the clock.
    pub fn is_whole_year(&self) -> bool {
        let (start, end) = (self.clock.wall(self.start), self.clock.wall(self.end()));
        let misses = |start, end: Minute| (year_after(start) - end).abs() >= self.step_minutes;
        !(misses(start, end) && misses(self.start, self.end()))
    }

    /// The total of a rate per hour, with a factor for each step.
    pub fn weighted(&self, per_hour: &[f64], factors: &[f64]) -> f64 {
        per_hour.iter().zip(factors).map(|(value, factor)| value * factor).sum::<f64>()
            * self.step_hours()
    }

    /// The total of a rate per hour: kWh of kW, or kg of kg/h.
    pub fn total(&self, per_hour: &[f64]) -> f64 {
        per_hour.iter().fold(0.0, |sum, value| sum + value) * self.step_hours()
    }
}
