//! How a device runs below its capacity: its efficiency, its least load, and its starts and stops.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::text;

/// A curve and a stated efficiency that differ by more than this share at full load contradict.
const SAME_EFFICIENCY: f64 = 0.02;

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Curve {
    Named(NamedCurve),
    Points(#[schemars(length(min = 1, max = 30))] Vec<[f64; 2]>),
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum NamedCurve {
    Pem,
}

impl Curve {
    /// Shares of the rated power with their efficiencies, scaled to end at `full`, which `key` gives.
    pub(super) fn points(
        &self,
        table: &str,
        pem: &[[f64; 2]],
        (key, full): (&str, f64),
    ) -> Result<Vec<[f64; 2]>, Diagnostic> {
        let fault = |problem: &str, help: &str| {
            Err(Diagnostic::new(format!("`{table}.curve` {problem}")).help(help))
        };
        let points = match self {
            Self::Named(NamedCurve::Pem) => pem,
            Self::Points(points) => points,
        };
        let [last_share, last] = points[points.len() - 1];
        if !points.is_sorted_by(|a, b| a[0] < b[0]) || points[0][0] <= 0.0 || last_share != 1.0 {
            return fault(
                "has loads that do not rise from above 0 to 1",
                "each point is [share of the rated power, efficiency], and the last is at 1",
            );
        } else if let Some([_, wrong]) =
            points.iter().find(|point| !(0.01..=1.0).contains(&point[1]))
        {
            return fault(
                &format!("has an efficiency of {wrong}"),
                "each is a fraction on the lower heating value, from 0.01 to 1; give a load that makes nothing as `standby_kw`",
            );
        } else if matches!(self, Self::Points(_)) && (last / full - 1.0).abs() > SAME_EFFICIENCY {
            return fault(
                &format!(
                    "ends at an efficiency of {last}, and `{key}` gives {}",
                    text::figure(full)
                ),
                "both are for full load; mend one",
            );
        }
        let scaled: Vec<[f64; 2]> =
            points.iter().map(|[share, own]| [*share, own * full / last]).collect();
        match scaled.iter().find(|point| point[1] > 1.0 + 1e-9) {
            Some([share, _]) => fault(
                &format!("passes an efficiency of 1 at a load of {}", text::figure(*share)),
                &format!("it is scaled to `{key}`, which is for full load"),
            ),
            None => Ok(scaled),
        }
    }
}

/// The keys of a device that say how it may be switched.
#[derive(Default)]
pub(super) struct Switching {
    pub minimum_load: Option<f64>,
    pub standby_kw: Option<f64>,
    pub start_cost: Option<f64>,
    pub minimum_run_hours: Option<f64>,
    pub ramp_per_hour: Option<f64>,
}

/// The reformer, the electrolyser or the fuel cell, by its flow of hydrogen.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    /// kg/h and kW, joined by straight lines, from the origin to the capacity.
    pub points: Vec<[f64; 2]>,
    /// Zero for a device that turns down all the way.
    pub least_kg_per_h: f64,
    pub standby_kw: f64,
    pub start_cost: f64,
    pub run_hours: f64,
    /// The most that its kg/h change in an hour.
    pub ramp: Option<f64>,
}

/// What a unit did in the last step, and how much longer it must run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Motion {
    pub kg_per_h: f64,
    pub owed_hours: f64,
}

/// The line through points that rise in `x`, carried on beyond both ends.
fn along(
    points: &[[f64; 2]],
    x: impl Fn(&[f64; 2]) -> f64,
    y: impl Fn(&[f64; 2]) -> f64,
    at: f64,
) -> f64 {
    let mut legs = points.windows(2);
    let leg = legs.clone().find(|leg| at <= x(&leg[1])).or(legs.next_back());
    leg.map_or(0.0, |leg| {
        y(&leg[0]) + (y(&leg[1]) - y(&leg[0])) * (at - x(&leg[0])) / (x(&leg[1]) - x(&leg[0]))
    })
}

