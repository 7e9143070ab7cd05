//! Outages of the station and of the grid, and delivered hydrogen, on cases worked by hand.

use crate::support::{Sandbox, assert_is, assert_near, assert_warns, year_of};

#[test]
fn a_fuel_cell_that_is_out_at_the_peak_loses_the_months_demand_savings() {
    let sandbox = Sandbox::with_day();
    for planned in [true, false] {
        for strategy in ["optimal", "demand-limit", "ellis", "forecast --set forecast.error=0"] {
            let outages = &sandbox.json(&format!(
                "run site.toml --strategy {strategy} --set storage.capacity_kg=1 \
                --set outages.a={{device='fuel_cell',start='2018-03-05~11:30',hours=1,planned={planned}}}"
            ))["outages"];
            assert_is(&outages["hours"]["fuel_cell"], 2.0);
            assert_is(&outages["demand_cost"], 400.0);
            assert_is(&outages["at_peak"][0]["lost"], 400.0);
            // The 2 kg that are not burnt would have saved 40 kWh.
            assert_is(&outages["cost"], 400.0 + 0.8 - 2.0);
        }
    }
}

#[test]
fn vehicles_live_on_the_tank_while_the_reformer_is_out() {
    let summary = Sandbox::with_day().json(
        "run site.toml --strategy demand-limit --set fuel_cell= \
        --set vehicles={kg_per_day=24,price_per_kg=5} \
        --set outages.a={device='reformer',start='2018-03-05~06:00',hours=14,planned=false}",
    );
    assert_is(&summary["outages"]["unserved_kg"], 4.0);
    assert_is(&summary["outages"]["cost"], 4.0 * (5.0 - 1.0));
    assert_warns(&summary, "16:00");
}

#[test]
fn random_failures_follow_their_seed_and_their_rate() {
    // With no tank, each hour out is a kg unserved. A Poisson process of 20 failures a year, of
    // 10 hours each, covers 8,760 × (1 − exp(−200/8,760)) = 197.7 hours, give or take 44.
    let sandbox = Sandbox::with_day();
    sandbox.write("load.csv", year_of(100.0, &[]));
    let outages = |seed: u32| {
        let failures =
            format!("outages.a={{device='reformer',hours=10,failures_per_year=20,seed={seed}}}");
        let run = sandbox.run(&["fuel_cell=", "storage=", "vehicles.kg_per_day=24", &failures]);
        run.summary().outages.clone().unwrap()
    };
    let (first, again, other) = (outages(1), outages(1), outages(2));
    assert_near(first.unserved_kg, first.hours["reformer"], 1e-6);
    assert!(first.hours == again.hours && first.hours != other.hours);
    assert_near(first.risk.unwrap().mean_unserved_kg, 197.7, 3.0 * 44.0 / 10.0);
}

#[test]
fn a_station_sized_by_genoveses_appendix_b_rides_out_a_failure_and_half_its_tank_does_not() {
    // Summer days take 1.1 × 1,337.1 kg, six sevenths of it in 14 hours. Thursday and Friday take
    // the appendix's 13 % of a day more between them, and the failure comes on a Friday.
    let sandbox = Sandbox::new();
    let pattern = (0..24).map(|hour| if (6..20).contains(&hour) { 6.0 / 14.0 } else { 0.1 });
    sandbox.write(
        "site.toml",
        format!(
            "calendar.year = 2018\nbuilding.electricity = 0\ntariff.energy_per_kwh = 0.055
            electrolyser = {{ capacity_kg_per_h = 62.5, kwh_per_kg = 50 }}
            outages.stack = {{ device = 'electrolyser', start = '2018-07-13 06:00', hours = 14 }}
            [vehicles]\nkg_per_day = 1337.1\npattern = {:?}
            weekdays = [1, 1, 1, 1.065, 1.065, 0.935, 0.935]
            months = [0.9, 0.9, 1, 1, 1.1, 1.1, 1.1, 1.1, 1, 1, 0.9, 0.9]",
            pattern.collect::<Vec<f64>>()
        ),
    );
    for (strategy, planned) in
        [("optimal", true), ("optimal", false), ("demand-limit", false), ("forecast", false)]
    {
        let unserved_kg = |tank_kg: f64| {
            let run = sandbox.run(&[
                &format!("storage.capacity_kg={tank_kg}"),
                &format!("dispatch.strategy={strategy}"),
                &format!("outages.stack.planned={planned}"),
            ]);
            run.summary().hydrogen.unserved_kg
        };
        assert_eq!(unserved_kg(1451.9), 0.0, "{strategy}");
        assert!(unserved_kg(726.0) > 6.0 / 7.0 * 1470.8 - 726.0, "{strategy}");
    }
}

