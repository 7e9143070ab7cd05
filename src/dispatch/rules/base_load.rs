//! The reformer runs flat out, and what the vehicles leave becomes power: Weinert's energy station.
//!
//! The tank is filled first. The reformer turns down only when the fuel cell can take no more,
//! and an electrolyser runs only to keep the fleet's reserve.

use crate::dispatch::features::Support;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::service;
use crate::dispatch::station::{self, Station, StationFlows};
use crate::error::Diagnostic;
use crate::plant::Device;
use crate::site::Site;

pub(in crate::dispatch) const SUPPORT: Support = Support::Only(station::FEATURES);

pub(in crate::dispatch) fn check(site: &Site) -> Result<(), Diagnostic> {
    if site.plant.devices().is_superset(Device::Reformer | Device::FuelCell) {
        return Ok(());
    }
    Err(Diagnostic::new("the `base-load` strategy needs a reformer and a fuel cell")
        .help("add what is missing, or use `demand-limit`"))
}

pub(in crate::dispatch) fn dispatch(site: &Site) -> Schedule {
    let station = Station::of(site);
    let hours = site.timeline.step_hours();
    let reformer = station.reformer_kg_per_h;
    let reserve_kg = service::reserve_kg(site, &site.vehicles_kg_per_h, 0.0);
    let opening = service::usual_opening(site);
    let mut level_kg = opening[Device::Storage];

    let follow = |(step, &demand): (usize, &f64)| {
        let to_reach = |target_kg: f64| (target_kg - level_kg) / hours + demand;
        let stored = to_reach(station.tank_kg).min(reformer).max(to_reach(reserve_kg[step + 1]));
        let stored = stored.clamp(0.0, station.inflow_kg_per_h);
        let burnt = (reformer - stored).min(station.most_burnt_kg_per_h(site, step)).max(0.0);
        let served = demand.min(level_kg / hours + stored).max(0.0);
        level_kg += (stored - served) * hours;

        let reformed = stored.min(reformer) + burnt;
        let electrolysed = (stored - reformer).max(0.0);
        station.flows(site, step, StationFlows { reformed, electrolysed, burnt, served })
    };
    Schedule::new(opening, site.vehicles_kg_per_h.iter().enumerate().map(follow).collect())
}
