//! A folder to work in, and ways to run hph there.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use chrono::{NaiveDateTime, TimeDelta};
use hph::{Run, Scenario};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

pub struct Sandbox(tempfile::TempDir);

/// A failed test leaves its files to be looked at.
impl Drop for Sandbox {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.disable_cleanup(true);
            eprintln!("the files are in {}", self.0.path().display());
        }
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a scenario `site.toml`: a day whose load is 100 kW, but 150 kW at noon.
    pub fn with_day() -> Self {
        Self::with_peaks(&[(12, 150.0)])
    }

    /// The same, with these kW in these hours.
    pub fn with_peaks(peaks: &[(usize, f64)]) -> Self {
        let sandbox = Self::new();
        let kw = |hour| peaks.iter().find(|peak| peak.0 == hour).map_or(100.0, |peak| peak.1);
        sandbox.write_day("load.csv", "load_kw", kw);
        sandbox.write("site.toml", DAY);
        sandbox
    }

    /// A series for that day.
    pub fn write_day(&self, name: &str, heading: &str, value: impl Fn(usize) -> f64) {
        let text = stamped("2018-03-05 00:00", 60, (0..24).map(value));
        self.write(name, text.replace("load_kw", heading));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Arguments are split at spaces; write `~` for a space within one.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hph"));
        command
            .current_dir(self.0.path())
            .args(arguments.split_whitespace().map(|word| word.replace('~', " ")));
        command
    }

    pub fn output(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> String {
        let output = self.output(arguments);
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.succeeds(&format!("{arguments} --json"))).unwrap()
    }

    /// Asserts the exit code of bad input, and an error that holds each of the phrases.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, phrases: &[&str]) {
        let output = self.output(arguments);
        let error = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{arguments}: {error}");
        phrases
            .iter()
            .for_each(|phrase| assert!(error.contains(phrase), "`{phrase}` is not in: {error}"));
    }

    #[track_caller]
    pub fn run(&self, sets: &[&str]) -> Run {
        run(self.path("site.toml"), sets)
    }
}

/// Reformed hydrogen costs 120 / 0.6 × 0.005 = $1/kg, and a kg gives 20 kWh.
const DAY: &str = "format = 1

[building]
electricity = \"load.csv\"

[tariff]
energy_per_kwh = 0.02
demand_per_kw = 10

[gas]
price_per_mj = 0.005

[reformer]
capacity_kg_per_h = 1
efficiency = 0.6

[storage]
capacity_kg = 10

[fuel_cell]
capacity_kw = 40
efficiency = 0.6
";

#[track_caller]
pub fn run(scenario: impl AsRef<std::path::Path>, sets: &[&str]) -> Run {
    let mut scenario = Scenario::load(scenario).unwrap();
    for (key, value) in sets.iter().map(|set| set.split_once('=').unwrap()) {
        scenario.set(key, value).unwrap();
    }
    match scenario.run() {
        Ok(run) => run,
        Err(error) => panic!("{sets:?}: {error}"),
    }
}

pub fn at(text: &str) -> NaiveDateTime {
    NaiveDateTime::parse_from_str(text, "%Y-%m-%d %H:%M").unwrap()
}

pub fn times(
    start: &str,
    step_minutes: i64,
) -> impl Iterator<Item = NaiveDateTime> + Clone + use<> {
    let start = at(start);
    (0..).map(move |step| start + TimeDelta::minutes(step * step_minutes))
}

/// A clean CSV of a load in kW.
pub fn stamped(start: &str, step_minutes: i64, values: impl IntoIterator<Item = f64>) -> String {
    let rows = times(start, step_minutes)
        .zip(values)
        .map(|(time, value)| format!("{},{value}\n", time.format("%Y-%m-%d %H:%M")));
    rows.fold("time,load_kw\n".to_owned(), |text, row| text + &row)
}

/// The hours of 2018 at `base` kW, except at the listed times.
pub fn year_of(base: f64, peaks: &[(&str, f64)]) -> String {
    let peaks: Vec<_> = peaks.iter().map(|(time, kw)| (at(time), *kw)).collect();
    let value = |time| peaks.iter().find(|peak| peak.0 == time).map_or(base, |peak| peak.1);
    stamped("2018-01-01 00:00", 60, times("2018-01-01 00:00", 60).take(8760).map(value))
}

pub fn bare(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(|value| format!("{value}\n")).collect()
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}

/// To a tenth of a cent.
#[track_caller]
pub fn assert_is(value: &Value, expected: f64) {
    assert_near(value.as_f64().unwrap(), expected, 1e-3);
}

#[track_caller]
pub fn assert_warns(result: &Value, phrase: &str) {
    assert!(
        result["warnings"].to_string().contains(phrase),
        "`{phrase}` is not in {}",
        result["warnings"]
    );
}

/// Seeded generators for `count` cases; `HPH_CASES` multiplies the count, and `HPH_SEED` is the first.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, ChaCha8Rng)> {
    let factor = std::env::var("HPH_CASES").map_or(1, |text| text.parse().unwrap());
    let first = std::env::var("HPH_SEED").map_or(0, |text| text.parse().unwrap());
    (first..first + count * factor).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed)))
}
