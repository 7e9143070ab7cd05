//! The price of gas in each step.

use super::build::Builder;
use super::format::ScenarioFile;
use crate::ledger::Price;
use crate::series::{Quantity, Series, Timeline};
use crate::text;

/// Gas that costs more than this is more likely in cents, or under the wrong unit.
const IMPLAUSIBLE_PER_MJ: f64 = 0.15;
const MJ_PER_GJ: f64 = 1e3;

impl Builder<'_> {
    /// On the lower heating value. None if the scenario has no gas, or a fault in it.
    pub fn gas_per_mj(&mut self, file: &ScenarioFile, on: Option<&Timeline>) -> Option<Price> {
        let given = self.keep("gas", file.gas.as_ref()?.given())?;
        let price = if let Series::Constant(price) = given.price {
            Price::Flat(given.per_mj_lhv(*price))
        } else {
            let key = format!("gas.{}", given.key);
            let prices = self.amounts(&key, given.price, Quantity::GasPrice(given.unit), on)?;
            // A file is read into dollars for a kWh, whatever its own unit.
            let to_unit = if given.price.file().is_some() { given.unit.kwh() } else { 1.0 };
            Price::of(prices.iter().map(|price| given.per_mj_lhv(price * to_unit)).collect())
        };

        if price.mean() > IMPLAUSIBLE_PER_MJ {
            self.warn(
                format!("gas costs ${} for a GJ", text::figure(price.mean() * MJ_PER_GJ)),
                "check that the price is under the key for its unit, and in dollars",
            );
        }
        Some(price)
    }
}
