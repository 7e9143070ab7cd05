//! The fuel cell.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::equipment::Cost;
use crate::error::Diagnostic;
use crate::finance::Side;
use crate::plant::assembly::{DeviceKeys, Plant};
use crate::plant::curve::{Curve, FullLoad};
use crate::plant::description::{Column, Description, Plot, Reading};
use crate::plant::device::Device;
use crate::plant::part_load::SwitchingKeys;
use crate::plant::physics::{LHV_KWH_PER_KG, exceeds_its_fuel};
use crate::plant::stack::Stack;
use crate::plant::unit::Unit;

pub(super) static DESCRIPTION: Description = Description {
    table: "fuel_cell",
    noun: "fuel cell",
    phrase: "a fuel cell",
    size_key: "capacity_kw",
    size_unit: "kW",
    side: Side::Power,
    colour: [0x00, 0x9e, 0x73],
    columns: &[Column {
        name: "fuel_cell_kw",
        reading: Reading::PowerGiven,
        plot: Some((Plot::Power, "Fuel cell")),
    }],
};

/// Makes electricity and heat from hydrogen.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FuelCell {
    /// The most electricity it makes, in kW.
    #[schemars(range(min = 0))]
    pub capacity_kw: f64,
    /// Electricity out over hydrogen in, on the lower heating value.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: f64,
    /// Recoverable heat over hydrogen in.
    #[serde(default)]
    #[schemars(range(min = 0, max = 1))]
    pub heat_fraction: f64,
    /// Running maintenance, in $/kWh.
    #[serde(default)]
    #[schemars(range(min = 0))]
    pub maintenance_per_kwh: f64,
    /// The efficiency at part load: points of [share of the rated output, efficiency], ending at full load. Or `pem`, a published shape that is scaled to `efficiency`.
    pub curve: Option<Curve>,
    /// The least share of its rated output at which it runs. Below that it is off.
    #[schemars(range(min = 0, max = 1))]
    pub minimum_load: Option<f64>,
    /// What it draws while it is off.
    #[schemars(range(min = 0))]
    pub standby_kw: Option<f64>,
    /// Dollars for each start.
    #[schemars(range(min = 0))]
    pub start_cost: Option<f64>,
    /// The least time for which it runs once started.
    #[schemars(range(min = 0, max = 8784))]
    pub minimum_run_hours: Option<f64>,
    pub stack: Option<Stack>,
    pub cost: Option<Cost>,
}

impl DeviceKeys for FuelCell {
    fn size(&self) -> Option<f64> {
        Some(self.capacity_kw)
    }

    fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic> {
        let table = DESCRIPTION.table;
        let full = FullLoad { key: "efficiency", efficiency: self.efficiency };
        let efficiencies = Curve::points(self.curve.as_ref(), table, &pem_by_output(), full)?;
        if efficiencies.iter().any(|point| exceeds_its_fuel(point.efficiency, self.heat_fraction)) {
            let key = match self.curve {
                Some(_) => "best efficiency on its `curve`",
                None => "`efficiency`",
            };
            return Err(Diagnostic::new(format!(
                "the fuel cell's {key} and `heat_fraction` add up to more than 1"
            ))
            .help("both are shares of the hydrogen's energy; lower one"));
        }

        let kwh_per_kg = self.efficiency * LHV_KWH_PER_KG;
        let unit = Unit {
            hydrogen_kg: -1.0,
            power_kwh: kwh_per_kg,
            heat_kwh: self.heat_fraction * LHV_KWH_PER_KG,
            maintenance_per_kwh: self.maintenance_per_kwh,
            stack: self.stack.clone(),
            ..Unit::new(Device::FuelCell, self.capacity_kw / kwh_per_kg)
        };
        let switching = SwitchingKeys {
            minimum_load: self.minimum_load,
            start_cost: self.start_cost,
            minimum_run_hours: self.minimum_run_hours,
            standby_kw: self.standby_kw,
            ramp_per_hour: None,
        };
        plant.add_unit(unit.with_part_load(table, &efficiencies, switching)?);
        self.stack.iter().try_for_each(|stack| stack.check(table, self.cost()))?;
        Ok(())
    }
}

/// The published shape, with each load as a share of the rated output.
fn pem_by_output() -> [[f64; 2]; 8] {
    let [_, at_full_load] = PEM[PEM.len() - 1];
    PEM.map(|[input, efficiency]| [input * efficiency / at_full_load, efficiency])
}

/// A PEM system by its share of the most hydrogen, after Scholta and others, as the smooth model of
/// the Reiner Lemoine Institut tabulates it.
const PEM: [[f64; 2]; 8] = [
    [0.0481, 0.1996],
    [0.0694, 0.3028],
    [0.0931, 0.4272],
    [0.1272, 0.5034],
    [0.1616, 0.5381],
    [0.2444, 0.5438],
    [0.5912, 0.4875],
    [1.0, 0.3695],
];
