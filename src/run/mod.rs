//! Running a scenario: once, or once for each strategy.

mod backup;
mod billed;
mod compare;
mod life;
mod operated;
mod outages;
mod single;
mod subject;
mod summary;
mod table;
mod totals;
mod worth;

pub use backup::Backup;
pub(crate) use billed::Billed;
pub use compare::{Compared, Comparison};
pub(crate) use life::Conditions;
pub use life::ProjectYear;
pub(crate) use operated::Operated;
pub use outages::{Outages, PeakFailure, Risk};
pub use single::Run;
pub(crate) use subject::{Outcome, Subject};
pub use summary::{Duty, Electricity, Hydrogen, Month, OperatingCosts, PaperAccounting, Summary};
pub(crate) use table::Table;
pub(crate) use worth::is_dispatched;
