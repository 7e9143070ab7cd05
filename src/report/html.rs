//! Reports: each one page, with nothing to fetch.

use minijinja::{Environment, value::Serde};
use serde_json::{Value, json};

use super::charts::{Chart, Topic};
use super::finance::{self, Measure, Rows, with_total};
use super::operation;
use super::terminal::month_rows;
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::finance::Finance;
use crate::plant::Device;
use crate::run::Summary;
use crate::text::{figure, number};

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

pub(super) fn finance_tables(finance: &Finance, currency: Currency) -> Value {
    let yearly = finance.yearly_costs.iter().map(|part| (part.name.clone(), part.amount));
    json!({
        "capital": finance::capital(finance, currency),
        "yearly": finance.capital.map(|_| with_total(yearly, "Total", 0, currency)),
        "hydrogen": finance::breakdown(&finance.lcoh_parts, 2, currency),
        "power": finance::breakdown(&finance.lcoe_parts, 3, currency),
        "emissions": finance::emissions(finance),
    })
}

pub(super) fn page(summary: &Summary, charts: &[Chart], scenario: &str) -> Result<String> {
    let of = |topic: Topic| drawn(charts.iter().filter(|chart| chart.topic == topic));
    let currency = summary.money_unit();
    let [npv, irr, payback, hydrogen, power] = finance::measures(&summary.finance, currency);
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
        "finance": finance_tables(&summary.finance, currency),
        "sign": currency.sign(),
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
    let (finance, currency) = (&summary.finance, summary.money_unit());
    let change = if summary.bill_savings >= 0.0 { "cuts" } else { "raises" };
    let span = if summary.whole_year { "a year" } else { "over this part of a year" };
    let bill = format!(
        "{change} the electricity bill by {} {span}",
        currency.money(summary.bill_savings.abs(), 0)
    );
    let short = Some(summary.hydrogen.unserved_kg)
        .filter(|&kg| kg > 0.0)
        .map(|kg| format!(" It leaves the vehicles {} kg short.", figure(kg)));
    let worth = finance.npv.zip(finance::terms(finance)).map(|(npv, terms)| {
        let verdict = if npv >= 0.0 { "pays" } else { "does not pay" };
        format!("{verdict}: its net present value is {} over {terms}. It ", currency.money(npv, 0))
    });
    format!("The station {}{bill}.{}", worth.unwrap_or_default(), short.unwrap_or_default())
}

fn gains(summary: &Summary) -> Rows {
    let lines = summary.yearly_gain.iter().map(|part| (part.name.clone(), part.amount));
    with_total(lines, "Net gain", 0, summary.money_unit())
}

fn flows(summary: &Summary) -> Vec<[String; 2]> {
    let (hydrogen, electricity) = (&summary.hydrogen, &summary.electricity);
    let kg = [
        ("Reformed", hydrogen.reformer_kg),
        ("Electrolysed", hydrogen.electrolyser_kg),
        ("Delivered", hydrogen.delivered_kg),
        ("To vehicles", hydrogen.vehicles_kg),
        ("To buyers", hydrogen.sales_kg),
        ("To the fuel cell", hydrogen.fuel_cell_kg),
        ("Lost from the tank", hydrogen.lost_kg),
        ("Unserved", hydrogen.unserved_kg),
    ];
    let of_devices = Device::all().filter_map(|device| {
        Some((format!("From the {}", device.noun()), *electricity.device_kwh.get(device.table())?))
    });
    let kwh = [
        ("Heat used", electricity.heat_used_kwh),
        ("Generation", electricity.generation_kwh),
        ("Exported", summary.bill.months.iter().map(|month| month.export_kwh).sum()),
        ("Curtailed", electricity.curtailed_kwh),
    ];

    let row = |(name, amount): (String, f64), unit: &str| {
        (amount.round() > 0.0).then(|| [name, format!("{} {unit}", number(amount, 0))])
    };
    let owned = |(name, amount): (&str, f64)| (name.to_owned(), amount);
    let kg = kg.map(owned).into_iter().filter_map(|line| row(line, "kg"));
    kg.chain(of_devices.chain(kwh.map(owned)).filter_map(|line| row(line, "kWh"))).collect()
}
