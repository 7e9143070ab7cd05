//! Sizing what lies between production and the vehicles: compressor, storage and dispensers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cascade::Cascade;
use super::{Design, units};
use crate::cost_model::outcome::{Figure, figures};
use crate::document::Document;
use crate::equipment::{Cost, Device};
use crate::error::Diagnostic;

/// Its size is in kg/h: by default, the plant's capacity within its hours.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Compressor {
    /// Its size.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: Option<f64>,
    /// Or that as a share of the rate of fuelling in `storage.peak`, for delivered hydrogen.
    #[schemars(range(min = 0, max = 1))]
    pub share_of_peak: Option<f64>,
    pub cost: Option<Cost>,
}

/// Its size is in kg. Give that, or `cascade`, or `peak`; with none, `[reliability]` sizes it.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Storage {
    /// What it holds.
    #[schemars(range(min = 0))]
    pub capacity_kg: Option<f64>,
    pub cost: Option<Cost>,
    pub cascade: Option<Cascade>,
    pub peak: Option<Peak>,
}

/// Storage for the day's busiest hours, less what the compressor gives in them (Weinert, appendix G).
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Peak {
    /// The share of the plant's daily capacity that is sold in those hours.
    #[schemars(range(min = 0, max = 1))]
    pub share: f64,
    /// How long they last.
    #[schemars(range(min = 0.1, max = 24))]
    pub hours: f64,
    /// The share of that storage's contents which can be drawn.
    #[schemars(range(min = 0.01, max = 1))]
    pub usable: f64,
    /// The hours of production that go straight to vehicles. With this, what else a day makes
    /// beyond the peak's demand is stored too.
    #[schemars(range(min = 0, max = 24))]
    pub direct_hours: Option<f64>,
    /// The share of that further storage which can be drawn. The default is 1.
    #[schemars(range(min = 0.01, max = 1))]
    pub buffer_usable: Option<f64>,
}

/// They are priced by the unit. Give one of the three ways to count them; with none, there is one.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Dispenser {
    /// How many there are.
    #[schemars(range(min = 0))]
    pub count: Option<f64>,
    /// The plant's capacity that each serves.
    #[schemars(range(min = 0.001))]
    pub kg_per_day_each: Option<f64>,
    /// The flow of each. There are enough for the vehicles' busiest hour.
    #[schemars(range(min = 0.001))]
    pub kg_per_min: Option<f64>,
    pub cost: Option<Cost>,
}

impl Peak {
    fn storage_kg(&self, capacity_kg_per_day: f64, inflow_kg_per_h: f64) -> f64 {
        let peak_kg = self.share * capacity_kg_per_day;
        let beyond = self
            .direct_hours
            .map_or(0.0, |hours| capacity_kg_per_day - inflow_kg_per_h * hours - peak_kg);
        (peak_kg - self.hours * inflow_kg_per_h).max(0.0) / self.usable
            + beyond.max(0.0) / self.buffer_usable.unwrap_or(1.0)
    }
}

