//! The engine, or the fuel cell, that runs on gas.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;
use crate::error::Diagnostic;
use crate::finance::Side;
use crate::plant::assembly::{DeviceKeys, Plant};
use crate::plant::description::{Column, Description, Plot, Reading};
use crate::plant::device::Device;
use crate::plant::part_load::SwitchingKeys;
use crate::plant::physics::{MJ_PER_KWH, exceeds_its_fuel};
use crate::plant::unit::Unit;

pub(super) static DESCRIPTION: Description = Description {
    table: "gas_generator",
    noun: "gas generator",
    phrase: "a gas generator",
    size_key: "capacity_kw",
    size_unit: "kW",
    side: Side::Site,
    colour: [0x8c, 0x51, 0x0a],
    columns: &[Column {
        name: "gas_generator_kw",
        reading: Reading::PowerGiven,
        plot: Some((Plot::Power, "Gas generator")),
    }],
};

/// Makes electricity and heat from natural gas: an engine, or a fuel cell that runs on gas. It needs `[gas]`.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GasGenerator {
    /// The most electricity it makes, in kW.
    #[schemars(range(min = 0))]
    pub capacity_kw: f64,
    /// Electricity out over gas in, on the lower heating value.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: f64,
    /// Recoverable heat over gas in.
    #[serde(default)]
    #[schemars(range(min = 0, max = 1))]
    pub heat_fraction: f64,
    /// Running maintenance, in $/kWh.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub maintenance_per_kwh: f64,
    /// The least share of its capacity at which it runs. Below that it is off.
    #[schemars(range(min = 0, max = 1))]
    pub minimum_load: Option<f64>,
    pub cost: Option<Cost>,
}

impl DeviceKeys for GasGenerator {
    fn size(&self) -> Option<f64> {
        Some(self.capacity_kw)
    }

    fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic> {
        if exceeds_its_fuel(self.efficiency, self.heat_fraction) {
            let problem =
                "the gas generator's `efficiency` and `heat_fraction` add up to more than 1";
            return Err(
                Diagnostic::new(problem).help("both are shares of the gas's energy; lower one")
            );
        }
        // It handles no hydrogen, so its flow is its power.
        let unit = Unit {
            power_kwh: 1.0,
            heat_kwh: self.heat_fraction / self.efficiency,
            gas_mj: MJ_PER_KWH / self.efficiency,
            maintenance_per_kwh: self.maintenance_per_kwh,
            ..Unit::new(Device::GasGenerator, self.capacity_kw)
        };
        let switching =
            SwitchingKeys { minimum_load: self.minimum_load, ..SwitchingKeys::default() };
        plant.add_unit(unit.with_part_load(DESCRIPTION.table, &[], switching)?);
        Ok(())
    }
}
