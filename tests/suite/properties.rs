//! What must hold on any station and tariff, tried on seeded random ones.

use hph::Run;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::support::{Sandbox, seeds, stamped};

/// A few days across the end of a month.
struct Site {
    sandbox: Sandbox,
    hours: f64,
    /// Reformer, electrolyser, tank and fuel cell.
    sizes: [f64; 4],
    exports: bool,
    /// More than a kg can be worth.
    most_per_kg: f64,
}

const SIZE_KEYS: [&str; 4] = [
    "reformer.capacity_kg_per_h",
    "electrolyser.capacity_kg_per_h",
    "storage.capacity_kg",
    "fuel_cell.capacity_kw",
];

fn tariff(random: &mut ChaCha8Rng, size: f64) -> String {
    let mut price = |most: f64| random.random_range(0.0..most);
    let energy = [
        format!("per_kwh = {}", price(0.2)),
        format!(
            "tiers = [{{ up_to_kwh = {}, per_kwh = {} }}, {{ per_kwh = {} }}]",
            price(8e3 * size),
            price(0.2),
            price(0.2)
        ),
        format!(
            "tiers = [{{ up_to_kwh_per_kw = {}, per_kwh = {} }}, {{ per_kwh = {} }}]",
            price(60.0),
            price(0.2),
            price(0.2)
        ),
    ];
    let extras = [
        format!("[[demand]]\nperiod = \"peak\"\nper_kw = {}\naverage_minutes = 60", price(3.0)),
        format!("[[demand]]\nper_kw = {}\nratchet = {{ share = {} }}", price(3.0), price(1.0)),
        format!("[[demand]]\nper_kw_day = {}\nminimum_kw = {}", price(1.0), price(100.0 * size)),
        format!(
            "[[demand]]\ntiers = [{{ up_to_kw = {}, per_kw = {} }}, {{ per_kw = {} }}]",
            price(200.0 * size),
            price(3.0),
            price(3.0)
        ),
        format!("[minimum]\nper_month = {}", price(1500.0 * size)),
    ];
    let peak = format!("[[energy]]\nperiod = \"peak\"\nper_kwh = {}", price(0.3));
    let parts: Vec<String> =
        [peak].into_iter().chain(extras).filter(|_| random.random_bool(0.4)).collect();
    format!(
        "[periods]\npeak = {{ days = \"weekdays\", hours = \"12-19\" }}\n{}\n[[energy]]\n{}",
        parts.join("\n"),
        energy.choose(random).unwrap()
    )
}

fn site(random: &mut ChaCha8Rng) -> Site {
    let sandbox = Sandbox::new();
    let (step, size) = (
        *[60, 60, 30, 15].choose(random).unwrap(),
        *[0.01, 1.0, 1.0, 300.0].choose(random).unwrap(),
    );
    let mut series = |name: &str, heading: &str, least: f64, most: f64| {
        let (flat, sparse) = (random.random_bool(0.15), random.random_bool(0.2));
        let value = |index: i64| {
            let daily = 0.5 - 0.5 * ((index * step) as f64 / 1440.0 * std::f64::consts::TAU).cos();
            let share = if flat { 0.5 } else { (daily + random.random::<f64>()) / 2.0 };
            least + (most - least) * if sparse && share < 0.6 { 0.0 } else { share }
        };
        sandbox.write(
            name,
            stamped("2018-05-29 00:00", step, (0..5 * 1440 / step).map(value))
                .replace("load_kw", heading),
        );
    };
    series("load.csv", "kW", 0.0, 200.0 * size);
    series("heat.csv", "kW", 0.0, 50.0 * size);
    series("fleet.csv", "kg/h", 0.0, 3.0 * size);
    series("sun.csv", "kW", 0.0, 300.0 * size);
    series("prices.csv", "$/kWh", -0.05, 0.25);
    let sizes = [4.0, 4.0, 60.0, 150.0].map(|most| {
        if random.random_bool(0.25) { 0.0 } else { random.random_range(0.0..most * size) }
    });
    let mut sometimes = |chance: f64, text: &str| {
        if random.random_bool(chance) { text.to_owned() } else { String::new() }
    };
    let (limit, initial) = (
        sometimes(0.25, &format!("capacity_kg_per_h = {}", 2.0 * size)),
        sometimes(0.25, &format!("initial_kg = {}", sizes[2] * 0.4 * f64::from(sizes[0] > 0.0))),
    );
    let (fleet, sun) = (
        sometimes(0.8, "[vehicles]\ndemand = \"fleet.csv\""),
        sometimes(0.35, "[generation.sun]\noutput = \"sun.csv\""),
    );
    let metering = ["net-metering", "net-billing", "net-billing-hourly", "buy-all-sell-all"]
        .choose(random)
        .unwrap();
    let export = random.random_bool(0.35).then(|| {
        format!("metering = \"{metering}\"\nexport_per_kwh = {}", random.random_range(0.0..0.08))
    });
    sandbox.write("rate.toml", tariff(random, size));
    let prices = [
        "file = \"rate.toml\"",
        "file = \"rate.toml\"",
        "energy_per_kwh = 0.03\ndemand_per_kw = 4",
        "energy_per_kwh = \"prices.csv\"\ndemand_per_kw = 2",
        "energy_per_kwh = 0",
    ];
    let [reformer, electrolyser, tank, cell] = sizes;
    sandbox.write("site.toml", format!(
        "[building]\nelectricity = \"load.csv\"\nheat = \"heat.csv\"\n[tariff]\n{}\n{}\n[gas]\nprice_per_mj = {}\n{fleet}\n{sun}
        [reformer]\ncapacity_kg_per_h = {reformer}\nefficiency = 0.7\n[electrolyser]\ncapacity_kg_per_h = {electrolyser}\nkwh_per_kg = 55
        [compressor]\nkwh_per_kg = {}\n{limit}\n[storage]\ncapacity_kg = {tank}\n{initial}
        [fuel_cell]\ncapacity_kw = {cell}\nefficiency = 0.6\nheat_fraction = 0.3\nmaintenance_per_kwh = {}",
        prices.choose(random).unwrap(), export.clone().unwrap_or_default(), random.random_range(0.0..0.012),
        [0.0, 2.0, 3.6].choose(random).unwrap(), [0.0, 0.01].choose(random).unwrap(),
    ));
    // A kg moves a step's power by at most 59 kWh, under demand charges of at most $20/kW in all.
    Site {
        sandbox,
        hours: step as f64 / 60.0,
        sizes,
        exports: export.is_some(),
        most_per_kg: 59.0 * (0.3 + 20.0 * 60.0 / step as f64),
    }
}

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

fn noise(run: &Run) -> f64 {
    1e-6 * (1.0
        + run.summary().bill.total.abs()
        + run.summary().baseline_bill.total.abs()
        + run.summary().costs.reformer_gas)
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
        // Where the LP proves nothing, the fast method may still prove a lower cost.
        assert!(
            gap <= noise && (gap >= -noise || slow.proven_optimal == Some(false)),
            "seed {seed}: {gap}"
        );
        assert!(
            bound <= slow.operating_cost + 0.01 * noise && bound >= quick.operating_cost - noise,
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
