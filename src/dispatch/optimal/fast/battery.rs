//! A battery that is the site's only device, solved as a hydrogen station.
//!
//! To charge is to run an electrolyser, and to discharge is to run a fuel cell, with a kWh in store for each
//! kg. That station may do both at once, so its optimum is a bound, and its schedule must be checked.

use crate::dispatch::account;
use crate::dispatch::audit::audit;
use crate::dispatch::flows::Flows;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::service::Service;
use crate::ledger::{Quantity, Weight};
use crate::plant::{Carrier, Device, DeviceSet, Plant, Store, Unit};
use crate::site::Site;

/// Dollars for each kWh that is discharged. It settles a tie against cycling on power that is free.
pub(super) const TRACE_OF_WEAR: f64 = 1e-12;
/// The battery's schedule stands if it costs no more than the station's, within this share.
const SAME_COST: f64 = 1e-9;

pub(super) fn is_alone(site: &Site) -> bool {
    let plant = &site.plant;
    let is_simple = |store: &Store| store.most_rate.is_finite();
    plant.units.is_empty()
        && plant.tank.capacity == 0.0
        && site.buyers.is_empty()
        && site.vehicles_kg_per_h.iter().all(|&wanted| wanted == 0.0)
        && plant.stores.iter().all(is_simple)
}

pub(super) fn as_station(site: &Site, battery: &Store) -> Site {
    let efficiency = battery.one_way_efficiency;
    let rate =
        battery.most_rate.min(battery.rate_for(battery.capacity / site.timeline.step_hours()));
    let plant = Plant {
        units: vec![
            Unit {
                hydrogen_kg: 1.0,
                power_kwh: -efficiency.recip(),
                ..Unit::new(Device::Electrolyser, rate * efficiency)
            },
            Unit {
                hydrogen_kg: -1.0,
                power_kwh: efficiency,
                ..Unit::new(Device::FuelCell, rate / efficiency)
            },
        ],
        tank: Store {
            initial: battery.initial,
            ..Store::ideal(Device::Storage, Carrier::Hydrogen, battery.capacity)
        },
        ..Plant::default()
    };
    let down = site.down.iter().map(|out| match out.contains(battery.device) {
        true => Device::Electrolyser | Device::FuelCell,
        false => DeviceSet::empty(),
    });
    let weights = site.ledger.weighted().map(|(line, weight)| match line.quantity {
        Quantity::Grid => weight,
        _ => Weight { net: 0.0, dispatch: 0.0 },
    });

    let ledger = site.ledger.reweighted(weights.collect());
    let mut station = Site { plant, ledger, down: down.collect(), ..site.clone() };
    if let Some(boundary) = &mut station.boundary {
        boundary.opening[Device::Storage] = boundary.opening[battery.device];
        boundary.closing[Device::Storage] = boundary.closing[battery.device];
    }
    station
}

/// The battery's schedule, from that of the station that stands for it.
pub(super) fn from_station(site: &Site, battery: &Store, mut schedule: Schedule) -> Schedule {
    // The station may empty its store faster than the building takes power, by wasting some. The battery then
    // holds more than the station, and gives that as soon as it can.
    let mut kept_per_hour = 0.0;
    for (step, as_station) in schedule.flows.iter_mut().enumerate() {
        let mut flows = Flows { generation_kw: as_station.generation_kw, ..Flows::default() };
        let filling = as_station[Device::Storage] - kept_per_hour;
        let taken_kw = site.building_kw[step] - site.generation_kw[step].min(0.0);
        let most_given_kw = if site.may_export() { f64::INFINITY } else { taken_kw };
        let least_rate = -most_given_kw.min(site.available_rate(battery, step));
        flows[battery.device] = battery.rate_for(filling).max(least_rate);
        kept_per_hour = (battery.filling(least_rate) - filling).max(0.0);
        flows.balance(site, step);
        // What the station wasted is curtailed instead.
        flows.curtail(as_station.grid_kw - flows.grid_kw);
        *as_station = flows;
    }
    schedule.opening[battery.device] = std::mem::take(&mut schedule.opening[Device::Storage]);
    schedule.store_values[battery.device] =
        std::mem::take(&mut schedule.store_values[Device::Storage]);
    schedule
}

pub(super) fn dispatch(site: &Site, battery: &Store) -> Option<Schedule> {
    let station = as_station(site, battery);
    let schedule = super::solve(&station, &Service::of(&station), TRACE_OF_WEAR)?;
    let station_cost =
        account::objective_without_refill(&station, &schedule, &schedule.usage(&station));

    let schedule = from_station(site, battery, schedule);
    let cost = account::objective_without_refill(site, &schedule, &schedule.usage(site));
    let is_as_cheap = cost <= station_cost + SAME_COST * (1.0 + station_cost.abs());
    (is_as_cheap && audit(site, &schedule).is_ok()).then_some(schedule)
}
