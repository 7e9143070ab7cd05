//! URDB records. R2 to R4 and R7 are the cases of those names in REopt.jl's tests.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_is, assert_near, assert_warns, year_of};

/// Ten cents a kWh, with these fields added or replaced.
pub fn record(fields: Value) -> Value {
    let always = vec![vec![0; 24]; 12];
    let mut record = json!({
        "name": "Test", "energyratestructure": [[{ "rate": 0.1 }]], "flatdemandmonths": vec![0; 12],
        "energyweekdayschedule": always, "energyweekendschedule": always, "demandweekdayschedule": always, "demandweekendschedule": always,
    });
    record.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    record
}

const BILL: &str = "bill --load load.csv --tariff rate.json";

fn sandbox(file: &Value, load: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("rate.json", file.to_string());
    sandbox.write("load.csv", load);
    sandbox
}

fn bill(fields: Value, load: &str) -> Value {
    sandbox(&record(fields), load).json(BILL)
}

fn lookback_demand(mut fields: Value) -> Value {
    let load = year_of(
        100.0,
        &[
            ("2018-01-01 21:00", 200.0),
            ("2018-04-11 02:00", 400.0),
            ("2018-06-20 07:00", 500.0),
            ("2018-12-14 04:00", 300.0),
        ],
    );
    fields["flatdemandstructure"] = json!(
        [10, 10, 20, 50, 20, 10, 20, 20, 20, 20, 20, 5].map(|rate| json!([{ "rate": rate }]))
    );
    fields["flatdemandmonths"] = json!((0..12).collect::<Vec<_>>());
    bill(fields, &load)["demand"].clone()
}

#[test]
fn r2_looks_back_to_flagged_months() {
    assert_is(
        &lookback_demand(
            json!({ "lookbackpercent": 0.75, "lookbackmonths": [1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1] }),
        ),
        74_500.0,
    );
}

#[test]
fn r3_looks_back_six_months_round_the_year() {
    assert_is(&lookback_demand(json!({ "lookbackpercent": 0.75, "lookbackrange": 6 })), 79_375.0);
}

#[test]
fn r4_climbs_tiers_with_their_adjustment() {
    let tiers = json!([[{ "max": 1000, "rate": 0.07531, "adj": 0.0119 }, { "rate": 0.09613, "adj": 0.0119 }]]);
    assert_is(
        &bill(json!({ "energyratestructure": tiers }), &year_of(24_000.0 / 8760.0, &[]))["energy"],
        2342.88,
    );
}

#[test]
fn r7_blends_energy_and_demand() {
    let bill = bill(
        json!({ "flatdemandstructure": [[{ "rate": 10 }]] }),
        &year_of(10_000.0 / 8760.0, &[]),
    );
    assert_is(&bill["energy"], 1000.0);
    assert_near(bill["demand"].as_f64().unwrap(), 136.99, 0.005);
}

#[test]
fn periods_share_the_tiers_pro_rata() {
    let mut hours = vec![0; 24];
    hours[12] = 1;
    let fields = json!({
        "energyratestructure": [[{ "max": 1000, "rate": 0.1 }, { "rate": 0.15 }], [{ "max": 1000, "rate": 0.2 }, { "rate": 0.3 }]],
        "energyweekdayschedule": vec![hours; 12],
    });
    assert_is(
        &bill(fields, &year_of(0.0, &[("2018-01-02 12:00", 600.0), ("2018-01-02 03:00", 1400.0)]))
            ["energy"],
        0.3 * 500.0 + 0.7 * 250.0,
    );
}

#[test]
fn each_unit_and_charge_bills_january_as_defined() {
    // 10 kW for 744 hours.
    let tiers = |max: f64, unit: &str| json!({ "energyratestructure": [[{ "max": max, "unit": unit, "rate": 1 }, { "rate": 0 }]] });
    let headings = json!([[
        { "max": 100, "unit": "kWh/kW", "rate": 0, "adj": 9 }, { "max": 300, "unit": "kWh", "rate": 1 }, { "unit": "kWh", "rate": 0.5 },
        { "max": 200, "unit": "kWh/kW", "rate": 0 }, { "max": 100, "unit": "kWh", "rate": 0.2 }, { "unit": "kWh", "rate": 0.1 },
        { "unit": "kWh/kW", "rate": 0.01 },
    ]]);
    for (fields, total) in [
        (tiers(20.0, "kWh daily"), 620.0),
        (tiers(20.0, "kWh/kW"), 200.0),
        (tiers(2.0, "kWh/kW daily"), 620.0),
        (json!({ "energyratestructure": headings }), 300.0 + 350.0 + 20.0 + 90.0 + 54.4),
        (
            json!({ "flatdemandstructure": [[{ "rate": 1 }]], "flatdemandunit": "kW daily" }),
            744.0 + 310.0,
        ),
        (json!({ "flatdemandstructure": [[{ "rate": 0.7457 }]], "flatdemandunit": "hp" }), 754.0),
        (json!({ "demandratestructure": [[{ "max": 4, "rate": 1 }, { "rate": 2 }]] }), 760.0),
        (json!({ "fixedchargefirstmeter": 2, "fixedchargeunits": "$/day" }), 806.0),
        (json!({ "fixedmonthlycharge": 6 }), 750.0),
        (json!({ "mincharge": 800 }), 800.0),
        (json!({ "fueladjustmentsmonthly": vec![0.01; 12] }), 818.4),
    ] {
        assert_is(&bill(fields, &year_of(10.0, &[]))["months"][0]["total"], total);
    }
    let yearly =
        bill(json!({ "mincharge": 9000, "minchargeunits": "$/year" }), &year_of(10.0, &[]));
    assert_is(&yearly["months"][11]["minimum"], 240.0);
    let older = bill(
        json!({ "flatdemandstructure": [[{ "rate": 1 }]], "demandratchetpercentage": vec![50.0; 12] }),
        &year_of(10.0, &[("2018-07-02 12:00", 100.0)]),
    );
    assert_is(&older["demand"], 100.0 + 11.0 * 50.0);
}

