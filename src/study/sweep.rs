//! Every combination of some keys' values.

use std::cmp::Ordering;

use super::answer::Answer;
use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::definition::{Definition, Vary};
use super::findings::Findings;
use super::journal::Row;
use super::metrics::UNMET;
use super::values::MOST_CASES;
use crate::error::{Diagnostic, Result};

/// What is left undone is compared in thousandths of a kg, a kWh or an hour.
const PARTS: f64 = 1e3;

pub(super) fn cases(definition: &Definition, most: f64) -> Result<Cases, Diagnostic> {
    let cells = definition.varied.iter().map(Vary::cells).collect::<Result<_, _>>()?;
    Cases::grid(definition.varied.clone(), cells, most)
}

pub(super) fn run(mut runner: CaseRunner) -> Result<Findings> {
    let cases = cases(runner.definition, MOST_CASES)?;
    runner.prepare(&cases)?;
    let rows = runner.rows(&cases)?;
    let answer = answer(&runner, &rows);
    Ok(runner.findings(cases, rows, answer))
}

pub(super) fn answer(runner: &CaseRunner, rows: &[Row]) -> Answer {
    let ranked =
        rows.iter().enumerate().filter_map(|(case, row)| Some((case, Rank::of(runner, row)?)));
    let best = ranked.min_by(|(_, a), (_, b)| a.order(b)).map(|(case, _)| case);
    Answer::Sweep { best_case: best.filter(|_| runner.metric().sense != 0.0) }
}

/// How good a case is. Less is better, and the first field outweighs the second.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Rank {
    unmet: [f64; UNMET.len()],
    /// The metric, with its sign changed if more of it is better.
    cost: f64,
}

impl Rank {
    pub const WORST: Self = Self { unmet: [f64::INFINITY; UNMET.len()], cost: f64::INFINITY };

    pub fn of(runner: &CaseRunner, row: &Row) -> Option<Self> {
        let cost = -runner.metric().sense * row.get(runner.metrics[0]);
        let unmet = UNMET.map(|column| (row.get(column).max(0.0) * PARTS).ceil());
        (!cost.is_nan()).then_some(Self { unmet, cost })
    }

    pub fn order(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }

    /// The rank of a case that serves as much, and whose metric is worse by a share.
    pub fn worse_by(self, share: f64) -> Self {
        let margin = if self.cost.is_finite() { share * self.cost.abs() } else { 0.0 };
        Self { cost: self.cost + margin, ..self }
    }
}
