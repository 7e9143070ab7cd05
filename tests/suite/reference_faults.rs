//! The reference folder's scenarios that mix features, against the right values in its README.

use std::fs;

use serde_json::Value;

use crate::support::{Sandbox, assert_near};
use crate::worked::{amounts, assert_close, number};

/// A file of the reference folder, as an argument to the sandbox.
pub fn reference(name: &str) -> String {
    let folder = std::env::var("HPH_REFERENCE").expect("HPH_REFERENCE names the reference folder");
    fs::canonicalize(folder).unwrap().join(name).display().to_string().replace(' ', "~")
}

#[track_caller]
fn hph(arguments: &str) -> Value {
    Sandbox::new().json(arguments)
}

#[track_caller]
fn run(folder: &str, flags: &str) -> Value {
    hph(&format!("run {} {flags}", reference(&format!("faults/model/{folder}/s.toml"))))
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn free_deliveries_do_not_lower_the_npv_of_a_depot_with_a_credit() {
    let without = run("credit-and-delivery", "");
    let delivery = "--set delivery={capacity_kg_per_h=200,price_per_kg=8,cost={fixed=0}}";
    let npv = |summary: &Value| number(&summary["finance"]["npv"]);
    let with = npv(&run("credit-and-delivery", delivery));
    assert!(npv(&without) >= 3_409_793.0, "{}", npv(&without));
    assert!(with >= npv(&without) * (1.0 - 1e-6), "{with} against {}", npv(&without));
    assert_close(
        &without["finance"]["cash_flow"][1],
        amounts(&without["yearly_gain"]).iter().sum(),
    );
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn a_fuel_cell_that_loses_money_on_each_kg_stays_off() {
    let summary = run("dispatch-ignores-per-kg", "");
    assert_close(&summary["electricity"]["fuel_cell_kwh"], 0.0);
    assert_close(&summary["finance"]["npv"], 0.0);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_electrolysers_expense_is_on_its_own_kg() {
    let summary = run("expense-on-wrong-kg", "");
    assert_near(number(&summary["finance"]["npv"]), 2_909_112.0, 0.5);
    assert_close(&summary["net_cost"], number(&summary["operating_cost"]) + 4380.0);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn existing_solar_saves_the_project_nothing() {
    let summary = run("existing-solar-phantom-savings", "");
    assert_close(&summary["bill_savings"], 0.0);
    assert_close(&summary["finance"]["npv"], 0.0);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_production_cost_includes_the_solar() {
    let summary = run("solar-left-out-of-production-cost", "");
    let expected = 800_000.0 / 8.5595 / 13_140.0;
    assert_near(number(&summary["finance"]["production_cost_per_kg"]), expected, 1e-4);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn a_growing_fleet_with_deliveries_is_sized_at_six_kg_an_hour() {
    let (site, key) =
        (reference("faults/model/size-growth/s.toml"), "electrolyser.capacity_kg_per_h");
    let found = hph(&format!("size {site} --vary {key}=0:50"));
    assert_near(number(&found["sizes"][key]), 6.0, 1e-3);
    // A thousandth of a kg/h costs $70.
    assert_near(number(&found["npv"]), 2_776_367.0, 70.0);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn a_reformer_that_refills_the_tank_carries_the_longest_outage() {
    assert_close(&run("backup-tank-not-refilled", "")["grid_outage"]["least_hours"], 336.0);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn an_idle_battery_is_full_when_the_grid_fails() {
    assert_close(&run("backup-battery-half-full", "")["grid_outage"]["least_hours"], 9.0);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn the_optimum_saves_as_much_as_a_schedule_that_exports_from_the_battery() {
    let savings = |flags| number(&run("battery-never-exports", flags)["bill_savings"]);
    assert_near(savings("--set dispatch.schedule=better.csv"), 13_809.93, 0.005);
    let optimum = savings("");
    assert!(optimum >= 13_809.92, "{optimum}");
}

#[test]
#[ignore = "slow"]
fn the_electrolyser_example_is_sized_to_serve_its_fleet_without_a_hydrogen_price() {
    let key = "electrolyser.capacity_kg_per_h";
    let found = hph(&format!("size electrolyser --set vehicles.price_per_kg= --vary {key}=0:20"));
    let at = |size: &str| hph(&format!("run electrolyser --set {key}={size}"));
    let (sized, known) = (at(&found["sizes"][key].to_string()), at("10"));
    assert_close(&sized["hydrogen"]["unserved_kg"], 0.0);
    // Both sell the same hydrogen, so the cheaper has the higher NPV at any price.
    assert!(number(&sized["finance"]["npv"]) >= number(&known["finance"]["npv"]));
}

#[test]
#[ignore = "slow"]
fn the_ellis_example_costs_more_the_longer_an_outage_named_cost_lasts() {
    let swept = hph(
        "sweep ellis --set outages.cost={device='fuel_cell',start='2017-07-01~00:00',hours=1} \
        --vary outages.cost.hours=1,700,2000 --metric operating_cost",
    );
    for (row, cost) in [389_096.0, 391_796.0, 397_260.0].into_iter().enumerate() {
        assert_near(number(&swept["cases"][row]["operating_cost"]), cost, 0.5);
    }
}

fn row<'a>(compared: &'a Value, strategy: &str) -> &'a Value {
    let rows = compared["strategies"].as_array().unwrap();
    rows.iter().find(|row| row["strategy"] == strategy).unwrap()
}

#[test]
#[ignore = "slow"]
fn optimal_has_the_highest_npv_on_the_ellis_example_with_a_credit() {
    let compared = hph(
        "compare ellis --set finance.tax.production_credit_per_kg=3 --set tariff.energy_per_kwh=0.06",
    );
    let best = number(&row(&compared, "optimal")["npv"]);
    for row in compared["strategies"].as_array().unwrap() {
        assert!(number(&row["npv"]) <= best + 1.0, "{row} against {best}");
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn no_strategy_gains_from_its_first_tank_under_dear_energy() {
    let (site, tariff) =
        (reference("cases/office.toml"), reference("faults/tariffs/flat-dear-energy.json"));
    let compared = hph(&format!("compare {site} --set tariff.file={tariff}"));
    assert_near(number(&row(&compared, "optimal")["operating_cost"]), 1_362_475.51, 0.02);
    for row in compared["strategies"].as_array().unwrap() {
        assert!(number(&row["operating_cost"]) >= 1_362_475.49, "{row}");
    }
}

#[test]
#[ignore = "slow"]
fn the_solar_depot_example_buys_no_inverter_without_its_battery() {
    // The other devices cost $3,250,000, and preparing the site adds a tenth.
    let summary = hph("run solar-depot --set battery.capacity_kwh=0");
    assert_close(&summary["finance"]["capital"], 3_575_000.0);
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn sizing_that_reads_parquet_in_every_case_ends() {
    let found = hph(&format!(
        "size ellis --set building.electricity={} --set dispatch.strategy=demand-limit \
        --vary fuel_cell.capacity_kw=0:200 --vary building.electricity.annual_total=6e6:7e6 --threads 2",
        reference("faults/model/parquet-hang/load.parquet")
    ));
    assert!(number(&found["sizes"]["fuel_cell.capacity_kw"]) > 0.0);
}
