//! `compare`, `plot`, `new`, `check` and `--set`.

use crate::support::{Sandbox, assert_is};

#[test]
fn compare_ranks_the_strategies_that_apply_with_their_gaps() {
    let sandbox = Sandbox::with_day();
    let rows = sandbox
        .json("compare site.toml --set dispatch.limits_kw=130 --set forecast.error=0")["strategies"]
        .clone();
    assert_eq!(
        [0, 1, 2, 3].map(|row| rows[row]["strategy"].as_str()),
        ["optimal", "forecast", "demand-limit", "ellis"].map(Some)
    );
    // 20 kW more at $10, with 20 kWh more at 2 cents and a kg less.
    assert_is(&rows[2]["gap"], 200.0 + 0.4 - 1.0);
    let text = sandbox
        .succeeds("compare site.toml --set electrolyser={capacity_kg_per_h=1,kwh_per_kg=55}");
    assert!(text.contains("demand-limit") && !text.contains("ellis"));
}

#[test]
fn plot_draws_a_span_of_a_finished_run() {
    let sandbox = Sandbox::with_day();
    sandbox.succeeds("run site.toml");
    let paths = sandbox.succeeds("plot output/site --from 2018-03-05 --to 2018-03-05");
    assert!(sandbox.read(paths.lines().next().unwrap()).contains("Dispatch on 5 March 2018"));
    assert!(
        sandbox
            .succeeds("plot output/site --from 2018-03-05T10:00 --to 2018-03-05T11:00")
            .contains("T1000.png")
    );
    sandbox.refuses("plot output/site --from 2019-01-01", &["between 2018-03-05 and 2018-03-05"]);
    sandbox.refuses("plot output/site --from 5/3/2018", &["--from", "2023-07-01"]);
    sandbox.refuses("plot nowhere", &["hph run"]);
}

#[test]
fn new_writes_examples_that_run_as_the_built_in_ones_do() {
    let sandbox = Sandbox::new();
    for name in ["ellis", "electrolyser", "chao-park", "weinert-energy-station"] {
        assert!(sandbox.succeeds("new").contains(name));
        sandbox.succeeds(&format!("new {name}"));
        let run = |scenario: &str| sandbox.json(&format!("run {scenario} --strategy demand-limit"));
        assert_eq!(run(&format!("{name}/{name}.toml")), run(name));
        assert_eq!(sandbox.succeeds(&format!("check {name}")), "No faults; 0 warnings.\n");
    }
    sandbox.write("ellis/ellis.toml", "edited");
    sandbox.refuses("new ellis", &["already exists"]);
    assert_eq!(sandbox.read("ellis/ellis.toml"), "edited");
    sandbox.refuses("new elis", &["`ellis`?"]);
}

#[test]
fn an_override_displaces_the_files_other_way_of_saying_it() {
    // $0.018/kWh is the file's $0.005/MJ, but on the higher heating value.
    let summary = Sandbox::with_day().json("run site.toml --set gas.price_per_kwh=0.018");
    assert_is(&summary["costs"]["reformer_gas"], 2.0 * 1.11);
}

#[test]
fn paths_are_relative_to_the_scenario_and_in_overrides_to_the_working_folder() {
    let sandbox = Sandbox::with_day();
    sandbox.write("job/site.toml", sandbox.read("site.toml"));
    sandbox.write("job/load.csv", sandbox.read("load.csv").replace(",150", ",170"));
    let peak = |sets: &str| {
        sandbox.json(&format!("run job/site.toml {sets}"))["months"][0]["building_peak_kw"].clone()
    };
    assert_is(&peak("--set building.electricity.scale=2"), 340.0);
    assert_is(&peak("--set building.electricity=load.csv"), 150.0);
}

#[test]
fn the_schema_has_each_keys_help_and_range_and_completions_have_each_flag() {
    let sandbox = Sandbox::new();
    let schema: serde_json::Value = serde_json::from_str(&sandbox.succeeds("schema")).unwrap();
    let efficiency = &schema["properties"]["reformer"]["properties"]["efficiency"];
    assert!(efficiency["maximum"] == 1 && efficiency["description"].is_string());
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(sandbox.succeeds(&format!("completions {shell}")).contains("shard"));
    }
}
