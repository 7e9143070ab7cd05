//! The scenario's `[tariff]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::series::Series;

/// The electricity tariff: a `file`, or else an energy price and a demand charge.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TariffKeys {
    /// A URDB JSON file, a tariff in TOML, or the name of a built-in tariff.
    pub file: Option<String>,
    /// Which record of a URDB file of several: its number from 0, or its label or name.
    pub record: Option<Record>,
    /// The price of energy in $/kWh; a series, which may be negative.
    pub energy_per_kwh: Option<Series>,
    /// The charge on each month's highest demand, in $/kW.
    #[schemars(range(min = 0))]
    pub demand_per_kw: Option<f64>,
    /// What exports earn in $/kWh, in place of the tariff's price; a series. Under net metering,
    /// the worth of what is left in the bank at the year's end.
    pub export_per_kwh: Option<Series>,
    /// How exports are counted, in place of the tariff's rule.
    pub metering: Option<Metering>,
    /// Multiplies every demand charge.
    #[schemars(range(min = 0))]
    pub demand_scale: Option<f64>,
    /// Multiplies every price of imported energy.
    #[schemars(range(min = 0))]
    pub energy_scale: Option<f64>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Record {
    Number(usize),
    Name(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Metering {
    #[serde(rename = "net-metering")]
    Net,
    NetBilling,
    NetBillingHourly,
    BuyAllSellAll,
    NoExports,
}

impl TariffKeys {
    /// Whether the keys describe one tariff.
    pub fn check(&self) -> Result<(), Diagnostic> {
        let fault = |problem: &str, help: &str| Err(Diagnostic::new(problem).help(help));
        let has_prices = self.energy_per_kwh.is_some() || self.demand_per_kw.is_some();

        if self.file.is_some() && has_prices {
            return fault(
                "the tariff has a `file`, and also `energy_per_kwh` or `demand_per_kw`",
                "keep one; `energy_scale` and `demand_scale` change a file's prices",
            );
        }
        if self.metering == Some(Metering::NoExports) && self.export_per_kwh.is_some() {
            return fault(
                "the tariff has `no-exports`, and an `export_per_kwh`",
                "keep one of the two",
            );
        }
        if self.file.is_none() && !has_prices {
            return fault(
                "the tariff has no prices",
                "give `energy_per_kwh` and `demand_per_kw`, or a `file`",
            );
        }
        if self.file.is_none() && self.record.is_some() {
            return fault("`tariff.record` has no file to pick from", "leave it out");
        }
        Ok(())
    }
}
