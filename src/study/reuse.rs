//! Deciding whether a stored row can be reused, or its case must be run again.

use super::case_runner::CaseRunner;
use super::journal::{Row, StoredRow};
use super::revision::Revision;
use crate::error;
use crate::run::Subject;
use crate::source::Override;

/// What the first revision said in every warning of an optimum that it could not prove.
const NOT_PROVEN: &str = "is not proven";

impl CaseRunner<'_> {
    /// Whether a stored row is sure to be what today's model gives for its case. Nothing is solved.
    pub(super) fn still_holds(&self, stored: &StoredRow, changes: &[Override]) -> bool {
        match stored.revision {
            Revision::CURRENT => true,
            Revision::FIRST if stored.row.error.is_none() => {
                error::contain(|| self.is_unaffected(&stored.row, changes)).unwrap_or(false)
            }
            _ => false,
        }
    }

    fn is_unaffected(&self, row: &Row, changes: &[Override]) -> bool {
        match self.subject(changes) {
            Ok(Subject::Yearly(_)) => true,
            Ok(Subject::Hourly(scenario))
                if !scenario.may_have_been_corrected()
                    && !scenario.files_may_read_differently() =>
            {
                // The row must also lack none of the warnings that its inputs draw today.
                let own = row.warnings.as_deref().unwrap_or_default();
                let is_told = |warning: &String| {
                    self.warnings.contains(warning) || own.contains(warning.as_str())
                };
                let cautions = Subject::Hourly(scenario).cautions();
                // A search that proves nothing may find another schedule today.
                !own.contains(NOT_PROVEN)
                    && cautions.is_ok_and(|warnings| warnings.iter().all(is_told))
            }
            _ => false,
        }
    }
}
