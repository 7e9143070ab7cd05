//! The steam methane reformer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;
use crate::error::Diagnostic;
use crate::finance::Side;
use crate::plant::assembly::{DeviceKeys, Plant};
use crate::plant::description::{Column, Description, Plot, Reading};
use crate::plant::device::Device;
use crate::plant::part_load::SwitchingKeys;
use crate::plant::physics::LHV_MJ_PER_KG;
use crate::plant::unit::Unit;

pub(super) static DESCRIPTION: Description = Description {
    table: "reformer",
    noun: "reformer",
    phrase: "a reformer",
    size_key: "capacity_kg_per_h",
    size_unit: "kg/h",
    side: Side::Hydrogen,
    colour: [0xe6, 0x9f, 0x00],
    columns: &[Column {
        name: "reformer_kg_per_h",
        reading: Reading::Flow,
        plot: Some((Plot::Hydrogen, "Reformer")),
    }],
};

/// Makes hydrogen from natural gas. It needs `[gas]`.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reformer {
    /// The most hydrogen it makes, in kg/h.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: f64,
    /// Hydrogen out over gas in, both on the lower heating value.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: f64,
    /// The least share of its capacity at which it runs. Below that it is off.
    #[schemars(range(min = 0, max = 1))]
    pub minimum_load: Option<f64>,
    /// Dollars for each start.
    #[schemars(range(min = 0))]
    pub start_cost: Option<f64>,
    /// The least time for which it runs once started.
    #[schemars(range(min = 0, max = 8784))]
    pub minimum_run_hours: Option<f64>,
    /// The most that its output changes in an hour, as a share of its capacity. It may start to its minimum load, and stop from there.
    #[schemars(range(min = 0.001, max = 60))]
    pub ramp_per_hour: Option<f64>,
    pub cost: Option<Cost>,
}

impl DeviceKeys for Reformer {
    fn size(&self) -> Option<f64> {
        Some(self.capacity_kg_per_h)
    }

    fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic> {
        let unit = Unit {
            hydrogen_kg: 1.0,
            // This is Ellis's equation 1.
            gas_mj: LHV_MJ_PER_KG / self.efficiency,
            ..Unit::new(Device::Reformer, self.capacity_kg_per_h)
        };
        let switching = SwitchingKeys {
            minimum_load: self.minimum_load,
            start_cost: self.start_cost,
            minimum_run_hours: self.minimum_run_hours,
            ramp_per_hour: self.ramp_per_hour,
            standby_kw: None,
        };
        plant.add_unit(unit.with_part_load(DESCRIPTION.table, &[], switching)?);
        Ok(())
    }
}
