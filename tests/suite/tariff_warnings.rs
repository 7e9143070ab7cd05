//! Records whose tiers, prices or rules for exports are doubtful. The load is a steady 100 kW.

use serde_json::{Value, json};

use crate::eligibility::site;
use crate::support::{Sandbox, assert_is, assert_warns};
use crate::urdb::record;

fn tier(max: Option<u32>, unit: &str, rate: f64) -> Value {
    json!({ "max": max, "unit": unit, "rate": rate })
}

fn bill_of_tiers(tiers: &[Value]) -> Value {
    site(json!({ "energyratestructure": [tiers] })).json("bill site.toml")
}

#[test]
fn a_priced_tier_that_can_never_be_reached_is_named() {
    let mut tiers = vec![
        tier(Some(1000), "kWh", 0.2),
        tier(None, "kWh", 0.1),
        tier(Some(300), "kWh/kW", 0.07),
        tier(None, "kWh/kW", 0.05),
    ];
    let bill = bill_of_tiers(&tiers);
    assert_is(&bill["months"][0]["total"], 200.0 + 2900.0 + 44_400.0 * 0.05);
    assert_warns(&bill, "tier 3 of `energyratestructure` period 0, at $0.07/kWh up to 300 kWh/kW");

    tiers.insert(0, tier(Some(100), "kWh/kW", 0.0));
    let mended = bill_of_tiers(&tiers);
    assert_is(&mended["months"][0]["total"], 200.0 + 900.0 + 1400.0 + 44_400.0 * 0.05);
    assert!(!mended["warnings"].to_string().contains("never be reached"));
}

#[test]
fn the_last_of_some_nested_blocks_needs_no_heading() {
    let bill = bill_of_tiers(&[
        tier(Some(100), "kWh/kW", 0.0),
        tier(Some(1000), "kWh", 0.2),
        tier(None, "kWh", 0.1),
        tier(Some(2000), "kWh", 0.06),
        tier(None, "kWh", 0.05),
    ]);
    assert_is(&bill["months"][0]["total"], 200.0 + 900.0 + 120.0 + 62_400.0 * 0.05);
    assert_warns(&bill, "have no kWh/kW heading");
}

#[test]
fn a_demand_charge_that_is_out_of_line_is_warned_of() {
    let flat = |rate: f64, unit: &str| {
        let fields = json!({ "flatdemandstructure": [[{ "rate": rate }]], "flatdemandunit": unit });
        site(fields).json("bill site.toml")
    };
    assert_warns(&flat(13.0, "kW daily"), "$13 for a kW-day");
    assert_warns(&flat(250.0, "kW"), "$250 for a kW-month");
    assert_eq!(
        [flat(0.6, "kW daily"), flat(45.0, "kW")].map(|bill| bill["warnings"].clone()),
        [json!([]), json!([])]
    );

    let sandbox = site(json!({}));
    sandbox.write("rate.toml", "energy = [{ per_kwh = 0.1 }]\ndemand = [{ per_kw_day = 13 }]");
    assert_warns(&sandbox.json("bill site.toml --tariff rate.toml"), "$13 for a kW-day");
}

#[test]
fn a_whole_bill_that_is_too_low_is_warned_of_even_where_there_is_no_building() {
    let sandbox = site(json!({ "energyratestructure": [[{ "rate": 0.012 }]] }));
    assert_warns(&sandbox.json("bill site.toml"), "the building comes to only $0.012/kWh");
    let depot = sandbox.json("bill site.toml --set building= --set calendar.year=2018");
    assert_warns(&depot, "a steady load of 1 MW comes to only $0.012/kWh");

    // Neither a scale that the user chose nor generation makes a sound record doubtful.
    for set in ["tariff.energy_scale=0.1", "generation.roof.output=99"] {
        assert_eq!(
            site(json!({})).json(&format!("bill site.toml --set {set}"))["warnings"],
            json!([])
        );
    }
}

#[test]
fn exports_that_earn_nothing_or_not_their_price_are_warned_of_until_the_user_prices_them() {
    let with_sell = json!([[{ "rate": 0.1, "sell": 0.04 }]]);
    for (fields, warning) in [
        (json!({ "dgrules": "Buy All Sell All" }), "sold for nothing"),
        (json!({ "dgrules": "Net Billing Hourly" }), "exports earn nothing"),
        (
            json!({ "dgrules": "Net Metering", "energyratestructure": with_sell }),
            "`sell` price is not used",
        ),
    ] {
        let (sandbox, bill) = (site(fields), "bill site.toml --set generation.roof.output=150");
        assert_warns(&sandbox.json(bill), warning);
        let priced = sandbox.json(&format!("{bill} --set tariff.export_per_kwh=0.04"));
        assert_eq!(priced["warnings"], json!([]));
    }
}

/// The day's station, whose fuel cell takes 40 kW off a peak of 150, under a record with these fields.
fn day_under(fields: Value) -> Value {
    let sandbox = Sandbox::with_day();
    let mut rate = record(fields);
    rate["flatdemandstructure"] = json!([[{ "rate": 10 }]]);
    sandbox.write("rate.json", rate.to_string());
    sandbox.json("run site.toml --set tariff={file='rate.json'} --set dispatch.solver=lp")
}

#[test]
fn under_buy_all_sell_all_the_station_stays_behind_the_meter_and_says_so() {
    let summary = day_under(json!({ "dgrules": "Buy All Sell All" }));
    assert_is(&summary["bill"]["demand"], 1100.0);
    assert_warns(&summary, "the station's power lowers the building's bill, and is not sold");
}

#[test]
fn an_optimum_that_is_not_proven_names_its_true_cause() {
    let by_hours = [tier(Some(20), "kWh/kW", 0.12), tier(None, "kWh/kW", 0.02)];
    let declining = [tier(Some(2200), "kWh", 0.12), tier(None, "kWh", 0.02)];
    for (tiers, cause) in [(by_hours, "tiers in kWh/kW"), (declining, "declining blocks")] {
        let mut fields = json!({ "dgrules": "Net Metering", "energyratestructure": [tiers] });
        assert_eq!(day_under(fields.clone())["proven_optimal"], true);
        // The afternoon has one price, so what the tiers come to depends on the morning's share.
        fields["energyratestructure"] = json!([tiers, [tier(None, "kWh", 0.1)]]);
        fields["energyweekdayschedule"] = json!(vec![[[0; 12], [1; 12]].concat(); 12]);
        assert_warns(
            &day_under(fields),
            &format!("it has {cause} and periods whose tiers differ; no schedule"),
        );
    }
}
