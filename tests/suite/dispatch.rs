//! Days small enough to dispatch by hand.

use crate::support::{Sandbox, assert_is, assert_near, assert_warns, stamped, year_of};

const STRATEGIES: [&str; 3] = ["optimal", "demand-limit", "ellis"];

#[test]
fn every_strategy_shaves_the_peak_by_the_fuel_cell() {
    for strategy in STRATEGIES {
        let summary = Sandbox::with_day().json(&format!("run site.toml --strategy {strategy}"));
        // 110 kW at $10, 2,410 kWh at 2 cents, and 2 kg at $1.
        assert_is(&summary["operating_cost"], 1100.0 + 48.2 + 2.0);
        assert_is(&summary["baseline_bill"]["total"], 1500.0 + 49.0);
        assert_is(&summary["months"][0]["demand_limit_kw"], 110.0);
        assert_eq!(summary["electricity"]["fuel_cell_hours"], 1.0);
    }
}

#[test]
fn a_small_tank_limits_the_shaving_and_sets_the_value_of_hydrogen() {
    let run = Sandbox::with_day().run(&["storage.capacity_kg=0.5"]);
    // 1.5 kg give 30 kW. A kg less at noon would cost 20 kW at $10 and 20 kWh at 2 cents.
    assert_near(run.summary().bill.demand, 1200.0, 1e-4);
    let value = run.column("hydrogen_value_per_kg").unwrap();
    assert_near(value[12], 200.4, 1e-4);
    assert_near(value[3], 1.0, 1e-4);
}

#[test]
fn the_compressor_and_the_electrolyser_can_set_the_peak() {
    let sets = [
        "building.electricity=100",
        "calendar.year=2018",
        "reformer=",
        "fuel_cell=",
        "compressor.kwh_per_kg=2",
        "vehicles.kg_per_day=24",
    ];
    for strategy in ["dispatch.strategy=optimal", "dispatch.strategy=demand-limit"] {
        let run = Sandbox::with_day().run(
            &[
                &sets[..],
                &["storage=", "electrolyser={capacity_kg_per_h=3, kwh_per_kg=50}", strategy],
            ]
            .concat(),
        );
        assert_near(run.summary().bill.demand, 12.0 * 10.0 * 152.0, 1e-3);
    }
}

#[test]
fn the_optimum_does_not_cycle_between_equally_cheap_hours() {
    let run = Sandbox::with_day().run(&[
        "fuel_cell=",
        "vehicles.kg_per_day=12",
        "vehicles.pattern=[0,0,0,0,0,0,0,0,1,1,1,1,1,1,1,1,0,0,0,0,0,0,0,0]",
    ]);
    run.column("reformer_kg_per_h").unwrap().iter().for_each(|&flow| assert_near(flow, 0.5, 1e-6));
}

#[test]
fn at_a_negative_price_the_electrolyser_runs_and_no_hydrogen_is_vented() {
    let sandbox = Sandbox::with_day();
    let prices =
        stamped("2018-03-05 00:00", 60, (0..24).map(|hour| if hour == 3 { -50.0 } else { 30.0 }));
    sandbox.write("prices.csv", prices.replace("load_kw", "price ($/MWh)"));
    let sets = [
        "tariff.energy_per_kwh=prices.csv",
        "tariff.demand_per_kw=0",
        "fuel_cell=",
        "vehicles.kg_per_day=3",
    ];
    let run =
        sandbox.run(&[&sets[..], &["electrolyser={capacity_kg_per_h=5, kwh_per_kg=50}"]].concat());
    assert_near(run.column("electrolyser_kg_per_h").unwrap()[3], 3.0, 1e-6);
    assert_near(run.summary().operating_cost, 2350.0 * 0.03 - 250.0 * 0.05, 1e-4);
}

#[test]
fn a_fleet_that_cannot_be_served_gets_all_there_is_and_a_reason() {
    let sandbox = Sandbox::with_day();
    for strategy in STRATEGIES {
        let run = format!(
            "run site.toml --strategy {strategy} --set vehicles.kg_per_day=36 --set storage.initial_kg=0"
        );
        let summary = sandbox.json(&run);
        assert_is(&summary["hydrogen"]["unserved_kg"], 12.0);
        assert_warns(&summary, "12 kg short, first on 5 March at 00:00");
        assert_warns(&summary, "the reformer at its 1 kg/h");
        let summary =
            sandbox.json(&format!("{run} --set compressor={{kwh_per_kg=1,capacity_kg_per_h=0.5}}"));
        assert_is(&summary["hydrogen"]["unserved_kg"], 24.0);
        assert_warns(&summary, "the compressor at its 0.5 kg/h");
    }
}

