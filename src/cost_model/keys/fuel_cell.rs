//! The tables of a plant's own electricity: its fuel cell, its other generation, and arbitrage.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::plant::Plant;
use crate::cost_model::units::{HOURS_PER_DAY, SAME_QUANTITY, whole_units};
use crate::equipment::{Cost, PricedDevice};
use crate::error::Diagnostic;
use crate::text;

/// Makes electricity from the plant's hydrogen. Its size is in kW.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FuelCell {
    /// What it makes in a day. Without this, it burns what `reformer.load` leaves.
    #[schemars(range(min = 0))]
    pub kwh_per_day: Option<f64>,
    /// Electricity out over hydrogen in.
    #[schemars(range(min = 0.01, max = 1))]
    pub efficiency: f64,
    /// The hours of each day in which it runs. The default is 24.
    #[schemars(range(min = 0.1, max = 24))]
    pub hours_per_day: Option<f64>,
    /// Its size. By default, the least that makes its output within those hours.
    #[schemars(range(min = 0))]
    pub capacity_kw: Option<f64>,
    /// The power of one unit, if it comes in whole units.
    #[schemars(range(min = 1e-6))]
    pub unit_kw: Option<f64>,
    /// The share of it that is working. The default is 1.
    #[schemars(range(min = 0.01, max = 1))]
    pub availability: Option<f64>,
    /// The price of one unit's stack, which is paid for as it wears.
    #[schemars(range(min = 0))]
    pub stack_price: Option<f64>,
    /// The running hours that a stack lasts.
    #[schemars(range(min = 1))]
    pub stack_life_hours: Option<f64>,
    /// Other running maintenance, in $/kWh.
    #[schemars(range(min = 0))]
    pub maintenance_per_kwh: Option<f64>,
    /// What its electricity earns, which then lowers or raises the cost of hydrogen. By default
    /// it earns its own levelised cost.
    #[schemars(range(min = 0))]
    pub price_per_kwh: Option<f64>,
    pub cost: Option<Cost>,
}

/// Generation that lowers the plant's bill, under a name of your choice: `[generation.roof]`.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Generator {
    /// What it makes. Each kWh earns the plant's mean energy price.
    #[schemars(range(min = 0))]
    pub kwh_per_year: f64,
    /// What it takes off the billed demand.
    #[schemars(range(min = 0))]
    pub firm_kw: Option<f64>,
    /// Its size, for its cost.
    #[schemars(range(min = 0))]
    pub capacity_kw: Option<f64>,
    pub cost: Option<Cost>,
}

/// Whether it pays to store off-peak electricity as hydrogen and sell it on-peak.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Arbitrage {
    /// What on-peak electricity sells for, in dollars.
    #[schemars(range(min = 1e-6, max = 1000))]
    pub peak_per_kwh: f64,
}

impl FuelCell {
    pub fn kwh_per_kg(&self, plant: &Plant) -> f64 {
        self.efficiency * plant.lhv_kwh_per_kg()
    }

    pub fn hours(&self) -> f64 {
        self.hours_per_day.unwrap_or(HOURS_PER_DAY)
    }

    /// The cost of stacks and maintenance. Stacks wear as fast in the units that stand by as in those
    /// that run (Chao, section 13.1).
    pub fn running_per_kwh(&self) -> f64 {
        let life_kwh = self
            .stack_life_hours
            .zip(self.unit_kw)
            .map(|(hours, kw)| hours * kw * self.availability.unwrap_or(1.0));
        let stacks = self.stack_price.zip(life_kwh).map_or(0.0, |(price, kwh)| price / kwh);
        stacks + self.maintenance_per_kwh.unwrap_or(0.0)
    }

    /// The fuel cell, sized to burn this much.
    pub fn device(
        &self,
        burnt_kg_per_day: f64,
        plant: &Plant,
    ) -> Result<PricedDevice<'_>, Diagnostic> {
        let stack = [self.stack_price, self.stack_life_hours];
        if stack.iter().any(Option::is_some) && (stack.contains(&None) || self.unit_kw.is_none()) {
            return Err(Diagnostic::new("the fuel cell's stacks cannot be priced")
                .help("give all of `stack_price`, `stack_life_hours` and `unit_kw`"));
        }

        let availability = self.availability.unwrap_or(1.0);
        let needed_kw = burnt_kg_per_day * self.kwh_per_kg(plant) / self.hours() / availability;
        let kw = self.capacity_kw.unwrap_or(needed_kw);
        if kw < needed_kw * (1.0 - SAME_QUANTITY) {
            let problem = format!(
                "the fuel cell is of {kw} kW, and its output needs {}",
                text::figure(needed_kw)
            );
            return Err(Diagnostic::new(problem)
                .help("raise `capacity_kw`, or remove it to have the fuel cell sized"));
        }

        let count = self.unit_kw.map(|unit| whole_units(kw / unit));
        let size = count.zip(self.unit_kw).map_or(kw, |(count, unit)| count * unit);
        Ok(PricedDevice {
            count,
            availability,
            ..PricedDevice::new("fuel_cell", &self.cost, Some(size), "kW")
        })
    }
}
