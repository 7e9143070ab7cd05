//! The report: one page with nothing to fetch.

use minijinja::{Environment, value::Serde};
use serde_json::json;

use super::charts::{Chart, Topic};
use super::terminal::{measures, month_rows};
use crate::error::{Error, Result};
use crate::study::Summary;
use crate::text::{figure, money, number};

pub(super) fn page(summary: &Summary, charts: &[Chart], scenario: &str) -> Result<String> {
    let drawn = |topic: Topic| -> Vec<_> {
        charts
            .iter()
            .filter(|chart| chart.topic == topic)
            .map(|chart| json!({ "title": chart.title, "svg": chart.svg }))
            .collect()
    };
    let measures = measures(summary).map(|(name, value)| json!({ "name": name, "value": value.as_ref().ok(), "reason": value.as_ref().err() }));
    let context = json!({
        "summary": summary,
        "steps": number(summary.steps as f64, 0),
        "answer": answer(summary),
        "measures": measures,
        "months": month_rows(summary),
        "gains": gains(summary),
        "capital": capital(summary),
        "flows": flows(summary),
        "money_charts": drawn(Topic::Money),
        "year_charts": drawn(Topic::Year),
        "month_charts": drawn(Topic::Month),
        "scenario": scenario,
    });
    // The name's extension turns on the escaping of every value.
    Environment::new()
        .render_named_str("report.html", include_str!("report.html"), Serde(&context))
        .map_err(Error::internal)
}

fn answer(summary: &Summary) -> String {
    let finance = &summary.finance;
    let change = if summary.bill_savings >= 0.0 { "cuts" } else { "raises" };
    let span = if summary.whole_year { "a year" } else { "over this part of a year" };
    let bill =
        format!("{change} the electricity bill by {} {span}", money(summary.bill_savings.abs(), 0));
    let short = Some(summary.hydrogen.unserved_kg)
        .filter(|&kg| kg > 0.0)
        .map(|kg| format!(" It leaves the vehicles {} kg short.", figure(kg)));
    let worth = finance.npv.zip(finance.discount_rate).map(|(npv, rate)| {
        let (verdict, years) =
            (if npv >= 0.0 { "pays" } else { "does not pay" }, finance.cash_flow.len() - 1);
        format!(
            "{verdict}: its net present value is {} over {years} years at {} %. It ",
            money(npv, 0),
            figure(rate * 100.0)
        )
    });
    format!("The station {}{bill}.{}", worth.unwrap_or_default(), short.unwrap_or_default())
}

/// Rows of a name and an amount. Zeros are left out, and the last row is the total.
fn with_total(parts: impl IntoIterator<Item = (String, f64)>, total: &str) -> Vec<[String; 2]> {
    let parts: Vec<(String, f64)> =
        parts.into_iter().filter(|part| part.1.abs() >= 0.005).collect();
    let sum = parts.iter().map(|part| part.1).sum();
    parts
        .into_iter()
        .chain([(total.to_owned(), sum)])
        .map(|(name, amount)| [name, money(amount, 0)])
        .collect()
}

fn gains(summary: &Summary) -> Vec<[String; 2]> {
    let (costs, before, after) = (&summary.costs, &summary.baseline_bill, &summary.bill);
    let parts = [
        ("Hydrogen sales", summary.finance.hydrogen_sales.unwrap_or(0.0)),
        ("Demand charges", before.demand - after.demand),
        ("Energy charges", before.energy - after.energy),
        ("Minimum charges", before.minimum - after.minimum),
        ("Boiler gas avoided", costs.boiler_gas_avoided),
        ("Reformer gas", -costs.reformer_gas),
        ("Fuel cell maintenance", -costs.maintenance),
        ("Refilling the tank", -costs.tank_refill),
        (
            "Upkeep",
            -summary.finance.equipment.iter().map(|device| device.upkeep_per_year).sum::<f64>(),
        ),
    ];
    with_total(parts.map(|(name, amount)| (name.to_owned(), amount)), "Net gain")
}

fn capital(summary: &Summary) -> Option<Vec<[String; 2]>> {
    let equipment = &summary.finance.equipment;
    let preparation =
        summary.finance.capital? - equipment.iter().map(|device| device.capital).sum::<f64>();
    let devices = equipment
        .iter()
        .map(|device| (device.name.replace("fuel_cell", "fuel cell"), device.capital));
    Some(with_total(devices.chain([("Site preparation".to_owned(), preparation)]), "Total"))
}

fn flows(summary: &Summary) -> Vec<[String; 2]> {
    let (hydrogen, electricity) = (&summary.hydrogen, &summary.electricity);
    let rows = [
        ("Reformed", hydrogen.reformer_kg, "kg"),
        ("Electrolysed", hydrogen.electrolyser_kg, "kg"),
        ("To vehicles", hydrogen.vehicles_kg, "kg"),
        ("To the fuel cell", hydrogen.fuel_cell_kg, "kg"),
        ("Unserved", hydrogen.unserved_kg, "kg"),
        ("Fuel cell output", electricity.fuel_cell_kwh, "kWh"),
        ("Fuel cell running", electricity.fuel_cell_hours, "h"),
        ("Heat used", electricity.heat_used_kwh, "kWh"),
        ("Generation", electricity.generation_kwh, "kWh"),
        ("Curtailed", electricity.curtailed_kwh, "kWh"),
    ];
    rows.into_iter()
        .filter(|row| row.1 >= 0.5)
        .map(|(name, amount, unit)| [name.to_owned(), format!("{} {unit}", number(amount, 0))])
        .collect()
}
