//! Strategies. Each returns flows, never money: one audit checks them, and one account prices them.

mod account;
mod audit;
mod base_load;
mod control;
mod demand_limit;
mod ellis;
mod fleet;
mod forecast;
mod given;
mod monthly;
mod off_peak;
mod operate;
mod optimal;
mod schedule;
mod search;
mod shaving;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use account::Account;
pub(crate) use audit::audit;
pub(crate) use ellis::paper_savings;
pub(crate) use fleet::shortfalls;
pub(crate) use forecast::{ForecastKeys, Forecasting};
pub(crate) use given::Given;
pub(crate) use operate::{Standing, unmanaged};
pub(crate) use optimal::{Capacity, best_sizes};
pub(crate) use schedule::{Flows, Schedule};

use crate::error::{Diagnostic, Result};
use crate::site::Site;

/// How the station is run.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DispatchKeys {
    /// The default is `optimal`; with `limits_kw` it is `demand-limit`; with `schedule`, `schedule`; and with `[forecast]`, `forecast`.
    pub strategy: Option<Strategy>,
    /// What `optimal` solves with. The default, `auto`, is [the fast method](solver.md) wherever that
    /// applies; `lp` is always the linear program.
    pub solver: Option<Solver>,
    /// Your own demand limits in place of the search: one number, or one for each billing month.
    pub limits_kw: Option<Limits>,
    /// A file of your own flows, in the columns of dispatch.csv.
    pub schedule: Option<String>,
    /// Whether each year is dispatched at its own escalated prices. By default that is so only where wear,
    /// growth or random failures make the years differ in any case.
    pub each_year: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Strategy {
    Optimal,
    Forecast,
    DemandLimit,
    Ellis,
    OffPeak,
    BaseLoad,
    Schedule,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Solver {
    #[default]
    Auto,
    Lp,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Limits {
    Always(#[schemars(range(min = 0))] f64),
    Monthly(#[schemars(inner(range(min = 0)))] Vec<f64>),
}

/// What the user supplies to the strategies.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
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

impl Strategy {
    pub const ALL: [Self; 7] = [
        Self::Optimal,
        Self::Forecast,
        Self::DemandLimit,
        Self::Ellis,
        Self::OffPeak,
        Self::BaseLoad,
        Self::Schedule,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Forecast => "forecast",
            Self::DemandLimit => "demand-limit",
            Self::Ellis => "ellis",
            Self::OffPeak => "off-peak",
            Self::BaseLoad => "base-load",
            Self::Schedule => "schedule",
        }
    }

    fn is_rule(self) -> bool {
        matches!(self, Self::DemandLimit | Self::Ellis | Self::OffPeak | Self::BaseLoad)
    }

    /// Says why the strategy cannot run this site, if it cannot.
    pub fn applies(self, site: &Site, plan: &Plan) -> Result<(), Diagnostic> {
        let station = &site.station;
        let beyond = [
            (station.battery.is_present(), "a battery"),
            (station.delivery.capacity_kg_per_h > 0.0, "delivered hydrogen"),
            (station.has_part_load, "a `curve`, a `minimum_load` or a `ramp_per_hour`"),
        ];
        if let Some((_, what)) = beyond.into_iter().find(|key| key.0 && self.is_rule()) {
            return Err(Diagnostic::new(format!(
                "the `{}` strategy cannot run {what}",
                self.name()
            ))
            .help("use `optimal` or `forecast`, or leave that out"));
        }
        match self {
            Self::Ellis if site.station.electrolyser.capacity_kg_per_h > 0.0 => {
                Err(Diagnostic::new("the `ellis` strategy cannot run an electrolyser")
                    .help("use `demand-limit`, the same idea for any station"))
            }
            Self::OffPeak if !off_peak::on_peak(site).0.contains(&true) => Err(Diagnostic::new(
                "the `off-peak` strategy needs on-peak hours, and the tariff prices all alike",
            )
            .help("use `demand-limit`, or a time-of-use tariff")),
            Self::BaseLoad
                if site
                    .station
                    .reformer
                    .capacity_kg_per_h
                    .min(site.station.fuel_cell.capacity_kw)
                    == 0.0 =>
            {
                Err(Diagnostic::new("the `base-load` strategy needs a reformer and a fuel cell")
                    .help("add what is missing, or use `demand-limit`"))
            }
            Self::Schedule if plan.given.is_none() => {
                Err(Diagnostic::new("the `schedule` strategy has no schedule")
                    .help("set `dispatch.schedule` to a file with the columns of dispatch.csv"))
            }
            _ => Ok(()),
        }
    }

    /// A warning for each key that the strategy has no use for.
    pub fn unused(self, plan: &Plan) -> Vec<Diagnostic> {
        let keys = [
            (
                plan.limits_kw.is_some() && !matches!(self, Self::DemandLimit | Self::Ellis),
                "dispatch.limits_kw",
                "`demand-limit` or `ellis`",
            ),
            (plan.given.is_some() && self != Self::Schedule, "dispatch.schedule", "`schedule`"),
            (plan.forecasting.keys.is_some() && self != Self::Forecast, "forecast", "`forecast`"),
        ];
        let warning = |(_, key, users): (bool, &str, &str)| {
            Diagnostic::new(format!("`{}` does not use `{key}`", self.name()))
                .help(format!("set the strategy to {users}"))
        };
        keys.into_iter().filter(|key| key.0).map(warning).collect()
    }
}
