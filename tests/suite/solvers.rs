//! Which solver takes what, on days that are worked by hand.

use serde_json::Value;

use crate::support::{assert_near, stamped};
use crate::worked::{Worked, assert_close, during, number};

/// The building takes 100 kW, and vehicles 1 kg/h. A kg takes 200 MJ of gas, or 50 kWh.
const STATION: &str = "building.electricity = 'load.csv'
    vehicles.kg_per_day = 24
    storage.capacity_kg = 12";

fn day(keys: &str) -> Worked {
    Worked::day(keys).series("load.csv", "kW", |_| 100.0)
}

/// The fast solver proves this net cost, and Clarabel finds it too.
#[track_caller]
fn assert_fast(day: &Worked, net_cost: f64) -> Value {
    assert_close(&day.summary(&["dispatch.solver=lp"])["net_cost"], net_cost);
    let summary = day.summary(&[]);
    assert_close(&summary["net_cost"], net_cost);
    assert_eq!((&summary["solver"], &summary["proven_optimal"]), (&"fast".into(), &true.into()));
    summary
}

#[test]
fn what_the_import_limit_keeps_the_electrolyser_from_making_is_delivered() {
    let day = day(&format!(
        "{STATION}
         tariff.energy_per_kwh = 0.04
         grid.import_limit_kw = 130
         electrolyser = {{ capacity_kg_per_h = 2, kwh_per_kg = 50 }}
         delivery = {{ capacity_kg_per_h = 5, price_per_kg = 6 }}"
    ));
    let summary = assert_fast(&day, 24.0 * (130.0 * 0.04 + 0.4 * 6.0));
    assert_close(&summary["hydrogen"]["delivered_kg"], 9.6);
}

#[test]
fn a_buyer_gets_what_the_cheap_gas_leaves_over() {
    // The morning makes 36 kg at $1. The tank carries 12 to the afternoon, when a kg would cost $4.
    let day = day(&format!(
        "{STATION}
         tariff.energy_per_kwh = 0.1
         gas.price_per_mj = 'gas.csv'
         reformer = {{ capacity_kg_per_h = 3, efficiency = 0.6 }}
         sales.works.price_per_kg = 3"
    ));
    let day = day.series("gas.csv", "$/GJ", during(0..12, 5.0, 20.0));
    assert_fast(&day, 240.0 + 36.0 - 12.0 * 3.0);
}

#[test]
fn power_beyond_the_export_limit_makes_hydrogen_before_it_is_curtailed() {
    // Of 200 kW to spare, 120 are sold at 5 cents, 50 make the vehicles' hydrogen, and 30 are curtailed.
    let day = day(&format!(
        "{STATION}
         tariff = {{ energy_per_kwh = 0.1, export_per_kwh = 0.05 }}
         grid.export_limit_kw = 120
         generation.wind.output = 300
         electrolyser = {{ capacity_kg_per_h = 2, kwh_per_kg = 50 }}"
    ));
    assert_fast(&day, -24.0 * 120.0 * 0.05);
}

const BATTERY: &str = "building.electricity = 'load.csv'
    battery = { capacity_kwh = 90, power_kw = 50, round_trip_efficiency = 0.81 }";

#[test]
fn a_lone_battery_buys_cheap_and_shaves_a_coincident_peak() {
    // It takes 100 kWh at night and gives 81, of which 50 are in the hour of the peak.
    let day = day(&format!(
        "{BATTERY}
         tariff.energy_per_kwh = 'prices.csv'
         tariff.coincident.grid = {{ per_kw = 10, at = ['2018-03-05 15:00'] }}"
    ));
    let day = day.series("prices.csv", "$/kWh", during(0..12, 0.05, 0.2));
    assert_fast(&day, 1300.0 * 0.05 + 1119.0 * 0.2 + 50.0 * 10.0);
}

#[test]
fn a_battery_stays_idle_where_all_power_is_free() {
    let day = day(&format!(
        "{BATTERY}\ntariff.energy_per_kwh = 0.1\ngeneration.wind.output = 'wind.csv'"
    ));
    let day = day.series("wind.csv", "kW", |hour| 105.0 + 4.0 * hour as f64);
    for solver in ["dispatch.solver=auto", "dispatch.solver=lp"] {
        let run = day.sandbox.run(&[solver]);
        run.column("battery_kw").unwrap().iter().for_each(|&kw| assert_near(kw, 0.0, 1e-6));
    }
}

