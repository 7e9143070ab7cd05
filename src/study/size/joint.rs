//! Sizes found together with the dispatch, by branch and bound over linear programs.
//!
//! A program pays for each size along a line that is nowhere above its true cost, so its optimum bounds
//! every design within its ranges. The line is exact for a cost in proportion to capacity. A range is
//! split where a device has a fixed cost, into none of it and some, and where a curved cost is far above
//! its line.

use rayon::prelude::*;

use super::capital::{self, Capital, CostLine};
use super::year_blocks::{self, YearBlocks};
use super::{Design, largest};
use crate::dispatch::{self, FreeSize, Rating, SizingYear, Strategy, Unmet};
use crate::error::Result;
use crate::finance::Terms;
use crate::plant::Interval;
use crate::run::Life;
use crate::scenario::Case;
use crate::study::case_runner::CaseRunner;
use crate::study::values::rounded;
use crate::text;

/// A design is proven if no other can be better by more than this share of its NPV.
const PROOF_GAP: f64 = 1e-3;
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

/// Why a design cannot be proven to be the best. Each ends the sentence "… because".
pub(super) type Doubt = &'static str;

pub(super) enum Verdict {
    Proven,
    /// The design is as good as the programs expect, but what they expect is no bound.
    AsExpected(Doubt),
    /// No design is better by more than these dollars of NPV.
    Within(f64),
    Doubtful(Doubt),
}

/// What the programs found.
pub(super) struct Joint<'a> {
    capital: Capital<'a>,
    /// With the most promising first.
    designs: Vec<Design>,
    /// The NPV that the programs find no design to be above.
    best_npv: f64,
    noise: f64,
    doubt: Option<Doubt>,
}

/// The program's answer for some ranges of the sizes. Its costs are the NPV's negative, less a constant.
struct Node {
    ranges: Vec<Interval>,
    design: Design,
    /// With the sizes paid for along their lines, and at their true cost.
    lower_cost: f64,
    cost: f64,
    /// How far each key's true cost is above its line.
    gaps: Vec<f64>,
    noise: f64,
    is_bound: bool,
}

/// The end of a search.
struct Found {
    /// Every node that was solved, with the cheapest first.
    nodes: Vec<Node>,
    /// A cost that no design is below. It is minus infinity if a program failed.
    lower_cost: f64,
    searched: Vec<Interval>,
}

struct Tree<'a> {
    capital: &'a Capital<'a>,
    ratings: Vec<Rating>,
    blocks: YearBlocks<'a>,
    /// What even the largest design leaves undone in each block.
    unmet: Vec<Unmet>,
    /// A node's NPV is this less its cost.
    constant: f64,
}

impl Verdict {
    pub fn is_as_expected(&self) -> bool {
        matches!(self, Self::Proven | Self::AsExpected(_))
    }

    pub fn warning(&self) -> Option<String> {
        match self {
            Self::Proven => None,
            Self::AsExpected(doubt) | Self::Doubtful(doubt) => Some(format!(
                "this design may not be the best, because {doubt}; a sweep around it would check that"
            )),
            Self::Within(dollars) => Some(format!(
                "this design may not be the best; no other has an NPV more than {} higher",
                text::money(*dollars, 0)
            )),
        }
    }
}

/// What keeps the programs' optimum from being a bound, of all that can be told beforehand.
fn doubt_of(case: &Case, terms: &Terms) -> Option<Doubt> {
    let site = &case.site;
    let doubts = [
        (site.plant.has_part_load(), "sizes are found without part load, and then searched"),
        (site.plant.stacks().next().is_some(), "the wear of a stack depends on its size"),
        (site.outages.iter().any(|outage| !outage.is_planned), "failures cannot be foreseen"),
        (
            !terms.is_linear(),
            "start-up, working capital or tax losses make some dollars worth less",
        ),
    ];
    doubts.into_iter().find_map(|(applies, doubt)| applies.then_some(doubt))
}