#[test]
fn every_shape_of_file_gives_the_same_bill() {
    let plain = record(json!({}));
    let camel = json!({
        "rateName": "Test", "energyRateStrux": [{ "energyRateTiers": [{ "rate": 0.1 }] }],
        "energyWeekdaySched": plain["energyweekdayschedule"], "energyWeekendSched": plain["energyweekdayschedule"],
    });
    let wrapped = json!({ "items": [plain] });
    for file in [&plain, &wrapped, &json!(wrapped.to_string()), &camel, &json!([plain])] {
        assert_is(&sandbox(file, &year_of(1.0, &[])).json(BILL)["total"], 876.0);
    }
}

#[test]
fn of_several_records_the_user_picks_one() {
    let dearer = record(
        json!({ "name": "Dear", "startdate": 1_514_764_800, "energyratestructure": [[{ "rate": 0.2 }]] }),
    );
    let sandbox = sandbox(&json!([record(json!({})), dearer]), &year_of(1.0, &[]));
    sandbox.refuses(BILL, &["0: Test", "1: Dear, from 2018-01-01", "--record"]);
    for pick in ["1", "dear", "2018-01-01"] {
        assert_is(&sandbox.json(&format!("{BILL} --record {pick}"))["total"], 1752.0);
    }
    sandbox.refuses(&format!("{BILL} --record 2"), &["no record"]);
}

#[test]
fn nothing_that_affects_the_price_is_dropped_without_a_warning() {
    for (fields, phrase) in [
        (json!({ "demandreactivepowercharge": 0.5 }), "reactive"),
        (
            json!({ "lookbackpercent": 0.8, "demandratestructure": [[{ "rate": 1 }]] }),
            "not applied to time-of-use",
        ),
        (
            json!({ "flatdemandstructure": [[{ "rate": 1 }]], "flatdemandunit": "kVA" }),
            "power factor",
        ),
        (json!({ "flatdemandstructure": [[{ "rate": 1 }]], "demandwindow": 15 }), "understated"),
        (
            json!({ "coincidentratestructure": [[{ "rate": 1 }]], "coincidentschedule": vec![vec![0; 24]; 12] }),
            "upper bound",
        ),
        (json!({ "energyratestructure": [[{ "rate": 0.1, "max": 5 }]] }), "unlimited"),
        (json!({ "energyratestructure": [[{ "rate": 12 }]] }), "slip"),
        (json!({ "energyratestructure": [[{ "adj": 0.1 }]] }), "no `rate`"),
        (json!({ "pdp_charge_energy": 1.2 }), "`pdp_charge_energy`"),
    ] {
        assert_warns(&bill(fields, &year_of(1.0, &[])), phrase);
    }
}

#[test]
fn a_malformed_record_is_refused_by_its_field() {
    let mut missing_period = vec![vec![0; 24]; 12];
    missing_period[6][15] = 3;
    for (fields, phrase) in [
        (
            json!({ "energyweekdayschedule": missing_period }),
            "`energyweekdayschedule` names period 3 in month 7, hour 15",
        ),
        (json!({ "energyweekendschedule": null }), "`energyweekendschedule` is missing"),
        (json!({ "energyweekendschedule": vec![vec![0; 23]; 12] }), "12 months of 24 hours"),
        (json!({ "energyratestructure": [[{ "rate": 1 }, { "rate": 2 }]] }), "cannot be reached"),
        (
            json!({ "energyratestructure": [[{ "rate": 1, "max": 9 }, { "rate": 2, "max": 5 }, { "rate": 3 }]] }),
            "do not rise",
        ),
        (
            json!({ "energyratestructure": [[{ "rate": 1, "unit": "therm" }]] }),
            "unknown unit `therm`",
        ),
        (json!({ "lookbackpercent": 80 }), "write 0.8"),
        (json!({ "energyratestructure/period1/tier1rate": 0.1 }), "2013"),
    ] {
        sandbox(&record(fields), &year_of(1.0, &[])).refuses(BILL, &[phrase, "rate.json"]);
    }
    let sandbox = sandbox(&json!({}), &year_of(1.0, &[]));
    sandbox.write("rate.json", "{\"a\":".repeat(10_000));
    sandbox.refuses(BILL, &["limit of 128"]);
}
