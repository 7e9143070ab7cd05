//! The equipment library, `data/equipment.toml`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use super::cost::{Cost, Quote};
use super::device::PricedDevice;
use crate::error::Diagnostic;
use crate::text;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    pub about: String,
    pub source: String,
    pub dollar_year: u32,
    /// The default is United States dollars.
    currency: Option<String>,
    /// The unit of the quotes' sizes. It is `None` where each quote is for one piece of equipment.
    unit: Option<String>,
    quotes: Vec<Quote>,
    exponent: Option<f64>,
    progress_ratio: Option<f64>,
    volume: Option<f64>,
}

/// The built-in entries, by name. A test checks that the file parses.
pub(crate) static LIBRARY: LazyLock<BTreeMap<String, Entry>> =
    LazyLock::new(|| toml::from_str(include_str!("../../data/equipment.toml")).unwrap_or_default());

pub(crate) const USUAL_CURRENCY: &str = "USD";

impl Entry {
    pub fn currency(&self) -> &str {
        self.currency.as_deref().unwrap_or(USUAL_CURRENCY)
    }
}

impl Cost {
    /// The table with its library entry filled in, and that entry.
    pub(super) fn completed(
        &self,
        device: &PricedDevice,
    ) -> Result<(Self, Option<&'static Entry>), Diagnostic> {
        let Some(name) = &self.library else { return Ok((self.clone(), None)) };
        let entry = LIBRARY.get(name).ok_or_else(|| {
            let known: Vec<&str> = LIBRARY.keys().map(String::as_str).collect();
            Diagnostic::new(format!("the library has no `{}`", text::excerpt(name, 60)))
                .help(text::suggest(name, &known))
        })?;
        if let Some(unit) = entry.unit.as_deref().filter(|&unit| device.size_in(unit).is_none()) {
            let own = device
                .size
                .map_or("has no capacity".to_owned(), |(_, own)| format!("is sized in {own}"));
            return Err(Diagnostic::new(format!(
                "`{name}` is priced by {unit}, and `{}` {own}",
                device.name
            ))
            .help("choose another entry, or give a capacity or a `device` in that unit"));
        } else if !self.all_quotes().is_empty() {
            return Err(Diagnostic::new(format!(
                "`{}` has both a quote and a library entry",
                device.name
            ))
            .help("keep one; `scale` changes the library's price"));
        }
        let learns = self.final_volume.is_some() || entry.quotes.iter().any(|q| q.volume.is_some());
        let cost = Self {
            quotes: Some(entry.quotes.clone()),
            quote_unit: entry.unit.as_deref(),
            exponent: self.exponent.or(entry.exponent),
            progress_ratio: self.progress_ratio.or(entry.progress_ratio.filter(|_| learns)),
            volume: self.volume.or(entry.volume.filter(|_| learns)),
            ..self.clone()
        };
        Ok((cost, Some(entry)))
    }
}

#[test]
fn every_entry_has_its_source_and_dollar_year() {
    let entries: BTreeMap<String, Entry> =
        toml::from_str(include_str!("../../data/equipment.toml")).unwrap();
    assert!(entries.len() > 5);
    for (name, entry) in &entries {
        assert!(entry.source.len() > 10 && (2004..=2025).contains(&entry.dollar_year), "{name}");
        assert!(["USD", "EUR"].contains(&entry.currency()), "{name}");
    }
}
