//! The prices that change from step to step, by how an operator comes to know them.

use std::ops::Range;

use crate::site::{EnergyPrices, Site};
use crate::tariff::{Foresight, Rate};

pub(super) struct PriceOutlook {
    /// What must be forecast: the markets' prices, and the ledger's on the grid.
    pub buy: Option<Vec<f64>>,
    pub sell: Option<Vec<f64>>,
}

fn sum<'a>(all: impl IntoIterator<Item = &'a [f64]>) -> Option<Vec<f64>> {
    let mut all = all.into_iter();
    let mut sums = all.next()?.to_vec();
    for prices in all {
        sums.iter_mut().zip(prices).for_each(|(sum, price)| *sum += price);
    }
    Some(sums)
}

impl PriceOutlook {
    pub fn of(site: &Site) -> Self {
        let (rate, ledger) = (&site.rate, site.ledger.costs().grid_per_kwh());
        let parts = &rate.contract.spot_parts;
        let undivided = rate.spot.as_deref().filter(|_| parts.is_empty());
        let markets = |is_export: bool| {
            let markets = parts.iter().filter(|part| part.foresight == Foresight::Market);
            let paid = markets.filter(move |part| part.is_credited || !is_export);
            sum(paid.map(|part| &part.per_kwh[..]).chain(undivided).chain(ledger))
        };
        let sell = match rate.is_net_metered() {
            true => markets(true),
            false => sum(rate.spot_export.as_deref().into_iter().chain(ledger)),
        };
        Self { buy: markets(false), sell }
    }
}

/// Adds to a forecast the prices that the tariff states, and the events that have been called by now.
pub(super) fn with_announced(
    rate: &Rate,
    mut prices: EnergyPrices,
    steps: &Range<usize>,
) -> EnergyPrices {
    for part in &rate.contract.spot_parts {
        let is_known = |&(_, step): &(usize, usize)| match &part.foresight {
            Foresight::Always => true,
            Foresight::Market => false,
            Foresight::From(known_from) => known_from[step] <= steps.start,
        };
        for (index, step) in steps.clone().enumerate().filter(is_known) {
            prices.buy[index] += part.per_kwh[step];
            if part.is_credited && rate.is_net_metered() {
                prices.sell[index] += part.per_kwh[step];
            }
        }
    }
    prices
}
