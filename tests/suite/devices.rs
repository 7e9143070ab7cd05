//! The battery, generation that the site owns, and the vehicles' patterns, on cases worked by hand.

use crate::support::{Sandbox, assert_is, assert_near, assert_warns, stamped, year_of};

const BATTERY: &str = "battery={capacity_kwh=30,power_kw=40,round_trip_efficiency=0.81}";

#[test]
fn a_battery_shaves_what_it_holds_and_pays_its_losses() {
    let sandbox = Sandbox::with_day();
    let run = sandbox.run(&["fuel_cell=", BATTERY]);
    // 30 kWh give 27 at the meter, and take 33.3 to put back.
    assert_near(run.summary().bill_savings, 270.0 - 0.02 * (30.0 / 0.9 - 27.0), 1e-3);
    assert_near(run.column("battery_kw").unwrap()[12], -27.0, 1e-4);
    assert_near(run.column("battery_kwh").unwrap()[11], 30.0, 1e-4);
    assert_eq!(
        (run.summary().solver.as_deref(), run.summary().proven_optimal),
        (Some("interior"), Some(true))
    );
    sandbox.refuses(
        &format!("run site.toml --strategy ellis --set {BATTERY}"),
        &["cannot run a battery"],
    );
}

#[test]
fn a_battery_that_is_paid_to_waste_power_still_goes_one_way_at_a_time() {
    let sandbox = Sandbox::with_day();
    sandbox.write(
        "prices.csv",
        stamped("2018-03-05 00:00", 60, (0..24).map(|hour| if hour == 3 { -1.0 } else { 0.0 }))
            .replace("load_kw", "$/kWh"),
    );
    let summary = sandbox.json(&format!("run site.toml --set fuel_cell= --set tariff={{energy_per_kwh='prices.csv'}} --set {BATTERY}"));
    assert_is(&summary["bill_savings"], 30.0 / 0.9);
    assert_eq!(summary["proven_optimal"], true);
}

#[test]
fn a_users_battery_schedule_is_audited_and_pays_for_what_it_leaves_empty() {
    let sandbox = Sandbox::with_day();
    let with = |kw: f64| {
        sandbox.write(
            "own.csv",
            stamped("2018-03-05 00:00", 60, (0..24).map(|hour| if hour == 12 { -kw } else { 0.0 }))
                .replace("load_kw", "battery_kw"),
        );
        format!("run site.toml --set dispatch.schedule=own.csv --set {BATTERY}")
    };
    assert_is(&sandbox.json(&with(18.0))["costs"]["tank_refill"], 18.0 / 0.81 * 0.02);
    sandbox.refuses(&with(28.0), &["12:00", "the battery holds"]);
}

