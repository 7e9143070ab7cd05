//! A year in New York with 1 kW all day and 10 kW from noon to one, however its clock is written.

use chrono::{DateTime, TimeDelta, TimeZone, Timelike, Utc};
use chrono_tz::{America::New_York, Tz};

use crate::support::{Sandbox, assert_is, assert_warns, at};

const BILL: &str = "bill --load load.csv --tariff noon.toml --unit kW";
const IN_NEW_YORK: &str =
    "bill --load load.csv --tariff noon.toml --unit kW --timezone America/New_York";

fn hours() -> Vec<(DateTime<Tz>, u32)> {
    let first = New_York.from_local_datetime(&at("2023-01-01 00:00")).unwrap();
    (0..8760)
        .map(|hour| first + TimeDelta::hours(hour))
        .map(|time| (time, if time.hour() == 12 { 10 } else { 1 }))
        .collect()
}

fn sandbox(heading: &str, rows: impl Iterator<Item = String>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("noon.toml", "periods.noon.hours = '12-13'\nenergy = [{ period = 'noon', per_kwh = 1 }, { per_kwh = 0 }]");
    sandbox.write("load.csv", rows.fold(format!("{heading}\n"), |text, row| text + &row + "\n"));
    sandbox
}

fn by_hour(heading: &str, stamp: impl Fn(DateTime<Tz>) -> String) -> Sandbox {
    sandbox(heading, hours().into_iter().map(|(time, kw)| format!("{},{kw}", stamp(time))))
}

#[test]
fn a_zone_is_found_wherever_the_file_states_it() {
    let utc = |time: DateTime<Tz>| time.with_timezone(&Utc).format("%F %R").to_string();
    for sandbox in [
        by_hour("DateTimeUTC,load", utc),
        by_hour("Time zone,UTC\ntime,load", utc),
        by_hour("time,zone,load", |time| utc(time) + ",UTC"),
        by_hour("time,zone,load", |time| time.format("%F %R,%Z").to_string()),
        by_hour("Time (UTC+1),load", |time| utc(time + TimeDelta::hours(1))),
        by_hour("timestamp,load", |time| time.timestamp().to_string()),
    ] {
        assert_is(&sandbox.json(IN_NEW_YORK)["total"], 3650.0);
    }
    assert_warns(&by_hour("time_utc,load", utc).json(BILL), "is in UTC");
}

#[test]
fn without_a_zone_the_files_own_clock_is_followed() {
    for sandbox in [
        by_hour("time,load", |time| time.format("%F %R").to_string()),
        by_hour("time,load", |time| time.to_rfc3339()),
        by_hour("IntervalEnd,load", |time| {
            (time + TimeDelta::hours(1)).format("%F %R").to_string()
        }),
        by_hour("time_utc,time_local,load", |time| {
            format!("{},{}", time.naive_utc(), time.naive_local())
        }),
    ] {
        let bill = sandbox.json(BILL);
        assert_is(&bill["total"], 3650.0);
        assert_eq!(bill["warnings"], serde_json::json!([]));
    }
}

#[test]
fn days_of_23_and_25_numbered_hours_need_the_zone() {
    let hours = hours();
    let days = || hours.chunk_by(|a, b| a.0.date_naive() == b.0.date_naive());
    let long = days().flat_map(|day| {
        day.iter().zip(1..).map(|((time, kw), hour)| format!("{},{hour},{kw}", time.date_naive()))
    });
    let wide = days().map(|day| {
        day.iter().fold(day[0].0.date_naive().to_string(), |row, hour| format!("{row},{}", hour.1))
    });
    let columns = (1..=25).fold("Date".to_owned(), |row, hour| format!("{row},HE{hour}"));
    for sandbox in [sandbox("Date,Hour Ending,load", long), sandbox(&columns, wide)] {
        assert_is(&sandbox.json(IN_NEW_YORK)["total"], 3650.0);
        sandbox.refuses(BILL, &["hours of values", "`timezone`"]);
    }
}

#[test]
fn a_zero_in_the_skipped_hour_is_not_taken_for_standard_time() {
    let sandbox = by_hour("time,load", |time| time.format("%F %R").to_string());
    sandbox.write(
        "load.csv",
        sandbox
            .read("load.csv")
            .replace("2023-03-12 03:00", "2023-03-12 02:00,0\n2023-03-12 03:00"),
    );
    assert_is(&sandbox.json(IN_NEW_YORK)["total"], 3650.0);
}

#[test]
fn a_load_moved_to_another_year_keeps_its_hours_on_the_wall_clock() {
    let sandbox = by_hour("time,load", |time| time.format("%F %R").to_string());
    assert_is(&sandbox.json(&format!("{IN_NEW_YORK} --year 2024"))["total"], 3660.0);
}

#[test]
fn a_dispatch_across_a_clock_change_reads_back_as_a_schedule_at_any_step() {
    let sandbox = sandbox(
        "time,load_kw",
        hours()[1650..1750].iter().map(|(time, kw)| format!("{},{kw}", time.to_rfc3339())),
    );
    sandbox.write("site.toml", Sandbox::with_day().read("site.toml"));
    for minutes in [7, 45, 60] {
        let run = format!("run site.toml --set calendar.step_minutes={minutes}");
        let cost = sandbox.json(&format!("{run} --out out"))["operating_cost"].as_f64().unwrap();
        assert_is(
            &sandbox.json(&format!("{run} --set dispatch.schedule=out/dispatch.csv"))["operating_cost"],
            cost,
        );
    }
}
