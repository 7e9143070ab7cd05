//! The reformer runs flat out, and what the vehicles leave becomes power: Weinert's energy station.
//!
//! The tank is filled first. The reformer turns down only when the fuel cell can take no more,
//! and an electrolyser runs only to keep the fleet's reserve.

use super::fleet;
use super::schedule::{Flows, Schedule};
use crate::site::Site;

pub(super) fn dispatch(site: &Site) -> Schedule {
    let (station, hours) = (&site.station, site.timeline.step_hours());
    let reformer = station.reformer.capacity_kg_per_h;
    let reserve_kg = fleet::reserve_kg(site, &site.vehicles_kg_per_h, 0.0);
    let opening_kg = fleet::opening_kg(site);
    let mut level_kg = opening_kg;
    let follow = |(step, &demand): (usize, &f64)| {
        let to_reach = |target_kg: f64| (target_kg - level_kg) / hours + demand;
        let stored =
            to_reach(station.storage.capacity_kg).min(reformer).max(to_reach(reserve_kg[step + 1]));
        let stored = stored.clamp(0.0, station.inflow_kg_per_h());
        let burnt = (reformer - stored).min(site.most_burnt_kg_per_h(step)).max(0.0);
        let served = demand.min(level_kg / hours + stored).max(0.0);
        level_kg += (stored - served) * hours;
        Flows::plain(
            site,
            step,
            [stored.min(reformer) + burnt, (stored - reformer).max(0.0), burnt, served],
        )
    };
    Schedule::new(opening_kg, site.vehicles_kg_per_h.iter().enumerate().map(follow).collect())
}
