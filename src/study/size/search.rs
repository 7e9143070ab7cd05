//! The search among designs, by the true metric of each.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;

use rayon::prelude::*;

use super::joint::{Doubt, Joint, Verdict};
use super::year_blocks::Detail;
use super::{Design, cells, grid, nelder_mead, spread, with};
use crate::error::Result;
use crate::plant::Interval;
use crate::source::locked;
use crate::study::case_runner::CaseRunner;
use crate::study::journal::Row;
use crate::study::sweep::Rank;
use crate::study::values::{Cell, rounded};

/// A rounder value is taken if it is worse by no more than this share, which is rounding.
const AS_GOOD: f64 = 1e-9;
/// A design on the report's curves replaces the best only if it is better by this share.
const BETTER: f64 = 1e-7;
/// The significant digits of the rounder values that are tried.
const ROUNDER_DIGITS: std::ops::RangeInclusive<usize> = 2..=6;

/// How much work a search does.
#[derive(Clone, Copy)]
struct Effort {
    grid_designs: f64,
    /// The most designs that a direct search starts from, and its trials from each for every key.
    starts: usize,
    trials_per_key: usize,
    /// The points on each of the report's curves.
    curve_points: usize,
}

/// For designs that take milliseconds, and for those that take seconds.
const QUICK: Effort =
    Effort { grid_designs: 1300.0, starts: 4, trials_per_key: 400, curve_points: 21 };
const SLOW: Effort = Effort { grid_designs: 9.0, starts: 2, trials_per_key: 25, curve_points: 5 };

pub(super) struct Search<'a> {
    runner: &'a CaseRunner<'a>,
    ranges: &'a [Interval],
    effort: Effort,
    /// By the bits of the design's values.
    tried: Mutex<HashMap<Vec<u64>, Row>>,
}

pub(super) struct Best {
    /// The best design, and then those of the curves through it.
    pub designs: Vec<Design>,
    /// A warning, unless the first is proven to be the best.
    pub doubt: Option<String>,
}

impl<'a> Search<'a> {
    pub fn new(runner: &'a CaseRunner<'a>, ranges: &'a [Interval]) -> Self {
        let effort = if runner.is_slow { SLOW } else { QUICK };
        Self { runner, ranges, effort, tried: Mutex::default() }
    }

    pub fn run(&self) -> Result<Best> {
        let (best, joint) = self.answer()?;
        let designs = self.with_curves(self.tidied(best));
        Ok(Best { doubt: verdict(&joint, &designs[0]).warning(), designs })
    }

