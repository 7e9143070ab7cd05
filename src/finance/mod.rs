//! The one cash-flow engine, for hourly scenarios and cost studies alike.
//!
//! A [`Project`] says what is bought, spent and sold, in dollars of its first year. Its books
//! lay that out by year in dollars of the day, with depreciation, debt and tax. Every measure,
//! breakdown and statement is read from the books.

mod appraisal;
mod books;
mod cash_flow;
mod credit_tiers;
mod debt;
mod depreciation;
mod emissions;
mod gain;
mod levelised;
mod pollutant;
mod project;
mod share_sum;
mod shares;
mod statements;
mod tax;
mod terms;

pub(crate) use appraisal::Appraisal;
pub use appraisal::{Equipment, Finance};
pub(crate) use credit_tiers::{CreditTier, Matching};
pub(crate) use depreciation::Depreciation;
pub use emissions::Emitted;
pub(crate) use gain::FirstYear;
pub use levelised::CostPart;
pub(crate) use pollutant::{GridFactor, Pollutant, Purchases};
pub(crate) use project::{
    Asset, Driver, Group, Kind, Operation, PowerSales, Project, Renewal, Replacement, Stream,
};
pub(crate) use share_sum::whole;
pub use shares::Shares;
pub(crate) use shares::Side;
pub(crate) use statements::{Statement, Statements};
pub(crate) use terms::{ByYear, Escalation, Terms};
