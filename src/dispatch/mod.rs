//! Strategies. Each returns flows, never money: one audit checks them, and one account prices them.

mod account;
mod audit;
mod base_load;
mod demand_limit;
mod ellis;
mod fleet;
mod given;
mod monthly;
mod off_peak;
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
pub(crate) use given::Given;
pub(crate) use optimal::{Capacity, best_sizes};
pub(crate) use schedule::{Flows, Schedule};

use crate::error::{Diagnostic, Result};
use crate::site::Site;

/// How the station is run.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DispatchKeys {
    /// The default is `optimal`; with `limits_kw` it is `demand-limit`, and with `schedule`, `schedule`.
    pub strategy: Option<Strategy>,
    /// What `optimal` solves with. The default, `auto`, is [the fast method](solver.md) wherever that
    /// applies; `lp` is always the linear program.
    pub solver: Option<Solver>,
    /// Your own demand limits in place of the search: one number, or one for each billing month.
    pub limits_kw: Option<Limits>,
    /// A file of your own flows, in the columns of dispatch.csv.
    pub schedule: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Strategy {
    Optimal,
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
}

impl DispatchKeys {
    pub fn strategy(&self) -> Strategy {
        self.strategy.unwrap_or(match (&self.schedule, &self.limits_kw) {
            (Some(_), _) => Strategy::Schedule,
            (None, Some(_)) => Strategy::DemandLimit,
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
    pub const ALL: [Self; 6] = [
        Self::Optimal,
        Self::DemandLimit,
        Self::Ellis,
        Self::OffPeak,
        Self::BaseLoad,
        Self::Schedule,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::DemandLimit => "demand-limit",
            Self::Ellis => "ellis",
            Self::OffPeak => "off-peak",
            Self::BaseLoad => "base-load",
            Self::Schedule => "schedule",
        }
    }

    /// Says why the strategy cannot run this site, if it cannot.
    pub fn applies(self, site: &Site, plan: &Plan) -> Result<(), Diagnostic> {
        match self {
            Self::DemandLimit | Self::Ellis | Self::OffPeak | Self::BaseLoad
                if site.station.battery.is_present() =>
            {
                Err(Diagnostic::new(format!("the `{}` strategy cannot run a battery", self.name()))
                    .help("use `optimal`, or remove it with --set battery="))
            }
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
                "limits_kw",
                "`demand-limit` or `ellis`",
            ),
            (plan.given.is_some() && self != Self::Schedule, "schedule", "`schedule`"),
        ];
        let warning = |(_, key, users): (bool, &str, &str)| {
            Diagnostic::new(format!("`{}` does not use `dispatch.{key}`", self.name()))
                .help(format!("set the strategy to {users}"))
        };
        keys.into_iter().filter(|key| key.0).map(warning).collect()
    }

    pub fn dispatch(self, site: &Site, plan: &Plan) -> Result<Schedule> {
        self.applies(site, plan)?;
        let limits = plan.limits_kw.as_deref();
        Ok(match (self, &plan.given) {
            (Self::Schedule, Some(given)) => given.schedule(site),
            (Self::Ellis, _) => ellis::dispatch(site, limits),
            (Self::DemandLimit, _) => demand_limit::dispatch(site, limits),
            (Self::OffPeak, _) => off_peak::dispatch(site),
            (Self::BaseLoad, _) => base_load::dispatch(site),
            _ => optimal::dispatch(site, plan.solver)?,
        })
    }
}
