//! Overriding a key.

use serde_json::{Value, json};

use crate::document::{self, Document};
use crate::error::Diagnostic;
use crate::plant::{CompressorKeys, Gas};

/// Within a table, groups of keys that say the same thing in different ways. An override in one
/// group removes what the file has in the others.
const ALTERNATIVES: [(&str, &[&[&str]]); 12] = [
    ("gas", &[&[Gas::PRICES[0]], &[Gas::PRICES[1]], &[Gas::PRICES[2]], &[Gas::PRICES[3]]]),
    (
        "vehicles",
        &[
            &["count", "kg_per_year_each", "miles_per_year", "economy"],
            &["kg_per_day"],
            &["demand"],
        ],
    ),
    ("vehicles", &[&["kg_per_year_each"], &["miles_per_year", "economy"]]),
    ("electrolyser", &[&["kwh_per_kg"], &["efficiency"]]),
    ("electrolyser", &[&["capacity_kg_per_h"], &["capacity_kw"]]),
    (
        "",
        &[
            &["production_credit_per_kg"],
            &["production_credit_tiers", "production_credit_matching"],
        ],
    ),
    ("dispenser", &[&["count"], &["kg_per_day_each"], &["kg_per_min"]]),
    ("", &[&["replacement_share"], &["replacement_cost"]]),
    ("compressor", &[&["kwh_per_kg"], &CompressorKeys::STAGED]),
    ("calendar", &[&["year"], &["start"]]),
    ("", &[&["scale"], &["annual_total"]]),
    ("", &[&["year"], &["start"]]),
];

/// Keys whose value is text even where it looks like a number.
const TEXT_KEYS: [&str; 7] = ["name", "case", "study", "file", "schedule", "sheet", "unit"];

pub(super) fn value_for(key: &str, text: &str) -> Value {
    let is_text = key.rsplit('.').next().is_some_and(|last| TEXT_KEYS.contains(&last));
    Some(document::parse_value(text))
        .filter(|value| value.is_string() || !is_text)
        .unwrap_or(text.into())
}

pub(super) fn apply(
    document: &mut Document,
    key: &[String],
    value: Option<Value>,
    origin: &str,
) -> Result<(), Diagnostic> {
    let dotted = key.join(".");
    if key.iter().any(String::is_empty) || key.len() > 8 {
        return Err(Diagnostic::new(format!("`{dotted}` is not a key"))
            .help("write it as table.key, such as fuel_cell.capacity_kw"));
    }
    let Some(value) = value else {
        if document.get(key).is_none() {
            return Err(Diagnostic::new(format!("there is no `{dotted}` to remove"))
                .help("give a value after the `=`, or check the key"));
        }
        document.set(key, None, origin);
        return Ok(());
    };
    for depth in 1..key.len() {
        match document.get(&key[..depth]) {
            // A series written as a path becomes a table, so that it can take more keys.
            Some(Value::String(file)) => document.expand(&key[..depth], json!({ "file": file })),
            Some(Value::Array(_)) => {
                return Err(Diagnostic::new(format!("`{}` is a list", key[..depth].join(".")))
                    .help("set the whole of it: [1, 2, 3]"));
            }
            _ => {}
        }
    }
    let mut displace = |table: &[String], names: &[&str]| {
        for other in names.iter().map(|name| [table, &[(*name).to_owned()]].concat()) {
            if !document.is_overridden(&other) {
                document.set(&other, None, origin);
            }
        }
    };
    for (table, groups) in ALTERNATIVES {
        let depth = if table.is_empty() { key.len().max(3) - 1 } else { 1 };
        let chosen =
            |group: &[&str]| key.get(depth).is_some_and(|name| group.contains(&name.as_str()));
        if (table.is_empty() || key[0] == table) && groups.iter().any(|group| chosen(group)) {
            groups
                .iter()
                .filter(|group| !chosen(group))
                .for_each(|group| displace(&key[..depth], group));
        }
    }
    match dotted.as_str() {
        "tariff.file" => displace(&key[..1], &["energy_per_kwh", "demand_per_kw", "record"]),
        "storage.capacity_kg" => displace(&key[..1], &["cascade", "peak"]),
        "vehicles.demand" | "vehicles.demand.file" => {
            displace(&key[..1], &["pattern", "weekdays", "months"])
        }
        _ => {}
    }
    document.set(key, Some(value), origin);
    Ok(())
}
