//! `size` finds the optimum that is worked by hand. No optimum lies on an even grid of its bounds.

use crate::support::{assert_near, assert_warns};
use crate::worked::{Worked, during, number};

const ELECTROLYSER: &str = "electrolyser.capacity_kg_per_h";

/// Two years without discounting, in which a kg costs 50 × 0.05 = $2.50 to make.
fn depot(rest: &str) -> Worked {
    Worked::year(&format!(
        "tariff.energy_per_kwh = 0.05
        electrolyser = {{ capacity_kg_per_h = 2, kwh_per_kg = 50, cost.per_unit = 20_000 }}
        finance = {{ discount_rate = 0, life_years = 2 }}
        {rest}"
    ))
}

const GROWING_FLEET: &str = "vehicles = { kg_per_day = 48, price_per_kg = 10, growth = [1, 1.5] }";

#[test]
fn an_electrolyser_is_sized_for_the_fleet_of_its_busiest_year() {
    // The fleet takes 2 kg/h and then 3. The NPV is 5 × 8,760 × 7.50 − 60,000.
    let found = depot(GROWING_FLEET).assert_sized(ELECTROLYSER, "0:50", 3.0, 268_500.0);
    assert_eq!(found["proven"], true);
}

#[test]
fn growth_is_met_by_the_electrolyser_where_deliveries_would_cost_more() {
    // In the second year, the last kg/h saves 8,760 × (9 − 2.50) = $56,940, and costs $20,000.
    let delivery = "delivery = { capacity_kg_per_h = 0.5, price_per_kg = 9 }";
    let depot = depot(&format!("{GROWING_FLEET}\n{delivery}"));
    assert_eq!(depot.assert_sized(ELECTROLYSER, "0:50", 3.0, 268_500.0)["proven"], true);
}

#[test]
fn a_short_daily_peak_is_left_to_deliveries() {
    // A kg made saves $2.50 on one delivered. Up to 1.3 kg/h, a kg/h saves $43,800 in two years;
    // above that it runs a quarter of the time, and saves less than its $20,000. The fleet's
    // 15,111 kg a year would gain $5 each if all were delivered, so the NPV is
    // 151,110 + 1.3 × (43,800 − 20,000).
    let depot = depot(
        "vehicles = { demand = 'fleet.csv', price_per_kg = 10 }
        delivery = { capacity_kg_per_h = 5, price_per_kg = 5 }",
    )
    .series("fleet.csv", "kg/h", during(8..14, 3.0, 1.3));
    assert_eq!(depot.assert_sized(ELECTROLYSER, "0:10", 1.3, 182_050.0)["proven"], true);
}

#[test]
fn with_no_price_for_hydrogen_the_cheapest_design_that_serves_the_fleet_is_chosen() {
    // 55.2 kg a day is 2.3 kg/h.
    let found = depot("vehicles.kg_per_day = 55.2")
        .sandbox
        .json(&format!("size site.toml --vary {ELECTROLYSER}=0:20"));
    assert_near(number(&found["sizes"][ELECTROLYSER]), 2.3, 1e-3);
    assert!(!found["warnings"].to_string().contains("no design serves"), "{}", found["warnings"]);
}

#[test]
fn a_reformer_that_pays_only_once_power_is_dear_is_built() {
    // Reformed hydrogen costs $3. Electrolysis costs $2.50 and then $5, so a kg/h of reformer idles
    // for a year and then saves $17,520, for $15,000. The NPV is 17,520 × (7.50 + 7) − 30,000.
    let site = Worked::year(
        "tariff.energy_per_kwh = 0.05
        gas.price_per_mj = 0.015
        vehicles = { kg_per_day = 48, price_per_kg = 10 }
        electrolyser = { capacity_kg_per_h = 2, kwh_per_kg = 50, cost.fixed = 0 }
        reformer = { capacity_kg_per_h = 1, efficiency = 0.6, cost.per_unit = 15_000 }
        dispatch.each_year = true
        finance = { discount_rate = 0, life_years = 2, escalation.electricity = [1, 2] }",
    );
    let found = site.assert_sized("reformer.capacity_kg_per_h", "0:7", 2.0, 224_040.0);
    assert_eq!(found["proven"], true);
}

#[test]
fn a_battery_is_sized_to_the_peak_that_its_power_can_shave() {
    // Each kWh takes a kW off a peak of one hour, up to the battery's 37 kW. That saves $240 in two
    // years, for $100.
    let site = Worked::year(
        "building.electricity = 'load.csv'
        tariff = { energy_per_kwh = 0.05, demand_per_kw = 10 }
        battery = { capacity_kwh = 10, power_kw = 37, round_trip_efficiency = 1, cost.per_unit = 100 }
        finance = { discount_rate = 0, life_years = 2 }",
    )
    .series("load.csv", "kW", during(18..19, 160.0, 100.0));
    let found = site.assert_sized("battery.capacity_kwh", "0:200", 37.0, 37.0 * 140.0);
    assert_eq!(found["proven"], true);
}

