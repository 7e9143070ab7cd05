//! The shapes that a URDB file comes in, and choosing one record of several.

use serde_json::Value;

use super::record::Record;
use crate::error::Diagnostic;
use crate::tariff::keys;
use crate::text;

/// Records listed in an error.
const LISTED: usize = 40;

pub(super) fn pick(
    name: &str,
    text: &str,
    wanted: Option<&keys::Record>,
) -> Result<Record, Diagnostic> {
    let mut value = parse(name, text)?;
    if let Value::String(inner) = &value {
        value = parse(name, inner)?;
    }
    if let Some(error) = value.get("error") {
        return Err(Diagnostic::new(format!(
            "the file is an error from the URDB API: {}",
            text::excerpt(&error.to_string(), 200)
        ))
        .help("download the rate again"));
    }
    let key = value
        .as_object()
        .and_then(|table| table.keys().find(|key| key.eq_ignore_ascii_case("items")).cloned());
    let values = match key.map_or(value.clone(), |key| value[key].take()) {
        Value::Array(values) => values,
        one => vec![one],
    };
    let mut records: Vec<Record> = values.into_iter().map(Record::new).collect::<Result<_, _>>()?;
    let all = 0..records.len();
    let matches: Vec<usize> = match wanted {
        None => all.clone().collect(),
        Some(keys::Record::Number(number)) => all.clone().filter(|index| index == number).collect(),
        Some(keys::Record::Name(name)) => all
            .clone()
            .filter(|&index| records[index].goes_by(name) || *name == index.to_string())
            .collect(),
    };
    let (problem, choices) = match matches[..] {
        [only] => return records.swap_remove(only).checked(),
        [] if records.is_empty() => {
            return Err(Diagnostic::new("the file holds no record")
                .help("check the label, and download the rate again"));
        }
        [] => ("no record of the file is the one that `record` names".to_owned(), all.collect()),
        _ => (format!("{} records could be the tariff", matches.len()), matches),
    };
    let listed =
        choices.iter().take(LISTED).map(|&index| format!("{index}: {}", records[index].describe()));
    let more = (choices.len() > LISTED).then(|| format!("and {} more", choices.len() - LISTED));
    Err(Diagnostic::new(problem)
        .help("pick one with `tariff.record` or `--record`:")
        .listing(listed.chain(more)))
}

fn parse(name: &str, text: &str) -> Result<Value, Diagnostic> {
    serde_json::from_str(text).map_err(|error| {
        let cause = error.to_string();
        let cause = cause
            .split(" at line")
            .next()
            .unwrap_or_default()
            .replace("recursion limit exceeded", "nested past the limit of 128 levels");
        Diagnostic::new(format!("not valid JSON: {cause}"))
            .at(format!("{name}:{}:{}", error.line(), error.column()))
            .help("download the rate again")
    })
}
