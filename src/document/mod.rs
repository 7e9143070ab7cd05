//! A TOML file as the user typed it: its values, and where each was written.
//!
//! A document is checked against the JSON Schema of the struct it will become, so that every
//! fault is reported at once, at its line, and the struct stays the one statement of the format.

mod bytes;
#[cfg(test)]
pub(crate) mod reference;
mod schema;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(crate) use bytes::{decode, read_file, sha256};
pub(crate) use schema::{schema_for_editors, takes_file};

use crate::error::Diagnostic;

/// The version of every file format that hph reads and writes.
pub(crate) const FORMAT: u32 = 1;

/// The path to a value: `["fuel_cell", "capacity_kw"]`. Items of a list go by their index.
pub(crate) type Key = Vec<String>;

#[derive(Clone, Debug)]
pub(crate) struct Document {
    root: Value,
    name: String,
    places: BTreeMap<Key, Place>,
}

#[derive(Clone, Debug)]
enum Place {
    Line(usize, usize),
    Override(String),
    /// Written in another table or file.
    Elsewhere(String),
}

impl Document {
    pub fn parse(name: &str, text: &str) -> Result<Self, Diagnostic> {
        let lines = LineIndex::new(text);
        let table = DeTable::parse(text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let (line, column) = lines.position(offset);
            let source = text.lines().nth(line - 1).unwrap_or_default();
            Diagnostic::new(format!("not valid TOML: {}", error.message()))
                .at(format!("{name}:{line}:{column}"))
                .help(syntax_help(source))
        })?;
        let mut places = BTreeMap::new();
        let root = convert(&DeValue::Table(table.into_inner()), &mut Vec::new(), &mut |key, at| {
            let (line, column) = lines.position(at);
            places.insert(key.clone(), Place::Line(line, column));
        });
        Ok(Self { root, name: name.to_owned(), places })
    }

    /// A document made of overrides alone.
    pub fn empty(name: &str) -> Self {
        Self { root: Value::Object(Map::new()), name: name.to_owned(), places: BTreeMap::new() }
    }

    pub fn get(&self, key: &[String]) -> Option<&Value> {
        key.iter().try_fold(&self.root, |value, part| value.get(part))
    }

    /// Where the dotted key was written, or else the nearest table above it.
    pub fn place(&self, dotted: &str) -> String {
        self.place_of(&split(dotted))
    }

    /// Adds any fault to `faults`, placed at the key, so that the caller can go on to find others.
    pub fn keep<T>(
        &self,
        key: &str,
        result: Result<T, Diagnostic>,
        faults: &mut Vec<Diagnostic>,
    ) -> Option<T> {
        result.map_err(|fault| faults.push(fault.at(self.place(key)))).ok()
    }

    fn nearest(&self, key: &[String]) -> Option<&Place> {
        (1..=key.len()).rev().find_map(|depth| self.places.get(&key[..depth]))
    }

    pub fn place_of(&self, key: &[String]) -> String {
        match self.nearest(key) {
            Some(Place::Line(line, column)) => format!("{}:{line}:{column}", self.name),
            Some(Place::Override(origin) | Place::Elsewhere(origin)) => origin.clone(),
            None => self.name.clone(),
        }
    }

    pub fn is_overridden(&self, key: &[String]) -> bool {
        matches!(self.nearest(key), Some(Place::Override(_)))
    }

    /// Sets a value, making the tables above it, or removes it. `origin` is its place in errors.
    pub fn set(&mut self, key: &[String], value: Option<Value>, origin: &str) {
        let Some((last, tables)) = key.split_last() else { return };
        if value.is_none() && self.get(key).is_none() {
            return;
        }
        let mut node = &mut self.root;
        for (depth, table) in tables.iter().enumerate() {
            node = &mut node[table.as_str()];
            if !node.is_object() {
                *node = Value::Object(Map::new());
                self.places.insert(key[..=depth].to_vec(), Place::Override(origin.to_owned()));
            }
        }
        self.places.retain(|other, _| !other.starts_with(key));
        match (value, node.as_object_mut()) {
            (Some(value), Some(table)) => {
                table.insert(last.clone(), value);
                self.places.insert(key.to_vec(), Place::Override(origin.to_owned()));
            }
            (None, Some(table)) => drop(table.shift_remove(last)),
            (_, None) => {}
        }
    }

    /// Makes the overrides so far count as part of the file.
    pub fn settle(&mut self) {
        for place in self.places.values_mut() {
            if let Place::Override(origin) = place {
                *place = Place::Elsewhere(std::mem::take(origin));
            }
        }
    }

    /// Every value other than a table that lies at or beneath the key.
    pub fn leaves(&self, key: &[String]) -> Vec<(Key, &Value)> {
        match self.get(key) {
            Some(Value::Object(table)) => table
                .keys()
                .flat_map(|name| self.leaves(&[key, std::slice::from_ref(name)].concat()))
                .collect(),
            value => value.map(|value| (key.to_vec(), value)).into_iter().collect(),
        }
    }

    /// Replaces a value with another way to write it, which keeps its place.
    pub fn expand(&mut self, key: &[String], value: Value) {
        if let Some(slot) = key.iter().try_fold(&mut self.root, |node, part| node.get_mut(part)) {
            *slot = value;
        }
    }

    /// Refuses a file of a later format, whose keys would only give misleading errors.
    pub fn check_format(&self) -> Result<(), Diagnostic> {
        match self.root["format"].as_f64() {
            Some(format) if format != f64::from(FORMAT) => Err(Diagnostic::new(format!(
                "the file is of format {format}, and this hph reads format {FORMAT}"
            ))
            .at(self.place("format"))
            .help("upgrade hph if a newer one wrote the file")),
            _ => Ok(()),
        }
    }

    /// Checks the document against `T`. Top-level entries with a fault are left out of the
    /// value, so that the caller can go on to find faults in the rest.
    pub fn check<T: JsonSchema + DeserializeOwned + 'static>(&self) -> Checked<T> {
        let mut root = self.root.clone();
        let mut faults = schema::conform(&mut root, &schema::cached::<T>());
        faults.sort_by_key(|(key, _)| match self.nearest(key) {
            Some(Place::Line(line, column)) => (*line, *column),
            _ => (usize::MAX, 0),
        });
        let damaged: Vec<String> = faults.iter().filter_map(|(k, _)| k.first().cloned()).collect();
        if let Some(table) = root.as_object_mut() {
            table.retain(|name, _| !damaged.contains(name));
        }
        let mut faults: Vec<Diagnostic> =
            faults.into_iter().map(|(key, fault)| fault.at(self.place_of(&key))).collect();
        let value = serde_json::from_value(root).map_err(|error| {
            if faults.is_empty() {
                faults.push(Diagnostic::new(error.to_string()).at(&self.name));
            }
        });
        Checked { value: value.ok(), faults, damaged }
    }
}

