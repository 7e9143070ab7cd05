//! Green Button feeds, by the codes of their schema.

use chrono_tz::America;

use super::days::{Days, Step};
use crate::support::{Sandbox, assert_warns};

// The schema's codes, with the elements that hold them.
const DELIVERED: &str = "<flowDirection>1</flowDirection><uom>72</uom>";
const NET: &str = "<flowDirection>4</flowDirection><uom>72</uom>";
const RECEIVED: &str = "<flowDirection>19</flowDirection><uom>72</uom>";
const REGISTER: &str = "<accumulationBehaviour>3</accumulationBehaviour><uom>72</uom>";
const GAS_IN_BTU: &str = "<commodity>7</commodity><uom>132</uom>";

fn reading(step: &Step, value: f64) -> String {
    let (start, seconds) = (step.start.timestamp(), (step.end - step.start).num_seconds());
    format!(
        "<IntervalReading><timePeriod><duration>{seconds}</duration><start>{start}</start>\
         </timePeriod><value>{value}</value></IntervalReading>"
    )
}

/// The days' load in Wh, times a share.
fn readings(days: &Days, share: f64) -> String {
    days.rows(|step| reading(step, share * step.kwh * 1e3))
}

/// One meter reading of a usage point, with its type and its block.
fn channel(meter: u32, number: u32, codes: &str, block: &str) -> String {
    let (list, kind) = (
        format!("/UsagePoint/{meter}/MeterReading/{number}/IntervalBlock"),
        format!("/ReadingType/{meter}{number}"),
    );
    format!(
        "<entry><link rel='related' href='{list}'/><link rel='related' href='{kind}'/>\
           <content><MeterReading/></content></entry>\
         <entry><link rel='self' href='{kind}'/><content><ReadingType>{codes}</ReadingType></content></entry>\
         <entry><link rel='up' href='{list}'/><content><IntervalBlock>{block}</IntervalBlock></content></entry>"
    )
}

fn feed(entries: &[String]) -> String {
    format!("<?xml version='1.0'?><feed>{}</feed>", entries.concat())
}

#[test]
fn a_load_is_the_energy_delivered_and_generation_that_received() {
    let days = Days::in_july(60);
    let file = feed(&[
        channel(1, 1, NET, &readings(&days, 0.75)),
        channel(1, 2, RECEIVED, &readings(&days, 0.25)),
        channel(1, 3, DELIVERED, &readings(&days, 1.0)),
    ]);
    assert!(days.assert_load(&file, "").contains("the energy delivered by the utility is read"));
    days.assert_load_times(0.75, &file, "where = { channel = 'net' }");
    days.assert_in(&days.run("generation.roof.output", &file, "").unwrap(), "generation_kw", 0.25);
}

#[test]
fn a_register_beside_the_intervals_is_passed_over() {
    let days = Days::in_july(60);
    let register = days.rows(|step| reading(step, step.start.timestamp() as f64));
    let file = feed(&[
        channel(1, 1, REGISTER, &register),
        channel(1, 2, DELIVERED, &readings(&days, 1.0)),
    ]);
    days.assert_load(file, "");
}

#[test]
fn several_meters_are_listed_and_may_be_summed() {
    let days = Days::in_july(60);
    let file = feed(&[
        channel(1, 1, DELIVERED, &readings(&days, 1.0)),
        channel(2, 1, DELIVERED, &readings(&days, 2.0)),
    ]);
    days.assert_refused(&file, "", &["several meters", "meter = \"1\"", "meter = \"2\""]);
    days.assert_load_times(2.0, &file, "where = { meter = 2 }");
    days.assert_load_times(3.0, &file, "where = { meter = [1, 2] }");
}

#[test]
fn heat_is_read_from_the_gas_meter_and_a_load_never_is() {
    const BTU_PER_KWH: f64 = 3_412.141_633;
    let days = Days::in_july(60);
    let gas =
        channel(2, 1, GAS_IN_BTU, &days.rows(|step| reading(step, 3.0 * step.kwh * BTU_PER_KWH)));
    days.assert_refused(feed(std::slice::from_ref(&gas)), "", &["no channel of electricity"]);

    let file = feed(&[gas, channel(1, 1, DELIVERED, &readings(&days, 1.0))]);
    days.assert_load(&file, "");
    let warnings = days.run("building.heat", &file, "").unwrap().summary().warnings.concat();
    assert!(warnings.contains("the gas that was burnt is read as heat"), "{warnings}");
}

#[test]
fn readings_without_a_time_period_follow_each_other_from_their_blocks_start() {
    let days = Days::in_july(15);
    let values = days.rows(|step| {
        format!("<IntervalReading><value>{}</value></IntervalReading>", step.kwh * 1e3)
    });
    let (start, seconds) = (days.steps[0].start.timestamp(), 900 * days.steps.len());
    let block = format!(
        "<interval><duration>{seconds}</duration><start>{start}</start></interval>{values}"
    );
    days.assert_load(feed(&[channel(1, 1, DELIVERED, &block)]), "");
}

#[test]
fn a_malformed_clock_is_mended_with_a_warning() {
    let days = Days::new(America::Los_Angeles, "2023-07-13", 60);
    for (offset, start_rule, doubt) in [
        ("-28800", "3", "rule is missing or unreadable"),
        ("28800", "360E2000", "taken to be -8 h"),
    ] {
        let clock = format!(
            "<entry><content><LocalTimeParameters><dstEndRule>B40E2000</dstEndRule>\
             <dstOffset>3600</dstOffset><dstStartRule>{start_rule}</dstStartRule>\
             <tzOffset>{offset}</tzOffset></LocalTimeParameters></content></entry>"
        );
        let sandbox = Sandbox::new();
        sandbox.write("feed.xml", feed(&[clock, channel(1, 1, DELIVERED, &readings(&days, 1.0))]));
        let seen = sandbox.json("inspect feed.xml");
        assert_eq!(seen["start"], "2023-07-13 00:00");
        assert_warns(&seen, doubt);
    }
}
