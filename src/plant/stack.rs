//! The wear of an electrolyser's or a fuel cell's stack.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;

/// The stack, which wears with the dispatch and is replaced when it has used up its life. Each
/// running hour and each start takes its share.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stack {
    /// The running hours that it lasts with no start.
    #[schemars(range(min = 100))]
    pub life_hours: f64,
    /// The starts that it lasts with no running. By default they do no harm.
    #[schemars(range(min = 10))]
    pub life_starts: Option<f64>,
    /// The share of its efficiency that it has lost at the end of its life.
    #[serde(default)]
    #[schemars(range(min = 0, max = 0.5))]
    pub degradation: f64,
    /// What a new one costs, as a share of the device's price.
    #[schemars(range(min = 0, max = 1))]
    pub replacement_share: Option<f64>,
    /// Or that in dollars.
    #[schemars(range(min = 0))]
    pub replacement_cost: Option<f64>,
    /// Whether dispatch weighs each running hour and each start at its share of a new stack. It is then as slow as with part load. The default is false.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steers_dispatch: Option<bool>,
}

impl Stack {
    pub fn steers(&self) -> bool {
        self.steers_dispatch == Some(true)
    }

    /// What a new one costs, for a device of this price.
    pub fn price(&self, device_price: f64) -> f64 {
        self.replacement_cost.unwrap_or(self.replacement_share.unwrap_or(0.0) * device_price)
    }

    /// The share of a life that this duty takes.
    pub fn wear(&self, hours: f64, starts: f64) -> f64 {
        hours / self.life_hours + self.life_starts.map_or(0.0, |life| starts / life)
    }

    pub fn check(
        &self,
        table: &str,
        cost: Option<&crate::equipment::Cost>,
    ) -> Result<(), Diagnostic> {
        let (problem, help) = match (self.replacement_share, self.replacement_cost) {
            (Some(_), Some(_)) | (None, None) => (
                "needs one of `replacement_share` and `replacement_cost`",
                "give one, or 0 if a contract covers it",
            ),
            (Some(share), _) if share > 0.0 && cost.is_none() => (
                "has a `replacement_share` of a device with no `cost`",
                "give the device's `cost`, or use `replacement_cost`",
            ),
            _ if cost.is_some_and(|cost| cost.life_years.is_some()) => (
                "and the device's `cost.life_years` both say when it is replaced",
                "keep one of the two",
            ),
            _ => return Ok(()),
        };
        Err(Diagnostic::new(format!("`{table}.stack` {problem}")).help(help))
    }
}
