//! Sweeps, tornadoes, Monte Carlo, break-even values and sizing.

use std::time::Duration;

use polars::prelude::{ParquetReader, SerReader};
use rand::RngExt;
use serde_json::Value;

use crate::support::{Sandbox, assert_is, assert_near, assert_warns, seeds, year_of};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// A year at 100 kW with one hour of 150 kW a month, under $10/kW. Hydrogen costs $1/kg and gives
/// 20 kWh, so each kW of fuel cell up to 50 saves 12 × (10 + 0.02 − 0.05) = $119.64 a year.
fn spikes() -> Sandbox {
    let sandbox = Sandbox::with_day();
    let times: Vec<String> = (1..=12).map(|month| format!("2018-{month:02}-15 12:00")).collect();
    sandbox.write(
        "load.csv",
        year_of(100.0, &times.iter().map(|time| (time.as_str(), 150.0)).collect::<Vec<_>>()),
    );
    let costs = "cost = { per_unit = 500 }\n[finance]\ndiscount_rate = 0\nlife_years = 10\n";
    sandbox.write("site.toml", sandbox.read("site.toml") + costs);
    sandbox
}

#[test]
fn each_row_of_a_sweep_is_the_single_run_at_any_thread_count() {
    let sandbox = spikes();
    let sweep = "sweep site.toml --vary finance.life_years=5,10 --vary fuel_cell.capacity_kw=0:40:20 --vary dispatch.strategy=ellis,demand-limit --vary building.electricity.scale=1,1.1";
    let cases = sandbox.json(&format!("{sweep} --out one --threads 1"))["cases"]
        .as_array()
        .unwrap()
        .clone();
    sandbox.succeeds(&format!("{sweep} --out many --threads 5"));
    for file in ["cases.csv", "cases.parquet", "report.html"] {
        assert!(
            std::fs::read(sandbox.path("one").join(file)).unwrap()
                == std::fs::read(sandbox.path("many").join(file)).unwrap()
        );
    }
    assert!(sandbox.read("one/cases.csv").starts_with("finance.life_years,fuel_cell.capacity_kw,dispatch.strategy,building.electricity.scale,operating_cost,bill_savings,npv,lcoh_per_kg,unserved_kg,"));
    let parquet =
        ParquetReader::new(std::fs::File::open(sandbox.path("one/cases.parquet")).unwrap())
            .finish()
            .unwrap();
    assert_eq!((parquet.height(), cases.len()), (24, 24));
    for (index, case) in cases.iter().enumerate().step_by(5) {
        let sets: String = case
            .as_object()
            .unwrap()
            .iter()
            .take(4)
            .map(|(key, value)| format!(" --set {key}={value}"))
            .collect();
        let run = sandbox.json(&format!("run site.toml{sets}"));
        assert_eq!(
            [&case["operating_cost"], &case["npv"]],
            [&run["operating_cost"], &run["finance"]["npv"]]
        );
        assert_eq!(parquet.column("npv").unwrap().f64().unwrap().get(index), case["npv"].as_f64());
    }
    assert_eq!(sandbox.json("sweep one/study.toml")["cases"].as_array(), Some(&cases));
}

#[test]
fn a_failed_case_is_a_row_with_its_reason_and_text_stays_text() {
    let sandbox = spikes();
    let found = sandbox.json(
        "sweep site.toml --strategy ellis --vary tariff.file=chao-d6,=evil<b>.json --out out",
    );
    assert!(
        found["cases"][0]["error"].is_null()
            && found["cases"][1]["error"].as_str().unwrap().contains("cannot read")
    );
    assert_warns(&found, "1 of 2 cases failed");
    assert!(
        sandbox.read("out/cases.csv").contains("\n'=evil<b>.json,")
            && !sandbox.read("out/report.html").contains("<b>")
    );
}

