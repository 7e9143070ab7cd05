//! The `[dispatch]` table, and what the strategies make of it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::forecast::Forecasting;
use super::given::Given;
use super::optimal::Solver;
use super::strategy::Strategy;
use crate::error::Diagnostic;
use crate::text;

/// How the station is run.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DispatchKeys {
    /// The default is `optimal`; with `limits_kw` it is `demand-limit`; with `schedule`, `schedule`; and with `[forecast]`, `forecast`.
    pub strategy: Option<Strategy>,
    /// What `optimal` solves with. The default, `auto`, is [the fast method](solver.md) wherever that
    /// applies, and otherwise the general one; `lp` is always Clarabel.
    pub solver: Option<Solver>,
    /// Your own demand limits in place of the search: one number, or one for each billing month.
    pub limits_kw: Option<Limits>,
    /// A file of your own flows, in the columns of dispatch.csv.
    pub schedule: Option<String>,
    /// Whether each year is dispatched at its own escalated prices. By default that is so only where wear,
    /// growth or random failures make the years differ in any case.
    pub each_year: Option<bool>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Limits {
    Always(#[schemars(range(min = 0))] f64),
    Monthly(#[schemars(inner(range(min = 0)))] Vec<f64>),
}

/// What the user supplies to the strategies.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// By billing month.
    pub limits_kw: Option<Vec<f64>>,
    pub given: Option<Given>,
    pub solver: Solver,
    pub forecasting: Forecasting,
}

impl DispatchKeys {
    pub fn strategy(&self, has_forecast: bool) -> Strategy {
        self.strategy.unwrap_or(match (&self.schedule, &self.limits_kw) {
            (Some(_), _) => Strategy::Schedule,
            (None, Some(_)) => Strategy::DemandLimit,
            (None, None) if has_forecast => Strategy::Forecast,
            (None, None) => Strategy::Optimal,
        })
    }
}

impl Limits {
    pub fn by_month(&self, months: usize) -> Result<Vec<f64>, Diagnostic> {
        match self {
            Self::Always(limit) => Ok(vec![*limit; months]),
            Self::Monthly(limits) if limits.len() == months => Ok(limits.clone()),
            Self::Monthly(limits) => Err(Diagnostic::new(format!(
                "`dispatch.limits_kw` has {} values for {months} billing months",
                limits.len()
            ))
            .help("give one for each month, or a single number")),
        }
    }
}

impl Options {
    /// A warning for each key that a strategy has no use for.
    pub fn unused_by(&self, strategy: Strategy) -> Vec<Diagnostic> {
        let warning = |key: &str, is_given: bool, users: &[Strategy]| {
            let named = users.iter().filter(|user| Strategy::ALL.contains(user));
            let names = text::names(named.map(|user| user.name()), "or");
            (is_given && !users.contains(&strategy)).then(|| {
                Diagnostic::new(format!("`{}` does not use `{key}`", strategy.name()))
                    .help(format!("set the strategy to {names}"))
            })
        };
        let with_limits = [Strategy::DemandLimit, Strategy::Ellis];
        let warnings = [
            warning("dispatch.limits_kw", self.limits_kw.is_some(), &with_limits),
            warning("dispatch.schedule", self.given.is_some(), &[Strategy::Schedule]),
            warning(
                "forecast",
                self.forecasting.keys.is_some(),
                &[Strategy::Forecast, Strategy::Controller],
            ),
        ];
        warnings.into_iter().flatten().collect()
    }
}
