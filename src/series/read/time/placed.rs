//! Values that have been put in time: one by one, and as an evenly spaced whole.

use std::collections::BTreeMap;

use crate::series::clock::{Clock, Minute};
use crate::series::reading::{Dating, TimeAccount};

/// One value's time.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    /// It begins as the time that was written, and ends as an instant.
    pub at: Minute,
    /// The start of the date that it was written under.
    pub midnight: Minute,
    /// How far the stamp is ahead of UTC, where the file says; otherwise 0.
    pub offset: i16,
    /// Whether a flag marks it as of the second pass through a repeated hour.
    pub is_repeat: bool,
    /// Whether it was written with seconds, and rounded to its minute.
    pub has_seconds: bool,
    /// Its place among the file's values.
    pub index: usize,
}

/// Values in time, in the file's own unit.
pub(crate) struct Placed {
    pub start: Minute,
    pub step_minutes: Minute,
    pub values: Vec<f64>,
    /// How many intervals the file lists, with or without a value.
    pub rows: usize,
    pub clock: Clock,
    pub dating: Dating,
    pub account: TimeAccount,
}

/// The distances between the distinct times, in their order.
pub(super) fn distances(mut times: Vec<Minute>) -> Vec<Minute> {
    times.sort_unstable();
    times.dedup();
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The commonest value, and the least of those that tie.
pub(super) fn commonest(values: impl IntoIterator<Item = Minute>) -> Option<Minute> {
    let mut counts = BTreeMap::new();
    values.into_iter().for_each(|value| *counts.entry(value).or_insert(0_usize) += 1);
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}

pub(crate) fn commonest_distance(times: Vec<Minute>) -> Option<Minute> {
    commonest(distances(times))
}

/// The multiple of `step` that is nearest.
pub(super) fn nearest(time: Minute, step: Minute) -> Minute {
    (time + step / 2).div_euclid(step) * step
}
