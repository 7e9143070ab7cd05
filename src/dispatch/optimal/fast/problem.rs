//! What the fast method solves: one store, a convex cost in each step, and demand charges on peaks.
//!
//! A *gauge* records the highest import over some steps of one month, such as its on-peak hours.
//! The search chooses each gauge's *level*, which then caps the import in those steps.

use std::ops::Range;

use super::curve::Piece;
use super::moves::{COMPRESSED, DELIVERED, ELECTROLYSED, HEATING, REFORMED};
use super::step::{Cap, Mode, Step};
use crate::plant::Interval;

/// Levels that differ by this share differ only by rounding.
const SAME_LEVEL: f64 = 1e-11;

pub(super) struct Problem {
    pub step_hours: f64,
    /// There is one, unless devices are down in some steps, or costs or the export limit change.
    pub modes: Vec<Mode>,
    pub tank_kg: f64,
    pub steps: Vec<Step>,
    /// What the vehicles take in each step.
    pub vehicles_kg_per_h: Vec<f64>,
    /// For each buyer in each step, its price and the most that it takes.
    pub buyers: Vec<Vec<Piece>>,
    pub import_limit: Option<ImportLimit>,
    /// Each step's index in `groups`.
    pub group_of_step: Vec<usize>,
    pub groups: Vec<Group>,
    pub blocks: Vec<Block>,
    /// The range of each gauge's level.
    pub gauge_bounds_kw: Vec<Interval>,
    pub demand_charges: Vec<DemandCharge>,
    /// The range of the tank's level at the start of each block, and at the end of the last.
    pub tank_bounds_kg: Vec<Interval>,
    /// What a kg that is left at the end is worth, which is nothing where that level is set. None
    /// where the tank must end as it began.
    pub closing_per_kg: Option<f64>,
    /// The steps in which separately metered generation is curtailed, because its price is negative.
    pub unsold_steps: Vec<usize>,
    /// The dollars that no schedule changes: in each month's bill, and beside those.
    pub month_constants: Vec<f64>,
    pub constant_cost: f64,
}

/// It is a cap like a gauge's. A schedule that pays its penalty is refused afterwards.
pub(super) struct ImportLimit {
    pub kw: Vec<f64>,
    pub penalty_per_kwh: f64,
}

/// The steps that are covered by the same gauges, and so share a cap.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Group {
    pub gauges: Vec<usize>,
    /// How many there are.
    pub steps: usize,
    /// The price of a kWh above the cap. It exceeds what that kWh could add to the demand charges.
    pub penalty_per_kwh: f64,
}

/// A group's cap at some trial levels.
#[derive(Clone, Copy, Debug)]
pub(super) struct GroupCap {
    pub cap: Cap,
    /// The gauge that sets it, which is the group's lowest.
    pub gauge: usize,
}

/// A run of consecutive steps in one billing month. Each block is one Benders subproblem.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub month: usize,
    pub steps: Range<usize>,
    pub gauges: Range<usize>,
}

/// A demand charge, as a convex function of the gauges' levels.
#[derive(Clone, Debug)]
pub(super) struct DemandCharge {
    /// None for one that is billed once a year.
    pub month: Option<usize>,
    /// The billed demand is the greatest of these and `minimum_kw`.
    pub peaks: Vec<PeakShare>,
    pub minimum_kw: f64,
    /// The charge is the highest of these lines at the billed demand.
    pub tiers: Vec<TierLine>,
}

/// A share of a gauge's level: all of the month's own peak, or a ratchet's share of an earlier one.
#[derive(Clone, Copy, Debug)]
pub(super) struct PeakShare {
    pub gauge: usize,
    pub share: f64,
}

/// The cost of a quantity that ends in one tier, as a straight line.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TierLine {
    pub price: f64,
    /// The dollars at which the line meets a quantity of zero.
    pub intercept: f64,
}

/// The levels that the search chooses.
#[derive(Clone, Debug)]
pub(super) struct Levels {
    pub gauge_kw: Vec<f64>,
    /// The tank's level at the timeline's two ends.
    pub opening_kg: f64,
    pub closing_kg: f64,
}

impl TierLine {
    pub fn at(&self, quantity: f64) -> f64 {
        self.intercept + self.price * quantity
    }
}

impl DemandCharge {
    pub fn times(mut self, factor: f64) -> Self {
        for tier in &mut self.tiers {
            *tier = TierLine { price: factor * tier.price, intercept: factor * tier.intercept };
        }
        self
    }

    pub fn cost(&self, gauge_kw: &[f64]) -> f64 {
        let peaks_kw = self.peaks.iter().map(|peak| peak.share * gauge_kw[peak.gauge]);
        let billed_kw = peaks_kw.fold(self.minimum_kw, f64::max);
        self.tiers.iter().map(|tier| tier.at(billed_kw)).fold(f64::MIN, f64::max)
    }
}

impl Problem {
    /// Whether the tank must end as it began.
    pub fn is_cyclic(&self) -> bool {
        self.closing_per_kg.is_none()
    }

    #[inline]
    pub fn mode(&self, step: usize) -> &Mode {
        &self.modes[self.steps[step].kind.mode()]
    }

    /// The highest that something is in any mode.
    pub fn most(&self, of: impl Fn(&Mode) -> f64) -> f64 {
        self.modes.iter().map(of).fold(0.0, f64::max)
    }

