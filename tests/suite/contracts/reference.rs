//! The reference folder's present-day cases.

use crate::reference::rows;
use crate::reference_faults::reference;
use crate::support::{Sandbox, assert_near};
use crate::worked::number;

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_present_day_cases_match_an_independent_program() {
    let expected = rows("cases/expected-more.tsv");
    for case in
        ["merchant-ercot", "depot-import-limit", "hospital-monthly-gas", "steel-annual-peak"]
    {
        let net_cost: f64 =
            expected.iter().find(|row| row["case"] == case).unwrap()["value"].parse().unwrap();
        let summary =
            Sandbox::new().json(&format!("run {}", reference(&format!("cases/{case}.toml"))));
        assert_near(number(&summary["net_cost"]), net_cost, 1e-6 * net_cost.abs());
        assert_eq!(summary["proven_optimal"], true, "{case}");
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn reopts_outage_is_sized_with_its_reserve() {
    let found = Sandbox::new().json(&format!(
        "size {} --set grid_outage.hours=5 --vary fuel_cell.capacity_kw=0:1000 \
         --vary storage.capacity_kg=0:500 --vary storage.reserve_kg=0:500",
        reference("peers/reopt-hydrogen-outage.toml")
    ));
    assert_near(number(&found["sizes"]["fuel_cell.capacity_kw"]), 500.0, 1e-3);
    for key in ["storage.capacity_kg", "storage.reserve_kg"] {
        assert_near(number(&found["sizes"][key]), 156.446, 1e-3);
    }
}
