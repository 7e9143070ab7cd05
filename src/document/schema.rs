//! Checks a value against a JSON Schema, in words that say how to mend it.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value};

use super::Key;
use crate::error::Diagnostic;
use crate::text;

/// Far above any real quantity, and low enough that products of inputs stay finite.
const LARGEST: f64 = 1e12;

pub(super) fn schema_of<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::draft2020_12().with(|s| s.inline_subschemas = true);
    settings.into_generator().into_root_schema_for::<T>().to_value()
}

/// The same in draft 7, which editors of TOML read.
pub(crate) fn schema_for_editors<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::draft07().with(|s| s.inline_subschemas = true);
    settings.into_generator().into_root_schema_for::<T>().to_value()
}

/// Whether the key takes a table that names a file.
pub(crate) fn takes_file<T: JsonSchema + 'static>(key: &[String]) -> bool {
    let root = cached::<T>();
    let schema = key.iter().try_fold(&*root, |schema, name| {
        let inner = forms(schema)
            .into_iter()
            .flat_map(|form| [&form["properties"][name], &form["additionalProperties"]]);
        inner.into_iter().find(|inner| inner.is_object())
    });
    schema.is_some_and(|schema| forms(schema).iter().any(|form| form["required"][0] == "file"))
}

/// The first, made once for each type.
pub(super) fn cached<T: JsonSchema + 'static>() -> Arc<Value> {
    static MADE: Mutex<BTreeMap<TypeId, Arc<Value>>> = Mutex::new(BTreeMap::new());
    let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
    made.entry(TypeId::of::<T>()).or_insert_with(|| Arc::new(schema_of::<T>())).clone()
}

/// Every fault in `value`. Whole decimals become integers where the schema wants those.
pub(super) fn conform(value: &mut Value, schema: &Value) -> Vec<(Key, Diagnostic)> {
    let mut walk = Walk { key: Vec::new(), faults: Vec::new(), root: schema };
    walk.value(value, schema);
    walk.faults
}

struct Walk<'a> {
    key: Key,
    faults: Vec<(Key, Diagnostic)>,
    root: &'a Value,
}

