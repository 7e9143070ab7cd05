//! The scenario's `[tariff]` table.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::charge::Charge;
use super::contract_keys::{Coincident, ContractKeys, Events, HoursOfUse};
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
    /// Dollars on each imported kWh, on top of any tariff; a series.
    pub adder_per_kwh: Option<Series>,
    /// More tariff files, whose charges are added.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 20))]
    pub riders: Vec<String>,
    /// A charge on the year's highest import, in $/kW.
    #[schemars(range(min = 0))]
    pub annual_demand_per_kw: Option<f64>,
    /// Dollars a month for each kW of the rating of the fuel cell and the gas generator.
    #[schemars(range(min = 0))]
    pub standby_per_kw: Option<f64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub coincident: BTreeMap<String, Coincident>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub events: BTreeMap<String, Events>,
    pub hours_of_use: Option<HoursOfUse>,
    /// Where there is no building: whether the station pays the fixed and minimum charges, as it does if the meter is there only for it. By default they are in the baseline too.
    pub fixed_on_station: Option<bool>,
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
    /// The charges that go on top of the file or the two prices, apart from those that name files.
    pub(super) fn contract_charges(&self) -> Vec<Charge> {
        ContractKeys {
            annual_demand_per_kw: self.annual_demand_per_kw,
            standby_per_kw: self.standby_per_kw,
            coincident: &self.coincident,
            events: &self.events,
            hours_of_use: self.hours_of_use,
        }
        .charges()
    }

    /// Whether the keys describe one tariff.
    pub fn check(&self) -> Result<(), Diagnostic> {
        let fault = |problem: &str, help: &str| Err(Diagnostic::new(problem).help(help));
        let has_prices = self.energy_per_kwh.is_some() || self.demand_per_kw.is_some();

        if self.file.is_some() && has_prices {
            return fault(
                "the tariff has a `file`, and also `energy_per_kwh` or `demand_per_kw`",
                "keep one; `demand_scale` and `energy_scale` change a file's prices, `adder_per_kwh` adds to them, and `riders` adds a file to the two prices",
            );
        }
        if self.metering == Some(Metering::NoExports) && self.export_per_kwh.is_some() {
            return fault(
                "the tariff has `no-exports`, and an `export_per_kwh`",
                "keep one of the two",
            );
        }
        let has_charges = self.adder_per_kwh.is_some()
            || !self.riders.is_empty()
            || !self.contract_charges().is_empty();
        if self.file.is_none() && !has_prices && !has_charges {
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
