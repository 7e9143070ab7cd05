//! The direct search of Nelder and Mead, within bounds.

use crate::study::values::rounded;

/// A design no worse than `start`, whose zeros stay zero. `rank` is called about `trials` times at most.
///
/// A cost with creases can trap a simplex, so it starts again from its best, larger and smaller by
/// turns, until that has twice gained nothing.
pub(super) fn improve<R: Copy + PartialOrd>(
    start: Vec<f64>,
    bounds: &[[f64; 2]],
    trials: usize,
    rank: impl Fn(&[f64]) -> R,
) -> Vec<f64> {
    let free: Vec<usize> = (0..start.len()).filter(|&key| start[key] != 0.0).collect();
    let (left, width) =
        (std::cell::Cell::new(trials), |key: usize| bounds[key][1] - bounds[key][0]);
    let tried = |design: Vec<f64>| {
        left.set(left.get().saturating_sub(1));
        let design: Vec<f64> = design
            .iter()
            .zip(bounds)
            .map(|(&value, &[low, high])| rounded(value, 9).clamp(low, high))
            .collect();
        (rank(&design), design)
    };
    let (mut best, mut idle) = (tried(start), 0);
    for reach in [0.1, -0.01, -0.1, 0.01].into_iter().cycle() {
        if idle == 2 || left.get() == 0 || free.is_empty() {
            break;
        }
        let corner = |&key: &usize| {
            let mut design = best.1.clone();
            let step = reach * width(key);
            design[key] += if (bounds[key][0]..=bounds[key][1]).contains(&(design[key] + step)) {
                step
            } else {
                -step
            };
            tried(design)
        };
        let mut corners: Vec<_> =
            [best.clone()].into_iter().chain(free.iter().map(corner)).collect();
        loop {
            corners.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            let is_near = |corner: &(R, Vec<f64>)| {
                free.iter()
                    .all(|&key| (corner.1[key] - corners[0].1[key]).abs() < 1e-6 * width(key))
            };
            if left.get() == 0 || corners.iter().all(is_near) {
                break;
            }
            let (last, worst) = (free.len(), corners[free.len()].clone());
            let centre: Vec<f64> = (0..bounds.len())
                .map(|key| {
                    corners[..last].iter().map(|corner| corner.1[key]).sum::<f64>() / last as f64
                })
                .collect();
            let beyond = |times: f64| {
                tried(
                    centre
                        .iter()
                        .zip(&worst.1)
                        .map(|(centre, worst)| centre + times * (centre - worst))
                        .collect(),
                )
            };
            let mirrored = beyond(1.0);
            let next = match mirrored.0 {
                rank if rank < corners[0].0 => {
                    Some(beyond(2.0)).filter(|far| far.0 < rank).or(Some(mirrored))
                }
                rank if rank < corners[last - 1].0 => Some(mirrored),
                rank if rank < worst.0 => Some(beyond(0.5)).filter(|near| near.0 <= rank),
                _ => Some(beyond(-0.5)).filter(|near| near.0 < worst.0),
            };
            match next {
                Some(next) => corners[last] = next,
                None => {
                    let first = corners[0].1.clone();
                    corners[1..].iter_mut().for_each(|corner| {
                        *corner = tried(
                            corner.1.iter().zip(&first).map(|(a, b)| a.midpoint(*b)).collect(),
                        )
                    });
                }
            }
        }
        let moved =
            free.iter().any(|&key| (corners[0].1[key] - best.1[key]).abs() > 1e-5 * width(key));
        idle = if corners[0].0 < best.0 && moved { 0 } else { idle + 1 };
        best = corners.swap_remove(0);
    }
    best.1
}

#[test]
fn the_least_of_a_creased_valley_is_found_on_its_constraint() {
    let rank = |x: &[f64]| {
        ((5.0 - x[0] - x[1]).max(0.0), 10.0 * (x[0] - 1.5 * x[1]).abs() + x[0] + x[2].max(0.0))
    };
    let best = improve(vec![9.0, 1.0, 0.0], &[[0.0, 10.0]; 3], 800, rank);
    assert!(
        (best[0] - 3.0).abs() < 1e-3 && (best[1] - 2.0).abs() < 1e-3 && best[2] == 0.0,
        "{best:?}"
    );
}