#[test]
fn the_tank_carries_a_critical_load_until_it_is_empty_or_the_fuel_cell_is_too_small() {
    // The whole tank is kept: 200 kWh.
    let sandbox = Sandbox::with_day();
    let hours = |keys: &str| {
        let run = sandbox.run(&["storage.reserve_kg=10", &format!("grid_outage={{{keys}}}")]);
        run.column("backup_hours").unwrap().to_vec()
    };
    let fifth = hours("critical_share=0.2");
    assert_near(fifth[0], 10.0, 1e-6);
    assert_near(fifth[5], 9.5, 1e-6);
    assert_eq!(hours("critical_share=0.3")[10..13], [2.0, 1.0, 0.0]);
    // The reformer gives 20 kW, so only each noon's 10 kW more come from the tank.
    let with_gas = hours("critical_share=0.2,with=['reformer'],longest_hours=1000");
    assert_near(with_gas[0], 20.0 * 24.0 + 12.0, 1e-6);
}

#[test]
fn a_station_that_expects_outages_keeps_its_tank_full_where_that_is_free() {
    // Noon takes a kg more than the reformer makes, which is put back in the next hour.
    let sandbox = Sandbox::with_day();
    sandbox.write("load.csv", year_of(100.0, &[("2018-01-01 12:00", 150.0)]));
    for solver in ["dispatch.solver=auto", "dispatch.solver=lp"] {
        let run =
            sandbox.run(&["grid_outage.critical_share=0.1", "tariff.demand_per_kw=1", solver]);
        for (hour, &level) in run.column("storage_kg").unwrap().iter().enumerate() {
            assert_near(level, if hour == 12 { 9.0 } else { 10.0 }, 1e-3);
        }
    }
}

#[test]
fn every_strategy_leaves_the_reserve_in_the_tank() {
    // Half a kg from the tank and one from the reformer give 30 kW.
    let sandbox = Sandbox::with_day();
    for strategy in ["optimal", "demand-limit", "ellis", "forecast"] {
        let strategy = format!("dispatch.strategy={strategy}");
        let run = sandbox.run(&["storage.reserve_kg=9.5", "forecast.error=0", &strategy]);
        assert_near(run.summary().bill.demand, 1200.0, 0.01);
        assert_near(run.column("storage_kg").unwrap()[12], 9.5, 1e-3);
    }
}

#[test]
fn hydrogen_is_bought_for_what_the_reformer_cannot_make() {
    let sandbox = Sandbox::with_day();
    let with = |price: f64| {
        let delivery = format!("delivery={{capacity_kg_per_h=5,price_per_kg={price}}}");
        sandbox.run(&["vehicles.kg_per_day=48", &delivery]).summary().clone()
    };
    // The fleet takes 48 kg and the peak 2, and the reformer makes 24.
    assert_near(with(5.0).costs.delivered, 26.0 * 5.0, 1e-3);
    assert_near(with(0.9).hydrogen.delivered_kg, 50.0, 1e-3);
    // A kg saves $200.40 at the peak.
    assert_near(with(201.0).hydrogen.delivered_kg, 24.0, 1e-3);
}

#[test]
fn a_battery_carries_a_critical_load_for_part_of_a_step() {
    // It is left full: 45 kWh at the meter, against 10 kW.
    let sandbox = Sandbox::with_peaks(&[]);
    sandbox.write_day("own.csv", "battery_kw", |_| 0.0);
    let run = sandbox.run(&[
        "fuel_cell=",
        "battery={capacity_kwh=50,power_kw=20,round_trip_efficiency=0.81}",
        "grid_outage={critical_share=0.1,with=['battery']}",
        "dispatch.schedule=own.csv",
    ]);
    assert_near(run.column("backup_hours").unwrap()[0], 4.5, 1e-9);
}
