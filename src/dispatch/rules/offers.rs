//! Which hydrogen `demand-limit` thinks cheap, step by step.

use super::limit_rule::Outlook;
use crate::dispatch::station::Station;
use crate::site::Site;

/// What the producers offer in one step, in kg/h.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    /// At no more than the month's median cost.
    pub cheap_reformer: f64,
    pub cheap_electrolyser: f64,
    /// From generation that would be curtailed or sold for less.
    pub surplus: f64,
    /// Electrolysis that undercuts the reformer.
    pub preferred: f64,
    /// What the reformer alone would supply to a full tank. It is negative if another device would run.
    pub topping_up: f64,
}

/// All that a step's offer depends on, within a month.
#[derive(Clone, Copy, PartialEq)]
struct Market {
    buy: f64,
    sell: f64,
    spare_kw: f64,
}

/// What reforming a kg and burning it gains at a price of power, before the worth of its heat.
#[inline]
pub(super) fn margin_of_burning(station: &Station, per_kwh: f64) -> f64 {
    (per_kwh - station.maintenance_per_kwh) * station.fuel_cell_kwh_per_kg
        - station.reforming_per_kg
        - station.burning_per_kg
}

pub(super) fn by_step(site: &Site, outlook: &Outlook) -> Vec<Offer> {
    let mut offers = Vec::with_capacity(site.steps());
    for stretch in &outlook.stretches {
        // The cost of making never falls as the price rises, so its median is at the median price.
        let costs = outlook.station.making_costs(median(&outlook.buy[stretch.steps.clone()]));
        let median_per_kg = costs.reforming.min(costs.electrolysis);
        // Most steps are like the one before.
        let mut last: Option<(Market, Offer)> = None;
        for step in stretch.steps.clone() {
            let spare_kw = (-site.net_load_kw(step)).max(0.0);
            let market = Market { buy: outlook.buy[step], sell: outlook.sell[step], spare_kw };
            let offer = match last {
                Some((before, offer)) if before == market => offer,
                _ => Offer::of(site, &outlook.station, market, median_per_kg),
            };
            last = Some((market, offer));
            offers.push(offer);
        }
    }
    offers
}

fn median(prices: &[f64]) -> f64 {
    if prices.iter().all(|price| *price == prices[0]) {
        return prices[0];
    }
    *prices.to_vec().select_nth_unstable_by(prices.len() / 2, f64::total_cmp).1
}

impl Offer {
    fn of(site: &Site, station: &Station, market: Market, median_per_kg: f64) -> Self {
        let electrolyser = station.electrolyser_kg_per_h;
        let costs = station.making_costs(market.buy);
        let if_cheap =
            |cost: f64, capacity: f64| if cost <= median_per_kg { capacity } else { 0.0 };
        let cheap_reformer = if_cheap(costs.reforming, station.reformer_kg_per_h);

        let surplus_per_kwh = if site.may_export() { market.sell } else { 0.0 };
        let kwh_per_kg = station.electrolysis_kwh_per_kg + station.compression_kwh_per_kg;
        let surplus = match station.making_costs(surplus_per_kwh).electrolysis < median_per_kg {
            true => (market.spare_kw / kwh_per_kg).min(electrolyser),
            false => 0.0,
        };
        let preferred = if costs.electrolysis < costs.reforming { electrolyser } else { surplus };

        let best_margin = margin_of_burning(station, market.buy.max(market.sell));
        let runs_more = preferred > 0.0 || best_margin + station.heat_per_kg() > 0.0;
        Self {
            cheap_reformer,
            cheap_electrolyser: if_cheap(costs.electrolysis, electrolyser),
            surplus,
            preferred,
            topping_up: if runs_more {
                -1.0
            } else {
                cheap_reformer.min(station.compressor_kg_per_h)
            },
        }
    }
}
