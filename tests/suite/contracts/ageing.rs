//! What fades, what leaks, what is kept back, and what is left at the end.

use super::{BATTERY, ELECTROLYSER, day_at};
use crate::support::{assert_near, assert_warns};
use crate::worked::{Worked, assert_close, during, number};

const THREE_YEARS: &str = "finance = { discount_rate = 0, life_years = 3 }\n";

#[test]
fn generation_fades_from_year_to_year_until_it_is_replaced() {
    let year = Worked::year(&format!(
        "{THREE_YEARS}building.electricity = 100
         tariff.energy_per_kwh = 0.1
         generation.field = {{ output = 10, fade_per_year = 0.1, cost.fixed = 0 }}"
    ));
    assert_close(&year.summary(&[])["finance"]["npv"], 8760.0 * (1.0 + 0.9 + 0.81));
    assert_close(
        &year.summary(&["generation.field.cost.life_years=2"])["finance"]["npv"],
        8760.0 * (1.0 + 0.9 + 1.0),
    );
}

#[test]
fn a_batterys_capacity_fades() {
    let keys = "building.electricity = 100\ntariff.energy_per_kwh = 'price.csv'\n";
    let year = Worked::year(&[keys, THREE_YEARS, BATTERY].concat()).series(
        "price.csv",
        "$/kWh",
        during(0..12, 0.1, 0.2),
    );
    let summary = year.summary(&["battery.fade_per_year=0.5", "finance.life_years=2"]);
    assert_near(number(&summary["finance"]["npv"]), 365.0 * (10.0 + 5.0), 0.1);
}

#[test]
fn a_battery_keeps_its_reserve_and_ends_at_its_starting_level() {
    let day = day_at(100.0, &["tariff.energy_per_kwh = 'price.csv'\n", BATTERY]).series(
        "price.csv",
        "$/kWh",
        during(0..12, 0.1, 0.2),
    );
    assert_close(&day.summary(&["battery.reserve_kwh=30"])["bill_savings"], 7.0);
    assert_close(&day.summary(&["battery.initial_kwh=60"])["bill_savings"], 4.0);
    day.sandbox.refuses("run site.toml --set battery.reserve_kwh=101", &["out of order"]);
}

#[test]
fn a_tank_that_leaks_takes_more_hydrogen() {
    // The 9 kg for 01:00 must be made in the hour before, and a tenth of them is lost overnight.
    let keys = "tariff.energy_per_kwh = 'price.csv'
        vehicles.demand = 'fleet.csv'
        electrolyser = { capacity_kg_per_h = 20, kwh_per_kg = 50 }
        storage = { capacity_kg = 20, loss_per_hour = 0.1 }";
    let day = day_at(0.0, &[keys]).series("price.csv", "$/kWh", during(0..1, 0.02, 0.5)).series(
        "fleet.csv",
        "kg/h",
        during(1..2, 9.0, 0.0),
    );
    let summary = day.summary(&[]);
    assert_close(&summary["net_cost"], 10.0);
    assert_close(&summary["hydrogen"]["lost_kg"], 1.0);
    day.assert_the_rules_refuse("", "loss per hour");
}

#[test]
fn what_is_left_of_a_life_is_worth_its_share_of_a_new_one() {
    let year = Worked::year(&format!(
        "{THREE_YEARS}tariff.energy_per_kwh = 0.1\ncapital.truck = {{ fixed = 1000, life_years = 10 }}"
    ));
    let npv = |sets: &[&str]| {
        year.summary(&[&["finance.residual_value=true"], sets].concat())["finance"]["npv"].clone()
    };
    assert_close(&npv(&[]), -300.0);
    assert_close(&npv(&["capital.truck.life_years=2"]), -1500.0);
    assert_close(&npv(&["capital.truck.life_years=1.5"]), -2000.0);
}

/// 500 kW, of which the fuel cell makes 16 kWh from a kg.
fn hospital() -> Worked {
    Worked::year(
        "building.electricity = 500
         tariff.energy_per_kwh = 0.25
         electrolyser = { capacity_kg_per_h = 1, kwh_per_kg = 55 }
         storage = { capacity_kg = 400, cost.per_unit = 500 }
         fuel_cell = { capacity_kw = 600, efficiency = 0.48, cost.per_kw = 2000 }
         grid_outage = { critical_share = 1, hours = 5 }",
    )
}

#[test]
fn the_tank_keeps_what_an_outage_of_given_hours_takes() {
    let hospital = hospital();
    assert_close(&hospital.summary(&[])["grid_outage"]["reserve_kg"], 156.25);
    assert_warns(
        &hospital.summary(&["storage.capacity_kg=125"]),
        "is carried for 4 of the 5 hours",
    );
}

#[test]
fn sizing_finds_the_least_that_carries_the_outage() {
    let size = "size site.toml --vary fuel_cell.capacity_kw=0:900 --vary storage.capacity_kg=0:400";
    for reserve in ["", "--vary storage.reserve_kg=0:400"] {
        let found = hospital().sandbox.json(&format!("{size} {reserve}"));
        assert_close(&found["sizes"]["fuel_cell.capacity_kw"], 500.0);
        assert_close(&found["sizes"]["storage.capacity_kg"], 156.25);
        assert_eq!(found["proven"], true, "{}", found["warnings"]);
    }
}

#[test]
fn a_fleet_that_needs_all_the_supply_goes_short_by_what_the_tank_loses() {
    // The 2 kg that are made in the first hour wait an hour for the vehicles, and half is lost.
    let keys =
        "tariff.energy_per_kwh = 0.1\nvehicles.demand = 'fleet.csv'\nstorage.loss_per_hour = 0.5\n";
    let fleet = |hour| [0.0, 4.0].get(hour).copied().unwrap_or(2.0);
    let day = day_at(0.0, &[keys, ELECTROLYSER]).series("fleet.csv", "kg/h", fleet);
    assert_close(&day.summary(&[])["hydrogen"]["unserved_kg"], 1.0);
}
