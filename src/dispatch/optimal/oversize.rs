//! Capacities that are far beyond any use, such as 1e9 for a pipeline with no limit.
//!
//! The solvers are accurate to a share of each capacity, so those are cut down first. The problem is
//! convex: a schedule that keeps clear of every cut is the optimum without them too.

use crate::dispatch::schedule::Schedule;
use crate::error::Result;
use crate::plant::{Carrier, PerDevice, Store, Unit};
use crate::site::{Closing, Site};

/// The first cut, as a multiple of the most that the site takes or gives; and each next one's rise.
pub(super) const TIMES: f64 = 30.0;
/// About what a kg gives in a fuel cell.
pub(super) const KWH_PER_KG: f64 = 17.0;
/// A store is cut to what its highest rate would fill in this share of the timeline.
const FILLING_SHARE: f64 = 0.1;
/// A schedule keeps clear of a cut if it uses less than this share of it.
const CLEAR: f64 = 0.9;

pub(super) fn highest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

/// The cuts at one size. A flow of hydrogen is cut to `kg_per_h`, and all else in proportion.
#[derive(Clone, Copy)]
struct Cuts {
    kg_per_h: f64,
    filling_hours: f64,
}

/// A site with less capacity. Each store that is cut is a window onto the whole one.
struct CutDown {
    site: Site,
    /// The level of each whole store at which its window is empty.
    floors: PerDevice<f64>,
}

impl Cuts {
    fn rate(self, is_hydrogen: bool) -> f64 {
        if is_hydrogen { self.kg_per_h } else { self.kg_per_h * KWH_PER_KG }
    }

    /// A unit with part load is left whole.
    fn of_unit(self, unit: &Unit) -> Option<f64> {
        Some(self.rate(unit.hydrogen_kg != 0.0))
            .filter(|&most| unit.is_linear() && most < unit.capacity)
    }

    fn of_rate(self, store: &Store) -> Option<f64> {
        let most = self.rate(store.carrier == Carrier::Hydrogen);
        (store.most_rate.is_finite() && most < store.most_rate).then_some(most)
    }

    /// The floor and the capacity of a store's window. It lies around the level at which the store must
    /// open, or else at the top where fuller is better. A store that leaks needs its true level.
    fn of_capacity(self, site: &Site, store: &Store) -> Option<(f64, f64)> {
        let most = self.rate(store.carrier == Carrier::Hydrogen) * self.filling_hours;
        let highest_floor = Some(store.capacity - most).filter(|&spare| spare > 0.0)?;
        let floor = match site.opening(store) {
            Some(level) => (level - most / 2.0).clamp(0.0, highest_floor),
            None if site.keeps_full && store.loss_per_hour == 0.0 => highest_floor,
            None => 0.0,
        };
        let can_close = match site.closing(store) {
            Closing::At(level) => (floor..=floor + most).contains(&level),
            Closing::AsOpened | Closing::Worth(_) => true,
        };
        (can_close && (floor == 0.0 || store.loss_per_hour == 0.0)).then_some((floor, most))
    }

    /// None if nothing is large enough to be cut.
    fn apply(self, whole: &Site) -> Option<CutDown> {
        let plant = &whole.plant;
        let is_cut =
            |store| self.of_rate(store).is_some() || self.of_capacity(whole, store).is_some();
        let cuts_any = plant.units.iter().any(|unit| self.of_unit(unit).is_some())
            || plant.all_stores().any(is_cut);
        if self.kg_per_h == 0.0 || !cuts_any {
            return None;
        }

        let mut site = whole.clone();
        let mut floors = PerDevice::default();
        for unit in &mut site.plant.units {
            unit.capacity = self.of_unit(unit).unwrap_or(unit.capacity);
        }
        for store in site.plant.stores.iter_mut().chain([&mut site.plant.tank]) {
            store.most_rate = self.of_rate(store).unwrap_or(store.most_rate);
            let Some((floor, capacity)) = self.of_capacity(whole, store) else { continue };
            (floors[store.device], store.capacity) = (floor, capacity);
            store.initial = store.initial.map(|level| level - floor);
            if let Some(boundary) = &mut site.boundary {
                boundary.opening[store.device] -= floor;
                if let Closing::At(level) = &mut boundary.closing[store.device] {
                    *level -= floor;
                }
            }
        }
        Some(CutDown { site, floors })
    }
}

impl CutDown {
    /// Whether a schedule comes near no limit that the whole site lacks.
    fn is_clear_of(&self, whole: &Site, schedule: &Schedule) -> bool {
        let site = &self.site;
        let is_within = |device, cut: f64, uncut: f64| {
            cut == uncut || highest(&schedule.column(|flows| flows[device])) < CLEAR * cut
        };
        let of_unit =
            |(cut, uncut): (&Unit, &Unit)| is_within(cut.device, cut.capacity, uncut.capacity);
        let of_store = |(cut, uncut): (&Store, &Store)| {
            is_within(cut.device, cut.most_rate, uncut.most_rate)
                && (cut.capacity == uncut.capacity || self.has_room(cut, uncut, schedule))
        };
        site.plant.units.iter().zip(&whole.plant.units).all(of_unit)
            && site.plant.all_stores().zip(whole.plant.all_stores()).all(of_store)
    }

    fn has_room(&self, window: &Store, whole: &Store, schedule: &Schedule) -> bool {
        let levels = || schedule.levels(&self.site, window);
        let (least, most) = (levels().fold(f64::MAX, f64::min), levels().fold(0.0, f64::max));
        if self.site.opening(window).is_none() {
            // The whole course could move up or down, so only its span counts.
            return most - least < CLEAR * window.capacity;
        }
        let (floor, margin) = (self.floors[window.device], (1.0 - CLEAR) * window.capacity);
        let is_at_top = floor >= whole.capacity - window.capacity;
        (floor == 0.0 || least > margin) && (is_at_top || most < window.capacity - margin)
    }
}

pub(super) fn dispatch(site: &Site, solve: impl Fn(&Site) -> Result<Schedule>) -> Result<Schedule> {
    let own_kw = highest(&site.building_kw) + highest(&site.generation_kw);
    let takes = site.buyers.iter().map(|buyer| highest(&buyer.most_kg_per_h));
    let taken_kg_per_h =
        highest(&site.vehicles_kg_per_h) + takes.filter(|most| most.is_finite()).sum::<f64>();
    let mut cuts = Cuts {
        kg_per_h: TIMES * (own_kw / KWH_PER_KG + taken_kg_per_h),
        filling_hours: FILLING_SHARE * site.steps() as f64 * site.timeline.step_hours(),
    };
    while let Some(smaller) = cuts.apply(site) {
        let mut schedule = solve(&smaller.site)?;
        if smaller.is_clear_of(site, &schedule) {
            schedule
                .opening
                .iter_mut()
                .for_each(|(device, level)| *level += smaller.floors[device]);
            return Ok(schedule);
        }
        cuts.kg_per_h *= TIMES;
    }
    solve(site)
}
