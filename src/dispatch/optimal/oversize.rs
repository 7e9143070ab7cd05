//! Capacities that are far beyond any use, such as 1e9 for a pipeline with no limit.
//!
//! The solvers are accurate to a share of each capacity, so those are cut down first. The problem is
//! convex: a schedule that keeps clear of every cut is the optimum without them too.

use crate::dispatch::schedule::Schedule;
use crate::error::Result;
use crate::plant::{Carrier, Plant, Store, Unit};
use crate::site::Site;

/// The first cut, as a multiple of the most that the site takes or gives; and each next one's rise.
const TIMES: f64 = 30.0;
/// About what a kg gives in a fuel cell.
const KWH_PER_KG: f64 = 17.0;
/// A store is cut to what its highest rate would fill in this share of the timeline.
const FILLING_SHARE: f64 = 0.1;
/// A schedule keeps clear of a cut if it uses less than this share of it.
const CLEAR: f64 = 0.9;

fn highest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| most.max(value.abs()))
}

/// The plant with no flow above this many kg/h or their power, if that cuts any. A unit with part
/// load is left whole, and so is the capacity of a store whose level is set.
fn cut_down(site: &Site, kg_per_h: f64) -> Option<Plant> {
    let mut plant = site.plant.clone();
    let mut is_cut = false;
    let mut cut = |size: &mut f64, most: f64| {
        if most > 0.0 && most < *size && size.is_finite() {
            *size = most;
            is_cut = true;
        }
    };
    let most_rate = |is_hydrogen: bool| if is_hydrogen { kg_per_h } else { kg_per_h * KWH_PER_KG };

    for unit in plant.units.iter_mut().filter(|unit| unit.is_linear()) {
        cut(&mut unit.capacity, most_rate(unit.hydrogen_kg != 0.0));
    }
    let hours = FILLING_SHARE * site.steps() as f64 * site.timeline.step_hours();
    for store in plant.stores.iter_mut().chain([&mut plant.tank]) {
        let rate = most_rate(store.carrier == Carrier::Hydrogen);
        cut(&mut store.most_rate, rate);
        if site.opening(store).is_none() {
            cut(&mut store.capacity, rate * hours);
        }
    }
    is_cut.then_some(plant)
}

/// Whether a schedule of the smaller site comes near no capacity that was cut from the whole plant.
fn keeps_clear(whole: &Plant, smaller: &Site, schedule: &Schedule) -> bool {
    let is_clear = |cut: f64, uncut: f64, used: f64| cut == uncut || used < CLEAR * cut;
    let highest_flow = |device| highest(schedule.flows.iter().map(|flows| flows[device]));
    let of_unit = |(cut, uncut): (&Unit, &Unit)| {
        is_clear(cut.capacity, uncut.capacity, highest_flow(cut.device))
    };
    let of_store = |(cut, uncut): (&Store, &Store)| {
        let levels = || schedule.levels(smaller, cut);
        let span = levels().fold(0.0, f64::max) - levels().fold(f64::MAX, f64::min);
        is_clear(cut.capacity, uncut.capacity, span)
            && is_clear(cut.most_rate, uncut.most_rate, highest_flow(cut.device))
    };
    smaller.plant.units.iter().zip(&whole.units).all(of_unit)
        && smaller.plant.all_stores().zip(whole.all_stores()).all(of_store)
}

pub(super) fn dispatch(site: &Site, solve: impl Fn(&Site) -> Result<Schedule>) -> Result<Schedule> {
    let most = |values: &[f64]| highest(values.iter().copied());
    let own_kw = most(&site.building_kw) + most(&site.generation_kw);
    let mut kg_per_h = TIMES * (own_kw / KWH_PER_KG + most(&site.vehicles_kg_per_h));
    while let Some(plant) = cut_down(site, kg_per_h) {
        let smaller = Site { plant, ..site.clone() };
        let schedule = solve(&smaller)?;
        if keeps_clear(&site.plant, &smaller, &schedule) {
            return Ok(schedule);
        }
        kg_per_h *= TIMES;
    }
    solve(site)
}
