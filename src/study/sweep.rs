//! Every combination of some keys' values.

use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::definition::{Definition, Vary};
use super::findings::{Answer, Findings, UNSERVED};
use super::journal::Row;
use super::values::MOST_CASES;
use crate::error::{Diagnostic, Result};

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
    let best = ranked.reduce(|best, other| if other.1 < best.1 { other } else { best });
    Answer::Sweep { best_case: best.filter(|_| runner.metric().sense != 0.0).map(|best| best.0) }
}

/// Less is better: first the grams that vehicles go without, and then the metric.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Rank(pub f64, pub f64);

impl Rank {
    pub const WORST: Self = Self(f64::INFINITY, f64::INFINITY);

    pub fn of(runner: &CaseRunner, row: &Row) -> Option<Self> {
        let cost = -runner.metric().sense * row.get(runner.metrics[0]);
        (!cost.is_nan()).then(|| Self((row.get(UNSERVED).max(0.0) * 1e3).ceil(), cost))
    }
}
