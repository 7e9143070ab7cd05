//! What the fast method solves: one store, a convex cost in each step, and demand charges on peaks.
//!
//! A *gauge* records the highest import over some steps of one month, such as its on-peak hours.
//! The search chooses each gauge's *level*, which then caps the import in those steps.

use std::ops::Range;

use super::bounds::Bounds;
use super::moves::{COMPRESSED, ELECTROLYSED, HEATING, REFORMED, Rates};
use super::step::{Cap, Capacities, Step};

pub(super) struct Problem {
    pub step_hours: f64,
    pub rates: Rates,
    /// The first set has every device working. The others are for steps in which some are down.
    pub capacity_sets: Vec<Capacities>,
    pub tank_kg: f64,
    pub steps: Vec<Step>,
    /// What the vehicles take in each step.
    pub vehicles_kg_per_h: Vec<f64>,
    /// Each step's index in `groups`.
    pub group_of_step: Vec<usize>,
    pub groups: Vec<Group>,
    pub blocks: Vec<Block>,
    /// The range of each gauge's level.
    pub gauge_bounds_kw: Vec<Bounds>,
    pub demand_charges: Vec<DemandCharge>,
    /// The range of the tank's level at the start of each block, and at the end of the last.
    pub tank_bounds_kg: Vec<Bounds>,
    /// What a kg that is left at the end is worth, which is nothing where that level is set. None
    /// where the tank must end as it began.
    pub closing_per_kg: Option<f64>,
    /// The steps in which separately metered generation is curtailed, because its price is negative.
    pub unsold_steps: Vec<usize>,
    /// The dollars that no schedule changes.
    pub constant_cost: f64,
}

/// The steps that are covered by the same gauges, and so share a cap.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Group {
    pub gauges: Vec<usize>,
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
    pub steps: Range<usize>,
    pub gauges: Range<usize>,
}

/// One month's demand charge, as a convex function of the gauges' levels.
#[derive(Clone, Debug)]
pub(super) struct DemandCharge {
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
    /// At the start of each block, and at the end of the last.
    pub tank_kg: Vec<f64>,
}

impl TierLine {
    pub fn at(&self, quantity: f64) -> f64 {
        self.intercept + self.price * quantity
    }
}

impl DemandCharge {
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

    /// The capacities with every device working.
    pub fn full_capacities(&self) -> &Capacities {
        &self.capacity_sets[0]
    }

    /// The range of the site's draw in a step, if it may export.
    #[inline]
    pub fn draw_bounds_kw(&self, step: usize) -> Bounds {
        let step = &self.steps[step];
        let capacities = &self.capacity_sets[step.capacity_set];
        let kwh_per_kg = &self.rates.kwh_per_kg;
        Bounds {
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

    pub fn demand_cost(&self, gauge_kw: &[f64]) -> f64 {
        self.demand_charges.iter().map(|charge| charge.cost(gauge_kw)).sum()
    }

    /// Each group's cap at these levels.
    pub fn caps(&self, gauge_kw: &[f64]) -> Vec<GroupCap> {
        let cap_of = |group: &Group| {
            let gauges = group.gauges.iter().copied();
            match gauges.min_by(|&a, &b| gauge_kw[a].total_cmp(&gauge_kw[b])) {
                Some(gauge) => GroupCap {
                    cap: Cap { kw: gauge_kw[gauge], penalty_per_kwh: group.penalty_per_kwh },
                    gauge,
                },
                None => GroupCap { cap: Cap { kw: f64::INFINITY, penalty_per_kwh: 0.0 }, gauge: 0 },
            }
        };
        self.groups.iter().map(cap_of).collect()
    }

    /// The pairs `(inner, outer)` of gauges in which `outer` covers every step that `inner` does.
    pub fn nested_gauges(&self) -> Vec<(usize, usize)> {
        let mut has_steps = vec![false; self.groups.len()];
        for &group in &self.group_of_step {
            has_steps[group] = true;
        }
        let is_nested = |inner: usize, outer: usize| {
            self.groups.iter().zip(&has_steps).all(|(group, &has_steps)| {
                !has_steps || group.gauges.contains(&outer) || !group.gauges.contains(&inner)
            })
        };

        let mut pairs = Vec::new();
        for block in &self.blocks {
            for inner in block.gauges.clone() {
                for outer in block.gauges.clone() {
                    if inner != outer && is_nested(inner, outer) {
                        pairs.push((inner, outer));
                    }
                }
            }
        }
        pairs
    }

    /// The money at stake: a rough size of the costs, in dollars, to which tolerances are relative.
    pub fn stake(&self) -> f64 {
        let reforming_per_kg = self.rates.cost_per_kg[REFORMED].abs();
        let per_hour = |(step, vehicles_kg_per_h): (&Step, &f64)| {
            let electrolysis_per_kg =
                (step.buy_per_kwh * self.rates.kwh_per_kg[ELECTROLYSED]).abs();
            (step.load_kw * step.buy_per_kwh).abs()
                + vehicles_kg_per_h * (reforming_per_kg + electrolysis_per_kg)
        };
        let hourly: f64 = self.steps.iter().zip(&self.vehicles_kg_per_h).map(per_hour).sum();
        let highest_kw: Vec<f64> = self.gauge_bounds_kw.iter().map(|bounds| bounds.most).collect();
        // Income on each kg can make it pay to run flat out, whatever the loads are.
        let most_kg = self.full_capacities().compressor * self.step_hours * self.steps.len() as f64;
        let income_per_kg = self.rates.cost_per_kg.iter().map(|cost| (-cost).max(0.0));
        1.0 + self.step_hours * hourly
            + most_kg * income_per_kg.sum::<f64>()
            + self.demand_cost(&highest_kw).abs()
    }
}
