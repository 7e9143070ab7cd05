//! Results as text, within 80 columns.

use chrono::NaiveDate;

use super::finance::measures;
use crate::currency::Currency;
use crate::plant::Device;
use crate::run::Summary;
use crate::text::{self, number};

/// `2017-07` as `Jul 2017`.
pub(super) fn month_name(label: &str, format: &str) -> String {
    format!("{label}-01")
        .parse::<NaiveDate>()
        .map_or(label.to_owned(), |date| date.format(format).to_string())
}

/// Columns with the first to the left and the rest to the right.
pub(super) fn table(rows: &[Vec<String>]) -> String {
    aligned(rows, &[0])
}

/// Columns with these to the left and the rest to the right.
pub(super) fn aligned(rows: &[Vec<String>], left: &[usize]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate();
        let cells = cells.map(|(column, (cell, &width))| {
            if left.contains(&column) {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

pub(super) fn row<const N: usize>(cells: [&str; N]) -> Vec<String> {
    cells.map(str::to_owned).to_vec()
}

/// A row in which `$` stands for the currency.
pub(super) fn headings<const N: usize>(currency: Currency, cells: [&str; N]) -> Vec<String> {
    cells.map(|cell| currency.label(cell)).to_vec()
}

pub(super) fn or_dash(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    value.map_or("-".to_owned(), show)
}

/// A row a month, then the totals: peaks, limit, fuel cell output, bills and the saving.
pub(super) fn month_rows(summary: &Summary) -> Vec<Vec<String>> {
    let whole = |value: f64| number(value, 0);
    let bills = summary.baseline_bill.months.iter().zip(&summary.bill.months);
    let months = summary.months.iter().zip(bills).map(|(month, (before, after))| {
        let powers =
            [Some(month.building_peak_kw), month.demand_limit_kw, Some(month.grid_peak_kw)];
        (
            month_name(&month.month, "%b %Y"),
            powers,
            [month.fuel_cell_kwh, before.total, after.total, before.total - after.total],
        )
    });
    let totals = [
        summary.electricity.fuel_cell_kwh,
        summary.baseline_bill.total,
        summary.bill.total,
        summary.bill_savings,
    ];
    let mut rows: Vec<Vec<String>> = months
        .map(|(name, powers, amounts)| {
            [vec![name], powers.map(|kw| or_dash(kw, whole)).to_vec(), amounts.map(whole).to_vec()]
                .concat()
        })
        .collect();
    rows.push([row(["Total", "", "", ""]), totals.map(whole).to_vec()].concat());
    rows
}

pub(crate) fn summary(summary: &Summary) -> String {
    let currency = summary.money_unit();
    let mut rows = vec![
        headings(
            currency,
            ["", "Building", "Demand", "Grid", "Fuel cell", "Bill $", "Bill $", "Saved"],
        ),
        headings(
            currency,
            ["Month", "peak kW", "limit kW", "peak kW", "kWh", "without", "with", "$"],
        ),
    ];
    rows.extend(month_rows(summary));

    let (hydrogen, costs) = (&summary.hydrogen, &summary.costs);
    let mut lines = vec![
        format!(
            "{}: {}, {} steps of {} min",
            text::excerpt(&summary.name, 40),
            summary.strategy,
            number(summary.steps as f64, 0),
            summary.step_minutes
        ),
        String::new(),
        table(&rows),
        format!(
            "Operating cost  {}: the bill, and {} of other running costs",
            currency.money(summary.operating_cost, 0),
            currency.money(summary.operating_cost - costs.bill, 0)
        ),
        format!(
            "Hydrogen        {} kg to vehicles, {} kg to the fuel cell, {} kg short",
            number(hydrogen.vehicles_kg, 0),
            number(hydrogen.fuel_cell_kg, 0),
            number(hydrogen.unserved_kg, 0)
        ),
    ];

    let beyond_operation = summary.net_cost - summary.operating_cost;
    if beyond_operation.round() != 0.0 {
        let net_cost = currency.money(summary.net_cost, 0);
        let beyond = currency.money(beyond_operation.abs(), 0);
        let side = if beyond_operation < 0.0 { "gain" } else { "cost" };
        let line =
            format!("Net cost        {net_cost}: sales, credits and expenses {side} {beyond}");
        lines.insert(lines.len() - 1, line);
    }

    if hydrogen.delivered_kg + hydrogen.sales_kg > 0.0 {
        let [bought, sold] = [hydrogen.delivered_kg, hydrogen.sales_kg].map(|kg| number(kg, 0));
        lines.push(format!("                {bought} kg delivered, {sold} kg to buyers"));
    }
    if let Some(kwh) = summary.electricity.device_kwh.get(Device::GasGenerator.table()) {
        lines.push(format!("Gas generator   {} kWh", number(*kwh, 0)));
    }

    let [npv, irr, payback, price, _] =
        measures(&summary.finance, currency).map(|measure| measure.value);
    let others = [
        irr.map(|irr| format!("IRR {irr}")),
        payback.map(|years| format!("payback {years}")),
        price.map(|price| format!("break-even {price}")),
    ];
    let worth = [npv.unwrap_or_else(|reason| format!("none: {reason}"))]
        .into_iter()
        .chain(others.into_iter().flatten());
    lines.push(format!("NPV             {}", worth.collect::<Vec<_>>().join(", ")));
    if let Some(paper) = &summary.ellis {
        let npv =
            paper.npv.map(|npv| format!(", NPV {}", currency.money(npv, 0))).unwrap_or_default();
        lines.push(format!("As Ellis counts {} saved{npv}", currency.money(paper.savings, 0)));
    }

    lines.extend(
        super::operation::lines(summary).into_iter().map(|(name, line)| format!("{name:16}{line}")),
    );
    lines.join("\n") + "\n"
}
