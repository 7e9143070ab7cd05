//! The answer that each kind of study gives.

use serde::Serialize;
use serde_json::{Map, Value};

use super::values::Cell;

/// What a study concludes. Every answer but a sweep's is about the study's first metric.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Answer {
    Sweep {
        /// The row that is best among those that serve the most.
        best_case: Option<usize>,
    },
    Tornado {
        base: f64,
        ranked: Vec<Swing>,
    },
    Montecarlo(Spread),
    Breakeven {
        key: String,
        /// The first of the crossings.
        value: Option<f64>,
        crossings: Vec<f64>,
        /// Why there is no crossing, if there is none.
        reason: Option<String>,
        target: f64,
        /// The other design's metric, for each row.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        versus: Vec<f64>,
    },
    Size {
        /// The best sizes, which are also those of the first row.
        sizes: Map<String, Value>,
        value: f64,
        npv: f64,
        /// Whether no design within the bounds can be better by more than 0.1 %.
        proven: bool,
    },
}

/// One bar of a tornado: what a low and a high value of one key do to the metric.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Swing {
    pub key: String,
    pub low: Option<Value>,
    pub high: Option<Value>,
    /// The metric at each end. It is NaN, written as null, where that case has no value.
    pub at_low: f64,
    pub at_high: f64,
    /// The range of the metric over the two ends and the base case.
    pub swing: f64,
    #[serde(skip)]
    pub ends: [Cell; 2],
}

/// How the metric is distributed over the cases that have a value of it. P10 is the value that a
/// tenth of them lie below.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Spread {
    pub mean: f64,
    pub deviation: f64,
    pub p10: f64,
    pub p50: f64,
    pub p90: f64,
    /// The share of the cases with an NPV in which it is below zero.
    pub chance_of_loss: Option<f64>,
    /// The varied keys, with the most strongly correlated first.
    pub drivers: Vec<Driver>,
}

/// How strongly one key drives the metric in a Monte Carlo study.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Driver {
    pub key: String,
    /// Spearman's rank correlation between the key and the metric.
    pub rank_correlation: f64,
}
