//! The results that a study keeps of each case.

use serde_json::Value;

use crate::currency::Currency;
use crate::error::Diagnostic;
use crate::run::Outcome;
use crate::text;

/// A column of results.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric<'a> {
    /// One of the standard names, or a dotted path in the summary.
    pub name: &'a str,
    label: &'a str,
    /// In it, `$` stands for the currency.
    unit: &'a str,
    currency: Currency<'a>,
    /// 1 if more is better, -1 if less is, and 0 if that is not known.
    pub sense: f64,
}

const fn metric(
    name: &'static str,
    label: &'static str,
    unit: &'static str,
    sense: f64,
) -> Metric<'static> {
    Metric { name, label, unit, currency: Currency::DOLLAR, sense }
}

/// Every table has the first five; it has the others where some case has a value.
pub(super) const ALWAYS: usize = 5;
pub(super) const STANDARD: [Metric; 16] = [
    metric("operating_cost", "Operating cost", "$", -1.0),
    metric("bill_savings", "Bill savings", "$", 1.0),
    metric("npv", "NPV", "$", 1.0),
    metric("lcoh_per_kg", "Cost of hydrogen", "$/kg", -1.0),
    metric("unserved_kg", "Unserved hydrogen", "kg", -1.0),
    metric("irr", "IRR", "", 1.0),
    metric("payback_years", "Payback", "years", -1.0),
    metric("lcoe_per_kwh", "Cost of power", "$/kWh", -1.0),
    metric("capital", "Capital", "$", -1.0),
    metric("demand_savings", "Demand charges saved", "$", 1.0),
    metric("fuel_cell_kwh", "Fuel cell output", "kWh", 0.0),
    metric("ellis.npv", "NPV as Ellis counts", "$", 1.0),
    metric("ellis.savings", "Savings as Ellis counts", "$", 1.0),
    metric("breakeven_oil_per_barrel", "Break-even oil", "$/barrel", -1.0),
    metric("over_limit_kwh", "Beyond the grid's limits", "kWh", -1.0),
    metric("outage_short_hours", "Short of the outage", "hours", -1.0),
];

/// The columns of what a case leaves undone, which outranks its metric. The first is `unserved_kg`.
pub(super) const UNMET: [usize; 3] = [4, 14, 15];

/// These have a column only where a study asks for them. Each name is a path in the summary.
const ON_REQUEST: [Metric; 1] = [metric("net_cost", "Net cost", "$", -1.0)];

impl<'a> Metric<'a> {
    pub fn named(name: &'a str) -> Self {
        let short = name.strip_prefix("finance.").unwrap_or(name);
        STANDARD.into_iter().chain(ON_REQUEST).find(|metric| metric.name == short).unwrap_or(Self {
            name,
            label: name,
            unit: "",
            currency: Currency::DOLLAR,
            sense: 0.0,
        })
    }

    pub fn in_currency(self, currency: Currency<'a>) -> Self {
        Self { currency, ..self }
    }

    pub fn label(&self) -> &str {
        self.label
    }

    /// For the middle of a sentence.
    pub fn noun(&self) -> String {
        let is_word = self.label.chars().nth(1).is_some_and(char::is_lowercase);
        self.label
            .chars()
            .enumerate()
            .map(
                |(at, letter)| {
                    if at == 0 && is_word { letter.to_ascii_lowercase() } else { letter }
                },
            )
            .collect()
    }

    /// For an axis.
    pub fn title(&self) -> String {
        if self.unit.is_empty() {
            self.label.to_owned()
        } else {
            format!("{} ({})", self.label, self.currency.label(self.unit))
        }
    }

    pub fn shown(&self, value: f64) -> String {
        match self.unit.strip_prefix('$') {
            _ if value.is_nan() => "-".to_owned(),
            Some(per) => {
                self.currency.money(
                    value,
                    ["", "/kg", "/kWh"]
                        .iter()
                        .position(|unit| *unit == per)
                        .map_or(2, |at| [0, 2, 3][at]),
                ) + per
            }
            None if self.name == "irr" => text::percent(value),
            None => format!("{} {}", text::figure(value), self.unit).trim_end().to_owned(),
        }
    }
}

fn standard(outcome: &Outcome) -> [Option<f64>; STANDARD.len()] {
    let (finance, run, study) = match outcome {
        Outcome::Hourly(run) => (&run.finance, Some(run), None),
        Outcome::Yearly(study) => (&study.finance, None, Some(study)),
    };
    let (ellis, yearly) = (
        run.and_then(|run| run.ellis.as_ref()),
        finance.yearly_costs.iter().map(|part| part.amount),
    );
    [
        run.map(|run| run.operating_cost).or(yearly.reduce(|a, b| a + b)),
        run.map(|run| run.bill_savings),
        finance.npv,
        finance.lcoh_per_kg,
        run.map(|run| {
            run.years.iter().fold(run.hydrogen.unserved_kg, |most, year| most.max(year.unserved_kg))
        }),
        finance.irr,
        finance.payback_years,
        finance.lcoe_per_kwh,
        finance.capital,
        run.map(|run| run.baseline_bill.demand - run.bill.demand),
        run.map(|run| run.electricity.fuel_cell_kwh),
        ellis.and_then(|paper| paper.npv),
        ellis.map(|paper| paper.savings),
        study.and_then(|study| study.breakeven_oil_per_barrel),
        run.and_then(|run| run.electricity.over_limit_kwh),
        run.and_then(|run| run.grid_outage.as_ref()?.short_hours),
    ]
}

/// A number of the summary by its dotted path; none where the summary has a null.
fn find(summary: &Value, path: &str) -> Result<Option<f64>, Diagnostic> {
    let mut node = summary;
    for (depth, part) in path.split('.').enumerate() {
        let child = node.get(part).or_else(|| node.get(part.parse::<usize>().ok()?));
        node = child.ok_or_else(|| {
            let keys = node.as_object().into_iter().flatten().map(|(key, _)| key.as_str());
            let known: Vec<&str> = STANDARD
                .iter()
                .map(|metric| metric.name)
                .filter(|_| depth == 0)
                .chain(keys)
                .collect();
            Diagnostic::new(format!("there is no metric `{path}`"))
                .help(text::suggest(part, &known))
        })?;
    }
    if node.is_number() || node.is_null() {
        return Ok(node.as_f64());
    }
    Err(Diagnostic::new(format!("the metric `{path}` is not a number"))
        .help("name one number of what `--json` prints"))
}

/// Fails unless the outcome has a place for each of the columns beyond the standard ones.
pub(super) fn check(outcome: &Outcome, columns: &[String]) -> Result<(), Diagnostic> {
    columns[STANDARD.len()..]
        .iter()
        .try_for_each(|path| find(&serde_json::json!(outcome), path).map(drop))
}

/// NaN where a column has no value.
pub(super) fn values(outcome: &Outcome, columns: &[String]) -> Box<[f64]> {
    let summary = std::cell::LazyCell::new(|| serde_json::json!(outcome));
    let others = columns[STANDARD.len()..].iter().map(|path| find(&summary, path).ok().flatten());
    standard(outcome)
        .into_iter()
        .chain(others)
        .map(|value| value.map_or(f64::NAN, |value| value + 0.0))
        .collect()
}

/// What is charted if the user does not say.
pub(super) fn usual(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Hourly(run) if run.finance.npv.is_some() => "npv",
        Outcome::Hourly(run) if run.finance.lcoh_per_kg.is_none() => "operating_cost",
        _ => "lcoh_per_kg",
    }
}
