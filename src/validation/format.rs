//! The files of `data/validation`.

use std::collections::BTreeMap;

use serde::Deserialize;

/// Overrides by dotted key, in order. Empty text removes the key.
pub(super) type Sets = serde_json::Map<String, serde_json::Value>;

/// The figures that must be reproduced, by name.
type Tested = BTreeMap<String, Target>;

/// A file writes this as a pair, such as `[12.33, 0.5]`.
#[derive(Debug, Deserialize)]
pub(super) struct Target {
    pub published: f64,
    pub tolerance_percent: f64,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Publication {
    pub title: String,
    pub figures: BTreeMap<String, Figure>,
    pub reasons: BTreeMap<String, String>,
    pub tables: Vec<Table>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Figure {
    pub label: String,
    /// An expression on the run's summary. None for what hph has no means to compute.
    pub is: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Table {
    /// Where in the publication the figures are.
    pub source: String,
    /// The example to run.
    pub study: String,
    #[serde(default)]
    pub set: Sets,
    pub checks: Vec<Check>,
}

/// One run, and the figures that are read from it.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Check {
    pub case: String,
    /// The example to run, in place of the table's.
    pub study: Option<String>,
    pub set: Sets,
    /// In place of `set`, for a second run that expressions know as `base`.
    pub base: Option<Sets>,
    pub solve: Option<Solve>,
    /// The figure that the short report shows.
    pub headline: Option<String>,
    /// The figures that follow from what the publication states.
    pub stated: Tested,
    /// By reason, the figures that rest on an input which was assumed or solved from the results.
    pub assumed: BTreeMap<String, Tested>,
    /// By reason, the published values that are not reproduced.
    pub missed: BTreeMap<String, BTreeMap<String, f64>>,
}

/// A search for the value of `key` at which the expression `zero` is zero. The expressions of the
/// figures know that value as `solved`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solve {
    pub key: String,
    pub between: [f64; 2],
    pub zero: String,
}
