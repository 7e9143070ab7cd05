//! Running a scenario: once, or once for each strategy.

mod compare;
mod operated;
mod run;
mod subject;
mod summary;
mod table;
mod totals;
mod worth;

pub use compare::{Compared, Comparison};
pub(crate) use operated::Operated;
pub use run::Run;
pub(crate) use subject::{Outcome, Subject};
pub use summary::{Electricity, Hydrogen, Month, OperatingCosts, PaperAccounting, Summary};
pub(crate) use table::Table;
