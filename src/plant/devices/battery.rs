//! The battery.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;
use crate::error::Diagnostic;
use crate::finance::Side;
use crate::plant::assembly::{DeviceKeys, Plant};
use crate::plant::description::{Column, Description, Plot, Reading};
use crate::plant::device::Device;
use crate::plant::store::{Carrier, Store};

pub(super) static DESCRIPTION: Description = Description {
    table: "battery",
    noun: "battery",
    phrase: "a battery",
    size_key: "capacity_kwh",
    size_unit: "kWh",
    side: Side::Site,
    colour: [0x00, 0x72, 0xb2],
    columns: &[
        Column {
            name: "battery_kw",
            reading: Reading::Flow,
            plot: Some((Plot::Power, "Battery, charging above zero")),
        },
        Column {
            name: "battery_kwh",
            reading: Reading::Level,
            plot: Some((Plot::Level("Energy (kWh)"), "Battery level")),
        },
    ],
};

/// Stores electricity. It ends the year at the level where it began. Its `cost` is by the kWh.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Battery {
    /// The usable energy, as stored.
    #[schemars(range(min = 0))]
    pub capacity_kwh: f64,
    /// The most that it takes or gives, at the meter.
    #[schemars(range(min = 0))]
    pub power_kw: f64,
    /// Energy out over energy in. Each way has its square root.
    #[schemars(range(min = 0.01, max = 1))]
    pub round_trip_efficiency: f64,
    /// The level at the year's start and end. By default `optimal` chooses it, and `forecast` starts full.
    #[schemars(range(min = 0))]
    pub initial_kwh: Option<f64>,
    /// The part of the capacity that is kept for a grid outage.
    #[schemars(range(min = 0))]
    pub reserve_kwh: Option<f64>,
    /// The share of what it holds above the reserve that it loses in an hour.
    #[schemars(range(min = 0, max = 0.5))]
    pub loss_per_hour: Option<f64>,
    /// The share of its capacity that it loses each year, until `cost.life_years` replaces it.
    #[schemars(range(min = 0, max = 0.5))]
    pub fade_per_year: Option<f64>,
    pub cost: Option<Cost>,
}

/// The part of the battery's cost that follows its `power_kw`. It has no effect on dispatch.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inverter {
    pub cost: Option<Cost>,
}

impl DeviceKeys for Battery {
    fn size(&self) -> Option<f64> {
        Some(self.capacity_kwh)
    }

    fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic> {
        let reserve = self.reserve_kwh.unwrap_or(0.0);
        let levels = [0.0, reserve, self.initial_kwh.unwrap_or(reserve), self.capacity_kwh];
        if !levels.is_sorted() {
            return Err(Diagnostic::new(
                "the battery's `reserve_kwh`, `initial_kwh` and `capacity_kwh` are out of order",
            )
            .help("the reserve is part of the level, and the level part of the capacity"));
        }
        plant.add_store(Store {
            reserve,
            initial: self.initial_kwh.map(|kwh| kwh - reserve),
            loss_per_hour: self.loss_per_hour.unwrap_or(0.0),
            most_rate: self.power_kw,
            one_way_efficiency: self.round_trip_efficiency.sqrt(),
            ..Store::ideal(Device::Battery, Carrier::Power, self.capacity_kwh - reserve)
        });
        Ok(())
    }
}

impl Battery {
    /// The power of the inverter that it needs, which is none if it holds nothing.
    pub fn inverter_kw(&self) -> f64 {
        if self.capacity_kwh > 0.0 { self.power_kw } else { 0.0 }
    }
}