#[test]
fn a_rule_pays_for_the_hydrogen_that_the_tank_lacks_at_the_end() {
    // The vehicles take 7 kg in the last hour, in which the reformer makes 1. Each kg costs $1.
    let sandbox = Sandbox::with_day();
    sandbox.write_day("fleet.csv", "kg/h", |hour| if hour == 23 { 7.0 } else { 0.0 });
    let summary = sandbox.json(
        "run site.toml --strategy demand-limit --set vehicles.demand=fleet.csv --set fuel_cell=",
    );
    assert_is(&summary["hydrogen"]["closing_kg"], 4.0);
    assert_is(&summary["costs"]["tank_refill"], 6.0);
}

#[test]
fn the_users_limit_replaces_the_search_and_a_broken_one_is_reported() {
    let sandbox = Sandbox::with_day();
    assert_is(
        &sandbox.json("run site.toml --set dispatch.limits_kw=[130]")["bill"]["demand"],
        1300.0,
    );
    assert_warns(&sandbox.json("run site.toml --set dispatch.limits_kw=105"), "2018-03 (by 5 kW)");
    assert_warns(
        &sandbox.json("run site.toml --strategy optimal --set dispatch.limits_kw=105"),
        "does not use `dispatch.limits_kw`",
    );
    sandbox.refuses(
        "run site.toml --set dispatch.limits_kw=[1,2]",
        &["2 values for 1 billing months"],
    );
}

#[test]
fn the_users_schedule_is_billed_and_audited() {
    let sandbox = Sandbox::with_day();
    let at_noon = |kw: f64| {
        stamped("2018-03-05 00:00", 60, (0..24).map(|hour| if hour == 12 { kw } else { 0.0 }))
            .replace("load_kw", "fuel_cell_kw")
    };
    sandbox.write("mine.csv", at_noon(20.0));
    assert_is(
        &sandbox.json("run site.toml --set dispatch.schedule=mine.csv")["operating_cost"],
        1300.0 + 48.6 + 1.0,
    );
    sandbox.refuses(
        "run site.toml --set dispatch.schedule=mine.csv --set storage.initial_kg=0.5",
        &["12:00 the tank holds -0.5 kg", "mine.csv"],
    );
    sandbox.write(
        "mine.csv",
        at_noon(0.0).replace("fuel_cell_kw", "fuelcell_kw,reformer_kg_per_h").replace(",0", ",0,0"),
    );
    sandbox.refuses(
        "run site.toml --set dispatch.schedule=mine.csv",
        &["did you mean `fuel_cell_kw`?"],
    );
    sandbox.write("mine.csv", at_noon(41.0));
    sandbox.refuses(
        "check site.toml --set dispatch.schedule=mine.csv",
        &["the fuel cell gives 41 kW", "40 kW"],
    );
}

#[test]
fn surplus_generation_is_curtailed_or_exported_in_every_strategy() {
    let sandbox = Sandbox::with_day();
    for strategy in STRATEGIES {
        let run = format!(
            "run site.toml --strategy {strategy} --set fuel_cell= --set generation.hydro.output=120"
        );
        let summary = sandbox.json(&run);
        assert_is(&summary["electricity"]["curtailed_kwh"], 23.0 * 20.0);
        assert_is(&summary["bill"]["total"], 300.0 + 0.6);
        assert_is(
            &sandbox.json(&format!("{run} --set tariff.export_per_kwh=0.01"))["bill"]["total"],
            300.6 - 4.6,
        );
    }
}

