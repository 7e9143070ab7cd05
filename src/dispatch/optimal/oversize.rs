//! Capacities that are far beyond any use, such as 1e9 for a pipeline with no limit.
//!
//! The solvers are accurate to a share of each capacity, so those are cut down first. The problem is
//! convex: a schedule that keeps clear of every cut is the optimum without them too.

use crate::dispatch::schedule::Schedule;
use crate::error::Result;
use crate::site::Site;

/// The first cut, as a multiple of the most that the site takes or gives; and each next one's rise.
const TIMES: f64 = 30.0;
/// About what a kg gives in a fuel cell.
const KWH_PER_KG: f64 = 17.0;

/// The reformer, the electrolyser, the fuel cell and deliveries in kg/h; the tank; and the battery's kW and kWh.
type Sizes = [f64; 7];

fn sizes(site: &Site) -> Sizes {
    let (station, able) = (&site.station, site.station.able(0));
    let ([a, b, c], battery) = (able.units, &station.battery);
    [a, b, c, able.delivered, station.storage.capacity_kg, battery.power_kw, battery.capacity_kwh]
}

/// What each may be cut to. A device with part load or a store with a set level is left whole.
fn cuts(site: &Site, times: f64) -> Sizes {
    let most = |values: &[f64]| values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let own_kw = most(&site.building_kw) + most(&site.generation_kw);
    let kg_per_h = times * (own_kw / KWH_PER_KG + most(&site.vehicles_kg_per_h));
    let kg = kg_per_h * site.steps() as f64 * site.timeline.step_hours() / 10.0;
    let only = |is_free: bool, size: f64| if is_free && size > 0.0 { size } else { f64::INFINITY };
    let [a, b, c] = [0, 1, 2].map(|unit| only(site.station.units[unit].is_plain(), kg_per_h));
    [
        a,
        b,
        c,
        only(true, kg_per_h),
        only(site.station.storage.initial_kg.is_none(), kg),
        only(true, kg_per_h * KWH_PER_KG),
        only(site.midway.is_none(), kg * KWH_PER_KG),
    ]
}

fn cut_down(site: &Site, shares: Sizes) -> Site {
    let mut site = site.clone();
    let station = &mut site.station;
    let keys = [
        &mut station.reformer.capacity_kg_per_h,
        &mut station.electrolyser.capacity_kg_per_h,
        &mut station.fuel_cell.capacity_kw,
        &mut station.delivery.capacity_kg_per_h,
        &mut station.storage.capacity_kg,
        &mut station.battery.power_kw,
        &mut station.battery.capacity_kwh,
    ];
    keys.into_iter().zip(shares).for_each(|(key, share)| *key *= share);
    station.units.iter_mut().zip(shares).for_each(|(unit, share)| unit.stretch([share; 2]));
    site
}

/// The most of each that a schedule needs.
fn used(site: &Site, schedule: &Schedule) -> Sizes {
    let most = |values: Vec<f64>| values.into_iter().fold(0.0, f64::max);
    let span = |levels: Vec<f64>| {
        levels.iter().copied().fold(0.0, f64::max) - levels.into_iter().fold(f64::MAX, f64::min)
    };
    let [a, b, c] = [0, 1, 2].map(|unit| most(schedule.column(|flows| flows.units()[unit])));
    [
        a,
        b,
        c,
        most(schedule.column(|flows| flows.delivered_kg_per_h)),
        span(schedule.storage_kg(site)),
        most(schedule.column(|flows| flows.battery_kw.abs())),
        span(schedule.battery_kwh(site)),
    ]
}

pub(super) fn dispatch(site: &Site, solve: impl Fn(&Site) -> Result<Schedule>) -> Result<Schedule> {
    let (sizes, mut times) = (sizes(site), TIMES);
    loop {
        let cuts = cuts(site, times);
        let shares: Sizes = std::array::from_fn(|index| (cuts[index] / sizes[index]).min(1.0));
        if shares == [1.0; 7] {
            return solve(site);
        }
        let smaller = cut_down(site, shares);
        let schedule = solve(&smaller)?;
        let used = used(&smaller, &schedule);
        if (0..7).all(|index| shares[index] == 1.0 || used[index] < 0.9 * cuts[index]) {
            return Ok(schedule);
        }
        times *= TIMES;
    }
}
