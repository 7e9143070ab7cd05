//! A bill as text.

use super::terminal::{aligned, headings, month_name, row, table};
use crate::currency::Currency;
use crate::run::Billed;
use crate::tariff::{Bill, Period};
use crate::text::{self, number};

pub(crate) fn terminal(billed: &Billed) -> String {
    let currency = Currency::of(billed.currency.as_deref());
    let terms = billed.tariff_terms.as_ref().map(|terms| format!("Applies: {terms}\n"));
    let (tariff, terms) = (&billed.tariff, terms.unwrap_or_default());
    format!("{tariff}\n{terms}\n{}{}", hours(&billed.periods), charges(&billed.bill, currency))
}

/// When each charge applies, to be checked against the tariff sheet.
fn hours(periods: &[Period]) -> String {
    if periods.is_empty() {
        return String::new();
    }
    let mut rows = vec![row(["", "Season", "Days", "Hours"])];
    for period in periods {
        let mut name = text::excerpt(&period.name, 34);
        if period.times.is_empty() {
            rows.push(row([&name, "never"]));
        }
        for times in &period.times {
            rows.push(row([&std::mem::take(&mut name), &times.season, &times.days, &times.hours]));
        }
    }
    aligned(&rows, &[0, 1, 2, 3]) + "\n"
}

/// Each month's lines, and then the year's totals.
fn charges(bill: &Bill, currency: Currency) -> String {
    let mut rows = vec![headings(currency, ["", "Quantity", "Price $", "Amount $"])];
    for month in &bill.months {
        let heading =
            format!("{} (peak {} kW)", month_name(&month.month, "%B %Y"), number(month.peak_kw, 1));
        rows.push(row([&heading]));
        rows.extend(month.items.iter().map(|item| {
            let unit = if item.kind == "demand" { "kW " } else { "kWh" };
            let quantity = item
                .quantity
                .map(|quantity| format!("{} {unit}", number(quantity, 1)))
                .unwrap_or_default();
            let price = item
                .quantity
                .filter(|&quantity| quantity > 0.0)
                .map(|quantity| number(item.amount / quantity, 5))
                .unwrap_or_default();
            let name = format!(
                "  {}{}",
                text::excerpt(&item.name, 34),
                if item.kind == "export" { " (export)" } else { "" }
            );
            vec![name, quantity, price, number(item.amount, 2)]
        }));
        rows.extend([row(["  Total", "", "", &number(month.total, 2)]), Vec::new()]);
    }
    let parts = [
        ("Energy", bill.energy),
        ("Demand", bill.demand),
        ("Fixed", bill.fixed),
        ("Rise to the minimum", bill.minimum),
    ];
    let parts =
        parts.into_iter().filter(|&(_, amount)| amount != 0.0).chain([("Total", bill.total)]);
    rows.extend(parts.map(|(name, amount)| row([name, "", "", &number(amount, 2)])));
    table(&rows)
}
