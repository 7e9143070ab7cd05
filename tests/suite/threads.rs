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

/// Polars reads Parquet on threads of its own, and a thread of the study that waits for it starts
/// other cases meanwhile. Varying `annual_total` has those cases read the same file.
#[test]
fn a_study_that_reads_parquet_in_parallel_gives_what_csv_gives() {
    let sandbox = Sandbox::new();
    let kw: Vec<f64> = (0..8760).map(|hour| if hour % 730 == 12 { 900.0 } else { 700.0 }).collect();
    sandbox.write("load.csv", format!("load_kw\n{}", bare(kw.clone())));
    let mut frame = DataFrame::new(kw.len(), vec![Column::new("load_kw".into(), kw)]).unwrap();
    let file = File::create(sandbox.path("load.parquet")).unwrap();
    ParquetWriter::new(file).finish(&mut frame).unwrap();

    let cases = |file: &str, threads: usize| {
        let study = format!(
            "size ellis --set building.electricity={file} --set dispatch.strategy=demand-limit \
             --vary fuel_cell.capacity_kw=0:200 --vary building.electricity.annual_total=6e6:7e6 \
             --threads {threads}"
        );
        let found = json_unless_hung(&sandbox, &study);
        let cases = found["cases"].as_array().unwrap().iter();
        cases.map(|case| case["npv"].as_f64().unwrap()).collect::<Vec<_>>()
    };
    let from_csv = cases("load.csv", 2);
    assert!(!from_csv.is_empty());
    for threads in [1, 2, 4] {
        assert_eq!(cases("load.parquet", threads), from_csv);
    }
}
