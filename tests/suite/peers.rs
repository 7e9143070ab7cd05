//! Other programs' own cases, against the figures in their repositories.

use serde_json::Value;

use crate::reference_faults::reference;
use crate::support::{Sandbox, assert_near};
use crate::worked::{assert_close, number};

#[track_caller]
fn hph(command: &str, case: &str, flags: &str) -> Value {
    Sandbox::new().json(&format!("{command} {} {flags}", reference(&format!("peers/{case}.toml"))))
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn rodeos_bill_for_one_megawatt_matches() {
    // RODeO's figure is the sum of parts that are rounded to ten cents.
    assert_near(number(&hph("run", "rodeo-1mw", "")["bill"]["total"]), 877_793.5, 0.2);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn rodeos_bill_with_solar_is_a_little_above_the_least_bill() {
    // RODeO also weighs income from credits, so its bill is not quite the least.
    let share = number(&hph("run", "rodeo-100mw-pv", "")["bill"]["total"]) / 61_976_978.76;
    assert!((0.9997..=1.0).contains(&share), "{share}");
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn rodeos_arbitrage_is_a_little_below_that_of_a_battery_with_free_ends() {
    // RODeO holds both ends of the year at half full, which can only lower what it earns.
    let share = number(&hph("run", "rodeo-battery", "")["bill_savings"]) / 26_708.54;
    assert!((1.0..=1.0003).contains(&share), "{share}");
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn der_vets_savings_and_npv_for_a_battery_match() {
    // The battery's size and price are converted to hph's terms, and rounded to seven figures.
    let summary = hph("run", "dervet-battery", "");
    assert_near(number(&summary["bill_savings"]), 373_480.03, 0.2);
    assert_near(number(&summary["finance"]["npv"]), 397_767.86, 3.0);
}

/// REopt's own test allows 0.02 years, but its figure is matched to the last digit.
#[track_caller]
fn assert_reopts_payback(summary: &Value) {
    assert_near(number(&summary["finance"]["payback_years"]), 8.31, 0.005);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn reopts_payback_matches_for_an_engine_written_as_a_reformer_and_a_fuel_cell() {
    assert_reopts_payback(&hph("run", "reopt-chp-payback", ""));
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn reopts_payback_matches_for_an_engine_written_as_a_gas_generator() {
    let outages = [1, 2, 3, 5, 6, 7, 9, 10, 11]
        .map(|month| format!("--set outages.m{month}.device=gas_generator"));
    let flags = format!(
        "--set reformer= --set fuel_cell= {} --set gas_generator={{capacity_kw=1104,\
        efficiency=0.385,heat_fraction=0.4015,maintenance_per_kwh=0.016,minimum_load=0.25,\
        cost={{fixed=3039200}}}}",
        outages.join(" ")
    );
    assert_reopts_payback(&hph("run", "reopt-chp-payback", &flags));
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn reopts_sizes_for_an_electrolyser_and_a_compressor_match() {
    // REopt's own test doubts its tank, so that is not compared.
    let keys = ["electrolyser.capacity_kg_per_h", "compressor.capacity_kg_per_h"];
    let flags = format!(
        "--vary {}=0:400 --vary {}=0:400 --vary storage.capacity_kg=0:1000",
        keys[0], keys[1]
    );
    let found = hph("size", "reopt-hydrogen-sizing", &flags);
    for key in keys {
        assert_near(number(&found["sizes"][key]), 100.0, 0.01);
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn reopts_tank_carries_its_outage_of_five_hours() {
    assert_close(&hph("run", "reopt-hydrogen-outage", "")["grid_outage"]["least_hours"], 5.0);
}
