//! What a series is expected to do. All that comes from the past is given only the past.

use std::ops::Range;

use chrono::Datelike;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::random;
use crate::series::Timeline;

/// How many like days make a forecast, and how many days back they are looked for.
const LIKE_DAYS: usize = 5;
const SEARCHED_DAYS: usize = 28;

/// Which days are alike.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Habit {
    /// Weekdays, Saturdays and Sundays each have their own, as loads and prices do.
    Weekly,
    /// All do, as with the sun.
    Daily,
}

impl Habit {
    /// Of the latest values. A load is taken at its upper quartile, because a limit that is set too
    /// low empties the tank and loses the month, while one too high loses only the difference.
    fn typical(self, values: impl Iterator<Item = f64>) -> Option<f64> {
        let mut values: Vec<f64> = values.take(LIKE_DAYS).collect();
        values.sort_by(f64::total_cmp);
        let share = if self == Self::Weekly { 0.75 } else { 0.5 };
        Some(values[(values.len().checked_sub(1)? as f64 * share).round() as usize])
    }
}

pub(super) struct Forecaster {
    per_day: usize,
    /// For each step: 0 on a weekday, 1 on Saturday and 2 on Sunday.
    kinds: Vec<usize>,
    /// The share of an error that is left after a step.
    kept: f64,
}

impl Forecaster {
    pub fn new(timeline: &Timeline, correlation_hours: f64) -> Self {
        let kind =
            |step| timeline.wall(step).weekday().num_days_from_monday().saturating_sub(4) as usize;
        Self {
            per_day: (24.0 / timeline.step_hours()).round() as usize,
            kinds: (0..timeline.steps).map(kind).collect(),
            kept: (-timeline.step_hours() / correlation_hours).exp(),
        }
    }

    /// For each of the steps, what the last like days had at that time, or failing those, any days.
    /// `seen` ends with the first of the steps.
    pub fn by_like_days(&self, seen: &[f64], steps: Range<usize>, habit: Habit) -> Vec<f64> {
        let now = steps.start;
        let mut known = vec![[f64::NAN; 3]; self.per_day];
        let kind = |step: usize| if habit == Habit::Weekly { self.kinds[step] } else { 0 };
        let expect = |step: usize| {
            let (ahead, own) = ((step - now) % self.per_day, kind(step));
            if known[ahead][own].is_nan() {
                let earlier = (1..=SEARCHED_DAYS)
                    .map_while(|days| (now + ahead).checked_sub(days * self.per_day));
                let like = earlier.clone().filter(|&step| kind(step) == own);
                known[ahead][own] = habit
                    .typical(like.map(|step| seen[step]))
                    .or(habit.typical(earlier.map(|step| seen[step])))
                    .unwrap_or(seen[now]);
            }
            known[ahead][own]
        };
        steps.map(expect).collect()
    }

    /// Shifts a forecast by the error that it has both now and had a while before, less and less as
    /// it looks further. One odd reading shifts nothing.
    pub fn corrected(&self, mut expected: Vec<f64>, actual: f64, error_before: f64) -> Vec<f64> {
        let mut error = (actual - expected[0]).clamp(error_before.min(0.0), error_before.max(0.0));
        for value in &mut expected {
            *value = (*value + error).max(value.min(0.0));
            error *= self.kept;
        }
        expected[0] = actual;
        expected
    }

    /// The truth, times one plus a first-order autoregressive error.
    pub fn blurred(&self, truth: &[f64], deviation: f64, [seed, stream]: [u64; 2]) -> Vec<f64> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(stream);
        let mut draw = || deviation * Normal::standard().inverse_cdf(random::share(&mut random));
        let mut error = draw();
        let blur = |value: &f64| {
            error = self.kept * error + (1.0 - self.kept.powi(2)).sqrt() * draw();
            value * (1.0 + error).max(0.0)
        };
        truth.iter().map(blur).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forecaster(kept: f64) -> Forecaster {
        Forecaster {
            per_day: 2,
            kinds: (0..40).map(|step: usize| (step / 2 % 7).saturating_sub(4)).collect(),
            kept,
        }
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
