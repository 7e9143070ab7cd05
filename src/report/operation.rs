//! What reports say of starts, outages, backup power and later years.

use super::finance::Rows;
use crate::run::Summary;
use crate::text::{self, figure, number};

/// An intensity is rounded down to a part in this many, so that one just within its tier is shown so.
const SHOWN_PER_KG: f64 = 1e3;

/// Lines for the terminal, each with its heading.
pub(super) fn lines(summary: &Summary) -> Vec<(&'static str, String)> {
    let (mut lines, currency) = (Vec::new(), summary.money_unit());
    if let Some(bound) = summary.lower_bound.filter(|_| summary.proven_optimal == Some(false)) {
        lines.push((
            "Gap to bound",
            format!(
                "{}: no schedule costs less than {}",
                currency.money(summary.net_cost - bound, 0),
                currency.money(bound, 0)
            ),
        ));
    }

    lines.extend(agreed(summary));
    if let Some(outages) = &summary.outages {
        let risk = outages.risk.as_ref().map(|risk| {
            format!(
                "; {} on average, P90 {}",
                currency.money(risk.mean_cost, 0),
                currency.money(risk.p90_cost, 0)
            )
        });
        lines.push((
            "Outages",
            format!(
                "{} and {} kg short{}",
                currency.money(outages.cost, 0),
                number(outages.unserved_kg, 0),
                risk.unwrap_or_default()
            ),
        ));
    }

    if let Some(backup) = &summary.grid_outage {
        let [share, least, median] =
            [100.0 * backup.critical_share, backup.least_hours, backup.median_hours].map(figure);
        lines.push((
            "Grid outage",
            format!("{share} % of the load is carried for {median} h (median), {least} h at worst"),
        ));
    }

    for (name, emitted) in summary.finance.emissions.iter().take(1) {
        let per_kg =
            emitted.kg_per_kg.map(|kg| format!("{} kg for each kg of hydrogen, ", figure(kg)));
        lines.push((
            "Emissions",
            format!(
                "{}: {}{} t a year net",
                text::excerpt(name, 10),
                per_kg.unwrap_or_default(),
                figure(emitted.tonnes_per_year)
            ),
        ));
    }
    lines
}

fn headed(headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Option<Rows> {
    let rows: Rows = [headings.iter().map(|&heading| heading.to_owned()).collect()]
        .into_iter()
        .chain(rows)
        .collect();
    (rows.len() > 1).then_some(rows)
}

pub(super) fn duties(summary: &Summary) -> Option<Rows> {
    let rows = summary.duty.iter().map(|(name, duty)| {
        vec![text::label(name), number(duty.hours, 0), number(duty.starts as f64, 0)]
    });
    headed(&["Running", "hours", "starts"], rows)
}

pub(super) fn outages(summary: &Summary) -> Option<Rows> {
    let (outages, currency) = (summary.outages.as_ref()?, summary.money_unit());
    let kg = |kg: f64| format!("{} kg", figure(kg));
    let hours = outages.hours.iter().map(|(name, hours)| {
        vec![format!("{} out", text::label(name)), format!("{} h", figure(*hours))]
    });
    let mut rows = vec![
        ("Cost, with lost sales", currency.money(outages.cost, 0)),
        ("Added demand charges", currency.money(outages.demand_cost, 0)),
        ("Unserved", kg(outages.unserved_kg)),
    ];
    if let Some(risk) = &outages.risk {
        rows.extend([
            ("Mean cost of a year", currency.money(risk.mean_cost, 0)),
            ("One year in ten costs over", currency.money(risk.p90_cost, 0)),
            ("Mean unserved in a year", kg(risk.mean_unserved_kg)),
            ("Years with a shortfall", text::percent(risk.chance_of_shortfall)),
        ]);
    }
    Some(hours.chain(rows.into_iter().map(|(name, value)| vec![name.to_owned(), value])).collect())
}

pub(super) fn backup(summary: &Summary) -> Option<Rows> {
    let backup = summary.grid_outage.as_ref()?;
    let hours = |hours: f64| {
        format!("{} h{}", figure(hours), if hours < backup.longest_hours { "" } else { " or more" })
    };
    let rows = [
        ("Share of the load carried", text::percent(backup.critical_share)),
        ("From half of all starts, for", hours(backup.median_hours)),
        ("From nine in ten, for", hours(backup.p10_hours)),
        (&format!("At worst, from {}", backup.worst_start), hours(backup.least_hours)),
    ];
    Some(rows.map(|(name, value)| vec![name.to_owned(), value]).into())
}

pub(super) fn years(summary: &Summary) -> Option<Rows> {
    let rows = summary.years.iter().map(|year| {
        let amounts = [year.net_cost, year.vehicles_kg + year.sales_kg, year.unserved_kg]
            .map(|amount| number(amount, 0));
        let losses = [year.electrolyser_loss, year.fuel_cell_loss]
            .map(|loss| if loss > 0.0 { text::percent(loss) } else { "-".to_owned() });
        let stacks = year.replaced.chunk_by(|a, b| a == b).map(|same| {
            text::label(&same[0])
                + &same.get(1).map_or(String::new(), |_| format!(" × {}", same.len()))
        });
        [
            vec![year.year.to_string()],
            amounts.into(),
            losses.into(),
            vec![stacks.collect::<Vec<_>>().join(", ")],
        ]
        .concat()
    });
    headed(
        &[
            "Year",
            &summary.money_unit().label("Net cost $"),
            "Sold kg",
            "Unserved kg",
            "Electrolyser loss",
            "Fuel cell loss",
            "New stack",
        ],
        rows,
    )
}

/// The lines of the hours of use, of sales, of demand response and of a tiered credit.
fn agreed(summary: &Summary) -> Vec<(&'static str, String)> {
    let short = |name: &str| text::excerpt(name, 20);
    let (mut lines, currency) = (Vec::new(), summary.money_unit());
    if let Some(hours) = summary.electricity.hours_of_use {
        lines.push((
            "Hours of use",
            format!(
                "{}; the last month's bill has the charge on the year's peak",
                number(hours, 0)
            ),
        ));
    }
    for (name, sale) in &summary.sales {
        let (kg, revenue) = (number(sale.kg, 0), currency.money(sale.revenue, 0));
        lines.push(("Sales", format!("{}: {kg} kg for {revenue}", short(name))));
    }
    if let Some(duty) = summary.duty.get("electrolyser").filter(|_| !summary.sales.is_empty()) {
        lines.push((
            "Electrolyser",
            format!("a capacity factor of {}", text::percent(duty.capacity_factor)),
        ));
    }
    for (name, own) in &summary.demand_response {
        let (kwh, revenue) = (number(own.reduction_kwh, 0), currency.money(own.revenue, 0));
        lines.push((
            "Demand response",
            format!("{}: {kwh} kWh less in events, for {revenue}", short(name)),
        ));
    }
    if let Some((credit, kg)) =
        summary.production_credit.as_ref().and_then(|own| Some((own, own.kg_per_kg?)))
    {
        lines.push((
            "Credit",
            format!(
                "{}/kg; its tier counts {} kg of CO2 a kg, after matching",
                currency.money(credit.per_kg, 3),
                figure((kg * SHOWN_PER_KG).floor() / SHOWN_PER_KG)
            ),
        ));
    }
    lines
}