#[test]
fn a_battery_and_solar_are_sized_with_their_costs() {
    // A flat 100 kW at $0.10, and sun for the first twelve hours. A kW of panels saves $438 a year
    // by day, and as much by night with 12 kWh and 1 kW of battery.
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", year_of(100.0, &[]));
    sandbox.write(
        "sun.csv",
        stamped("2018-01-01 00:00", 60, (0..8760).map(|hour| f64::from(hour % 24 < 12)))
            .replace("load_kw", "kW/kW"),
    );
    sandbox.write("site.toml", "building.electricity = 'load.csv'\ntariff.energy_per_kwh = 0.1\nfinance = { discount_rate = 0, life_years = 10 }
        generation.sun = { capacity_kw = 1, profile = 'sun.csv', cost = { per_unit = 1000 } }\ninverter.cost.per_unit = 200
        battery = { capacity_kwh = 1, power_kw = 1, round_trip_efficiency = 1, cost = { per_unit = 100 } }");
    let found = sandbox.json("size site.toml --vary generation.sun.capacity_kw=0:400 --vary battery.capacity_kwh=0:2000 --vary battery.power_kw=0:300");
    for (key, size) in [
        ("generation.sun.capacity_kw", 200.0),
        ("battery.capacity_kwh", 1200.0),
        ("battery.power_kw", 100.0),
    ] {
        assert_near(found["sizes"][key].as_f64().unwrap(), size, 0.01);
    }
    assert_near(found["npv"].as_f64().unwrap(), 876_000.0 - 200_000.0 - 120_000.0 - 20_000.0, 1.0);
}

#[test]
fn generation_that_the_site_has_already_saves_the_project_nothing() {
    let sandbox = Sandbox::with_day();
    let savings = |existing: bool| {
        let summary = sandbox.json(&format!("run site.toml --set fuel_cell= --set generation.hydro={{output=30,existing={existing}}}"));
        summary["bill_savings"].clone()
    };
    assert_is(&savings(false), 300.0 + 30.0 * 24.0 * 0.02);
    assert_is(&savings(true), 0.0);
    sandbox.refuses(
        "run site.toml --set generation.hydro={output=30,existing=true,cost={fixed=1}}",
        &["`existing` has a `cost`"],
    );
}

#[test]
fn patterns_follow_the_hour_the_weekday_and_the_month_and_keep_the_years_total() {
    let sandbox = Sandbox::with_day();
    sandbox.write("load.csv", year_of(100.0, &[]));
    let demand = |sets: &[&str]| {
        sandbox
            .run(&[&["vehicles.kg_per_day=2"], sets].concat())
            .column("vehicles_kg_per_h")
            .unwrap()
            .to_vec()
    };
    // 2018 began on a Monday.
    let depot =
        demand(&["vehicles.pattern=bus-depot", "vehicles.months=[1,2,1,1,1,1,1,1,1,1,1,1]"]);
    assert_near(depot.iter().sum(), 730.0, 1e-6);
    for (hour, share) in [(12, 0.0), (3, 1.0), (6 * 24 + 21, 0.5), (35 * 24 + 21, 2.0)] {
        assert_near(depot[hour], share * depot[21], 1e-9);
    }
    let retail = demand(&["vehicles.pattern=retail"]);
    assert_eq!((0..168).max_by(|&a, &b| retail[a].total_cmp(&retail[b])), Some(4 * 24 + 15));
}

#[test]
fn demand_beyond_the_dispensers_limit_goes_unserved_and_is_blamed_on_it() {
    // A Monday at the depot takes 6.2 × 7 / 6.2 = 7 kg in eight hours.
    let summary = Sandbox::with_day().json("run site.toml --set vehicles={kg_per_day=6.2,pattern='bus-depot'} --set dispenser.capacity_kg_per_h=0.5");
    assert_is(&summary["hydrogen"]["unserved_kg"], 3.0);
    assert_warns(&summary, "the dispenser was at its 0.5 kg/h");
}

#[test]
fn the_hydro_depot_and_operated_examples_serve_their_fleets() {
    let sandbox = Sandbox::new();
    let sets = [("hydro", ""), ("solar-depot", ""), ("ellis-operated", "--strategy optimal")];
    for (name, set) in sets {
        sandbox.succeeds(&format!("new {name}"));
        let summary = sandbox.json(&format!("run {name}/{name}.toml {set}"));
        assert!(
            summary["finance"]["npv"].is_number() && summary["proven_optimal"] == set.is_empty()
        );
        if name == "solar-depot" {
            assert_warns(&summary, "its stack is never replaced");
        }
        assert_eq!(
            summary["warnings"].as_array().unwrap().len(),
            usize::from(name == "solar-depot")
        );
    }
}

#[test]
fn a_capacity_that_stands_for_no_limit_costs_what_an_ample_one_does() {
    let sandbox = Sandbox::with_day();
    let cost = |sets: &[&str]| {
        let run = sandbox.run(&[&["dispatch.solver=lp"], sets].concat());
        assert_eq!(run.summary().proven_optimal, Some(true), "{sets:?}");
        run.summary().operating_cost
    };
    for set in [
        "reformer.capacity_kg_per_h=1e9",
        "storage.capacity_kg=1e9",
        "electrolyser={capacity_kg_per_h=1e9,kwh_per_kg=55}",
        "delivery={capacity_kg_per_h=1e9,price_per_kg=2}",
    ] {
        assert_near(cost(&[set]), 1100.0 + 48.2 + 2.0, 1e-3);
    }
    // 24 kg give 480 kWh, which leave 1,970 kWh to draw evenly.
    assert_near(cost(&["fuel_cell.capacity_kw=1e9"]), 1970.0 * (10.0 / 24.0 + 0.02) + 24.0, 1e-3);
    let battery = "battery={capacity_kwh=30,power_kw=1e9,round_trip_efficiency=0.81}";
    assert_near(cost(&["fuel_cell=", battery]), 1230.0 + 0.02 * (2423.0 + 30.0 / 0.9), 1e-3);
    // Exports that pay do take it all: 50,000 kg/h earn $1 each, and give the building's power too.
    let exports = [
        "tariff={energy_per_kwh=0.1,export_per_kwh=0.1}",
        "reformer.capacity_kg_per_h=5e4",
        "fuel_cell.capacity_kw=1e6",
    ];
    assert_near(cost(&exports), 245.0 - 24.0 * 5e4, 0.05);
}
