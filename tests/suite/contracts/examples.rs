//! The examples of today's four kinds of job.

use crate::support::Sandbox;

/// Each is written out, so that it also runs from the files that a user would edit.
fn summary_of(name: &str) -> serde_json::Value {
    let sandbox = Sandbox::new();
    sandbox.succeeds(&format!("new {name}"));
    let summary = sandbox.json(&format!("run {name}/{name}.toml"));
    assert!(summary["finance"]["npv"].is_number() && summary["proven_optimal"] == true);
    assert_eq!(summary["hydrogen"]["unserved_kg"], 0.0);
    summary
}

#[test]
fn the_depot_stays_within_its_connection_and_pays_for_its_own_meter() {
    let summary = summary_of("bus-depot");
    let months = summary["bill"]["months"].as_array().unwrap();
    assert!(months.iter().all(|month| month["peak_kw"].as_f64().unwrap() <= 1500.002));
    assert!(summary["hydrogen"]["delivered_kg"].as_f64().unwrap() > 0.0);
    assert_eq!(summary["baseline_bill"]["total"], 0.0);
    assert_eq!(summary["warnings"].to_string(), "[]");
}

#[test]
fn the_hospital_carries_its_outage() {
    let summary = summary_of("hospital");
    assert!(summary["grid_outage"]["least_hours"].as_f64().unwrap() >= 11.999);
    assert_eq!(summary["warnings"].to_string(), "[]");
}

#[test]
fn the_merchant_meets_its_contract_and_is_told_what_its_credit_rests_on() {
    let summary = summary_of("texas-merchant");
    assert_eq!(summary["sales"]["refinery"]["short_kg"], 0.0);
    let warnings = summary["warnings"].as_array().unwrap();
    assert!(warnings.len() == 1 && warnings[0].to_string().contains("GREET"), "{warnings:?}");
}

#[test]
fn the_works_is_valued_in_euros() {
    let summary = summary_of("german-works");
    assert_eq!(summary["currency"], "EUR");
    assert_eq!(summary["warnings"].to_string(), "[]");
}
