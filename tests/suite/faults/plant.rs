//! The baseline, the battery and a study's cache see the same plant as the project does.

use crate::worked::{Worked, assert_close, during};

#[test]
fn the_baseline_also_curtails_existing_solar_at_a_negative_price() {
    // Solar carries the building for four hours, and its surplus would cost $0.05/kWh to export.
    // Either way the bill is for the other twenty: 20 × 100 × 0.12 × 365.
    let summary = Worked::year(
        "building.electricity = 100
        tariff = { energy_per_kwh = 0.12, export_per_kwh = 'sell.csv' }
        generation.roof = { output = 'sun.csv', existing = true }
        finance.life_years = 10",
    )
    .series("sun.csv", "kW", during(10..14, 300.0, 0.0))
    .series("sell.csv", "$/kWh", during(10..14, -0.05, 0.03))
    .summary(&[]);
    assert_close(&summary["bill"]["total"], 87_600.0);
    assert_close(&summary["baseline_bill"]["total"], 87_600.0);
    assert_close(&summary["finance"]["npv"], 0.0);
}

#[test]
fn the_baseline_banks_no_surplus_that_would_be_charged_for_at_the_years_end() {
    // Solar could give 3,600 kWh a day, and the building takes 2,400. Curtailing the rest leaves no bill.
    let summary = Worked::day(
        "building.electricity = 'load.csv'
        tariff = { energy_per_kwh = 0.12, metering = 'net-metering', export_per_kwh = -0.01 }
        generation.roof = { output = 'sun.csv', existing = true }",
    )
    .series("load.csv", "kW", |_| 100.0)
    .series("sun.csv", "kW", during(6..18, 300.0, 0.0))
    .summary(&[]);
    assert_close(&summary["baseline_bill"]["total"], 0.0);
    assert_close(&summary["bill_savings"], 0.0);
}

#[test]
fn a_battery_exports_when_exports_pay_more_than_imports_cost() {
    // It buys 100 kWh for $10, and gives 81 at 18:00. Ten save $1, and 71 sell for $35.50.
    let summary = Worked::day(
        "building.electricity = 'load.csv'
        tariff = { energy_per_kwh = 0.10, export_per_kwh = 'sell.csv' }
        battery = { capacity_kwh = 90, power_kw = 100, round_trip_efficiency = 0.81 }",
    )
    .series("load.csv", "kW", |_| 10.0)
    .series("sell.csv", "$/kWh", during(18..19, 0.50, 0.02))
    .summary(&[]);
    assert_close(&summary["bill_savings"], 26.5);
}

#[test]
fn an_inverter_is_not_bought_without_its_battery() {
    let site = Worked::year(
        "building.electricity = 100
        tariff.energy_per_kwh = 0.10
        battery = { capacity_kwh = 0, power_kw = 50, round_trip_efficiency = 0.81, cost.per_unit = 300 }
        inverter.cost = { per_unit = 200, per_year = 100 }",
    );
    let finance = &site.summary(&[])["finance"];
    assert_close(&finance["capital"], 0.0);
    assert_close(&finance["npv"], 0.0);
}

#[test]
fn a_sweep_dispatches_again_for_an_outage_that_is_named_cost() {
    // The building's day costs $240. In each hour, the fuel cell saves $4 for $2 of gas.
    let site = Worked::day(
        "building.electricity = 'load.csv'
        tariff.energy_per_kwh = 0.10
        gas.price_per_mj = 0.005
        reformer = { capacity_kg_per_h = 2, efficiency = 0.6 }
        fuel_cell = { capacity_kw = 40, efficiency = 0.6 }
        outages.cost = { device = 'fuel_cell', start = '2018-03-05 06:00', hours = 1 }",
    )
    .series("load.csv", "kW", |_| 100.0);
    let swept = site
        .sandbox
        .json("sweep site.toml --vary outages.cost.hours=1,5,10 --metric operating_cost");
    for (row, cost) in [194.0, 202.0, 212.0].into_iter().enumerate() {
        assert_close(&swept["cases"][row]["operating_cost"], cost);
    }
}