impl Walk<'_> {
    fn fault(&mut self, problem: &str, help: impl AsRef<str>) {
        let fault = Diagnostic::new(format!("`{}` {problem}", self.key.join("."))).help(help);
        self.faults.push((self.key.clone(), fault));
    }

    fn value(&mut self, value: &mut Value, schema: &Value) {
        if value.is_null() {
            return self.fault("is not a finite number", "write an ordinary number, such as 1.5");
        }
        let forms = forms(schema);
        let words: Vec<&str> = forms.iter().flat_map(|form| words(form)).collect();
        if let (Some(word), false) = (value.as_str(), words.is_empty()) {
            if !words.contains(&word) {
                let problem = format!("cannot be `{}`", text::excerpt(word, 40));
                self.fault(&problem, text::suggest(word, &words));
            }
            return;
        }
        // Of two kinds of table, it is the one whose first required key it has.
        let mut fitting = forms.iter().filter(|form| kinds(form).any(|kind| fits(value, kind)));
        let has_key = |form: &&&Value| {
            form["required"][0].as_str().is_some_and(|key| value.get(key).is_some())
        };
        let Some(form) = fitting.clone().find(has_key).or_else(|| fitting.next()) else {
            return self.wrong_kind(value, &forms);
        };
        match value {
            Value::Number(_) => self.number(value, form, schema),
            Value::Object(table) => self.table(table, form),
            Value::Array(items) => self.items(items, form),
            _ => {}
        }
    }

    fn wrong_kind(&mut self, value: &Value, forms: &[&Value]) {
        let mut wanted: Vec<&str> = forms.iter().flat_map(|f| kinds(f)).map(kind_name).collect();
        wanted.dedup();
        let (found, help) = match value {
            Value::Object(_) => ("a table".to_owned(), "write it as `key = value`"),
            Value::Array(_) => ("a list".to_owned(), "leave out the brackets"),
            other => (
                text::excerpt(&other.to_string(), 40),
                match wanted.first().copied() {
                    Some("a number") => "write it as 1234.5, with no quotes and no unit",
                    Some("a whole number") => "write it as 12, with no quotes and no decimals",
                    Some("a table") => "write it as a [table] with keys beneath it",
                    Some("a list") => "write it in [brackets]",
                    Some("text") => "put it in \"quotes\"",
                    _ => "leave out the quotes",
                },
            ),
        };
        self.fault(&format!("must be {}, not {found}", text::list(wanted, "or")), help);
    }

    fn number(&mut self, value: &mut Value, form: &Value, schema: &Value) {
        let x = value.as_f64().unwrap_or_default();
        let bound = |name: &str| form[name].as_f64().or(schema[name].as_f64());
        let least = bound("minimum").unwrap_or(-LARGEST);
        let most = bound("maximum").unwrap_or(LARGEST);
        let meaning = schema["description"].as_str().unwrap_or("check the value and its unit");
        let meaning = meaning.replace('\n', " ");
        if x < least && least == 0.0 {
            self.fault(
                &format!("cannot be negative, and is {value}"),
                format!("write 0 or more. {meaning}"),
            );
        } else if x < least {
            self.fault(&format!("must be at least {least}, and is {value}"), meaning);
        } else if x > most && most == 1.0 && x <= 100.0 {
            let fraction = text::number(x / 100.0, if x.fract() == 0.0 { 2 } else { 4 });
            let help = format!("it is a fraction: for {x} %, write {fraction}");
            self.fault(&format!("must be at most 1, and is {value}"), help);
        } else if x > most {
            self.fault(&format!("must be at most {most}, and is {value}"), meaning);
        } else if kinds(form).any(|kind| kind == "integer") {
            *value = (x as i64).into();
        }
    }

    fn table(&mut self, table: &mut Map<String, Value>, form: &Value) {
        let known: Vec<&str> = properties(form).map(|(name, _)| name.as_str()).collect();
        let mut meant = Vec::new();
        for (name, value) in table.iter_mut() {
            self.key.push(name.clone());
            match (&form["properties"][name], &form["additionalProperties"]) {
                (schema @ Value::Object(_), _) | (_, schema @ Value::Object(_)) => {
                    self.value(value, schema);
                }
                _ => meant.push(self.unknown(name, &known)),
            }
            self.key.pop();
        }
        for name in form["required"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            if !table.contains_key(name) && !meant.contains(&format!("did you mean `{name}`?")) {
                let meaning = form["properties"][name]["description"].as_str().unwrap_or_default();
                self.key.push(name.to_owned());
                self.fault("is missing", format!("add it. {}", meaning.replace('\n', " ")));
                self.key.pop();
            }
        }
    }

    /// Reports the key, and returns the help that it gave.
    fn unknown(&mut self, name: &str, known: &[&str]) -> String {
        let mut help = text::suggest(name, known);
        let holds_it = |schema| forms(schema).iter().any(|f| f["properties"].get(name).is_some());
        let homes: Vec<String> = properties(self.root)
            .filter(|(_, schema)| holds_it(schema))
            .map(|(table, _)| format!("[{table}]"))
            .collect();
        if !homes.is_empty() && !help.starts_with("did") {
            help = format!("it is a key of {}; here, {help}", text::list(homes, "and"));
        }
        let fault =
            Diagnostic::new(format!("unknown key `{}`", text::excerpt(&self.key.join("."), 80)));
        self.faults.push((self.key.clone(), fault.help(&help)));
        help
    }

    fn items(&mut self, items: &mut [Value], form: &Value) {
        let length = items.len() as u64;
        let least = form["minItems"].as_u64().unwrap_or(0);
        let most = form["maxItems"].as_u64().unwrap_or(u64::MAX);
        if !(least..=most).contains(&length) {
            let wanted = match length {
                _ if least == most => format!("{least}"),
                _ if length > most => format!("at most {most}"),
                _ => format!("at least {least}"),
            };
            self.fault(&format!("has {length} values"), format!("give {wanted}"));
        }
        for (index, item) in items.iter_mut().enumerate() {
            self.key.push(index.to_string());
            self.value(item, &form["items"]);
            self.key.pop();
        }
    }
}

/// The alternatives that a schema allows.
pub(super) fn forms(schema: &Value) -> Vec<&Value> {
    match schema["anyOf"].as_array().or(schema["oneOf"].as_array()) {
        Some(alternatives) => alternatives.iter().flat_map(forms).collect(),
        None => vec![schema],
    }
}

pub(super) fn properties(form: &Value) -> impl Iterator<Item = (&String, &Value)> {
    form["properties"].as_object().into_iter().flatten()
}

fn one_or_many(value: &Value) -> impl Iterator<Item = &str> {
    value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
        .iter()
        .filter_map(Value::as_str)
}

pub(super) fn kinds(form: &Value) -> impl Iterator<Item = &str> {
    one_or_many(&form["type"]).filter(|&kind| kind != "null")
}

pub(super) fn words(form: &Value) -> impl Iterator<Item = &str> {
    one_or_many(&form["enum"]).chain(form["const"].as_str())
}

fn fits(value: &Value, kind: &str) -> bool {
    match kind {
        "number" => value.is_number(),
        "integer" => value.as_f64().is_some_and(|x| x.fract() == 0.0),
        "string" => value.is_string(),
        "boolean" => value.is_boolean(),
        "array" => value.is_array(),
        _ => value.is_object(),
    }
}

pub(super) fn kind_name(kind: &str) -> &'static str {
    match kind {
        "number" => "a number",
        "integer" => "a whole number",
        "string" => "text",
        "boolean" => "true or false",
        "array" => "a list",
        _ => "a table",
    }
}
