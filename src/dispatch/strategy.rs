//! The strategies by name, and what each supports.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::features::Support;
use super::rules;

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
    /// A function of the user's own, which no file can name.
    #[serde(skip)]
    Controller,
}

impl Strategy {
    /// Those that a scenario can name.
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
            Self::Controller => "controller",
        }
    }

    /// Whether it is a rule, which solves no linear program and foresees no outage.
    pub(super) fn is_rule(self) -> bool {
        matches!(self, Self::DemandLimit | Self::Ellis | Self::OffPeak | Self::BaseLoad)
    }

    pub(super) fn support(self) -> Support {
        match self {
            Self::Optimal | Self::Forecast | Self::Schedule | Self::Controller => {
                Support::Everything
            }
            Self::DemandLimit => rules::demand_limit::SUPPORT,
            Self::Ellis => rules::ellis::SUPPORT,
            Self::OffPeak => rules::off_peak::SUPPORT,
            Self::BaseLoad => rules::base_load::SUPPORT,
        }
    }
}
