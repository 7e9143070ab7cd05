//! Values that have been put in time: one by one, and as an evenly spaced whole.

use crate::series::clock::{Clock, Minute};
use crate::series::reading::Dating;

/// One value's time, and its index among the file's values.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub at: Minute,
    pub index: usize,
}

/// Values in time, in the file's own unit.
pub(super) struct Placed {
    pub start: Minute,
    pub step_minutes: Minute,
    pub values: Vec<f64>,
    pub clock: Clock,
    pub dating: Dating,
}
