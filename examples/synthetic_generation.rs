//! Makes the synthetic solar and river profiles in `profiles/`: `cargo run --example synthetic_generation`.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const LATITUDE: f64 = 39.0 / 360.0 * TAU;

/// Level panels, on a day that lets this share of the light through.
fn solar(day: f64, hour: f64, clearness: f64) -> f64 {
    let declination = -0.409 * (TAU * (day + 10.0) / 365.0).cos();
    let angle = TAU * (hour + 0.5 - 12.0) / 24.0;
    let height =
        LATITUDE.sin() * declination.sin() + LATITUDE.cos() * declination.cos() * angle.cos();
    0.85 * clearness * height.max(0.0)
}

/// A run-of-river plant that spills in spring, on a day that is this wet.
fn river(day: f64, wetness: f64) -> f64 {
    ((0.62 + 0.4 * (TAU * (day - 110.0) / 365.0).cos()) * wetness).min(1.0)
}

fn main() -> std::io::Result<()> {
    let (mut random, mut wetness) = (ChaCha8Rng::seed_from_u64(1), 1.0);
    let mut texts = ["solar", "river"].map(|name| {
        (name, format!("# Synthetic {name}: not measured data\ntime,{name} (kW/kW)\n"))
    });
    let dates = chrono::NaiveDate::from_yo_opt(2017, 1).unwrap_or_default().iter_days();
    for (date, day) in dates.zip((0..365).map(f64::from)) {
        let cloud = random.random::<f64>().powi(2);
        wetness = 0.85 * wetness + 0.15 * (0.6 + 1.2 * cloud);
        for hour in 0..24 {
            let shares = [solar(day, f64::from(hour), 1.0 - 0.8 * cloud), river(day, wetness)];
            for ((_, text), share) in texts.iter_mut().zip(shares) {
                *text += &format!("{date} {hour:02}:00,{share:.3}\n");
            }
        }
    }
    let folder = env!("CARGO_MANIFEST_DIR");
    texts.into_iter().try_for_each(|(name, text)| {
        std::fs::write(format!("{folder}/profiles/synthetic-{name}.csv"), text)
    })
}