#[test]
fn a_study_that_cannot_work_is_refused_before_anything_is_written() {
    let sandbox = spikes();
    for (arguments, phrase) in [
        ("sweep site.toml", "nothing is varied"),
        ("sweep site.toml --vary fuel_cell.capacity_kW=1:100:1", "`capacity_kw`?"),
        ("sweep site.toml --vary fuel_cell.capacity_kw=9:1:1", "empty range"),
        ("sweep site.toml --vary fuel_cell.capacity_kw=1:9:0", "empty range"),
        ("sweep site.toml --vary fuel_cell.capacity_kw=1:9", "LOW:HIGH:STEP"),
        ("sweep site.toml --vary fuel_cell.capacity_kw=", "no values"),
        ("sweep site.toml --vary gas.price_per_mj=1,2 --vary gas.price_per_mj=3", "twice"),
        (
            "sweep site.toml --vary gas.price_per_mj=1:2000:1 --vary storage.capacity_kg=1:2000:1",
            "4,000,000 cases",
        ),
        ("sweep site.toml --vary gas.price_per_mj=0:1e300:1e-5", "the limit is 2,000,000"),
        ("sweep h2a-central --vary tariff.energy_per_kwh=1,2 --metric lcoh", "`lcoh_per_kg`?"),
        (
            "tornado site.toml --vary storage.capacity_kg --vary gas.prise_per_mj=1,2",
            "`price_per_mj`?",
        ),
        ("tornado site.toml --vary fuel_cell.heat_fraction=10%", "no percentage"),
        ("montecarlo site.toml --vary gas.price_per_mj=normal:1:-1", "normal:MEAN:DEVIATION"),
        ("size site.toml --vary storage.capacity_kg=5:5", "empty range"),
        ("size ellis-figure-6", "hph sweep"),
    ] {
        sandbox.refuses(arguments, &[phrase]);
    }
    assert!(!sandbox.path("output").exists());
}

