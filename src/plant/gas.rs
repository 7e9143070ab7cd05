//! The price of natural gas.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::physics::MJ_PER_KWH;
use crate::error::Diagnostic;
use crate::text;

/// Natural gas's higher heating value over its lower.
const HHV_PER_LHV: f64 = 1.11;
const MJ_PER_MMBTU: f64 = 1_055.055_852_62;

/// Natural gas, for a reformer or a boiler. Give one price.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Gas {
    /// Dollars for a MJ.
    #[schemars(range(min = 0))]
    pub price_per_mj: Option<f64>,
    /// Dollars for a million Btu.
    #[schemars(range(min = 0))]
    pub price_per_mmbtu: Option<f64>,
    /// Dollars for a therm.
    #[schemars(range(min = 0))]
    pub price_per_therm: Option<f64>,
    /// Dollars for a kWh.
    #[schemars(range(min = 0))]
    pub price_per_kwh: Option<f64>,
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

    fn basis(&self) -> Basis {
        self.basis.unwrap_or(if self.price_per_mj.is_some() { Basis::Lhv } else { Basis::Hhv })
    }

    /// Dollars for a MJ of lower heating value.
    pub fn price_per_mj_lhv(&self) -> Result<f64, Diagnostic> {
        let prices = [
            self.price_per_mj,
            self.price_per_mmbtu.map(|price| price / MJ_PER_MMBTU),
            self.price_per_therm.map(|price| price * 10.0 / MJ_PER_MMBTU),
            self.price_per_kwh.map(|price| price / MJ_PER_KWH),
        ];
        match prices.into_iter().flatten().collect::<Vec<f64>>()[..] {
            [price] => Ok(price * if self.basis() == Basis::Hhv { HHV_PER_LHV } else { 1.0 }),
            ref given => {
                Err(Diagnostic::new(format!("[gas] has {}", text::count(given.len(), "price")))
                    .help(format!("give one of {}", text::names(Self::PRICES, "or"))))
            }
        }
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
