//! Where a tariff is not convex, and the choices that make a linear program of it there.

use std::collections::BTreeSet;

/// The choices that depended on the point. Equal choices make equal programs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Tangent {
    pub choices: Vec<Choice>,
    /// What kept the program from being the true cost.
    pub causes: BTreeSet<Cause>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Choice {
    /// The side of a limit, or of zero, that a quantity is taken to be on.
    Side(bool),
    /// A period's share of the month's energy, rounded.
    Share(i64),
    /// The step that sets the demand on which kWh/kW tiers depend.
    PeakStep(Option<usize>),
    /// The name of the pair of prices that the hours of use choose.
    Pair(String),
}

/// A part of a tariff that is not convex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    TierPerKw,
    DecliningBlock,
    UnlikeTiers,
    NegativeDemandPrice,
    DearExports,
    NetMetering,
    HoursOfUse,
}

impl Tangent {
    /// Whether the program's cost is nowhere above the true cost.
    pub fn is_exact(&self) -> bool {
        self.causes.is_empty()
    }
}

impl Cause {
    /// Words that follow "the tariff has".
    pub fn in_words(self) -> &'static str {
        match self {
            Self::TierPerKw => "tiers in kWh/kW",
            Self::DecliningBlock => "declining blocks",
            Self::UnlikeTiers => "periods whose tiers differ",
            Self::NegativeDemandPrice => "a negative demand charge",
            Self::DearExports => "exports that pay more than imports cost",
            Self::NetMetering => "net metering",
            Self::HoursOfUse => "two pairs of prices",
        }
    }
}
