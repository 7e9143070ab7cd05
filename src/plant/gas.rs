//! The price of natural gas.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::physics::MJ_PER_KWH;
use crate::error::Diagnostic;
use crate::series::GasUnit;
use crate::text;

/// Natural gas's higher heating value over its lower.
const HHV_PER_LHV: f64 = 1.11;
const MJ_PER_MMBTU: f64 = 1_055.055_852_62;
const THERMS_PER_MMBTU: f64 = 10.0;

/// Natural gas, for a reformer, a generator or a boiler. Give one price.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Gas<Price = f64> {
    /// Dollars for a MJ.
    #[schemars(range(min = 0))]
    pub price_per_mj: Option<Price>,
    /// Dollars for a million Btu.
    #[schemars(range(min = 0))]
    pub price_per_mmbtu: Option<Price>,
    /// Dollars for a therm.
    #[schemars(range(min = 0))]
    pub price_per_therm: Option<Price>,
    /// Dollars for a kWh.
    #[schemars(range(min = 0))]
    pub price_per_kwh: Option<Price>,
    /// The heating value that the price is for. Utilities sell by `hhv`, which is the default
    /// except for `price_per_mj`.
    pub basis: Option<Basis>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Basis {
    Hhv,
    Lhv,
}

impl Gas {
    pub const PRICES: [&str; 4] =
        ["price_per_mj", "price_per_mmbtu", "price_per_therm", "price_per_kwh"];

    /// Dollars for a MJ of lower heating value.
    pub fn price_per_mj_lhv(&self) -> Result<f64, Diagnostic> {
        let given = self.given()?;
        Ok(given.per_mj_lhv(*given.price))
    }
}

/// The one price that a table gives.
pub(crate) struct GasPrice<'a, Price> {
    pub key: &'static str,
    pub price: &'a Price,
    pub unit: GasUnit,
    basis: Basis,
}

impl<Price> Gas<Price> {
    pub fn given(&self) -> Result<GasPrice<'_, Price>, Diagnostic> {
        let all = [
            (&self.price_per_mj, GasUnit::Mj),
            (&self.price_per_mmbtu, GasUnit::Mmbtu),
            (&self.price_per_therm, GasUnit::Therm),
            (&self.price_per_kwh, GasUnit::Kwh),
        ];
        let given = Gas::PRICES.into_iter().zip(all).filter_map(|(key, (price, unit))| {
            let usual = if unit == GasUnit::Mj { Basis::Lhv } else { Basis::Hhv };
            Some(GasPrice { key, price: price.as_ref()?, unit, basis: self.basis.unwrap_or(usual) })
        });
        let mut given: Vec<_> = given.collect();
        let count = given.len();
        given.pop().filter(|_| count == 1).ok_or_else(|| {
            Diagnostic::new(format!("[gas] has {}", text::count(count, "price")))
                .help(format!("give one of {}", text::names(Gas::PRICES, "or")))
        })
    }
}

impl<Price> GasPrice<'_, Price> {
    /// Turns a price in this unit into dollars for a MJ of lower heating value.
    pub fn per_mj_lhv(&self, price: f64) -> f64 {
        let per_mj = match self.unit {
            GasUnit::Mj => price,
            GasUnit::Mmbtu => price / MJ_PER_MMBTU,
            GasUnit::Therm => price * THERMS_PER_MMBTU / MJ_PER_MMBTU,
            GasUnit::Kwh => price / MJ_PER_KWH,
        };
        per_mj * if self.basis == Basis::Hhv { HHV_PER_LHV } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dollar_a_therm_is_sold_by_the_higher_heating_value() {
        // A therm is 105.506 MJ higher, and so 95.05 MJ lower.
        let gas = Gas { price_per_therm: Some(1.0), ..Gas::default() };
        assert!((1.0 / gas.price_per_mj_lhv().unwrap() - 95.05).abs() < 0.005);
        let gas = Gas { basis: Some(Basis::Lhv), ..gas };
        assert!((1.0 / gas.price_per_mj_lhv().unwrap() - 105.506).abs() < 0.001);
    }
}
