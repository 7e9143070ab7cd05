//! An amount that is shared among a project's products.

use serde::{Deserialize, Serialize};

use super::project::Side;

/// An amount by what bears it. The three add up to that of the whole project.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Shares {
    /// Making and storing hydrogen, with its part of each source of the power that it takes.
    pub hydrogen: f64,
    /// The fuel cell, without its hydrogen, and less the boiler's gas that its heat replaces.
    pub power: f64,
    /// What serves the building or is exported, less the grid's power that this replaces.
    pub site: f64,
}

impl Shares {
    pub(super) fn of(amount: impl Fn(Side) -> f64) -> Self {
        Self {
            hydrogen: amount(Side::Hydrogen),
            power: amount(Side::Power),
            site: amount(Side::Site),
        }
    }
}
