//! Credits and expenses on a kg steer dispatch, and are counted on the right kg.

use crate::support::assert_near;
use crate::worked::{Worked, amounts, assert_close, during, number};

/// The fleet takes 8,760 kg a year at $10. A kg costs 50 × 0.10 = $5 to make, and earns $3.
fn depot() -> Worked {
    Worked::year(
        "tariff.energy_per_kwh = 0.10
        vehicles = { kg_per_day = 24, price_per_kg = 10 }
        electrolyser = { capacity_kg_per_h = 1, kwh_per_kg = 50 }
        finance = { discount_rate = 0, life_years = 10, tax.production_credit_per_kg = 3 }",
    )
}

const DELIVERY: &str = "delivery={ capacity_kg_per_h = 5, price_per_kg = 4 }";

#[test]
fn deliveries_that_would_forfeit_a_credit_are_not_taken() {
    // A kg made costs 5 − 3 = $2, against $4 delivered. The NPV is 87,600 kg × (10 − 2).
    for sets in [&[][..], &[DELIVERY]] {
        let summary = depot().summary(sets);
        assert_close(&summary["finance"]["npv"], 700_800.0);
        assert_close(&summary["operating_cost"], 43_800.0);
        assert_close(&summary["net_cost"], 17_520.0);
        assert_close(&summary["lower_bound"], 17_520.0);
    }
}

#[test]
fn deliveries_take_over_when_the_credit_ends() {
    // Four years gain 10 − 2 on each kg, and six gain 10 − 4: 8,760 × (32 + 36).
    let summary = depot().summary(&[DELIVERY, "finance.tax.production_credit_years=4"]);
    assert_close(&summary["finance"]["npv"], 595_680.0);
    assert_close(&summary["years"][3]["net_cost"], 8760.0 * 2.0);
    assert_close(&summary["years"][4]["net_cost"], 8760.0 * 4.0);
}

#[test]
fn dispatch_weighs_a_credit_at_its_worth_before_tax() {
    // The two taxes leave 0.8 × 0.9 = 0.72 of a dollar, so $0.90 is worth $1.25. That is more than
    // the $1 that a delivery saves. After tax, a kg gains 0.72 × (10 − 5) + 0.90 = $4.50.
    let tax = "finance.tax={ rate = 0.2, state_rate = 0.1, production_credit_per_kg = 0.9 }";
    let summary = depot().summary(&[DELIVERY, tax]);
    assert_close(&summary["finance"]["npv"], 87_600.0 * 4.5);
    assert_close(&summary["net_cost"], 8760.0 * 3.75);
}

#[test]
fn the_yearly_gain_lists_the_credit() {
    // Sales of 87,600, less power of 43,800, and a credit of 26,280.
    let summary = depot().summary(&[]);
    let gains = amounts(&summary["yearly_gain"]);
    assert!(gains.iter().any(|gain| (gain - 26_280.0).abs() < 0.01), "{gains:?}");
    assert_near(gains.iter().sum(), 70_080.0, 0.01);
    assert_close(&summary["finance"]["cash_flow"][1], 70_080.0);
}

/// A kg costs 120 / 0.6 × 0.005 = $1 to reform, and gives 20 kWh. The fuel cell can burn 2 kg/h,
/// which is 175,200 kg in the project's life.
fn power_station() -> Worked {
    Worked::year(
        "building.electricity = 100
        tariff.energy_per_kwh = 0.07
        gas.price_per_mj = 0.005
        reformer = { capacity_kg_per_h = 2, efficiency = 0.6 }
        fuel_cell = { capacity_kw = 40, efficiency = 0.6 }
        finance = { discount_rate = 0, life_years = 10 }",
    )
}

#[test]
fn a_fuel_cell_runs_only_if_it_also_pays_for_the_expenses_on_its_hydrogen() {
    // A kg saves $1.40. It gains $0.10 after an expense of $0.30, and would lose after $0.50.
    let cheap = power_station().summary(&["expenses.water.per_kg=0.3"]);
    assert_close(&cheap["finance"]["npv"], 17_520.0);

    let dear = power_station().summary(&["expenses.water.per_kg=0.5"]);
    assert_close(&dear["electricity"]["fuel_cell_kwh"], 0.0);
    assert_close(&dear["finance"]["npv"], 0.0);
}

