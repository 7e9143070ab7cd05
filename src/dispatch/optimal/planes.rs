//! What one solved program proves about each month alone.
//!
//! Add each row, times its dual value, to the cost of the month that it belongs to. No schedule costs less
//! in that month than the result, which is a plane. Most variables belong to one month, and are set to
//! make the plane least. The few that are left link it to other months: the stores' levels at its ends,
//! and the peaks that ratchets remember. A month's plane depends on no other month's prices, so planes
//! from several programs can be put together into a bound for a program that was never solved.

use std::collections::BTreeMap;

use crate::plant::Interval;

#[derive(Clone, Default)]
pub(super) struct Plane {
    constant: f64,
    /// By the index of a variable that links months.
    slopes: BTreeMap<usize, f64>,
}

pub(super) struct Planes {
    /// For each month, and last for what belongs to the whole timeline.
    planes: Vec<Plane>,
    /// For each month, what it is paid for its links. Together these cancel.
    payments: Vec<BTreeMap<usize, f64>>,
    ranges: BTreeMap<usize, Interval>,
}

/// Collects the terms of the planes.
pub(super) struct PlaneSums {
    planes: Vec<Plane>,
    /// For each variable, the first owner to have a term in it, and the sum of that owner's terms.
    first: Vec<Option<(usize, f64)>>,
}

impl PlaneSums {
    /// An owner is a month's index, or the count of months for the whole timeline.
    pub fn new(months: usize, variables: usize) -> Self {
        Self { planes: vec![Plane::default(); months + 1], first: vec![None; variables] }
    }

    pub fn add_constant(&mut self, owner: usize, dollars: f64) {
        self.planes[owner].constant += dollars;
    }

    pub fn add_term(&mut self, owner: usize, variable: usize, slope: f64) {
        match self.first[variable].get_or_insert((owner, 0.0)) {
            (first, sum) if *first == owner => *sum += slope,
            _ => *self.planes[owner].slopes.entry(variable).or_default() += slope,
        }
    }

    /// A variable that links months must have the same index and range in every program.
    pub fn finish(self, range: impl Fn(usize) -> Interval) -> Planes {
        let Self { mut planes, first } = self;
        let links = planes.iter().flat_map(|plane| plane.slopes.keys());
        let ranges: BTreeMap<usize, Interval> = links.map(|&link| (link, range(link))).collect();
        for (variable, own) in first.into_iter().enumerate() {
            let Some((owner, slope)) = own else { continue };
            if ranges.contains_key(&variable) {
                planes[owner].slopes.insert(variable, slope);
            } else {
                planes[owner].constant += range(variable).least_times(slope);
            }
        }

        // A link that is at a bound has a slope left over, which its months share.
        let mut payments: Vec<_> = planes.iter().map(|plane| plane.slopes.clone()).collect();
        let months = planes.len() - 1;
        for link in ranges.keys() {
            let left: f64 = planes.iter().filter_map(|plane| plane.slopes.get(link)).sum();
            let own: Vec<_> =
                payments[..months].iter_mut().filter_map(|own| own.get_mut(link)).collect();
            let share = left / own.len() as f64;
            own.into_iter().for_each(|payment| *payment -= share);
        }
        Planes { planes, payments, ranges }
    }
}

impl Planes {
    /// The least that a month can cost under the prices of `other`, if its links are paid for as here.
    pub fn least_cost(&self, month: usize, other: &Self) -> f64 {
        let plane = &other.planes[month];
        let mut slopes = plane.slopes.clone();
        for (&link, payment) in &self.payments[month] {
            *slopes.entry(link).or_default() -= payment;
        }
        let range =
            |link| self.ranges.get(link).or(other.ranges.get(link)).copied().unwrap_or_default();
        plane.constant
            + slopes.iter().map(|(link, &slope)| range(link).least_times(slope)).sum::<f64>()
    }

    /// The same for what belongs to no month.
    pub fn least_common_cost(&self) -> f64 {
        self.least_cost(self.planes.len() - 1, self)
    }
}
