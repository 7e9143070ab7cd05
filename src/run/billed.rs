//! The bill of a building alone, with its generation.

use serde::Serialize;

use crate::document::FORMAT;
use crate::error::{Diagnostic, Result};
use crate::scenario::Scenario;
use crate::site::Metered;
use crate::tariff::{Bill, Period, TariffTerms};

/// It serialises as `hph bill --json` prints it.
#[derive(Serialize)]
pub(crate) struct Billed {
    format: u32,
    pub tariff: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tariff_terms: Option<TariffTerms>,
    pub periods: Vec<Period>,
    #[serde(flatten)]
    pub bill: Bill,
    warnings: Vec<String>,
    #[serde(skip)]
    pub diagnostics: Vec<Diagnostic>,
}

impl Billed {
    pub fn of(scenario: &Scenario) -> Result<Self> {
        let case = scenario.build()?;
        let Metered { grid_kw, generation_kw } = case.site.without_plant();
        Ok(Self {
            format: FORMAT,
            tariff: case.site.rate.name.clone(),
            currency: case.currency.clone(),
            tariff_terms: case.site.rate.eligibility.terms(),
            periods: case.site.rate.timetable.periods(),
            bill: case.site.rate.without_station().bill(&grid_kw, &generation_kw),
            warnings: case.warnings.iter().map(Diagnostic::one_line).collect(),
            diagnostics: case.warnings,
        })
    }

    /// The scenario's key for something that is said of the load or the tariff, such as a `unit`.
    pub fn key_of(name: &str) -> String {
        let table = match name {
            "year" | "start" | "timezone" => "calendar",
            "record" => "tariff",
            _ => "building.electricity",
        };
        format!("{table}.{name}")
    }
}
