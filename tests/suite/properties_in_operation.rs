//! What must hold with forecasts, part load, outages and the rest, on seeded random stations.

use hph::Run;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::random_site::{Site, noise, site};
use crate::support::seeds;

/// Overrides, each with the chance that it is used.
fn some(random: &mut ChaCha8Rng, all: Vec<(f64, String)>) -> Vec<String> {
    all.into_iter().filter(|set| random.random_bool(set.0)).map(|set| set.1).collect()
}

fn outage(random: &mut ChaCha8Rng, name: &str, planned: bool) -> String {
    format!(
        "outages.{name}={{device='{}',start='2018-05-30 {:02}:00',hours={},planned={planned}}}",
        ["reformer", "electrolyser", "fuel_cell", "compressor"].choose(random).unwrap(),
        random.random_range(0..24),
        random.random_range(0.5..40.0)
    )
}

/// Keys that every strategy honours.
fn troubles(site: &Site, random: &mut ChaCha8Rng) -> Vec<String> {
    let all = vec![
        (0.4, outage(random, "service", true)),
        (0.4, outage(random, "failure", false)),
        (0.1, "outages.luck={device='fuel_cell',hours=5,failures_per_year=200}".to_owned()),
        (
            0.3,
            format!("storage={{capacity_kg={},reserve_kg={}}}", site.sizes[2], site.sizes[2] / 4.0),
        ),
        (0.3, "grid_outage={critical_share=0.2,with=['reformer']}".to_owned()),
        (
            0.3,
            "emissions.co2={grid_kg_per_kwh=0.4,gas_kg_per_mj=0.056,delivered_kg_per_kg=9,\
            price_per_tonne=80,steers_dispatch=true}"
                .to_owned(),
        ),
    ];
    some(random, all)
}

/// Devices and limits that only `optimal` and `forecast` can run.
fn refinements(site: &Site, random: &mut ChaCha8Rng) -> Vec<String> {
    let size = site.size;
    let mut all = vec![
        (0.25, format!("delivery={{capacity_kg_per_h={size},price_per_kg=3}}")),
        (
            0.25,
            format!(
                "battery={{capacity_kwh={},power_kw={},round_trip_efficiency=0.81}}",
                90.0 * size,
                40.0 * size
            ),
        ),
        (0.2, "electrolyser.curve=pem".to_owned()),
        (0.2, "fuel_cell.curve=[[0.2,0.45],[0.5,0.65],[1,0.6]]".to_owned()),
        (0.2, "reformer.ramp_per_hour=0.3".to_owned()),
    ];
    for device in ["reformer", "electrolyser", "fuel_cell"] {
        if random.random_bool(0.25) {
            all.push((1.0, format!("{device}.minimum_load=0.3")));
            all.push((0.5, format!("{device}.start_cost={size}")));
            all.push((0.5, format!("{device}.minimum_run_hours=3")));
            all.push((
                0.5 * f64::from(device != "reformer"),
                format!("{device}.standby_kw={size}"),
            ));
        }
    }
    some(random, all)
}

fn run(site: &Site, seed: u64, sets: &[String], last: &str) -> Run {
    let mut scenario = hph::Scenario::load(site.sandbox.path("site.toml")).unwrap();
    for (key, value) in
        sets.iter().map(String::as_str).chain([last]).filter_map(|set| set.split_once('='))
    {
        scenario.set(key, value).unwrap();
    }
    scenario.run().unwrap_or_else(|error| panic!("seed {seed}, {sets:?}, {last}: {error}"))
}

/// Checks the limits that the overrides set against the published columns.
fn check_limits(site: &Site, run: &Run, sets: &[String], seed: u64) {
    let has = |key: &str| sets.iter().any(|set| set.contains(key));
    let (slack, is_tripped) =
        (1e-4 * (1.0 + site.size), run.summary().warnings.concat().contains("stopped against"));
    let reserve_kg = f64::from(has("reserve_kg")) * site.sizes[2] / 4.0;
    let is_held = |kg: &f64| (reserve_kg - slack..=site.sizes[2] + slack).contains(kg);
    assert!(run.column("storage_kg").unwrap().iter().all(is_held), "seed {seed}");
    for (device, column, capacity) in [
        ("reformer", "reformer_kg_per_h", site.sizes[0]),
        ("electrolyser", "electrolyser_kg_per_h", site.sizes[1]),
        ("fuel_cell", "fuel_cell_kw", site.sizes[3]),
    ] {
        let (flows, out) = (run.column(column).unwrap(), run.column(&format!("{device}_out")));
        let least = 0.3 * capacity * f64::from(has(&format!("{device}.minimum_load")));
        let least_steps = f64::from(has(&format!("{device}.minimum_run"))) * 3.0 / site.hours;
        let mut steps_on = f64::INFINITY;
        for (step, &flow) in flows.iter().enumerate() {
            let (is_on, is_out) = (flow > 1e-6, out.is_some_and(|out| out[step] > 0.0));
            let is_lawful = match is_on {
                true => !is_out && flow >= least - slack,
                false => is_out || is_tripped || steps_on == 0.0 || steps_on >= least_steps,
            };
            let is_ramped =
                device == "reformer" && has("ramp") && step > 0 && !is_out && !is_tripped;
            let stride = least.max(0.3 * capacity * site.hours) + slack;
            assert!(
                is_lawful && !(is_ramped && (flow - flows[step - 1]).abs() > stride),
                "seed {seed}: {device} in step {step}"
            );
            steps_on = if is_on { steps_on + 1.0 } else { 0.0 };
        }
    }
}

