//! Charges that go on top of any tariff.

use serde_json::Value;

use super::{BATTERY, ELECTROLYSER, day_at};
use crate::support::{Sandbox, assert_warns, year_of};
use crate::worked::{Worked, assert_close, during, number};

/// 2018 at 100 kW, with 300 kW in an hour of July and 200 kW in one of August.
fn year() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "load.csv",
        year_of(100.0, &[("2018-07-02 16:00", 300.0), ("2018-08-02 16:00", 200.0)]),
    );
    sandbox
}

const YEAR_KWH: f64 = 876_300.0;
const PEAKS: &str = "at = ['2018-07-02 16:00', '2018-08-02 16:00', '2018-09-02 16:00']";

fn bill(sandbox: &Sandbox, tariff: &str) -> Value {
    sandbox.write("site.toml", format!("building.electricity = 'load.csv'\n[tariff]\n{tariff}"));
    sandbox.json("bill site.toml")
}

#[test]
fn each_charge_adds_its_own_amount_in_a_scenario_or_in_a_tariffs_file() {
    let sandbox = year();
    for (keys, amount) in [
        ("adder_per_kwh = 0.01".to_owned(), 0.01 * YEAR_KWH),
        ("annual_demand_per_kw = 50".to_owned(), 50.0 * 300.0),
        (format!("coincident.grid = {{ per_kw = 60, {PEAKS} }}"), 60.0 * 200.0),
        (format!("coincident.grid = {{ per_kw = 60, {PEAKS}, of = 'highest' }}"), 60.0 * 300.0),
        (format!("coincident.grid = {{ per_kw = 60, {PEAKS}, minutes = 120 }}"), 60.0 * 150.0),
        (format!("events.peak = {{ per_kwh = 0.8, {PEAKS}, minutes = 90 }}"), 0.8 * 750.0),
        ("standby_per_kw = 5".to_owned(), 0.0),
    ] {
        sandbox.write("rate.toml", format!("{keys}\nenergy = [{{ per_kwh = 0.1 }}]"));
        sandbox.write("rider.toml", &keys);
        for tariff in [
            format!("energy_per_kwh = 0.1\n{keys}"),
            "file = 'rate.toml'".to_owned(),
            "energy_per_kwh = 0.1\nriders = ['rider.toml']".to_owned(),
        ] {
            assert_close(&bill(&sandbox, &tariff)["total"], 0.1 * YEAR_KWH + amount);
        }
    }
}

#[test]
fn reopts_coincident_peaks_come_to_15_dollars() {
    let scenario = "building.electricity = 1
        [tariff.coincident]
        first = { per_kw = 10, of = 'highest', at = ['2018-01-01 00:00', '2018-01-01 01:00', '2018-01-05 03:00'] }
        second = { per_kw = 5, of = 'highest', at = ['2018-09-07 23:00', '2018-10-19 15:00'] }";
    assert_close(&Worked::year(scenario).summary(&[])["bill"]["total"], 15.0);
}

#[test]
fn a_tariff_with_a_rider_costs_what_the_two_cost_apart() {
    let sandbox = year();
    sandbox.write(
        "rider.toml",
        "holidays = ['Jul 2']
         periods.peak = { days = 'weekdays', hours = '12-18' }
         energy = [
             { period = 'peak', tiers = [{ up_to_kwh = 50_000, per_kwh = 0.09 }, { per_kwh = 0.07 }] },
             { tiers = [{ up_to_kwh = 50_000, per_kwh = 0.05 }, { per_kwh = 0.03 }] },
         ]
         demand = [{ period = 'peak', per_kw = 7, ratchet = { share = 0.9 } }]
         fixed.per_month = 11",
    );
    let total = |tariff: &str| number(&bill(&sandbox, tariff)["total"]);
    let apart = total("file = 'time-of-use'") + total("file = 'rider.toml'");
    assert_close(&total("file = 'time-of-use'\nriders = ['rider.toml']").into(), apart);

    // The results hold a copy of the rider, and so can be run again.
    sandbox.succeeds("run site.toml --out out");
    std::fs::remove_file(sandbox.path("rider.toml")).unwrap();
    assert_close(&sandbox.json("run out/scenario.toml")["bill"]["total"], apart);
}

#[test]
fn the_hours_of_use_choose_the_pair_of_prices() {
    let pairs =
        "below = { per_kw = 40, per_kwh = 0.035 }, above = { per_kw = 70, per_kwh = 0.023 }";
    let sandbox = year();
    // The year has 2,921 hours of use.
    let total = |hours: u32| {
        bill(&sandbox, &format!("hours_of_use = {{ threshold_hours = {hours}, {pairs} }}"))["total"]
            .clone()
    };
    assert_close(&total(2921), 70.0 * 300.0 + 0.023 * YEAR_KWH);
    assert_close(&total(2922), 40.0 * 300.0 + 0.035 * YEAR_KWH);
}

#[test]
fn dispatch_shaves_its_way_into_the_other_pair_of_prices() {
    // Alone, the day has 2,450 kWh over 150 kW, which is 16 hours. The battery levels it to 24.
    let pairs = "tariff.hours_of_use = { threshold_hours = 20, below = { per_kw = 1, per_kwh = 0.2 }, \
                 above = { per_kw = 3, per_kwh = 0.1 } }\n";
    let day = day_at(0.0, &[pairs, BATTERY]).series("load.csv", "kW", during(12..13, 150.0, 100.0));
    let summary = day.summary(&[]);
    assert_close(&summary["baseline_bill"]["total"], 150.0 + 490.0);
    assert_close(&summary["net_cost"], 3.0 * 2450.0 / 24.0 + 245.0);
    assert_close(&summary["electricity"]["hours_of_use"], 24.0);
    let in_cents = day.summary(&["tariff.hours_of_use.above.per_kwh=6"]);
    assert!(in_cents["warnings"].to_string().contains("not in cents"));
    assert_eq!(summary["proven_optimal"], true);
}

