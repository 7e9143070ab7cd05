//! Law 7: a row of a sweep equals the single run, whatever its tables are named and whatever kind
//! its files are.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestCaseResult;

use super::generator::{days, maybe, year};
use super::harness::{check, command_json, number_at, require_near};
use super::outcome::{Outcome, RULES, applicable};
use super::series::FileKind;
use super::site::{Named, Site};

/// Names for a user's tables that are also keys of a scenario.
const AWKWARD_NAMES: [&str; 8] =
    ["plain", "cost", "name", "finance", "file", "price_per_kg", "expenses", "capital"];

#[derive(Clone, Debug)]
struct Sweep {
    name: &'static str,
    kind: FileKind,
    named_key: Index,
    other_key: Index,
    rule: Option<Index>,
}

fn sweep() -> impl Strategy<Value = Sweep> {
    let kinds = &[FileKind::Csv, FileKind::EuropeanCsv, FileKind::Parquet, FileKind::Workbook];
    let index = any::<Index>;
    (select(&AWKWARD_NAMES[..]), select(&kinds[..]), index(), index(), maybe(0.3, index()))
        .prop_map(|(name, kind, named_key, other_key, rule)| Sweep {
            name,
            kind,
            named_key,
            other_key,
            rule,
        })
}

/// Gives the first of the tables the name, and says whether there was one.
fn rename<T>(tables: &mut Named<T>, name: &'static str) -> bool {
    tables.pop_first().map(|(_, table)| tables.insert(name, table)).is_some()
}

fn law(site: &Site, sweep: Sweep) -> TestCaseResult {
    let (mut site, name) = (site.clone(), sweep.name);
    let named_keys = [
        rename(&mut site.outages, name).then(|| format!("outages.{name}.hours=1,30")),
        rename(&mut site.expenses, name).then(|| format!("expenses.{name}.per_kg=-2,3")),
        rename(&mut site.emissions, name)
            .then(|| format!("emissions.{name}.price_per_tonne=0,300")),
        rename(&mut site.generation, name).then(|| format!("generation.{name}.output.scale=0.5,2")),
        Some("building.electricity.scale=1,1.5".to_owned()),
    ];
    let named_keys: Vec<String> = named_keys.into_iter().flatten().collect();
    let other_keys = [
        "finance.tax.production_credit_per_kg=0,3",
        "finance.tax.rate=0,0.5",
        "finance.discount_rate=0,0.1",
        "gas.price_per_mj=0.002,0.02",
    ];
    let axes = [sweep.named_key.get(&named_keys).as_str(), *sweep.other_key.get(&other_keys)];

    // The single runs read plain CSV, whatever the sweep reads.
    let plain = site.write(FileKind::Csv);
    let rules = applicable(&plain, &RULES);
    let strategy = match sweep.rule.filter(|_| !rules.is_empty()) {
        Some(rule) => rule.get(&rules).as_str(),
        None => "dispatch.strategy=optimal",
    };
    let [first, second] = axes;
    let command = format!(
        "sweep site.toml --set {strategy} --vary {first} --vary {second} --metric net_cost --threads 2"
    );
    let swept = command_json(&site.write(sweep.kind), &command)?;
    let rows = swept["cases"].as_array().cloned().unwrap_or_default();
    prop_assert_eq!(rows.len(), 4);

    for row in &rows {
        let keys = axes.map(|axis| axis.split_once('=').unwrap().0);
        let [first, second] = keys.map(|key| format!("{key}={}", row[key]));
        let single = Outcome::in_folder(&plain, &[strategy, &first, &second])?;
        let require = |column: &str, expected: f64| {
            let what = format!("in `{command}`, `{column}` at {first} and {second}");
            require_near(&what, number_at(row, column)?, expected, 1e-9 * (1.0 + expected.abs()))
        };
        for column in ["operating_cost", "net_cost", "bill_savings"] {
            require(column, single.number(column)?)?;
        }
        require("unserved_kg", single.worst_unserved_kg())?;
        if single.is_whole_year() {
            require("npv", single.number("finance.npv")?)?;
        }
    }
    Ok(())
}

#[test]
fn a_row_of_a_sweep_has_the_net_cost_of_the_single_run() {
    check(16, days(), sweep(), law);
}

#[test]
fn a_row_of_a_sweep_has_the_npv_of_the_single_run() {
    check(3, year(), sweep(), law);
}
