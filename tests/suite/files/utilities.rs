//! The downloads of utilities, and the output of building and solar models.

use chrono::{TimeDelta, Timelike};
use chrono_tz::{America, Europe};

use super::days::{Days, Step};
use crate::support::{Sandbox, assert_is, assert_warns, at, times};

#[test]
fn smart_meter_texas_is_read_by_its_usage_date_and_without_its_surplus() {
    let days = Days::new(America::Chicago, "2023-11-04", 15);
    let row = |step: &Step, kwh: f64, channel: &str| {
        let revised = (step.start + TimeDelta::days(1)).format("%m/%d/%Y 06:18:33");
        let (date, from, to) = (step.local("%m/%d/%Y"), step.local("%R"), step.local_end("%R"));
        format!("'10443720000000001,{date},{revised},{from},{to},{kwh},A,{channel}")
    };
    let heading = "ESIID,USAGE_DATE,REVISION_DATE,USAGE_START_TIME,USAGE_END_TIME,USAGE_KWH,\
                   ESTIMATED_ACTUAL,CONSUMPTION_SURPLUSGENERATION";
    let consumption = days.table(heading, |step| row(step, step.kwh, "Consumption"));
    days.assert_load(&consumption, "");

    let both = consumption + &days.rows(|step| row(step, 1.0, "Surplus Generation"));
    assert!(days.assert_load(both, "").contains("the rows of `Consumption` are read"));
}

#[test]
fn sce_is_read_through_the_headings_of_its_days() {
    let days = Days::new(America::Los_Angeles, "2023-07-13", 15);
    let file = days.table("Energy Usage Information\n\"For location: 1 Test St\"", |step| {
        let (from, to) = (step.local("%F %T"), step.local_end("%F %T"));
        let row = format!("\"{from}\u{a0}to {to}\",\"{}\",\"\"", step.kwh);
        match step.number_in_day {
            1 => format!(
                "\n\"Data for period starting: {from}  for 24 hours\"\n\
                 Energy consumption time period,Usage(Real energy in kilowatt-hours),Reading quality\n{row}"
            ),
            _ => row,
        }
    });
    days.assert_load(file, "");
}

#[test]
fn ameren_has_dashes_where_its_hourly_column_has_no_value() {
    let days = Days::in_july(15);
    let heading = "Name,Test,,,,,,\nStart Interval Date/Time,Meter Id,Usage,Units,Interval,Usage,Units,Interval";
    let file = days.table(heading, |step| {
        let hourly = if step.start.minute() == 0 { "99,kwh,60min" } else { "-,-,-" };
        format!("{},1000,{hourly},{},kwh,15min", step.local("%m/%d/%Y %R"), step.kwh)
    });
    days.assert_refused(&file, "", &["`column`"]);
    days.assert_load(&file, "column = 6");
}

#[test]
fn a_date_that_is_written_once_a_day_holds_until_the_next() {
    let days = Days::new(Europe::Berlin, "2010-01-13", 15);
    for dated_step in [1, 2] {
        let file = days.table("Date\tTime\tpower in kW", |step| {
            let date = if step.number_in_day == dated_step { "%d.%m.%Y" } else { "" };
            format!("{}\t{}\t{}", step.local(date), step.local("%R"), step.kw)
        });
        days.assert_load(file, "");
    }
}

#[test]
fn pvgis_is_in_utc_at_ten_minutes_past() {
    let days = Days::new(Europe::Rome, "2023-07-13", 60);
    let heading =
        "Latitude (decimal degrees):\t42.0\nRadiation database:\tPVGIS-SARAH3\n\ntime,P,T2m";
    let rows =
        days.table(heading, |step| format!("{}10,{},20.1", step.utc("%Y%m%d:%H"), step.kw * 1e3));
    let file =
        rows + "\nP: PV system power (W)\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c)\n";
    days.assert_load(file, "column = 'P'");
}

#[test]
fn renewables_ninja_gives_utc_beside_local_time() {
    let days = Days::new(America::Los_Angeles, "2019-11-02", 60);
    let heading = "# Units: time in UTC, local_time in America/Los_Angeles, electricity in kW\n\
                   time,local_time,electricity";
    let row = |step: &Step| format!("{},{},{}", step.utc("%F %R"), step.local("%F %R"), step.kw);
    days.assert_load(days.table(heading, row), "");
}

/// A day of EnergyPlus rows, each of which ends its hour.
fn energyplus_day(date: chrono::NaiveDateTime, cells: &str) -> String {
    (1..=24).map(|hour| format!(" {}  {hour:02}:00:00,{cells}\n", date.format("%m/%d"))).collect()
}

#[test]
fn design_days_are_left_out_of_a_month_wherever_they_fall_in_the_year() {
    for design_days in [["01-21", "07-21"], ["07-21", "12-21"]] {
        let design = design_days.map(|day| energyplus_day(at(&format!("2017-{day} 00:00")), "9e9"));
        let june = times("2017-06-01 00:00", 1440).take(30).map(|day| energyplus_day(day, "7.2e6"));
        let rows: String = design.into_iter().chain(june).collect();
        let sandbox = Sandbox::new();
        sandbox.write("eplus.csv", format!("Date/Time,Electricity:Facility [J](Hourly)\n{rows}"));

        let seen = sandbox.json("inspect eplus.csv");
        assert_eq!(seen["steps"], 720);
        assert_is(&seen["total_kwh"], 1440.0);
        assert_warns(&seen, "design days");
    }
}

#[test]
fn an_hourly_meter_is_read_among_rows_of_shorter_time_steps() {
    let rows = (1..=96).map(|quarter| {
        let meter = if quarter % 4 == 0 { ",7.2e6" } else { "" };
        format!(" 07/13  {:02}:{:02}:00,20.5{meter}\n", quarter / 4, quarter % 4 * 15)
    });
    let heading = "Date/Time,Environment:Site Outdoor Air Drybulb Temperature [C](TimeStep),\
                   Electricity:Facility [J](Hourly)\n";
    let sandbox = Sandbox::new();
    sandbox.write("eplus.csv", rows.fold(heading.to_owned(), |text, row| text + &row));

    let seen = sandbox.json("inspect eplus.csv");
    assert_eq!((&seen["steps"], &seen["step_minutes"]), (&24.into(), &60.into()));
    assert_is(&seen["total_kwh"], 48.0);
}
