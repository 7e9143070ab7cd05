//! Keeps the tables of keys in `docs/` equal to the structs that define the formats.
//! `HPH_UPDATE_DOCS=1 cargo test --lib` rewrites them.

use serde_json::Value;

use super::schema::{forms, kind_name, kinds, properties, schema_of, words};
use crate::cost_model::StudyFile;
use crate::equipment::Cost;
use crate::scenario::ScenarioFile;
use crate::series::SeriesFile;
use crate::tariff::TariffFile;
use crate::text;

const MARKER: &str = "<!-- Generated from here on, by `HPH_UPDATE_DOCS=1 cargo test --lib`. -->\n";

/// The tables that scenarios and cost studies share.
const MONEY: [&str; 4] = ["finance", "capital", "expenses", "emissions"];

fn description(schema: &Value) -> String {
    let own = schema["description"].as_str().or_else(|| forms(schema)[0]["description"].as_str());
    own.unwrap_or_default().replace('\n', " ")
}

/// The table that a key holds, alone, in a list or under any name.
fn inner_table(schema: &Value) -> Option<(&Value, &'static str)> {
    let candidates = forms(schema).into_iter().flat_map(|form| {
        [(form, ""), (&form["items"], "[]"), (&form["additionalProperties"], ".NAME")]
    });
    let mut candidates = candidates.filter(|(inner, _)| inner.is_object());
    candidates.find_map(|(inner, suffix)| match inner.get("properties") {
        Some(_) => Some((inner, suffix)),
        None if suffix == ".NAME" => inner_table(inner).map(|(table, _)| (table, suffix)),
        None => None,
    })
}

fn values(schema: &Value) -> String {
    let forms = forms(schema);
    let words: Vec<&str> = forms.iter().flat_map(|form| words(form)).collect();
    let mut kinds: Vec<String> = forms
        .iter()
        .filter(|form| form.get("enum").is_none())
        .flat_map(|form| kinds(form))
        .map(|kind| kind_name(kind).to_owned())
        .collect();
    kinds.splice(0..0, words.iter().map(|word| format!("`{word}`")));
    let range = match (schema["minimum"].as_f64(), schema["maximum"].as_f64()) {
        (Some(least), Some(most)) => format!(", {least} to {most}"),
        (Some(least), None) => format!(", {least} or more"),
        _ => String::new(),
    };
    text::list(kinds, "or") + &range
}

fn tables(heading: &str, path: &str, about: &str, table: &Value) -> String {
    let (mut rows, mut below) = (String::new(), String::new());
    for (name, schema) in properties(table) {
        let required =
            table["required"].as_array().is_some_and(|names| names.contains(&name.as_str().into()));
        let (kind, meaning) = match inner_table(schema) {
            _ if name == "cost" => {
                ("a table".to_owned(), "See [cost](finance.md#cost).".to_owned())
            }
            _ if path.is_empty()
                && MONEY.contains(&name.as_str())
                && heading != "cost"
                && heading != "Shared tables" =>
            {
                ("a table".to_owned(), "See [finance](finance.md#keys).".to_owned())
            }
            _ if name == "capital" => (
                "tables".to_owned(),
                "`[capital.NAME]` is an item that is no device, with the keys of a [cost](#cost)."
                    .to_owned(),
            ),
            Some(_) if name == "grid_kg_per_kwh" => {
                ("a number, a list or a [series](series.md)".to_owned(), description(schema))
            }
            Some((inner, _)) if inner["required"][0] == "file" => {
                ("a [series](series.md)".to_owned(), description(schema).replace("; a series", ""))
            }
            Some((inner, suffix)) => {
                let path = format!("{path}{name}{}", suffix.trim_end_matches("[]"));
                let heading =
                    if suffix == "[]" { format!("`[[{path}]]`") } else { format!("`[{path}]`") };
                let about = Some(description(schema)).filter(|own| !own.is_empty());
                below += &tables(
                    &heading,
                    &format!("{path}."),
                    &about.unwrap_or(description(inner)),
                    inner,
                );
                continue;
            }
            None if name == "format" => ("1".to_owned(), description(schema).replace(": 1", "")),
            None => (values(schema), description(schema)),
        };

        let default = schema
            .get("default")
            .filter(|value| value.is_number())
            .map(|value| format!(" The default is {value}."));
        rows += &format!(
            "| `{name}`{} | {kind} | {meaning}{} |\n",
            if required { " (required)" } else { "" },
            default.unwrap_or_default()
        );
    }

    format!("\n### {heading}\n\n{about}\n\n| Key | Value | Meaning |\n|---|---|---|\n{rows}{below}")
}

#[test]
fn the_docs_list_every_key() {
    let top = |heading: &str, schema: Value| tables(heading, "", &description(&schema), &schema);
    let mut money = schema_of::<ScenarioFile>();
    money["description"] = "Scenarios and cost studies have these alike.".into();
    money["properties"].as_object_mut().unwrap().retain(|name, _| MONEY.contains(&name.as_str()));
    for (page, generated) in [
        ("scenario", top("Top level", schema_of::<ScenarioFile>())),
        ("studies", top("Top level", schema_of::<crate::study::StudyKeys>())),
        ("cost-studies", top("Top level", schema_of::<StudyFile>())),
        ("finance", top("Shared tables", money) + &top("cost", schema_of::<Cost>())),
        ("series", top("A series' table", schema_of::<SeriesFile>())),
        ("tariffs", top("Top level", schema_of::<TariffFile>())),
    ] {
        keep_generated(page, &generated);
    }
}

/// Fails unless the page ends in this text, after its marker.
pub(crate) fn keep_generated(page: &str, generated: &str) {
    let path = format!("{}/docs/{page}.md", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(&path).unwrap();
    let (prose, listed) = text.split_once(MARKER).unwrap();
    if std::env::var_os("HPH_UPDATE_DOCS").is_some() {
        std::fs::write(path, [prose, MARKER, generated].concat()).unwrap();
    } else {
        assert!(listed == generated, "{path} is stale: run HPH_UPDATE_DOCS=1 cargo test --lib");
    }
}
