//! Tariffs and bills.
//!
//! A [`Tariff`] is a list of charges, whichever file it came from. Laid on a timeline it becomes a
//! [`Rate`], which meters a year of power into [`Usage`] and prices that as a [`Bill`].

mod ahead;
mod bill;
mod charge;
mod contract;
mod contract_keys;
mod contract_layout;
mod eligibility;
mod keys;
mod ladder;
mod layout;
mod load;
mod marginal;
mod meter;
mod months;
mod native;
mod plausible;
mod price;
mod rate;
mod rider;
mod running;
mod terms;
mod timetable;
mod urdb;
mod window;

pub(crate) use ahead::RateAhead;
pub use bill::{Bill, BillItem, MonthBill};
pub(crate) use charge::Tariff;
pub(crate) use contract::Foresight;
pub(crate) use keys::{Metering, Record, TariffKeys};
pub(crate) use ladder::{Ladder, Limit};
pub(crate) use load::{MOST_TARIFF_MB, Role};
pub(crate) use meter::Usage;
#[cfg(test)]
pub(crate) use native::TariffFile;
pub(crate) use rate::{DemandRate, Gauge, MonthRate, Rate};
pub(crate) use running::RunningMeter;
pub use terms::TariffTerms;
pub(crate) use timetable::Period;