/// Starts the study, and kills it once its journal has some lines.
fn interrupt(sandbox: &Sandbox, arguments: &str, lines: usize) {
    let mut child = sandbox.command(arguments).stdout(std::process::Stdio::null()).spawn().unwrap();
    let written = || {
        let files = std::fs::read_dir(sandbox.path("out/.hph")).into_iter().flatten().flatten();
        files
            .map(|file| std::fs::read_to_string(file.path()).unwrap_or_default().lines().count())
            .sum::<usize>()
    };
    let before = written();
    while written() < before + lines {
        assert!(child.try_wait().unwrap().is_none(), "the study ended before it could be killed");
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_killed_sweep_carries_on_to_the_same_table_unless_its_inputs_changed() {
    let sandbox = spikes();
    let sweep = "sweep site.toml --strategy base-load --threads 1 --vary fuel_cell.capacity_kw=1:40:1 --vary storage.capacity_kg=1:10:1";
    sandbox.succeeds(&format!("{sweep} --out whole"));
    let (_, mut random) = seeds(1).next().unwrap();
    for _ in 0..2 {
        interrupt(&sandbox, &format!("{sweep} --out out"), random.random_range(10..60));
    }
    let finish =
        || String::from_utf8(sandbox.output(&format!("{sweep} --out out")).stderr).unwrap();
    let load = sandbox.read("load.csv");
    sandbox.write("load.csv", load.replace(",150", ",160"));
    assert!(
        !finish().contains("Carrying on")
            && sandbox.read("out/cases.csv") != sandbox.read("whole/cases.csv")
    );
    sandbox.write("load.csv", load);
    assert!(finish().contains("Carrying on"));
    assert_eq!(sandbox.read("out/cases.csv"), sandbox.read("whole/cases.csv"));
    assert!(!finish().contains("Carrying on"));
}

#[test]
fn a_tornado_ranks_keys_by_hand_figures() {
    let found = spikes().json("tornado site.toml --strategy demand-limit --vary fuel_cell.cost.per_unit --vary tariff.demand_per_kw=20% --vary gas.price_per_mj=0.004,0.006");
    assert_near(number(&found["base"]), 40.0 * (1196.4 - 500.0), 0.1);
    let swings = [
        ("tariff.demand_per_kw", 40.0 * 120.0 * 4.0),
        ("fuel_cell.cost.per_unit", 40.0 * 100.0),
        ("gas.price_per_mj", 240.0 * 0.4),
    ];
    for (rank, (key, swing)) in swings.into_iter().enumerate() {
        assert_eq!(found["ranked"][rank]["key"], key);
        assert_near(number(&found["ranked"][rank]["swing"]), swing, 0.1);
    }
}

#[test]
fn monte_carlo_fills_every_band_and_gives_the_spread_of_a_straight_line() {
    let sandbox = spikes();
    let study = "montecarlo site.toml --strategy demand-limit --samples 500 --vary fuel_cell.cost.per_unit=uniform:396.4:1396.4 --vary finance.salvage=0:1e-9";
    let found = sandbox.json(study);
    let band = |case: &Value| ((number(&case["fuel_cell.cost.per_unit"]) - 396.4) / 2.0) as usize;
    assert_eq!(
        found["cases"]
            .as_array()
            .unwrap()
            .iter()
            .map(band)
            .collect::<std::collections::BTreeSet<_>>()
            .len(),
        500
    );
    // The NPV is 40 × (1196.4 − the price), and a band is $80 of it.
    for (key, npv) in [("p10", -4000.0), ("p50", 12_000.0), ("p90", 28_000.0)] {
        assert_near(number(&found[key]), npv, 80.0);
    }
    assert_near(number(&found["chance_of_loss"]), 0.2, 0.002);
    assert_is(&found["drivers"][0]["rank_correlation"], -1.0);
    assert!(number(&found["drivers"][1]["rank_correlation"]).abs() < 0.15);
    assert!(
        found == sandbox.json(&format!("{study} --threads 1"))
            && found != sandbox.json(&format!("{study} --seed 1"))
    );
}

#[test]
fn a_break_even_is_found_or_said_not_to_exist() {
    let sandbox = spikes();
    let find =
        |flags: &str| sandbox.json(&format!("breakeven site.toml --strategy demand-limit {flags}"));
    assert_near(number(&find("--vary fuel_cell.cost.per_unit=0:5000")["value"]), 1196.4, 0.01);
    // 40 kW against 20 kW that comes with $2,000 less of fixed cost.
    let versus = find(
        "--set fuel_cell.cost.fixed=2000 --vary fuel_cell.cost.per_unit=0:5000 --versus fuel_cell.capacity_kw=20 --versus fuel_cell.cost.fixed=0",
    );
    assert_near(number(&versus["value"]), 1096.4, 0.01);
    let none = find("--vary fuel_cell.cost.per_unit=0:100");
    assert!(none["value"].is_null() && none["reason"].as_str().unwrap().contains("above $0"));
    assert_warns(
        &sandbox.json(
            "breakeven chao-current --vary electrolyser.unit_kg_per_h=1.35:1.5 --target 20.5",
        ),
        "jumps past",
    );
}

#[test]
fn sizing_finds_the_hand_optimum_and_zero_when_the_fixed_cost_is_too_high() {
    let sandbox = spikes();
    for strategy in ["optimal", "demand-limit"] {
        let size = |fixed: u32| {
            let flags = "--set storage.cost.per_unit=10 --vary fuel_cell.capacity_kw=0:70 --vary storage.capacity_kg=0:9";
            sandbox.json(&format!(
                "size site.toml --strategy {strategy} --set fuel_cell.cost.fixed={fixed} {flags}"
            ))
        };
        // 50 kW for an hour burns 2.5 kg, of which the reformer makes 1.
        let (best, none) = (size(30_000), size(35_000));
        assert_near(number(&best["sizes"]["fuel_cell.capacity_kw"]), 50.0, 0.01);
        assert_near(number(&best["npv"]), 50.0 * 696.4 - 30_000.0 - 15.0, 1.0);
        assert_eq!(
            [
                &none["sizes"]["fuel_cell.capacity_kw"],
                &none["sizes"]["storage.capacity_kg"],
                &none["npv"]
            ],
            [0.0; 3].map(Value::from).each_ref()
        );
    }
}

#[test]
fn the_ellis_studies_show_the_papers_findings() {
    let sandbox = Sandbox::new();
    let value = |arguments: &str| number(&sandbox.json(&format!("breakeven {arguments}"))["value"]);
    assert_near(value("ellis-figure-4 --set fuel_cell.capacity_kw=0"), 90.0, 0.9);
    assert_near(value("ellis-figure-4"), 30.0, 4.5);
    assert_near(value("ellis-figure-5"), 7.5, 1.125);
    let found = sandbox.json("sweep ellis-figure-5 --vary tariff.demand_per_kw=15 --vary tariff.energy_per_kwh=0.02,0.06,0.12");
    let [cheap, middling, dear] = [0, 1, 2].map(|case| number(&found["cases"][case]["ellis.npv"]));
    assert!(cheap > middling && middling < dear && number(&found["cases"][0]["npv"]) < cheap);
}

#[test]
fn the_ready_made_cost_studies_run_when_copied() {
    let sandbox = Sandbox::new();
    for (command, name) in [
        ("tornado", "h2a-tornado"),
        ("montecarlo", "h2a-tornado"),
        ("tornado", "weinert-sensitivity"),
        ("sweep", "weinert-siting"),
    ] {
        sandbox.succeeds(&format!("new {name}"));
        let found = sandbox.json(&format!("{command} {name}/{name}.toml --out out"));
        assert!(found["failed"] == 0 && found == sandbox.json(&format!("{command} {name}")));
        assert!(sandbox.read("out/report.html").contains("<svg"));
    }
}
