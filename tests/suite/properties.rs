//! What must hold on any station and tariff, tried on seeded random ones.

use hph::Run;
use rand::RngExt;

use crate::random_site::{SIZE_KEYS, Site, noise, site};
use crate::support::seeds;

/// Checks the balances from the published columns, apart from hph's own audit.
fn check_physics(site: &Site, run: &Run, seed: u64) {
    let slack = 1e-4 * (1.0 + site.sizes[2] / 100.0);
    let mut level = run.summary().hydrogen.opening_kg;
    for step in 0..run.summary().steps {
        let get = |column: &str| run.column(column).unwrap()[step];
        let made = get("reformer_kg_per_h") + get("electrolyser_kg_per_h");
        level += (made - get("fuel_cell_kw") / 20.0 - get("vehicles_kg_per_h")) * site.hours;
        let grid = get("building_kw")
            + get("electrolyser_kg_per_h") * 55.0
            + get("compressor_kw")
            + get("battery_kw")
            - get("fuel_cell_kw")
            - get("generation_kw");
        let used =
            [get("reformer_kg_per_h"), get("electrolyser_kg_per_h"), level, get("fuel_cell_kw")];
        let within = used
            .iter()
            .zip(site.sizes)
            .all(|(&value, size)| (-slack..=size + slack).contains(&value));
        let balanced =
            (level - get("storage_kg")).abs() < slack && (grid - get("grid_kw")).abs() < slack;
        assert!(
            within
                && balanced
                && (site.exports || grid > -slack)
                && get("heat_used_kw") <= get("fuel_cell_kw") / 2.0 + slack,
            "seed {seed}, step {step}"
        );
    }
}

fn try_run(site: &Site, seed: u64, set: (&str, &str)) -> Run {
    let mut scenario = hph::Scenario::load(site.sandbox.path("site.toml")).unwrap();
    let run = scenario
        .set(set.0, set.1)
        .unwrap()
        .run()
        .unwrap_or_else(|error| panic!("seed {seed}, {set:?}: {error}"));
    check_physics(site, &run, seed);
    run
}

