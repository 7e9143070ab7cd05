//! What the manual shows is what hph does.

use crate::support::{Sandbox, bare, year_of};

fn block<'a>(page: &'a str, language: &str) -> &'a str {
    page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap()
}

#[test]
fn the_readme_shows_the_output_of_the_default_run() {
    let screen = Sandbox::new().succeeds("run");
    let shown: Vec<&str> = block(include_str!("../../README.md"), "text")
        .lines()
        .filter(|&line| line != "...")
        .collect();
    assert!(shown.len() > 5);
    shown.iter().for_each(|line| assert!(screen.contains(line), "`{line}` is not in:\n{screen}"));
}

#[test]
fn the_manuals_scenario_and_tariff_are_sound() {
    let sandbox = Sandbox::new();
    sandbox.write("meter.csv", year_of(500.0, &[]));
    sandbox.write("site.toml", block(include_str!("../../docs/scenario.md"), "toml"));
    sandbox.write("rate.toml", block(include_str!("../../docs/tariffs.md"), "toml"));
    assert_eq!(
        sandbox.succeeds("check site.toml --set tariff.file=rate.toml"),
        "No faults; 0 warnings.\n"
    );
}

#[test]
fn the_manuals_finance_and_cost_study_are_sound() {
    let sandbox = Sandbox::new();
    let finance = block(include_str!("../../docs/finance.md"), "toml");
    sandbox.write(
        "site.toml",
        format!("{finance}[calendar]\nyear = 2023\n[tariff]\nenergy_per_kwh = 0.05"),
    );
    sandbox.write("plant.toml", block(include_str!("../../docs/cost-studies.md"), "toml"));
    for file in ["site.toml", "plant.toml"] {
        assert_eq!(sandbox.succeeds(&format!("check {file}")), "No faults; 0 warnings.\n");
    }
}

#[test]
fn the_tutorials_commands_end_in_a_chart_and_a_break_even() {
    let (sandbox, page) = (Sandbox::new(), include_str!("../../docs/tutorial.md"));
    sandbox.write("rate.json", include_str!("../../docs/rate.json"));
    let mut last = String::new();
    for line in
        page.split("```sh\n").skip(1).flat_map(|rest| rest.split("```").next().unwrap().lines())
    {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["cp", from, to] => sandbox.write(to, sandbox.read(from)),
            _ => last = sandbox.succeeds(line.strip_prefix("hph ").unwrap()),
        }
    }
    assert!(
        sandbox.path("demand/charts/sweep.png").exists()
            && last.contains("at tariff.demand_scale = 0."),
        "{last}"
    );
    sandbox.write("study.toml", block(include_str!("../../docs/studies.md"), "toml"));
    assert_eq!(sandbox.json("sweep study.toml")["count"], 9);
}

#[test]
fn each_table_on_the_page_of_real_operation_is_sound() {
    let (sandbox, page) = (Sandbox::new(), include_str!("../../docs/operation.md"));
    let tables = page.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    sandbox.write("grid.csv", bare([400.0; 8760]));
    sandbox.write(
        "site.toml",
        "calendar.year = 2017\nbuilding.electricity = 500\ntariff.energy_per_kwh = 0.1
        gas.price_per_mj = 0.01\nreformer = { capacity_kg_per_h = 1, efficiency = 0.7 }\n"
            .to_owned()
            + &tables.collect::<String>(),
    );
    let checked = sandbox.succeeds("check site.toml --set fuel_cell.cost.per_unit=650");
    assert!(checked.starts_with("No faults"), "{checked}");
}
