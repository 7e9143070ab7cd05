//! Sums and maxima over slices, in lanes that the processor can run side by side.

use std::array::from_fn;

const LANES: usize = 4;

/// For each of `M` terms, joins its values at every index of some slices, starting from zero.
#[inline(never)]
fn in_lanes<const N: usize, const M: usize>(
    slices: [&[f64]; N],
    terms: impl Fn([f64; N]) -> [f64; M],
    join: impl Fn(f64, f64) -> f64,
) -> [f64; M] {
    let count = slices[0].len();
    let chunks: [_; N] = from_fn(|slice| &slices[slice].as_chunks::<LANES>().0[..count / LANES]);
    let mut totals = [[0.0; LANES]; M];
    let at = |chunk: usize, lane: usize| from_fn(|slice| chunks[slice][chunk][lane]);
    for chunk in 0..count / LANES {
        let found: [_; LANES] = from_fn(|lane| terms(at(chunk, lane)));
        totals = from_fn(|term| from_fn(|lane| join(totals[term][lane], found[lane][term])));
    }
    let rest =
        (count - count % LANES..count).map(|index| terms(from_fn(|slice| slices[slice][index])));
    from_fn(|term| {
        totals[term].into_iter().chain(rest.clone().map(|own| own[term])).fold(0.0, &join)
    })
}

#[inline(always)]
pub(super) fn sums<const N: usize, const M: usize>(
    slices: [&[f64]; N],
    terms: impl Fn([f64; N]) -> [f64; M],
) -> [f64; M] {
    in_lanes(slices, terms, |one, other| one + other)
}

/// None is below zero.
#[inline(always)]
pub(super) fn maxima<const N: usize, const M: usize>(
    slices: [&[f64]; N],
    terms: impl Fn([f64; N]) -> [f64; M],
) -> [f64; M] {
    in_lanes(slices, terms, larger)
}

/// Sets each value from itself and from those at the same index of some slices. As a function of its
/// own, it lets the compiler know that they do not overlap.
#[inline(never)]
pub(super) fn update<const N: usize>(
    values: &mut [f64],
    slices: [&[f64]; N],
    new: impl Fn(f64, [f64; N]) -> f64,
) {
    let count = values.len();
    assert!(slices.iter().all(|slice| slice.len() >= count));
    for index in 0..count {
        values[index] = new(values[index], from_fn(|slice| slices[slice][index]));
    }
}

/// It is one instruction, which `f64::max` is not.
#[inline(always)]
pub(super) fn larger(one: f64, other: f64) -> f64 {
    if other > one { other } else { one }
}
