//! Makes the synthetic loads of a hospital and a works, and the synthetic spot prices, in `profiles/`:
//! `cargo run --example synthetic_sites`.

use std::f64::consts::TAU;

use chrono::{Datelike, NaiveDate};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A day on which the heat is above this has scarce power in its afternoon.
const SCARCE_HEAT: f64 = 1.06;

/// What all the profiles of one hour follow.
struct Hour {
    of_day: f64,
    is_workday: bool,
    /// About -1 in the depth of winter and 1 at the height of summer, with the day's weather.
    heat: f64,
    /// From 0 in a calm to 1 in a gale.
    wind: f64,
    /// From -1 to 1, and new in each hour.
    noise: f64,
}

impl Hour {
    /// 1 at an hour of the day, and falling away over about this many hours on each side.
    fn around(&self, hour: f64, hours: f64) -> f64 {
        (-((self.of_day - hour) / hours).powi(2)).exp()
    }

    /// Wards that never close, clinics on workdays, and chillers.
    fn hospital_kw(&self) -> f64 {
        let clinics = if self.is_workday { 380.0 } else { 120.0 };
        let chillers = 480.0 * (self.heat + 0.2).max(0.0) * (0.4 + 0.6 * self.around(15.0, 5.0));
        (950.0 + clinics * self.around(12.0, 5.0) + chillers) * (1.0 + 0.02 * self.noise)
    }

    /// Two shifts on workdays, with a furnace that is charged in the morning.
    fn works_kw(&self) -> f64 {
        let is_shift = self.is_workday && (6.0..22.0).contains(&self.of_day);
        let shifts = if is_shift { 1500.0 + 700.0 * self.around(9.0, 2.0) } else { 0.0 };
        (500.0 + shifts) * (1.0 + 0.08 * self.noise)
    }

    /// Windy nights below zero, and spikes on the hottest afternoons.
    fn texas_per_mwh(&self) -> f64 {
        let afternoon = self.around(16.5, 2.5);
        let spike = 9000.0 * (self.heat - SCARCE_HEAT).max(0.0) * afternoon.powi(4);
        let cooling = 45.0 * self.heat.max(0.0) * afternoon;
        42.0 - 44.0 * self.wind + 14.0 * self.around(15.0, 6.0) + cooling + spike + 6.0 * self.noise
    }

    /// Peaks in the morning and the evening, and a trough of solar power at noon in summer.
    fn german_per_mwh(&self) -> f64 {
        let peaks = 30.0 * self.around(8.0, 2.0) + 50.0 * self.around(19.0, 2.0);
        let solar = 45.0 * (self.heat + 1.0) * self.around(12.5, 3.0);
        let weekend = if self.is_workday { 0.0 } else { 22.0 };
        125.0 - 85.0 * self.wind + peaks - solar - weekend + 8.0 * self.noise
    }
}

fn year() -> Vec<(NaiveDate, Hour)> {
    let (mut random, mut weather, mut wind) = (ChaCha8Rng::seed_from_u64(2), 0.0, 0.5);
    let mut hours = Vec::new();
    for date in NaiveDate::from_yo_opt(2017, 1).unwrap_or_default().iter_days().take(365) {
        weather = 0.6 * weather + random.random_range(-0.2..0.2);
        let heat = (TAU * (f64::from(date.ordinal()) - 205.0) / 365.0).cos() + weather;
        let (is_workday, todays_wind) = (date.weekday().number_from_monday() <= 5, random.random());
        for of_day in (0..24).map(f64::from) {
            wind = f64::mul_add(0.15, todays_wind, 0.85 * wind);
            let noise = random.random_range(-1.0..1.0);
            hours.push((date, Hour { of_day, is_workday, heat, wind, noise }));
        }
    }
    hours
}

fn write(name: &str, heading: &str, value: fn(&Hour) -> f64) -> std::io::Result<()> {
    let mut text =
        format!("# Synthetic {}: not measured data\ntime,{heading}\n", name.replace('-', " "));
    for (date, hour) in year() {
        text += &format!("{date} {:02}:00,{:.1}\n", hour.of_day, value(&hour));
    }
    std::fs::write(format!("{}/profiles/synthetic-{name}.csv", env!("CARGO_MANIFEST_DIR")), text)
}

fn main() -> std::io::Result<()> {
    write("hospital", "electricity_kw", Hour::hospital_kw)?;
    write("works", "electricity_kw", Hour::works_kw)?;
    write("texas-prices", "price ($/MWh)", Hour::texas_per_mwh)?;
    write("german-prices", "price (EUR/MWh)", Hour::german_per_mwh)
}
