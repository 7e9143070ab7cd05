//! Small scenarios for the cases that are worked by hand.

use serde_json::Value;

use crate::support::{Sandbox, assert_near, stamped};

/// A scenario and its series, which repeat each day.
pub struct Worked {
    pub sandbox: Sandbox,
    start: &'static str,
    days: usize,
}

impl Worked {
    /// Monday 5 March 2018. The building's load must be a series, which gives the date.
    pub fn day(scenario: &str) -> Self {
        Self::new(scenario, "2018-03-05 00:00", 1)
    }

    /// The 8,760 hours of 2018.
    pub fn year(scenario: &str) -> Self {
        Self::new(&format!("calendar.year = 2018\n{scenario}"), "2018-01-01 00:00", 365)
    }

    fn new(scenario: &str, start: &'static str, days: usize) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("site.toml", scenario);
        Self { sandbox, start, days }
    }

    /// Writes a series as a function of the hour of the day.
    pub fn series(self, file: &str, unit: &str, value: impl Fn(usize) -> f64) -> Self {
        let text = stamped(self.start, 60, (0..24 * self.days).map(|hour| value(hour % 24)));
        self.sandbox.write(file, text.replace("load_kw", unit));
        self
    }

    /// Writes `mine.csv`, a schedule with these columns.
    pub fn schedule<const N: usize>(&self, columns: [&str; N], row: impl Fn(usize) -> [f64; N]) {
        let mut text = format!("time,{}\n", columns.join(","));
        for (hour, time) in crate::support::times(self.start, 60).take(24 * self.days).enumerate() {
            let cells = row(hour % 24).map(|value| value.to_string());
            text += &format!("{},{}\n", time.format("%Y-%m-%d %H:%M"), cells.join(","));
        }
        self.sandbox.write("mine.csv", text);
    }

    #[track_caller]
    pub fn summary(&self, sets: &[&str]) -> Value {
        serde_json::to_value(self.sandbox.run(sets).summary()).unwrap()
    }

    /// Asserts that `size` chooses `best` for a key within `bounds`, and gives its NPV to 0.1 %.
    #[track_caller]
    pub fn assert_sized(&self, key: &str, bounds: &str, best: f64, npv: f64) -> Value {
        let found = self.sandbox.json(&format!("size site.toml --vary {key}={bounds}"));
        assert_near(number(&found["sizes"][key]), best, 2e-3 * best);
        assert_near(number(&found["npv"]), npv, 1e-3 * npv.abs());
        found
    }

    /// Asserts that each of the four rules refuses the scenario, and names itself and the device.
    #[track_caller]
    pub fn assert_the_rules_refuse(&self, sets: &str, device: &str) {
        for rule in ["demand-limit", "ellis", "off-peak", "base-load"] {
            let output = self.sandbox.output(&format!("run site.toml --strategy {rule} {sets}"));
            let error = String::from_utf8_lossy(&output.stderr).replace('_', " ");
            assert_eq!(output.status.code(), Some(2), "{rule}: {error}");
            // Only the first cause is named, and `ellis` runs no electrolyser.
            let is_cause = |line: &str| {
                line.contains(device) || (rule == "ellis" && line.contains("an electrolyser"))
            };
            let names_both = |line: &str| line.contains(rule) && is_cause(line);
            assert!(error.lines().any(names_both), "{rule}: {error}");
        }
    }

    /// The text of the peak day's chart, in lower case.
    pub fn peak_day_chart(&self) -> String {
        self.sandbox.succeeds("run site.toml --out out");
        self.sandbox.read("out/charts/peak-day.svg").to_lowercase()
    }
}

/// `inside` during these hours of the day, and `outside` in the rest.
pub fn during(hours: std::ops::Range<usize>, inside: f64, outside: f64) -> impl Fn(usize) -> f64 {
    move |hour| if hours.contains(&hour) { inside } else { outside }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// To one part in a million, which is the accuracy of the linear program, or a tenth of a cent.
#[track_caller]
pub fn assert_close(value: &Value, expected: f64) {
    assert_near(number(value), expected, (1e-6 * expected.abs()).max(1e-3));
}

/// The amounts of a list of lines, such as `ledger`.
#[track_caller]
pub fn amounts(lines: &Value) -> Vec<f64> {
    lines.as_array().expect("a list of lines").iter().map(|line| number(&line["amount"])).collect()
}