#[test]
fn a_price_on_emissions_counts_in_sizing_whether_or_not_it_steers_dispatch() {
    // A kW of solar gives 2,190 kWh, until it passes the building's 70 kW. Each saves $0.05 of power
    // and $0.05 of emissions: $219 in all, for $150. The power alone would not pay for it.
    for steers in [false, true] {
        let site = Worked::year(&format!(
            "building.electricity = 70
            tariff.energy_per_kwh = 0.05
            generation.roof = {{ capacity_kw = 10, profile = 'sun.csv', cost.per_unit = 150 }}
            emissions.co2 = {{ grid_kg_per_kwh = 0.5, price_per_tonne = 100, steers_dispatch = {steers} }}
            finance = {{ discount_rate = 0, life_years = 1 }}"
        ))
        .series("sun.csv", "kW/kW", during(9..15, 1.0, 0.0));
        site.assert_sized("generation.roof.capacity_kw", "0:300", 70.0, 70.0 * 69.0);
    }
}

#[test]
fn a_fuel_cell_is_kept_small_enough_to_run_at_night() {
    // A kWh saves $0.05. Up to 60 kW, the fuel cell can turn down to the night's 30 kW, and the NPV
    // reaches (60 + 30) × 4,380 × 0.05 − 6,000. A larger one runs only by day, and does best at
    // 100 kW, with 100 × 4,380 × 0.05 − 10,000 = $11,900.
    let site = Worked::year(
        "building.electricity = 'load.csv'
        tariff.energy_per_kwh = 0.10
        gas.price_per_mj = 0.005
        reformer = { capacity_kg_per_h = 10, efficiency = 0.6, cost.fixed = 0 }
        fuel_cell = { capacity_kw = 40, efficiency = 0.6, minimum_load = 0.5, cost.per_unit = 100 }
        finance = { discount_rate = 0, life_years = 1 }",
    )
    .series("load.csv", "kW", during(8..20, 100.0, 30.0));
    let found = site.assert_sized("fuel_cell.capacity_kw", "0:130", 60.0, 13_710.0);
    if found["proven"] != true {
        assert_warns(&found, "may not be the best");
    }
}

#[test]
fn a_range_far_wider_than_any_use_gives_the_same_size() {
    let found = depot(GROWING_FLEET).assert_sized(ELECTROLYSER, "0:1e9", 3.0, 268_500.0);
    assert_eq!(found["proven"], true);
}

#[test]
fn a_tank_is_left_out_where_its_expense_by_the_kg_outweighs_it() {
    // A tank of 12 kg would let a kg/h make the day's 24 kg at night, and so save $1 on half of them. Its
    // expense is $1 on all of them. Without it, the NPV is 2 × 8,760 × (10 − 2) − 40,000.
    let site = Worked::year(
        "tariff.energy_per_kwh = 'prices.csv'
        vehicles = { kg_per_day = 24, price_per_kg = 10 }
        electrolyser = { capacity_kg_per_h = 2, kwh_per_kg = 50, cost.per_unit = 20_000 }
        storage = { capacity_kg = 12, cost.per_unit = 10 }
        expenses.inspection = { device = 'storage', per_kg = 1 }
        finance = { discount_rate = 0, life_years = 2 }",
    )
    .series("prices.csv", "$/kWh", during(8..20, 0.05, 0.03));
    assert_eq!(site.assert_sized("storage.capacity_kg", "0:50", 0.0, 100_160.0)["proven"], true);
}

/// Eight years that all differ, which is more than the sizing program dispatches one by one.
fn steadily_growing_depot(rest: &str) -> Worked {
    Worked::year(&format!(
        "tariff.energy_per_kwh = 0.05
        electrolyser = {{ capacity_kg_per_h = 2, kwh_per_kg = 50, cost.per_unit = 150_000 }}
        vehicles = {{ kg_per_day = 48, price_per_kg = 10, growth = [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7] }}
        finance = {{ discount_rate = 0, life_years = 8 }}
        {rest}"
    ))
}

#[test]
fn merging_years_leaves_the_busiest_to_be_served() {
    // The fleet's kg/h add up to 21.6 over the years, and reach 3.4.
    let npv = 21.6 * 8760.0 * 7.5 - 3.4 * 150_000.0;
    let found = steadily_growing_depot("").assert_sized(ELECTROLYSER, "0:50", 3.4, npv);
    assert_eq!(found["proven"], true);
}

#[test]
#[ignore = "slow"]
fn the_years_are_kept_apart_where_merged_ones_only_come_near_the_size() {
    // A reformed kg costs $9, so a kg/h saves $56,940 in each year that needs it, and takes three to pay.
    // The reformer then makes the last two years' 0.2 and 0.4 kg/h, which gain $1 a kg.
    let depot = steadily_growing_depot(
        "gas.price_per_mj = 0.045
        reformer = { capacity_kg_per_h = 5, efficiency = 0.6, cost.fixed = 0 }",
    );
    let npv = (21.0 * 7.5 + 0.6) * 8760.0 - 3.0 * 150_000.0;
    let found = depot.assert_sized(ELECTROLYSER, "0:50", 3.0, npv);
    assert_eq!(found["proven"], true, "{}", found["warnings"]);
}
