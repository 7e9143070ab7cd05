//! Solar, wind or hydro on the site.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;
use crate::error::Diagnostic;
use crate::series::Series;

/// Generation on the site, which may be curtailed. Give `output`, or `capacity_kw` and `profile`.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Generator {
    /// The power available, in kW; a series. A negative value is a standby draw.
    pub output: Option<Series>,
    /// The rated power, in kW.
    #[schemars(range(min = 0))]
    pub capacity_kw: Option<f64>,
    /// The power available for each kW of capacity; a series.
    pub profile: Option<Series>,
    /// Whether the site has it already. It is then in the baseline too, and is no part of the project.
    pub existing: Option<bool>,
    /// The share of its output that it loses each year, until `cost.life_years` replaces it.
    #[schemars(range(min = 0, max = 0.5))]
    pub fade_per_year: Option<f64>,
    pub cost: Option<Cost>,
}

impl Generator {
    /// Whether the keys describe the generator once and in full.
    pub fn check(&self) -> Result<(), Diagnostic> {
        if self.existing == Some(true) && self.cost.is_some() {
            return Err(Diagnostic::new("a generator that is `existing` has a `cost`")
                .help("it is paid for with or without the station; leave out one of the two"));
        }
        match (&self.output, self.capacity_kw, &self.profile) {
            (Some(_), None, None) | (None, Some(_), Some(_)) => Ok(()),
            _ => Err(Diagnostic::new(
                "a generator needs `output` alone, or `capacity_kw` with `profile`",
            )
            .help("give one of the two descriptions")),
        }
    }
}
