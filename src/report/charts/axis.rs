//! Axes, with round ticks.

use chrono::{Datelike, NaiveDateTime, Timelike};

use crate::text;

/// Values closer together than this, relative to their size or to one, are drawn as a single level.
const FLAT_TOLERANCE: f64 = 1e-6;
/// A tick that rounding puts beyond an end by this share of the axis is still drawn.
const END_TOLERANCE: f64 = 1e-9;
/// Data that passes a tick by less than this share of a step does not add a step to the axis.
const TICK_TOLERANCE: f64 = 1e-4;
/// A number whose fraction is further than this from one half is whole, but for rounding.
const WHOLE_FROM_HALF: f64 = 0.4999;

#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// What it measures, with the unit.
    pub title: String,
    pub from: f64,
    pub to: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis that takes in zero and all the values, in about this many round intervals.
    pub fn spanning(title: &str, values: impl IntoIterator<Item = f64>, intervals: f64) -> Self {
        Self::fitting(title, values.into_iter().chain([0.0]), intervals)
    }

    /// The lowest and the highest of the values, moved apart if they are nearly equal.
    fn ends(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
        let (low, high) = values
            .into_iter()
            .fold((f64::NAN, f64::NAN), |(low, high), value| (low.min(value), high.max(value)));
        match high - low {
            span if span >= FLAT_TOLERANCE * high.abs().max(low.abs()).max(1.0) => (low, high),
            _ if high.abs() >= FLAT_TOLERANCE => (low - 0.05 * low.abs(), high + 0.05 * high.abs()),
            _ => (0.0, 1.0),
        }
    }

    /// An axis from exactly the lowest of the values to the highest.
    pub fn tight(title: &str, values: &[f64]) -> Self {
        let (from, to) = Self::ends(values.iter().copied());
        let mut axis = Self { from, to, ..Self::fitting(title, [from, to], 8.0) };
        axis.ticks.retain(|&(at, _)| {
            (-END_TOLERANCE..=1.0 + END_TOLERANCE).contains(&((at - from) / (to - from)))
        });
        axis
    }

    /// An axis from a round value at or below the data to one at or above it.
    pub fn fitting(title: &str, values: impl IntoIterator<Item = f64>, intervals: f64) -> Self {
        let (low, high) = Self::ends(values);
        let rough = (high - low) / intervals;
        let power = 10_f64.powf(rough.log10().floor());
        let step = power
            * [1.0, 2.0, 2.5, 5.0]
                .into_iter()
                .find(|nice| nice * power >= rough * 0.9)
                .unwrap_or(10.0);
        let (first, last) = (
            (low / step + TICK_TOLERANCE).floor() as i64,
            (high / step - TICK_TOLERANCE).ceil() as i64,
        );
        let decimals = (0..12)
            .find(|&places| {
                ((step * 10_f64.powi(places)).fract() - 0.5).abs() > WHOLE_FROM_HALF
                    && step * 10_f64.powi(places) > 0.9
            })
            .unwrap_or(12);
        let label = |value: f64| {
            if value == 0.0 { "0".to_owned() } else { text::number(value, decimals as usize) }
        };
        let ticks =
            (first..=last).map(|index| (index as f64 * step, label(index as f64 * step))).collect();
        Self { title: title.to_owned(), from: first as f64 * step, to: last as f64 * step, ticks }
    }

    /// An axis from zero to exactly `to`.
    pub fn up_to(title: &str, to: f64) -> Self {
        let mut axis = Self { to, ..Self::spanning(title, [to], 9.0) };
        axis.ticks.retain(|&(at, _)| at <= to);
        axis
    }

    /// A unit for each step, ticked at round times on the site's clock.
    pub fn of_steps(times: &[NaiveDateTime], step_minutes: i64) -> Self {
        let hours = times.len() as f64 * step_minutes as f64 / 60.0;
        let every_hours = [1, 3, 6, 12].into_iter().find(|&every| hours / f64::from(every) <= 12.0);
        let every_days =
            [1, 2, 3, 7, 14].into_iter().find(|&every| hours / 24.0 / f64::from(every) <= 12.0);
        let label = |time: &NaiveDateTime| {
            let format = match (every_hours, every_days, time.hour()) {
                _ if i64::from(time.minute()) >= step_minutes => return None,
                (Some(every), _, hour) if hour > 0 && hour % every == 0 => "%H:%M",
                (Some(_), _, 0) => "%a %-d %b",
                (None, Some(1), 0) => "%a %-d %b",
                (None, Some(every), 0)
                    if (time.date() - times[0].date()).num_days() % i64::from(every) == 0 =>
                {
                    "%-d %b"
                }
                (None, None, 0) if time.day() == 1 => "%-d %b",
                _ => return None,
            };
            Some(time.format(format).to_string())
        };
        let ticks = times
            .iter()
            .enumerate()
            .filter_map(|(step, time)| Some((step as f64, label(time)?)))
            .collect();
        let title = if every_hours.is_some() { "Local time" } else { "Date" };
        Self { title: title.to_owned(), from: 0.0, to: times.len() as f64, ticks }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.from) / (self.to - self.from)
    }
}
