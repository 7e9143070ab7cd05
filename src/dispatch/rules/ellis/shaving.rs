//! The usual month, in which the best limit needs no scan.
//!
//! Let one flat demand charge be all that the fuel cell can save, because its power costs more than
//! the grid's. A limit that the tank cannot hold then burns more than the lowest that it can, and
//! leaves a peak no lower. Above that limit the cost is convex.

use super::Ellis;
use super::outlook::{Outlook, Stretch};
use super::search;
use crate::site::Site;

const MOST_SECANTS: usize = 40;
/// The first secant spans this share of the range of limits.
const FIRST_SECANT: f64 = 1e-6;
/// A tank that falls short by this share of itself and an hour's inflow has held the limit.
const HELD: f64 = 1e-10;

pub(super) struct Shaving {
    /// The lowest limit that the fuel cell and the tank can hold.
    pub lowest_kw: f64,
    /// Whether a kW more would surely cost more in demand than it saved in hydrogen.
    pub is_best: bool,
}

/// The month's $/kW, if that is all that the peak changes.
fn flat_charge(site: &Site, month: usize, least_kw: f64) -> Option<f64> {
    let rate = &site.rate;
    let own = &rate.months[month];
    let mut charged =
        own.demands.iter().filter(|demand| demand.sizes_tiers || !demand.ladder.is_free());
    let demand = charged.next().filter(|_| charged.next().is_none())?;
    let is_plain =
        rate.months.iter().flat_map(|month| &month.demands).all(|demand| demand.terms.len() == 1)
            && own.periods.iter().all(|period| period.buy.tiers().count() == 1)
            && own.minimum.or(rate.yearly_minimum).is_none()
            && own.span.runs.len() == 1
            && demand.ladder.tiers().count() == 1
            && demand.minimum_kw <= least_kw
            && own.gauges[demand.terms[0].gauge].average.steps == 1;
    Some(demand.ladder.marginal(0.0, own.span.days, 0.0)).filter(|&per_kw| is_plain && per_kw > 0.0)
}

/// Whether power has one price that the fuel cell cannot beat.
fn only_shaving_pays(site: &Site, outlook: &Outlook, stretch: &Stretch) -> bool {
    let station = &outlook.station;
    let least_per_kg =
        station.reforming_per_kg + station.burning_per_kg + station.compressing_per_kg.min(0.0)
            - station.heat_per_kg();
    let buy = outlook.buy[stretch.steps.start];
    let is_usual = |step: usize| {
        (outlook.buy[step] == buy) & (outlook.sell[step] <= buy) & (site.generation_kw[step] == 0.0)
    };
    (0.0..least_per_kg / station.fuel_cell_kwh_per_kg).contains(&buy)
        && stretch.steps.clone().fold(true, |all, step| all & is_usual(step))
}

/// The least that the tank has beyond the fleet's reserve under a limit, and no more than zero. It
/// is concave in the limit.
fn least_spare_kg(
    site: &Site,
    outlook: &Outlook,
    rule: &Ellis,
    stretch: &Stretch,
    opening_kg: f64,
    limit_kw: f64,
) -> f64 {
    let hours = site.timeline.step_hours();
    let (inflow, tank_kg) = (outlook.station.inflow_kg_per_h, outlook.station.tank_kg);
    let mut level_kg = opening_kg;
    let mut least = 0.0;
    for step in stretch.steps.clone() {
        let is_bound = site.building_kw[step] > limit_kw;
        let demand = site.vehicles_kg_per_h[step];
        if is_bound || level_kg < tank_kg || demand > inflow {
            let net = if is_bound { rule.most_net(step, limit_kw) } else { inflow };
            level_kg += (net - demand) * hours;
            level_kg = if level_kg > tank_kg { tank_kg } else { level_kg };
            let spare = level_kg - outlook.reserve_kg[step + 1];
            least = if spare < least { spare } else { least };
        }
    }
    least
}

impl Shaving {
    /// None unless the month is of the usual kind.
    pub fn of(
        site: &Site,
        outlook: &Outlook,
        rule: &Ellis,
        stretch: &Stretch,
        opening_kg: f64,
        range: search::Range,
    ) -> Option<Self> {
        let per_kw = flat_charge(site, stretch.month, range.reach)
            .filter(|_| only_shaving_pays(site, outlook, stretch))?;
        let station = &outlook.station;
        let held_kg = -HELD * (station.tank_kg + station.inflow_kg_per_h);
        let spare_kg = |kw: f64| least_spare_kg(site, outlook, rule, stretch, opening_kg, kw);
        let lowest_kw = lowest_held(range, held_kg, spare_kg)?;

        let is_bound = |&step: &usize| site.building_kw[step] > lowest_kw && outlook.limited[step];
        let bound_hours =
            stretch.steps.clone().filter(is_bound).count() as f64 * site.timeline.step_hours();
        let buy = outlook.buy[stretch.steps.start];
        let most_per_kg = station.reforming_per_kg
            + station.compressing_per_kg.max(0.0)
            + station.compression_kwh_per_kg * buy
            + station.running_per_kg_burnt();
        let saved_per_kwh = most_per_kg / station.fuel_cell_kwh_per_kg - buy;
        Some(Self { lowest_kw, is_best: bound_hours * saved_per_kwh < per_kw })
    }
}

/// The lowest limit at which the spare hydrogen reaches `held_kg`. From below, the secants of a
/// concave function approach its zero and never pass it.
fn lowest_held(range: search::Range, held_kg: f64, spare_kg: impl Fn(f64) -> f64) -> Option<f64> {
    let mut limit_kw = range.reach;
    let mut spare = spare_kg(limit_kw);
    let mut rise_kw = FIRST_SECANT * (range.peak - range.reach);
    for _ in 0..MOST_SECANTS {
        if spare >= held_kg {
            return Some(limit_kw);
        }
        let next_kw = limit_kw + rise_kw;
        if !(rise_kw > 0.0 && next_kw <= range.peak) {
            break;
        }
        let next_spare = spare_kg(next_kw);
        rise_kw = (next_kw - limit_kw) * next_spare / (spare - next_spare);
        (limit_kw, spare) = (next_kw, next_spare);
    }
    None
}
