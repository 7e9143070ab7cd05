//! Prices in a tariff's file that are more likely slips than meant. They are billed as written.

use super::charge::{Basis, Demand, Tariff};
use super::contract::imported_kwh;
use super::contract_keys::HoursOfUse;
use super::meter::Usage;
use super::rate::Rate;
use super::window::{leap_year, month_and_day};
use crate::error::Diagnostic;
use crate::text;

/// Real daily demand charges stay under this many $/kW. A dearer one is mostly a month's price.
const MOST_PER_KW_DAY: f64 = 3.0;
/// Real monthly demand charges stay under this many $/kW. A dearer one is mostly a year's price.
const MOST_PER_KW_MONTH: f64 = 200.0;
/// A whole bill of fewer $/kWh than this mostly lacks a charge, or has a slipped decimal point.
const LEAST_PER_KWH: f64 = 0.03;

/// No network fee is near this many $/kWh.
const MOST_FEE_PER_KWH: f64 = 0.3;

/// A season of no more days than this was probably meant as an event.
const MOST_SLIVER_DAYS: usize = 3;

impl Demand {
    /// A warning if a monthly charge has a season so short that next to nothing of it is billed.
    pub(super) fn sliver(&self) -> Option<Diagnostic> {
        let in_season = |date| self.window.in_season(month_and_day(date));
        let days: Vec<bool> = leap_year().map(in_season).collect();
        let longest = days.split(|&is_in| !is_in).map(<[bool]>::len).max().unwrap_or(0);
        (self.basis == Basis::Month && (1..=MOST_SLIVER_DAYS).contains(&longest)).then(|| {
            let (name, days) = (&self.name, text::count(longest, "day"));
            Diagnostic::new(format!(
                "`{name}` has a season of only {days}, so it is billed for that share of its month"
            ))
            .help("for a charge on a few named hours, use `coincident`")
        })
    }
}

impl HoursOfUse {
    /// A warning if a price on energy looks like cents, which German price sheets give.
    pub(super) fn in_cents(&self) -> Option<Diagnostic> {
        let price = self.below.per_kwh.max(self.above.per_kwh);
        (price > MOST_FEE_PER_KWH).then(|| {
            Diagnostic::new(format!(
                "`hours_of_use` charges ${}/kWh, which may be a slip; it is billed as written",
                text::figure(price)
            ))
            .help("check that it is not in cents")
        })
    }
}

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
        let kwh: f64 = imported_kwh(usage);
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
