//! What the stores must keep back, to carry an outage of given hours from any step.

use super::frontier::Stock;
use super::island;
use super::simulation::{BISECTIONS, Simulation};
use crate::plant::GridOutage;
use crate::site::Site;

/// An outage that is carried to within this many hours of another is carried as long.
const SAME_HOURS: f64 = 1e-9;

/// Whether the plant would carry `grid_outage.hours` from any step, if its stores were full.
pub(crate) fn can_carry(site: &Site, keys: &GridOutage) -> bool {
    keys.hours.is_none_or(|hours| {
        Simulation::of(site, keys, hours).follow_from_full() >= hours - SAME_HOURS
    })
}

/// Gives each store that has no reserve the least one that carries `grid_outage.hours`, or as much of
/// that as full stores would. The tank is drawn on first, and the battery keeps only what it cannot give.
pub(crate) fn keep_reserves(site: &mut Site, keys: &GridOutage) {
    let Some(hours) = keys.hours else { return };
    let mut simulation = Simulation::of(site, keys, hours);
    let wanted_hours = simulation.follow_from_full() - SAME_HOURS;
    let least = |most: f64, stock: &dyn Fn(f64) -> Stock| {
        let carries = |step, level| simulation.hours_from(step, stock(level)) >= wanted_hours;
        // Most starts need no more than an earlier one did, and so take no search.
        (0..site.steps()).fold(0.0, |least, step| match carries(step, least) {
            true => least,
            false => least_that(least, most, |level| carries(step, level)),
        })
    };

    let (tank, store) = (&site.plant.tank, island::power_store(site, keys.running()));
    let most_kg = if tank.reserve > 0.0 { tank.reserve } else { simulation.full.kg };
    let kwh = match store {
        Some(store) if store.reserve > 0.0 => store.reserve,
        _ => least(simulation.full.kwh, &|kwh| Stock { kg: most_kg, kwh }),
    };
    let kg =
        if tank.reserve > 0.0 { tank.reserve } else { least(most_kg, &|kg| Stock { kg, kwh }) };

    let device = store.map(|store| store.device);
    site.plant.tank.set_reserve(kg);
    let stores = site.plant.stores.iter_mut().filter(|store| Some(store.device) == device);
    stores.for_each(|store| store.set_reserve(kwh));
}

/// The least value in a range for which something holds, or the range's top if there is none.
pub(crate) fn least_that(mut too_little: f64, mut enough: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = f64::midpoint(too_little, enough);
        if holds(middle) { enough = middle } else { too_little = middle }
    }
    enough
}
