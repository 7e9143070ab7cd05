//! Golden-section search along one line.

/// Where a golden-section search divides an interval: 2 less the golden ratio.
const GOLDEN_SECTION: f64 = 0.381_966_011_250_105_1;

/// This many golden sections narrow a bracket a millionfold.
const SECTIONS: usize = 29;

/// A limit that has been tried.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub limit: f64,
    pub cost: f64,
}

/// Narrows the bracket from `low` to `high` around the best trial so far. `is_better` says whether its first
/// trial beats its second.
pub(super) fn search(
    mut best: Trial,
    [mut low, mut high]: [f64; 2],
    is_better: impl Fn(Trial, Trial) -> bool,
    mut cost: impl FnMut(f64) -> f64,
) -> Trial {
    for _ in 0..SECTIONS {
        let far_end = if high - best.limit > best.limit - low { high } else { low };
        let limit = best.limit + GOLDEN_SECTION * (far_end - best.limit);
        let mut worse = Trial { limit, cost: cost(limit) };
        if is_better(worse, best) {
            std::mem::swap(&mut worse, &mut best);
        }
        if worse.limit < best.limit { low = worse.limit } else { high = worse.limit }
    }
    best
}
