//! Which column gives the times, on which clock, and in which unit.

use chrono::TimeDelta;
use chrono_tz::America;

use super::days::{Days, Step};
use crate::support::{Sandbox, assert_is, assert_warns, at, stamped};

#[test]
fn a_zone_in_the_heading_of_another_column_does_not_move_the_stamps() {
    let days = Days::in_july(60);
    let file = days.table("Time,Load (kW),Exported at (UTC)", |step| {
        format!("{},{},2023-08-01 12:00", step.local("%F %R"), step.kw)
    });
    days.assert_load(file, "");
}

#[test]
fn a_status_letter_is_neither_a_zone_nor_a_unit() {
    let days = Days::in_july(60);
    for letter in ["Z", "W", "J", "A"] {
        let file = days.table("Time,Status,Load,Quality", |step| {
            format!("{},{letter},{},{letter}", step.local("%F %R"), step.kw)
        });
        assert!(days.assert_load(file, "").contains("gives no unit"), "{letter}");
    }
}

#[test]
fn a_letter_that_names_a_building_is_not_its_unit() {
    let days = Days::in_july(60);
    let warnings = days.assert_load(days.plain().replace("load_kw", "Building W"), "");
    assert!(warnings.contains("gives no unit"), "{warnings}");
}

#[test]
fn each_of_two_columns_of_units_describes_its_own_values() {
    let days = Days::in_july(15);
    let file = days.table("Date,Time,Usage,Usage Unit,Peak Demand,Demand Unit", |step| {
        format!("{},{},kWh,{},kW", step.local("%m/%d/%Y,%R"), step.kwh, step.kw)
    });
    days.assert_load(&file, "column = 'Usage'");
    days.assert_load(&file, "column = 'Peak Demand'");
}

#[test]
fn of_several_dates_the_one_that_steps_evenly_is_taken() {
    let days = Days::in_july(60);
    let file = days.table("First,Second,Third,Load (kW)", |step| {
        let (day, now) = (step.local("%F 06:00"), step.local("%F %R"));
        format!("2023-07-01 00:00,{now},{day},{}", step.kw)
    });
    days.assert_load(file, "");
}

#[test]
fn two_even_columns_that_differ_are_refused_until_one_is_named() {
    let days = Days::in_july(60);
    let file = days.table("Forecast for,Measured,Load (kW)", |step| {
        let later = step.start + TimeDelta::days(7);
        format!("{},{},{}", later.format("%F %R"), step.local("%F %R"), step.kw)
    });
    days.assert_refused(&file, "", &["`time_column`", "`Forecast for` or `Measured`"]);
    days.assert_load(&file, "time_column = 'Measured'");
}

#[test]
fn a_key_names_the_files_own_clock() {
    let days = Days::new(super::days::NEW_YORK, "2023-11-04", 60);
    let on_clock = |stamp: &dyn Fn(&Step) -> chrono::NaiveDateTime| {
        days.table("time,kW", |step| format!("{},{}", stamp(step), step.kw))
    };
    let in_denver = |step: &Step| step.start.with_timezone(&America::Denver).naive_local();
    days.assert_load(on_clock(&in_denver), "file_timezone = 'America/Denver'");
    days.assert_load(on_clock(&|step| step.start.naive_utc()), "file_timezone = 'UTC'");
    let at_minus_6 = |step: &Step| step.start.naive_utc() - TimeDelta::hours(6);
    days.assert_load(on_clock(&at_minus_6), "file_timezone = 'UTC-6'");
    days.assert_refused(days.plain(), "file_timezone = 'Denver time'", &["unknown time zone"]);
}

#[test]
fn the_name_of_another_zone_than_the_sites_is_a_question() {
    let days = Days::in_july(60);
    days.assert_load(days.plain().replace("time", "Time (EST)"), "");
    days.assert_refused(days.plain().replace("time", "Time (PST)"), "", &["`file_timezone`"]);
}

#[test]
fn without_a_zone_the_local_column_gives_the_clock() {
    let days = Days::in_july(60);
    let sandbox = Sandbox::new();
    let row = |step: &Step| format!("{},{},{}", step.utc("%F %R"), step.local("%F %R"), step.kw);
    sandbox.write("load.csv", days.table("time_utc,time_local,kW", row));
    assert_eq!(sandbox.json("inspect load.csv")["start"], "2023-07-13 00:00");
}

#[test]
fn a_year_of_serial_numbers_filled_down_keeps_its_hours() {
    let mut serial = (at("2023-01-01 00:00") - at("1899-12-30 00:00")).num_days() as f64;
    let mut file = "Date,Load (kW)\n".to_owned();
    for hour in 0..8760 {
        file += &format!("{serial},{}\n", 1 + hour % 24);
        serial += 1.0 / 24.0;
    }
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", file);
    let seen = sandbox.json("inspect load.csv");
    assert_eq!((&seen["start"], &seen["steps"]), (&"2023-01-01 00:00".into(), &8760.into()));
    assert_is(&seen["total_kwh"], 365.0 * 300.0);
}

#[test]
fn stamps_that_wander_by_seconds_keep_their_steps() {
    let days = Days::in_july(15);
    let file = days.table("time,kW", |step| {
        let wander = TimeDelta::seconds(step.kw as i64 % 41 - 20);
        format!("{},{}", (step.start + wander).format("%F %T"), step.kw)
    });
    days.assert_load(file, "");
}

#[test]
fn uneven_stamps_are_resampled_only_when_a_step_is_given() {
    let sandbox = Sandbox::new();
    let minutes = [0, 7, 30, 41, 60, 88, 97, 120, 133, 171, 180];
    let rows =
        minutes.map(|minute| format!("2023-07-13 {:02}:{:02},8\n", minute / 60, minute % 60));
    sandbox.write("load.csv", format!("time,kW\n{}", rows.concat()));
    sandbox.refuses("inspect load.csv", &["`step_minutes`"]);

    let seen = sandbox.json("inspect load.csv --step-minutes 60");
    assert_eq!((&seen["min_kw"], &seen["peak_kw"]), (&8.0.into(), &8.0.into()));
}

#[test]
fn a_register_whose_rounded_readings_dip_is_still_a_register() {
    let sandbox = Sandbox::new();
    let reading = |hour: u32| 9000.3 + 0.2 * f64::from(hour);
    let readings =
        (0..=200).map(|hour| if hour % 50 == 21 { reading(hour).floor() } else { reading(hour) });
    sandbox.write("load.csv", stamped("2023-07-13 00:00", 60, readings).replace("load_kw", "kWh"));
    sandbox.refuses("inspect load.csv", &["`cumulative`"]);

    let seen = sandbox.json("inspect load.csv --cumulative");
    assert_is(&seen["total_kwh"], 40.0);
    assert_is(&seen["min_kw"], 0.0);
    assert_warns(&seen, "dips 4 times");
}

#[test]
fn a_markets_extra_samples_between_its_steps_are_left_out() {
    let days = Days::in_july(5);
    let file = days.table("time,LBMP ($/MWHr)", |step| {
        let extra = format!("\n{}:12,999", step.local("%F %R"));
        let extra = if step.number_in_day % 15 == 7 { extra } else { String::new() };
        format!("{},{}{extra}", step.local("%F %T"), step.kw)
    });
    days.assert_prices(file, "");
}