#[test]
fn surplus_generation_feeds_the_electrolyser_before_the_grid_does() {
    let sandbox = Sandbox::with_day();
    sandbox.write(
        "sun.csv",
        stamped(
            "2018-03-05 00:00",
            60,
            (0..24).map(|hour| if (14..18).contains(&hour) { 250.0 } else { 0.0 }),
        ),
    );
    let sets = [
        "generation.roof.output=sun.csv",
        "fuel_cell=",
        "reformer=",
        "electrolyser={capacity_kg_per_h=3, kwh_per_kg=50}",
        "vehicles.kg_per_day=12",
    ];
    let cost = |strategy| sandbox.run(&[&sets[..], &[strategy]].concat()).summary().operating_cost;
    assert_near(cost("dispatch.strategy=optimal"), 1500.0 + 41.0, 1e-3);
    // The rule ends the day 3 kg below its full tank, at $1 a kg from the grid.
    assert_near(cost("dispatch.strategy=demand-limit"), 1500.0 + 41.0 + 3.0, 1e-3);
}

#[test]
fn the_optimum_under_a_declining_block_is_proven() {
    let sandbox = Sandbox::with_day();
    sandbox.write("rate.toml", "[[energy]]\ntiers = [{ up_to_kwh = 1000, per_kwh = 0.5 }, { per_kwh = 0.02 }]\n[[demand]]\nper_kw = 10");
    let summary = sandbox.json("run site.toml --set tariff.file=rate.toml");
    assert_is(&summary["operating_cost"], 1150.2 + 480.0);
    // The station cannot reach the dear tier, so over what it can do the tariff is convex.
    assert_eq!(summary["proven_optimal"], true);
    sandbox.write("rate.toml", sandbox.read("rate.toml").replace("1000", "2400"));
    let summary = sandbox.json("run site.toml --set tariff.file=rate.toml");
    // Burning all 24 kg leaves 1,970 kWh in the dear tier.
    assert_is(&summary["operating_cost"], 1100.0 + 985.0 + 24.0);
    assert_eq!(summary["proven_optimal"], true);
}

#[test]
fn the_peak_is_left_high_where_it_buys_a_larger_cheap_block() {
    let sandbox = Sandbox::with_day();
    sandbox.write("rate.toml", "[[energy]]\ntiers = [{ up_to_kwh_per_kw = 10, per_kwh = 0 }, { per_kwh = 0.5 }]\n[[demand]]\nper_kw = 1");
    // Each kW of peak costs $1 and frees $5 of energy. The reformer's 24 kg give 480 kWh.
    let summary = sandbox.json("run site.toml --set tariff.file=rate.toml");
    assert_is(&summary["operating_cost"], 150.0 + (2450.0 - 480.0 - 1500.0) * 0.5 + 24.0);
}

#[test]
fn a_rising_tier_is_avoided_exactly() {
    let sandbox = Sandbox::with_day();
    sandbox.write(
        "rate.toml",
        "[[energy]]\ntiers = [{ up_to_kwh = 2250, per_kwh = 0.02 }, { per_kwh = 0.5 }]",
    );
    let summary = sandbox.json("run site.toml --set tariff.file=rate.toml");
    // The fuel cell gives the 200 kWh above the limit, at 5 cents.
    assert_is(&summary["operating_cost"], 45.0 + 10.0);
    assert_eq!(summary["proven_optimal"], true);
}

#[test]
fn an_export_price_above_the_import_price_is_found_by_the_optimiser() {
    let summary = Sandbox::with_day().json("run site.toml --set building.electricity.scale=0.1 --set tariff.demand_per_kw=0 --set tariff.export_per_kwh=1 --set reformer.capacity_kg_per_h=2");
    // Flat out, the fuel cell gives 960 kWh from $48 of gas, and the building takes 245 of them.
    assert_is(&summary["operating_cost"], 48.0 - 715.0);
    // Each step is at an end of its range, where the convex hull is the true cost.
    assert_eq!(summary["proven_optimal"], true);
}

#[test]
fn the_cash_flow_follows_from_the_dispatched_year() {
    let sandbox = Sandbox::with_day();
    sandbox.write("load.csv", year_of(100.0, &[("2018-07-02 12:00", 140.0)]));
    let sets = [
        "dispatch.strategy=demand-limit",
        "tariff.demand_per_kw=0",
        "fuel_cell=",
        "vehicles={kg_per_day=10, price_per_kg=3}",
        "reformer.cost={fixed=5000, per_unit=3000, per_year=1250}",
        "storage.cost.per_unit=200",
        "finance={discount_rate=0.1, life_years=2, site_preparation=0.1}",
    ];
    let run = sandbox.run(&sets);
    let finance = &run.summary().finance;
    // 3,650 kg gain $2 each, less upkeep: $6,050 a year on $11,000.
    assert_near(finance.npv.unwrap(), -11_000.0 + 5500.0 + 5000.0, 1e-6);
    assert_near(finance.payback_years.unwrap(), 11_000.0 / 6050.0, 1e-9);
    assert_near(finance.irr.unwrap(), 0.065_964_6, 1e-6);
    let price = format!("vehicles.price_per_kg={}", finance.lcoh_per_kg.unwrap());
    assert_near(
        sandbox.run(&[&sets[..], &[&price]].concat()).summary().finance.npv.unwrap(),
        0.0,
        1e-6,
    );
}

