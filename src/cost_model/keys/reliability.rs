//! What seasons and outages leave of a station's capacity (Genovese, appendix B).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::cost_model::units::{DAYS_PER_YEAR, HOURS_PER_DAY};
use crate::error::Diagnostic;

/// A station that must meet summer's demand and make up for breakdowns cannot run flat out. This
/// gives the capacity factor that it can reach, and the storage that it then needs.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reliability {
    /// How long a breakdown lasts.
    #[schemars(range(min = 0, max = 8760))]
    pub breakdown_hours: f64,
    /// The days within which the lost output is made up.
    #[schemars(range(min = 1, max = 365))]
    pub recovery_days: f64,
    /// The days a year of planned maintenance, in spring and autumn.
    #[schemars(range(min = 0, max = 365))]
    pub maintenance_days: f64,
    /// The length of summer.
    #[schemars(range(min = 0, max = 365))]
    pub summer_days: f64,
    /// How far its demand is above that of spring and autumn.
    #[schemars(range(min = 0, max = 1))]
    pub summer_surge: f64,
    /// The length of winter.
    #[schemars(range(min = 0, max = 365))]
    pub winter_days: f64,
    /// How far its demand is below.
    #[schemars(range(min = 0, max = 1))]
    pub winter_drop: f64,
    /// The storage that the week's swing needs, as a share of a day's demand.
    #[schemars(range(min = 0, max = 7))]
    pub weekly_swing: f64,
    /// The same for the day's swing.
    #[schemars(range(min = 0, max = 1))]
    pub daily_swing: f64,
    /// The demand during the worst-timed breakdown, as a share of a day's.
    #[schemars(range(min = 0, max = 365))]
    pub breakdown_demand: f64,
}

impl Reliability {
    /// A summer day's demand over the capacity.
    fn summer_load(&self) -> f64 {
        1.0 - self.breakdown_hours / (HOURS_PER_DAY * self.recovery_days)
    }

    pub fn capacity_factor(&self) -> Result<f64, Diagnostic> {
        let mild_days = DAYS_PER_YEAR - self.summer_days - self.winter_days - self.maintenance_days;
        if mild_days < 0.0 {
            return Err(Diagnostic::new("summer, winter and maintenance are longer than a year")
                .help("shorten one"));
        }
        if self.summer_load() <= 0.0 {
            return Err(Diagnostic::new("a breakdown lasts as long as the time to make up for it")
                .help("raise `recovery_days`"));
        }

        // The year's demand is counted in days of spring or autumn.
        let summer = 1.0 + self.summer_surge;
        let demand_days =
            mild_days + summer * self.summer_days + (1.0 - self.winter_drop) * self.winter_days;
        Ok(self.summer_load() * demand_days / (DAYS_PER_YEAR * summer))
    }

    /// Usable storage, as a share of a summer day's demand.
    pub fn storage_share(&self) -> f64 {
        self.weekly_swing + self.daily_swing.max(self.breakdown_demand)
    }

    pub fn storage_kg(&self, capacity_kg_per_day: f64) -> f64 {
        self.storage_share() * self.summer_load() * capacity_kg_per_day
    }
}
