//! Each fault is named with its place and its fix, and exits with 2.

use std::process::Stdio;

use crate::support::{Sandbox, bare};

fn with_edit(from: &str, to: &str) -> Sandbox {
    let sandbox = Sandbox::with_day();
    assert!(sandbox.read("site.toml").contains(from));
    sandbox.write("site.toml", sandbox.read("site.toml").replacen(from, to, 1));
    sandbox
}

#[test]
fn a_fault_in_the_scenario_is_shown_at_its_line() {
    for (from, to, phrases) in [
        (
            "capacity_kw",
            "capacity_kW",
            [
                "unknown key `fuel_cell.capacity_kW`",
                "site.toml:21:1",
                "did you mean `capacity_kw`?",
            ],
        ),
        (
            "capacity_kg = 10",
            "capacity_kg = -10",
            ["`storage.capacity_kg` cannot be negative", "site.toml:18:1", "write 0 or more"],
        ),
        (
            "efficiency = 0.6",
            "efficiency = 70",
            ["`reformer.efficiency` must be at most 1", "site.toml:15:1", "write 0.70"],
        ),
        (
            "demand_per_kw = 10",
            "demand_per_kw = nan",
            ["`tariff.demand_per_kw` is not a finite", "site.toml:8:1", "ordinary number"],
        ),
        (
            "demand_per_kw = 10",
            "demand_per_kw = \"10\"",
            ["must be a number", "site.toml:8:1", "no quotes"],
        ),
        (
            "demand_per_kw = 10",
            "demand_per_kw = 14,75",
            ["not valid TOML", "site.toml:8:", "1234.5"],
        ),
        ("load.csv", "lost.csv", ["cannot read `lost.csv`", "site.toml:4:1", "check the path"]),
        ("[storage]", "[tank]", ["unknown key `tank`", "site.toml:17:2", "`storage`"]),
        (
            "efficiency = 0.6\n",
            "",
            ["`reformer.efficiency` is missing", "site.toml:13:2", "add it"],
        ),
        (
            "price_per_mj = 0.005",
            "price_per_mj = 0.005\nprice_per_therm = 1",
            ["2 prices", "site.toml:10:2", "give one"],
        ),
        ("format = 1", "format = 2", ["format 2", "site.toml:1:1", "upgrade"]),
    ] {
        with_edit(from, to).refuses("run site.toml", &phrases);
    }
}

#[test]
fn check_reports_every_fault_at_once() {
    let sandbox = with_edit("load.csv", "lost.csv");
    let faults =
        ["lost.csv", "--set reformer.efficiency=70", "`fuel_cel`", "`optimal`?", "`initial_kg`"];
    sandbox.refuses("check site.toml --set reformer.efficiency=70 --set fuel_cel.x=1 --strategy optimum --set storage.initial=1", &faults);
}

#[test]
fn a_fault_in_a_series_names_the_file_and_the_fix() {
    let with = |line: &str| bare([1.0; 4]) + line + &bare([1.0; 8755]);
    for (content, phrases) in [
        (String::new(), ["`load.csv` is empty", "site.toml:4:1"]),
        (bare([1.0; 8759]), ["`load.csv` has 8,759 values", "8,760"]),
        (with("NaN\n"), ["load.csv:5", "put a number"]),
        (with("inf\n"), ["load.csv:5", "`inf` is not a number"]),
        (with("-3\n"), ["negative, first at 2017-01-01 04:00", "export_per_kwh"]),
        ("time,kW\n".to_owned(), ["`load.csv` has no column of numbers", "one value a row"]),
    ] {
        let sandbox = Sandbox::with_day();
        sandbox.write("load.csv", content);
        sandbox.refuses("run site.toml", &phrases);
    }
}

#[test]
fn keys_that_cannot_hold_together_are_refused() {
    let sandbox = Sandbox::with_day();
    for (sets, phrase) in [
        ("gas=", "has no price"),
        ("storage.initial_kg=11", "the tank holds 10"),
        ("fuel_cell.heat_fraction=0.5", "more than 1"),
        ("compressor.stages=4", "`inlet_mpa`"),
        ("vehicles.count=5", "exactly one way"),
        ("dispenser.cost.per_unit=5", "needs a capacity"),
        ("calendar.timezone=America/New_Yrok", "`America/New_York`?"),
        ("electrolyser={capacity_kg_per_h=1,kwh_per_kg=5}", "at least 33.3"),
        ("electrolyser={capacity_kg_per_h=1,kwh_per_kg=55} --strategy ellis", "use `demand-limit`"),
        ("tariff.file=chao-d6 --set tariff.demand_per_kw=3", "`demand_scale`"),
        ("generation.roof={capacity_kw=5,profile=900}", "for each kW of capacity"),
        ("fuel_cell.capacity_kw", "has no value"),
    ] {
        sandbox.refuses(&format!("run site.toml --set {sets}"), &[phrase]);
    }
}

#[test]
fn an_output_folder_that_cannot_be_made_is_named() {
    Sandbox::with_day().refuses(
        "run site.toml --out load.csv/results",
        &["cannot write to `load.csv/results`", "`--out`"],
    );
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let sandbox = Sandbox::with_day();
    for (arguments, code) in [("run site.toml", 0), ("new", 0), ("run lost.toml", 2)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = sandbox
            .command(arguments)
            .stdout(writer.try_clone().unwrap())
            .stderr(Stdio::from(writer))
            .status()
            .unwrap();
        assert_eq!(status.code(), Some(code));
    }
    assert!(sandbox.path("output/site/summary.json").exists());
}

#[test]
fn likely_slips_are_named() {
    let sandbox = Sandbox::with_day();
    sandbox.refuses("run load.csv", &["is not a scenario", "--load"]);
    sandbox.write("shape.csv", crate::support::year_of(1.0 / 8760.0, &[]));
    sandbox.write("rate.toml", "metering = 'net-metering'\n[[energy]]\nper_kwh = 0.1");
    let exports =
        "tariff.file=rate.toml --set fuel_cell.capacity_kw=200 --set reformer.capacity_kg_per_h=9";
    for (set, phrase) in [
        ("gas.price_per_mj=6.5", "gas costs $6,500 for a GJ"),
        ("building.electricity=shape.csv", "uses only 1 kWh"),
        ("forecast.known_price_hours=24", "no price is a series"),
        (exports, "the station may export"),
    ] {
        crate::support::assert_warns(
            &sandbox.json(&format!("check site.toml --set {set}")),
            phrase,
        );
    }
    let barred =
        sandbox.json(&format!("run site.toml --set {exports} --set tariff.metering=no-exports"));
    assert_eq!(barred["bill"]["months"][0]["export_kwh"], 0.0);
}
