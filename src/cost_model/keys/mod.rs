//! The keys of a cost study. Their comments are the reference in `docs/cost-studies.md`.

mod cascade;
mod distributed;
mod fleet;
mod fuel_cell;
mod market;
mod network;
mod pathway;
mod plant;
mod prices;
mod reliability;
mod storage;
mod supply;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(super) use self::cascade::Cascade;
pub(super) use self::distributed::DistributedGeneration;
pub(super) use self::fleet::Fleet;
pub(super) use self::fuel_cell::FuelCell;
use self::fuel_cell::{Arbitrage, Generator};
use self::market::Market;
pub(super) use self::network::{Network, Stations};
pub(super) use self::pathway::Pathway;
pub(super) use self::plant::Plant;
pub(super) use self::prices::{MeanPrices, Prices};
use self::reliability::Reliability;
use self::storage::Compressor;
pub(super) use self::storage::{Dispenser, Storage};
pub(super) use self::supply::Electrolyser;
use self::supply::{Delivery, Reformer};
use crate::document::{self, Document};
use crate::equipment::{Cost, Expense};
use crate::error::{Diagnostic, Error, Result};
use crate::finance::{Pollutant, Terms};
use crate::plant::Gas;
use crate::source::STUDY_TABLES;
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

/// The table that says what is studied.
pub(super) enum StudyKind<'a> {
    Plant(&'a Plant),
    Network(&'a Network),
    Pathway(&'a Pathway),
    DistributedGeneration(&'a DistributedGeneration),
}

impl StudyFile {
    pub(super) fn read(document: &Document) -> Result<Self> {
        let checked = document.check::<Self>();
        Error::unless_empty(checked.faults)?;
        Ok(checked.value.unwrap_or_default())
    }

    pub(super) fn kind(&self, document: &Document) -> Result<StudyKind<'_>, Diagnostic> {
        match (&self.plant, &self.network, &self.pathway, &self.distributed_generation) {
            (Some(plant), None, None, None) => Ok(StudyKind::Plant(plant)),
            (None, Some(network), None, None) => Ok(StudyKind::Network(network)),
            (None, None, Some(pathway), None) => Ok(StudyKind::Pathway(pathway)),
            (None, None, None, Some(generation)) => {
                Ok(StudyKind::DistributedGeneration(generation))
            }
            _ => {
                // The error points at a table that an override added, if there is one.
                let culprit = STUDY_TABLES
                    .iter()
                    .filter(|table| document.get(&document::split(table)).is_some())
                    .min_by_key(|table| !document.is_overridden(&document::split(table)));
                let tables = text::names(STUDY_TABLES, "and");
                Err(Diagnostic::new(format!("a study needs exactly one of {tables}"))
                    .at(document.place(culprit.unwrap_or(&"plant")))
                    .help("keep the table of the kind that you mean"))
            }
        }
    }

    /// The `[tariff]` of a study that uses electricity.
    pub(super) fn required_prices(&self, document: &Document) -> Result<&Prices, Diagnostic> {
        let prices = match &self.tariff {
            Some(prices) => prices.check().map(|()| prices),
            None => Err(Diagnostic::new("the study's electricity has no price")
                .help("add [tariff] with `energy_per_kwh`")),
        };
        prices.map_err(|fault| fault.at(document.place("tariff")))
    }
}
