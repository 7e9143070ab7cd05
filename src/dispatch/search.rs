//! The search for one month's demand limit.

/// The golden section: 2 less the golden ratio.
const SECTION: f64 = 0.381_966_011_250_105_1;
/// Scanned limits within the fuel cell's reach of the peak, and in each range beyond that.
const NEAR_TRIALS: usize = 48;
const FAR_TRIALS: usize = 16;
/// Enough to narrow a bracket a millionfold.
const SECTIONS: usize = 29;

/// Where a month's limit may lie, in kW.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub lowest: f64,
    /// The building's peak less the fuel cell's capacity.
    pub reach: f64,
    pub peak: f64,
    pub highest: f64,
    /// Of limits that cost the same, the nearest to this is taken.
    pub preferred: f64,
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
        .chain(spread(range.peak, range.highest, FAR_TRIALS))
        .chain([range.highest])
        .collect();
    limits.dedup();
    let trials = limits.iter().map(|&limit| (limit, cost(limit))).enumerate();
    let Some((index, best)) =
        trials.reduce(|best, trial| if range.beats(trial.1, best.1) { trial } else { best })
    else {
        return range.peak;
    };
    range.narrow(
        best,
        [limits[index.saturating_sub(1)], limits[(index + 1).min(limits.len() - 1)]],
        cost,
    )
}

/// The same, where the cost is convex from `lowest` up.
pub(super) fn best_above(lowest: f64, range: Range, mut cost: impl FnMut(f64) -> f64) -> f64 {
    let nearby = lowest + 1e-4 * (range.highest - lowest);
    let (above, at) = ((nearby, cost(nearby)), (lowest, cost(lowest)));
    if range.beats(above, at) { range.narrow(above, [lowest, range.highest], cost) } else { lowest }
}

impl Range {
    fn beats(&self, (a, cost_a): (f64, f64), (b, cost_b): (f64, f64)) -> bool {
        let tied = (cost_a - cost_b).abs() <= 1e-12 * cost_b.abs();
        if tied { (a - self.preferred).abs() < (b - self.preferred).abs() } else { cost_a < cost_b }
    }

    /// Golden sections of a bracket, from the best limit so far and its cost.
    fn narrow(
        &self,
        mut best: (f64, f64),
        [mut low, mut high]: [f64; 2],
        mut cost: impl FnMut(f64) -> f64,
    ) -> f64 {
        for _ in 0..SECTIONS {
            let far_end = if high - best.0 > best.0 - low { high } else { low };
            let limit = best.0 + SECTION * (far_end - best.0);
            let mut loser = (limit, cost(limit));
            if self.beats(loser, best) {
                std::mem::swap(&mut loser, &mut best);
            }
            if loser.0 < best.0 { low = loser.0 } else { high = loser.0 }
        }
        best.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RANGE: Range =
        Range { lowest: 0.0, reach: 800.0, peak: 1000.0, highest: 1100.0, preferred: 1000.0 };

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
