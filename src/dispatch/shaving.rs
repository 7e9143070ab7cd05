//! The usual month, in which the best limit needs no scan.
//!
//! Let one flat demand charge be all that the fuel cell can save, because its power costs more than
//! the grid's. A limit that the tank cannot hold then burns more than the lowest that it can, and
//! leaves a peak no lower. Above that limit the cost is convex.

use std::ops::Range;

use super::monthly::{Outlook, Rule};
use super::search;
use crate::site::Site;

pub(super) struct Shaving {
    /// The lowest limit that the fuel cell and the tank can hold.
    pub lowest_kw: f64,
    /// Whether a kW more would surely cost more in demand than it saved in hydrogen.
    pub is_best: bool,
}

/// The month's $/kW, if that is all that the peak changes.
fn flat_charge(site: &Site, month: usize, least_kw: f64) -> Option<f64> {
    let (rate, own) = (&site.rate, &site.rate.months[month]);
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

impl Shaving {
    pub fn of(
        site: &Site,
        outlook: &Outlook,
        rule: &impl Rule,
        (steps, month): (Range<usize>, usize),
        opening_kg: f64,
        range: search::Range,
    ) -> Option<Self> {
        let (station, cell, hours) =
            (&site.station, &site.station.fuel_cell, site.timeline.step_hours());
        let per_kw = flat_charge(site, month, range.reach)
            .filter(|_| station.electrolyser.capacity_kg_per_h == 0.0)?;
        let own_per_kwh = (site.reforming_per_kg() - cell.heat_kwh_per_kg() * site.heat_per_kwh())
            / cell.kwh_per_kg();
        let buy = outlook.buy[steps.start];
        let is_usual = |step: usize| {
            (outlook.buy[step] == buy)
                & (outlook.sell[step] <= buy)
                & (site.generation_kw[step] == 0.0)
        };
        if !(steps.clone().fold(true, |all, step| all & is_usual(step))
            && (0.0..own_per_kwh).contains(&buy))
        {
            return None;
        }
        // The least that the tank has beyond the fleet's reserve, which is concave in the limit.
        let (inflow, tank_kg, draw_kw) =
            (station.inflow_kg_per_h(), station.storage.capacity_kg, rule.headroom_kw());
        let spare_kg = |limit_kw: f64| {
            let (mut level_kg, mut least) = (opening_kg, 0.0);
            for step in steps.clone() {
                let (is_bound, demand) =
                    (site.building_kw[step] + draw_kw > limit_kw, site.vehicles_kg_per_h[step]);
                if is_bound || level_kg < tank_kg || demand > inflow {
                    level_kg += (if is_bound { rule.most_net(step, limit_kw) } else { inflow }
                        - demand)
                        * hours;
                    level_kg = if level_kg > tank_kg { tank_kg } else { level_kg };
                    let spare = level_kg - outlook.reserve_kg[step + 1];
                    least = if spare < least { spare } else { least };
                }
            }
            least
        };
        // From below, secants of a concave line reach its zero and never pass it.
        let nudge = 1e-6 * (range.highest - range.reach);
        let (mut lowest_kw, mut spare, mut before) = (range.reach, spare_kg(range.reach), None);
        for _ in 0..40 {
            if spare >= -1e-10 * (tank_kg + inflow) {
                let bound = steps
                    .clone()
                    .filter(|&step| {
                        site.building_kw[step] + draw_kw > lowest_kw && outlook.limited[step]
                    })
                    .count();
                let stored_per_kg = site.reforming_per_kg() + station.compressor.kwh_per_kg * buy;
                let saved_per_kwh =
                    stored_per_kg / cell.kwh_per_kg() + cell.maintenance_per_kwh - buy;
                return Some(Self {
                    lowest_kw,
                    is_best: bound as f64 * hours * saved_per_kwh < per_kw,
                });
            }
            let step_kw = before.map_or(nudge, |(kw, short): (f64, f64)| {
                (lowest_kw - kw) * spare / (short - spare)
            });
            if !(step_kw > 0.0 && lowest_kw + step_kw <= range.highest) {
                break;
            }
            (before, lowest_kw) = (Some((lowest_kw, spare)), lowest_kw + step_kw);
            spare = spare_kg(lowest_kw);
        }
        None
    }
}
