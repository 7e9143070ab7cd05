//! The values of a key at which the metric reaches a target, or that of another design.

use rayon::prelude::*;

use super::answer::Answer;
use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::findings::Findings;
use super::journal::Row;
use super::values::{Cell, rounded};
use crate::error::{Diagnostic, Error, Result};
use crate::{root, text};

/// Two designs whose metrics differ by less than this share differ only by a solver's noise.
const SOLVER_NOISE: f64 = 1e-9;
/// A crossing is found to this share of the range, to suit the nine figures to which it is rounded.
const CROSSING_TOLERANCE: f64 = 1e-9;
/// If the metric at a crossing still misses its goal by this share of its change over the interval,
/// it jumps past the goal.
const JUMP_SHARE: f64 = 1e-4;

/// The scan's intervals. Two crossings within one of them can be missed.
const INTERVALS: usize = 24;

struct Point {
    at: f64,
    row: Row,
    /// The other design's metric, or 0.
    other: f64,
    excess: f64,
}

fn point(runner: &CaseRunner, at: f64) -> Point {
    let (definition, metric) = (runner.definition, runner.metrics[0]);
    let changes = runner.changes(&definition.varied, &[Cell::Number(at)]);
    let mut row = runner.evaluate(&changes);
    // The other design is made last, so that it may fix or remove the key that is varied.
    let rival = (!definition.versus.is_empty())
        .then(|| runner.evaluate(&[changes, definition.versus.clone()].concat()));
    let other = rival.as_ref().map_or(0.0, |rival| rival.get(metric));
    if let Some(note) = rival.and_then(|rival| rival.error.or(rival.warnings)) {
        let own = row.warnings.map(|own| format!("{own} | ")).unwrap_or_default();
        row.warnings = Some(format!("{own}the other design: {note}").into());
    }
    Point {
        at,
        excess: row.get(metric) - other - definition.keys.target.unwrap_or(0.0),
        row,
        other,
    }
}

pub(super) fn run(mut runner: CaseRunner) -> Result<Findings> {
    let definition = runner.definition;
    let [vary] = &definition.varied[..] else {
        return Err(Diagnostic::new("a break-even is of one key")
            .help("for two, `hph sweep` draws the line of zero NPV")
            .into());
    };
    let [low, high] = vary.bounds()?;
    let scan: Vec<f64> = (0..=INTERVALS)
        .map(|index| rounded(low + (high - low) * index as f64 / INTERVALS as f64, 12))
        .collect();
    let cases = |points: &[f64]| {
        Cases::by_key(vec![vary.clone()], vec![points.iter().copied().map(Cell::Number).collect()])
    };

    if !definition.versus.is_empty() {
        let rival = |at: &f64| {
            runner
                .subject(
                    &[
                        runner.changes(&definition.varied, &[Cell::Number(*at)]),
                        definition.versus.clone(),
                    ]
                    .concat(),
                )?
                .keys()
        };
        scan.iter().map(rival).find(Result::is_ok).unwrap_or_else(|| rival(&low))?;
    } else if runner.metrics.is_empty() && definition.keys.target.is_none() {
        runner.metrics.extend(runner.columns.iter().position(|column| column == "npv"));
    }

    runner.prepare(&cases(&scan))?;
    runner.watcher.expect(None);
    let mut points: Vec<Point> = scan.par_iter().map(|&at| point(&runner, at)).collect();
    runner.check_metric(&points.iter().map(|point| point.row.clone()).collect::<Vec<_>>())?;

    let known: Vec<&Point> = points.iter().filter(|point| point.excess.is_finite()).collect();
    // Designs that are the same but for a solver's noise do not cross.
    let noise = SOLVER_NOISE * known.iter().map(|point| point.other.abs()).fold(0.0, f64::max);
    let signed: Vec<&Point> =
        known.iter().copied().filter(|point| point.excess.abs() > noise).collect();
    let solve = |pair: &[&Point]| {
        let excess = |at: f64| {
            runner.carry_on().map(|()| {
                pair.iter()
                    .find(|end| end.at == at)
                    .map_or_else(|| point(&runner, at).excess, |end| end.excess)
            })
        };
        let at =
            root::between(excess, [pair[0].at, pair[1].at], CROSSING_TOLERANCE * (high - low))?;
        Ok::<_, Error>(
            at.map(|at| (point(&runner, rounded(at, 9)), (pair[1].excess - pair[0].excess).abs())),
        )
    };

    let found: Vec<_> = signed
        .par_windows(2)
        .filter(|pair| pair[0].excess * pair[1].excess < 0.0)
        .map(solve)
        .collect::<Result<_>>()?;
    let ends = known
        .first()
        .into_iter()
        .chain(known.last())
        .filter(|end| end.excess == 0.0 && signed.len() + 2 >= known.len());
    let mut crossings: Vec<f64> = ends.map(|end| end.at).collect();

    let (metric, target) = (runner.metric(), definition.keys.target.unwrap_or(0.0));
    let goal = if definition.versus.is_empty() {
        metric.shown(target)
    } else {
        "the other design's".to_owned()
    };
    let side = signed
        .first()
        .map_or("equal to", |point| if point.excess > 0.0 { "above" } else { "below" });
    let span = [known.first(), known.last()]
        .map(|end| end.map_or("-".to_owned(), |end| text::figure(end.at)));
    let reason = format!(
        "the {} is {side} {goal} at all the {} tried from {} to {}",
        metric.noun(),
        text::count(known.len(), "value"),
        span[0],
        span[1]
    );

    let mut warnings = Vec::new();
    for (point, change) in found.into_iter().flatten() {
        if point.excess.is_nan() || point.excess.abs() > JUMP_SHARE * change {
            warnings.push(format!(
                "near {} the {} jumps past {goal}, and never equals it",
                text::figure(point.at),
                metric.noun()
            ));
        }
        crossings.push(point.at);
        points.push(point);
    }
    runner.warnings.extend(warnings);

    crossings.sort_by(f64::total_cmp);
    points.sort_by(|a, b| a.at.total_cmp(&b.at));
    points.dedup_by_key(|point| point.at);
    let versus =
        points.iter().map(|point| point.other).filter(|_| !definition.versus.is_empty()).collect();
    let (value, reason) = (crossings.first().copied(), crossings.is_empty().then_some(reason));
    let answer =
        Answer::Breakeven { key: vary.key.clone(), value, crossings, reason, target, versus };
    let cases = cases(&points.iter().map(|point| point.at).collect::<Vec<_>>());
    Ok(runner.findings(cases, points.into_iter().map(|point| point.row).collect(), answer))
}
