//! Narrowing the ranges of a search to the designs that could carry `grid_outage.hours`.
//!
//! More of a device never shortens an outage. So no design with less of one than is needed while all the
//! others are at their largest can carry it.

use super::{Design, capital, largest, with};
use crate::backup;
use crate::plant::Interval;
use crate::study::case_runner::CaseRunner;
use crate::study::values::rounded;

/// The significant digits of a least size. It is rounded upwards by a share that is above their last.
const DIGITS: usize = 9;
const ROUNDING: f64 = 1e-8;

/// The ranges with their lower ends raised. A reserve that is free is set to what the outage needs.
pub(super) fn narrowed(runner: &CaseRunner, ranges: &[Interval]) -> Vec<Interval> {
    let keys = || runner.definition.varied.iter().map(|vary| vary.key.as_str()).enumerate();
    let is_reserve = |key: &str| ["storage.reserve_kg", "battery.reserve_kwh"].contains(&key);
    let mut top: Design = largest(ranges);
    keys().filter(|&(_, key)| is_reserve(key)).for_each(|(place, _)| top[place] = 0.0);

    let carries = |design: &[f64]| {
        let case = capital::case(runner, design).ok()?;
        let outage = case.grid_outage.as_ref().filter(|keys| keys.hours.is_some())?;
        backup::can_carry(&case.site, outage).then_some(case)
    };
    let Some(case) = carries(&top) else { return ranges.to_vec() };

    let narrow = |(place, key): (usize, &str)| {
        let range = ranges[place];
        if is_reserve(key) {
            let mut stores = case.site.plant.all_stores();
            let store = stores.find(|store| key.starts_with(store.device.table()));
            let needed = range.nearest(upwards(store.map_or(0.0, |store| store.reserve)));
            return Interval::new(needed, needed);
        }
        let is_enough = |size: f64| carries(&with(&top, place, size)).is_some();
        match is_enough(range.least) {
            true => range,
            false => {
                let least = backup::least_that(range.least, range.most, is_enough);
                Interval::new(range.nearest(upwards(least)), range.most)
            }
        }
    };
    keys().map(narrow).collect()
}

/// A size with few digits, which is no less than this one but for the noise of a search.
fn upwards(size: f64) -> f64 {
    let near = rounded(size, DIGITS - 3);
    if (near - size).abs() <= 0.1 * ROUNDING * size {
        near
    } else {
        rounded(size * (1.0 + ROUNDING), DIGITS)
    }
}
