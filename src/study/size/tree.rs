//! Branch and bound over the linear programs that size and dispatch at once.
//!
//! A program pays for each size along a line that is nowhere above its true cost, so its optimum bounds
//! every design within its ranges. The line is exact for a cost in proportion to capacity. A range is
//! split where a device has a fixed cost, into none of it and some, and where a curved cost is far above
//! its line.

use rayon::prelude::*;

use super::capital::{self, Capital, CostLine};
use super::year_blocks::{self, Detail, YearBlocks};
use super::{Design, largest, with};
use crate::dispatch::{self, FreeSize, Rating, SizingYear, Unmet};
use crate::error::Result;
use crate::finance::Terms;
use crate::plant::Interval;
use crate::study::values::rounded;

/// A design is proven if no other can be better by more than this share of its NPV.
pub(super) const PROOF_GAP: f64 = 1e-3;
/// The solver's error, as a share of the operating cost and of each size's range.
const NOISE: f64 = 1e-7;
/// The most programs that are solved for each key, and beside those.
const PROGRAMS_PER_KEY: usize = 4;
const SPARE_PROGRAMS: usize = 4;
/// A range is split no nearer to its end than this share of it.
const LEAST_SPLIT: f64 = 0.05;
/// A range is widened this many times if a design has more than this share of its top.
const WIDENING: f64 = 30.0;
const CLEAR: f64 = 0.9;
/// The significant digits of a size.
const DIGITS: usize = 8;

/// The program's answer for some ranges of the sizes. Its costs are the NPV's negative, less a constant.
pub(super) struct Node {
    ranges: Vec<Interval>,
    pub design: Design,
    /// With the sizes paid for along their lines, and at their true cost.
    lower_cost: f64,
    pub cost: f64,
    /// How far each key's true cost is above its line.
    gaps: Vec<f64>,
    pub noise: f64,
    pub is_bound: bool,
}

/// The end of a search.
pub(super) struct Found {
    /// Every node that was solved, with the cheapest first.
    pub nodes: Vec<Node>,
    /// A cost that no design is below. It is minus infinity if a program failed.
    pub lower_cost: f64,
    pub searched: Vec<Interval>,
}

pub(super) struct Tree<'a> {
    capital: &'a Capital<'a>,
    ratings: Vec<Rating>,
    pub blocks: YearBlocks<'a>,
    /// What even the largest design leaves undone in each block.
    unmet: Vec<Unmet>,
    /// A node's NPV is this less its cost.
    pub constant: f64,
}

impl<'a> Tree<'a> {
    pub fn new(
        capital: &'a Capital<'a>,
        terms: &'a Terms,
        ratings: Vec<Rating>,
        detail: Detail,
    ) -> Result<Self> {
        let Capital { largest, life, .. } = capital;
        let blocks = YearBlocks::of(largest, terms, life, detail);
        Ok(Self {
            unmet: blocks
                .years_of(largest)
                .iter()
                .map(SizingYear::least_unmet)
                .collect::<Result<_>>()?,
            constant: year_blocks::present_cost(largest, terms, life),
            capital,
            ratings,
            blocks,
        })
    }

    /// Searches ranges that are cut to ample sizes, and widens those whose cut any design comes near.
    /// Cost is convex, so a design that is clear of every cut is the best without them too.
    pub fn search_widening(&self, ranges: &[Interval]) -> Result<Found> {
        let cut = |(range, rating): (&Interval, &Rating)| match rating
            .ample(&self.capital.largest.site)
        {
            0.0 => *range,
            ample => Interval::new(range.least, range.most.min(range.least + ample)),
        };
        let mut searched: Vec<Interval> = ranges.iter().zip(&self.ratings).map(cut).collect();
        loop {
            let found = self.search(&searched)?;
            let is_pressed = |&key: &usize| {
                let is_near = |node: &Node| node.design[key] > CLEAR * searched[key].most;
                let needs_more = found.nodes.is_empty() || found.nodes.iter().any(is_near);
                searched[key].most < ranges[key].most && needs_more
            };
            let pressed: Vec<usize> = (0..ranges.len()).filter(is_pressed).collect();
            if pressed.is_empty() {
                return Ok(found);
            }
            for key in pressed {
                searched[key].most = ranges[key].most.min(WIDENING * searched[key].most);
            }
        }
    }

    fn search(&self, ranges: &[Interval]) -> Result<Found> {
        let top = largest(ranges);
        let sound = ranges
            .iter()
            .enumerate()
            .map(|(key, &range)| self.capital.sound_part(&top, key, range));
        let mut waiting = self.by_choice_of_devices(sound.collect());
        let mut programs_left = SPARE_PROGRAMS + PROGRAMS_PER_KEY * ranges.len();
        let (mut open, mut done): (Vec<Node>, Vec<Node>) = (Vec::new(), Vec::new());
        let mut lower_cost = f64::INFINITY;

        loop {
            self.capital.runner.carry_on()?;
            let solved: Vec<_> = waiting.into_par_iter().map(|ranges| self.solve(ranges)).collect();
            for node in solved.into_iter().filter_map(Result::transpose) {
                programs_left = programs_left.saturating_sub(1);
                node.map_or_else(|_| lower_cost = f64::NEG_INFINITY, |node| open.push(node));
            }

            // The node with the lowest bound is the next to be split.
            open.sort_by(|a, b| b.lower_cost.total_cmp(&a.lower_cost));
            let best_cost =
                open.iter().chain(&done).map(|node| node.cost).fold(f64::INFINITY, f64::min);
            let Some(node) = open.pop() else {
                done.sort_by(|a, b| a.cost.total_cmp(&b.cost));
                return Ok(Found { nodes: done, lower_cost, searched: ranges.to_vec() });
            };
            waiting = if programs_left > 0 { self.split(&node, best_cost) } else { Vec::new() };
            if waiting.is_empty() {
                lower_cost = lower_cost.min(node.lower_cost);
            }
            done.push(node);
        }
    }