impl Design<'_> {
    fn compressor_kg_per_h(&self) -> Result<f64, Diagnostic> {
        let capacity = self.demand.capacity_kg_per_day;
        let peak = self.file.storage.as_ref().and_then(|storage| storage.peak.as_ref());
        let keys = self
            .file
            .compressor
            .as_ref()
            .map_or((None, None), |keys| (keys.capacity_kg_per_h, keys.share_of_peak));
        match (keys, peak) {
            ((given, None), _) => Ok(given.unwrap_or(capacity / self.plant.hours_per_day)),
            ((None, Some(share)), Some(peak)) => Ok(share * peak.share * capacity / peak.hours),
            _ => Err(Diagnostic::new("`compressor.share_of_peak` cannot be used")
                .help("it needs [storage.peak], and no `capacity_kg_per_h`")),
        }
    }

    /// The hours in which hydrogen is drawn, and the busiest one's demand over their mean.
    fn drawing(&self) -> (f64, f64) {
        let fleet = self.file.vehicles.as_ref();
        let hours = match &self.file.fuel_cell {
            Some(fuel_cell) if self.demand.vehicles_kg_per_day == 0.0 => fuel_cell.hours(),
            _ => fleet.and_then(|fleet| fleet.hours_per_day).unwrap_or(24.0),
        };
        (hours, fleet.and_then(|fleet| fleet.surge).unwrap_or(1.0))
    }

    /// What it holds, its cylinders, and what of it can be drawn.
    fn storage(
        &self,
        keys: &Storage,
        inflow_kg_per_h: f64,
    ) -> Result<(f64, Option<f64>, Option<f64>), Diagnostic> {
        let capacity = self.demand.capacity_kg_per_day;
        match (keys.capacity_kg, &keys.cascade, &keys.peak, &self.file.reliability) {
            (Some(kg), None, None, _) => Ok((kg, None, None)),
            (None, None, Some(peak), _) => {
                Ok((peak.storage_kg(capacity, inflow_kg_per_h), None, None))
            }
            (None, None, None, Some(reliability)) => {
                Ok((reliability.storage_kg(capacity), None, None))
            }
            (None, Some(cascade), None, _) => {
                // Chao, section 3.3.3: the draw while nothing is made, the busiest hour, or a floor.
                let (hours, surge) = self.drawing();
                let drawn_kg_per_h = capacity / hours;
                let usable_kg = (drawn_kg_per_h * hours.min(24.0 - self.plant.hours_per_day))
                    .max(surge * drawn_kg_per_h - self.supply.unit_kg_per_h)
                    .max(cascade.least_share.unwrap_or(0.0) * capacity);
                let (cylinders, held_kg) = cascade.cylinders(usable_kg)?;
                Ok((held_kg, Some(cylinders), Some(usable_kg)))
            }
            _ => Err(Diagnostic::new("[storage] must be sized in exactly one way")
                .help("give `capacity_kg`, `cascade` or `peak`")),
        }
    }

    fn dispensers(&self, keys: &Dispenser) -> Result<f64, Diagnostic> {
        let (sold, (hours, surge)) = (self.demand.vehicles_kg_per_day, self.drawing());
        match (keys.count, keys.kg_per_day_each, keys.kg_per_min) {
            (count, None, None) => Ok(count.unwrap_or(f64::from(sold > 0.0))),
            (None, Some(each), None) => {
                Ok(f64::from(sold > 0.0) * units(self.demand.capacity_kg_per_day / each))
            }
            (None, None, Some(flow)) => Ok(units(surge * sold / hours / (60.0 * flow))),
            _ => Err(Diagnostic::new("the dispensers must be counted in one way")
                .help("give `count`, `kg_per_day_each` or `kg_per_min`")),
        }
    }
}

pub(super) fn size<'a>(
    design: &Design<'a>,
    document: &Document,
    faults: &mut Vec<Diagnostic>,
) -> (Vec<Figure>, Vec<Device<'a>>) {
    let (file, mut devices, mut usable_kg) = (design.file, Vec::new(), None);
    let inflow = document.keep("compressor", design.compressor_kg_per_h(), faults).unwrap_or(0.0);
    devices.extend(
        file.compressor
            .as_ref()
            .map(|keys| Device::new("compressor", &keys.cost, Some(inflow), "kg/h")),
    );
    if let Some(keys) = &file.storage
        && let Some((kg, count, usable)) =
            document.keep("storage", design.storage(keys, inflow), faults)
    {
        devices.push(Device { count, ..Device::new("storage", &keys.cost, Some(kg), "kg") });
        usable_kg = usable;
    }
    if let Some(keys) = &file.dispenser {
        let count = document.keep("dispenser", design.dispensers(keys), faults);
        devices.push(Device { count, ..Device::new("dispenser", &keys.cost, None, "") });
    }
    (figures([("usable_storage_kg", "Storage that can be drawn, kg", usable_kg)]), devices)
}
