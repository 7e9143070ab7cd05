//! What the fast method solves: a store, a convex cost in each step, and demand charges on peaks.

use std::ops::Range;

use super::moves::{COMPRESSED, ELECTROLYSED, HEATING, Rates};
use super::step::{Cap, Capacities, Step};

pub(super) struct Problem {
    pub hours: f64,
    pub rates: Rates,
    /// With every device working, and then any others that a step has.
    pub capacities: Vec<Capacities>,
    pub tank_kg: f64,
    pub steps: Vec<Step>,
    /// By step: what the vehicles take in kg/h, and the step's group.
    pub taken: Vec<f64>,
    pub group: Vec<usize>,
    pub groups: Vec<Group>,
    pub blocks: Vec<Block>,
    /// The range of each gauge's level, in kW.
    pub gauges: Vec<[f64; 2]>,
    pub charges: Vec<Charge>,
    /// The range of the tank's level at each block's start and at the end.
    pub levels: Vec<[f64; 2]>,
    /// What a kg that is left at the end is worth. None where the tank must end as it began.
    pub closing_per_kg: Option<f64>,
    /// The steps in which generation with a meter of its own is curtailed, for a price below zero.
    pub unsold: Vec<usize>,
    /// The dollars that no schedule changes.
    pub constant: f64,
}

/// Steps that the same gauges cover.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Group {
    pub gauges: Vec<usize>,
    /// The most that a kW more in one of its steps can cost, for each kWh.
    pub penalty: f64,
}

/// A run of steps in one billing month.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub steps: Range<usize>,
    pub gauges: Range<usize>,
}

/// The greatest of some lines, at the greatest of some shares of gauges.
#[derive(Clone, Debug)]
pub(super) struct Charge {
    pub terms: Vec<(usize, f64)>,
    pub least_kw: f64,
    /// $/kW and dollars.
    pub lines: Vec<(f64, f64)>,
}

impl Charge {
    pub fn cost(&self, levels_kw: &[f64]) -> f64 {
        let kw = self
            .terms
            .iter()
            .map(|&(gauge, share)| share * levels_kw[gauge])
            .fold(self.least_kw, f64::max);
        self.lines.iter().map(|(per_kw, fixed)| fixed + per_kw * kw).fold(f64::MIN, f64::max)
    }
}

impl Problem {
    pub fn is_cyclic(&self) -> bool {
        self.closing_per_kg.is_none()
    }

    /// The least that the step can draw, if it may export, and the most.
    #[inline]
    pub fn reach_kw(&self, step: usize) -> [f64; 2] {
        let (step, kw) = (&self.steps[step], &self.rates.kw);
        let most = &self.capacities[step.fitness];
        [
            step.load_kw + most.fuel_cell * kw[HEATING],
            step.load_kw
                + step.spare_kw
                + most.electrolyser * kw[ELECTROLYSED]
                + most.compressor * kw[COMPRESSED],
        ]
    }

    pub fn demand_cost(&self, levels_kw: &[f64]) -> f64 {
        self.charges.iter().map(|charge| charge.cost(levels_kw)).sum()
    }

    /// For each group, its cap and the gauge that sets it.
    pub fn caps(&self, levels_kw: &[f64]) -> Vec<(Cap, usize)> {
        let cap = |group: &Group| {
            let lowest =
                group.gauges.iter().copied().min_by(|&a, &b| levels_kw[a].total_cmp(&levels_kw[b]));
            lowest.map_or((Cap { kw: f64::INFINITY, penalty: 0.0 }, 0), |gauge| {
                (Cap { kw: levels_kw[gauge], penalty: group.penalty }, gauge)
            })
        };
        self.groups.iter().map(cap).collect()
    }

    /// Pairs of gauges of which the first covers no step that the second does not.
    pub fn nested(&self) -> Vec<(usize, usize)> {
        let mut is_used = vec![false; self.groups.len()];
        self.group.iter().for_each(|&group| is_used[group] = true);
        let groups: Vec<&Group> =
            self.groups.iter().zip(is_used).filter(|group| group.1).map(|group| group.0).collect();
        let pairs = self.blocks.iter().flat_map(|block| {
            block
                .gauges
                .clone()
                .flat_map(|inner| block.gauges.clone().map(move |outer| (inner, outer)))
        });
        pairs
            .filter(|(inner, outer)| {
                inner != outer
                    && groups
                        .iter()
                        .all(|group| group.gauges.contains(outer) || !group.gauges.contains(inner))
            })
            .collect()
    }

    /// The size of the sums of money, by which to judge a gap.
    pub fn stake(&self) -> f64 {
        let making = self.rates.cost[0].abs();
        let hourly = |(step, taken): (&Step, &f64)| {
            (step.load_kw * step.buy).abs() + taken * (making + (step.buy * self.rates.kw[1]).abs())
        };
        let ceilings: Vec<f64> = self.gauges.iter().map(|range| range[1]).collect();
        1.0 + self.hours * self.steps.iter().zip(&self.taken).map(hourly).sum::<f64>()
            + self.demand_cost(&ceilings).abs()
    }
}
