//! Makes the synthetic office in `profiles/`: `cargo run --example synthetic_office`.
//!
//! Ellis did not publish the load of the paper's office and laboratory, only some statistics. This
//! one is built from seeded weather, a working week and noise, with its constants tuned to those
//! statistics. `tests/suite/ellis.rs` checks them.

use std::f64::consts::TAU;
use std::fmt::Write;

use chrono::{Datelike, NaiveDate, NaiveDateTime, TimeDelta, Timelike};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const YEAR: i32 = 2017;
const SEED: u64 = 27;
const JULY_PEAK_KW: f64 = 1595.0;

// Loads before the whole is scaled to the July peak.
const BASE_KW: f64 = 560.0;
const OCCUPIED_KW: f64 = 540.0;
const COOLING_KW_PER_K: f64 = 16.0;
const COOLING_FROM_C: f64 = 11.0;
const NOISE: f64 = 0.02;

const HOLIDAYS: [(u32, u32); 8] =
    [(1, 2), (5, 29), (7, 4), (9, 4), (11, 23), (11, 24), (12, 25), (12, 26)];

/// Noise with a deviation of 1, of which `memory` carries over from one draw to the next.
struct Wander {
    memory: f64,
    value: f64,
}

impl Wander {
    fn next(&mut self, random: &mut ChaCha8Rng) -> f64 {
        let normal = (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0;
        self.value = self.memory * self.value + (1.0 - self.memory.powi(2)).sqrt() * normal;
        self.value
    }
}

/// The seasons and the days of a mid-Atlantic climate, with passing weather.
fn outdoor_c(time: NaiveDateTime, weather: f64) -> f64 {
    let season = -(TAU * (f64::from(time.ordinal()) - 20.0) / 365.0).cos();
    let day = (TAU * (f64::from(time.hour()) - 15.0) / 24.0).cos();
    12.5 + 11.5 * season + 5.0 * day + (3.2 - season) * weather
}

/// From 0 at night to 1 in the early afternoon of a working day.
fn occupancy(time: NaiveDateTime) -> f64 {
    let hour = f64::from(time.hour()) + 0.5;
    let open = 1.0 / (1.0 + (1.1 * (8.3 - hour)).exp()) / (1.0 + (0.8 * (hour - 17.5)).exp());
    let is_working_day =
        time.weekday().number_from_monday() <= 5 && !HOLIDAYS.contains(&(time.month(), time.day()));
    open * if is_working_day { 1.0 } else { 0.2 }
}

fn main() -> std::io::Result<()> {
    let mut random = ChaCha8Rng::seed_from_u64(SEED);
    let [mut weather, mut activity, mut noise] =
        [0.98, 0.95, 0.5].map(|memory| Wander { memory, value: 0.0 });
    let start = NaiveDateTime::from(NaiveDate::from_yo_opt(YEAR, 1).unwrap_or_default());
    let hours = (0..8760).map(|hour| {
        let time = start + TimeDelta::hours(hour);
        let cooling_k = (outdoor_c(time, weather.next(&mut random)) - COOLING_FROM_C).max(0.0);
        let occupied = occupancy(time) * (1.0 + 0.1 * activity.next(&mut random));
        let electricity = BASE_KW
            + OCCUPIED_KW * occupied
            + COOLING_KW_PER_K * cooling_k * (0.6 + 0.4 * occupied);
        // Hot water, and the reheat of air that was cooled to dry it.
        let heat = 15.0 + 45.0 * occupied + 6.0 * cooling_k;
        (time, [electricity * (1.0 + NOISE * noise.next(&mut random)), heat])
    });
    let hours: Vec<(NaiveDateTime, [f64; 2])> = hours.collect();
    let july_peak =
        hours.iter().filter(|hour| hour.0.month() == 7).map(|hour| hour.1[0]).fold(0.0, f64::max);
    for (column, name, scale) in [(0, "electricity", JULY_PEAK_KW / july_peak), (1, "heat", 1.0)] {
        let mut text = format!("# Synthetic office: not measured data\ntime,{name}_kw\n");
        for (time, values) in &hours {
            writeln!(text, "{},{:.1}", time.format("%Y-%m-%d %H:%M"), values[column] * scale)
                .map_err(std::io::Error::other)?;
        }
        std::fs::write(
            format!("{}/profiles/synthetic-office-{name}.csv", env!("CARGO_MANIFEST_DIR")),
            text,
        )?;
    }
    Ok(())
}