impl<'a> Joint<'a> {
    /// The inner error says why the programs do not apply.
    pub fn solve(runner: &'a CaseRunner<'a>, ranges: &[Interval]) -> Result<Result<Self, Doubt>> {
        let rated = capital::case(runner, &largest(ranges)).ok().and_then(|case| {
            let keys = runner.definition.varied.iter().zip(ranges);
            let ratings = keys.map(|(vary, range)| {
                Rating::of_key(&vary.key, &case.site)
                    .or((range.least == range.most).then_some(Rating::Fixed))
            });
            Some((ratings.collect::<Option<Vec<Rating>>>()?, case))
        });
        let Some((ratings, case)) = rated else {
            return Ok(Err("only the capacities of a scenario have a proof"));
        };
        let hydrogen_per_kg = match runner.metric().name {
            "npv" => case.hydrogen_per_kg.unwrap_or(0.0),
            // Among designs that sell as much, the cost of hydrogen is in proportion to this NPV.
            "lcoh_per_kg" if case.site.buyers.is_empty() => 0.0,
            "lcoh_per_kg" => return Ok(Err("with buyers, only the NPV has a proof")),
            _ => return Ok(Err("only the NPV and the cost of hydrogen have a proof")),
        };
        let Some(terms) = case.terms().cloned().filter(|_| case.strategy == Strategy::Optimal)
        else {
            return Ok(Err("only the `optimal` strategy has a proof"));
        };
        let life = Life::of(&case, case.strategy)?;
        let capital = Capital { runner, largest: case, life, hydrogen_per_kg };

        let tree = Tree::new(&capital, &terms, ratings)?;
        let Found { nodes, lower_cost, searched } = tree.search_widening(ranges)?;
        let Some(best) = nodes.first() else { return Ok(Err("its linear program was not solved")) };
        let doubts = [
            (nodes.iter().any(|node| !node.is_bound), "the tariff or the plant is not convex"),
            (
                !tree.blocks.understate(capital.largest.site.ledger.lines()),
                "the years are too unlike to be sized one by one",
            ),
            (
                capital.is_cheaper_beyond(&searched, ranges),
                "a far larger size costs less for each unit",
            ),
            (lower_cost.is_infinite(), "one of its linear programs was not solved"),
        ];
        let doubt = doubts.into_iter().find_map(|(applies, doubt)| applies.then_some(doubt));
        Ok(Ok(Self {
            doubt: doubt_of(&capital.largest, &terms).or(doubt),
            best_npv: tree.constant - if lower_cost.is_finite() { lower_cost } else { best.cost },
            noise: best.noise,
            designs: nodes.into_iter().map(|node| node.design).collect(),
            capital,
        }))
    }

    pub fn designs(&self) -> impl Iterator<Item = Design> {
        self.designs.iter().cloned()
    }

    /// Sets a design's true NPV against the best that the programs allow.
    pub fn judge(&self, design: &[f64]) -> Verdict {
        let npv = |case: Case| {
            let life = Life::of(&case, case.strategy).ok()?;
            let serves_as_much = !life.most_unmet().is_worse_than(&self.capital.life.most_unmet())
                && life.hours_short_of_outage() <= self.capital.life.hours_short_of_outage();
            serves_as_much.then(|| {
                Some(life.npv_with(&case, case.budget.as_ref()?, self.capital.hydrogen_per_kg))
            })?
        };
        let Some(npv) = capital::case(self.capital.runner, design).ok().and_then(npv) else {
            return Verdict::Doubtful(
                self.doubt.unwrap_or("it serves less than the largest design"),
            );
        };
        let gap = self.best_npv - npv;
        match (self.doubt, gap.abs() <= PROOF_GAP * npv.abs() + self.noise) {
            (None, true) => Verdict::Proven,
            (None, false) if gap > 0.0 => Verdict::Within(gap),
            (None, false) => Verdict::Doubtful("its worth is not what its linear program expects"),
            (Some(doubt), true) => Verdict::AsExpected(doubt),
            (Some(doubt), false) => Verdict::Doubtful(doubt),
        }
    }
}

impl<'a> Tree<'a> {
    fn new(capital: &'a Capital<'a>, terms: &'a Terms, ratings: Vec<Rating>) -> Result<Self> {
        let Capital { largest, life, .. } = capital;
        let blocks = YearBlocks::of(largest, terms, life);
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
    fn search_widening(&self, ranges: &[Interval]) -> Result<Found> {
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
    fn by_choice_of_devices(&self, mut ranges: Vec<Interval>) -> Vec<Vec<Interval>> {
        let top = largest(&ranges);
        let mut parts = Vec::new();
        for (key, &most) in top.iter().enumerate().filter(|&(_, &most)| most > 0.0) {
            let trace = NOISE * most;
            if ranges[key].least == 0.0 && self.capital.costs_by_being_there(&top, key, trace) {
                let mut without = ranges.clone();
                without[key] = Interval::default();
                parts.push(without);
                ranges[key].least = trace;
            }
        }
        parts.push(ranges);
        parts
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

        let line = |(key, &range): (usize, &Interval)| self.capital.line(&top, key, range);
        let lines: Vec<CostLine> = ranges.iter().enumerate().map(line).collect::<Result<_>>()?;
        let free: Vec<FreeSize> = (0..top.len())
            .map(|key| FreeSize {
                rating: self.ratings[key].clone(),
                range: ranges[key],
                cost_per_unit: lines[key].per_unit,
            })
            .collect();
        let found = dispatch::best_sizes(&years, &free)?;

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
