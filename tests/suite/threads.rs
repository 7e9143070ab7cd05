//! Studies finish on any number of threads, whatever kind their files are.

use std::fs::File;
use std::process::Stdio;
use std::time::{Duration, Instant};

use polars::prelude::{Column, DataFrame, ParquetWriter};
use serde_json::Value;

use crate::support::{Sandbox, bare};

/// Far longer than any command here takes, so that only a deadlock reaches it.
const PATIENCE: Duration = Duration::from_secs(300);

/// The command's JSON. A command that hangs is killed, and fails the test.
fn json_unless_hung(sandbox: &Sandbox, arguments: &str) -> Value {
    let mut command = sandbox.command(&format!("{arguments} --json"));
    command.stdout(File::create(sandbox.path("printed.json")).unwrap()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();

    let started = Instant::now();
    while child.try_wait().unwrap().is_none() && started.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(20));
    }
    child.kill().unwrap();
    assert!(child.wait().unwrap().success(), "`{arguments}` hung or failed");
    serde_json::from_str(&sandbox.read("printed.json")).unwrap()
}

/// The day's site, with its load as `load.csv` and as `load.parquet`.
fn with_parquet() -> Sandbox {
    let sandbox = Sandbox::with_day();
    let kw: Vec<f64> = (0..24).map(|hour| if hour == 12 { 150.0 } else { 100.0 }).collect();
    sandbox.write("load.csv", format!("load_kw\n{}", bare(kw.clone())));
    let mut frame = DataFrame::new(kw.len(), vec![Column::new("load_kw".into(), kw)]).unwrap();
    let file = File::create(sandbox.path("load.parquet")).unwrap();
    ParquetWriter::new(file).finish(&mut frame).unwrap();
    sandbox
}

/// Polars reads Parquet on threads of its own. Varying a key of the series has every case read the file.
#[test]
fn a_study_that_reads_parquet_in_parallel_gives_what_csv_gives() {
    let sandbox = with_parquet();
    let costs = |file: &str, threads: usize| {
        let study = format!(
            "size site.toml --metric operating_cost --set dispatch.strategy=demand-limit \
             --set building.electricity={{file='{file}',step_minutes=60}} \
             --vary fuel_cell.capacity_kw=0:40 --vary building.electricity.fill_gaps_hours=1:6 \
             --threads {threads}"
        );
        let found = json_unless_hung(&sandbox, &study);
        let cases = found["cases"].as_array().unwrap().iter();
        cases.map(|case| case["operating_cost"].as_f64().unwrap()).collect::<Vec<_>>()
    };
    let from_csv = costs("load.csv", 2);
    assert!(!from_csv.is_empty());
    for threads in [1, 2, 4] {
        assert_eq!(costs("load.parquet", threads), from_csv);
    }
}

/// A thread that began another case whenever it waited for Polars would overflow its stack here.
#[test]
fn thousands_of_cases_can_each_read_a_parquet_file() {
    let found = json_unless_hung(
        &with_parquet(),
        "size site.toml --metric operating_cost --set dispatch.strategy=demand-limit \
         --set building.electricity={file='load.parquet',step_minutes=60} \
         --vary building.electricity.fill_gaps_hours=1:6 --vary fuel_cell.capacity_kw=0:40 \
         --vary storage.capacity_kg=0:10 --vary reformer.capacity_kg_per_h=0:1 --threads 2",
    );
    assert!(found["value"].as_f64().unwrap() < 1549.0, "the building alone pays $1,549: {found}");
}
