//! Journals and shards from before corrections to the model.
//!
//! Each test marks the stored rows with an impossible cost, which shows whether they were kept.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_warns, bare};

const MARK: f64 = -7.0;

/// No correction touches the first case, and the second has a production credit.
const CREDITS: &str = "sweep site.toml --vary finance.tax.production_credit_per_kg=0,3 \
    --set finance={discount_rate=0.1,life_years=10,tax={rate=0}} \
    --set reformer.cost.fixed=1 --set storage.cost.fixed=1 --set fuel_cell.cost.fixed=1";

/// No correction touches either case.
const PLAIN: &str = "sweep site.toml --vary fuel_cell.capacity_kw=0,40";

fn lines_of(sandbox: &Sandbox, path: &str) -> Vec<Value> {
    let text = sandbox.read(path);
    text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

fn write_lines(sandbox: &Sandbox, path: &str, lines: &[Value]) {
    sandbox.write(path, lines.iter().map(|line| format!("{line}\n")).collect::<String>());
}

/// Marks the rows of a journal or a shard, and gives its headings this revision, or none.
fn rewrite(sandbox: &Sandbox, path: &str, revision: Option<u32>) {
    let mut lines = lines_of(sandbox, path);
    for line in &mut lines {
        if let Some(heading) = line.as_object_mut() {
            assert_eq!(heading.remove("revision"), Some(json!(1)));
            heading.extend(revision.map(|revision| ("revision".to_owned(), json!(revision))));
        } else if let Some(cost) = line[1].get_mut(0) {
            *cost = json!(MARK);
        }
    }
    write_lines(sandbox, path, &lines);
}

/// Runs a sweep into `out`, where a file of the user's stops it from writing its results. That
/// leaves its journal behind, as a kill would. Gives the journal's path.
fn interrupted(sandbox: &Sandbox, study: &str) -> String {
    sandbox.write("out/cases.parquet", "the user's own");
    sandbox.refuses(&format!("{study} --out out"), &["cases.parquet"]);
    fs::remove_file(sandbox.path("out/cases.parquet")).unwrap();

    let names = fs::read_dir(sandbox.path("out/.hph")).unwrap();
    let mut names = names.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    format!("out/.hph/{}", names.find(|name| name.starts_with("unfinished-")).unwrap())
}

/// For each case, whether its stored row was kept.
fn kept(found: &Value) -> Vec<bool> {
    found["cases"].as_array().unwrap().iter().map(|case| case["operating_cost"] == MARK).collect()
}

/// What the sweep finds when it carries on, and what it tells the user meanwhile.
fn resumed(sandbox: &Sandbox, study: &str) -> (Value, String) {
    let output = sandbox.output(&format!("{study} --out out --json"));
    let told = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{told}");
    (serde_json::from_slice(&output.stdout).unwrap(), told)
}

#[test]
fn an_older_journal_keeps_only_the_rows_that_cannot_have_changed() {
    let sandbox = Sandbox::with_day();
    rewrite(&sandbox, &interrupted(&sandbox, CREDITS), None);
    let (found, told) = resumed(&sandbox, CREDITS);
    assert_eq!(kept(&found), [true, false]);
    assert_eq!(found["cases"][1], sandbox.json(CREDITS)["cases"][1]);
    assert!(told.contains("Ran 1 finished case again"), "{told}");
}

#[test]
fn todays_rows_are_all_kept_and_a_later_revisions_are_all_run_again() {
    for (revision, expected) in [(1, [true, true]), (2, [false, false])] {
        let sandbox = Sandbox::with_day();
        rewrite(&sandbox, &interrupted(&sandbox, CREDITS), Some(revision));
        assert_eq!(kept(&resumed(&sandbox, CREDITS).0), expected);
    }
}

#[test]
fn a_journal_of_both_revisions_carries_on_rightly() {
    let sandbox = Sandbox::with_day();
    let study = CREDITS.replace("=0,3", "=0,2,3") + " --threads 1";
    let journal = interrupted(&sandbox, &study);
    rewrite(&sandbox, &journal, None);
    interrupted(&sandbox, &study);

    // The second run is cut short after the first of its two cases, which gets a mark of its own.
    let mut lines = lines_of(&sandbox, &journal);
    assert_eq!(lines.len(), (1 + 3) + (1 + 2));
    lines.pop();
    lines[5][1][0] = json!(2.0 * MARK);
    write_lines(&sandbox, &journal, &lines);

    let found = resumed(&sandbox, &study).0;
    assert_eq!(found["cases"][0]["operating_cost"], MARK);
    assert_eq!(found["cases"][1]["operating_cost"], 2.0 * MARK);
    assert_eq!(found["cases"][2], sandbox.json(&study)["cases"][2]);
}

#[test]
fn an_older_failure_is_run_again() {
    let sandbox = Sandbox::with_day();
    let journal = interrupted(&sandbox, PLAIN);
    rewrite(&sandbox, &journal, None);
    let mut lines = lines_of(&sandbox, &journal);
    for line in &mut lines[1..] {
        *line = json!([line[0], [], "an old fault", null]);
    }
    write_lines(&sandbox, &journal, &lines);
    assert_eq!(resumed(&sandbox, PLAIN).0, sandbox.json(PLAIN));
}

#[test]
fn an_older_row_that_lacks_one_of_todays_warnings_is_run_again() {
    let sandbox = Sandbox::with_day();
    // The first day is a Sunday, as in 2017.
    let is_weekend = |hour: usize| matches!(hour / 24 % 7, 0 | 6);
    sandbox.write("load.csv", bare((0..8760).map(|hour| if is_weekend(hour) { 4.0 } else { 9.0 })));
    let study = "sweep site.toml --vary calendar.year=2017,2018";
    let journal = interrupted(&sandbox, study);
    rewrite(&sandbox, &journal, None);
    sandbox.write(&journal, sandbox.read(&journal).replace("two low days", ""));

    let found = resumed(&sandbox, study).0;
    assert_eq!(kept(&found), [true, false]);
    assert_warns(&found["cases"][1], "two low days");
}

#[test]
fn the_older_rows_of_a_cost_study_are_kept() {
    let sandbox = Sandbox::new();
    let study = "sweep h2a-central --vary tariff.energy_per_kwh=0.03,0.04";
    rewrite(&sandbox, &interrupted(&sandbox, study), None);
    assert_eq!(kept(&resumed(&sandbox, study).0), [true, true]);
}

/// Runs a study as two shards of a case each, and makes those of these numbers older.
fn shards(study: &str, older: &[usize]) -> Sandbox {
    let sandbox = Sandbox::with_day();
    for number in [1, 2] {
        sandbox.succeeds(&format!("{study} --shard {number}/2 --out parts"));
        if older.contains(&number) {
            rewrite(&sandbox, &format!("parts/shard-{number}-of-2.jsonl"), None);
        }
    }
    sandbox
}

#[test]
fn shards_that_are_all_older_merge_with_a_warning() {
    let found = shards(CREDITS, &[1, 2]).json("merge parts");
    assert_eq!(kept(&found), [true, true]);
    assert_warns(&found, "predate corrections");
}

#[test]
fn an_older_shard_joins_newer_ones_only_if_its_inputs_show_that_it_is_unchanged() {
    let sandbox = shards(CREDITS, &[1]);
    let found = sandbox.json("merge parts");
    assert_eq!(kept(&found), [true, false]);
    assert!(!found["warnings"].to_string().contains("predate"));

    let refusal = ["1 shard is from before corrections", "1/2", "where the study's inputs are"];
    sandbox.write("load.csv", sandbox.read("load.csv").replace("150", "151"));
    sandbox.refuses("merge parts", &refusal);
    fs::remove_file(sandbox.path("load.csv")).unwrap();
    sandbox.refuses("merge parts", &refusal);

    shards(CREDITS, &[2]).refuses("merge parts", &["from before corrections", "2/2"]);
}

#[test]
fn running_an_older_shard_again_solves_only_what_may_have_changed() {
    let sandbox = shards(CREDITS, &[1, 2]);
    for number in [1, 2] {
        sandbox.succeeds(&format!("{CREDITS} --shard {number}/2 --out parts"));
    }
    fs::remove_file(sandbox.path("load.csv")).unwrap();
    let found = sandbox.json("merge parts");
    assert_eq!(kept(&found), [true, false]);
    assert!(!found["warnings"].to_string().contains("predate"));
}

#[test]
fn an_older_row_is_run_again_if_its_load_had_columns_to_choose_among() {
    let sandbox = Sandbox::with_day();
    sandbox.write("load.csv", sandbox.read("load.csv").replace('\n', ",A\n"));
    rewrite(&sandbox, &interrupted(&sandbox, PLAIN), None);
    assert_eq!(kept(&resumed(&sandbox, PLAIN).0), [false, false]);
}

#[test]
fn an_older_row_is_run_again_to_gain_its_tariffs_dates() {
    for (fields, is_kept) in [(json!({}), true), (json!({ "startdate": 946_684_800 }), false)] {
        let sandbox = Sandbox::with_day();
        sandbox.write("rate.json", crate::urdb::record(fields).to_string());
        let study = format!("{PLAIN} --set tariff={{file='rate.json'}}");
        rewrite(&sandbox, &interrupted(&sandbox, &study), None);
        assert_eq!(kept(&resumed(&sandbox, &study).0), [is_kept; 2]);
    }
}
