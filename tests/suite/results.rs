//! The files that a run writes.

use std::fs;

use serde_json::Value;

use crate::support::Sandbox;

#[test]
fn the_default_run_fits_a_screen_and_writes_every_result() {
    let sandbox = Sandbox::new();
    let screen = sandbox.succeeds("run");
    assert!(
        screen.lines().count() < 24 && screen.lines().all(|line| line.chars().count() <= 80),
        "{screen}"
    );
    assert_eq!(screen.matches(" 2017 ").count(), 12);
    let months = (1..=12).map(|month| format!("month-2017-{month:02}"));
    for chart in ["peak-day", "load-duration", "monthly-bills", "heat-map", "cash-flow"]
        .map(String::from)
        .into_iter()
        .chain(months)
    {
        assert!(
            sandbox
                .read(&format!("output/ellis/charts/{chart}.svg"))
                .starts_with("<svg width=\"960\"")
        );
        assert!(
            fs::read(sandbox.path(&format!("output/ellis/charts/{chart}.png")))
                .unwrap()
                .starts_with(b"\x89PNG")
        );
    }
    let page = sandbox.read("output/ellis/report.html");
    assert_eq!(page.matches("<svg").count(), 19);
    assert!(!page.contains("src=") && !page.contains("href="));
    assert!(page.find("net present value is $") < page.find("<table"));

    let table = sandbox.read("output/ellis/dispatch.csv");
    let columns = "time,building_kw,grid_kw,fuel_cell_kw,electrolyser_kw,compressor_kw,generation_kw,battery_kw,heat_used_kw,\
        reformer_kg_per_h,electrolyser_kg_per_h,vehicles_kg_per_h,storage_kg,battery_kwh,demand_limit_kw,energy_per_kwh,hydrogen_value_per_kg";
    assert_eq!((table.lines().next(), table.lines().count()), (Some(columns), 8761));
    let cells = table
        .lines()
        .skip(1)
        .flat_map(|row| row.split(',').skip(1))
        .map(|cell| cell.parse::<f64>().unwrap());
    assert_eq!(cells.filter(|&value| value != 0.0 && value < 1e-3).count(), 0, "solver noise");
}

#[test]
fn the_resolved_scenario_repeats_the_run_without_the_original_files() {
    let sandbox = Sandbox::with_day();
    let first = sandbox
        .json("run site.toml --set fuel_cell.capacity_kw=25 --set tariff.file=chao-d6 --out first");
    fs::remove_file(sandbox.path("load.csv")).unwrap();
    assert!(sandbox.read("first/scenario.toml").contains(env!("CARGO_PKG_VERSION")));
    assert_eq!(sandbox.json("run first/scenario.toml")["bill"], first["bill"]);
    assert_eq!(serde_json::from_str::<Value>(&sandbox.read("first/summary.json")).unwrap(), first);
    assert!(!sandbox.path("output").exists());
}

#[test]
fn a_failed_run_leaves_earlier_results_whole() {
    let sandbox = Sandbox::with_day();
    sandbox.succeeds("run site.toml");
    let before = sandbox.read("output/site/summary.json");
    sandbox.refuses("run site.toml --set storage.capacity_kg=-1", &[]);
    fs::remove_file(sandbox.path("output/site/charts/peak-day.svg")).unwrap();
    fs::create_dir(sandbox.path("output/site/charts/peak-day.svg")).unwrap();
    sandbox.refuses("run site.toml --set fuel_cell.capacity_kw=1", &["peak-day.svg"]);
    assert_eq!(sandbox.read("output/site/summary.json"), before);
}

#[test]
fn only_files_that_hph_wrote_are_replaced_or_removed() {
    let sandbox = Sandbox::with_day();
    sandbox.write("mine/report.html", "my own");
    sandbox.refuses("run site.toml --out mine", &["`report.html`", "did not write"]);
    assert_eq!(sandbox.read("mine/report.html"), "my own");

    sandbox.write("out/charts/notes.txt", "my own");
    sandbox.succeeds("run site.toml --out out");
    sandbox.write("load.csv", sandbox.read("load.csv").replace("2018-03", "2018-04"));
    sandbox.succeeds("run site.toml --out out");
    assert!(
        sandbox.path("out/charts/month-2018-04.svg").exists()
            && !sandbox.path("out/charts/month-2018-03.svg").exists()
    );
    assert_eq!(sandbox.read("out/charts/notes.txt"), "my own");

    sandbox.write("out/dispatch.csv", "edited");
    sandbox.refuses("run site.toml --out out", &["`dispatch.csv`", "changed since"]);
}

#[test]
fn a_users_text_stays_text() {
    let sandbox = Sandbox::with_day();
    let name = "name = \"=1+<script>&\\u001b\"\n";
    sandbox.write("rate.toml", format!("{name}[[energy]]\n{name}per_kwh = 0.1"));
    sandbox.write("site.toml", name.to_owned() + &sandbox.read("site.toml"));
    assert!(
        !sandbox
            .succeeds(
                "run site.toml --set tariff.file=rate.toml --set generation.<script>.output=1"
            )
            .contains('\u{1b}')
    );
    for file in ["report.html", "charts/peak-day.svg"] {
        let text = sandbox.read(&format!("output/site/{file}"));
        assert!(
            text.contains("=1+&lt;script&gt;&amp;")
                && !text.contains("<script")
                && !text.contains('\u{1b}'),
            "{file}"
        );
    }
    assert!(!sandbox.read("output/site/dispatch.csv").contains(['=', '<']));
}

#[test]
fn an_override_means_the_same_in_the_saved_scenario() {
    let sandbox = Sandbox::with_day();
    sandbox.succeeds("run site.toml --out out");
    let cost = |file: &str| {
        sandbox.json(&format!("run {file} --set gas.price_per_therm=1"))["operating_cost"].clone()
    };
    assert_eq!(cost("site.toml"), cost("out/scenario.toml"));
}
