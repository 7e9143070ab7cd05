//! Fixed rules of operation, which solve nothing. Each runs the [classic station](super::station).

pub(super) mod base_load;
mod curtailment;
pub(super) mod demand_limit;
pub(super) mod ellis;
mod kept_full;
mod limit_rule;
mod monthly;
pub(super) mod off_peak;
mod offers;
mod search;
mod shaving;

pub(super) use curtailment::curtail_at_negative_prices;
pub(crate) use ellis::paper_savings;
pub(crate) use kept_full::kept_full;
