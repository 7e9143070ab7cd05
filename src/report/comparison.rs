//! The strategies side by side, as text.

use super::terminal::{headings, month_name, or_dash, row, table};
use crate::currency::Currency;
use crate::dispatch::Strategy;
use crate::run::{Causes, Compared, Comparison, Foresight};
use crate::text::{self, number};

/// The longest name that keeps the table within 80 columns.
const LONGEST_NAME: usize = 14;

/// A gap of fewer dollars than this has no causes worth a row.
const LEAST_GAP: f64 = 0.5;

fn name(strategy: &Compared) -> String {
    text::excerpt(&strategy.strategy, LONGEST_NAME)
}

fn ranking(comparison: &Comparison, currency: Currency) -> String {
    let mut rows = vec![
        row(["", "Net", "Gap to", "Value", "Bill", "Short", "", "Zero at"]),
        headings(
            currency,
            ["Strategy", "cost $", "optimal $", "kept %", "saved $", "kg", "NPV $", "$/kg"],
        ),
    ];
    rows.extend(comparison.strategies.iter().map(|strategy| {
        vec![
            name(strategy),
            number(strategy.net_cost, 0),
            number(strategy.gap, 0),
            or_dash(strategy.share_kept, |share| number(100.0 * share, 1)),
            number(strategy.bill_savings, 0),
            number(strategy.unserved_kg, 0),
            or_dash(strategy.npv, |npv| number(npv, 0)),
            or_dash(strategy.lcoh_per_kg, |price| number(price, 2)),
        ]
    }));
    table(&rows)
}

/// None if no strategy has a gap.
fn causes(comparison: &Comparison, currency: Currency) -> Option<String> {
    let mut rows = vec![headings(
        currency,
        ["Gap in $", "Demand", "Energy", "Fuel", "Other", "Worst month", ""],
    )];
    for strategy in comparison.strategies.iter().filter(|own| own.gap >= LEAST_GAP) {
        let Causes { demand, energy, fuel, other } = strategy.gap_causes;
        let months = strategy.gap_months.iter();
        let worst = months.max_by(|a, b| a.causes.total().total_cmp(&b.causes.total()))?;
        let mut cells = vec![name(strategy)];
        cells.extend([demand, energy, fuel, other].map(|amount| number(amount, 0)));
        cells.extend([month_name(&worst.month, "%b %Y"), number(worst.causes.total(), 0)]);
        rows.push(cells);
    }
    (rows.len() > 1).then(|| table(&rows))
}

fn foresight(worth: &Foresight, currency: Currency) -> String {
    let money = |dollars: f64| currency.money(dollars, 0);
    format!(
        "Worth of the {}: {} with foresight, {} without.\nWorth of foresight: {} at this station, {} at the reference.\n",
        worth.devices,
        money(worth.devices_with_foresight),
        money(worth.devices_without_foresight),
        money(worth.foresight_with_devices),
        money(worth.foresight_without_devices),
    )
}

pub(crate) fn terminal(comparison: &Comparison) -> String {
    let currency = Currency::of(comparison.currency.as_deref());
    let baseline = currency.money(comparison.baseline_bill_total, 0);
    let mut notes = format!(
        "Value is what is saved on {}, {}.\n",
        comparison.reference,
        currency.money(comparison.reference_cost, 0)
    );
    for strategy in
        comparison.strategies.iter().filter(|own| own.gap_to != Strategy::Optimal.name())
    {
        notes += &format!("The gap of {} is to {}.\n", name(strategy), strategy.gap_to);
    }
    notes.extend(comparison.foresight.as_ref().map(|worth| foresight(worth, currency)));

    let title = format!("{}: the building alone pays {baseline}\n", comparison.name);
    let parts = [
        Some(title),
        Some(ranking(comparison, currency)),
        causes(comparison, currency),
        Some(notes),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
}
