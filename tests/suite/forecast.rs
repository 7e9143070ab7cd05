//! The `forecast` strategy, on cases worked by hand.

use crate::support::{Sandbox, assert_is, assert_near, assert_warns, stamped};
use crate::worked::{Worked, assert_close, during};

#[test]
fn a_peak_that_came_on_earlier_days_is_expected_and_shaved() {
    // The last three days of February teach it the noon peak of March.
    let sandbox = Sandbox::with_day();
    let load = (0..5 * 24).map(|hour| if hour % 24 == 12 { 150.0 } else { 100.0 });
    sandbox.write("load.csv", stamped("2018-02-26 00:00", 60, load));
    let run = sandbox.run(&["dispatch.strategy=forecast"]);
    assert_near(run.summary().months[1].grid_peak_kw, 110.0, 1e-4);
    assert_near(run.summary().months[1].fuel_cell_kwh, 80.0, 1e-3);
    assert_near(run.column("forecast_kw").unwrap()[3 * 24 + 12], 150.0, 1e-6);
}

#[test]
fn between_plans_the_limit_is_held_against_the_actual_load() {
    // The user's forecast has the noon peak, and misses the one at 15:00.
    let sandbox = Sandbox::with_peaks(&[(12, 150.0), (15, 135.0)]);
    sandbox.write_day("own.csv", "kW", |hour| if hour == 12 { 150.0 } else { 100.0 });
    let run = sandbox.run(&["forecast={electricity='own.csv',interval_hours=24}"]);
    assert_near(run.column("fuel_cell_kw").unwrap()[15], 25.0, 1e-4);
    assert_near(run.summary().bill.demand, 1100.0, 1e-3);
}

#[test]
fn seeded_errors_repeat_and_another_seed_gives_others() {
    let sandbox = Sandbox::with_day();
    let expected = |seed: u32| {
        let run = sandbox.run(&[&format!("forecast={{error=0.2,seed={seed}}}")]);
        run.column("forecast_kw").unwrap().to_vec()
    };
    assert!(expected(1) == expected(1) && expected(1) != expected(2));
}

#[test]
fn compare_gives_the_share_of_the_fuel_cells_value_that_each_strategy_keeps() {
    let sandbox = Sandbox::with_day();
    let compared =
        sandbox.json("compare site.toml --set forecast.error=0 --set dispatch.limits_kw=130");
    let share = |name: &str| {
        let mut rows = compared["strategies"].as_array().unwrap().iter();
        rows.find(|row| row["strategy"] == name).unwrap()["share_kept"].clone()
    };
    assert_is(&compared["reference_cost"], 1549.0);
    assert_is(&share("forecast"), 1.0);
    assert_is(&share("demand-limit"), 0.5);
    let unused = sandbox.json("run site.toml --set forecast.error=0 --strategy optimal");
    assert_warns(&unused, "`optimal` does not use `forecast`");
}

#[test]
fn maintenance_beyond_the_horizon_is_stocked_up_for() {
    // The reformer has 0.5 kg/h to spare, and 8 hours without it take 4 kg.
    let run = Sandbox::with_peaks(&[]).run(&[
        "vehicles.kg_per_day=12",
        "storage.initial_kg=0",
        "outages.service={device='reformer',start='2018-03-05 16:00',hours=8}",
        "forecast={error=0,interval_hours=2,horizon_hours=2}",
    ]);
    assert_eq!(run.summary().hydrogen.unserved_kg, 0.0);
}

#[test]
fn generation_is_exported_or_curtailed_by_the_price_that_comes_and_not_by_the_one_expected() {
    // There are 50 kW to spare in every hour. The day's one plan expects the price of its first hour.
    let site = "building.electricity = 'load.csv'
        generation.roof.output = 150
        tariff = { energy_per_kwh = 0.1, metering = 'net-billing', export_per_kwh = 'export.csv' }
        forecast.interval_hours = 24";
    for (morning, afternoon) in [(0.3, 0.05), (0.05, -0.02), (-0.02, 0.05)] {
        let day = Worked::day(site).series("load.csv", "kW", |_| 100.0);
        let day = day.series("export.csv", "$/kWh", during(0..12, morning, afternoon));
        let earned = 12.0 * 50.0 * (f64::max(morning, 0.0) + f64::max(afternoon, 0.0));
        assert_close(&day.summary(&["dispatch.strategy=forecast"])["bill"]["total"], -earned);
    }
}

/// Five weeks from Monday 5 March, whose afternoon peaks differ from day to day. From `change` on, the load is
/// so many times as high.
fn five_weeks(change: usize, times: f64) -> Sandbox {
    let sandbox = Sandbox::with_day();
    let load = (0..35 * 24).map(|hour| {
        let peak =
            if (12..17).contains(&(hour % 24)) { 20.0 + (hour / 24 * 7 % 31) as f64 } else { 0.0 };
        (100.0 + peak) * if hour >= change { times } else { 1.0 }
    });
    sandbox.write("load.csv", stamped("2018-03-05 00:00", 60, load));
    let fleet = (0..35 * 24)
        .map(|hour| (hour * 5 % 13) as f64 / 30.0 * if hour >= change { times } else { 1.0 });
    sandbox.write("fleet.csv", stamped("2018-03-05 00:00", 60, fleet).replace("load_kw", "kg/h"));
    sandbox
}

#[test]
fn the_hedge_against_weeks_of_precedents_depends_on_no_later_step() {
    let sets = ["dispatch.strategy=forecast", "vehicles.demand=fleet.csv"];
    let usual = five_weeks(0, 1.0).run(&sets);
    for change in [30, 9 * 24 + 13, 20 * 24 + 2, 29 * 24 + 14] {
        let changed = five_weeks(change, 1.4).run(&sets);
        for name in ["fuel_cell_kw", "reformer_kg_per_h", "demand_limit_kw"] {
            let [usual, changed] = [&usual, &changed].map(|run| run.column(name).unwrap());
            assert_eq!(usual[..change], changed[..change], "{name}, from {change}");
            assert_ne!(usual[change..], changed[change..]);
        }
    }
}

#[test]
fn a_load_that_is_known_ahead_is_shaved_on_its_first_day() {
    let run = Sandbox::with_day().run(&["forecast.known_load_hours=24"]);
    assert_near(run.summary().bill.demand, 1100.0, 1e-3);
    assert_eq!(run.column("forecast_kw").unwrap()[12], 150.0);
}
