//! The values of some keys, capacities above all, that make the metric best while serving the fleet.
//!
//! Where the keys are capacities, [linear programs](joint) size and dispatch at once, and bound what any
//! design could be worth. A design that meets the bound is proven. Otherwise a [direct search](search) on
//! the true metric improves on those designs, or on a coarse grid, and the answer says that it may not
//! be the best.

mod capital;
mod joint;
mod nelder_mead;
mod outage;
mod search;
mod tree;
mod year_blocks;

use self::search::{Best, Search};
use super::answer::Answer;
use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::definition::Vary;
use super::findings::{Findings, UNSERVED};
use super::journal::Row;
use super::metrics;
use super::values::{Cell, rounded};
use crate::error::{Diagnostic, Result};
use crate::plant::Interval;
use crate::run::Subject;
use crate::text;

const MOST_KEYS: usize = 8;
/// A grid has from the first to the second of these values for each key.
const FEWEST_VALUES: usize = 3;
const MOST_VALUES: usize = 33;

/// A value for each key.
type Design = Vec<f64>;

fn cells(design: &[f64]) -> Vec<Cell> {
    design.iter().copied().map(Cell::Number).collect()
}

/// The design with one key at another value.
fn with(design: &[f64], key: usize, value: f64) -> Design {
    let mut design = design.to_vec();
    design[key] = value;
    design
}

fn largest(ranges: &[Interval]) -> Design {
    ranges.iter().map(|range| range.most).collect()
}

/// Evenly spaced values, from one end of a range to the other.
fn spread(range: Interval, count: usize) -> impl Iterator<Item = f64> {
    let step = (range.most - range.least) / (count - 1) as f64;
    (0..count).map(move |index| rounded(range.least + step * index as f64, 12))
}

/// A grid of about this many designs.
fn grid(varied: &[Vary], ranges: &[Interval], designs: f64) -> Result<Cases, Diagnostic> {
    let each = (designs.powf(1.0 / ranges.len() as f64) as usize).clamp(FEWEST_VALUES, MOST_VALUES);
    let values = ranges.iter().map(|&range| spread(range, each).map(Cell::Number).collect());
    Cases::grid(varied.to_vec(), values.collect(), f64::MAX)
}

fn subject(runner: &CaseRunner, design: &[f64]) -> Result<Subject> {
    runner.subject(&runner.changes(&runner.definition.varied, &cells(design)))
}

/// Makes the runner ready. Gives each key's range, and the part of that which is searched.
fn prepare(runner: &mut CaseRunner) -> Result<[Vec<Interval>; 2]> {
    let varied = runner.definition.varied.clone();
    let range = |vary: &Vary| vary.bounds().map(|[least, most]| Interval::new(least, most));
    let ranges: Vec<Interval> = varied.iter().map(range).collect::<Result<_, _>>()?;
    if ranges.len() > MOST_KEYS {
        let problem = format!("{} keys are free, and the limit is {MOST_KEYS}", ranges.len());
        return Err(Diagnostic::new(problem).help("fix some with --set").into());
    }
    runner.prepare(&grid(&varied, &ranges, 1.0)?)?;
    let searched = outage::narrowed(runner, &ranges);
    choose_metric(runner, &searched)?;
    runner.watcher.expect(None);
    Ok([ranges, searched])
}

/// For a benchmark: the best design's metric and whether it is proven, with no curves; or the first program.
pub(super) fn bench(mut runner: CaseRunner, wants_program: bool) -> Result<serde_json::Value> {
    let [_, searched] = prepare(&mut runner)?;
    if wants_program {
        return joint::first_program(&runner, &searched);
    }
    let search = Search::new(&runner, &searched);
    let (best, joint) = search.answer()?;
    let proven = search::verdict(&joint, &best).warning().is_none();
    Ok(serde_json::json!({ "value": search.row(&best).get(runner.metrics[0]), "proven": proven }))
}

pub(super) fn run(mut runner: CaseRunner) -> Result<Findings> {
    let varied = runner.definition.varied.clone();
    let [ranges, searched] = prepare(&mut runner)?;
    let search = Search::new(&runner, &searched);
    let Best { designs, doubt } = search.run()?;
    let rows: Vec<Row> = designs.iter().map(|design| search.row(design)).collect();
    runner.carry_on()?;
    runner.check_metric(&rows[..1])?;

    let (best, row) = (&designs[0], &rows[0]);
    let npv =
        runner.columns.iter().position(|name| name == "npv").map_or(f64::NAN, |at| row.get(at));
    runner.warnings.extend(at_bounds(&varied, &ranges, best));
    runner.warnings.extend(shortcoming(row, npv).map(str::to_owned));
    let sizes = varied.iter().zip(best).map(|(vary, value)| (vary.key.clone(), (*value).into()));
    let value = row.get(runner.metrics[0]);
    let answer = Answer::Size { sizes: sizes.collect(), value, npv, proven: doubt.is_none() };
    let doubt = doubt.map(|doubt| runner.money_unit().amounts_in(&doubt));
    runner.warnings.extend(doubt);

    let cases =
        Cases::listed(varied, &designs.iter().map(|design| cells(design)).collect::<Vec<_>>());
    Ok(runner.findings(cases, rows, answer))
}

/// The smallest design may sell nothing, and may lack the very device that takes the linear program. So
/// the default metric and the pace of the search go by the largest.
fn choose_metric(runner: &mut CaseRunner, ranges: &[Interval]) -> Result<(), Diagnostic> {
    let is_default = runner.definition.keys.metrics.is_none();
    if let Ok(outcome) = subject(runner, &largest(ranges)).and_then(|subject| subject.run()) {
        runner.is_slow |= outcome.is_slow();
        if is_default {
            let usual = runner.columns.iter().position(|column| column == metrics::usual(&outcome));
            runner.metrics = usual.into_iter().collect();
        }
    }

    let metric = runner.metric();
    if metric.sense == 0.0 {
        let problem = format!("it is not known whether more `{}` is better", metric.name);
        Err(Diagnostic::new(problem)
            .help("size for `npv`, `lcoh_per_kg` or another standard metric"))
    } else if is_default && metric.name == "operating_cost" {
        Err(Diagnostic::new("the scenario has no NPV, so nothing weighs against a larger size")
            .help("give each device a `cost`, and a whole year of load"))
    } else {
        Ok(())
    }
}

fn at_bounds(varied: &[Vary], ranges: &[Interval], best: &[f64]) -> Vec<String> {
    let warning = |((vary, range), &value): ((&Vary, &Interval), &f64)| {
        let is_pressed = value >= range.most || (value <= range.least && value > 0.0);
        let bound = text::figure(value);
        is_pressed.then(|| {
            format!("`{}` is at its bound of {bound}; a wider range may do better", vary.key)
        })
    };
    varied.iter().zip(ranges).zip(best).filter_map(warning).collect()
}

fn shortcoming(best: &Row, npv: f64) -> Option<&'static str> {
    if best.get(UNSERVED) > 0.0 {
        Some("no design within the bounds serves all the vehicles; this one serves the most")
    } else {
        (npv < 0.0).then_some(
            "even the best design has an NPV below zero; it must serve the vehicles, and keep what is not free",
        )
    }
}