    /// The programs, with the years in more detail if their design is not proven with a few.
    fn joint(&self) -> Result<Result<Joint<'a>, Doubt>> {
        let few = Joint::solve(self.runner, self.ranges, Detail::Few)?;
        let is_proven = |joint: &Joint| {
            joint
                .designs()
                .next()
                .is_some_and(|design| matches!(joint.judge(&design), Verdict::Proven))
        };
        if few.as_ref().is_ok_and(|joint| joint.could_be_finer && !is_proven(joint)) {
            return Ok(Joint::solve(self.runner, self.ranges, Detail::AllThatFit)?.or(few));
        }
        Ok(few)
    }

    /// The best design before it is rounded, and the programs that judge it.
    pub fn answer(&self) -> Result<(Design, Result<Joint<'a>, Doubt>)> {
        let joint = self.joint()?;
        let starts = match &joint {
            Ok(joint) => joint.designs().take(self.effort.starts + 1).collect(),
            Err(_) => self.coarse_grid()?,
        };
        let starts = self.ranked(starts);

        // A slow search is not worth its time on a design that is as good as the programs expect.
        let is_settled = self.runner.is_slow && verdict(&joint, &starts[0]).is_as_expected();
        let mut best = starts[0].clone();
        if !is_settled {
            best = self.improved(best, one_of_each_choice(starts));
            if !verdict(&joint, &best).is_as_expected() {
                best = self.improved(best.clone(), self.other_peaks(&best));
            }
        }
        self.runner.carry_on()?;
        Ok((best, joint))
    }

    pub fn row(&self, design: &[f64]) -> Row {
        let key: Vec<u64> = design.iter().map(|value| value.to_bits()).collect();
        let known = locked(&self.tried).get(&key).cloned();
        known.unwrap_or_else(|| {
            let runner = self.runner;
            let row = runner.evaluate(&runner.changes(&runner.definition.varied, &cells(design)));
            locked(&self.tried).insert(key, row.clone());
            row
        })
    }

    fn rank(&self, design: &[f64]) -> Rank {
        let row = self.runner.carry_on().ok().map(|()| self.row(design));
        row.and_then(|row| Rank::of(self.runner, &row)).unwrap_or(Rank::WORST)
    }

    /// The best first.
    fn ranked(&self, designs: Vec<Design>) -> Vec<Design> {
        let mut ranked: Vec<(Rank, Design)> =
            designs.into_par_iter().map(|design| (self.rank(&design), design)).collect();
        ranked.sort_by(|(a, _), (b, _)| a.order(b));
        ranked.into_iter().map(|(_, design)| design).collect()
    }

    fn coarse_grid(&self) -> Result<Vec<Design>> {
        let grid = grid(&self.runner.definition.varied, self.ranges, self.effort.grid_designs)?;
        let numbers = |case: usize| grid.case(case).iter().filter_map(Cell::number).collect();
        Ok((0..grid.count).map(numbers).collect())
    }

    /// The best of a design and of what a direct search finds from the first few of some starts.
    fn improved(&self, best: Design, starts: Vec<Design>) -> Design {
        let trials = self.effort.trials_per_key * self.ranges.len();
        let improve =
            |start| nelder_mead::improve(start, self.ranges, trials, |design| self.rank(design));
        let found: Vec<Design> =
            starts.into_par_iter().take(self.effort.starts).map(improve).collect();
        self.ranked([found, vec![best]].concat()).swap_remove(0)
    }

    /// The designs on the curves through the best that are better than both their neighbours, with the
    /// best first. A metric that is not concave has such peaks, and one may hide a better design.
    fn other_peaks(&self, best: &[f64]) -> Vec<Design> {
        let mut peaks = Vec::new();
        for key in 0..best.len() {
            let mut curve = self.curve(best, key);
            curve.insert(curve.partition_point(|design| design[key] < best[key]), best.to_vec());
            curve.dedup();
            let ranks: Vec<Rank> = curve.par_iter().map(|design| self.rank(design)).collect();
            let is_peak = |&at: &usize| {
                let mut neighbours =
                    [at.wrapping_sub(1), at + 1].into_iter().filter_map(|near| ranks.get(near));
                curve[at] != best && neighbours.all(|other| ranks[at] < other.worse_by(-BETTER))
            };
            peaks.extend((0..curve.len()).filter(is_peak).map(|at| curve[at].clone()));
        }
        self.ranked(peaks)
    }

    /// A design with one key at even steps across its range.
    fn curve(&self, design: &[f64], key: usize) -> Vec<Design> {
        spread(self.ranges[key], self.effort.curve_points)
            .map(|value| with(design, key, value))
            .collect()
    }

    /// Each key in turn at a rounder value and then at its least, where that is no worse. The last are points
    /// of the curves too, and so cost no more runs.
    fn tidied(&self, mut design: Design) -> Design {
        for key in 0..design.len() {
            let value = design[key];
            let rounder = ROUNDER_DIGITS.flat_map(|digits| {
                let near = rounded(value, digits);
                let last_digit = 10_f64.powf(near.abs().log10().floor() + 1.0 - digits as f64);
                [near, rounded(near + last_digit, digits)]
            });
            // Where each design is slow, only a value that differs by the solver's noise is tried.
            let is_noise = |other: &f64| (other - value).abs() <= 10.0 * BETTER * value.abs();
            design = self.first_as_good(
                design,
                key,
                rounder.filter(|other| !self.runner.is_slow || is_noise(other)),
            );
        }
        let at_least = |design, (key, range): (usize, &Interval)| {
            self.first_as_good(design, key, [range.least])
        };
        self.ranges.iter().enumerate().fold(design, at_least)
    }

    /// The design with a key at the first of some values that is within its range and is no worse, if any is.
    fn first_as_good(
        &self,
        design: Design,
        key: usize,
        values: impl IntoIterator<Item = f64>,
    ) -> Design {
        let enough = self.rank(&design).worse_by(AS_GOOD);
        let values = values.into_iter().filter(|&value| self.ranges[key].nearest(value) == value);
        let found =
            values.map(|value| with(&design, key, value)).find(|other| self.rank(other) <= enough);
        found.unwrap_or(design)
    }

    /// The report shows each key across its range, through the best design. That may find a better one.
    fn with_curves(&self, mut best: Design) -> Vec<Design> {
        loop {
            let others = (0..best.len()).flat_map(|key| self.curve(&best, key));
            let others: Vec<Design> = others.filter(|design| *design != best).collect();
            match self.ranked(others.clone()).into_iter().next() {
                Some(rival) if self.rank(&rival) < self.rank(&best).worse_by(-BETTER) => {
                    best = rival
                }
                _ => return [vec![best], others].concat(),
            }
        }
    }
}

pub(super) fn verdict(joint: &Result<Joint, Doubt>, design: &[f64]) -> Verdict {
    joint.as_ref().map_or_else(|doubt| Verdict::Doubtful(doubt), |joint| joint.judge(design))
}

/// The first design with each choice of devices. One that is absent has no fixed cost, so each choice is
/// a search of its own.
fn one_of_each_choice(designs: Vec<Design>) -> Vec<Design> {
    let mut seen: HashSet<Vec<bool>> = HashSet::new();
    let is_new = |design: &Design| seen.insert(design.iter().map(|&value| value == 0.0).collect());
    designs.into_iter().filter(is_new).collect()
}
