//! The expressions that say where a figure is in a run's summary.

use minijinja::value::{Rest, Serde};
use minijinja::{Environment, Value};

/// The expression's value, or None if the summary lacks what it names.
pub(super) fn evaluate(expression: &str, summary: &serde_json::Value) -> Option<f64> {
    let mut environment = Environment::new();
    environment.add_filter("of", total);
    let value = environment.compile_expression(expression).ok()?.eval(Serde(summary)).ok()?;
    f64::try_from(value).ok().filter(|value| value.is_finite())
}

/// The filter `of`: the sum over the parts of a cost, or the items of capital, that have one of these
/// names, groups or kinds.
fn total(list: &Value, names: Rest<String>) -> Result<f64, minijinja::Error> {
    let mut sum = 0.0;
    for item in list.try_iter()? {
        let field = |key: &str| item.get_attr(key).unwrap_or_default();
        let is_wanted =
            |key| field(key).as_str().is_some_and(|own| names.iter().any(|name| name == own));
        if ["name", "group", "kind"].into_iter().any(is_wanted) {
            sum += f64::try_from(field("amount")).or_else(|_| f64::try_from(field("capital")))?;
        }
    }
    Ok(sum)
}
