//! Each key alone at a low and a high value, ranked by what it does to the metric.

use serde_json::Value;

use super::answer::{Answer, Swing};
use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::definition::Vary;
use super::findings::Findings;
use super::values::{Cell, rounded};
use crate::error::{Diagnostic, Error, Result};
use crate::source::Override;

impl Vary {
    /// The percentage written as `20%`, `±20%` or `+-20%`, or `usual` if no values are given.
    fn percent(&self, usual: f64) -> Option<f64> {
        let text = self.values.as_str()?;
        let given = text
            .strip_suffix('%')
            .and_then(|text| text.trim_start_matches(['±', '+', '-', '/']).trim().parse().ok());
        given.or(text.is_empty().then_some(usual)).filter(|percent: &f64| percent.is_finite())
    }
}

fn ends(runner: &CaseRunner, keys: &Value, vary: &Vary) -> Result<[Cell; 2]> {
    let Some(percent) = vary.percent(runner.definition.keys.percent.unwrap_or(10.0)) else {
        let cells =
            vary.pair().map_or_else(|| vary.cells(), |pair| Ok(pair.map(Cell::Number).into()));
        let pair = cells.ok().and_then(|cells| cells.try_into().ok());
        return Ok(pair.ok_or_else(|| {
            vary.fault(
                "needs a low and a high value",
                "write LOW,HIGH, or a percentage such as 20%",
            )
        })?);
    };
    let held =
        vary.key.split('.').try_fold(keys, |node, part| node.get(part)).and_then(Value::as_f64);
    match held.or(vary.key.ends_with("scale").then_some(1.0)) {
        Some(base) if base != 0.0 => Ok([-percent, percent]
            .map(|change| Cell::Number(rounded(base * (1.0 + change / 100.0), 12)))),
        _ => {
            let trial = Override {
                key: vary.key.clone(),
                value: Some(1.into()),
                origin: vary.origin.clone(),
            };
            known(runner, &[trial])?;
            Err(vary
                .fault(
                    "is not a number other than zero, so it has no percentage",
                    "give its low and high values: LOW,HIGH",
                )
                .into())
        }
    }
}

/// Fails only if a key is mistyped.
fn known(runner: &CaseRunner, changes: &[Override]) -> Result<()> {
    let error = runner.subject(changes).and_then(|subject| subject.keys()).err();
    let faults = error.iter().flat_map(Error::diagnostics);
    Error::unless_empty(
        faults
            .filter(|fault| fault.message.starts_with("unknown key"))
            .cloned()
            .collect::<Vec<Diagnostic>>(),
    )
}

pub(super) fn run(mut runner: CaseRunner) -> Result<Findings> {
    let varied = runner.definition.varied.clone();
    let keys = runner.subject(&[])?.keys()?;
    let ends: Vec<[Cell; 2]> =
        varied.iter().map(|vary| ends(&runner, &keys, vary)).collect::<Result<_>>()?;
    let mut listed = vec![vec![Cell::Unchanged; varied.len()]];
    for (key, cell) in
        ends.iter().enumerate().flat_map(|(key, ends)| ends.iter().map(move |cell| (key, cell)))
    {
        let mut case = listed[0].clone();
        case[key] = cell.clone();
        known(&runner, &runner.changes(&varied, &case))?;
        listed.push(case);
    }
    let cases = Cases::listed(varied, &listed);
    runner.prepare(&cases)?;
    let rows = runner.rows(&cases)?;
    runner.check_metric(&rows[..1])?;
    let value = |case: usize| rows[case].get(runner.metrics[0]);
    let swing = |(index, (vary, ends)): (usize, (&Vary, [Cell; 2]))| {
        let (base, at_low, at_high) = (value(0), value(2 * index + 1), value(2 * index + 2));
        let swing = base.max(at_low).max(at_high) - base.min(at_low).min(at_high);
        Swing {
            key: vary.key.clone(),
            low: ends[0].value(),
            high: ends[1].value(),
            at_low,
            at_high,
            swing,
            ends,
        }
    };
    let mut ranked: Vec<Swing> = cases.keys.iter().zip(ends).enumerate().map(swing).collect();
    ranked.sort_by(|a, b| b.swing.total_cmp(&a.swing));
    let answer = Answer::Tornado { base: value(0), ranked };
    Ok(runner.findings(cases, rows, answer))
}