    /// Ranges that together hold all of a node's. There are none if it cannot beat the best so far.
    fn split(&self, node: &Node, best_cost: f64) -> Vec<Vec<Interval>> {
        let may_gain = best_cost - node.lower_cost;
        if may_gain <= node.noise {
            return Vec::new();
        }
        let choices = self.by_choice_of_devices(node.ranges.clone());
        if choices.len() > 1 {
            return choices;
        }

        let widest = node.gaps.iter().enumerate().max_by(|(_, a), (_, b)| a.total_cmp(b));
        let is_worthwhile = may_gain > PROOF_GAP / 2.0 * (self.constant - best_cost).abs();
        let Some((key, _)) = widest.filter(|&(_, &gap)| is_worthwhile && gap > node.noise) else {
            return Vec::new();
        };
        let Interval { least, most } = node.ranges[key];
        let margin = LEAST_SPLIT * (most - least);
        let at = node.design[key].clamp(least + margin, most - margin);
        let part = |range: Interval| {
            let mut ranges = node.ranges.clone();
            ranges[key] = range;
            ranges
        };
        vec![part(Interval::new(least, at)), part(Interval::new(at, most))]
    }

    /// Splits ranges by the first device that is left out, of those that cost something just by being
    /// there. The last part has them all.
    pub fn by_choice_of_devices(&self, mut ranges: Vec<Interval>) -> Vec<Vec<Interval>> {
        let top = largest(&ranges);
        let mut parts = Vec::new();
        for (key, &most) in top.iter().enumerate().filter(|&(_, &most)| most > 0.0) {
            let trace = NOISE * most;
            if ranges[key].least == 0.0 && self.capital.costs_by_being_there(&top, key, trace) {
                let mut without = ranges.clone();
                without[key] = Interval::default();
                parts.extend((!self.is_free_at_least(&ranges, key)).then_some(without));
                ranges[key].least = trace;
            }
        }
        parts.push(ranges);
        parts
    }

    /// Whether a trace of a device costs nothing once its other keys are at their least. A battery with no
    /// power needs no inverter, so to have none of it is no choice of its own.
    fn is_free_at_least(&self, ranges: &[Interval], key: usize) -> bool {
        let Rating::Capacity(device) = self.ratings[key] else { return false };
        let Some(rate) = self.ratings.iter().position(|own| *own == Rating::Rate(device)) else {
            return false;
        };
        let least = with(&largest(ranges), rate, ranges[rate].least);
        ranges[rate].least == 0.0
            && !self.capital.costs_by_being_there(&least, key, NOISE * ranges[key].most)
    }

    pub fn lines(&self, ranges: &[Interval]) -> Result<Vec<CostLine>> {
        let top = largest(ranges);
        ranges.iter().enumerate().map(|(key, &range)| self.capital.line(&top, key, range)).collect()
    }

    pub fn free_sizes(&self, ranges: &[Interval], lines: &[CostLine]) -> Vec<FreeSize> {
        let free = |key: usize| FreeSize {
            rating: self.ratings[key].clone(),
            range: ranges[key],
            cost_per_unit: lines[key].per_unit,
        };
        (0..ranges.len()).map(free).collect()
    }

    /// None if no design within the ranges is sound and serves as much as the largest of all.
    fn solve(&self, ranges: Vec<Interval>) -> Result<Option<Node>> {
        let top = largest(&ranges);
        let Ok(case) = capital::case(self.capital.runner, &top) else { return Ok(None) };
        let years = self.blocks.years_of(&case);
        for (year, of_largest) in years.iter().zip(&self.unmet) {
            if year.least_unmet()?.is_worse_than(of_largest) {
                return Ok(None);
            }
        }

        let lines = self.lines(&ranges)?;
        let found = dispatch::best_sizes(&years, &self.free_sizes(&ranges, &lines))?;

        let design: Design =
            found.sizes.iter().zip(&ranges).map(|(&size, &range)| tidy(size, range)).collect();
        let on_lines = lines.iter().zip(&found.sizes).map(|(line, &size)| line.at(size));
        let gap = |key: usize| {
            Ok(self.capital.change(&top, key, design[key])? - lines[key].at(design[key]))
        };
        let (at_top, at_design) = (self.capital.cost(&top)?, self.capital.cost(&design)?);
        Ok(Some(Node {
            lower_cost: found.operating_cost + at_top + on_lines.sum::<f64>(),
            cost: found.operating_cost + at_design,
            gaps: (0..top.len()).map(gap).collect::<Result<_>>()?,
            noise: 10.0 * NOISE * (1.0 + found.operating_cost.abs() + at_design.abs()),
            is_bound: found.is_bound,
            ranges,
            design,
        }))
    }
}

/// A size without the solver's noise. It is rounded upwards, so that no vehicle is left short.
fn tidy(size: f64, range: Interval) -> f64 {
    if size < range.least + NOISE * range.most {
        return range.least;
    }
    range.nearest(rounded(size * (1.0 + NOISE), DIGITS))
}
