//! Prices in a tariff's file that are more likely slips than meant. They are billed as written.

use super::charge::{Basis, Tariff};
use super::meter::Usage;
use super::rate::Rate;
use crate::error::Diagnostic;
use crate::text;

/// Real daily demand charges stay under this many $/kW. A dearer one is mostly a month's price.
const MOST_PER_KW_DAY: f64 = 3.0;
/// Real monthly demand charges stay under this many $/kW. A dearer one is mostly a year's price.
const MOST_PER_KW_MONTH: f64 = 200.0;
/// A whole bill of fewer $/kWh than this mostly lacks a charge, or has a slipped decimal point.
const LEAST_PER_KWH: f64 = 0.03;

impl Tariff {
    /// A warning for the dearest demand charge of each kind, if it is out of line.
    pub(super) fn implausible_demand_charges(&self) -> impl Iterator<Item = Diagnostic> {
        let kinds =
            [(true, MOST_PER_KW_DAY, "day", "month"), (false, MOST_PER_KW_MONTH, "month", "year")];
        kinds.into_iter().filter_map(|(is_daily, most, span, longer)| {
            let charges = self.demands().filter(|demand| (demand.basis != Basis::Month) == is_daily);
            let prices = charges
                .flat_map(|demand| demand.ladder.tiers().map(move |tier| (tier.price, &demand.name)));
            let (price, name) = prices.max_by(|(a, _), (b, _)| a.total_cmp(b))?;
            (price > most).then(|| {
                let price = text::figure(price);
                Diagnostic::new(format!(
                    "`{name}` is ${price} for a kW-{span}, which may be a slip; it is billed as written"
                ))
                .help(format!("check that it is not the price for a {longer}"))
            })
        })
    }
}

impl Rate {
    /// A warning if the whole bill for this usage is too low to be real. `payer` says whose it is.
    pub fn implausibly_cheap(&self, usage: &Usage, payer: &str) -> Option<Diagnostic> {
        let kwh: f64 = usage.iter().flat_map(|month| &month.import_kwh).sum();
        let per_kwh = self.total(usage) / kwh;
        (kwh > 0.0 && per_kwh < LEAST_PER_KWH).then(|| {
            let per_kwh = text::figure(per_kwh);
            Diagnostic::new(format!(
                "the whole bill of {payer} comes to only ${per_kwh}/kWh, under ${LEAST_PER_KWH}/kWh"
            ))
            .help("the tariff may lack a charge, or have a price that slipped; check it against a real bill")
        })
    }
}
