//! A scenario once it is checked: its site, and all else that a run needs.

use super::resolved::Resolved;
use crate::dispatch::{Audited, Options, Strategy};
use crate::equipment::Budget;
use crate::error::{Diagnostic, Result};
use crate::finance::{Escalation, Terms};
use crate::ledger::GridFactors;
use crate::plant::{Fade, GridOutage};
use crate::site::Site;
use crate::source::{CancelToken, Digest, Memo};

/// A checked scenario.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub name: String,
    pub currency: Option<String>,
    pub site: Site,
    pub strategy: Strategy,
    pub options: Options,
    pub budget: Option<Budget>,
    pub hydrogen_per_kg: Option<f64>,
    pub growth: Option<Escalation>,
    /// Of each of the site's generators in turn, and last of the battery.
    pub fades: Vec<Fade>,
    /// Whether each year is dispatched at its own prices.
    pub is_each_year: bool,
    pub grid_factors: GridFactors,
    pub grid_outage: Option<GridOutage>,
    pub warnings: Vec<Diagnostic>,
    /// Whether no series' file leaves a choice of columns, units or clocks.
    pub has_only_plain_series: bool,
    pub resolved: Resolved,
    /// A hash of all that a dispatched year depends on. Cases that share it share their years, which
    /// are kept in the memo.
    pub dispatch_key: Digest,
    pub memo: Memo,
    pub cancel: CancelToken,
}

impl Case {
    pub fn dispatch(&self, strategy: Strategy) -> Result<Audited> {
        strategy.dispatch(&self.site, &self.options)
    }

    /// The terms on which it is valued, if it is.
    pub fn terms(&self) -> Option<&Terms> {
        let budget = self.budget.as_ref().filter(|_| self.site.timeline.is_whole_year());
        budget.map(|budget| &budget.terms)
    }
}
