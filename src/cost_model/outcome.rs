//! The result of a cost study.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::format::StudyFile;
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

/// A number, with its key in the summary and its words in a report.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub key: &'static str,
    pub label: &'static str,
    pub value: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub name: String,
    pub figures: Vec<Figure>,
}

#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub station: String,
    pub path: String,
    pub text: String,
}

/// What each kind of study works out.
pub(super) struct Outcome {
    pub appraisal: Appraisal,
    pub breakeven_oil_per_barrel: Option<f64>,
    pub figures: Vec<Figure>,
    pub rows: Vec<Row>,
    pub inputs: Vec<Input>,
}

/// Those of the figures that have a finite value.
pub(super) fn figures<V: Into<Option<f64>>>(
    list: impl IntoIterator<Item = (&'static str, &'static str, V)>,
) -> Vec<Figure> {
    let figure = |(key, label, value): (_, _, V)| {
        Some(Figure { key, label, value: value.into().filter(|value| value.is_finite())? })
    };
    list.into_iter().filter_map(figure).collect()
}

impl Outcome {
    pub fn new(appraisal: Appraisal, figures: Vec<Figure>) -> Self {
        Self {
            appraisal,
            breakeven_oil_per_barrel: None,
            figures,
            rows: Vec::new(),
            inputs: Vec::new(),
        }
    }

    pub fn into_run(self, source: &Source, mut file: StudyFile) -> CostRun {
        let Appraisal { finance, statements, mut warnings } = self.appraisal;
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
            breakeven_oil_per_barrel: self.breakeven_oil_per_barrel,
            figures: keyed(&self.figures),
            rows: self.rows.iter().map(|row| (row.name.clone(), keyed(&row.figures))).collect(),
            finance,
            warnings: warnings.iter().map(Diagnostic::one_line).collect(),
        };
        file.without_derived(&source.document);
        CostRun {
            summary,
            warnings,
            figures: self.figures,
            rows: self.rows,
            statements,
            inputs: self.inputs,
            file: Box::new(file),
        }
    }
}

impl CostRun {
    /// The costs, their breakdowns and the sizes: what `summary.json` holds.
    pub fn summary(&self) -> &CostSummary {
        &self.summary
    }

    /// All that was assumed or left out.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// With the defaults of its finance.
    pub(crate) fn keys(&self) -> Result<serde_json::Value> {
        let finance = Some(self.file.finance.clone().unwrap_or_default());
        serde_json::to_value(StudyFile { finance, ..*self.file.clone() }).map_err(Error::internal)
    }

    /// The study as it was run, with its case and overrides applied.
    pub(crate) fn to_toml(&self) -> Result<String> {
        let mut file = StudyFile { format: Some(FORMAT), case: None, ..*self.file.clone() };
        if let Some(network) = &mut file.network {
            // The stations' copies hold what the network laid over them.
            (file.tariff, file.gas, file.finance, file.market) = (None, None, None, None);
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
