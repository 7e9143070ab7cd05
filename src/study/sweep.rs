//! Every combination of some keys' values.

use super::bench::Bench;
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

pub(super) fn run(mut bench: Bench) -> Result<Findings> {
    let cases = cases(bench.definition, MOST_CASES)?;
    bench.prepare(&cases)?;
    let rows = bench.rows(&cases)?;
    let answer = answer(&bench, &rows);
    Ok(bench.findings(cases, rows, answer))
}

pub(super) fn answer(bench: &Bench, rows: &[Row]) -> Answer {
    let ranked =
        rows.iter().enumerate().filter_map(|(case, row)| Some((case, Rank::of(bench, row)?)));
    let best = ranked.reduce(|best, other| if other.1 < best.1 { other } else { best });
    Answer::Sweep { best_case: best.filter(|_| bench.metric().sense != 0.0).map(|best| best.0) }
}

/// Less is better: first the grams that vehicles go without, and then the metric.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Rank(pub f64, pub f64);

impl Rank {
    pub const WORST: Self = Self(f64::INFINITY, f64::INFINITY);

    pub fn of(bench: &Bench, row: &Row) -> Option<Self> {
        let cost = -bench.metric().sense * row.get(bench.metrics[0]);
        (!cost.is_nan()).then(|| Self((row.get(UNSERVED).max(0.0) * 1e3).ceil(), cost))
    }
}
