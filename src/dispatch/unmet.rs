//! What a schedule leaves undone. It outranks cost wherever two schedules are compared.

use super::schedule::Schedule;
use crate::market::Buyer;
use crate::site::Site;

/// A contract is met, or a limit held, to within this share of it and these kg or kW.
const ROUNDING_SHARE: f64 = 1e-5;
const ROUNDING: f64 = 1e-3;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Unmet {
    pub vehicles_kg: f64,
    pub contracts_kg: f64,
    pub over_limit_kwh: f64,
}

impl Unmet {
    pub fn of(site: &Site, schedule: &Schedule) -> Self {
        let served_kg = site.timeline.total(&schedule.column(|flows| flows.vehicles_kg_per_h));
        let buyers = site.buyers.iter().enumerate();
        let short =
            buyers.flat_map(|(place, buyer)| short_periods(site, buyer, schedule.sold_to(place)));
        Self {
            vehicles_kg: (site.timeline.total(&site.vehicles_kg_per_h) - served_kg).max(0.0),
            contracts_kg: short.fold(0.0, |sum, (_, kg)| sum + kg),
            over_limit_kwh: over_limit(site, schedule).fold(0.0, |sum, (_, kw)| sum + kw)
                * site.timeline.step_hours(),
        }
    }

    /// Whether it leaves more undone than another. Vehicles come first, then the limit, then contracts.
    pub fn is_worse_than(&self, other: &Self) -> bool {
        self.differences(other).next().is_some_and(|more| more > 0.0)
    }

    /// Whether it leaves more undone in any of the three.
    pub fn is_worse_in_any_than(&self, other: &Self) -> bool {
        self.differences(other).any(|more| more > 0.0)
    }

    /// What it leaves undone beyond another, in order of rank, where that is more than rounding.
    fn differences(&self, other: &Self) -> impl Iterator<Item = f64> {
        let in_order = |own: &Self| [own.vehicles_kg, own.over_limit_kwh, own.contracts_kg];
        let pairs = in_order(self).into_iter().zip(in_order(other));
        let differ =
            |&(own, others): &(f64, f64)| (own - others).abs() > ROUNDING + ROUNDING_SHARE * own;
        pairs.filter(differ).map(|(own, others)| own - others)
    }
}

/// The first step of each period in which a buyer got less than its contract, with the kg that it lacks.
pub(crate) fn short_periods<'a>(
    site: &Site,
    buyer: &'a Buyer,
    kg_per_h: &'a [f64],
) -> impl Iterator<Item = (usize, f64)> + use<'a> {
    buyer.sold_kg(kg_per_h, site.timeline.step_hours()).filter_map(|(quota, sold_kg)| {
        let short_kg = quota.least_kg - sold_kg;
        (short_kg > ROUNDING + ROUNDING_SHARE * quota.least_kg)
            .then_some((quota.steps.start, short_kg))
    })
}

/// Each step in which the grid draw is beyond a limit, with the kW that it is beyond by.
pub(super) fn over_limit(site: &Site, schedule: &Schedule) -> impl Iterator<Item = (usize, f64)> {
    let steps = if site.grid.is_limited() { &schedule.flows[..] } else { &[] };
    steps.iter().enumerate().filter_map(|(step, flows)| {
        let beyond_kw = site.grid.beyond_kw(step, flows.grid_kw);
        (beyond_kw > ROUNDING + ROUNDING_SHARE * flows.grid_kw.abs()).then_some((step, beyond_kw))
    })
}
