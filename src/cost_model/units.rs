//! The calendar of a cost study, and the counting of equipment that comes in whole units.

pub(super) const DAYS_PER_YEAR: f64 = 365.0;
pub(super) const HOURS_PER_DAY: f64 = 24.0;

/// Two quantities that differ by less than this share are the same figure, worked out in two ways.
pub(super) const SAME_QUANTITY: f64 = 1e-9;

/// A need that passes a whole number by less than this share does so only by rounding.
const ROUNDING: f64 = 1e-12;

/// The whole units that cover a need.
pub(super) fn whole_units(need: f64) -> f64 {
    (need * (1.0 - ROUNDING)).ceil()
}
