//! The limits of the connection.

use super::{BATTERY, ELECTROLYSER, day_at};
use crate::support::assert_warns;
use crate::worked::{Worked, assert_close, during};

/// A building of 100 kW and 24 kg for vehicles. Power is cheap in the first twelve hours.
fn depot(limit_kw: f64) -> Worked {
    let keys = format!(
        "tariff.energy_per_kwh = 'price.csv'\nvehicles.kg_per_day = 24\ngrid.import_limit_kw = {limit_kw}"
    );
    day_at(100.0, &[ELECTROLYSER, &keys]).series("price.csv", "$/kWh", during(0..12, 0.02, 0.1))
}

fn highest_kw(day: &Worked, sets: &[&str]) -> f64 {
    day.sandbox.run(sets).column("grid_kw").unwrap().iter().copied().fold(0.0, f64::max)
}

#[test]
fn an_import_limit_moves_production_into_dearer_hours() {
    let day = depot(175.0);
    let summary = day.summary(&[]);
    assert_close(&summary["net_cost"], 144.0 + 18.0 + 6.0 * 5.0);
    assert_eq!(summary["proven_optimal"], true);
    for sets in [&[][..], &["dispatch.strategy=forecast"], &["electrolyser.minimum_load=0.3"]] {
        assert!(highest_kw(&day, sets) < 175.001, "{sets:?}");
    }
    day.assert_the_rules_refuse("", "[grid]");
    assert!(day.peak_day_chart().contains("import limit"));
}

#[test]
fn a_limit_that_leaves_vehicles_short_is_named() {
    let summary = depot(125.0).summary(&[]);
    assert_close(&summary["hydrogen"]["unserved_kg"], 12.0);
    assert_warns(&summary, "`grid.import_limit_kw` held the supply back");
}

#[test]
fn a_building_that_passes_the_limit_is_helped_as_far_as_the_plant_can_and_is_named() {
    let day = day_at(0.0, &["tariff.energy_per_kwh = 0.1\ngrid.import_limit_kw = 120\n", BATTERY]);
    let day = day.series("load.csv", "kW", during(12..13, 200.0, 100.0));
    for strategy in ["optimal", "forecast"] {
        let summary = day.summary(&[&format!("dispatch.strategy={strategy}"), "forecast.error=0"]);
        assert_close(&summary["electricity"]["over_limit_kwh"], 30.0);
        assert_warns(&summary, "the building alone passes `grid.import_limit_kw`");
    }
    assert_close(&day.summary(&["battery="])["electricity"]["over_limit_kwh"], 80.0);
    assert_close(&day.summary(&["battery.power_kw=80"])["electricity"]["over_limit_kwh"], 0.0);
}

#[test]
fn an_export_limit_curtails_the_project_and_the_baseline_alike() {
    let keys = "tariff = { energy_per_kwh = 0.1, export_per_kwh = 0.05 }
        grid.export_limit_kw = 50
        generation.roof = { output = 'sun.csv', existing = true }\n";
    let day = day_at(100.0, &[keys]).series("sun.csv", "kW", during(10..14, 200.0, 0.0));
    let summary = day.summary(&[]);
    assert_close(&summary["bill"]["total"], 200.0 - 10.0);
    assert_close(&summary["bill_savings"], 0.0);
    assert_close(&summary["electricity"]["curtailed_kwh"], 200.0);
}

#[test]
fn a_schedule_that_passes_the_limit_fails_its_audit() {
    let day = depot(175.0);
    day.schedule(["electrolyser_kg_per_h"], |hour| [during(0..12, 2.0, 0.0)(hour)]);
    let run = "run site.toml --set dispatch.schedule=mine.csv --set storage.initial_kg=0";
    day.sandbox.refuses(run, &["the grid supplies 200 kW", "`[grid]`"]);
}

#[test]
fn sizing_buys_the_generator_that_holds_the_limit() {
    let year = Worked::year(
        "building.electricity = 100
         tariff.energy_per_kwh = 0.05
         grid.import_limit_kw = 70
         gas.price_per_mj = 0.01
         gas_generator = { capacity_kw = 1, efficiency = 0.4, cost.per_kw = 100 }
         finance = { discount_rate = 0, life_years = 1 }",
    );
    year.assert_sized("gas_generator.capacity_kw", "0:100", 30.0, -30.0 * (100.0 + 8760.0 * 0.04));
}
