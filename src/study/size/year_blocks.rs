//! The years of a project as a few blocks, each of which the sizing program dispatches once.
//!
//! Years that are alike are one block, and the program is then exact. Where more than a few differ,
//! neighbours are first merged at their mean demand and prices. The year of highest demand is never merged,
//! so that the sizes serve it.

use std::ops::Range;

use crate::dispatch::SizingYear;
use crate::finance::{Group, Terms};
use crate::ledger::{Line, Weight};
use crate::plant::PerDevice;
use crate::run::{Conditions, Life};
use crate::scenario::Case;
use crate::site::Site;

/// So many blocks are most often enough for a proof.
const FEW_BLOCKS: usize = 4;
/// All the blocks together have no more steps than thirty hourly years, which take about a gigabyte.
const MOST_STEPS: usize = 30 * 8784;
/// Weights that differ by less than this share are the same.
const SAME_WEIGHT: f64 = 1e-9;
/// A block's weight is taken as at least this when it is divided by.
const LEAST_WEIGHT: f64 = 1e-12;

/// How many of the years that differ are kept apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Few,
    AllThatFit,
}

pub(super) struct YearBlocks<'a> {
    /// Whether more detail would give more blocks.
    pub could_be_finer: bool,
    terms: &'a Terms,
    conditions: Vec<Conditions>,
    blocks: Vec<Range<usize>>,
}

/// What the NPV loses to a dollar of the first year's bill, in a year of operation.
fn bill_weight(terms: &Terms, year: usize) -> f64 {
    terms.present_worth(year) * Group::Electricity.escalation(terms, year)
}

/// The same for a dollar of a line. Every line counts, whether or not it steers dispatch.
fn line_weight(line: &Line, terms: &Terms, year: usize) -> f64 {
    let paid = line.paid_in(year, terms.tax_rate());
    terms.present_worth(year) * paid * line.group.escalation(terms, year)
}

/// What the NPV loses to the bills and the ledger of a case's operation.
pub(super) fn present_cost(case: &Case, terms: &Terms, life: &Life) -> f64 {
    let of_year = |year: usize| {
        let (of_bill, lines) = life.costs_in(year);
        let weighted = case.site.ledger.lines().iter().zip(lines);
        bill_weight(terms, year) * of_bill
            + weighted.map(|(line, dollars)| line_weight(line, terms, year) * dollars).sum::<f64>()
    };
    (0..terms.years()).map(of_year).sum()
}

impl<'a> YearBlocks<'a> {
    pub fn of(case: &Case, terms: &'a Terms, life: &Life, detail: Detail) -> Self {
        let unlucky = |own: &Conditions| Conditions { draw: 0, ..own.clone() };
        let conditions: Vec<Conditions> = life.conditions().map(unlucky).collect();
        let ends = conditions.chunk_by(|a, b| a == b).scan(0, |end, alike| {
            *end += alike.len();
            Some(*end - alike.len()..*end)
        });
        let blocks: Vec<Range<usize>> = ends.collect();
        let finest = blocks.len().min(FEW_BLOCKS.max(MOST_STEPS / case.site.steps()));
        let most_blocks = if detail == Detail::Few { FEW_BLOCKS } else { finest };
        let mut all = Self { could_be_finer: finest > most_blocks, terms, blocks, conditions };
        while all.blocks.len() > most_blocks {
            all.merge_nearest(case.site.ledger.lines());
        }
        all
    }

    fn weight(&self, years: &Range<usize>) -> f64 {
        years.clone().map(|year| bill_weight(self.terms, year)).sum::<f64>().max(LEAST_WEIGHT)
    }

    fn mean(&self, years: &Range<usize>, value: impl Fn(&Conditions) -> f64) -> f64 {
        let first = value(&self.conditions[years.start]);
        let beyond_first =
            |year: usize| bill_weight(self.terms, year) * (value(&self.conditions[year]) - first);
        first + years.clone().map(beyond_first).sum::<f64>() / self.weight(years)
    }

    /// What a dollar of a line counts for in a block, against a dollar of the bill.
    fn relative_weight(&self, years: &Range<usize>, line: &Line) -> f64 {
        years.clone().map(|year| line_weight(line, self.terms, year)).sum::<f64>()
            / self.weight(years)
    }

    /// Merges the two neighbours whose merging loses least, by Ward's measure.
    fn merge_nearest(&mut self, lines: &[Line]) {
        let demand = |years: &Range<usize>| self.mean(years, |own| own.demand_share);
        let highest = self.blocks.iter().map(demand).fold(0.0, f64::max);
        let loss = |[a, b]: &[Range<usize>; 2]| {
            let demands = [demand(a), demand(b)];
            if demands[0] != demands[1] && demands.contains(&highest) {
                return f64::INFINITY;
            }
            let gap = |line: &Line| {
                let (a, b) = (self.relative_weight(a, line), self.relative_weight(b, line));
                ((a - b) / a.max(b).max(LEAST_WEIGHT)).powi(2)
            };
            let of_demand = ((demands[0] - demands[1]) / highest.max(LEAST_WEIGHT)).powi(2);
            let fading = |place: usize| {
                let [a, b] = [a, b].map(|years| self.mean(years, |own| own.health[place]));
                (a - b).powi(2)
            };
            let of_fade: f64 = (0..self.conditions[0].health.len()).map(fading).sum();
            let distance = of_demand + of_fade + lines.iter().map(gap).fold(0.0, f64::max);
            distance / (self.weight(a).recip() + self.weight(b).recip())
        };
        let losses = self.blocks.array_windows().map(loss).enumerate();
        let first = losses.min_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(place, _)| place);
        self.blocks[first].end = self.blocks.remove(first + 1).end;
    }

    /// Whether the blocks can cost no more than the years that they stand for. That is so of years which
    /// share one schedule. It is also so of years that differ only in demand or in fade, as cost is convex in those.
    pub fn understate(&self, lines: &[Line]) -> bool {
        self.blocks.iter().all(|years| {
            let is_at_mean = |line: &Line, year: usize| {
                let mean = self.relative_weight(years, line);
                (self.relative_weight(&(year..year + 1), line) - mean).abs() <= SAME_WEIGHT * mean
            };
            let is_alike = |year: usize| {
                self.conditions[year].grid_kg_per_kwh
                    == self.conditions[years.start].grid_kg_per_kwh
                    && lines.iter().all(|line| is_at_mean(line, year))
            };
            years.clone().all(|year| self.conditions[year] == self.conditions[years.start])
                || years.clone().all(is_alike)
        })
    }

    /// The blocks of a case. Like `optimal`, the program knows of maintenance and of no failure.
    pub fn years_of(&self, case: &Case) -> Vec<SizingYear> {
        let year = |years: &Range<usize>| {
            let weight = |line: &Line| {
                let weight = self.relative_weight(years, line);
                Weight { net: weight, dispatch: weight }
            };
            let conditions = Conditions {
                demand_share: self.mean(years, |own| own.demand_share),
                losses: PerDevice::from_fn(|device| self.mean(years, |own| own.losses[device])),
                health: (0..case.fades.len())
                    .map(|place| self.mean(years, |own| own.health[place]))
                    .collect(),
                grid_kg_per_kwh: self.conditions[years.start].grid_kg_per_kwh,
                weights: case.site.ledger.lines().iter().map(weight).collect(),
                draw: 0,
            };
            let down = case.site.down_for(|outage| outage.is_planned, 0);
            SizingYear {
                site: Site { down, ..conditions.site(case).into_owned() },
                weight: self.weight(years),
                solver: case.options.solver,
            }
        };
        self.blocks.iter().map(year).collect()
    }
}
