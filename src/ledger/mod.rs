//! The ledger: every dollar that follows the schedule, apart from the electricity bill.
//!
//! Each [`Line`] is a quantity by step at a price by step. Solvers and rules see the lines summed
//! into [`RunningCosts`]; the account, sizing, finance and the report read the lines themselves. A
//! charge that is a line is therefore weighed and counted everywhere, and one that is not is nowhere.

mod charges;
mod line;
mod running_costs;
mod weighted;

pub(crate) use charges::{Charges, GridFactors};
pub(crate) use line::{Line, OperatingPart, Price, Quantity, Years};
pub(crate) use running_costs::StepCosts;
pub(crate) use weighted::{Ledger, Weight};
