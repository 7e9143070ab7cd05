//! The electrolyser.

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
use crate::plant::physics::LHV_KWH_PER_KG;
use crate::plant::stack::Stack;
use crate::plant::unit::Unit;

pub(super) static DESCRIPTION: Description = Description {
    table: "electrolyser",
    noun: "electrolyser",
    phrase: "an electrolyser",
    size_key: "capacity_kg_per_h",
    size_unit: "kg/h",
    side: Side::Hydrogen,
    colour: [0xcc, 0x79, 0xa7],
    columns: &[
        Column { name: "electrolyser_kg_per_h", reading: Reading::Flow, plot: None },
        Column {
            name: "electrolyser_kw",
            reading: Reading::PowerTaken,
            plot: Some((Plot::Power, "Electrolyser")),
        },
    ],
};

/// Makes hydrogen from electricity.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Electrolyser {
    /// The most hydrogen it makes, in kg/h.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: Option<f64>,
    /// In place of that, the most power that it takes. `per_unit` is then for each kW.
    #[schemars(range(min = 0))]
    pub capacity_kw: Option<f64>,
    /// Electricity for each kg, without compression. Hydrogen holds 33.3 kWh/kg; about 55 is usual.
    #[schemars(range(min = 33.3, max = 1000))]
    pub kwh_per_kg: f64,
    /// The efficiency at part load: points of [share of the rated power, efficiency], ending at full load. Or `pem`, a published shape that is scaled to `kwh_per_kg`.
    pub curve: Option<Curve>,
    /// The least share of its rated power at which it runs. Below that it is off.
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

/// A PEM system, after Waidhas (2016), as the smooth model of the Reiner Lemoine Institut tabulates it.
/// Each point is a share of the rated power, and the efficiency there.
const PEM: [[f64; 2]; 9] = [
    [0.0398, 0.2157],
    [0.0582, 0.4762],
    [0.0991, 0.6303],
    [0.1267, 0.6751],
    [0.1624, 0.6947],
    [0.3565, 0.6779],
    [0.5832, 0.6387],
    [0.8151, 0.6022],
    [1.0, 0.5798],
];

impl Electrolyser {
    fn kg_per_h(&self) -> f64 {
        self.capacity_kg_per_h.or(self.capacity_kw.map(|kw| kw / self.kwh_per_kg)).unwrap_or(0.0)
    }

    /// Its capacity with its unit: first as the scenario gives it, and then in the other way.
    pub fn sizes(&self) -> [(f64, &'static str); 2] {
        let in_kg_per_h = (self.kg_per_h(), DESCRIPTION.size_unit);
        match self.capacity_kw {
            Some(kw) => [(kw, "kW"), in_kg_per_h],
            None => [in_kg_per_h, (self.kg_per_h() * self.kwh_per_kg, "kW")],
        }
    }
}

impl DeviceKeys for Electrolyser {
    fn size(&self) -> Option<f64> {
        Some(self.kg_per_h())
    }

    fn cost(&self) -> Option<&Cost> {
        self.cost.as_ref()
    }

    fn install(&self, plant: &mut Plant) -> Result<(), Diagnostic> {
        let table = DESCRIPTION.table;
        if self.capacity_kg_per_h.is_some() == self.capacity_kw.is_some() {
            return Err(Diagnostic::new(
                "the electrolyser needs one of `capacity_kg_per_h` and `capacity_kw`",
            )
            .help("give one of the two"));
        }
        let full = FullLoad { key: "kwh_per_kg", efficiency: LHV_KWH_PER_KG / self.kwh_per_kg };
        let efficiencies = Curve::points(self.curve.as_ref(), table, &PEM, full)?;
        let unit = Unit {
            hydrogen_kg: 1.0,
            power_kwh: -self.kwh_per_kg,
            stack: self.stack.clone(),
            ..Unit::new(Device::Electrolyser, self.kg_per_h())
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
