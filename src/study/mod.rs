//! Running a scenario: once, or once for each strategy.

mod compare;
mod run;
mod subject;
mod summary;
mod table;
mod worth;

pub use compare::{Compared, Comparison};
pub use run::Run;
pub(crate) use subject::Subject;
pub use summary::{Electricity, Hydrogen, Month, OperatingCosts, PaperAccounting, Summary};
pub(crate) use table::Table;
