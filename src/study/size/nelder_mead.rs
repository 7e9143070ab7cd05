//! The direct search of Nelder and Mead, within bounds.

use std::cell::Cell;
use std::cmp::Ordering;

use super::Design;
use crate::plant::Interval;
use crate::study::values::rounded;

/// The sizes of the simplices that are started in turn, as shares of each key's range.
const REACHES: [f64; 4] = [0.1, -0.01, -0.1, 0.01];
/// The search ends once this many simplices in a row have gained nothing.
const MOST_IDLE_STARTS: usize = 2;
/// As shares of a key's range: a simplex this small has converged, and a move this small is no gain.
const CONVERGED: f64 = 1e-6;
const NO_MOVE: f64 = 1e-5;
/// The significant digits of a design that is tried.
const DIGITS: usize = 9;

/// Where each move puts the worst corner: beyond the centre of the others, by this many times its distance.
const REFLECT: f64 = 1.0;
const EXPAND: f64 = 2.0;
const CONTRACT_OUTSIDE: f64 = 0.5;
const CONTRACT_INSIDE: f64 = -0.5;

#[derive(Clone)]
struct Corner<R> {
    design: Design,
    rank: R,
}

struct Search<'a, F> {
    ranges: &'a [Interval],
    /// The keys that may move.
    free: Vec<usize>,
    rank: F,
    trials_left: Cell<usize>,
}

/// A design no worse than `start`, whose zeros stay zero. `rank` is called about `trials` times at most.
///
/// A cost with creases can trap a simplex, so it starts again from its best, larger and smaller by turns.
pub(super) fn improve<R: Copy + PartialOrd>(
    start: Design,
    ranges: &[Interval],
    trials: usize,
    rank: impl Fn(&[f64]) -> R,
) -> Design {
    let free = (0..start.len()).filter(|&key| start[key] != 0.0).collect();
    let search = Search { ranges, free, rank, trials_left: Cell::new(trials) };
    let mut best = search.corner(start);
    let mut idle_starts = 0;
    for reach in REACHES.into_iter().cycle() {
        if idle_starts == MOST_IDLE_STARTS
            || search.trials_left.get() == 0
            || search.free.is_empty()
        {
            break;
        }
        let found = search.converge(search.simplex_around(&best, reach));
        let has_gained = found.rank < best.rank && !search.is_near(&found, &best, NO_MOVE);
        idle_starts = if has_gained { 0 } else { idle_starts + 1 };
        best = found;
    }
    best.design
}

impl<R: Copy + PartialOrd, F: Fn(&[f64]) -> R> Search<'_, F> {
    fn width(&self, key: usize) -> f64 {
        self.ranges[key].most - self.ranges[key].least
    }

    fn corner(&self, design: Design) -> Corner<R> {
        self.trials_left.set(self.trials_left.get().saturating_sub(1));
        let within = |(&value, range): (&f64, &Interval)| range.nearest(rounded(value, DIGITS));
        let design: Design = design.iter().zip(self.ranges).map(within).collect();
        Corner { rank: (self.rank)(&design), design }
    }

    fn is_near(&self, a: &Corner<R>, b: &Corner<R>, share: f64) -> bool {
        self.free
            .iter()
            .all(|&key| (a.design[key] - b.design[key]).abs() <= share * self.width(key))
    }

    fn simplex_around(&self, first: &Corner<R>, reach: f64) -> Vec<Corner<R>> {
        let moved = |&key: &usize| {
            let (mut design, step) = (first.design.clone(), reach * self.width(key));
            let fits = self.ranges[key].nearest(design[key] + step) == design[key] + step;
            design[key] += if fits { step } else { -step };
            self.corner(design)
        };
        [first.clone()].into_iter().chain(self.free.iter().map(moved)).collect()
    }

    /// The best corner, once the simplex has shrunk to a point or the trials have run out.
    fn converge(&self, mut corners: Vec<Corner<R>>) -> Corner<R> {
        loop {
            corners.sort_by(|a, b| a.rank.partial_cmp(&b.rank).unwrap_or(Ordering::Equal));
            let has_converged =
                corners.iter().all(|corner| self.is_near(corner, &corners[0], CONVERGED));
            if has_converged || self.trials_left.get() == 0 {
                return corners.swap_remove(0);
            }
            if let Some(better) = self.in_place_of_worst(&corners) {
                corners[self.free.len()] = better;
                continue;
            }
            let best = corners[0].design.clone();
            for corner in &mut corners[1..] {
                *corner = self
                    .corner(corner.design.iter().zip(&best).map(|(a, b)| a.midpoint(*b)).collect());
            }
        }
    }

    /// A better corner on the line from the worst through the centre of the others, if there is one.
    fn in_place_of_worst(&self, corners: &[Corner<R>]) -> Option<Corner<R>> {
        let (worst, others) = corners.split_last()?;
        let beyond = |times: f64| {
            let value = |key: usize| {
                let centre = others.iter().map(|corner| corner.design[key]).sum::<f64>()
                    / others.len() as f64;
                centre + times * (centre - worst.design[key])
            };
            self.corner((0..self.ranges.len()).map(value).collect())
        };

        let reflected = beyond(REFLECT);
        match reflected.rank {
            rank if rank < others[0].rank => {
                Some(beyond(EXPAND)).filter(|far| far.rank < rank).or(Some(reflected))
            }
            rank if rank < others[others.len() - 1].rank => Some(reflected),
            rank if rank < worst.rank => {
                Some(beyond(CONTRACT_OUTSIDE)).filter(|near| near.rank <= rank)
            }
            _ => Some(beyond(CONTRACT_INSIDE)).filter(|near| near.rank < worst.rank),
        }
    }
}

#[test]
fn the_least_of_a_creased_valley_is_found_on_its_constraint() {
    let rank = |x: &[f64]| {
        ((5.0 - x[0] - x[1]).max(0.0), 10.0 * (x[0] - 1.5 * x[1]).abs() + x[0] + x[2].max(0.0))
    };
    let best = improve(vec![9.0, 1.0, 0.0], &[Interval::new(0.0, 10.0); 3], 800, rank);
    assert!(
        (best[0] - 3.0).abs() < 1e-3 && (best[1] - 2.0).abs() < 1e-3 && best[2] == 0.0,
        "{best:?}"
    );
}
