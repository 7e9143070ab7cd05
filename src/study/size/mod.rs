//! The values of some keys, capacities above all, that make the metric best while serving the fleet.
//!
//! Starting points come from linear programs that size and dispatch at once, or else from a coarse
//! grid. A direct search on the true metric then improves the best of them.

mod joint;
mod simplex;

use std::collections::HashMap;
use std::sync::Mutex;

use rayon::prelude::*;

use super::case_runner::CaseRunner;
use super::cases::Cases;
use super::definition::Vary;
use super::findings::{Answer, Findings, UNSERVED};
use super::journal::Row;
use super::sweep::Rank;
use super::values::{Cell, rounded};
use crate::error::{Diagnostic, Result};
use crate::source::locked;
use crate::text;

const MOST_KEYS: usize = 8;

type Design = Vec<f64>;

struct Search<'a> {
    runner: &'a CaseRunner<'a>,
    bounds: &'a [[f64; 2]],
    tried: Mutex<HashMap<Vec<u64>, Row>>,
}

fn cells(design: &[f64]) -> Vec<Cell> {
    design.iter().copied().map(Cell::Number).collect()
}

fn spread([low, high]: [f64; 2], count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| rounded(low + (high - low) * index as f64 / (count - 1) as f64, 12))
}

impl Search<'_> {
    fn row(&self, design: &[f64]) -> Row {
        let key: Vec<u64> = design.iter().map(|value| value.to_bits()).collect();
        let known = locked(&self.tried).get(&key).cloned();
        known.unwrap_or_else(|| {
            let row = self
                .runner
                .evaluate(&self.runner.changes(&self.runner.definition.varied, &cells(design)));
            locked(&self.tried).insert(key, row.clone());
            row
        })
    }

    fn rank(&self, design: &[f64]) -> Rank {
        let row = self.runner.carry_on().ok().map(|()| self.row(design));
        row.and_then(|row| Rank::of(self.runner, &row)).unwrap_or(Rank::WORST)
    }

    /// The best first.
    fn ranked(&self, designs: Vec<Design>) -> Vec<(Rank, Design)> {
        let mut ranked: Vec<_> =
            designs.into_par_iter().map(|design| (self.rank(&design), design)).collect();
        ranked.sort_by(|a, b| a.0.0.total_cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));
        ranked
    }

    /// Each key in turn at a bound or at a rounder value, where that is no worse.
    fn tidied(&self, mut design: Design) -> Design {
        for (key, &[low, high]) in self.bounds.iter().enumerate() {
            let (held, value) = (self.rank(&design), design[key]);
            let rounder = (2..=6).flat_map(|digits| {
                let near = rounded(value, digits);
                [
                    near,
                    rounded(
                        near + 10_f64.powf(near.abs().log10().floor() + 1.0 - digits as f64),
                        digits,
                    ),
                ]
            });
            let with = |value: f64| [&design[..key], &[value], &design[key + 1..]].concat();
            let is_as_good =
                |other: &Design| self.rank(other) <= Rank(held.0, held.1 + 1e-9 * held.1.abs());
            let values =
                [low].into_iter().chain(rounder).filter(|value| (low..=high).contains(value));
            design = values
                .take(if self.runner.is_slow { 1 } else { usize::MAX })
                .map(with)
                .find(is_as_good)
                .unwrap_or(design);
        }
        design
    }

    fn best(&self, grid: &Cases) -> Result<Design> {
        let joint = joint::designs(self.runner, self.bounds)?;
        let trials = match (self.runner.is_slow, joint.is_empty()) {
            (true, false) => 0,
            (true, true) => 25 * self.bounds.len(),
            (false, _) => 400 * self.bounds.len(),
        };
        let numbers = |case: usize| grid.case(case).iter().filter_map(Cell::number).collect();
        let mut starts = self.ranked(if joint.is_empty() {
            (0..grid.count).map(numbers).collect()
        } else {
            joint
        });
        // A device that is absent has no fixed cost, so each choice of devices is a search of its own.
        let mut choices = Vec::new();
        starts.retain(|(_, design)| {
            let absent: Vec<bool> = design.iter().map(|&value| value == 0.0).collect();
            !choices.contains(&absent) && choices.len() < 4 && {
                choices.push(absent);
                true
            }
        });
        let improved = starts.into_par_iter().map(|(_, start)| {
            simplex::improve(start, self.bounds, trials, |design| self.rank(design))
        });
        let best = self.ranked(improved.collect()).swap_remove(0).1;
        self.runner.carry_on()?;
        Ok(self.tidied(best))
    }
}

