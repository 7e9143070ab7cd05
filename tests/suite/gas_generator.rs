//! The gas generator, in cases worked by hand.

use crate::support::assert_near;
use crate::worked::{Worked, assert_close, during};

/// A kWh takes 3.6 / 0.36 = 10 MJ, so it costs $0.05 of gas and $0.01 of maintenance. It comes with
/// 0.45 / 0.36 = 1.25 kWh of heat.
const SITE: &str = "building.electricity = 'load.csv'
    tariff.energy_per_kwh = 'prices.csv'
    gas.price_per_mj = 0.005
    finance = { discount_rate = 0, life_years = 1 }
    [gas_generator]
    capacity_kw = 50
    efficiency = 0.36
    heat_fraction = 0.45
    maintenance_per_kwh = 0.01
    cost.per_unit = 100";

/// The building takes 100 kW, at $0.10 for twelve hours and $0.04 for twelve: $168 a day.
fn with_series(site: Worked) -> Worked {
    site.series("load.csv", "kW", |_| 100.0).series(
        "prices.csv",
        "$/kWh",
        during(8..20, 0.10, 0.04),
    )
}

fn day() -> Worked {
    with_series(Worked::day(SITE))
}

#[test]
fn a_generator_runs_while_the_grid_is_dearer() {
    // It makes 600 kWh, which take $60 off the bill.
    let summary = day().summary(&[]);
    assert_close(&summary["bill"]["total"], 108.0);
    assert_close(&summary["costs"]["generator_gas"], 30.0);
    assert_close(&summary["costs"]["maintenance"], 6.0);
    assert_close(&summary["operating_cost"], 144.0);
    assert_close(&summary["net_cost"], 144.0);

    let run = day().sandbox.run(&[]);
    for (hour, kw) in run.column("gas_generator_kw").unwrap().iter().enumerate() {
        assert_near(*kw, during(8..20, 50.0, 0.0)(hour), 1e-3);
    }
}

#[test]
fn at_night_a_generator_follows_the_heat_that_the_building_takes() {
    // Heat is worth $0.02/kWh, which brings a kWh down to $0.035. So 20 kW run at night, for the
    // building's 25 kW of heat. The bill is 60 + 80 × 12 × 0.04, and 840 kWh cost $50.40.
    let summary = day().summary(&["building.heat=25"]);
    assert_close(&summary["costs"]["boiler_gas_avoided"], 12.0);
    assert_close(&summary["operating_cost"], 98.4 + 50.4 - 12.0);
}

#[test]
fn a_generators_heat_charges_a_thermal_store() {
    // The day's spare heat fills the store, which gives 100 kWh at 22:00. The generator then runs
    // for the other 50 kWh: 40 kW, each at $0.02 more than the grid's. Heat saves 150 × 0.02.
    let site = day().series("heat.csv", "kW", during(22..23, 150.0, 0.0));
    let summary = site.summary(&["building.heat=heat.csv", "thermal_store.capacity_kwh=100"]);
    assert_close(&summary["operating_cost"], 144.0 + 0.8 - 3.0);
}

#[test]
fn a_generator_stays_off_where_its_minimum_load_is_more_than_the_site_can_take() {
    // At a minimum of 90 kW it carries the whole building by day, and saves 1,200 × 0.04.
    for (minimum_load, cost) in [(0.3, 120.0), (0.5, 168.0)] {
        let minimum_load = format!("gas_generator.minimum_load={minimum_load}");
        let summary = day().summary(&["gas_generator.capacity_kw=300", &minimum_load]);
        assert_close(&summary["operating_cost"], cost);
    }
}

#[test]
fn an_outage_forfeits_the_generators_savings_for_its_hours() {
    // Three hours of 50 kW at $0.04.
    let outage = "outages.oil={ device = 'gas_generator', start = '2018-03-05 10:00', hours = 3 }";
    assert_close(&day().summary(&[outage])["operating_cost"], 144.0 + 6.0);
}

#[test]
fn a_perfect_forecast_runs_the_generator_as_the_optimum_does() {
    let summary = day().summary(&["forecast.error=0"]);
    assert_close(&summary["operating_cost"], 144.0);
}

#[test]
fn a_generator_is_sized_to_the_buildings_load() {
    // Up to 100 kW, each saves 4,380 × 0.04 = $175.20 for $100.
    with_series(Worked::year(SITE)).assert_sized(
        "gas_generator.capacity_kw",
        "0:270",
        100.0,
        7520.0,
    );
}

const FACTORS: &str = "emissions.co2={ grid_kg_per_kwh = 0.4, gas_kg_per_mj = 0.05 }";

#[test]
fn a_generator_emits_for_its_gas_and_is_credited_with_the_grids_power() {
    // Each of its 219,000 kWh emits 0.5 kg, in place of 0.4.
    let summary = with_series(Worked::year(SITE)).summary(&[FACTORS]);
    assert_close(&summary["finance"]["emissions"]["co2"]["tonnes_per_year"], 21.9);
}

#[test]
fn a_price_on_emissions_that_steers_can_stop_the_generator() {
    // Its extra 0.1 kg takes $0.03 of the $0.04 that a kWh saves at $300 a tonne, and all at $500.
    for (price, cost) in [(300, 144.0 + 18.0), (500, 168.0)] {
        let price = format!("emissions.co2.price_per_tonne={price}");
        let summary = day().summary(&[FACTORS, &price, "emissions.co2.steers_dispatch=true"]);
        assert_close(&summary["operating_cost"], cost);
    }
}

#[test]
fn a_generator_carries_a_grid_outage_if_it_is_listed_and_large_enough() {
    for (share, with, hours) in
        [(0.5, "['gas_generator']", 336.0), (0.6, "['gas_generator']", 0.0), (0.5, "[]", 0.0)]
    {
        let keys = format!("grid_outage={{ critical_share = {share}, with = {with} }}");
        assert_close(&day().summary(&[&keys])["grid_outage"]["least_hours"], hours);
    }
}

#[test]
fn a_users_schedule_can_run_the_generator() {
    // At 30 kW all day, the bill is 0.7 × 168, and 720 kWh cost $0.06 each.
    let site = day();
    site.schedule(["gas_generator_kw"], |_| [30.0]);
    assert_close(&site.summary(&["dispatch.schedule=mine.csv"])["operating_cost"], 117.6 + 43.2);
}

#[test]
fn the_audit_refuses_power_that_the_generator_could_not_give() {
    let outage = "outages.oil={device='gas_generator',start='2018-03-05~14:00',hours=1}";
    for (kw, set) in [
        (51.0, "gas_generator.capacity_kw=50"),
        (10.0, "gas_generator.minimum_load=0.5"),
        (101.0, "gas_generator.capacity_kw=200"),
        (30.0, outage),
    ] {
        let site = day();
        site.schedule(["gas_generator_kw"], |hour| [during(14..15, kw, 0.0)(hour)]);
        let command = format!("run site.toml --set dispatch.schedule=mine.csv --set {set}");
        site.sandbox.refuses(&command, &["mine.csv", "14:00"]);
    }
}

#[test]
fn the_rules_refuse_a_gas_generator_by_name() {
    let station = "--set reformer={capacity_kg_per_h=2,efficiency=0.6} \
        --set fuel_cell={capacity_kw=40,efficiency=0.6} --set tariff.file=time-of-use";
    day().assert_the_rules_refuse(station, "gas generator");
}

#[test]
fn the_charts_show_the_gas_generator() {
    assert!(day().peak_day_chart().contains("gas generator"));
}