#[test]
fn every_schedule_is_physical_and_no_rule_beats_the_optimum_by_more_than_the_tank() {
    let mut compared = 0;
    for (seed, mut random) in seeds(120) {
        let site = site(&mut random);
        let optimum = try_run(&site, seed, ("dispatch.strategy", "optimal"));
        let best = optimum.summary();
        assert!(
            (best.hydrogen.closing_kg - best.hydrogen.opening_kg).abs()
                < 1e-4 * (1.0 + site.sizes[2] / 100.0),
            "seed {seed}"
        );
        let applies = |strategy: &&str| {
            let mut scenario = hph::Scenario::load(site.sandbox.path("site.toml")).unwrap();
            scenario.set("dispatch.strategy", strategy).unwrap().check().is_ok()
        };
        for strategy in
            ["demand-limit", "ellis", "off-peak", "base-load"].into_iter().filter(applies)
        {
            let rule = try_run(&site, seed, ("dispatch.strategy", strategy));
            let (rule, hydrogen) = (rule.summary(), &rule.summary().hydrogen);
            assert!(
                best.hydrogen.unserved_kg <= hydrogen.unserved_kg + site.sizes[2] + 1e-4,
                "seed {seed}"
            );
            if best.hydrogen.unserved_kg + hydrogen.unserved_kg == 0.0 {
                // Only the hydrogen that the rule borrowed from the tank, or left in it, can put it ahead.
                let allowance = (hydrogen.opening_kg - hydrogen.closing_kg).abs()
                    * site.most_per_kg
                    + noise(&optimum);
                assert!(
                    rule.operating_cost >= best.operating_cost - allowance,
                    "seed {seed}: {strategy} {} against {}",
                    rule.operating_cost,
                    best.operating_cost
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 100);
}

#[test]
fn more_capacity_never_raises_the_cost_of_a_proven_optimum() {
    let mut compared = 0;
    for (seed, mut random) in seeds(120) {
        let mut site = site(&mut random);
        let before = try_run(&site, seed, ("dispatch.strategy", "optimal"));
        let device = random.random_range(0..4);
        site.sizes[device] = site.sizes[device] * 1.5 + 0.5;
        let after = try_run(&site, seed, (SIZE_KEYS[device], &site.sizes[device].to_string()));
        let (noise, before, after) = (noise(&before), before.summary(), after.summary());
        assert!(after.hydrogen.unserved_kg <= before.hydrogen.unserved_kg + 1e-3, "seed {seed}");
        if before.hydrogen.unserved_kg == 0.0 && after.proven_optimal == Some(true) {
            assert!(
                after.operating_cost <= before.operating_cost + noise,
                "seed {seed}: {} after {}",
                after.operating_cost,
                before.operating_cost
            );
            compared += 1;
        }
    }
    assert!(compared > 20);
}

#[test]
fn a_written_dispatch_costs_the_same_as_the_users_schedule() {
    for (seed, mut random) in seeds(8) {
        let site = site(&mut random);
        let optimum = try_run(&site, seed, ("dispatch.strategy", "optimal"));
        optimum.write(site.sandbox.path("out")).unwrap();
        let again = try_run(&site, seed, ("dispatch.schedule", "out/dispatch.csv"));
        assert!(
            (again.summary().operating_cost - optimum.summary().operating_cost).abs()
                < 0.005 + noise(&optimum),
            "seed {seed}"
        );
    }
}

#[test]
fn the_fast_method_agrees_with_the_linear_program() {
    let (mut fast, mut proven) = (0, 0);
    for (seed, mut random) in seeds(250) {
        let site = site(&mut random);
        let quick = try_run(&site, seed, ("dispatch.solver", "auto"));
        proven += usize::from(quick.summary().proven_optimal == Some(true));
        if quick.summary().solver.as_deref() != Some("fast") {
            continue;
        }
        fast += 1;
        let slow = try_run(&site, seed, ("dispatch.solver", "lp"));
        let (noise, quick, slow) = (noise(&slow), quick.summary(), slow.summary());
        let (gap, bound) = (quick.operating_cost - slow.operating_cost, quick.lower_bound.unwrap());
        // Where periods have unlike tiers, either may leave a gap, and the other may find a lower cost.
        let own_gap =
            if quick.proven_optimal == Some(true) { 0.0 } else { quick.operating_cost - bound };
        assert!(
            gap <= own_gap + noise && (gap >= -noise || slow.proven_optimal == Some(false)),
            "seed {seed}: {gap}"
        );
        assert!(
            bound <= slow.operating_cost + 0.01 * noise
                && bound >= quick.operating_cost - own_gap - noise,
            "seed {seed}"
        );
        assert!(
            (quick.hydrogen.unserved_kg - slow.hydrogen.unserved_kg).abs()
                <= 1e-6 * (1.0 + slow.hydrogen.unserved_kg),
            "seed {seed}"
        );
    }
    println!("{fast} of {proven} proven optima were fast");
    assert!(fast * 10 > proven * 8);
}

#[test]
fn a_battery_keeps_its_balance_and_never_raises_a_proven_cost() {
    for (seed, mut random) in seeds(40) {
        let site = site(&mut random);
        let before = try_run(&site, seed, ("dispatch.strategy", "optimal"));
        let peak_kw = before.column("building_kw").unwrap().iter().copied().fold(0.01, f64::max);
        let (kwh, kw) =
            (random.random_range(0.1..3.0) * peak_kw, random.random_range(0.1..1.0) * peak_kw);
        let battery = format!("{{capacity_kwh={kwh},power_kw={kw},round_trip_efficiency=0.81}}");
        let after = try_run(&site, seed, ("battery", &battery));
        let (power, levels) =
            (after.column("battery_kw").unwrap(), after.column("battery_kwh").unwrap());
        for (step, &taken) in power.iter().enumerate() {
            let change = levels[step] - levels[(step + levels.len() - 1) % levels.len()];
            let stored = site.hours * if taken > 0.0 { 0.9 * taken } else { taken / 0.9 };
            assert!(
                (change - stored).abs() < 1e-5 * peak_kw && taken.abs() <= kw,
                "seed {seed}, step {step}"
            );
        }
        let (cost, proven) =
            (after.summary().operating_cost, after.summary().proven_optimal == Some(true));
        assert!(!proven || cost <= before.summary().operating_cost + noise(&before), "seed {seed}");
    }
}