#[test]
fn with_a_credit_compare_still_finds_no_strategy_better_than_optimal() {
    // At $0.04/kWh a kg saves $0.80, and gains that much only because the credit repays its gas.
    // The net cost is the building's 35,040 less 17,520 kg × 0.80.
    let compared = power_station().sandbox.json(
        "compare site.toml --set tariff.energy_per_kwh=0.04 \
        --set finance.tax.production_credit_per_kg=1",
    );
    let rows = compared["strategies"].as_array().unwrap();
    assert_eq!(rows[0]["strategy"], "optimal");
    assert_close(&rows[0]["npv"], 140_160.0);
    assert!(rows.iter().any(|row| row["strategy"] == "base-load"));
    for row in rows {
        assert!(number(&row["npv"]) <= 140_160.01, "{row}");
        assert_close(&row["gap"], number(&row["net_cost"]) - 21_024.0);
    }
}

#[test]
fn an_expense_on_the_electrolyser_is_not_paid_on_reformed_hydrogen() {
    // Each hour sells 4 kg for $24. Gas for 3 kg is $3, power for 1 kg is $5, and service $0.50.
    let summary = Worked::year(
        "tariff.energy_per_kwh = 0.10
        gas.price_per_mj = 0.005
        vehicles = { kg_per_day = 96, price_per_kg = 6 }
        reformer = { capacity_kg_per_h = 3, efficiency = 0.6 }
        electrolyser = { capacity_kg_per_h = 2, kwh_per_kg = 50 }
        expenses.service = { device = 'electrolyser', per_kg = 0.5 }
        finance = { discount_rate = 0, life_years = 10 }",
    )
    .summary(&[]);
    assert_close(&summary["finance"]["npv"], 87_600.0 * 15.5);
    assert_close(&summary["net_cost"], 8760.0 * 8.5);
}

#[test]
fn each_device_pays_its_expense_on_its_own_kg() {
    // The reformer makes 24 kg. The vehicles take 6, and the fuel cell burns 18 at noon, when a kg
    // saves $20. The kg that is made at noon goes straight to it, so 23 are compressed.
    let station = Worked::day(
        "building.electricity = 'load.csv'
        tariff.energy_per_kwh = 'prices.csv'
        gas.price_per_mj = 0.005
        vehicles.kg_per_day = 6
        reformer = { capacity_kg_per_h = 1, efficiency = 0.6 }
        compressor.kwh_per_kg = 0
        storage.capacity_kg = 30
        dispenser.capacity_kg_per_h = 5
        fuel_cell = { capacity_kw = 400, efficiency = 0.6 }",
    )
    .series("load.csv", "kW", |_| 400.0)
    .series("prices.csv", "$/kWh", during(12..13, 1.0, 0.01));
    // The bill is 23 × 400 × 0.01 + (400 − 360) × 1 = $132, and the gas $24.
    for (device, kg) in [
        ("reformer", 24.0),
        ("compressor", 23.0),
        ("storage", 23.0),
        ("fuel_cell", 18.0),
        ("dispenser", 6.0),
    ] {
        let expense = format!("expenses.service={{ device = '{device}', per_kg = 0.1 }}");
        let summary = station.summary(&[&expense]);
        assert_close(&summary["operating_cost"], 156.0);
        assert_close(&summary["net_cost"], 156.0 + 0.1 * kg);
    }
}

#[test]
fn a_credit_that_there_is_no_tax_to_use_is_warned_of_and_can_be_kept_out_of_dispatch() {
    // A kg takes $5 of power and gives back $2, so only its credit of $4 pays for burning it. The project
    // has no profit to tax, so it never gets that credit, and loses $3 on each of 8,760 kg.
    let site = Worked::year(
        "building.electricity = 100
        tariff.energy_per_kwh = 0.10
        electrolyser = { capacity_kg_per_h = 1, kwh_per_kg = 50, cost.fixed = 0 }
        fuel_cell = { capacity_kw = 20, efficiency = 0.6, cost.fixed = 0 }
        finance.discount_rate = 0
        finance.life_years = 1
        finance.tax = { rate = 0.2, production_credit_per_kg = 4, losses = 'drop' }",
    );
    let chasing = site.summary(&[]);
    assert_close(&chasing["finance"]["npv"], -26_280.0);
    crate::support::assert_warns(&chasing, "100.0 % of the tax credits are never used");

    let ignoring = site.summary(&["finance.tax.credit_steers_dispatch=false"]);
    assert_close(&ignoring["finance"]["npv"], 0.0);
    assert_eq!(ignoring["warnings"], serde_json::json!([]));
}