    /// The cap on a step that could draw `highest_kw`, given its group's.
    #[inline]
    pub fn cap(&self, step: usize, highest_kw: f64, of_group: Cap) -> Cap {
        match &self.import_limit {
            Some(limit) if limit.kw[step] < highest_kw => Cap {
                kw: of_group.kw.min(limit.kw[step]),
                penalty_per_kwh: of_group.penalty_per_kwh + limit.penalty_per_kwh,
            },
            _ => of_group,
        }
    }

    /// The range of the site's draw in a step, if it may export.
    #[inline]
    pub fn draw_bounds_kw(&self, step: usize) -> Interval {
        let Mode { capacities, rates, .. } = self.mode(step);
        let (step, kwh_per_kg) = (&self.steps[step], &rates.kwh_per_kg);
        Interval {
            least: step.load_kw + capacities.fuel_cell * kwh_per_kg[HEATING],
            most: step.load_kw
                + step.curtailable_kw
                + capacities.electrolyser * kwh_per_kg[ELECTROLYSED]
                + capacities.compressor * kwh_per_kg[COMPRESSED],
        }
    }

    /// The lowest level of every gauge.
    pub fn lowest_gauge_kw(&self) -> Vec<f64> {
        self.gauge_bounds_kw.iter().map(|bounds| bounds.least).collect()
    }

    /// All the dollars that no schedule changes.
    pub fn fixed_cost(&self) -> f64 {
        self.constant_cost + self.month_constants.iter().sum::<f64>()
    }

    pub fn demand_cost(&self, gauge_kw: &[f64]) -> f64 {
        self.demand_charges.iter().map(|charge| charge.cost(gauge_kw)).sum()
    }

    /// Each group's cap at these levels. Of gauges that tie, it is set by the one with the fewest steps. That
    /// is never above one which covers it, so its cut holds more firmly.
    pub fn caps(&self, gauge_kw: &[f64]) -> Vec<GroupCap> {
        let mut steps = vec![0; gauge_kw.len()];
        for group in &self.groups {
            group.gauges.iter().for_each(|&gauge| steps[gauge] += group.steps);
        }
        let cap_of = |group: &Group| {
            let gauges = group.gauges.iter().copied();
            let lowest_kw =
                gauges.clone().map(|gauge| gauge_kw[gauge]).fold(f64::INFINITY, f64::min);
            let lowest = gauges.filter(|&gauge| gauge_kw[gauge] <= lowest_kw * (1.0 + SAME_LEVEL));
            match lowest.min_by_key(|&gauge| steps[gauge]) {
                Some(gauge) => GroupCap {
                    cap: Cap { kw: gauge_kw[gauge], penalty_per_kwh: group.penalty_per_kwh },
                    gauge,
                },
                None => GroupCap { cap: Cap { kw: f64::INFINITY, penalty_per_kwh: 0.0 }, gauge: 0 },
            }
        };
        self.groups.iter().map(cap_of).collect()
    }

    /// The pairs `(inner, outer)` of a block's gauges in which `outer` covers every step that `inner` does.
    pub fn nested_gauges(&self, block: &Block) -> Vec<(usize, usize)> {
        let is_nested = |&(inner, outer): &(usize, usize)| {
            let covers =
                |group: &Group| group.gauges.contains(&outer) || !group.gauges.contains(&inner);
            inner != outer && self.groups.iter().filter(|group| group.steps > 0).all(covers)
        };
        let gauges = || block.gauges.clone();
        gauges()
            .flat_map(|inner| gauges().map(move |outer| (inner, outer)))
            .filter(is_nested)
            .collect()
    }

    /// The money at stake: a rough size of the costs, in dollars, to which tolerances are relative.
    pub fn stake(&self) -> f64 {
        let supply_per_kg = self.most(|mode| {
            mode.rates.cost_per_kg[REFORMED].abs() + mode.rates.cost_per_kg[DELIVERED].abs()
        });
        let kwh_per_kg = self.most(|mode| mode.rates.kwh_per_kg[ELECTROLYSED]);
        let per_hour = |(step, vehicles_kg_per_h): (&Step, &f64)| {
            let electrolysis_per_kg = (step.buy_per_kwh * kwh_per_kg).abs();
            (step.load_kw * step.buy_per_kwh).abs()
                + vehicles_kg_per_h * (supply_per_kg + electrolysis_per_kg)
        };
        let hourly: f64 = self.steps.iter().zip(&self.vehicles_kg_per_h).map(per_hour).sum();
        let highest_kw: Vec<f64> = self.gauge_bounds_kw.iter().map(|bounds| bounds.most).collect();
        // Income on each kg can make it pay to run flat out, whatever the loads are.
        let most_kg = self.most(|mode| mode.capacities.compressor)
            * self.step_hours
            * self.steps.len() as f64;
        let income_per_kg =
            self.most(|mode| mode.rates.cost_per_kg.iter().map(|cost| (-cost).max(0.0)).sum());
        let sale_per_kg =
            self.buyers.iter().flatten().map(|offer| offer.per_kg / self.steps.len() as f64);
        1.0 + self.step_hours * hourly
            + most_kg * (income_per_kg + sale_per_kg.map(f64::abs).sum::<f64>())
            + self.demand_cost(&highest_kw).abs()
    }
}
