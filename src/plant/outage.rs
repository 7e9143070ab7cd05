//! Times when a device is out of service.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::device::{Device, DeviceSet};
use crate::error::Diagnostic;
use crate::series::{Timeline, parse_moment};
use crate::{document, random};

/// A time that is within this share of a step of a step's start is at that start.
const STEP_ROUNDING: f64 = 1e-9;

/// A device out of service, under a name of your choice: `[outages.service]`. Give `start`, or `failures_per_year`.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct OutageKeys {
    /// What is out.
    pub device: Device,
    /// How long each outage lasts. It takes every step that it touches.
    #[schemars(range(min = 0.01, max = 8784))]
    pub hours: f64,
    /// When it begins, on the site's clock: 2017-07-14 08:00.
    pub start: Option<String>,
    /// The days until it begins again, from `start` on.
    #[schemars(range(min = 1, max = 366))]
    pub every_days: Option<u32>,
    /// With `start`: whether it is known ahead, as maintenance is. That is the default; `false` makes it a failure.
    pub planned: Option<bool>,
    /// The mean number of failures in a year, at random times.
    #[schemars(range(min = 0, max = 1000))]
    pub failures_per_year: Option<f64>,
    /// Another whole number gives other times. The default is 0.
    pub seed: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Outage {
    pub device: Device,
    pub hours: f64,
    pub is_planned: bool,
    pub timing: Timing,
}

#[derive(Clone, Debug)]
pub(crate) enum Timing {
    /// Hours from the timeline's start.
    At(Vec<f64>),
    Random {
        per_year: f64,
        seed: u64,
    },
}

impl OutageKeys {
    pub fn build(&self, name: &str, timeline: &Timeline) -> Result<Outage, Diagnostic> {
        let fault = |problem: &str, help: &str| {
            Diagnostic::new(format!("`outages.{name}` {problem}")).help(help)
        };
        let timing = match (&self.start, self.failures_per_year) {
            (Some(start), None) if self.seed.is_none() => {
                let (first, days) = (parse_moment(start)?, self.every_days.map(i64::from));
                let times = std::iter::successors(Some(first), |&time| {
                    Some(time + chrono::TimeDelta::days(days?))
                });
                let hours = times
                    .map(|time| timeline.hours_until(time))
                    .take_while(|&hours| hours < timeline.steps as f64 * timeline.step_hours());
                let hours: Vec<f64> = hours.filter(|hours| hours + self.hours > 0.0).collect();
                if hours.is_empty() {
                    let span = format!(
                        "the run is from {} to {}",
                        timeline.show(0),
                        timeline.show(timeline.steps)
                    );
                    return Err(fault("has a `start` outside the run", &span));
                }
                Timing::At(hours)
            }
            (None, Some(per_year)) if self.every_days.is_none() && self.planned != Some(true) => {
                // Each name has times of its own, whatever other outages there are.
                let hash =
                    document::sha256(format!("{name} {}", self.seed.unwrap_or(0)).as_bytes());
                Timing::Random { per_year, seed: u64::from_str_radix(&hash[..16], 16).unwrap_or(0) }
            }
            _ => {
                return Err(fault(
                    "must say in exactly one way when it happens",
                    "give `start`, with any of `every_days` and `planned`; or `failures_per_year`, with any `seed`",
                ));
            }
        };
        Ok(Outage {
            device: self.device,
            hours: self.hours,
            is_planned: self.start.is_some() && self.planned != Some(false),
            timing,
        })
    }
}

impl Outage {
    pub fn is_random(&self) -> bool {
        matches!(self.timing, Timing::Random { .. })
    }

    /// Puts its device out of service in each step that it takes. Each `draw` is another year of
    /// random failures.
    pub fn mark(&self, down: &mut [DeviceSet], step_hours: f64, draw: u64) {
        let end = down.len() as f64 * step_hours;
        let starts = match self.timing {
            Timing::At(ref hours) => hours.clone(),
            Timing::Random { per_year, seed } => {
                let mut random = ChaCha8Rng::seed_from_u64(seed);
                random.set_stream(draw);
                let next =
                    |hours: &f64| Some(hours - random::share(&mut random).ln() * 8760.0 / per_year);
                let times =
                    std::iter::successors(Some(0.0), next).skip(1).take_while(|&hours| hours < end);
                times.map(|hours| (hours / step_hours).floor() * step_hours).collect()
            }
        };
        for start in starts {
            let first = (start / step_hours + STEP_ROUNDING) as usize;
            let end = ((start + self.hours) / step_hours - STEP_ROUNDING).ceil() as usize;
            down.iter_mut().take(end).skip(first).for_each(|out| *out |= self.device);
        }
    }
}
