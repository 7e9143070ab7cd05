//! `--shard` and `hph merge`.

use std::fs;

use crate::support::Sandbox;

const SWEEP: &str = "sweep site.toml --vary fuel_cell.capacity_kw=-5:40:5 --vary tariff.demand_per_kw=1:7:1 \
    --vary fuel_cell.cost.fixed=1,2 --metric bill.demand";

#[test]
fn three_merged_shards_give_the_files_of_one_run_without_its_inputs() {
    let draws =
        "montecarlo site.toml --samples 50 --seed 3 --vary tariff.demand_per_kw=uniform:1:20";
    for study in [SWEEP, draws] {
        let sandbox = Sandbox::with_day();
        sandbox.succeeds(&format!("{study} --out whole"));
        let shards = [1, 2, 3].map(|number| {
            let mut shard = sandbox.command(&format!("{study} --shard {number}/3 --out parts"));
            shard
                .stdout(std::process::Stdio::null())
                .stderr(std::process::Stdio::null())
                .spawn()
                .unwrap()
        });
        assert!(shards.into_iter().all(|mut shard| shard.wait().unwrap().success()));
        fs::remove_file(sandbox.path("load.csv")).unwrap();
        sandbox.succeeds("merge parts");
        for name in ["cases.csv", "summary.json", "report.html"] {
            assert_eq!(
                sandbox.read(&format!("parts/{name}")),
                sandbox.read(&format!("whole/{name}"))
            );
        }
    }
}

#[test]
fn shards_may_lie_in_several_folders_and_outnumber_the_cases() {
    let (sandbox, study) =
        (Sandbox::with_day(), "sweep site.toml --vary fuel_cell.capacity_kw=0,40");
    for number in 1..=3 {
        sandbox.succeeds(&format!("{study} --shard {number}/3 --out {number}"));
    }
    assert_eq!(sandbox.json("merge 3 1 2/shard-2-of-3.jsonl 2"), sandbox.json(study));
}

#[test]
fn merging_names_what_is_missing_damaged_or_of_another_study() {
    let sandbox = Sandbox::with_day();
    let run = |flags: &str| sandbox.succeeds(&format!("{SWEEP} --out parts {flags}"));
    run("--shard 2/4");
    run("--shard 3/4");
    sandbox.refuses("merge parts", &["2 shards are missing: 1/4, 4/4"]);
    run("--shard 1/4");
    run("--shard 4/4 --set storage.capacity_kg=9");
    sandbox
        .refuses("merge parts", &["shard-4-of-4.jsonl` is a shard of another study", "commands"]);
    let load = sandbox.read("load.csv");
    let first = sandbox.read("parts/shard-4-of-4.jsonl");
    sandbox.write("load.csv", load.replace("150", "151"));
    run("--shard 4/4");
    sandbox.refuses("merge parts", &["another study", "a file that they read differs"]);
    assert_eq!(sandbox.read("parts/replaced-1-shard-4-of-4.jsonl"), first);
    sandbox.write("load.csv", load);
    run("--shard 4/4");
    let whole = sandbox.read("parts/shard-2-of-4.jsonl");
    sandbox.write("parts/shard-2-of-4.jsonl", &whole[..whole.len() - 9]);
    sandbox.refuses("merge parts", &["shard-2-of-4.jsonl` is damaged", "--shard 2/4"]);
    run("--shard 1/2");
    sandbox.refuses("merge parts", &["different numbers of shards"]);
    sandbox.refuses("merge load.csv", &["not a shard"]);
    sandbox.refuses("merge .", &["there are no shards"]);
    sandbox.refuses(&format!("{SWEEP} --shard 0/4"), &["I is from 1 to N"]);
    sandbox.write("parts/shard-1-of-1.jsonl", "my notes");
    sandbox.refuses(&format!("{SWEEP} --out parts --shard 1/1"), &["is not a shard"]);
}
