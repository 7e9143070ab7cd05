//! The keys of a scenario file. Their comments are the reference in `docs/scenario.md`.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::dispatch::{DispatchKeys, ForecastKeys};
use crate::equipment::{Cost, Expense};
use crate::finance::{Pollutant, Terms};
use crate::market::{BuyerKeys, FuelStandard, GridKeys, ResponseKeys};
use crate::plant::devices::battery::{Battery, Inverter};
use crate::plant::devices::compressor::CompressorKeys;
use crate::plant::devices::delivery::Delivery;
use crate::plant::devices::dispenser::Dispenser;
use crate::plant::devices::electrolyser::Electrolyser;
use crate::plant::devices::fuel_cell::FuelCell;
use crate::plant::devices::gas_generator::GasGenerator;
use crate::plant::devices::generation::Generator;
use crate::plant::devices::reformer::Reformer;
use crate::plant::devices::storage::Storage;
use crate::plant::devices::thermal_store::ThermalStore;
use crate::plant::{Device, DeviceKeys, Fade, Gas, GridOutage, OutageKeys, Vehicles};
use crate::series::{Calendar, Series};
use crate::tariff::TariffKeys;

/// A building, its tariff and a hydrogen station. A missing table is a missing device.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ScenarioFile {
    /// The version of this file format: 1.
    pub format: Option<u32>,
    /// The title of reports and charts. The default is the file's name.
    pub name: Option<String>,
    /// The currency of every price, such as "EUR". It is a label, and nothing is converted. The default is "USD".
    #[schemars(length(min = 1, max = 8))]
    pub currency: Option<String>,
    pub calendar: Option<Calendar>,
    pub building: Option<Building>,
    pub tariff: Option<TariffKeys>,
    pub grid: Option<GridKeys>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub demand_response: BTreeMap<String, ResponseKeys>,
    pub gas: Option<Gas<Series>>,
    pub vehicles: Option<Vehicles>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sales: BTreeMap<String, BuyerKeys>,
    pub reformer: Option<Reformer>,
    pub electrolyser: Option<Electrolyser>,
    pub delivery: Option<Delivery>,
    pub compressor: Option<CompressorKeys>,
    pub storage: Option<Storage>,
    pub dispenser: Option<Dispenser>,
    pub fuel_cell: Option<FuelCell>,
    pub gas_generator: Option<GasGenerator>,
    pub battery: Option<Battery>,
    pub inverter: Option<Inverter>,
    pub thermal_store: Option<ThermalStore>,
    /// Generators, each under a name of your choice: `[generation.roof]`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub generation: BTreeMap<String, Generator>,
    pub dispatch: Option<DispatchKeys>,
    pub forecast: Option<ForecastKeys>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub outages: BTreeMap<String, OutageKeys>,
    pub grid_outage: Option<GridOutage>,
    pub finance: Option<Terms>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub capital: BTreeMap<String, Cost>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub expenses: BTreeMap<String, Expense>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub emissions: BTreeMap<String, Pollutant>,
    pub fuel_standard: Option<FuelStandard>,
}

impl ScenarioFile {
    /// A device's table, if the file has it.
    pub(super) fn device(&self, device: Device) -> Option<&dyn DeviceKeys> {
        Some(match device {
            Device::Reformer => self.reformer.as_ref()?,
            Device::Electrolyser => self.electrolyser.as_ref()?,
            Device::FuelCell => self.fuel_cell.as_ref()?,
            Device::Delivery => self.delivery.as_ref()?,
            Device::GasGenerator => self.gas_generator.as_ref()?,
            Device::Compressor => self.compressor.as_ref()?,
            Device::Storage => self.storage.as_ref()?,
            Device::Battery => self.battery.as_ref()?,
            Device::ThermalStore => self.thermal_store.as_ref()?,
        })
    }

    /// How each generator fades, and last how the battery does.
    pub(super) fn fades(&self) -> Vec<Fade> {
        let generators =
            self.generation.values().map(|keys| Fade::new(keys.fade_per_year, keys.cost.as_ref()));
        let battery =
            self.battery.as_ref().map(|keys| Fade::new(keys.fade_per_year, keys.cost.as_ref()));
        generators.chain([battery.unwrap_or_default()]).collect()
    }

    /// The file without the tables that reach dispatch only through the plant and the ledger.
    pub(super) fn without_plant_or_money(&self) -> Self {
        Self {
            reformer: None,
            electrolyser: None,
            delivery: None,
            compressor: None,
            storage: None,
            dispenser: None,
            fuel_cell: None,
            gas_generator: None,
            battery: None,
            inverter: None,
            thermal_store: None,
            finance: None,
            capital: BTreeMap::new(),
            expenses: BTreeMap::new(),
            emissions: BTreeMap::new(),
            fuel_standard: None,
            ..self.clone()
        }
    }
}

/// The loads that share the station's meter.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Building {
    /// The electric load in kW; a series.
    pub electricity: Series,
    /// The heat in kW that the station is able to supply in place of a gas boiler; a series.
    pub heat: Option<Series>,
    /// The boiler's heat out over gas in, on the lower heating value.
    #[serde(default = "usual_boiler_efficiency")]
    #[schemars(range(min = 0.01, max = 1))]
    pub boiler_efficiency: f64,
}

pub(super) fn usual_boiler_efficiency() -> f64 {
    0.9
}
