//! Demand response: payment for drawing less than a baseline when the grid asks.

use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::series::{Interval, Series, Timeline, intervals};
use crate::text;

/// Programmes of demand response, each under a name of your choice. A draw above the baseline is a negative reduction, and is paid back.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ResponseKeys {
    /// The start of each event, on the site's clock: "2021-08-24 16:00".
    #[schemars(length(min = 1, max = 1000))]
    pub at: Vec<String>,
    /// The length of each event. The default is 60.
    #[schemars(range(min = 1, max = 10_080))]
    pub minutes: Option<u32>,
    /// Dollars for each kWh of reduction.
    #[schemars(range(min = 0))]
    pub per_kwh: Option<f64>,
    /// Dollars a year for each kW of the least mean reduction in any event.
    #[schemars(range(min = 0))]
    pub per_kw: Option<f64>,
    /// The draw that reductions are measured from, in kW; a series. The default is the site without the project.
    pub baseline_kw: Option<Series>,
    /// How long before an event `forecast` learns of it. The default is 0.
    #[schemars(range(min = 0, max = 8784))]
    pub notice_hours: Option<f64>,
}

/// Its prices are lines of the ledger.
#[derive(Clone, Debug)]
pub(crate) struct Response {
    pub name: String,
    pub events: Vec<Event>,
    pub baseline_kw: Vec<f64>,
    /// Whether the baseline is the site's own draw without the project, and so must be forecast.
    pub follows_building: bool,
    /// In a plan, the least reduction of the events that are past.
    pub least_so_far_kw: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub interval: Interval,
    /// The step in which it is called.
    pub known_from: usize,
}

impl ResponseKeys {
    /// Without `baseline_kw`, the baseline is left for the caller to fill in.
    pub fn response(
        &self,
        name: &str,
        baseline_kw: Option<Vec<f64>>,
        timeline: &Timeline,
    ) -> Result<Response, Diagnostic> {
        let name = text::printable(name);
        if self.per_kwh.or(self.per_kw).is_none() {
            return Err(Diagnostic::new(format!("`demand_response.{name}` pays nothing"))
                .help("give `per_kwh`, `per_kw` or both"));
        }
        let all =
            intervals(&format!("demand_response.{name}.at"), &self.at, self.minutes, timeline)?;
        let event = |interval: Interval| Event {
            known_from: interval.known_from(self.notice_hours.unwrap_or(0.0), timeline),
            interval,
        };
        Ok(Response {
            name,
            events: all.into_iter().map(event).collect(),
            follows_building: baseline_kw.is_none(),
            baseline_kw: baseline_kw.unwrap_or_default(),
            least_so_far_kw: None,
        })
    }
}

impl Event {
    /// Each of its steps, with the share of the event that lies in it.
    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> {
        let interval = &self.interval;
        interval.steps.clone().map(|step| (step, interval.share_of(step) / interval.length()))
    }
}

impl Response {
    /// The mean by which a grid draw is below the baseline in an event.
    pub fn reduction_kw(&self, event: &Event, grid_kw: impl Fn(usize) -> f64) -> f64 {
        event
            .weights()
            .map(|(step, weight)| weight * (self.baseline_kw[step] - grid_kw(step)))
            .sum()
    }

    pub fn reduction_kwh(&self, step_hours: f64, grid_kw: impl Fn(usize) -> f64) -> f64 {
        let in_event = |event: &Event| self.reduction_kw(event, &grid_kw) * event.interval.length();
        self.events.iter().map(in_event).sum::<f64>() * step_hours
    }

    /// It is zero if there are no events.
    pub fn least_reduction_kw(&self, grid_kw: impl Fn(usize) -> f64) -> f64 {
        let all = self.events.iter().map(|event| self.reduction_kw(event, &grid_kw));
        let least = all.reduce(f64::min);
        least.map_or(0.0, |kw| self.least_so_far_kw.map_or(kw, |so_far| kw.min(so_far)))
    }

    /// The events that have been called, within the steps of a plan. `past_kw` is the grid draw so
    /// far, and `expected_kw` the building's load in those steps.
    pub fn ahead(&self, steps: &Range<usize>, past_kw: &[f64], expected_kw: &[f64]) -> Self {
        let called = self.events.iter().filter(|event| event.known_from <= steps.start);
        let coming = called.clone().filter_map(|event| event.interval.within(steps));
        let past = called.filter(|event| event.interval.steps.end <= steps.start);
        let baseline_kw =
            if self.follows_building { expected_kw } else { &self.baseline_kw[steps.clone()] };
        Self {
            name: self.name.clone(),
            events: coming.map(|interval| Event { interval, known_from: 0 }).collect(),
            baseline_kw: baseline_kw.to_vec(),
            follows_building: self.follows_building,
            least_so_far_kw: past
                .map(|event| self.reduction_kw(event, |step| past_kw[step]))
                .reduce(f64::min),
        }
    }
}
