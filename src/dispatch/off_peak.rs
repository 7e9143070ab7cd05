//! Make hydrogen off-peak and run the fuel cell on-peak, as Chao's park did.

use super::account::making_costs;
use super::fleet;
use super::schedule::{Flows, Schedule};
use crate::series::runs;
use crate::site::Site;

/// Whether each step is on-peak: its demand charges are above the least of its billing month, or
/// its energy price is above that month's mean. Also each step's energy price.
pub(super) fn on_peak(site: &Site) -> (Vec<bool>, Vec<f64>) {
    let (grid_kw, generation_kw) = site.without_station();
    let usage = site.rate.usage(&grid_kw, &generation_kw);
    let (per_kwh, per_kw) = (site.rate.marginal_prices(&usage).0, site.rate.demand_prices(&usage));
    let mut is_on = vec![false; site.steps()];
    for month in &site.rate.months {
        let steps = || month.span.steps();
        let least = steps().map(|step| per_kw[step]).fold(f64::MAX, f64::min);
        let mean = steps().map(|step| per_kwh[step]).sum::<f64>() / steps().count() as f64;
        steps().for_each(|step| {
            is_on[step] = per_kw[step] > least + 1e-9 || per_kwh[step] > mean + 1e-9
        });
    }
    (is_on, per_kwh)
}

pub(super) fn dispatch(site: &Site) -> Schedule {
    let (station, hours, demand) =
        (&site.station, site.timeline.step_hours(), &site.vehicles_kg_per_h);
    let (tank_kg, inflow) = (station.storage.capacity_kg, station.inflow_kg_per_h());
    let (is_on, per_kwh) = on_peak(site);
    let reserve_kg = fleet::reserve_kg(site, demand, 0.0);
    // What the fleet needs if nothing is to be made on-peak.
    let mut kept_kg = vec![0.0; site.steps() + 1];
    for step in (0..site.steps()).rev() {
        let drawn = demand[step] - if is_on[step] { 0.0 } else { inflow };
        kept_kg[step] = (kept_kg[step + 1] + drawn * hours).clamp(0.0, tank_kg);
    }
    let mut steps_left = vec![0.0; site.steps()];
    for run in runs(0..site.steps(), |step| is_on[step]) {
        run.clone().for_each(|step| steps_left[step] = (run.end - step) as f64);
    }
    let opening_kg = fleet::opening_kg(site);
    let mut level_kg = opening_kg;
    let follow = |step: usize| {
        let to_reach = |target_kg: f64| (target_kg - level_kg) / hours + demand[step];
        let made =
            to_reach(if is_on[step] { reserve_kg[step + 1] } else { tank_kg }).clamp(0.0, inflow);
        // What the fleet leaves is spread over the rest of the on-peak spell.
        let spare = if is_on[step] { -to_reach(kept_kg[step + 1]) / steps_left[step] } else { 0.0 };
        let burnt = spare.min(site.most_burnt_kg_per_h(step)).max(0.0);
        let [reforming, electrolysis, _] = making_costs(site, per_kwh[step]);
        let reformed = if reforming <= electrolysis {
            made
        } else {
            made - station.electrolyser.capacity_kg_per_h
        };
        let reformed = reformed.clamp(0.0, station.reformer.capacity_kg_per_h);
        let served = demand[step].min(level_kg / hours + made - burnt).max(0.0);
        level_kg += (made - burnt - served) * hours;
        Flows::plain(site, step, [reformed, made - reformed, burnt, served])
    };
    Schedule::new(opening_kg, (0..site.steps()).map(follow).collect())
}
