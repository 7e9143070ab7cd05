//! A scenario once it is checked: its site, and all else that a run needs.

use super::resolved::Resolved;
use crate::dispatch::{self, Plan, Schedule, Strategy};
use crate::equipment::Budget;
use crate::error::{Diagnostic, Error, Result};
use crate::finance::Escalation;
use crate::plant::GridOutage;
use crate::site::Site;
use crate::source::{CancelToken, Memo};

/// A checked scenario.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub name: String,
    pub site: Site,
    pub strategy: Strategy,
    pub plan: Plan,
    pub budget: Option<Budget>,
    pub hydrogen_per_kg: Option<f64>,
    pub growth: Option<Escalation>,
    /// Whether each year is dispatched at its own prices.
    pub is_each_year: bool,
    /// The kg/kWh in each step, for each pollutant that has a series.
    pub grid_factors: Vec<(String, Vec<f64>)>,
    pub grid_outage: Option<GridOutage>,
    pub warnings: Vec<Diagnostic>,
    pub resolved: Resolved,
    /// All that the dispatch depends on, and where one that has been made may be.
    pub physics: String,
    pub memo: Memo,
    pub cancel: CancelToken,
}

impl Case {
    /// A schedule that has passed the audit.
    pub fn dispatch(&self, strategy: Strategy) -> Result<Schedule> {
        self.dispatch_on(&self.site, strategy)
    }

    /// The same for a changed site.
    pub fn dispatch_on(&self, site: &Site, strategy: Strategy) -> Result<Schedule> {
        self.audited(site, strategy, strategy.dispatch(site, &self.plan)?)
    }

    pub fn audited(&self, site: &Site, strategy: Strategy, schedule: Schedule) -> Result<Schedule> {
        dispatch::audit(site, &schedule).map_err(|fault| match &self.plan.given {
            Some(given) if strategy == Strategy::Schedule => {
                let help = "mend that row; leave out `compressor_kw`, `heat_used_kw` and `generation_kw` to have them follow from the rest";
                fault.at(&given.name).help(help).into()
            }
            _ => Error::internal(format!("the `{}` schedule failed its audit: {fault}", strategy.name())),
        })?;
        Ok(schedule)
    }
}
