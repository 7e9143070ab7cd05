//! What things cost: prices from quotes, scaling and learning, and the budget that gathers them.

mod accounts;
mod budget;
mod cost;
mod device;
mod expense;
mod library;

pub(crate) use accounts::Accounts;
pub(crate) use budget::Budget;
pub(crate) use cost::{Cost, Outlook};
pub(crate) use device::PricedDevice;
pub(crate) use expense::{Expense, Outgoing, Owner};
pub(crate) use library::LIBRARY;