#[test]
fn what_is_undefined_is_null_with_a_reason() {
    let sandbox = Sandbox::with_day();
    for (run, key, reason) in [
        ("run ellis --strategy ellis --set vehicles=", "lcoh_per_kg", "no hydrogen is sold"),
        (
            "run ellis --strategy ellis --set vehicles= --set fuel_cell=",
            "irr",
            "no year has a gain",
        ),
        (
            "run ellis --strategy ellis --set vehicles.price_per_kg=",
            "npv",
            "`vehicles.price_per_kg` is not given",
        ),
        ("run site.toml --set storage.cost.fixed=1", "npv", "the run is only part of a year"),
    ] {
        let finance = &sandbox.json(run)["finance"];
        assert!(finance[key].is_null());
        assert_eq!(finance["reasons"][key], reason);
    }
}

#[test]
fn off_peak_fills_the_tank_at_night_and_spreads_it_over_the_peak() {
    let sandbox = Sandbox::with_day();
    sandbox.refuses("run site.toml --strategy off-peak", &["needs on-peak hours"]);
    // D6 is on-peak from 11 to 19. Of the 10 kg, 2 are kept for the vehicles and 8 give 20 kW.
    let run = sandbox.run(&[
        "tariff.file=chao-d6",
        "dispatch.strategy=off-peak",
        "vehicles.kg_per_day=6",
    ]);
    let (power, made) =
        (run.column("fuel_cell_kw").unwrap(), run.column("reformer_kg_per_h").unwrap());
    for hour in 0..24 {
        let (kw, kg) = match hour {
            0..11 => (0.0, 0.25),
            11..19 => (20.0, 0.0),
            _ => (0.0, 1.0),
        };
        assert_near(power[hour], kw, 1e-9);
        assert_near(made[hour], kg, 1e-9);
    }
}

#[test]
fn base_load_turns_what_the_vehicles_leave_into_power() {
    let sandbox = Sandbox::with_day();
    let run = sandbox.run(&["dispatch.strategy=base-load", "vehicles.kg_per_day=6"]);
    assert_near(run.summary().hydrogen.reformer_kg, 24.0, 1e-9);
    assert!(run.column("fuel_cell_kw").unwrap().iter().all(|kw| (kw - 15.0).abs() < 1e-9));
    sandbox.refuses(
        "run site.toml --strategy base-load --set fuel_cell=",
        &["a reformer and a fuel cell"],
    );
}

#[test]
fn a_fleet_that_goes_short_once_does_not_force_production_at_other_times() {
    // The demand at 5:00 empties the tank, which the five cheap hours before it can fill again.
    let sandbox = Sandbox::with_day();
    let series = |values: [f64; 24], heading| {
        crate::support::stamped("2018-03-05 00:00", 60, values).replace("load_kw", heading)
    };
    sandbox.write(
        "fleet.csv",
        series(std::array::from_fn(|hour| if hour == 5 { 400.0 } else { 0.0 }), "kg/h"),
    );
    sandbox.write(
        "prices.csv",
        series(std::array::from_fn(|hour| if hour < 6 { 0.01 } else { 0.1 }), "$/kWh"),
    );
    for solver in ["auto", "lp"] {
        let sets = [
            "reformer=",
            "fuel_cell=",
            "electrolyser={capacity_kg_per_h=2,kwh_per_kg=50}",
            "tariff={energy_per_kwh='prices.csv'}",
            "vehicles.demand=fleet.csv",
        ];
        let run = sandbox.run(&[&sets[..], &[&format!("dispatch.solver={solver}")]].concat());
        assert_near(run.summary().bill_savings, -12.0 * 50.0 * 0.01, 1e-5);
    }
}
