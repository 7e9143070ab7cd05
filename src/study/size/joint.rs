//! Sizes found together with the dispatch, by linear programming.
//!
//! The program pays for each capacity at its marginal cost. That is exact for a cost that is in
//! proportion to capacity; a curved one is followed until its slope settles. Where a device has a
//! fixed cost, the program is also solved without it.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{Design, cells};
use crate::dispatch::{self, Capacity, Strategy};
use crate::error::{Error, Result};
use crate::run::{Conditions, Operated, Subject};
use crate::scenario::Case;
use crate::study::case_runner::CaseRunner;
use crate::study::values::rounded;

struct Joint<'a> {
    runner: &'a CaseRunner<'a>,
    devices: Vec<Capacity>,
    bounds: &'a [[f64; 2]],
    /// A year's operation, which is held while the capital changes.
    operated: &'a Operated,
    /// The NPV of a dollar saved in every year.
    annuity: f64,
}

fn case(runner: &CaseRunner, design: &[f64]) -> Result<Case> {
    match runner.subject(&runner.changes(&runner.definition.varied, &cells(design)))? {
        Subject::Hourly(scenario) => scenario.runnable(),
        Subject::Yearly(_) => Err(Error::internal("a cost study has no dispatch")),
    }
}

/// A design for each choice of devices that is worth trying; none if the program does not apply.
pub(super) fn designs(runner: &CaseRunner, bounds: &[[f64; 2]]) -> Result<Vec<Design>> {
    let devices: Option<Vec<Capacity>> =
        runner.definition.varied.iter().map(|vary| Capacity::of_key(&vary.key)).collect();
    let largest = case(runner, &bounds.iter().map(|bounds| bounds[1]).collect::<Design>());
    let (Some(mut devices), Ok(largest)) = (devices, largest) else { return Ok(Vec::new()) };
    if largest.strategy != Strategy::Optimal
        || !["npv", "lcoh_per_kg"].contains(&runner.metric().name)
    {
        return Ok(Vec::new());
    }
    for (key, device) in devices.iter_mut().enumerate() {
        if let Capacity::Generation(per_kw) = device {
            let without: Design = (0..bounds.len())
                .map(|other| if other == key { 0.0 } else { bounds[other][1] })
                .collect();
            let rest = case(runner, &without)?.site.generation_kw;
            *per_kw = largest
                .site
                .generation_kw
                .iter()
                .zip(rest)
                .map(|(all, rest)| (all - rest) / bounds[key][1])
                .collect();
        }
    }
    let operated = Operated::at(&largest, largest.strategy, &Conditions::AS_WRITTEN)?;
    let Some((with, without)) =
        operated.npv_as(&largest, 1000.0).zip(operated.npv_as(&largest, 0.0))
    else {
        return Ok(Vec::new());
    };
    let joint =
        Joint { runner, devices, bounds, operated: &operated, annuity: (with - without) / 1000.0 };
    let (mut designs, mut seen) = (Vec::new(), BTreeSet::new());
    let mut choices = vec![vec![true; bounds.len()]];
    while !choices.is_empty() {
        runner.carry_on()?;
        let solved: Vec<_> =
            choices.par_iter().filter_map(|present| joint.solve(present).ok()).collect();
        choices = solved
            .iter()
            .flat_map(|solved| solved.1.clone())
            .filter(|choice| seen.insert(choice.clone()))
            .collect();
        designs.extend(solved.into_iter().map(|solved| solved.0));
    }
    Ok(designs)
}

impl Joint<'_> {
    /// The yearly cost of a design's capital and upkeep, up to a constant.
    fn cost(&self, design: &[f64], key: usize, size: f64) -> Result<f64> {
        let case = case(self.runner, &[&design[..key], &[size], &design[key + 1..]].concat())?;
        Ok(-self.operated.npv_as(&case, 0.0).unwrap_or(0.0) / self.annuity)
    }

    fn slopes(&self, design: &[f64]) -> Result<Vec<f64>> {
        let slope = |key: usize| {
            let size = design[key].max(1e-3 * self.bounds[key][1]);
            Ok((self.cost(design, key, 1.01 * size)? - self.cost(design, key, size)?)
                / (0.01 * size))
        };
        (0..design.len()).map(slope).collect()
    }

    /// The best design of these devices, and the choices with one fewer that may be better.
    fn solve(&self, present: &[bool]) -> Result<(Design, Vec<Vec<bool>>)> {
        let most: Design = self
            .bounds
            .iter()
            .zip(present)
            .map(|(bounds, &present)| if present { bounds[1] } else { 0.0 })
            .collect();
        let site = case(self.runner, &most)?.site;
        let mut design: Design =
            most.iter().zip(self.bounds).map(|(most, bounds)| most.midpoint(bounds[0])).collect();
        let mut slopes = self.slopes(&design)?;
        for _ in 0..4 {
            let free: Vec<_> = (0..most.len())
                .map(|key| {
                    (self.devices[key].clone(), [self.bounds[key][0], most[key]], slopes[key])
                })
                .collect();
            let sizes = dispatch::best_sizes(&site, &free)?.into_iter().zip(&free);
            // Upwards, so that rounding leaves no vehicle short.
            let tidy = |(size, (_, [low, high], _)): (f64, &(_, [f64; 2], _))| {
                if size < low + 1e-7 * high {
                    *low
                } else {
                    rounded(size * (1.0 + 1e-7), 8).min(*high)
                }
            };
            design = sizes.map(tidy).collect();
            let before = std::mem::replace(&mut slopes, self.slopes(&design)?);
            if (0..most.len()).all(|key| {
                design[key] == 0.0 || (slopes[key] - before[key]).abs() <= 0.01 * before[key].abs()
            }) {
                break;
            }
        }
        let has_fixed_part = |&key: &usize| {
            let [with, without] =
                [design[key], 0.0].map(|size| self.cost(&design, key, size).unwrap_or(f64::NAN));
            self.bounds[key][0] == 0.0
                && design[key] > 0.0
                && with - without > slopes[key] * design[key] * 1.0001 + 1e-3
        };
        let fewer = (0..most.len())
            .filter(has_fixed_part)
            .map(|key| [&present[..key], &[false], &present[key + 1..]].concat())
            .collect();
        Ok((design, fewer))
    }
}
