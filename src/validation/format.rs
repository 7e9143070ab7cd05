//! The files of `data/validation`.

use std::collections::BTreeMap;

use serde::Deserialize;

/// Overrides by dotted key, in order. Empty text removes the key.
pub(super) type Sets = serde_json::Map<String, serde_json::Value>;

/// By the figure's name: the published value, and the tolerance in per cent.
type Tested = BTreeMap<String, [f64; 2]>;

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
    /// In place of the table's.
    pub study: Option<String>,
    pub set: Sets,
    /// In place of `set`, for a second run that expressions know as `base`.
    pub base: Option<Sets>,
    pub solve: Option<Solve>,
    /// The figure that the short report shows.
    pub headline: Option<String>,
    /// Those that follow from what the publication states.
    pub stated: Tested,
    /// By reason, those that rest on an input which was assumed or solved from the results.
    pub assumed: BTreeMap<String, Tested>,
    /// By reason, the published values that are not reproduced.
    pub missed: BTreeMap<String, BTreeMap<String, f64>>,
}

/// Expressions know the value of `key` that makes `zero` zero as `solved`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Solve {
    pub key: String,
    pub between: [f64; 2],
    pub zero: String,
}
