//! Damaged files give a result or an error about the input, never a panic.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::series_styles::Sample;
use crate::support::{Sandbox, seeds};
use crate::urdb::record;

fn damage(mut bytes: Vec<u8>, random: &mut ChaCha8Rng) -> Vec<u8> {
    const SCRAPS: [&str; 16] = [
        "\"", ",", ";", "\n", "-", ":", "é", "9999999999", "1e308", "NaN", "\0", "<", "24:00", "0",
        "[", "/",
    ];
    for _ in 0..random.random_range(1..6) {
        let near_an_end = random.random_range(0..=bytes.len().min(200));
        let at = *[near_an_end, bytes.len() - near_an_end, random.random_range(0..=bytes.len())]
            .choose(random)
            .unwrap();
        let span = at..bytes.len().min(at + random.random_range(0..40));
        match random.random_range(0..8) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(span)),
            2 => bytes.extend_from_within(span),
            3 | 4 => bytes[span].iter_mut().take(2).for_each(|byte| *byte = random.random()),
            _ => drop(bytes.splice(at..at, SCRAPS.choose(random).unwrap().bytes())),
        }
    }
    bytes
}

/// True if the scenario ran.
fn survives(sandbox: &Sandbox, set: (&str, &str), seed: u64) -> bool {
    let outcome = std::panic::catch_unwind(|| {
        let mut scenario = hph::Scenario::load(sandbox.path("site.toml"))?;
        scenario.set(set.0, set.1)?.run()
    });
    match outcome.unwrap_or_else(|_| panic!("seed {seed} panicked")) {
        Ok(run) => assert!(run.summary().operating_cost.is_finite(), "seed {seed}"),
        Err(error) => {
            assert!(error.is_bad_input(), "seed {seed}: {error}");
            return false;
        }
    }
    true
}

#[track_caller]
fn assert_some_of_each(outcomes: impl Iterator<Item = bool>) {
    let outcomes: Vec<bool> = outcomes.collect();
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
fn damaged_series_never_panic() {
    let sandbox = Sandbox::with_day();
    assert_some_of_each(seeds(600).map(|(seed, mut random)| {
        sandbox.write(
            "load.csv",
            damage(Sample::new(&mut random).in_any_style(&mut random), &mut random),
        );
        survives(&sandbox, ("dispatch.limits_kw", "1e6"), seed)
    }));
}

#[test]
fn damaged_urdb_records_never_panic() {
    let tiers = json!([[{ "max": 9, "rate": 0, "unit": "kWh/kW" }, { "max": 50, "rate": 0.2, "unit": "kWh", "sell": 0.1 }, { "rate": 0.1 }, { "rate": 0.1, "unit": "kWh/kW" }]]);
    let sound = record(json!({
        "energyratestructure": tiers, "flatdemandstructure": [[{ "max": 5, "rate": 1 }, { "rate": 2 }]], "demandratestructure": [[{ "rate": 1 }]],
        "lookbackpercent": 0.5, "lookbackrange": 3, "demandwindow": 120, "mincharge": 5, "fueladjustmentsmonthly": vec![0.01; 12], "dgrules": "Net Metering",
    }));
    let odd = [
        json!(null),
        json!(-1),
        json!(0),
        json!(1e300),
        json!(1e9),
        json!(0.5),
        json!("x"),
        json!([]),
        json!({}),
        json!([[]]),
        json!(true),
    ];
    let sandbox = Sandbox::with_day();
    assert_some_of_each(seeds(600).map(|(seed, mut random)| {
        let mut damaged = sound.clone();
        let mut node = &mut damaged;
        while let count @ 1.. =
            node.as_array().map(Vec::len).or(node.as_object().map(|table| table.len())).unwrap_or(0)
        {
            let pick = random.random_range(0..count);
            node = match node {
                Value::Object(table) => table.values_mut().nth(pick).unwrap(),
                list => &mut list[pick],
            };
            if random.random_bool(0.2) {
                break;
            }
        }
        *node = odd.choose(&mut random).unwrap().clone();
        let bytes = damaged.to_string().into_bytes();
        sandbox.write("rate.json", if seed % 4 == 0 { damage(bytes, &mut random) } else { bytes });
        survives(&sandbox, ("tariff.file", "rate.json"), seed)
    }));
}

#[test]
fn damaged_scenarios_and_toml_tariffs_never_panic() {
    let sandbox = Sandbox::with_day();
    let (scenario, tariff) =
        (sandbox.read("site.toml"), include_str!("../../data/tariffs/time-of-use.toml"));
    assert_some_of_each(seeds(600).map(|(seed, mut random)| {
        sandbox.write("site.toml", &scenario);
        sandbox.write("rate.toml", tariff);
        let name = if seed % 2 == 0 { "site.toml" } else { "rate.toml" };
        sandbox.write(name, damage(sandbox.read(name).into_bytes(), &mut random));
        survives(&sandbox, ("tariff.file", "rate.toml"), seed)
    }));
}
