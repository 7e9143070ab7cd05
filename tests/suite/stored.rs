//! What users stored in a released format opens whole. The files in `tests/stored` never change.

use std::fs;

use crate::support::{Sandbox, assert_is};

const COST: f64 = 1100.0 + 48.2 + 2.0;

fn format_1() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in
        fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/format-1")).unwrap()
    {
        let entry = entry.unwrap();
        sandbox.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    sandbox
}

#[test]
fn a_scenario_runs_and_its_results_are_read_and_keep_their_keys() {
    let sandbox = format_1();
    let (old, new) = (sandbox.read("summary.json"), sandbox.json("run site.toml"));
    assert_is(&new["operating_cost"], COST);
    assert!(serde_json::from_str::<hph::Summary>(&old).is_ok());
    let mut pairs = vec![(serde_json::from_str::<serde_json::Value>(&old).unwrap(), new)];
    while let Some((old, new)) = pairs.pop() {
        for (key, value) in old.as_object().into_iter().flatten() {
            pairs.push((value.clone(), new.get(key).expect(key).clone()));
        }
        pairs.extend(old.get(0).cloned().zip(new.get(0).cloned()));
    }
    sandbox.succeeds("plot .");
    assert_is(
        &sandbox.json("run site.toml --set dispatch.schedule=dispatch.csv")["operating_cost"],
        COST,
    );
}

#[test]
fn a_shard_merges() {
    assert_is(&format_1().json("merge .")["cases"][1]["operating_cost"], COST);
}

#[test]
fn an_unfinished_sweep_carries_on() {
    let (sandbox, name) = (format_1(), "unfinished-118873bd4ba12485.jsonl");
    // A cost that is changed there shows that the case was not run again.
    sandbox.write(&format!("out/.hph/{name}"), sandbox.read(name).replace("1549.0", "7.0"));
    let found = sandbox.json("sweep site.toml --vary fuel_cell.capacity_kw=0,40 --out out");
    assert_is(&found["cases"][0]["operating_cost"], 7.0);
}
