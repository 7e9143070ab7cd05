//! Rules of operation, which solve no linear program. Each runs the [classic station](super::station).

pub(super) mod base_load;
mod curtailment;
pub(super) mod demand_limit;
pub(super) mod ellis;
mod golden_section;
mod kept_full;
pub(super) mod off_peak;
mod own_limits;

pub(super) use curtailment::curtail_at_negative_prices;
pub(crate) use ellis::paper_savings;
pub(crate) use kept_full::kept_full;
