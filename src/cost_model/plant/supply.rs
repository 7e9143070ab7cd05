//! Where a plant's hydrogen comes from.

use super::demand::Demand;
use crate::cost_model::keys::{Electrolyser, Plant, StudyFile};
use crate::cost_model::units::whole_units;
use crate::document::Document;
use crate::equipment::PricedDevice;
use crate::error::Diagnostic;
use crate::finance::Purchases;

/// The electrolyser, the reformer or the deliveries, sized for the plant's capacity.
pub(super) struct Supply<'a> {
    pub device: PricedDevice<'a>,
    /// What is bought for each kg.
    pub per_kg: Purchases,
    pub billed_kw: f64,
    /// The output of one unit, or of the whole if it has no units.
    pub unit_kg_per_h: f64,
    /// The share of its capacity that it makes at least. The fuel cell burns what is not sold.
    pub least_load: Option<f64>,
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
        let unpowered = |device, per_kg, least_load| {
            Ok(Self { device, per_kg, billed_kw: 0.0, unit_kg_per_h: kg_per_h, least_load })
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
            (Some(electrolyser), None, None) => Self::electrolyser(electrolyser, plant, kg_per_h)
                .map_err(|fault| fault.at(document.place("electrolyser"))),
            (None, Some(reformer), None) => unpowered(
                PricedDevice::new("reformer", &reformer.cost, Some(kg_per_h), "kg/h"),
                Purchases {
                    gas_mj: plant.lhv_mj_per_kg / reformer.efficiency,
                    ..Purchases::default()
                },
                reformer.load,
            ),
            (None, None, Some(delivery)) => unpowered(
                PricedDevice::new(
                    "delivery",
                    &delivery.cost,
                    Some(demand.capacity_kg_per_day),
                    "kg/day",
                ),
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

    fn electrolyser(
        keys: &'a Electrolyser,
        plant: &Plant,
        kg_per_h: f64,
    ) -> Result<Self, Diagnostic> {
        let kwh_per_kg = match (keys.kwh_per_kg, keys.efficiency) {
            (Some(kwh), None) => kwh,
            (None, Some(efficiency)) => plant.lhv_kwh_per_kg() / efficiency,
            _ => {
                return Err(Diagnostic::new(
                    "the electrolyser needs one of `kwh_per_kg` and `efficiency`",
                )
                .help("give one, and not both"));
            }
        };
        if keys.unit_kw.is_some() && keys.unit_kg_per_h.is_none() {
            return Err(Diagnostic::new("`electrolyser.unit_kw` cannot be used")
                .help("it needs a `unit_kg_per_h`"));
        }

        let availability = keys.availability.unwrap_or(1.0);
        let count = keys.unit_kg_per_h.map(|unit| whole_units(kg_per_h / availability / unit));
        let size = count
            .zip(keys.unit_kg_per_h)
            .map_or(kg_per_h / availability, |(count, unit)| count * unit);
        Ok(Self {
            device: PricedDevice {
                count,
                availability,
                ..PricedDevice::new("electrolyser", &keys.cost, Some(size), "kg/h")
            },
            per_kg: Purchases { grid_kwh: kwh_per_kg, ..Purchases::default() },
            billed_kw: count.zip(keys.unit_kw).map_or(size * kwh_per_kg, |(count, kw)| count * kw),
            unit_kg_per_h: keys.unit_kg_per_h.unwrap_or(size),
            least_load: None,
        })
    }
}
