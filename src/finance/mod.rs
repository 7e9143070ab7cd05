//! The one cash-flow engine, for hourly scenarios and cost studies alike.
//!
//! A [`Project`] says what is bought, spent and sold, in dollars of its first year. Its ledger
//! lays that out by year in dollars of the day, with depreciation, debt and tax. Every measure,
//! breakdown and statement is read from a ledger.

mod appraisal;
mod cash_flow;
mod debt;
mod depreciation;
mod emissions;
mod ledger;
mod levelised;
mod project;
mod statements;
mod tax;
mod terms;

pub(crate) use appraisal::Appraisal;
pub use appraisal::{Equipment, Finance};
pub(crate) use depreciation::Depreciation;
pub use emissions::Emitted;
pub(crate) use emissions::{GridFactor, Pollutant, Purchases};
pub use levelised::CostPart;
pub(crate) use project::{
    Asset, Driver, Group, Kind, Operation, PowerSales, Project, Renewal, Replacement, Side, Stream,
};
pub(crate) use statements::{Statement, Statements};
pub(crate) use terms::{ByYear, Escalation, Terms, whole};
