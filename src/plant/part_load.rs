//! How a unit may be switched: its least load, its starts and stops, and its ramp.

use serde::Serialize;

use crate::error::Diagnostic;

/// A flow or a time below this is nothing.
const NEGLIGIBLE: f64 = 1e-9;
/// How far a flow that was solved, or written to six decimals, may be above that which it can stop
/// from: as a share of that flow, and outright.
const STOP_SLACK_SHARE: f64 = 1e-7;
const STOP_SLACK: f64 = 4e-6;

/// The keys of a device that say how it may be switched.
#[derive(Default)]
pub(super) struct SwitchingKeys {
    pub minimum_load: Option<f64>,
    pub standby_kw: Option<f64>,
    pub start_cost: Option<f64>,
    pub minimum_run_hours: Option<f64>,
    pub ramp_per_hour: Option<f64>,
}

/// The default is a unit that takes any flow at any time.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Switching {
    /// The least flow at which it runs. It is zero for a unit that turns down all the way.
    pub least_flow: f64,
    pub standby_kw: f64,
    pub start_cost: f64,
    pub minimum_run_hours: f64,
    /// The most that its flow changes in an hour.
    pub ramp: Option<f64>,
}

/// What a unit did in the last step, and how much longer it must run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct UnitState {
    pub flow: f64,
    pub owed_hours: f64,
}

/// The values from the least to the most, both included.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Interval {
    pub least: f64,
    pub most: f64,
}

impl Interval {
    pub fn new(least: f64, most: f64) -> Self {
        Self { least, most }
    }

    pub fn exactly(value: f64) -> Self {
        Self::new(value, value)
    }

    pub fn width(self) -> f64 {
        self.most - self.least
    }

    /// The least that a value within it comes to, times a factor.
    pub fn least_times(self, factor: f64) -> f64 {
        f64::min(factor * self.least, factor * self.most)
    }

    /// The value within it that is nearest to this.
    #[inline]
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.least).min(self.most)
    }
}

impl UnitState {
    pub fn must_run_on(self) -> bool {
        self.owed_hours > NEGLIGIBLE
    }
}

impl SwitchingKeys {
    /// Fails if a key is about being off, and the device never is.
    pub fn check(&self, table: &str) -> Result<(), Diagnostic> {
        let about_being_off = [
            ("standby_kw", self.standby_kw),
            ("start_cost", self.start_cost),
            ("minimum_run_hours", self.minimum_run_hours),
        ];
        match about_being_off.into_iter().find(|&(_, value)| value > Some(0.0)) {
            Some((key, _)) if self.minimum_load.unwrap_or(0.0) == 0.0 => {
                let help = "without one the device idles and never stops; give the least share that it runs at, such as 0.1";
                Err(Diagnostic::new(format!("`{table}.{key}` needs a `minimum_load`")).help(help))
            }
            _ => Ok(()),
        }
    }
}

/// In each of these, `last` is the unit's state in the step before. The first step has none.
impl Switching {
    /// Whether the unit is either off or above a least load.
    #[inline]
    pub fn is_switched(&self) -> bool {
        self.least_flow > 0.0
    }

    #[inline]
    pub fn is_on(&self, flow: f64) -> bool {
        flow > (0.5 * self.least_flow).max(NEGLIGIBLE)
    }

    /// What it draws on standby, which is nothing while it runs.
    #[inline]
    pub fn idle_kw(&self, flow: f64) -> f64 {
        if self.is_on(flow) { 0.0 } else { self.standby_kw }
    }

    /// The most that its flow changes in a step while it runs.
    pub fn most_change(&self, hours: f64) -> f64 {
        self.ramp.map_or(f64::INFINITY, |ramp| ramp * hours)
    }

    /// The highest flow that it starts to, or stops from.
    pub fn most_jump(&self, hours: f64) -> f64 {
        self.most_change(hours).max(self.least_flow)
    }

    /// The flows at which it may run in a step, if its capacity then is `most`.
    pub fn running_range(&self, last: Option<UnitState>, most: f64, hours: f64) -> Interval {
        let (low, high) = match last {
            Some(last) if self.is_on(last.flow) => {
                (last.flow - self.most_change(hours), last.flow + self.most_change(hours))
            }
            Some(_) => (self.least_flow, self.most_jump(hours)),
            None => (self.least_flow, most),
        };
        let running = Interval::new(self.least_flow, most);
        Interval::new(running.nearest(low), running.nearest(high))
    }

    pub fn may_stop(&self, last: Option<UnitState>, hours: f64) -> bool {
        let highest = self.most_jump(hours) * (1.0 + STOP_SLACK_SHARE) + STOP_SLACK;
        last.is_none_or(|last| !last.must_run_on() && last.flow <= highest)
    }

    #[inline]
    pub fn starts(&self, last: Option<UnitState>, flow: f64) -> bool {
        self.is_on(flow) && last.is_some_and(|last| !self.is_on(last.flow))
    }

    /// Its state after a step at this flow.
    #[inline]
    pub fn state_after(&self, last: Option<UnitState>, flow: f64, hours: f64) -> UnitState {
        let owed_hours = match last {
            _ if self.starts(last, flow) => self.minimum_run_hours,
            Some(last) if self.is_on(flow) => last.owed_hours,
            _ => 0.0,
        };
        UnitState { flow, owed_hours: (owed_hours - hours).max(0.0) }
    }
}
