//! Physical constants and limits that several devices share.

/// The lower heating value of hydrogen. Every efficiency is on this basis.
pub(crate) const LHV_MJ_PER_KG: f64 = 120.0;
pub(crate) const MJ_PER_KWH: f64 = 3.6;
pub(crate) const LHV_KWH_PER_KG: f64 = LHV_MJ_PER_KG / MJ_PER_KWH;

/// Whether power and heat, each a share of a fuel's energy, are together more than all of it.
pub(super) fn exceeds_its_fuel(efficiency: f64, heat_fraction: f64) -> bool {
    /// Shares that are typed to add up to 1 may pass it by their rounding.
    const ROUNDING: f64 = 1e-12;
    efficiency + heat_fraction > 1.0 + ROUNDING
}
