//! The ledger's lines summed into one price for each quantity, which is what dispatch goes by.

use super::line::{Price, Quantity};
use crate::plant::{PerDevice, Unit};

/// The dollars for a unit of each [`Quantity`] of the plant, in one step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StepCosts {
    pub per_flow: PerDevice<f64>,
    pub per_kwh: PerDevice<f64>,
    pub per_start: PerDevice<f64>,
    pub per_hour: PerDevice<f64>,
    pub per_vehicle_kg: f64,
    /// Heat that is used saves gas, so this is never above zero.
    pub per_heat_kwh: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct RunningCosts {
    flat: StepCosts,
    /// The prices of the plant's quantities that change from step to step.
    varying: Vec<(Quantity, Vec<f64>)>,
    /// The $/kWh in each step on top of the tariff's, for imports and exports alike.
    grid_per_kwh: Option<Vec<f64>>,
    /// The prices of sales, of demand response and of a credit's tiers.
    agreed: Vec<(Quantity, Price)>,
}

impl StepCosts {
    fn add(&mut self, quantity: Quantity, price: f64) {
        match quantity {
            Quantity::Flow(device) => self.per_flow[device] += price,
            Quantity::Power(device) => self.per_kwh[device] += price,
            Quantity::Starts(device) => self.per_start[device] += price,
            Quantity::Hours(device) => self.per_hour[device] += price,
            Quantity::Vehicles => self.per_vehicle_kg += price,
            Quantity::HeatUsed => self.per_heat_kwh += price,
            Quantity::Grid
            | Quantity::Sold(_)
            | Quantity::Reduction(_)
            | Quantity::LeastReduction(_)
            | Quantity::InTier(_) => debug_assert!(false, "these prices are kept apart"),
        }
    }

    /// The dollars for each unit of a unit's flow at full load, apart from its power and its heat.
    #[inline]
    pub fn at_full_load(&self, unit: &Unit) -> f64 {
        let per_hour = self.per_hour[unit.device];
        let by_hour = if per_hour == 0.0 { 0.0 } else { per_hour / unit.capacity };
        self.per_flow[unit.device] + self.per_kwh[unit.device] * unit.power_kwh.abs() + by_hour
    }

    /// The dollars an hour of running a unit at a flow, apart from its power and its heat.
    #[inline]
    pub fn of_running(&self, unit: &Unit, flow: f64) -> f64 {
        let per_kwh = self.per_kwh[unit.device];
        let by_power = if per_kwh == 0.0 { 0.0 } else { per_kwh * unit.running_kw(flow) };
        let by_hour = if unit.switching.is_on(flow) { self.per_hour[unit.device] } else { 0.0 };
        self.per_flow[unit.device] * flow + by_power + by_hour
    }
}

impl RunningCosts {
    /// Adds a multiple of a price, on a timeline of this many steps.
    pub(super) fn add(&mut self, quantity: Quantity, price: &Price, weight: f64, steps: usize) {
        match (quantity, price) {
            _ if weight == 0.0 => {}
            (Quantity::Grid, _) => {
                let sums = self.grid_per_kwh.get_or_insert_with(|| vec![0.0; steps]);
                for (step, sum) in sums.iter_mut().enumerate() {
                    *sum += weight * price.at(step);
                }
            }
            (
                Quantity::Sold(_)
                | Quantity::Reduction(_)
                | Quantity::LeastReduction(_)
                | Quantity::InTier(_),
                _,
            ) => self.agreed.push((quantity, price.times(weight))),
            (_, Price::Flat(price)) => self.flat.add(quantity, weight * price),
            (_, Price::ByStep(prices)) => {
                self.varying.push((quantity, prices.iter().map(|price| weight * price).collect()));
            }
        }
    }

    #[inline]
    pub fn at(&self, step: usize) -> StepCosts {
        let mut costs = self.flat;
        for (quantity, prices) in &self.varying {
            costs.add(*quantity, prices[step]);
        }
        costs
    }

    /// The costs over the whole timeline, on average.
    pub fn mean(&self) -> StepCosts {
        let mut costs = self.flat;
        for (quantity, prices) in &self.varying {
            costs.add(*quantity, prices.iter().sum::<f64>() / prices.len() as f64);
        }
        costs
    }

    /// Whether the plant's costs are the same in every step. The grid's need not be.
    pub fn is_flat(&self) -> bool {
        self.varying.is_empty()
    }

    /// Whether the plant's costs in a step differ from those in the step before.
    pub fn changes_at(&self, step: usize) -> bool {
        self.varying.iter().any(|(_, prices)| prices[step] != prices[step - 1])
    }

    /// The price in one step of a quantity that [`StepCosts`] does not hold, apart from the grid's.
    pub fn price_of(&self, quantity: Quantity, step: usize) -> f64 {
        let own = self.agreed.iter().filter(|(other, _)| *other == quantity);
        own.fold(0.0, |sum, (_, price)| sum + price.at(step))
    }

    /// Whether dispatch has a tier of a credit to choose.
    pub fn has_tiers(&self) -> bool {
        self.agreed.iter().any(|(quantity, _)| matches!(quantity, Quantity::InTier(_)))
    }

    pub fn grid_per_kwh(&self) -> Option<&[f64]> {
        self.grid_per_kwh.as_deref()
    }
}
