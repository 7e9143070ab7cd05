//! What things cost: prices from quotes, scaling and learning, and the budget that gathers them.

mod budget;
mod cost;
mod expense;
mod library;

pub(crate) use budget::{Accounts, Budget, Device};
pub(crate) use cost::{Cost, Outlook};
pub(crate) use expense::Expense;
pub(crate) use library::LIBRARY;
