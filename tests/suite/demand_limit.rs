//! The `demand-limit` strategy, on days that are worked by hand.
//!
//! The station makes 1 kg/h at $1 and stores 10 kg, and its fuel cell gives 40 kW at 20 kWh a kg.

use hph::Run;

use crate::support::{Sandbox, assert_near, assert_warns};

const RULE: &str = "dispatch.strategy=demand-limit";

/// Fails unless each step's draw is within the limit that is reported for it.
#[track_caller]
pub fn assert_limits_held(run: &Run) {
    let [drawn, limits] = ["grid_kw", "demand_limit_kw"].map(|name| run.column(name).unwrap());
    assert!(limits.iter().any(|limit| limit.is_finite()));
    for (step, (kw, limit)) in drawn.iter().zip(limits).enumerate() {
        assert!(limit.is_nan() || *kw <= limit + 1e-6, "step {step}: {kw} kW passes {limit}");
    }
}

#[test]
fn each_demand_charge_has_a_limit_of_its_own() {
    // One limit for both would leave the evening's 100 kW as it is.
    let day = Sandbox::with_day();
    day.write(
        "rate.toml",
        "periods.evening = { hours = '18-20' }
        energy = [{ per_kwh = 0.02 }]
        demand = [{ per_kw = 10 }, { period = 'evening', per_kw = 5 }]",
    );
    let run = day.run(&[RULE, "tariff={file='rate.toml'}"]);
    assert_near(run.summary().bill.demand, 110.0 * 10.0 + 60.0 * 5.0, 1e-3);
    let limits = run.column("demand_limit_kw").unwrap();
    assert_near(limits[12], 110.0, 1e-4);
    assert_near(limits[18], 60.0, 1e-4);
    assert_limits_held(&run);
}

#[test]
fn the_fuel_cell_drives_the_compressor_to_serve_vehicles_under_the_limit() {
    // With no tank, noon's 0.4 kg must be compressed then, for 4 kW. The other 0.6 kg give 12 kW.
    let day = Sandbox::with_day();
    let sets = [RULE, "storage=", "vehicles.kg_per_day=9.6", "compressor.kwh_per_kg=10"];
    let run = day.run(&sets);
    assert_near(run.summary().months[0].grid_peak_kw, 150.0 + 4.0 - 12.0, 1e-3);
    assert_limits_held(&run);
}

#[test]
fn a_battery_and_the_fuel_cell_shave_one_peak_together() {
    let day = Sandbox::with_peaks(&[(12, 200.0)]);
    let battery = "battery={capacity_kwh=30,power_kw=50,round_trip_efficiency=1}";
    let run = day.run(&[RULE, battery]);
    assert_near(run.summary().months[0].grid_peak_kw, 200.0 - 40.0 - 30.0, 1e-3);
    assert_limits_held(&run);

    let held = day.run(&[battery, "dispatch.limits_kw=140"]);
    assert_near(held.summary().months[0].grid_peak_kw, 140.0, 1e-3);
    day.refuses(
        &format!(
            "run site.toml --strategy demand-limit --set {battery} --set battery.loss_per_hour=0.01"
        ),
        &["cannot run `battery.loss_per_hour`"],
    );
}

#[test]
fn a_limit_of_the_users_that_was_passed_is_not_reported_as_held() {
    let summary = Sandbox::with_day().json("run site.toml --set dispatch.limits_kw=105");
    assert_warns(&summary, "by 5 kW");
    assert_near(summary["months"][0]["demand_limit_kw"].as_f64().unwrap(), 110.0, 1e-6);
}

#[test]
fn nothing_is_burnt_to_take_a_bill_below_its_minimum() {
    // The bill is $1,549 with no shaving, and each kW takes $10.02 off it for 5 cents.
    let day = Sandbox::with_day();
    day.write(
        "rate.toml",
        "energy = [{ per_kwh = 0.02 }]\ndemand = [{ per_kw = 10 }]\nminimum.per_month = 1448.8",
    );
    let run = day.run(&[RULE, "tariff={file='rate.toml'}"]);
    assert_near(run.summary().net_cost, 1448.8 + 10.0 * 0.05, 1e-2);
}

#[test]
fn a_battery_makes_room_at_a_negative_price_without_exporting() {
    // Power pays a cent until noon and 30 cents in the next hour, and the building takes only 2 kW.
    let day = Sandbox::with_day();
    day.write_day("load.csv", "load_kw", |_| 2.0);
    day.write_day("prices.csv", "$/kWh", |hour| if hour == 12 { -0.3 } else { -0.01 });
    let battery = "battery={capacity_kwh=100,power_kw=60,round_trip_efficiency=0.64}";
    let tariff = "tariff={energy_per_kwh='prices.csv'}";
    let run = day.run(&[RULE, battery, tariff, "fuel_cell="]);
    assert!(run.column("grid_kw").unwrap().iter().all(|&kw| kw > -1e-9));
    assert!(run.column("battery_kw").unwrap()[12] > 0.0);
}
