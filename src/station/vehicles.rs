//! The fleet's demand for hydrogen.

use chrono::Timelike;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::series::{Series, Timeline};

/// The fleet. Give `count` and `kg_per_year_each`, or `kg_per_day`, or `demand`.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Vehicles {
    /// The number of vehicles.
    #[schemars(range(min = 0))]
    pub count: Option<f64>,
    /// What each takes in a year, in kg.
    #[schemars(range(min = 0))]
    pub kg_per_year_each: Option<f64>,
    /// What the whole fleet takes in a day, in kg.
    #[schemars(range(min = 0))]
    pub kg_per_day: Option<f64>,
    /// How a day's demand is spread: "flat", the default, or 24 hourly weights from midnight.
    pub pattern: Option<Pattern>,
    /// The demand in kg/h; a series.
    pub demand: Option<Series>,
    /// What the hydrogen sells for, in $/kg.
    #[schemars(range(min = 0))]
    pub price_per_kg: Option<f64>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Pattern {
    Named(NamedPattern),
    Hourly(#[schemars(length(equal = 24), inner(range(min = 0)))] Vec<f64>),
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum NamedPattern {
    Flat,
}

impl Vehicles {
    /// Each hour's demand over the day's mean. Fails unless the keys give the demand exactly once.
    pub fn daily_pattern(&self) -> Result<Vec<f64>, Diagnostic> {
        match (self.count, self.kg_per_year_each, self.kg_per_day, &self.demand) {
            (Some(_), Some(_), None, None) | (None, None, Some(_), None) => {}
            (None, None, None, Some(_)) if self.pattern.is_none() => {}
            _ => {
                return Err(Diagnostic::new("[vehicles] must give the demand in exactly one way")
                    .help("give `count` with `kg_per_year_each`, or `kg_per_day`, either with a `pattern` or not; or `demand` alone"));
            }
        }
        let Some(Pattern::Hourly(weights)) = &self.pattern else { return Ok(vec![1.0; 24]) };
        let mean = weights.iter().sum::<f64>() / 24.0;
        if mean < f64::EPSILON {
            return Err(Diagnostic::new("`vehicles.pattern` is zero in every hour")
                .help("give some hour a weight above zero"));
        }
        Ok(weights.iter().map(|weight| weight / mean).collect())
    }

    /// The demand in each step, where it is given as a daily or a yearly amount.
    pub fn kg_per_h(&self, pattern: &[f64], timeline: &Timeline) -> Vec<f64> {
        let year_hours = if timeline.is_whole_year() {
            timeline.steps as f64 * timeline.step_hours()
        } else {
            8760.0
        };
        let yearly =
            self.count.zip(self.kg_per_year_each).map(|(count, each)| count * each / year_hours);
        let mean = yearly.unwrap_or(self.kg_per_day.unwrap_or(0.0) / 24.0);
        if pattern.iter().all(|&weight| weight == 1.0) {
            return vec![mean; timeline.steps];
        }
        let in_step = |step: usize| {
            let first = timeline.wall(step).num_seconds_from_midnight() as usize / 60;
            let minutes = first..first + timeline.step_minutes as usize;
            mean * minutes.map(|minute| pattern[minute / 60 % 24]).sum::<f64>()
                / timeline.step_minutes as f64
        };
        (0..timeline.steps).map(in_step).collect()
    }
}
