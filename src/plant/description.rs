//! How a device appears in scenarios, messages, `dispatch.csv` and charts.

use crate::finance::Side;

/// What is known of a kind of device, whether or not a plant has one.
#[derive(Debug)]
pub(crate) struct Description {
    pub table: &'static str,
    /// What follows "the" in a message.
    pub noun: &'static str,
    /// What follows "cannot run" in a refusal.
    pub phrase: &'static str,
    /// The key of its capacity, which its `cost` is by, and the unit of that.
    pub size_key: &'static str,
    pub size_unit: &'static str,
    /// The product that bears its costs, unless they follow its energy to another.
    pub side: Side,
    /// Its red, green and blue in charts.
    pub colour: [u8; 3],
    pub columns: &'static [Column],
}

/// A column of `dispatch.csv`.
#[derive(Debug)]
pub(crate) struct Column {
    pub name: &'static str,
    pub reading: Reading,
    /// Where the charts of dispatch draw it, and under what label.
    pub plot: Option<(Plot, &'static str)>,
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    /// A unit's flow, or the rate at which a store charges.
    Flow,
    /// The power that a unit takes, with what it draws on standby.
    PowerTaken,
    /// The power that a unit gives, less what it draws on standby.
    PowerGiven,
    /// A store's level at the end of the step.
    Level,
}

/// A panel in the charts of dispatch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Plot {
    Power,
    Hydrogen,
    Heat,
    /// A panel of its own, with this title on its axis.
    Level(&'static str),
}
