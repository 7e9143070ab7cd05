//! An amount that is shared among a project's products.

use enum_map::Enum;
use serde::{Deserialize, Serialize};

/// Which product bears a cost.
#[derive(Clone, Copy, Debug, PartialEq, Enum, Serialize)]
pub(crate) enum Side {
    Hydrogen,
    /// The fuel cell's power, net of its heat.
    Power,
    /// Neither, but only the whole: what serves the building or is exported, and what that saves.
    Site,
}

impl Side {
    pub const ALL: [Self; 3] = [Self::Hydrogen, Self::Power, Self::Site];
}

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
