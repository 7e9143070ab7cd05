//! The result of a cost study.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::displaced::remove_displaced;
use super::keys::StudyFile;
use super::outcome::{Figure, Input, Outcome, Row};
use crate::document::{self, FORMAT};
use crate::error::{Diagnostic, Error, Result};
use crate::finance::{Appraisal, Finance, Statements};
use crate::source::Source;
use crate::text;

/// What `hph cost --json` prints. Money is in dollars.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct CostSummary {
    /// The version of this format.
    pub format: u32,
    /// The version of hph that made it.
    pub version: String,
    /// The study's name.
    pub name: String,
    /// The case that was chosen, if any.
    pub case: Option<String>,
    /// The levelised cost of hydrogen. Where there is none, `finance.reasons` says why.
    pub lcoh_per_kg: Option<f64>,
    /// The levelised cost of the fuel cell's electricity.
    pub lcoe_per_kwh: Option<f64>,
    /// For a pathway, the oil price at which hydrogen costs the same as petrol for each mile.
    pub breakeven_oil_per_barrel: Option<f64>,
    /// Sizes, quantities and ratios, which depend on the study. Each key ends in its unit.
    pub figures: BTreeMap<String, f64>,
    /// A row for each kind of station in a network, or each year of distributed generation.
    pub rows: BTreeMap<String, BTreeMap<String, f64>>,
    /// The breakdowns, the equipment and the cash flow.
    pub finance: Finance,
    /// All that was assumed or left out.
    pub warnings: Vec<String>,
}

/// A cost study that has been run.
#[derive(Clone, Debug)]
pub struct CostRun {
    summary: CostSummary,
    pub(super) warnings: Vec<Diagnostic>,
    pub(crate) figures: Vec<Figure>,
    pub(crate) rows: Vec<Row>,
    pub(crate) statements: Option<Statements>,
    /// The studies of a network's stations, by their paths among the results.
    pub(crate) inputs: Vec<Input>,
    file: Box<StudyFile>,
}

impl CostRun {
    pub(super) fn new(outcome: Outcome, mut file: StudyFile, source: &Source) -> Self {
        let Appraisal { finance, statements, mut warnings, .. } = outcome.appraisal;
        warnings.extend(file.notes.iter().flatten().map(Diagnostic::new));
        let keyed = |figures: &[Figure]| {
            figures.iter().map(|figure| (figure.key.to_owned(), figure.value)).collect()
        };

        let summary = CostSummary {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            name: text::printable(file.name.get_or_insert_with(|| source.stem.clone())),
            case: file.case.as_deref().map(text::printable),
            lcoh_per_kg: finance.lcoh_per_kg,
            lcoe_per_kwh: finance.lcoe_per_kwh,
            breakeven_oil_per_barrel: outcome.breakeven_oil_per_barrel,
            figures: keyed(&outcome.figures),
            rows: outcome.rows.iter().map(|row| (row.name.clone(), keyed(&row.figures))).collect(),
            finance,
            warnings: warnings.iter().map(Diagnostic::one_line).collect(),
        };

        remove_displaced(&mut file, &source.document);
        Self {
            summary,
            warnings,
            figures: outcome.figures,
            rows: outcome.rows,
            statements,
            inputs: outcome.inputs,
            file: Box::new(file),
        }
    }

    /// The costs, their breakdowns and the sizes: what `summary.json` holds.
    pub fn summary(&self) -> &CostSummary {
        &self.summary
    }

    /// All that was assumed or left out.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The study's keys as it was run, with the defaults of `[finance]` filled in.
    pub(crate) fn keys(&self) -> Result<serde_json::Value> {
        let finance = Some(self.file.finance.clone().unwrap_or_default());
        serde_json::to_value(StudyFile { finance, ..*self.file.clone() }).map_err(Error::internal)
    }

    /// The study as it was run, with its case and overrides applied.
    pub(crate) fn to_toml(&self) -> Result<String> {
        let mut file = StudyFile { format: Some(FORMAT), case: None, ..*self.file.clone() };
        if let Some(network) = &mut file.network {
            // The stations' copies hold what the network laid over them.
            file.tariff = None;
            file.gas = None;
            file.finance = None;
            file.market = None;
            for input in &self.inputs {
                network
                    .stations
                    .entry(input.station.clone())
                    .and_modify(|station| station.study = input.path.clone());
            }
        }
        let text = serde_json::to_value(file).map_err(Error::internal)?;
        Ok(format!(
            "# The study as hph {} ran it. `hph cost` on this file repeats the run.\n{}",
            self.summary.version,
            document::to_toml(text).map_err(Error::internal)?
        ))
    }
}
