//! `hph cost` and `hph validate`.

use crate::support::{Sandbox, assert_is, assert_near, assert_warns};

fn studies(sandbox: &Sandbox) -> Vec<String> {
    let listing = sandbox.succeeds("new");
    let block = listing.split("\n\n").find(|block| block.starts_with("Cost studies")).unwrap();
    block.lines().skip(1).map(|line| line.split_whitespace().next().unwrap().to_owned()).collect()
}

#[test]
fn every_study_can_be_copied_and_its_results_repeat_it() {
    let sandbox = Sandbox::new();
    let names = studies(&sandbox);
    assert_eq!(names.len(), 17);
    for name in names {
        sandbox.succeeds(&format!("new {name}"));
        sandbox.succeeds(&format!("check {name}/{name}.toml"));
        let summary = sandbox.json(&format!("cost {name}/{name}.toml --out out"));
        assert_eq!(summary, sandbox.json(&format!("cost {name}")));
        assert_eq!(summary, sandbox.json("cost out/study.toml"), "{name}");
        assert!(sandbox.read("out/report.html").contains("<svg"), "{name}");
    }
}

#[test]
fn overrides_come_after_the_case_and_are_kept_in_the_results() {
    let sandbox = Sandbox::new();
    for arguments in [
        "chao-current --set fuel_cell.kwh_per_day=500 --case power",
        "weinert-reformer-100 --set vehicles.kg_per_day=30",
        "weinert-network --case a --set gas={price_per_mmbtu=9}",
    ] {
        let summary = sandbox.json(&format!("cost {arguments} --out out"));
        assert_eq!(summary["finance"], sandbox.json("cost out/study.toml")["finance"]);
    }
    let summary = sandbox.json("cost chao-current --set fuel_cell.kwh_per_day=500 --case power");
    assert_near(summary["lcoh_per_kg"].as_f64().unwrap(), 29.43, 0.01);
    sandbox.refuses("cost chao-current --case powr", &["`power`?"]);
}

#[test]
fn any_two_of_capacity_capacity_factor_and_demand_give_the_third() {
    let sandbox = Sandbox::new();
    let plant = |sets: &str| sandbox.json(&format!("cost weinert-reformer-100 {sets}"));
    let resized = plant("--set vehicles.kg_per_day=94.9272");
    assert_is(&resized["figures"]["capacity_kg_per_day"], 200.0);
    assert_warns(&resized, "resized to 200 kg");
    assert_is(
        &plant("--set vehicles.kg_per_day=30 --set plant.capacity_kg_per_day=100")["figures"]["capacity_factor"],
        0.3,
    );
    assert_is(&plant("--set plant.capacity_factor=0.5")["figures"]["sold_kg_per_year"], 18_250.0);
    sandbox.refuses("cost weinert-reformer-100 --set vehicles.kg_per_day=130 --set plant.capacity_kg_per_day=100", &["130 kg a day", "makes 100"]);
}

/// The study has these only as charts. They come from a separate implementation of its equations.
#[test]
fn the_sitings_cost_what_weinerts_equations_give() {
    let sandbox = Sandbox::new();
    for (station, costs) in
        [("reformer-100", [25.157, 16.188, 11.136]), ("electrolyser-30", [51.320, 32.418, 22.714])]
    {
        for (case, cost) in ["base-siting", "public-fleet", "champion"].into_iter().zip(costs) {
            assert_is(
                &sandbox.json(&format!("cost weinert-{station} --case {case}"))["lcoh_per_kg"],
                cost,
            );
        }
    }
}

#[test]
fn vehicle_sales_give_the_number_of_stations() {
    let sets = "--set market.stations= --set market.vehicle_sales=[9e6,1e6,3e6] --set market.vehicle_life_years=2";
    assert_is(
        &Sandbox::new().json(&format!("cost chao-future --case market {sets}"))["figures"]["market_stations"],
        2000.0,
    );
}

#[test]
fn a_study_that_contradicts_itself_is_refused_by_name() {
    let sandbox = Sandbox::new();
    for (arguments, phrase) in [
        ("cost ellis", "hph run"),
        ("run chao-current", "hph cost"),
        ("cost chao-curent", "`chao-current`"),
        ("cost chao-current --set vehicles.kg_per_dy=5", "`kg_per_day`?"),
        ("cost chao-current --set reformer.efficiency=0.7", "exactly one of [electrolyser]"),
        ("cost chao-current --set tariff=", "no price"),
        ("cost chao-current --set plant.capacity_factor=0", "cannot meet any demand"),
        (
            "cost chao-current --set storage.cascade.banks=[{share=0.5,full_mpa=40,empty_mpa=5}]",
            "add up to 0.5",
        ),
        (
            "cost gummer-head --set finance.discount_rate=0.1",
            "`finance.discount_rate` has no effect",
        ),
        ("cost weinert-network --set network.kg_per_year=1e8", "7,580,685"),
        (
            "cost weinert-network --set network.stations.pem-100.study=weinert-network",
            "made of plants",
        ),
        ("cost weinert-pem-100 --set fuel_cell.kwh_per_day=100", "--set reformer.load="),
        ("cost weinert-reformer-100 --set storage.cost.library=compressor", "priced by kg/h"),
    ] {
        sandbox.refuses(arguments, &[phrase]);
    }
}

#[test]
fn validate_counts_assumed_figures_apart_and_fails_when_an_input_is_wrong() {
    let sandbox = Sandbox::new();
    let figures =
        sandbox.json("validate genovese")["studies"][0]["figures"].as_array().unwrap().clone();
    for basis in ["stated", "assumed", "not-reproduced"] {
        let figure = figures.iter().find(|figure| figure["basis"] == basis).unwrap();
        assert_eq!(
            [figure["reason"].is_null(), figure["passed"].is_null()],
            [basis == "stated", basis == "not-reproduced"]
        );
    }
    let output = sandbox.output("validate genovese --set finance.tax.rate=0.1");
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stdout).contains("FAILED")
    );
}

#[test]
fn nothing_is_earned_that_the_study_does_not_give() {
    let sandbox = Sandbox::new();
    let unpriced = sandbox.json("cost chao-current --case both --set vehicles.price_per_kg=12");
    assert_eq!(unpriced["finance"]["reasons"]["npv"], "`fuel_cell.price_per_kwh` is not given");
    let bought = |sets: &str| {
        sandbox.json(&format!("cost weinert-liquid-1000 {sets}"))["lcoh_per_kg"].clone()
    };
    assert_eq!(bought("--set finance.tax.production_credit_per_kg=3"), bought(""));
    sandbox.refuses(
        "cost weinert-pem-100 --set fuel_cell.capacity_kw=28 --set finance.demand_ramp=[0.1]",
        &["needs 54.56"],
    );
    sandbox.refuses(
        "cost h2a-central --set finance.escalation.electricity=[0.03]",
        &["looks like rates"],
    );
}
