//! What things cost: prices from quotes, scaling and learning, and the budget that gathers them.

mod accounts;
mod budget;
mod cost;
mod device;
mod expense;
mod library;
mod plausible;
mod pricing;

pub(crate) use accounts::Accounts;
pub(crate) use budget::Budget;
pub(crate) use cost::Cost;
pub(crate) use device::PricedDevice;
pub(crate) use expense::{Expense, Outgoing, Owner};
pub(crate) use library::{LIBRARY, USUAL_CURRENCY};
pub(crate) use plausible::doubtful_prices;
pub(crate) use pricing::Outlook;
