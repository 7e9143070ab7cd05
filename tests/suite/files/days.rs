//! Some days of known values, to be written in any layout and read back.

use chrono::{DateTime, TimeDelta, TimeZone};
use chrono_tz::Tz;
use hph::{Run, Scenario};

use crate::support::{Sandbox, assert_near, at};

pub const NEW_YORK: Tz = chrono_tz::America::New_York;

pub struct Days {
    zone: Tz,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub start: DateTime<Tz>,
    pub end: DateTime<Tz>,
    /// From 1 at each midnight.
    pub number_in_day: usize,
    /// No two steps near each other have the same. In a file of prices, it is in $/MWh.
    pub kw: f64,
    pub kwh: f64,
}

impl Step {
    pub fn local(&self, format: &str) -> String {
        self.start.format(format).to_string()
    }

    pub fn local_end(&self, format: &str) -> String {
        self.end.format(format).to_string()
    }

    pub fn utc(&self, format: &str) -> String {
        self.start.to_utc().format(format).to_string()
    }
}

impl Days {
    /// Three days on a zone's wall clock.
    pub fn new(zone: Tz, first_day: &str, step_minutes: i64) -> Self {
        let first = zone.from_local_datetime(&at(&format!("{first_day} 00:00"))).unwrap();
        let length = TimeDelta::minutes(step_minutes);
        let mut steps: Vec<Step> = Vec::new();
        for index in 0.. {
            let start = first + length * index;
            if (start.date_naive() - first.date_naive()).num_days() == 3 {
                break;
            }
            let before = steps.last().filter(|last| last.start.date_naive() == start.date_naive());
            let number_in_day = before.map_or(1, |last| last.number_in_day + 1);
            let kw = f64::from(100 + index * 37 % 101);
            let kwh = kw * step_minutes as f64 / 60.0;
            steps.push(Step { start, end: start + length, number_in_day, kw, kwh });
        }
        Self { zone, steps }
    }

    /// Three summer days in New York.
    pub fn in_july(step_minutes: i64) -> Self {
        Self::new(NEW_YORK, "2023-07-13", step_minutes)
    }

    pub fn rows(&self, row: impl Fn(&Step) -> String) -> String {
        self.steps.iter().map(|step| row(step) + "\n").collect()
    }

    pub fn table(&self, heading: &str, row: impl Fn(&Step) -> String) -> String {
        format!("{heading}\n{}", self.rows(row))
    }

    pub fn plain(&self) -> String {
        self.table("time,load_kw", |step| format!("{},{}", step.local("%F %R"), step.kw))
    }

    /// Runs a site in these days' zone, of which the series `key` is the file, read with these keys.
    pub fn run(&self, key: &str, file: impl AsRef<[u8]>, keys: &str) -> Result<Run, hph::Error> {
        let sandbox = Sandbox::new();
        sandbox.write("load.csv", self.plain());
        sandbox.write("export", file);
        sandbox.write(
            "site.toml",
            "building.electricity = 'load.csv'\ntariff.energy_per_kwh = 0.1\ngas.price_per_mj = 0.01",
        );
        let table = format!("file = 'export', {keys}");
        let table = table.trim_end_matches([',', ' ']);
        let mut scenario = Scenario::load(sandbox.path("site.toml"))?;
        scenario.set("calendar.timezone", self.zone.name())?.set(key, &format!("{{ {table} }}"))?;
        scenario.run()
    }

    /// Asserts that a run has each step's `kw`, times a factor, at that step's time.
    #[track_caller]
    pub fn assert_in(&self, run: &Run, column: &str, factor: f64) {
        let read = run.column(column).unwrap();
        assert_eq!(run.summary().start, self.steps[0].local("%F %R"));
        assert_eq!(read.len(), self.steps.len());
        for (read, step) in read.iter().zip(&self.steps) {
            assert_near(*read, factor * step.kw, 1e-6);
        }
    }

    /// Gives the run's warnings.
    #[track_caller]
    pub fn assert_load_times(&self, factor: f64, file: impl AsRef<[u8]>, keys: &str) -> String {
        let run = self.run("building.electricity", file, keys);
        let run = run.map_err(|error| error.to_string()).unwrap();
        self.assert_in(&run, "building_kw", factor);
        run.summary().warnings.join("\n")
    }

    /// Gives the run's warnings.
    #[track_caller]
    pub fn assert_load(&self, file: impl AsRef<[u8]>, keys: &str) -> String {
        self.assert_load_times(1.0, file, keys)
    }

    #[track_caller]
    pub fn assert_prices(&self, file: impl AsRef<[u8]>, keys: &str) {
        let run = self.run("tariff.energy_per_kwh", file, keys);
        self.assert_in(&run.map_err(|error| error.to_string()).unwrap(), "energy_per_kwh", 1e-3);
    }

    /// Asserts that the file is refused as a load, by an error that holds each of the phrases.
    #[track_caller]
    pub fn assert_refused(&self, file: impl AsRef<[u8]>, keys: &str, phrases: &[&str]) {
        let error = self.run("building.electricity", file, keys).map(drop).unwrap_err().to_string();
        for phrase in phrases {
            assert!(error.contains(phrase), "`{phrase}` is not in: {error}");
        }
    }
}