#[test]
fn an_electrolyser_stands_still_in_a_coincident_peak_and_in_an_event() {
    let charges = "tariff.coincident.grid = { per_kw = 60, at = ['2018-03-05 16:00'] }
        tariff.events.peak = { per_kwh = 1, at = ['2018-03-05 03:00'], minutes = 120 }\n";
    let day = day_at(
        10.0,
        &["tariff.energy_per_kwh = 0.1\nvehicles.kg_per_day = 42\n", charges, ELECTROLYSER],
    );
    assert_close(&day.summary(&[])["net_cost"], 0.1 * (240.0 + 2100.0) + 600.0 + 20.0);
    day.assert_the_rules_refuse("", "coincident");
}

#[test]
fn an_adder_is_on_imports_alone_even_under_net_metering() {
    let tariff =
        "tariff = { energy_per_kwh = 0.1, adder_per_kwh = 0.02, metering = 'net-metering' }\n";
    let day = day_at(100.0, &[tariff, "generation.roof.output = 'sun.csv'\n"]).series(
        "sun.csv",
        "kW",
        during(10..14, 200.0, 0.0),
    );
    let without_battery = 0.1 * 1600.0 + 0.02 * 2000.0;
    for solver in ["auto", "lp"] {
        assert_close(
            &day.summary(&[&format!("dispatch.solver={solver}")])["net_cost"],
            without_battery,
        );
    }
    let summary = day.summary(&[BATTERY.replacen(" = ", "=", 1).trim()]);
    assert_close(&summary["net_cost"], without_battery - 0.02 * 100.0);
}

#[test]
fn standby_is_paid_on_the_generators_and_not_in_the_baseline() {
    let sandbox = Sandbox::with_day();
    let (plain, with) = (
        sandbox.json("run site.toml"),
        sandbox.json("run site.toml --set tariff.standby_per_kw=3"),
    );
    assert_eq!(with["baseline_bill"]["total"], plain["baseline_bill"]["total"]);
    assert_close(&with["net_cost"], number(&plain["net_cost"]) + 3.0 * 40.0);
    assert_eq!(with["proven_optimal"], true);
}

#[test]
fn sizing_counts_the_standby_on_each_kw() {
    // A kW saves 8,760 x (0.1 - 0.036 / 0.4) = $87.60 a year, and costs $60 once.
    let year = Worked::year(
        "building.electricity = 100
         tariff = { energy_per_kwh = 0.1, standby_per_kw = 2 }
         gas.price_per_mj = 0.01
         gas_generator = { capacity_kw = 1, efficiency = 0.4, cost.per_kw = 60 }
         finance = { discount_rate = 0, life_years = 1 }",
    );
    let found = year.assert_sized(
        "gas_generator.capacity_kw",
        "0:300",
        100.0,
        100.0 * (87.6 - 24.0 - 60.0),
    );
    assert_eq!(found["proven"], true);
}

#[test]
fn without_a_building_the_fixed_charges_may_be_the_stations() {
    let year = Worked::year(&format!(
        "tariff.file = 'rate.toml'\nvehicles.kg_per_day = 48\n{ELECTROLYSER}"
    ));
    year.sandbox.write("rate.toml", "energy = [{ per_kwh = 0.1 }]\nfixed.per_month = 730");
    let costs = ["electrolyser.cost.fixed=0", "storage.cost.fixed=0"];
    let left = year.summary(&costs);
    assert_warns(&left, "$8,760 of fixed and minimum charges are left in the baseline");
    assert_close(&left["finance"]["production_cost_per_kg"], 5.0);

    let paid = year.summary(&[costs[0], costs[1], "tariff.fixed_on_station=true"]);
    assert_close(&paid["baseline_bill"]["total"], 0.0);
    assert_close(&paid["finance"]["production_cost_per_kg"], 5.5);
    let with_building =
        "run site.toml --set tariff.fixed_on_station=true --set building.electricity=5";
    year.sandbox.refuses(with_building, &["the building shares the meter"]);
}

#[test]
fn a_monthly_charge_with_a_season_of_a_day_is_warned_of() {
    let sandbox = year();
    sandbox.write("rate.toml", "seasons.peak = 'Jul 2 - Jul 2'\nenergy = [{ per_kwh = 0.1 }]\ndemand = [{ period = 'peak', per_kw = 60 }]");
    assert_warns(&bill(&sandbox, "file = 'rate.toml'"), "a season of only 1 day");
}

#[test]
fn contradictory_keys_and_intervals_outside_the_year_are_refused() {
    let sandbox = year();
    sandbox.write("least.toml", "minimum.per_month = 5");
    for (keys, phrase) in [
        (
            "events.peak = { per_kwh = 1, at = ['2019-07-02 16:00'] }",
            "2019-07-02 16:00, which is outside the run",
        ),
        ("events.peak = { per_kwh = 1, at = ['2018-07-02 16:00', '2018-07-02 16:30'] }", "overlap"),
        (
            "coincident.grid = { per_kw = 1, at = ['2018-07-02 16:00'], notice_hours = 1, likely = ['2018-07-02'] }",
            "both given",
        ),
        ("riders = ['least.toml']", "a minimum charge"),
    ] {
        sandbox.write(
            "site.toml",
            format!("building.electricity = 'load.csv'\n[tariff]\nenergy_per_kwh = 0.1\n{keys}"),
        );
        sandbox.refuses("run site.toml", &[phrase]);
    }
}