pub(crate) struct Checked<T> {
    pub value: Option<T>,
    pub faults: Vec<Diagnostic>,
    /// The top-level entries that hold a fault.
    pub damaged: Vec<String>,
}

pub(crate) fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(table) => {
            table.retain(|_, value| !value.is_null());
            table.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}

/// A format's struct, or a document's own values, as the text of a file.
pub(crate) fn to_toml(mut root: Value) -> Result<String, toml::ser::Error> {
    drop_nulls(&mut root);
    toml::to_string(&root)
}

pub(crate) fn split(dotted: &str) -> Key {
    dotted.split('.').map(|part| part.trim().to_owned()).collect()
}

/// A value from the command line: TOML if it parses as such, and otherwise a bare string.
pub(crate) fn parse_value(text: &str) -> Value {
    match DeValue::parse(text) {
        Ok(value) => convert(value.get_ref(), &mut Vec::new(), &mut |_, _| {}),
        Err(_) => Value::String(text.to_owned()),
    }
}

/// TOML has no null, so null stands for a number that is not finite. Dates become strings.
fn convert(value: &DeValue, key: &mut Key, place: &mut impl FnMut(&Key, usize)) -> Value {
    let mut child = |name: String, at: usize, value: &Spanned<DeValue>| {
        key.push(name);
        place(key, at);
        let value = convert(value.get_ref(), key, place);
        key.pop();
        value
    };
    match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(n) => i64::from_str_radix(n.as_str(), n.radix()).ok().into(),
        DeValue::Float(x) => x.as_str().parse::<f64>().ok().into(),
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Datetime(moment) => moment.to_string().into(),
        DeValue::Array(items) => {
            let items = items.iter().enumerate();
            items.map(|(i, item)| child(i.to_string(), item.span().start, item)).collect()
        }
        DeValue::Table(table) => {
            let entries = table.iter().map(|(name, value)| {
                let text = name.get_ref().to_string();
                (text.clone(), child(text, name.span().start, value))
            });
            Value::Object(entries.collect())
        }
    }
}

fn syntax_help(line: &str) -> String {
    let advice = if line.contains('\\') {
        "write a path with forward slashes, or in 'single quotes'"
    } else if line.contains(['“', '”', '‘', '’']) {
        "use straight quotes"
    } else {
        "write each key once, text in \"quotes\", and numbers as 1234.5 with no unit"
    };
    format!("the line is `{}`; {advice}", crate::text::excerpt(line.trim(), 80))
}

struct LineIndex(Vec<usize>);

impl LineIndex {
    fn new(text: &str) -> Self {
        Self(std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect())
    }

    /// Line and column, both from 1.
    fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.0.partition_point(|&start| start <= offset);
        (line, offset - self.0[line - 1] + 1)
    }
}
