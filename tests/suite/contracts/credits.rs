//! Credits that depend on emissions.
//!
//! The electrolyser makes 1 kg/h for 12 kg a day. In the first twelve hours a kg costs $1 and emits
//! 20 kg; in the rest it costs $2 and emits nothing.

use serde_json::Value;

use super::day_at;
use crate::support::assert_warns;
use crate::worked::{Worked, assert_close, during, number};

fn day(tax: &str) -> Worked {
    let keys = "tariff.energy_per_kwh = 'price.csv'
        electrolyser = { capacity_kg_per_h = 1, kwh_per_kg = 50 }
        storage.capacity_kg = 24
        vehicles.kg_per_day = 12
        emissions.co2 = { grid_kg_per_kwh = 'factor.csv', gas_kg_per_mj = 0.056 }
        finance.tax = ";
    day_at(0.0, &[keys, tax]).series("price.csv", "$/kWh", during(0..12, 0.02, 0.04)).series(
        "factor.csv",
        "kg/kWh",
        during(0..12, 0.4, 0.0),
    )
}

fn with_tiers(cleanest_per_kg: f64) -> Value {
    let tiers = format!(
        "[{{ below_kg_per_kg = 5, per_kg = {cleanest_per_kg} }}, {{ below_kg_per_kg = 25, per_kg = 0.1 }}]"
    );
    day(&format!("{{ production_credit_tiers = {tiers} }}")).summary(&[])
}

#[test]
fn dispatch_gives_up_cheap_dirty_hours_for_a_better_tier() {
    // Three dirty kg in twelve make 5 kg a kg.
    let summary = with_tiers(2.0);
    assert_close(&summary["net_cost"], 3.0 + 9.0 * 2.0 - 12.0 * 2.0);
    assert_close(&summary["production_credit"]["per_kg"], 2.0);
    assert!((4.999..5.0).contains(&number(&summary["production_credit"]["kg_per_kg"])));
    assert_eq!(summary["proven_optimal"], true);
}

#[test]
fn dispatch_keeps_the_dirty_hours_where_the_better_tier_does_not_pay_for_them() {
    // The better tier would bring 12 x 0.7 = $8.40 more, and cost $9.
    let summary = with_tiers(0.8);
    assert_close(&summary["net_cost"], 12.0 - 1.2);
    assert_close(&summary["production_credit"]["kg_per_kg"], 20.0);
    assert_eq!(summary["proven_optimal"], true);
}

#[test]
fn section_45v_pays_the_electrolyser_and_not_a_reformer() {
    let day = day("{ production_credit_tiers = '45v' }");
    let summary = day.summary(&[]);
    let dirty_kg = 12.0 * 0.45 / 20.0;
    assert_close(&summary["net_cost"], 24.0 - dirty_kg - 36.0);
    assert_warns(&summary, "not the statutory 45VH2-GREET calculation");
    day.assert_the_rules_refuse("", "production credit tiers");

    let reformer = [
        "electrolyser=",
        "gas.price_per_mj=0.005",
        "reformer={ capacity_kg_per_h = 1, efficiency = 0.6 }",
    ];
    assert_close(&day.summary(&reformer)["net_cost"], 12.0);
    day.sandbox.refuses("run site.toml --set emissions=", &["needs the electrolyser's emissions"]);
}

#[test]
fn a_forecast_keeps_within_its_tier() {
    let summary = day("{ production_credit_tiers = '45v' }")
        .summary(&["forecast.error=0", "storage.initial_kg=12"]);
    assert_close(&summary["production_credit"]["per_kg"], 3.0);
}

#[test]
fn generation_is_matched_by_the_hour_or_by_the_year() {
    // The electrolyser runs flat out on 1,200 kWh, and the panels give as much in eight hours.
    let day = day("{ production_credit_tiers = '45v' }").series(
        "sun.csv",
        "kW",
        during(8..16, 150.0, 0.0),
    );
    let sets = [
        "vehicles.kg_per_day=24",
        "emissions.co2.grid_kg_per_kwh=0.3",
        "generation.field.output=sun.csv",
        "tariff.export_per_kwh=0",
    ];
    let earned =
        |more: &[&str]| day.summary(&[&sets[..], more].concat())["production_credit"].clone();
    assert_close(&earned(&[])["kg_per_kg"], 800.0 * 0.3 / 24.0);
    assert_close(&earned(&[])["per_kg"], 0.0);

    let yearly = "finance.tax.production_credit_matching=yearly";
    assert_close(&earned(&[yearly])["per_kg"], 3.0);
    assert_close(&earned(&[yearly, "generation.field.existing=true"])["per_kg"], 0.0);
}

/// 1 kg/h all year, from a grid that is clean in the first year and dirty from the second.
fn year() -> Worked {
    Worked::year(
        "tariff.energy_per_kwh = 0.04
         electrolyser = { capacity_kg_per_h = 1, kwh_per_kg = 50, cost.fixed = 1000 }
         vehicles = { kg_per_day = 24, price_per_kg = 2 }
         emissions.co2.grid_kg_per_kwh = [0.02, 0.4]
         finance = { discount_rate = 0, life_years = 2 }",
    )
}

#[test]
fn each_year_earns_the_tier_of_its_own_grid() {
    let summary = year().summary(&["finance.tax.production_credit_tiers=45v"]);
    assert_close(&summary["finance"]["npv"], 8760.0 * 1.002 - 1000.0);
}

#[test]
fn a_flat_credit_is_warned_of_on_dirty_hydrogen_and_beside_an_investment_credit() {
    let flat = "finance.tax.production_credit_per_kg=3";
    assert!(!year().summary(&[flat])["warnings"].to_string().contains("credit"));
    assert_warns(
        &year().summary(&[flat, "emissions.co2.grid_kg_per_kwh=0.4"]),
        "emits 20 kg of CO2 a kg",
    );
    assert_warns(
        &year().summary(&[flat, "finance.tax.investment_credit=0.3"]),
        "both a production credit and an investment credit",
    );

    let reformer = [
        flat,
        "electrolyser=",
        "gas.price_per_mj=0.005",
        "reformer={ capacity_kg_per_h = 1, efficiency = 0.6 }",
    ];
    assert_warns(&year().summary(&reformer), "the reformer's hydrogen, which emits 11.22 kg");
    let excluded = year().summary(
        &[&reformer[..], &["finance.tax.production_credit_for=['electrolyser']"]].concat(),
    );
    assert_close(&excluded["net_cost"], 8760.0);
}

#[test]
fn a_fuel_standard_pays_for_the_tonnes_avoided() {
    // A kg replaces 120 x 2 x 90 g = 21.6 kg. At $100 a tonne, a dirty kg loses $2, and so is not made.
    let standard = "fuel_standard={ price_per_tonne = 100, benchmark_g_per_mj = 90, energy_economy_ratio = 2 }";
    let day = day("{}");
    assert_close(&day.summary(&[standard])["net_cost"], 24.0 - 12.0 * 2.16);
    let certified = day.summary(&[standard, "fuel_standard.intensity_g_per_mj=30"]);
    assert_close(&certified["net_cost"], 12.0 - 12.0 * 1.8);
    let dirty = day.summary(&[standard, "fuel_standard.intensity_g_per_mj=280"]);
    assert!(dirty["warnings"].to_string().contains("the fuel standard costs $14,"), "{dirty}");
}
