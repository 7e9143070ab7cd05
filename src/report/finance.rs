//! What every report says of a project's finance, in words and figures.

use crate::currency::Currency;
use crate::finance::{CostPart, Finance};
use crate::text::{self, figure};

/// A part smaller than this share of the last decimal place is left out of a table as a zero.
const LEAST_SHOWN: f64 = 0.05;

pub(super) type Rows = Vec<Vec<String>>;

/// A measure of worth as a figure, or else the reason that it has none.
pub(super) struct Measure {
    pub name: &'static str,
    pub value: Result<String, String>,
}

pub(super) fn per_kg(price: f64, currency: Currency) -> String {
    format!("{}/kg", currency.money(price, 2))
}

pub(super) fn per_kwh(price: f64, currency: Currency) -> String {
    format!("{}/kWh", currency.money(price, 3))
}

/// The NPV, the IRR, the payback, and the levelised costs of hydrogen and of power.
pub(super) fn measures(finance: &Finance, currency: Currency) -> [Measure; 5] {
    let measure = |name, key: &str, text: Option<String>| Measure {
        name,
        value: text.ok_or_else(|| finance.reasons.get(key).cloned().unwrap_or_default()),
    };
    [
        measure("NPV", "npv", finance.npv.map(|npv| currency.money(npv, 0))),
        measure("IRR", "irr", finance.irr.map(text::percent)),
        measure(
            "Payback",
            "payback_years",
            finance.payback_years.map(|years| format!("{years:.1} years")),
        ),
        measure(
            "Break-even hydrogen",
            "lcoh_per_kg",
            finance.lcoh_per_kg.map(|price| per_kg(price, currency)),
        ),
        measure(
            "Fuel cell power",
            "lcoe_per_kwh",
            finance.lcoe_per_kwh.map(|price| per_kwh(price, currency)),
        ),
    ]
}

/// `15 years at 8 % real, before tax`.
pub(super) fn terms(finance: &Finance) -> Option<String> {
    let tax = match finance.tax_rate.filter(|&rate| rate > 0.0) {
        Some(rate) => format!("after {} % tax", figure(rate * 100.0)),
        None => "before tax".to_owned(),
    };
    let (years, rate) = (figure(finance.life_years?), figure(finance.discount_rate? * 100.0));
    Some(format!("{years} years at {rate} % {}, {tax}", finance.money.as_ref()?))
}

/// Rows of a name and an amount. Zeros are left out, and the last row is the total.
pub(super) fn with_total(
    parts: impl IntoIterator<Item = (String, f64)>,
    total: &str,
    decimals: usize,
    currency: Currency,
) -> Rows {
    let parts: Vec<(String, f64)> = parts.into_iter().collect();
    let sum = parts.iter().map(|(_, amount)| amount).sum();
    let shown = parts
        .into_iter()
        .filter(|(_, amount)| amount.abs() >= LEAST_SHOWN / 10_f64.powi(decimals as i32));
    shown
        .chain([(total.to_owned(), sum)])
        .map(|(name, amount)| vec![text::label(&name), currency.money(amount, decimals)])
        .collect()
}

/// The parts under each name, in order.
pub(super) fn by_name(parts: &[CostPart]) -> Vec<(String, Vec<&CostPart>)> {
    let mut names: Vec<(String, Vec<&CostPart>)> = Vec::new();
    for part in parts {
        match names.iter_mut().find(|(name, _)| *name == part.name) {
            Some((_, named)) => named.push(part),
            None => names.push((part.name.clone(), vec![part])),
        }
    }
    names
}

/// A levelised cost's lines and their total. None if it has none.
pub(super) fn breakdown(parts: &[CostPart], decimals: usize, currency: Currency) -> Option<Rows> {
    let lines = by_name(parts)
        .into_iter()
        .map(|(name, parts)| (name, parts.iter().map(|part| part.amount).sum()));
    (!parts.is_empty()).then(|| with_total(lines, "Total", decimals, currency))
}

/// A row for each item of capital, with its units and size, and then the total.
pub(super) fn capital(finance: &Finance, currency: Currency) -> Option<Rows> {
    let row =
        |name: String, size: String, dollars: f64| vec![name, size, currency.money(dollars, 0)];
    let items =
        finance.equipment.iter().filter(|item| item.capital > 0.0 || item.size.is_some()).map(
            |item| {
                let count = item.count.map(|count| {
                    format!("{} unit{}", figure(count), if count == 1.0 { "" } else { "s" })
                });
                let size = item
                    .size
                    .zip(item.unit.as_ref())
                    .map(|(size, unit)| format!("{} {unit}", figure(size)));
                row(
                    text::label(&item.name),
                    count.into_iter().chain(size).collect::<Vec<_>>().join(", "),
                    item.capital,
                )
            },
        );
    Some(items.chain([row("Total".to_owned(), String::new(), finance.capital?)]).collect())
}

/// A row for each pollutant, beneath headings. None if there is none.
pub(super) fn emissions(finance: &Finance) -> Option<Rows> {
    let rows = finance.emissions.iter().map(|(name, emitted)| {
        let [per_kg, per_kwh] =
            [emitted.kg_per_kg, emitted.kg_per_kwh].map(|kg| kg.map_or("-".to_owned(), figure));
        vec![name.clone(), per_kg, per_kwh, figure(emitted.tonnes_per_year)]
    });
    let headings = ["Emissions", "kg/kg", "kg/kWh", "net t/year"].map(str::to_owned).to_vec();
    (!finance.emissions.is_empty()).then(|| [headings].into_iter().chain(rows).collect())
}
