//! How long the station carries a critical load when the grid fails.

use serde::{Deserialize, Serialize};

use crate::dispatch::Schedule;
use crate::plant::{GridOutage, Helper};
use crate::site::Site;

/// The hours for which the critical load is carried, over outages that start in each step.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Backup {
    /// The share of the building's load that is carried.
    pub critical_share: f64,
    /// No outage is followed for longer than this.
    pub longest_hours: f64,
    /// From the worst start.
    pub least_hours: f64,
    /// When that is, on the site's clock.
    pub worst_start: String,
    /// Nine starts in ten last at least this long.
    pub p10_hours: f64,
    /// Half of them do.
    pub median_hours: f64,
    /// The mean of all.
    pub mean_hours: f64,
}

/// For an outage that begins with each step. Vehicles get nothing meanwhile, and the timeline is a circle.
pub(super) fn hours(site: &Site, schedule: &Schedule, keys: &GridOutage) -> Vec<f64> {
    let (station, step_hours) = (&site.station, site.timeline.step_hours());
    let (cell, battery) = (&station.units[2], &station.battery);
    let helps = |helper| f64::from(keys.with.contains(&helper));
    let [reforms, generates, stores] =
        [Helper::Reformer, Helper::Generation, Helper::Battery].map(helps);
    let (levels, charges) = (schedule.storage_kg(site), schedule.battery_kwh(site));
    let lasts = |start: usize| {
        let before = |levels: &[f64], opening: f64| {
            start
                .checked_sub(1)
                .and_then(|step| levels.get(step).copied())
                .unwrap_or(opening)
                .max(0.0)
        };
        let (mut kg, mut kwh) = (
            before(&levels, schedule.opening_kg) + station.storage.reserve_kg,
            before(&charges, schedule.opening_kwh),
        );
        let (mut hours, mut step) = (0.0, start);
        while hours < keys.longest_hours {
            let able = site.able(step);
            let wanted_kw = keys.critical_share * site.building_kw[step]
                - generates * site.generation_kw[step].max(0.0);
            let (battery_kw, reformed) = (stores * able.battery_kw, reforms * able.units[0]);
            // The battery is kept for what the fuel cell cannot give.
            let most_kw = cell.kw(able.units[2].min(kg / step_hours + reformed));
            let given_kw = (wanted_kw - most_kw)
                .min(battery_kw)
                .min(-battery.metered_kw(-kwh / step_hours))
                .max(0.0);
            let cell_kw = wanted_kw - given_kw;
            if cell_kw > cell.kw(able.units[2]) + 1e-9 {
                // A battery that has the power lasts for part of the step.
                let needed_kw = wanted_kw - most_kw;
                hours += step_hours * f64::from(needed_kw <= battery_kw) * given_kw / needed_kw;
                break;
            }
            let burnt = if cell_kw > 1e-9 {
                cell.kg_per_h(cell_kw, 0.0).max(cell.least_kg_per_h)
            } else {
                0.0
            };
            let drawn_kg = (burnt - reformed).max(0.0) * step_hours;
            if drawn_kg > kg + 1e-9 {
                hours += step_hours * kg / drawn_kg;
                break;
            }
            let taken_kw = (-wanted_kw).clamp(0.0, battery_kw) - given_kw;
            (kg, kwh) = (
                (kg - drawn_kg).max(0.0),
                (kwh + battery.stored_kw(taken_kw) * step_hours).min(battery.capacity_kwh),
            );
            (hours, step) =
                (hours + step_hours, if step + 1 == site.steps() { 0 } else { step + 1 });
        }
        hours.min(keys.longest_hours)
    };
    (0..site.steps()).map(lasts).collect()
}

impl Backup {
    pub(super) fn of(site: &Site, hours: &[f64], keys: &GridOutage) -> Self {
        let mut order: Vec<usize> = (0..hours.len()).collect();
        order.sort_by(|&a, &b| hours[a].total_cmp(&hours[b]));
        let at = |share: f64| hours[order[(share * hours.len() as f64) as usize]];
        Self {
            critical_share: keys.critical_share,
            longest_hours: keys.longest_hours,
            least_hours: at(0.0),
            worst_start: site.timeline.show(order[0]),
            p10_hours: at(0.1),
            median_hours: at(0.5),
            mean_hours: hours.iter().sum::<f64>() / hours.len() as f64,
        }
    }
}
