//! What the summary says of sales, of demand response and of a tiered credit.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::dispatch::{self, Account, Schedule};
use crate::error::Diagnostic;
use crate::ledger::Quantity;
use crate::market::{Buyer, Response};
use crate::site::Site;
use crate::text;

/// A reduction of fewer kW below zero than this is none.
const NEGLIGIBLE_KW: f64 = 1e-3;

/// What one buyer got.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Sale {
    /// The hydrogen.
    pub kg: f64,
    /// What the buyer paid for it.
    pub revenue: f64,
    /// What its contract asked for and did not get.
    pub short_kg: f64,
}

/// How the site met the events of one programme of demand response.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Responded {
    /// Below the baseline, over all the events.
    pub reduction_kwh: f64,
    /// The least mean reduction in any event.
    pub least_reduction_kw: f64,
    /// What the programme paid.
    pub revenue: f64,
}

/// The tier of the electrolyser's production credit.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct CreditEarned {
    /// The emissions that the tier goes by. None if the electrolyser never ran.
    pub kg_per_kg: Option<f64>,
    /// What each kg earns. It is 0 outside every tier.
    pub per_kg: f64,
}

/// The income of the lines that are paid on these quantities.
fn revenue(site: &Site, account: &Account, quantities: &[Quantity]) -> f64 {
    let own = account.entries(site).filter(|(line, ..)| quantities.contains(&line.quantity));
    own.fold(0.0, |sum, (_, _, amount)| sum - amount.total())
}

pub(super) fn sales(site: &Site, schedule: &Schedule, account: &Account) -> BTreeMap<String, Sale> {
    let sale = |(place, buyer): (usize, &Buyer)| {
        let short = dispatch::short_periods(site, buyer, schedule.sold_to(place));
        let sale = Sale {
            kg: account.totals.of(Quantity::Sold(place)),
            revenue: revenue(site, account, &[Quantity::Sold(place)]),
            short_kg: short.fold(0.0, |sum, (_, kg)| sum + kg),
        };
        (buyer.name.clone(), sale)
    };
    site.buyers.iter().enumerate().map(sale).collect()
}

pub(super) fn responses(site: &Site, account: &Account) -> BTreeMap<String, Responded> {
    let responded = |(place, response): (usize, &Response)| {
        let paid_on = [Quantity::Reduction(place), Quantity::LeastReduction(place)];
        let [reduction_kwh, least_reduction_kw] = paid_on.map(|own| account.totals.of(own));
        let revenue = revenue(site, account, &paid_on);
        (response.name.clone(), Responded { reduction_kwh, least_reduction_kw, revenue })
    };
    site.responses.iter().enumerate().map(responded).collect()
}

pub(super) fn credit(site: &Site, account: &Account) -> Option<CreditEarned> {
    let (credit, totals) = (site.credit.as_ref()?, &account.totals.agreed);
    let per_kg = totals.tier.map_or(0.0, |tier| credit.tiers[tier].per_kg);
    Some(CreditEarned { kg_per_kg: totals.emissions.kg_per_kg(), per_kg })
}

/// A warning for each programme in which the site drew more than its baseline, and paid for that.
pub(super) fn paid_back(
    responses: &BTreeMap<String, Responded>,
) -> impl Iterator<Item = Diagnostic> {
    responses.iter().filter(|(_, own)| own.least_reduction_kw < -NEGLIGIBLE_KW).map(|(name, own)| {
        let kw = text::figure(-own.least_reduction_kw);
        Diagnostic::new(format!(
            "in an event of `demand_response.{name}` the site draws {kw} kW above its baseline, and pays that back"
        ))
        .help("if the programme's baseline includes the station's own load, give it as `baseline_kw`")
    })
}
