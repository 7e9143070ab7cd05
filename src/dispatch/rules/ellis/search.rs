//! The search for one month's demand limit: a scan, and then a golden-section search.

use crate::dispatch::rules::golden_section::{self, Trial};

/// How many limits are scanned within the fuel cell's reach of the peak, and below that.
const NEAR_TRIALS: usize = 48;
const FAR_TRIALS: usize = 16;

/// The step that tests whether the cost falls above the lowest limit, as a share of the range.
const SLOPE_STEP: f64 = 1e-4;

/// Costs that differ by less than this share differ only by rounding.
const SAME_COST: f64 = 1e-12;

/// Where a month's limit may lie, in kW.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub lowest: f64,
    /// The building's peak less the fuel cell's capacity.
    pub reach: f64,
    /// The building's peak. Of limits that cost the same, the nearest to this is taken.
    pub peak: f64,
}

/// The limit of least cost.
///
/// Once the tank can run dry the cost has plateaus and several minima, on which golden sections
/// alone go astray. So a scan brackets the best limit first.
pub(super) fn best_limit(range: Range, mut cost: impl FnMut(f64) -> f64) -> f64 {
    let spread = |from: f64, to: f64, count: usize| {
        (0..count).map(move |index| from + (to - from) * index as f64 / count as f64)
    };
    let mut limits: Vec<f64> = spread(range.lowest, range.reach, FAR_TRIALS)
        .chain(spread(range.reach, range.peak, NEAR_TRIALS))
        .chain([range.peak])
        .collect();
    limits.dedup();

    let trials = limits.iter().map(|&limit| Trial { limit, cost: cost(limit) }).enumerate();
    let best = trials.reduce(|(best_index, best), (index, trial)| {
        if range.is_better(trial, best) { (index, trial) } else { (best_index, best) }
    });
    let Some((index, best)) = best else { return range.peak };

    let below = limits[index.saturating_sub(1)];
    let above = limits[(index + 1).min(limits.len() - 1)];
    range.golden_section_search(best, [below, above], cost)
}

/// The limit of least cost, where the cost is convex from `lowest` up and so needs no scan.
pub(super) fn best_above(lowest: f64, range: Range, mut cost: impl FnMut(f64) -> f64) -> f64 {
    let nearby = lowest + SLOPE_STEP * (range.peak - lowest);
    let just_above = Trial { limit: nearby, cost: cost(nearby) };
    let at_lowest = Trial { limit: lowest, cost: cost(lowest) };
    if range.is_better(just_above, at_lowest) {
        range.golden_section_search(just_above, [lowest, range.peak], cost)
    } else {
        lowest
    }
}

impl Range {
    fn is_better(&self, trial: Trial, other: Trial) -> bool {
        let is_tied = (trial.cost - other.cost).abs() <= SAME_COST * other.cost.abs();
        if is_tied {
            (trial.limit - self.peak).abs() < (other.limit - self.peak).abs()
        } else {
            trial.cost < other.cost
        }
    }

    fn golden_section_search(
        &self,
        best: Trial,
        ends: [f64; 2],
        cost: impl FnMut(f64) -> f64,
    ) -> f64 {
        golden_section::search(best, ends, |trial, other| self.is_better(trial, other), cost).limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RANGE: Range = Range { lowest: 0.0, reach: 800.0, peak: 1000.0 };

    #[test]
    fn a_narrow_minimum_is_found_beside_a_wide_one() {
        let cost =
            |limit: f64| (1.0 + (limit - 300.0).abs() / 1000.0).min((limit - 937.3).abs() / 10.0);
        assert!((best_limit(RANGE, cost) - 937.3).abs() < 1e-3);
    }

    #[test]
    fn of_equal_limits_below_the_peak_the_highest_is_taken() {
        assert!((best_limit(RANGE, |limit| 5.0 + (limit - 871.0).max(0.0)) - 871.0).abs() < 1e-3);
        assert_eq!(best_limit(RANGE, |_| 5.0), 1000.0);
    }
}