#[test]
fn a_minimum_charge_and_daily_demand_are_proven_beside_a_declining_block() {
    // The fuel cell's 480 kWh cost 5 cents each. They gain only from the dear block, and only to the minimum.
    let day = day(OWN_POWER);
    day.sandbox.write(
        "rate.toml",
        "energy = [{ tiers = [{ up_to_kwh = 2300, per_kwh = 0.2 }, { per_kwh = 0.01 }] }]
         demand = [{ per_kw_day = 0.24 }]
         minimum.per_month = 420",
    );
    // At a steady draw, a kWh in the dear block costs 21 cents with its share of the day's peak.
    let summary = day.summary(&[]);
    assert_close(&summary["net_cost"], 420.0 + 400.0 * 0.05);
    assert_eq!(summary["proven_optimal"], true);
    assert!(number(&summary["lower_bound"]) > 439.99);
}

/// A kWh from the fuel cell costs 5 cents, and it can give 480 in the day.
const OWN_POWER: &str = "building.electricity = 'load.csv'
    tariff.file = 'rate.toml'
    gas.price_per_mj = 0.005
    reformer = { capacity_kg_per_h = 1, efficiency = 0.6 }
    fuel_cell = { capacity_kw = 20, efficiency = 0.6 }";

#[test]
fn the_fuel_cell_lowers_a_bill_to_its_minimum_and_no_further() {
    // The building's 2,400 kWh cost $480 at 20 cents.
    let day = day(OWN_POWER);
    for (minimum, own_kwh) in [(500.0, 0.0), (420.0, 300.0), (300.0, 480.0)] {
        let rate = format!("energy = [{{ per_kwh = 0.2 }}]\nminimum.per_month = {minimum}");
        day.sandbox.write("rate.toml", rate);
        assert_fast(&day, f64::max(minimum, 480.0 - 0.2 * own_kwh) + 0.05 * own_kwh);
    }
}

#[test]
fn the_fuel_cell_keeps_the_site_out_of_a_dear_tier_and_does_no_more() {
    let day = day(OWN_POWER);
    let tiers = "[{ up_to_kwh = 2150, per_kwh = 0.02 }, { per_kwh = 0.3 }]";
    day.sandbox.write("rate.toml", format!("energy = [{{ tiers = {tiers} }}]"));
    assert_fast(&day, 2150.0 * 0.02 + 250.0 * 0.05);
}

#[test]
fn demand_that_is_averaged_over_half_an_hour_is_shaved_in_both_its_quarters() {
    // One quarter of an hour at 160 kW makes a mean of 130, and 20 kW for half an hour bring that to 110.
    let day = day(OWN_POWER);
    let load = (0..96).map(|quarter| if quarter == 49 { 160.0 } else { 100.0 });
    day.sandbox.write("load.csv", stamped("2018-03-05 00:00", 15, load));
    let rate = "energy = [{ per_kwh = 0.02 }]\ndemand = [{ per_kw = 10, average_minutes = 30 }]";
    day.sandbox.write("rate.toml", rate);
    assert_fast(&day, 110.0 * 10.0 + (2415.0 - 10.0) * 0.02 + 10.0 * 0.05);
}

#[test]
fn a_design_is_proven_over_more_unlike_years_than_are_first_kept_apart() {
    // A kg from gas costs $1 at first and 30 % more each year, and a delivered one always costs $2.
    let year = Worked::year(
        "building.electricity = 0
         tariff = { energy_per_kwh = 0.1, fixed_on_station = false }
         gas.price_per_mj = 0.005
         vehicles = { kg_per_day = 24, price_per_kg = 2 }
         reformer = { capacity_kg_per_h = 1, efficiency = 0.6, cost.per_unit = 10_000 }
         delivery = { capacity_kg_per_h = 1, price_per_kg = 2 }
         dispatch.each_year = true
         finance = { discount_rate = 0, life_years = 6, escalation.gas = 0.3 }",
    );
    let npv = 8760.0 * (1.0 + 0.7 + 0.31) - 10_000.0;
    let found = year.assert_sized("reformer.capacity_kg_per_h", "0:2", 1.0, npv);
    assert_eq!(found["proven"], true, "{}", found["warnings"]);
}
