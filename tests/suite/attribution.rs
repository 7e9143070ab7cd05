//! Costs and emissions follow the energy, in cases worked by hand.

use serde_json::Value;

use crate::worked::{Worked, assert_close, during};

/// The electrolyser draws 50 kW in every hour, and makes 87,600 kg in ten undiscounted years.
fn depot(rest: &str) -> Worked {
    Worked::year(&format!(
        "tariff.energy_per_kwh = 0.10
        vehicles = {{ kg_per_day = 24, price_per_kg = 10 }}
        electrolyser = {{ capacity_kg_per_h = 1, kwh_per_kg = 50 }}
        emissions.co2 = {{ grid_kg_per_kwh = 0.4, gas_kg_per_mj = 0.05 }}
        finance = {{ discount_rate = 0, life_years = 10 }}
        {rest}"
    ))
}

/// The same, with $400,000 of solar that gives these kW for twelve hours a day.
fn solar_depot(solar_kw: f64, rest: &str) -> Worked {
    depot(&format!("generation.field = {{ output = 'sun.csv', cost.fixed = 400_000 }}\n{rest}"))
        .series("sun.csv", "kW", during(6..18, solar_kw, 0.0))
}

#[track_caller]
fn assert_hydrogen_bears(finance: &Value, dollars: f64, kg_per_kg: f64) {
    assert_close(&finance["production_cost_per_kg"], dollars / 87_600.0);
    assert_close(&finance["emissions"]["co2"]["kg_per_kg"], kg_per_kg);
    assert_close(&finance["shares"]["hydrogen"], dollars);
    assert_close(&finance["emissions"]["co2"]["shares"]["hydrogen"], kg_per_kg * 8.76);
}

#[test]
fn hydrogen_bears_all_of_the_solar_that_serves_nothing_else() {
    // A larger electrolyser makes the day's 24 kg from the sun alone.
    let depot = solar_depot(100.0, "storage.capacity_kg = 12");
    let summary =
        depot.summary(&["electrolyser.capacity_kg_per_h=2", "electrolyser.cost.fixed=38e3"]);
    assert_hydrogen_bears(&summary["finance"], 438_000.0, 0.0);
    assert_close(&summary["finance"]["shares"]["site"], 0.0);
}

#[test]
fn solar_is_shared_with_the_building_in_proportion_to_their_loads() {
    // The electrolyser is a quarter of the load, so it gets 30 kW of solar and bears $100,000. It
    // buys 20 kW by day and 50 by night: 35 kWh for each kg, which cost $3.50 and emit 14 kg.
    let finance = &solar_depot(120.0, "building.electricity = 150").summary(&[])["finance"];
    assert_hydrogen_bears(finance, 100_000.0 + 306_600.0, 14.0);

    // The building's 90 kW of solar spare it 394,200 kWh a year.
    assert_close(&finance["shares"]["site"], 300_000.0 - 394_200.0);
    assert_close(&finance["shares"]["power"], 0.0);
    assert_close(&finance["emissions"]["co2"]["shares"]["site"], -394.2 * 0.4);
    assert_close(&finance["emissions"]["co2"]["tonnes_per_year"], -87.6 * 0.4);
}

#[test]
fn exports_take_their_share_of_solar() {
    // Of 200 kW, the building takes 50, the electrolyser 50, and 100 are exported. Hydrogen bears a
    // quarter of the solar, and the night's power: 25 kWh for each kg.
    let depot = solar_depot(200.0, "building.electricity = 50");
    let summary = depot.summary(&["tariff.export_per_kwh=0.02"]);
    assert_hydrogen_bears(&summary["finance"], 100_000.0 + 219_000.0, 10.0);
}

#[test]
fn solar_that_passes_through_a_battery_is_still_solar() {
    // The day's surplus of 1,200 kWh carries the night, so nothing is bought. The electrolyser takes
    // half of all the energy, and bears half of the solar and of the battery.
    let depot = solar_depot(
        200.0,
        "building.electricity = 50
        battery = { capacity_kwh = 1200, power_kw = 100, round_trip_efficiency = 1, cost.fixed = 1e5 }",
    );
    assert_hydrogen_bears(&depot.summary(&[])["finance"], 250_000.0, 0.0);
}

#[test]
fn grid_power_that_passes_through_a_battery_keeps_the_emissions_of_its_hour() {
    // All is bought at night, at $0.02 and 0.8 kg/kWh, though half is used in the clean day.
    let depot = depot(
        "battery = { capacity_kwh = 600, power_kw = 50, round_trip_efficiency = 1, cost.fixed = 1e5 }",
    )
    .series("prices.csv", "$/kWh", during(6..18, 0.20, 0.02))
    .series("grid.csv", "kg/kWh", during(6..18, 0.1, 0.8));
    let summary = depot
        .summary(&["tariff.energy_per_kwh=prices.csv", "emissions.co2.grid_kg_per_kwh=grid.csv"]);
    assert_hydrogen_bears(&summary["finance"], 100_000.0 + 87_600.0, 40.0);
}

#[test]
fn hydrogen_bears_the_gas_generators_cost_and_emissions_for_the_power_that_it_takes() {
    // The generator's kWh costs $0.06 and emits 0.5 kg, so it runs flat out. The electrolyser gets a
    // quarter of it. A kg then takes 25 kWh from each source, which cost $4 and emit 22.5 kg.
    let depot = depot(
        "building.electricity = 150
        gas.price_per_mj = 0.005
        gas_generator = { capacity_kw = 100, efficiency = 0.36, maintenance_per_kwh = 0.01, cost.fixed = 8e4 }",
    );
    let finance = &depot.summary(&[])["finance"];
    assert_hydrogen_bears(finance, 20_000.0 + 350_400.0, 22.5);

    // The building's 75 kW each save $0.04 an hour, and emit 0.1 kg more.
    assert_close(&finance["shares"]["site"], 60_000.0 - 262_800.0);
    assert_close(&finance["emissions"]["co2"]["shares"]["site"], 65.7);
}

#[test]
fn the_fuel_cells_power_counts_as_the_grids() {
    // The fuel cell gives 40 of the site's 102 kW, yet the compressor's 2 kWh on each vehicle's kg emit
    // 0.8 kg. The reformer makes 3 kg for each of those, and emits 200 × 0.05 = 10 kg on each.
    let depot = depot(
        "building.electricity = 100
        gas.price_per_mj = 0.005
        reformer = { capacity_kg_per_h = 3, efficiency = 0.6 }
        compressor.kwh_per_kg = 2
        fuel_cell = { capacity_kw = 40, efficiency = 0.6 }",
    );
    let summary = depot.summary(&["electrolyser="]);
    assert_close(&summary["finance"]["emissions"]["co2"]["kg_per_kg"], 30.8 / 3.0);
}
