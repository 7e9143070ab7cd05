//! `inspect` tells all that a run would.

use chrono::Timelike;
use serde_json::Value;

use super::days::{Days, Step};
use crate::support::{Sandbox, assert_warns, bare};

fn with_load(content: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", content);
    sandbox
}

/// The warnings that name the file.
fn of_the_file(result: &Value) -> Vec<&str> {
    let warnings = result["warnings"].as_array().unwrap().iter().filter_map(Value::as_str);
    warnings.filter(|warning| warning.contains("load.csv")).collect()
}

#[test]
fn it_gives_the_warnings_that_a_bill_does() {
    let days = Days::in_july(60);
    let with_gap: Vec<String> =
        days.plain().lines().filter(|line| !line.contains("14 05:00")).map(String::from).collect();
    let in_utc = days.table("time,kW", |step| format!("{},{}", step.utc("%FT%TZ"), step.kw));
    for file in [with_gap.join("\n"), in_utc, bare([50.0; 8760])] {
        let sandbox = with_load(file);
        let bill = sandbox.json("bill --load load.csv --set tariff.energy_per_kwh=0.1");
        assert!(!of_the_file(&bill).is_empty());
        assert_eq!(of_the_file(&sandbox.json("inspect load.csv")), of_the_file(&bill));
    }
}

#[test]
fn it_says_what_would_stop_a_run() {
    let text = Days::in_july(60).plain();
    let rows: Vec<&str> = text.lines().filter(|line| !line.contains("07-14")).collect();
    assert_warns(&with_load(rows.join("\n")).json("inspect load.csv"), "a run would stop");
}

#[test]
fn it_shows_the_time_column_the_zone_and_the_first_stamp() {
    let file = Days::in_july(60).table("Hour ending (UTC),kW", |step| {
        format!("{},{}", step.end.to_utc().format("%F %R"), step.kw)
    });
    let sandbox = with_load(file);
    let inspect = "inspect load.csv --timezone America/New_York";
    let seen = sandbox.json(inspect);
    let keys = ["time_column", "zone", "stamps", "first_stamp_written", "first_stamp_read"];
    assert_eq!(
        keys.map(|key| seen[key].as_str().unwrap()),
        ["Hour ending (UTC)", "UTC", "end", "2023-07-13 05:00", "2023-07-13 00:00"]
    );
    let printed = sandbox.succeeds(inspect);
    assert!(
        printed.contains("`2023-07-13 05:00` is the interval from 2023-07-13 00:00"),
        "{printed}"
    );
}

#[test]
fn a_long_heading_in_a_message_can_be_pasted() {
    let days = Days::in_july(60);
    let heading = |zone| {
        format!(
            "{zone} OF THE TOP FLOOR OF THE MAIN BUILDING:Zone Electric Equipment Electricity Rate [kW](Hourly)"
        )
    };
    let file = days.table(&format!("time,{},{}", heading("EAST"), heading("WEST")), |step| {
        format!("{},1,{}", step.local("%F %R"), step.kw)
    });
    days.assert_refused(&file, "", &[&format!("`{}`", heading("WEST"))]);
    days.assert_load(&file, &format!("column = '{}'", heading("WEST")));
}

#[test]
fn solar_output_at_night_is_warned_of() {
    let days = Days::in_july(60);
    let solar = |heading: &str, stamp: fn(&Step, &str) -> String| {
        days.table(heading, |step| {
            let kw = 8.0 - (f64::from(step.start.hour()) - 12.5).abs();
            format!("{},{}", stamp(step, "%F %R"), kw.max(0.0))
        })
    };
    assert_warns(&with_load(solar("time,PV (kW)", Step::utc)).json("inspect load.csv"), "at night");
    let by_day = with_load(solar("time,PV (kW)", Step::local)).json("inspect load.csv");
    assert!(!by_day["warnings"].to_string().contains("at night"));

    // A run knows a generator by its key, and solar panels by the shape of their day.
    let warnings = |output_kw: &dyn Fn(u32) -> f64| {
        let row = |step: &Step| format!("{},{}", step.local("%F %R"), output_kw(step.start.hour()));
        let run = days.run("generation.roof.output", days.table("time,kW", row), "").unwrap();
        run.summary().warnings.concat()
    };
    assert!(warnings(&|hour| (6.0 - (f64::from(hour) - 18.0).abs()).max(0.0)).contains("at night"));
    assert!(!warnings(&|hour| f64::from(5 + hour % 3)).contains("at night"));
}
