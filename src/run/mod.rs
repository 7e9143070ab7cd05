//! Running a scenario: once, or once for each strategy.
//!
//! A schedule becomes a [`DispatchedYear`], which holds its totals and what each product bears. The
//! years of a project's [`life`] then go to [`valuation`], which hands them to the cash-flow engine.

mod agreed;
mod attribution;
mod billed;
mod compare;
mod conditions;
mod dispatched_year;
mod episode;
mod gap;
mod life;
mod outages;
mod reference;
mod single;
mod subject;
mod summary;
mod table;
mod totals;
mod valuation;
mod valued;
mod year_books;

pub use agreed::{CreditEarned, Responded, Sale};
pub(crate) use billed::Billed;
pub(crate) use compare::check_names;
pub use compare::{Compared, Comparison};
pub(crate) use conditions::Conditions;
pub use episode::{Episode, Score};
pub use gap::{Causes, MonthGap};
pub(crate) use life::Life;
pub use life::ProjectYear;
pub use outages::{Outages, PeakFailure, Risk};
pub use reference::Foresight;
pub use single::Run;
pub(crate) use subject::{Outcome, Subject};
pub use summary::{Duty, Electricity, Hydrogen, Month, OperatingCosts, PaperAccounting, Summary};
pub(crate) use table::Table;
