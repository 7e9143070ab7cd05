//! The thermal store, in cases worked by hand.

use crate::support::assert_near;
use crate::worked::{Worked, assert_close, during};

/// The fuel cell always pays, and gives 40 kW of power and 20 kW of heat. A day costs $144 of power
/// and $48 of gas, less 3.6 / 0.9 × 0.005 = $0.02 for each kWh of heat that is used.
const STATION: &str = "building = { electricity = 'load.csv', heat = 'heat.csv' }
    tariff.energy_per_kwh = 0.10
    gas.price_per_mj = 0.005
    reformer = { capacity_kg_per_h = 2, efficiency = 0.6 }
    fuel_cell = { capacity_kw = 40, efficiency = 0.6, heat_fraction = 0.3 }
    thermal_store = { capacity_kwh = 100, cost.per_unit = 5 }
    finance = { discount_rate = 0, life_years = 1 }";

/// The building wants heat only at 18:00, and then 200 kW.
fn with_loads(site: Worked) -> Worked {
    site.series("load.csv", "kW", |_| 100.0).series("heat.csv", "kW", during(18..19, 200.0, 0.0))
}

fn day() -> Worked {
    with_loads(Worked::day(STATION))
}

#[track_caller]
fn assert_heat_used(site: &Worked, sets: &[&str], kwh: f64) {
    let summary = site.summary(sets);
    assert_close(&summary["costs"]["boiler_gas_avoided"], 0.02 * kwh);
    assert_close(&summary["operating_cost"], 192.0 - 0.02 * kwh);
}

#[test]
fn a_store_keeps_heat_for_the_hour_that_wants_it() {
    assert_heat_used(&day(), &["thermal_store="], 20.0);
    assert_heat_used(&day(), &[], 20.0 + 100.0);

    let run = day().sandbox.run(&[]);
    let levels = run.column("thermal_store_kwh").unwrap();
    assert_near(run.column("thermal_store_kw").unwrap()[18], -100.0, 1e-3);
    assert_near(levels[17], 100.0, 1e-3);
    assert_near(levels[18], 0.0, 1e-3);
}

#[test]
fn a_store_gives_no_more_than_its_power() {
    assert_heat_used(&day(), &["thermal_store.power_kw=30"], 20.0 + 30.0);
}

#[test]
fn a_store_loses_its_share_of_heat_in_each_hour() {
    // It is full at 18:00, and loses a tenth during that hour.
    assert_heat_used(&day(), &["thermal_store.loss_per_hour=0.1"], 20.0 + 90.0);
}

#[test]
fn the_loss_compounds_over_steps_of_half_an_hour() {
    // Each step keeps √0.9025 = 0.95. The first has 95 kWh, of which the building takes 90 beside
    // the fuel cell's 10. The second gives what is left of the other 5.
    let sets = ["thermal_store.loss_per_hour=0.0975", "calendar.step_minutes=30"];
    assert_heat_used(&day(), &sets, 20.0 + 90.0 + 4.75);
}

#[test]
fn only_recovered_heat_charges_a_store() {
    let summary = day().summary(&["fuel_cell.heat_fraction=0"]);
    assert_close(&summary["operating_cost"], 192.0);
}

#[test]
fn a_store_gives_nothing_during_its_outage() {
    let outage = "outages.leak={ device = 'thermal_store', start = '2018-03-05 18:00', hours = 1 }";
    assert_heat_used(&day(), &[outage], 20.0);
}

#[test]
fn a_perfect_forecast_empties_the_store_in_the_hour_that_wants_heat() {
    let run = day().sandbox.run(&["forecast.error=0"]);
    assert_near(run.column("thermal_store_kw").unwrap()[18], -100.0, 1e-3);
}

#[test]
fn a_forecast_does_not_pay_for_heat_that_a_large_store_leaks() {
    // The fuel cell's 20 kW would fill the store with far more than the 200 kWh that are wanted.
    let sets = ["forecast.error=0", "thermal_store={capacity_kwh=1e5,loss_per_hour=0.01}"];
    assert_close(&day().summary(&sets)["operating_cost"], 144.0 + 48.0 - 0.02 * 200.0);
}

#[test]
fn a_store_is_sized_to_the_heat_that_the_fuel_cell_cannot_give_at_once() {
    // Up to 180 kWh, each saves 365 × 0.02 = $7.30 for $5. The station gains $48 a day on power, and
    // $4 on heat.
    let year = with_loads(Worked::year(STATION));
    year.assert_sized("thermal_store.capacity_kwh", "0:500", 180.0, 365.0 * 52.0 - 900.0);
}

#[test]
fn stored_heat_avoids_the_boilers_emissions() {
    // Each day the reformer burns 48 × 200 MJ, and the boiler is spared 120 × 4 MJ.
    let factors = "emissions.co2={ grid_kg_per_kwh = 0, gas_kg_per_mj = 0.05 }";
    let summary = with_loads(Worked::year(STATION)).summary(&[factors]);
    let tonnes = 365.0 * (9600.0 - 480.0) * 0.05 / 1000.0;
    assert_close(&summary["finance"]["emissions"]["co2"]["tonnes_per_year"], tonnes);
}

/// The station runs flat out, and the store starts empty and takes these kW in these hours.
fn with_schedule(rates: &[(usize, f64)]) -> Worked {
    let site = day();
    let columns = ["reformer_kg_per_h", "fuel_cell_kw", "thermal_store_kw", "thermal_store_kwh"];
    site.schedule(columns, |hour| {
        let kw = rates.iter().find(|(when, _)| *when == hour).map_or(0.0, |(_, kw)| *kw);
        let kwh = rates.iter().filter(|(when, _)| *when <= hour).map(|(_, kw)| kw).sum();
        [2.0, 40.0, kw, kwh]
    });
    site
}

#[test]
fn a_users_schedule_can_work_the_store() {
    let site = with_schedule(&[(10, 20.0), (11, 15.0), (18, -35.0)]);
    assert_heat_used(&site, &["dispatch.schedule=mine.csv"], 20.0 + 35.0);
}

#[test]
fn the_audit_refuses_heat_that_the_store_could_not_take_or_give() {
    let too_full: Vec<_> = (1..=6).map(|hour| (hour, 20.0)).collect();
    for (rates, sets, when) in [
        (&[(10, 30.0), (18, -30.0)][..], "", "10:00"),
        (&[(10, 20.0), (18, -30.0)], "", "18:00"),
        (&too_full, "", "06:00"),
        (&[(10, 20.0), (18, -20.0)], "--set thermal_store.power_kw=15", "10:00"),
        (&[(10, 20.0), (18, -20.0)], "--set thermal_store.loss_per_hour=0.1", "18:00"),
    ] {
        let command = format!("run site.toml --set dispatch.schedule=mine.csv {sets}");
        with_schedule(rates).sandbox.refuses(&command, &["mine.csv", when]);
    }
}

#[test]
fn the_rules_refuse_a_thermal_store_by_name() {
    day().assert_the_rules_refuse("--set tariff.file=time-of-use", "thermal store");
}

#[test]
fn the_charts_show_the_thermal_store() {
    assert!(day().peak_day_chart().contains("thermal store"));
}
