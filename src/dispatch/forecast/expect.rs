//! Forecasts of a series: from similar days in the past, or from the truth with a random error.
//!
//! A forecast from the past is never given the future, so it cannot see ahead by mistake.

use std::ops::Range;

use chrono::{Datelike, Weekday};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::random;
use crate::series::Timeline;

/// How many similar days make a forecast, and how many days back they are looked for.
const LIKE_DAYS: usize = 5;
const SEARCHED_DAYS: usize = 28;

/// A load is forecast at its upper quartile. A demand limit that is set too low empties the tank and
/// loses the month's saving, while one that is too high loses only the difference.
const UPPER_QUARTILE: f64 = 0.75;
const MEDIAN: f64 = 0.5;

/// The pattern that a series repeats, which decides the days that are alike.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Habit {
    /// Weekdays, Saturdays and Sundays each have their own pattern, as loads and prices do.
    Weekly,
    /// Every day has the same pattern, as the sun does.
    Daily,
}

impl Habit {
    /// A quantile of the first few values, which are the most recent. None if there are no values.
    fn typical(self, values: impl Iterator<Item = f64>) -> Option<f64> {
        let mut values: Vec<f64> = values.take(LIKE_DAYS).collect();
        values.sort_by(f64::total_cmp);
        let last = values.len().checked_sub(1)?;
        let quantile = if self == Self::Weekly { UPPER_QUARTILE } else { MEDIAN };
        Some(values[(last as f64 * quantile).round() as usize])
    }
}

#[derive(Clone, Copy, PartialEq)]
enum DayType {
    Weekday,
    Saturday,
    Sunday,
}

impl DayType {
    const COUNT: usize = 3;

    fn of(day: Weekday) -> Self {
        match day {
            Weekday::Sat => Self::Saturday,
            Weekday::Sun => Self::Sunday,
            _ => Self::Weekday,
        }
    }
}

pub(super) struct Forecaster {
    steps_per_day: usize,
    /// One for each step.
    day_types: Vec<DayType>,
    /// The share of an error that is left after one step.
    pub autocorrelation: f64,
}

impl Forecaster {
    pub fn new(timeline: &Timeline, correlation_hours: f64) -> Self {
        let day_type = |step| DayType::of(timeline.wall(step).weekday());
        Self {
            steps_per_day: (24.0 / timeline.step_hours()).round() as usize,
            day_types: (0..timeline.steps).map(day_type).collect(),
            autocorrelation: (-timeline.step_hours() / correlation_hours).exp(),
        }
    }

    /// Forecasts each step from the same time on recent days of its type, or failing those, on any
    /// recent days. `seen` is the series so far, and ends with the first of the steps.
    pub fn by_like_days(&self, seen: &[f64], steps: Range<usize>, habit: Habit) -> Vec<f64> {
        let now = steps.start;
        let day_type = |step: usize| match habit {
            Habit::Weekly => self.day_types[step],
            Habit::Daily => DayType::Weekday,
        };
        let forecast = |offset: usize, wanted: DayType| {
            let earlier = (1..=SEARCHED_DAYS)
                .map_while(|days| (now + offset).checked_sub(days * self.steps_per_day));
            let alike = earlier.clone().filter(|&step| day_type(step) == wanted);
            habit
                .typical(alike.map(|step| seen[step]))
                .or_else(|| habit.typical(earlier.map(|step| seen[step])))
                .unwrap_or(seen[now])
        };

        // Each time of day is worked out once for each type of day.
        let mut cache = vec![[None; DayType::COUNT]; self.steps_per_day];
        let cached = |step: usize| {
            let offset = (step - now) % self.steps_per_day;
            let wanted = day_type(step);
            *cache[offset][wanted as usize].get_or_insert_with(|| forecast(offset, wanted))
        };
        steps.map(cached).collect()
    }

    /// Corrects a forecast for a persistent error, by a shift that decays with each step ahead.
    ///
    /// Only the error that the forecast has both now and had a while before counts, so one odd
    /// reading shifts nothing. The shift never makes a value negative.
    pub fn corrected(&self, mut expected: Vec<f64>, actual: f64, error_before: f64) -> Vec<f64> {
        let mut error = (actual - expected[0]).clamp(error_before.min(0.0), error_before.max(0.0));
        for value in &mut expected {
            *value = (*value + error).max(value.min(0.0));
            error *= self.autocorrelation;
        }
        expected[0] = actual;
        expected
    }

    /// The truth, times one plus a first-order autoregressive error.
    pub fn blurred(&self, truth: &[f64], deviation: f64, [seed, stream]: [u64; 2]) -> Vec<f64> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(stream);
        let mut draw = || deviation * Normal::standard().inverse_cdf(random::share(&mut random));

        // This share of each new draw keeps the error's deviation constant.
        let innovation = (1.0 - self.autocorrelation.powi(2)).sqrt();
        let mut error = draw();
        let blur = |value: &f64| {
            error = self.autocorrelation * error + innovation * draw();
            value * (1.0 + error).max(0.0)
        };
        truth.iter().map(blur).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two steps a day, from a Monday.
    fn forecaster(autocorrelation: f64) -> Forecaster {
        let days = std::iter::successors(Some(Weekday::Mon), |day| Some(day.succ()));
        let day_types = days.take(20).flat_map(|day| [DayType::of(day); 2]).collect();
        Forecaster { steps_per_day: 2, day_types, autocorrelation }
    }

    #[test]
    fn a_monday_is_expected_to_be_like_the_second_highest_of_five_weekdays() {
        // Two steps a day, from a Monday to the Sunday's first. No Sunday has been seen.
        let seen = [1.0, 10.0, 2.0, 20.0, 3.0, 30.0, 4.0, 40.0, 8.0, 80.0, 9.0, 7.0, 0.5];
        let expect = |habit| forecaster(0.5).by_like_days(&seen, 12..16, habit);
        assert_eq!(expect(Habit::Weekly), [8.0, 40.0, 4.0, 40.0]);
        assert_eq!(expect(Habit::Daily), [4.0, 30.0, 4.0, 30.0]);
    }

    #[test]
    fn only_an_error_that_has_lasted_shifts_the_forecast() {
        let after = |error| forecaster(0.5).corrected(vec![100.0; 3], 150.0, error);
        assert_eq!(after(40.0), [150.0, 120.0, 110.0]);
        assert_eq!(after(-5.0), [150.0, 100.0, 100.0]);
    }

    #[test]
    fn errors_have_the_deviation_and_the_correlation_that_are_asked_for() {
        let errors: Vec<f64> = forecaster(0.8)
            .blurred(&[1.0; 50_000], 0.1, [0, 0])
            .iter()
            .map(|value| value - 1.0)
            .collect();
        let moment = |lag: usize| {
            errors.iter().zip(&errors[lag..]).map(|(a, b)| a * b).sum::<f64>() / 50_000.0
        };
        assert!(
            (moment(0).sqrt() - 0.1).abs() < 0.003 && (moment(1) / moment(0) - 0.8).abs() < 0.01
        );
    }
}
