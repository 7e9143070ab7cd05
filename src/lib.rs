//! Dispatch, bill and value a hydrogen energy station.
//!
//! Load a [`Scenario`], change it with [`Scenario::set`], and [run](Scenario::run) it or
//! [compare](Scenario::compare) its strategies. A rule of your own runs with [`Scenario::run_with`].
//! A [`CostStudy`] is a yearly model with no dispatch, and a [`Study`] runs either many times.
//!
//! ```
//! let mut scenario = hph::Scenario::load("ellis")?;
//! scenario.set("fuel_cell.capacity_kw", "100")?.set("dispatch.strategy", "demand-limit")?;
//! let run = scenario.run()?;
//!
//! assert!(run.summary().bill.demand < run.summary().baseline_bill.demand);
//! assert_eq!(run.column("grid_kw").map(<[f64]>::len), Some(8760));
//! # Ok::<(), hph::Error>(())
//! ```

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod backup;
#[doc(hidden)]
pub mod bridge;
#[doc(hidden)]
pub mod cli;
mod cost_model;
mod currency;
mod dispatch;
mod document;
mod equipment;
mod error;
mod examples;
mod finance;
mod ledger;
mod lp;
mod market;
mod plant;
mod random;
mod report;
mod root;
mod run;
mod scenario;
mod series;
mod site;
mod source;
mod study;
mod tariff;
mod text;
mod validation;

pub use backup::Backup;
pub use cost_model::{CostRun, CostStudy, CostSummary};
pub use dispatch::{Clipped, Now};
pub use error::{Diagnostic, Error};
pub use finance::{CostPart, Emitted, Equipment, Finance, Shares};
pub use run::{
    Causes, Compared, Comparison, CreditEarned, Duty, Electricity, Episode, Foresight, Hydrogen,
    Month, MonthGap, OperatingCosts, Outages, PaperAccounting, PeakFailure, ProjectYear, Responded,
    Risk, Run, Sale, Score, Summary,
};
pub use scenario::Scenario;
pub use study::{Analysis, Findings, Study};
pub use tariff::{Bill, BillItem, MonthBill, TariffTerms};
