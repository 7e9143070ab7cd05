//! The keys of a cost study. Their comments are the reference in `docs/cost-studies.md`.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::distributed::DistributedGeneration;
use super::network::Network;
use super::outcome::CostRun;
use super::pathway::Pathway;
use super::plant::{
    self, Arbitrage, Compressor, Delivery, Dispenser, Electrolyser, Fleet, FuelCell, Generator,
    Market, Plant, Reformer, Reliability, Storage,
};
use super::prices::Prices;
use crate::document::{self, Document};
use crate::equipment::{Cost, Expense};
use crate::error::{Diagnostic, Error, Result};
use crate::finance::{Pollutant, Terms};
use crate::plant::Gas;
use crate::source::{STUDY_TABLES, Source};
use crate::text;

/// A study has one of `[plant]`, `[network]`, `[pathway]` and `[distributed_generation]`.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StudyFile {
    /// The version of this file format: 1.
    pub format: Option<u32>,
    /// The title of the report. The default is the file's name.
    pub name: Option<String>,
    /// What a reader must know. Each is shown as a warning with the result.
    pub notes: Option<Vec<String>>,
    /// Which of the `[cases.NAME]` to lay over the rest of the file. A case holds any of these keys.
    pub case: Option<String>,
    pub plant: Option<Plant>,
    pub tariff: Option<Prices>,
    pub gas: Option<Gas>,
    pub vehicles: Option<Fleet>,
    pub electrolyser: Option<Electrolyser>,
    pub reformer: Option<Reformer>,
    pub delivery: Option<Delivery>,
    pub compressor: Option<Compressor>,
    pub storage: Option<Storage>,
    pub dispenser: Option<Dispenser>,
    pub fuel_cell: Option<FuelCell>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub generation: BTreeMap<String, Generator>,
    pub market: Option<Market>,
    pub reliability: Option<Reliability>,
    pub arbitrage: Option<Arbitrage>,
    pub network: Option<Network>,
    pub pathway: Option<Pathway>,
    pub distributed_generation: Option<DistributedGeneration>,
    pub finance: Option<Terms>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub capital: BTreeMap<String, Cost>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub expenses: BTreeMap<String, Expense>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub emissions: BTreeMap<String, Pollutant>,
}

/// Fails if the study has keys that its kind has no use for. `used` are tables or dotted keys.
fn only(document: &Document, kind: &str, used: &[&str]) -> Result<()> {
    let is_used = |key: &[String]| {
        let mut known =
            ["format", "name", "notes", "case", kind].into_iter().chain(used.iter().copied());
        known.any(|known| key.starts_with(&document::split(known)))
    };
    let unused = document.leaves(&[]).into_iter().filter(|leaf| !is_used(&leaf.0));
    let fault = |(key, _): (Vec<String>, _)| {
        let others = if used.is_empty() {
            "no other table".to_owned()
        } else {
            format!("only {}", text::names(used, "and"))
        };
        Diagnostic::new(format!("`{}` has no effect on a study of [{kind}]", key.join(".")))
            .at(document.place_of(&key))
            .help(format!("leave it out; such a study uses {others}"))
    };
    Error::unless_empty(unused.map(fault).collect())
}

/// Runs a study whose case and overrides are applied.
pub(super) fn run(source: &Source) -> Result<CostRun> {
    let document = &source.document;
    let checked = document.check::<StudyFile>();
    Error::unless_empty(checked.faults)?;
    let file = checked.value.unwrap_or_default();
    let outcome = match (&file.plant, &file.network, &file.pathway, &file.distributed_generation) {
        (Some(plant), None, None, None) => plant::cost(plant, &file, document)?,
        (None, Some(network), None, None) => {
            only(document, "network", &Network::SHARED)?;
            network.cost(source)?
        }
        (None, None, Some(pathway), None) => {
            only(document, "pathway", &["tariff.energy_per_kwh"])?;
            let prices = Prices::required(&file, document)?;
            pathway.cost(prices.energy_per_kwh)
        }
        (None, None, None, Some(generation)) => {
            only(document, "distributed_generation", &[])?;
            generation
                .demand()
                .map_err(|fault| fault.at(document.place("distributed_generation")))?
        }
        _ => {
            let kinds =
                STUDY_TABLES.iter().filter(|kind| document.get(&document::split(kind)).is_some());
            let place = document.place(
                kinds
                    .min_by_key(|kind| !document.is_overridden(&document::split(kind)))
                    .unwrap_or(&"plant"),
            );
            let fault = Diagnostic::new(format!(
                "a study needs exactly one of {}",
                text::names(STUDY_TABLES, "and")
            ));
            return Err(fault.at(place).help("keep the table of the kind that you mean").into());
        }
    };
    Ok(outcome.into_run(source, file))
}
