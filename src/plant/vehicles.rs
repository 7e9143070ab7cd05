//! The fleet's demand for hydrogen.

use chrono::{Datelike, Timelike};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::finance::Escalation;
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
    /// How demand is spread: 24 hourly weights from midnight, or a name. `flat` is the default.
    /// `retail` is the petrol station of the H2A delivery study, by hour and weekday. `bus-depot` is
    /// synthetic: from 20:00 to 04:00, and less at weekends.
    pub pattern: Option<Pattern>,
    /// The weight of each day of the week, from Monday, in place of the pattern's.
    #[schemars(length(equal = 7), inner(range(min = 0)))]
    pub weekdays: Option<Vec<f64>>,
    /// The weight of a day in each month, from January.
    #[schemars(length(equal = 12), inner(range(min = 0)))]
    pub months: Option<Vec<f64>>,
    /// The demand in kg/h; a series.
    pub demand: Option<Series>,
    /// How demand grows: a yearly rate from the second year on, or a list of multipliers by year, whose last value then holds.
    pub growth: Option<Escalation>,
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
    Retail,
    BusDepot,
}

const RETAIL_HOURS: [f64; 24] = [
    0.60, 0.49, 0.56, 1.06, 1.97, 2.93, 3.92, 4.77, 5.47, 5.88, 6.19, 6.48, 6.74, 6.95, 7.18, 7.32,
    7.12, 6.50, 5.49, 4.26, 3.20, 2.32, 1.59, 1.02,
];
const RETAIL_DAYS: [f64; 7] = [13.36, 13.72, 14.28, 15.12, 15.36, 13.71, 14.44];
const DEPOT_DAYS: [f64; 7] = [1.0, 1.0, 1.0, 1.0, 1.0, 0.7, 0.5];

/// The demand in each hour, weekday and month, over the mean of its kind.
#[derive(Debug, Serialize)]
pub(crate) struct Weights {
    hours: Vec<f64>,
    weekdays: Vec<f64>,
    months: Vec<f64>,
}

impl Vehicles {
    /// Fails unless the keys give the demand exactly once.
    pub fn weights(&self) -> Result<Weights, Diagnostic> {
        match (self.count, self.kg_per_year_each, self.kg_per_day, &self.demand) {
            (Some(_), Some(_), None, None) | (None, None, Some(_), None) => {}
            (None, None, None, Some(_))
                if self.pattern.is_none() && self.weekdays.is_none() && self.months.is_none() => {}
            _ => {
                return Err(Diagnostic::new("[vehicles] must give the demand in exactly one way")
                    .help("give `count` with `kg_per_year_each`, or `kg_per_day`, either with a `pattern` or not; or `demand` alone"));
            }
        }
        let (hours, days) = match &self.pattern {
            Some(Pattern::Hourly(weights)) => (weights.clone(), [1.0; 7]),
            Some(Pattern::Named(NamedPattern::Retail)) => (RETAIL_HOURS.into(), RETAIL_DAYS),
            Some(Pattern::Named(NamedPattern::BusDepot)) => {
                ((0..24).map(|hour| f64::from(!(4..20).contains(&hour))).collect(), DEPOT_DAYS)
            }
            Some(Pattern::Named(NamedPattern::Flat)) | None => (vec![1.0; 24], [1.0; 7]),
        };
        let relative = |key: &str, unit: &str, weights: Vec<f64>| {
            let mean = weights.iter().sum::<f64>() / weights.len() as f64;
            if mean < f64::EPSILON {
                return Err(Diagnostic::new(format!("`vehicles.{key}` is zero in every {unit}"))
                    .help(format!("give some {unit} a weight above zero")));
            }
            Ok(weights.iter().map(|weight| weight / mean).collect())
        };
        Ok(Weights {
            hours: relative("pattern", "hour", hours)?,
            weekdays: relative("weekdays", "day", self.weekdays.clone().unwrap_or(days.into()))?,
            months: relative("months", "month", self.months.clone().unwrap_or(vec![1.0; 12]))?,
        })
    }

    /// The demand in each step, where it is given as a daily or a yearly amount.
    pub fn kg_per_h(
        &self,
        Weights { hours: pattern, weekdays, months }: &Weights,
        timeline: &Timeline,
    ) -> Vec<f64> {
        let year_hours = if timeline.is_whole_year() {
            timeline.steps as f64 * timeline.step_hours()
        } else {
            8760.0
        };
        let yearly =
            self.count.zip(self.kg_per_year_each).map(|(count, each)| count * each / year_hours);
        let mean = yearly.unwrap_or(self.kg_per_day.unwrap_or(0.0) / 24.0);
        let is_level = |weights: &[f64]| weights.iter().all(|&weight| weight == 1.0);
        let is_daily = is_level(weekdays) && is_level(months);
        if is_daily && is_level(pattern) {
            return vec![mean; timeline.steps];
        }
        let in_step = |step: usize| {
            let wall = timeline.wall(step);
            let day = weekdays[wall.weekday().num_days_from_monday() as usize]
                * months[wall.month0() as usize];
            let first = wall.num_seconds_from_midnight() as usize / 60;
            let minutes = first..first + timeline.step_minutes as usize;
            mean * day * minutes.map(|minute| pattern[minute / 60 % 24]).sum::<f64>()
                / timeline.step_minutes as f64
        };
        let demand: Vec<f64> = (0..timeline.steps).map(in_step).collect();
        // Months differ in length and a year in its weekdays, and its total must still be as given.
        let scale = Some(mean * year_hours / timeline.total(&demand))
            .filter(|scale| scale.is_finite() && !is_daily && timeline.is_whole_year());
        demand.iter().map(|kg_per_h| kg_per_h * scale.unwrap_or(1.0)).collect()
    }
}
