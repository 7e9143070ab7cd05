//! During a grid outage, surplus refills the stores.

use crate::worked::{Worked, assert_close, during};

#[test]
fn the_reformers_surplus_refills_the_tank_between_peaks() {
    // A kg gives 20 kWh, and the reformer makes 2 kg/h. The six hours at 80 kW take 2 kg/h from the
    // tank, and the eighteen at 20 kW put back 1 kg/h. So 12 kg last for ever, and 10 kg for five
    // hours of a peak.
    let site = Worked::day(
        "building.electricity = 'load.csv'
        tariff.energy_per_kwh = 0.02
        gas.price_per_mj = 0.005
        reformer = { capacity_kg_per_h = 2, efficiency = 0.6 }
        fuel_cell = { capacity_kw = 80, efficiency = 0.6 }
        grid_outage = { critical_share = 1, with = ['reformer'] }",
    )
    .series("load.csv", "kW", during(9..15, 80.0, 20.0));
    for (kg, hours) in [(13, 336.0), (10, 5.0)] {
        let summary =
            site.summary(&[&format!("storage={{ capacity_kg = {kg}, reserve_kg = {kg} }}")]);
        assert_close(&summary["grid_outage"]["least_hours"], hours);
    }
}

#[test]
fn surplus_solar_refills_the_tank_through_the_electrolyser() {
    // A night of twelve hours at 20 kW burns 12 kg. By day, 100 kW of surplus makes 2 kg/h, so a
    // tank of 13 kg lasts for ever. Without refilling, it would run dry in the second night.
    let summary = Worked::day(
        "building.electricity = 'load.csv'
        tariff.energy_per_kwh = 0.10
        generation.roof.output = 'sun.csv'
        electrolyser = { capacity_kg_per_h = 2, kwh_per_kg = 50 }
        storage = { capacity_kg = 13, reserve_kg = 13 }
        fuel_cell = { capacity_kw = 20, efficiency = 0.6 }
        grid_outage = { critical_share = 1, with = ['generation'] }",
    )
    .series("load.csv", "kW", |_| 20.0)
    .series("sun.csv", "kW", during(6..18, 120.0, 0.0))
    .summary(&[]);
    assert_close(&summary["grid_outage"]["least_hours"], 336.0);
}

#[test]
fn the_fuel_cells_surplus_recharges_the_battery() {
    // The fuel cell gives 40 kW from the reformer. Four hours at 60 kW take 80 kWh from the battery,
    // and the twenty at 20 kW could put back 400.
    let summary = Worked::day(
        "building.electricity = 'load.csv'
        tariff.energy_per_kwh = 0.02
        gas.price_per_mj = 0.005
        reformer = { capacity_kg_per_h = 2, efficiency = 0.6 }
        fuel_cell = { capacity_kw = 40, efficiency = 0.6 }
        battery = { capacity_kwh = 100, power_kw = 30, round_trip_efficiency = 0.81 }
        grid_outage = { critical_share = 1, with = ['reformer', 'battery'] }",
    )
    .series("load.csv", "kW", during(10..14, 60.0, 20.0))
    .summary(&[]);
    assert_close(&summary["grid_outage"]["least_hours"], 336.0);
}

#[test]
fn a_battery_that_has_nothing_else_to_do_is_kept_full() {
    // 300 kWh × 0.9 / 45 kW.
    let summary = Worked::day(
        "building.electricity = 'load.csv'
        tariff.energy_per_kwh = 0.10
        battery = { capacity_kwh = 300, power_kw = 100, round_trip_efficiency = 0.81 }
        grid_outage = { critical_share = 1, with = ['battery'] }",
    )
    .series("load.csv", "kW", |_| 45.0)
    .summary(&[]);
    assert_close(&summary["grid_outage"]["least_hours"], 6.0);
    assert_close(&summary["operating_cost"], 24.0 * 45.0 * 0.10);
}
