//! Where a plant's hydrogen comes from.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::demand::{Demand, Plant};
use super::units;
use crate::cost_model::format::StudyFile;
use crate::document::Document;
use crate::equipment::{Cost, Device};
use crate::error::Diagnostic;
use crate::finance::Purchases;

/// Makes the plant's capacity within its hours. Its size is in kg/h.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Electrolyser {
    /// Electricity for each kg.
    #[schemars(range(min = 33.2, max = 1000))]
    pub kwh_per_kg: Option<f64>,
    /// Or hydrogen out over electricity in.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: Option<f64>,
    /// What one unit makes, if it comes in whole units.
    #[schemars(range(min = 1e-6))]
    pub unit_kg_per_h: Option<f64>,
    /// The billed demand of one unit. By default, what it draws flat out.
    #[schemars(range(min = 0))]
    pub unit_kw: Option<f64>,
    /// The share of it that is working. The default is 1.
    #[schemars(range(min = 0.01, max = 1))]
    pub availability: Option<f64>,
    pub cost: Option<Cost>,
}

/// Makes the plant's capacity within its hours, from `[gas]`. Its size is in kg/h.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reformer {
    /// Hydrogen out over gas in, both on the lower heating value.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: f64,
    /// The share of its capacity that it makes at least. The fuel cell burns what is not sold.
    #[schemars(range(min = 0, max = 1))]
    pub load: Option<f64>,
    pub cost: Option<Cost>,
}

/// Hydrogen that comes by truck or pipeline. Its size is the plant's, in kg/day.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Delivery {
    /// What it is bought for, in $/kg.
    #[schemars(range(min = 0))]
    pub price_per_kg: f64,
    /// What it costs to bring, in $/kg.
    #[schemars(range(min = 0))]
    pub transport_per_kg: Option<f64>,
    pub cost: Option<Cost>,
}

pub(super) struct Supply<'a> {
    pub device: Device<'a>,
    /// What is bought for each kg.
    pub per_kg: Purchases,
    pub kw: f64,
    /// The output of one unit, or of the whole if it has no units.
    pub unit_kg_per_h: f64,
    pub load: Option<f64>,
}

impl<'a> Supply<'a> {
    pub fn of(
        plant: &Plant,
        file: &'a StudyFile,
        demand: &Demand,
        document: &Document,
    ) -> Result<Self, Diagnostic> {
        let kg_per_h = demand.capacity_kg_per_day / plant.hours_per_day;
        let fault = |key: &str, problem: &str, help: &str| {
            Err(Diagnostic::new(problem).at(document.place(key)).help(help))
        };
        let plain = |device, per_kg, load| {
            Ok(Self { device, per_kg, kw: 0.0, unit_kg_per_h: kg_per_h, load })
        };
        let has_load = file.reformer.as_ref().is_some_and(|reformer| reformer.load.is_some());
        let burns_the_rest = file.fuel_cell.as_ref().is_some_and(|cell| cell.kwh_per_day.is_none());
        match (&file.electrolyser, &file.reformer, &file.delivery) {
            _ if burns_the_rest && !has_load => fault(
                "fuel_cell",
                "the fuel cell has no output",
                "give its `kwh_per_day`, or a `reformer.load` whose surplus it burns",
            ),
            _ if has_load && !burns_the_rest => fault(
                "reformer.load",
                "`reformer.load` needs a fuel cell with no `kwh_per_day`, to burn the surplus",
                "to remove it, use --set reformer.load=",
            ),
            (Some(electrolyser), None, None) => electrolyser
                .sized(plant, kg_per_h)
                .map_err(|fault| fault.at(document.place("electrolyser"))),
            (None, Some(reformer), None) => plain(
                Device::new("reformer", &reformer.cost, Some(kg_per_h), "kg/h"),
                Purchases {
                    gas_mj: plant.lhv_mj_per_kg / reformer.efficiency,
                    ..Purchases::default()
                },
                reformer.load,
            ),
            (None, None, Some(delivery)) => plain(
                Device::new("delivery", &delivery.cost, Some(demand.capacity_kg_per_day), "kg/day"),
                Purchases { delivered_kg: 1.0, ..Purchases::default() },
                None,
            ),
            _ => fault(
                "plant",
                "a plant needs exactly one of [electrolyser], [reformer] and [delivery]",
                "for a station with two sources, write an hourly scenario",
            ),
        }
    }
}

impl Electrolyser {
    fn sized(&self, plant: &Plant, kg_per_h: f64) -> Result<Supply<'_>, Diagnostic> {
        let kwh_per_kg = match (self.kwh_per_kg, self.efficiency) {
            (Some(kwh), None) => kwh,
            (None, Some(efficiency)) => plant.lhv_kwh_per_kg() / efficiency,
            _ => {
                return Err(Diagnostic::new(
                    "the electrolyser needs one of `kwh_per_kg` and `efficiency`",
                )
                .help("give one, and not both"));
            }
        };
        if self.unit_kw.is_some() && self.unit_kg_per_h.is_none() {
            return Err(Diagnostic::new("`electrolyser.unit_kw` cannot be used")
                .help("it needs a `unit_kg_per_h`"));
        }
        let availability = self.availability.unwrap_or(1.0);
        let count = self.unit_kg_per_h.map(|unit| units(kg_per_h / availability / unit));
        let size = count
            .zip(self.unit_kg_per_h)
            .map_or(kg_per_h / availability, |(count, unit)| count * unit);
        Ok(Supply {
            device: Device {
                count,
                availability,
                ..Device::new("electrolyser", &self.cost, Some(size), "kg/h")
            },
            per_kg: Purchases { grid_kwh: kwh_per_kg, ..Purchases::default() },
            kw: count.zip(self.unit_kw).map_or(size * kwh_per_kg, |(count, kw)| count * kw),
            unit_kg_per_h: self.unit_kg_per_h.unwrap_or(size),
            load: None,
        })
    }
}
