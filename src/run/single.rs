//! One run: dispatch, audit, bill, value.

use std::ops::Range;
use std::sync::Arc;

use super::dispatched_year::DispatchedYear;
use super::life::Life;
use super::summary::Summary;
use super::table::Table;
use super::valued::Valued;
use crate::dispatch::{Audited, Strategy};
use crate::error::{Diagnostic, Result};
use crate::finance::Statements;
use crate::scenario::{Case, Resolved, Scenario};
use crate::source::Digest;

/// A dispatched, billed and valued scenario.
#[derive(Clone, Debug)]
pub struct Run {
    summary: Summary,
    warnings: Vec<Diagnostic>,
    pub(crate) table: Table,
    /// The steps of each billing month.
    pub(crate) month_steps: Vec<Vec<Range<usize>>>,
    pub(crate) statements: Option<Statements>,
    pub(crate) strategy: Strategy,
    pub(crate) resolved: Resolved,
    pub(super) dispatch_key: Digest,
    pub(super) schedule: Audited,
}

impl Scenario {
    /// Dispatches the scenario with its strategy, then audits, bills and values the result.
    pub fn run(&self) -> Result<Run> {
        let case = self.runnable()?;
        Run::of(&case, case.strategy)
    }
}

impl Run {
    pub(crate) fn of(case: &Case, strategy: Strategy) -> Result<Self> {
        let schedule = case.dispatch(strategy)?;
        let written = Arc::new(DispatchedYear::as_written(case, strategy, &schedule)?);
        // Years that differ only in their failures share a plan.
        let memoised = Case { memo: case.memo.or_keeping(), ..case.clone() };
        let life = Life::from_written(&memoised, strategy, written)?;
        Ok(Self::of_life(case, strategy, &schedule, &life))
    }

    /// `schedule` is that of the year as it is written.
    pub(super) fn of_life(
        case: &Case,
        strategy: Strategy,
        schedule: &Audited,
        life: &Life,
    ) -> Self {
        let site = &case.site;
        let Valued { summary, warnings, statements } = Valued::of(case, strategy, life);
        let table = Table::of(case, schedule, &life.written.backup_hours);
        let month_steps = site.rate.months.iter().map(|month| month.span.runs.clone()).collect();
        Self {
            summary,
            warnings,
            table,
            month_steps,
            statements,
            strategy,
            resolved: case.resolved.clone(),
            dispatch_key: case.dispatch_key,
            schedule: schedule.clone(),
        }
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        self.summary.warnings.push(warning.one_line());
        self.warnings.push(warning);
    }

    /// The totals, bills and finance: what `summary.json` holds.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// All that was assumed, filled in or left out.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A numeric column of `dispatch.csv`, such as `grid_kw`, with NaN where it is empty.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.table.get(name)
    }
}