#[test]
fn every_strategy_keeps_to_outages_and_the_reserve_and_both_solvers_agree() {
    for (seed, mut random) in seeds(60) {
        let site = site(&mut random);
        let sets = troubles(&site, &mut random);
        let [auto, lp, ..] =
            ["solver=auto", "solver=lp", "strategy=demand-limit", "strategy=forecast"]
                .map(|set| run(&site, seed, &sets, &format!("dispatch.{set}")))
                .map(|run| {
                    check_limits(&site, &run, &sets, seed);
                    run
                });
        if [&auto, &lp].iter().all(|run| run.summary().proven_optimal == Some(true)) {
            let gap = auto.summary().operating_cost - lp.summary().operating_cost;
            assert!(gap.abs() <= noise(&lp), "seed {seed}: {gap}");
        }
    }
}

#[test]
fn part_load_is_obeyed_and_no_schedule_is_below_its_bound() {
    let mut bounded = 0;
    for (seed, mut random) in seeds(40) {
        let site = site(&mut random);
        let sets = [troubles(&site, &mut random), refinements(&site, &mut random)].concat();
        let [best, planned] = ["optimal", "forecast"]
            .map(|name| run(&site, seed, &sets, &format!("dispatch.strategy={name}")));
        check_limits(&site, &best, &sets, seed);
        check_limits(&site, &planned, &sets, seed);
        let (own, other) = (best.summary(), planned.summary());
        let is_served = own.hydrogen.unserved_kg + other.hydrogen.unserved_kg == 0.0;
        if let Some(bound) = own.lower_bound.filter(|_| is_served) {
            let borrowed_kg = (other.hydrogen.opening_kg - other.hydrogen.closing_kg).abs();
            let borrowed_kwh =
                other.electricity.battery_out_kwh / 0.9 - 0.9 * other.electricity.battery_in_kwh;
            let allowance = (borrowed_kg + borrowed_kwh.abs() / 50.0) * site.most_per_kg;
            assert!(other.operating_cost >= bound - allowance - noise(&best), "seed {seed}");
            bounded += 1;
        }
    }
    assert!(bounded > 5);
}

#[test]
fn what_comes_after_some_hour_changes_nothing_that_forecast_does_before_it() {
    let mut changed = 0;
    for (seed, mut random) in seeds(40) {
        let site = site(&mut random);
        let mut sets = troubles(&site, &mut random);
        sets.extend(refinements(&site, &mut random).into_iter().filter(|_| seed % 3 == 0));
        let before = run(&site, seed, &sets, "dispatch.strategy=forecast");
        let step = random.random_range(1..before.summary().steps);
        for name in ["load.csv", "heat.csv", "fleet.csv", "sun.csv", "prices.csv"] {
            let line = |(index, line): (usize, &str)| match line.split_once(',') {
                Some((time, value)) if index > step => {
                    let times = random.random_range(0.2..3.0);
                    format!("{time},{}\n", value.parse::<f64>().unwrap() * times)
                }
                _ => format!("{line}\n"),
            };
            let text: String = site.sandbox.read(name).lines().enumerate().map(line).collect();
            site.sandbox.write(name, text);
        }
        let after = run(&site, seed, &sets, "dispatch.strategy=forecast");
        for name in
            ["fuel_cell_kw", "reformer_kg_per_h", "electrolyser_kw", "battery_kw", "grid_kw"]
        {
            let [before, after] = [&before, &after].map(|run| run.column(name).unwrap());
            assert_eq!(before[..step], after[..step], "seed {seed}: {name}");
            changed += usize::from(name == "fuel_cell_kw" && before[step..] != after[step..]);
        }
    }
    assert!(changed > 10);
}