impl Unit {
    /// `shape` has shares of the full kg/h and of the full kW.
    pub(super) fn new(
        table: &str,
        shape: Vec<[f64; 2]>,
        [kg_per_h, kw]: [f64; 2],
        keys: Switching,
    ) -> Result<Self, Diagnostic> {
        let switched = [
            ("standby_kw", keys.standby_kw),
            ("start_cost", keys.start_cost),
            ("minimum_run_hours", keys.minimum_run_hours),
        ];
        let least = keys.minimum_load.unwrap_or(0.0);
        if let Some((key, _)) = switched.iter().find(|key| key.1 > Some(0.0) && least == 0.0) {
            return Err(Diagnostic::new(format!("`{table}.{key}` needs a `minimum_load`")).help("without one the device idles and never stops; give the least share that it runs at, such as 0.1"));
        }
        if let Some(leg) = shape.windows(2).find(|leg| leg[1][0] <= leg[0][0]) {
            return Err(Diagnostic::new(format!(
                "`{table}.curve` has no more hydrogen at a load of {} than at {}",
                leg[1][1], leg[0][1]
            ))
            .help("hydrogen must rise with power; check those two efficiencies"));
        }
        if kg_per_h == 0.0 {
            return Ok(Self::default());
        }
        let shape: Vec<[f64; 2]> = [[0.0; 2]].into_iter().chain(shape).collect();
        Ok(Self {
            least_kg_per_h: kg_per_h
                * along(&shape, |point| point[1], |point| point[0], least).min(1.0),
            points: shape.iter().map(|point| [point[0] * kg_per_h, point[1] * kw]).collect(),
            standby_kw: keys.standby_kw.unwrap_or(0.0),
            start_cost: keys.start_cost.unwrap_or(0.0),
            run_hours: keys.minimum_run_hours.unwrap_or(0.0),
            ramp: keys.ramp_per_hour.map(|share| share * kg_per_h),
        })
    }

    /// With its efficiency at full load, and nothing more.
    pub fn plain(self) -> Self {
        Self {
            points: self.points.first().into_iter().chain(self.points.last()).copied().collect(),
            ..Self::default()
        }
    }

    pub fn is_switched(&self) -> bool {
        self.least_kg_per_h > 0.0
    }

    /// Whether it has one efficiency, and takes any load at any time.
    pub fn is_plain(&self) -> bool {
        self.points.len() <= 2 && !self.is_switched() && self.ramp.is_none()
    }

    pub fn is_on(&self, kg_per_h: f64) -> bool {
        kg_per_h > (0.5 * self.least_kg_per_h).max(1e-9)
    }

    pub fn kw(&self, kg_per_h: f64) -> f64 {
        along(&self.points, |point| point[0], |point| point[1], kg_per_h)
    }

    /// The flow at which its power, with some kWh more for each kg, comes to this.
    pub fn kg_per_h(&self, kw: f64, more_per_kg: f64) -> f64 {
        along(&self.points, |point| point[1] + more_per_kg * point[0], |point| point[0], kw)
    }

    pub fn idle_kw(&self, kg_per_h: f64) -> f64 {
        if self.is_on(kg_per_h) { 0.0 } else { self.standby_kw }
    }

    /// The most that its flow changes in a step, and the most that it starts to or stops from.
    pub fn strides(&self, hours: f64) -> [f64; 2] {
        let ramp = self.ramp.map_or(f64::INFINITY, |ramp| ramp * hours);
        [ramp, ramp.max(self.least_kg_per_h)]
    }

    /// The flows at which it may run in a step, if it can do `most`. The first step has no `last`.
    pub fn range(&self, last: Option<Motion>, most: f64, hours: f64) -> [f64; 2] {
        let ([ramp, jump], least) = (self.strides(hours), self.least_kg_per_h);
        let [low, high] = match last {
            Some(last) if self.is_on(last.kg_per_h) => [last.kg_per_h - ramp, last.kg_per_h + ramp],
            Some(_) => [least, jump],
            None => [least, most],
        };
        [low.max(least).min(most), high.max(least).min(most)]
    }

    pub fn may_stop(&self, last: Option<Motion>, hours: f64) -> bool {
        last.is_none_or(|last| {
            last.owed_hours <= 1e-9 && last.kg_per_h <= self.strides(hours)[1] * (1.0 + 1e-7) + 4e-6
        })
    }

    pub fn starts(&self, last: Option<Motion>, kg_per_h: f64) -> bool {
        self.is_on(kg_per_h) && last.is_some_and(|last| !self.is_on(last.kg_per_h))
    }

    pub fn moved(&self, last: Option<Motion>, kg_per_h: f64, hours: f64) -> Motion {
        let owed_hours = match last {
            _ if self.starts(last, kg_per_h) => self.run_hours,
            Some(last) if self.is_on(kg_per_h) => last.owed_hours,
            _ => 0.0,
        };
        Motion { kg_per_h, owed_hours: (owed_hours - hours).max(0.0) }
    }

    /// The same device, with its hydrogen and its power multiplied.
    pub fn stretch(&mut self, [hydrogen, power]: [f64; 2]) {
        self.points.iter_mut().for_each(|point| *point = [point[0] * hydrogen, point[1] * power]);
        self.least_kg_per_h *= hydrogen;
    }
}
