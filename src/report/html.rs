//! Reports: each one page, with nothing to fetch.

use minijinja::{Environment, value::Serde};
use serde_json::{Value, json};

use super::charts::{Chart, Topic};
use super::finance::{self, Measure, Rows, with_total};
use super::operation;
use super::terminal::month_rows;
use crate::error::{Error, Result};
use crate::finance::Finance;
use crate::run::{Summary, is_dispatched};
use crate::text::{figure, money, number};

/// The names' extension turns on the escaping of every value.
const PAGES: [(&str, &str); 5] = [
    ("page.html", include_str!("pages/page.html")),
    ("parts.html", include_str!("pages/parts.html")),
    ("run.html", include_str!("pages/run.html")),
    ("study.html", include_str!("pages/study.html")),
    ("cost.html", include_str!("pages/cost.html")),
];

pub(super) fn render(page: &str, context: &Value) -> Result<String> {
    let mut pages = Environment::new();
    PAGES
        .into_iter()
        .try_for_each(|(name, text)| pages.add_template(name, text))
        .map_err(Error::internal)?;
    pages.get_template(page).and_then(|page| page.render(Serde(context))).map_err(Error::internal)
}

pub(super) fn drawn<'a>(charts: impl IntoIterator<Item = &'a Chart>) -> Value {
    charts.into_iter().map(|chart| json!({ "title": chart.title, "svg": chart.svg })).collect()
}

pub(super) fn measures(measures: impl IntoIterator<Item = Measure>) -> Value {
    let shown = |Measure { name, value }| json!({ "name": name, "value": value.as_ref().ok(), "reason": value.as_ref().err() });
    measures.into_iter().map(shown).collect()
}

pub(super) fn finance_tables(finance: &Finance) -> Value {
    let yearly = finance.yearly_costs.iter().map(|part| (part.name.clone(), part.amount));
    json!({
        "capital": finance::capital(finance),
        "yearly": finance.capital.map(|_| with_total(yearly, "Total", 0)),
        "hydrogen": finance::breakdown(&finance.lcoh_parts, 2),
        "power": finance::breakdown(&finance.lcoe_parts, 3),
        "emissions": finance::emissions(finance),
    })
}

pub(super) fn page(summary: &Summary, charts: &[Chart], scenario: &str) -> Result<String> {
    let of = |topic: Topic| drawn(charts.iter().filter(|chart| chart.topic == topic));
    let [npv, irr, payback, hydrogen, power] = finance::measures(&summary.finance);
    let power = Some(power).filter(|power| power.value.is_ok());
    let context = json!({
        "title": summary.name,
        "summary": summary,
        "steps": number(summary.steps as f64, 0),
        "answer": answer(summary),
        "measures": measures([npv, irr, payback, hydrogen].into_iter().chain(power)),
        "terms": finance::terms(&summary.finance),
        "months": month_rows(summary),
        "gains": gains(summary),
        "finance": finance_tables(&summary.finance),
        "flows": flows(summary),
    "duties": operation::duties(summary),
    "outages": operation::outages(summary),
    "backup": operation::backup(summary),
    "years": operation::years(summary),
    "risk_charts": of(Topic::Risk),
    "life_charts": of(Topic::Life),
        "money_charts": of(Topic::Money),
        "year_charts": of(Topic::Year),
        "month_charts": of(Topic::Month),
        "source": scenario,
    });
    render("run.html", &context)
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
    let worth = finance.npv.zip(finance::terms(finance)).map(|(npv, terms)| {
        let verdict = if npv >= 0.0 { "pays" } else { "does not pay" };
        format!("{verdict}: its net present value is {} over {terms}. It ", money(npv, 0))
    });
    format!("The station {}{bill}.{}", worth.unwrap_or_default(), short.unwrap_or_default())
}

fn gains(summary: &Summary) -> Rows {
    let (costs, before, after) = (&summary.costs, &summary.baseline_bill, &summary.bill);
    let parts = [
        ("Hydrogen sales", summary.finance.hydrogen_sales.unwrap_or(0.0)),
        ("Demand charges", before.demand - after.demand),
        ("Energy charges", before.energy - after.energy),
        ("Minimum charges", before.minimum - after.minimum),
        ("Boiler gas avoided", costs.boiler_gas_avoided),
        ("Reformer gas", -costs.reformer_gas),
        ("Fuel cell maintenance", -costs.maintenance),
        ("Delivered hydrogen", -costs.delivered),
        ("Starts", -costs.starts),
        ("Refilling the tank", -costs.tank_refill),
    ];
    // The rest of the yearly costs: upkeep, expenses and prices on emissions.
    let yearly = summary.finance.yearly_costs.iter().filter(|part| !is_dispatched(&part.name));
    let others = yearly.map(|part| part.amount).reduce(|a, b| a + b).unwrap_or(costs.emissions);
    let parts = parts.into_iter().chain([("Upkeep and other costs", -others)]);
    with_total(parts.map(|(name, amount)| (name.to_owned(), amount)), "Net gain", 0)
}

fn flows(summary: &Summary) -> Vec<[String; 2]> {
    let (hydrogen, electricity) = (&summary.hydrogen, &summary.electricity);
    let rows = [
        ("Reformed", hydrogen.reformer_kg, "kg"),
        ("Electrolysed", hydrogen.electrolyser_kg, "kg"),
        ("Delivered", hydrogen.delivered_kg, "kg"),
        ("To vehicles", hydrogen.vehicles_kg, "kg"),
        ("To the fuel cell", hydrogen.fuel_cell_kg, "kg"),
        ("Unserved", hydrogen.unserved_kg, "kg"),
        ("Fuel cell output", electricity.fuel_cell_kwh, "kWh"),
        ("Heat used", electricity.heat_used_kwh, "kWh"),
        ("Generation", electricity.generation_kwh, "kWh"),
        ("From the battery", electricity.battery_out_kwh, "kWh"),
        ("Exported", summary.bill.months.iter().map(|month| month.export_kwh).sum(), "kWh"),
        ("Curtailed", electricity.curtailed_kwh, "kWh"),
    ];
    rows.into_iter()
        .filter(|row| row.1 >= 0.5)
        .map(|(name, amount, unit)| [name.to_owned(), format!("{} {unit}", number(amount, 0))])
        .collect()
}
