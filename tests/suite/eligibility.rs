//! Warnings that a URDB record does not apply to the site.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_is, assert_warns, year_of};
use crate::urdb::record;

/// 2018 at a steady 100 kW, which is 74,400 kWh in the longest month, under a record with these fields.
pub fn site(fields: Value) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("rate.json", record(fields).to_string());
    sandbox.write("load.csv", year_of(100.0, &[]));
    sandbox.write("site.toml", "building.electricity = 'load.csv'\ntariff.file = 'rate.json'");
    sandbox
}

fn bill(fields: Value) -> Value {
    let bill = site(fields).json("bill --load load.csv --tariff rate.json");
    assert_is(&bill["total"], 87_600.0);
    bill
}

#[test]
fn a_building_outside_a_limit_is_warned_of_under_each_of_its_names() {
    let too_high = "a peak of at most 20 kW, and the building reaches 100 kW";
    let cases = [
        (json!({ "peakkwcapacitymax": 20 }), too_high),
        (json!({ "demandMax": "20" }), too_high),
        (json!({ "maxdemand": 100, "demandunits": "hp" }), "a peak of at most 74.57 kW"),
        (json!({ "peakkwcapacitymin": 500 }), "a peak of at least 500 kW"),
        (json!({ "energyMax": 5000 }), "at most 5,000 kWh, and the building reaches 74,400 kWh"),
        (json!({ "peakkwhusagemin": 80_000 }), "a month's use of at least 80,000 kWh"),
    ];
    for (fields, warning) in cases {
        assert_warns(&bill(fields), warning);
    }
}

#[test]
fn a_record_that_applies_draws_no_warning() {
    let records = [
        json!({ "peakkwcapacitymin": 100, "peakkwcapacitymax": 100, "peakkwhusagemax": 74_400 }),
        json!({ "peakkwcapacitymax": 0, "peakkwhusagemax": "none", "enddate": "soon" }),
        json!({ "approved": true, "servicetype": "Delivery with Standard Offer" }),
        json!({ "enddate": "2018-01-01T00:00:00Z", "servicetype": "Bundled" }),
    ];
    for fields in records {
        assert_eq!(bill(fields)["warnings"], json!([]));
    }
}

#[test]
fn a_station_that_takes_the_site_past_a_limit_is_warned_of_once() {
    // The electrolyser adds a steady 50 kW.
    let run = "run site.toml --set vehicles.kg_per_day=24 \
        --set electrolyser={capacity_kg_per_h=1,kwh_per_kg=50}";
    let summary = site(json!({ "peakkwcapacitymax": 120 })).json(run);
    assert_warns(&summary, "at most 120 kW, and the site with its station reaches 150 kW");

    let summary = site(json!({ "peakkwcapacitymax": 80 })).json(run);
    assert_eq!(summary["warnings"].to_string().matches("at most 80 kW").count(), 1);
}

#[test]
fn a_record_that_ended_before_the_run_is_warned_of_in_each_way_of_writing_dates() {
    for date in
        [json!(1_262_304_000), json!({ "$date": 1_262_304_000_000_i64 }), json!("2010-01-01")]
    {
        let warning = "ended on 2010-01-01, before the run's first day, 2018-01-01";
        assert_warns(&bill(json!({ "endDate": date })), warning);
    }
}

#[test]
fn a_record_that_is_unapproved_or_only_part_of_a_bill_is_warned_of() {
    assert_warns(&bill(json!({ "approved": false })), "not approved");
    assert_warns(
        &bill(json!({ "servicetype": "Delivery" })),
        "the supply of the energy is left out",
    );
    assert_warns(&bill(json!({ "serviceType": "Energy" })), "its delivery is left out");
}
