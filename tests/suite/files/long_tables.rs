//! Tables that hold several meters, nodes or channels.

use super::days::{Days, NEW_YORK};
use crate::support::{Sandbox, assert_is};

/// The meters `North 1` and `North 2` have once and twice the days' load, and `South` four times.
fn meters(days: &Days) -> String {
    days.table("time,meter,kW", |step| {
        let row = |(name, share)| format!("{},{name},{}", step.local("%F %R"), share * step.kw);
        [("North 1", 1.0), ("North 2", 2.0), ("South", 4.0)].map(row).join("\n")
    })
}

#[test]
fn the_message_lists_the_meters_and_a_key_picks_or_sums_them() {
    let days = Days::new(NEW_YORK, "2023-11-04", 60);
    let file = meters(&days);
    days.assert_refused(&file, "", &["where = { meter = \"North 1\" }", "`North 2` or `South`"]);
    days.assert_refused(&file, "where = { meter = 'East' }", &["East", "South"]);
    days.assert_refused(&file, "where = { metre = 'South' }", &["meter"]);

    days.assert_load_times(4.0, &file, "where = { meter = 'South' }");
    days.assert_load_times(5.0, &file, "where = { meter = ['North 1', 'South'] }");
    days.assert_load_times(3.0, &file, "where = { meter = 'North*' }");
}

#[test]
fn flags_pick_and_sum_as_keys_do() {
    let days = Days::in_july(60);
    let total_kwh: f64 = days.steps.iter().map(|step| step.kwh).sum();
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", meters(&days));
    let seen = sandbox.json("inspect load.csv --where meter=South --where meter=North~2");
    assert_is(&seen["total_kwh"], 6.0 * total_kwh);

    let bill = "bill --load load.csv --where meter=South --set tariff.energy_per_kwh=0.1";
    assert_is(&sandbox.json(bill)["total"], 0.4 * total_kwh);
}

#[test]
fn a_sum_is_a_gap_where_one_of_its_meters_is_missing() {
    let sandbox = Sandbox::new();
    let file = meters(&Days::in_july(60));
    let kept = file.lines().filter(|line| !line.starts_with("2023-07-14 05:00,North 2"));
    sandbox.write("load.csv", kept.collect::<Vec<_>>().join("\n"));
    assert_eq!(sandbox.json("inspect load.csv --where meter=North*")["missing_steps"], 1);
}

#[test]
fn a_day_and_a_night_register_that_take_turns_make_one_series() {
    let days = Days::in_july(60);
    let file = days.table("time,register,kWh", |step| {
        let (stamp, rate) = (step.local("%F %R"), ["night", "day"][step.number_in_day / 13]);
        format!("{stamp},offtake {rate},{}\n{stamp},injection {rate},0.5", step.kwh)
    });
    days.assert_load(file, "where = { register = 'offtake*' }");
}

#[test]
fn the_columns_of_a_list_are_summed() {
    let days = Days::in_july(60);
    let file = days.table("time,East (kW),West (kW),Roof (kW)", |step| {
        format!("{},{},{},7", step.local("%F %R"), step.kw, 2.0 * step.kw)
    });
    days.assert_load_times(3.0, file, "column = ['East', 'West']");
}

#[test]
fn blocks_that_cover_the_same_days_are_picked_by_their_number() {
    let days = Days::in_july(60);
    let block = |share: f64| {
        days.table("\nPeriod,kWh", |step| format!("{},{}", step.local("%F %R"), share * step.kwh))
    };
    let file = [-1.0, 1.0, 0.5].map(block).concat();
    days.assert_refused(&file, "", &["`block` is `1`"]);
    days.assert_load(&file, "where = { block = 2 }");
}
