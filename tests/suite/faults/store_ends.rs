//! No strategy gains from what its stores hold at the start.

use crate::worked::{Worked, assert_close, number};

/// A kg costs $1 and saves $4, so the optimum burns all 24 kg that the reformer can make. The day
/// then costs 480 − 96 + 24 = $408, and the reformer has no time to refill the tank.
fn station() -> Worked {
    Worked::day(
        "building.electricity = 'load.csv'
        tariff = { energy_per_kwh = 0.20 }
        gas.price_per_mj = 0.005
        reformer = { capacity_kg_per_h = 1, efficiency = 0.6 }
        storage.capacity_kg = 12
        fuel_cell = { capacity_kw = 40, efficiency = 0.6 }",
    )
    .series("load.csv", "kW", |_| 100.0)
}

#[test]
fn a_schedule_that_empties_the_tank_pays_what_that_hydrogen_was_worth() {
    // It burns 36 kg, for a bill of 480 − 144. The tank's 12 kg saved $48, though their gas is $12.
    let station = station();
    station.schedule(["reformer_kg_per_h", "fuel_cell_kw"], |_| [1.0, 30.0]);
    let summary = station.summary(&["dispatch.schedule=mine.csv"]);
    assert_close(&summary["bill"]["total"], 336.0);
    assert_close(&summary["costs"]["tank_refill"], 48.0);
    assert_close(&summary["net_cost"], 408.0);
}

#[test]
fn no_rule_that_starts_with_a_full_tank_costs_less_than_the_optimum() {
    // A demand charge of $1/kW adds $80 to the optimum, and tempts the rules to burn the tank.
    let compared = station().sandbox.json("compare site.toml --set tariff.demand_per_kw=1");
    let rows = compared["strategies"].as_array().unwrap();
    assert!(rows.iter().any(|row| row["strategy"] == "demand-limit"));
    for row in rows {
        assert!(number(&row["operating_cost"]) >= 488.0 - 1e-3, "{row}");
    }
    assert_eq!(rows[0]["strategy"], "optimal");
    assert_close(&rows[0]["net_cost"], 488.0);
}

#[test]
fn a_schedule_that_empties_the_battery_pays_what_its_charge_was_worth() {
    // The battery's 120 kWh take $24 off the bill of $480, which is all that any use of them could.
    let station = station();
    station.schedule(["battery_kw"], |_| [-5.0]);
    let battery = "battery={ capacity_kwh = 120, power_kw = 50, round_trip_efficiency = 1 }";
    let summary = station.summary(&[
        "dispatch.schedule=mine.csv",
        battery,
        "reformer=",
        "storage=",
        "fuel_cell=",
    ]);
    assert_close(&summary["bill"]["total"], 456.0);
    assert_close(&summary["costs"]["tank_refill"], 24.0);
}

#[test]
fn hydrogen_from_the_first_tank_that_could_never_be_replaced_is_unserved() {
    // The fleet wants 30 kg a day, and the reformer makes 24.
    for strategy in ["optimal", "demand-limit", "base-load", "forecast"] {
        let strategy = format!("dispatch.strategy={strategy}");
        let summary = station().summary(&["vehicles.kg_per_day=30", &strategy]);
        assert_close(&summary["hydrogen"]["unserved_kg"], 6.0);
    }
}

#[test]
fn the_optimum_with_part_load_does_not_serve_vehicles_from_its_first_tank() {
    // The electrolyser makes 12 of the day's 48 kg, whatever the tank begins with.
    let site = Worked::day(
        "building.electricity = 'load.csv'
        tariff.energy_per_kwh = 0.10
        vehicles.kg_per_day = 48
        electrolyser = { capacity_kg_per_h = 0.5, kwh_per_kg = 50, minimum_load = 0.4 }
        storage = { capacity_kg = 100, initial_kg = 100 }",
    )
    .series("load.csv", "kW", |_| 100.0);
    assert_close(&site.summary(&[])["hydrogen"]["unserved_kg"], 36.0);
}

#[test]
fn a_tank_that_stands_for_no_limit_is_refilled_like_any_other() {
    // The schedule buys nothing, so the day's 6 kg are bought afterwards at $5.
    let site = Worked::day(
        "building.electricity = 'load.csv'
        tariff.energy_per_kwh = 0.10
        vehicles.kg_per_day = 6
        delivery = { capacity_kg_per_h = 1e9, price_per_kg = 5 }
        storage.capacity_kg = 1e9
        dispatch.schedule = 'mine.csv'",
    )
    .series("load.csv", "kW", |_| 100.0);
    site.schedule(["delivered_kg_per_h"], |_| [0.0]);
    assert_close(&site.summary(&[])["costs"]["tank_refill"], 30.0);
}
