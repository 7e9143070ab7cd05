//! The reference folder's batteries, sizing and real tariffs, against optima from other programs.

use std::fs;

use hph::Summary;

use crate::reference::{path, rows};
use crate::reference_faults::reference;
use crate::support::{Sandbox, assert_near, run};
use crate::worked::number;

fn expected(case: &str) -> f64 {
    let all = rows("cases/expected-more.tsv");
    all.iter().find(|row| row["case"] == case).unwrap()["value"].parse().unwrap()
}

fn summary(case: &str, sets: &[&str]) -> Summary {
    run(path(&format!("cases/{case}.toml")), sets).summary().clone()
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn a_station_with_a_battery_costs_what_highs_finds() {
    for case in ["office-battery", "hospital-b20-battery", "steel-15-minute-battery"] {
        let found = summary(case, &[]);
        assert_near(found.net_cost, expected(case), 1e-6 * expected(case));
        assert_eq!((found.solver.as_deref(), found.proven_optimal), (Some("interior"), Some(true)));
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn a_battery_at_negative_prices_is_between_the_known_bound_and_the_known_schedule() {
    let found = summary("office-real-time-battery", &[]);
    let bound = found.lower_bound.unwrap();
    assert!(
        expected("office-real-time-battery") <= bound
            && bound <= found.net_cost
            && found.net_cost <= 583_102.15
    );
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn six_sizes_and_five_are_proven_at_the_npv_that_highs_finds() {
    for case in ["size-hospital", "size-hotel"] {
        // The file's first comment is its command.
        let text = fs::read_to_string(path(&format!("cases/{case}.toml"))).unwrap();
        let keys =
            text.lines().take(2).flat_map(str::split_whitespace).filter(|word| word.contains('='));
        let varied: String = keys.map(|key| format!(" --vary {key}")).collect();
        let found = Sandbox::new()
            .succeeds(&format!("bench-size {}{varied}", reference(&format!("cases/{case}.toml"))));
        let found: serde_json::Value = serde_json::from_str(&found).unwrap();
        assert_near(number(&found["value"]), expected(case), 1e-5 * expected(case));
        assert_eq!(found["proven"], true);
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_office_is_proven_under_every_real_tariff_and_both_solvers_agree_on_tiers() {
    let under = |file: &str, sets: &[&str]| {
        summary("office", &[&[format!("tariff={{file='{}'}}", path(file)).as_str()], sets].concat())
    };
    let records = rows("data/tariffs/FEATURES.tsv");
    let is_single = |file: &str| file.ends_with(".json") && !file.contains("flat_keys");
    let records: Vec<_> = records.iter().filter(|row| is_single(&row["file"])).collect();
    assert_eq!(records.len(), 35);
    for record in records {
        let file = format!("data/tariffs/{}", record["file"]);
        let found = under(&file, &[]);
        assert_eq!(found.solver.as_deref(), Some("fast"), "{file}");
        // Its two periods' tiers fall by slightly different amounts.
        assert_eq!(found.proven_optimal, Some(!file.contains("xcel_mn_a15")), "{file}");
        assert_near(found.lower_bound.unwrap(), found.net_cost, 1e-5 * found.net_cost);
    }

    for (file, least) in
        [("linear", 880_581.09), ("net-metering", 880_581.09), ("local-optimum", 855_456.67)]
    {
        let file = format!("faults/tariffs/hours-use-{file}.json");
        // A trace of a loss from the tank sends it to the general solver.
        for (set, solver) in
            [("storage.loss_per_hour=0", "fast"), ("storage.loss_per_hour=1e-12", "interior")]
        {
            let found = under(&file, &[set]);
            assert_near(found.net_cost, least, 0.02);
            assert_eq!((found.solver.as_deref(), found.proven_optimal), (Some(solver), Some(true)));
        }
    }
}