pub(super) fn run(mut runner: CaseRunner) -> Result<Findings> {
    let varied = runner.definition.varied.clone();
    let bounds: Vec<[f64; 2]> = varied.iter().map(Vary::bounds).collect::<Result<_, _>>()?;
    if bounds.len() > MOST_KEYS {
        return Err(Diagnostic::new(format!(
            "{} keys are free, and the limit is {MOST_KEYS}",
            bounds.len()
        ))
        .help("fix some with --set")
        .into());
    }
    let grid = |cases: f64| {
        let each = (cases.powf(1.0 / bounds.len() as f64) as usize).clamp(3, 33);
        Cases::grid(
            varied.clone(),
            bounds.iter().map(|&bounds| spread(bounds, each).map(Cell::Number).collect()).collect(),
            f64::MAX,
        )
    };
    runner.prepare(&grid(1.0)?)?;
    // The smallest design may lack the very device that takes the linear program.
    let largest: Design = bounds.iter().map(|bounds| bounds[1]).collect();
    runner.is_slow |= runner
        .subject(&runner.changes(&varied, &cells(&largest)))
        .and_then(|subject| subject.run())
        .is_ok_and(|outcome| outcome.is_slow());
    if runner.metric().sense == 0.0 {
        return Err(Diagnostic::new(format!(
            "it is not known whether more `{}` is better",
            runner.metric().name
        ))
        .help("size for `npv`, `lcoh_per_kg` or another standard metric")
        .into());
    } else if runner.definition.keys.metrics.is_none() && runner.metric().name == "operating_cost" {
        return Err(Diagnostic::new(
            "the scenario has no NPV, so nothing weighs against a larger size",
        )
        .help("give each device a `cost`, and a whole year of load")
        .into());
    }
    runner.watcher.expect(None);
    let search = Search { runner: &runner, bounds: &bounds, tried: Mutex::default() };
    let mut best = search.best(&grid(if runner.is_slow { 9.0 } else { 1300.0 })?)?;
    // The report shows each key across its range, through the best design. That may find a better one.
    let designs = loop {
        let across = |(key, &bounds): (usize, &[f64; 2])| {
            let best = &best;
            spread(bounds, if runner.is_slow { 5 } else { 21 })
                .map(move |value| [&best[..key], &[value], &best[key + 1..]].concat())
        };
        let others: Vec<Design> =
            bounds.iter().enumerate().flat_map(across).filter(|design| *design != best).collect();
        let (held, (rank, other)) =
            (search.rank(&best), search.ranked(others.clone()).swap_remove(0));
        if rank >= Rank(held.0, held.1 - 1e-7 * held.1.abs()) {
            break [vec![best.clone()], others].concat();
        }
        best = other;
    };
    let rows: Vec<Row> = designs.iter().map(|design| search.row(design)).collect();
    runner.carry_on()?;
    runner.check_metric(&rows[..1])?;
    let (value, npv) = (
        rows[0].get(runner.metrics[0]),
        rows[0].get(runner.columns.iter().position(|name| name == "npv").unwrap_or(0)),
    );
    let pressed = varied.iter().zip(&best).zip(&bounds).filter(|((_, value), bounds)| {
        **value >= bounds[1] || (**value <= bounds[0] && **value > 0.0)
    });
    runner.warnings.extend(pressed.map(|((vary, value), _)| {
        format!(
            "`{}` is at its bound of {}; a wider range may do better",
            vary.key,
            text::figure(*value)
        )
    }));
    if rows[0].get(UNSERVED) > 0.0 {
        runner.warnings.push(
            "no design within the bounds serves all the vehicles; this one serves the most"
                .to_owned(),
        );
    } else if npv < 0.0 {
        runner.warnings.push("even the best design has an NPV below zero; it must serve the vehicles, and keep what is not free".to_owned());
    }
    let sizes =
        varied.iter().zip(&best).map(|(vary, value)| (vary.key.clone(), (*value).into())).collect();
    let cases =
        Cases::listed(varied, &designs.iter().map(|design| cells(design)).collect::<Vec<_>>());
    Ok(runner.findings(cases, rows, Answer::Size { sizes, value, npv }))
}
