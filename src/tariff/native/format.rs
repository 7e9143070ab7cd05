//! The keys of a tariff file.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::tariff::contract_keys::{Coincident, Events, HoursOfUse};
use crate::tariff::keys::Metering;

/// An electricity tariff.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct TariffFile {
    /// The version of this file format: 1.
    #[serde(rename = "format")]
    _format: Option<u32>,
    /// What bills and reports call the tariff.
    pub name: Option<String>,
    /// How exports are counted.
    pub metering: Option<Metering>,
    /// Days that are no weekday: "Jul 4", "Jul 4 observed", "last Mon of May" or 2024-03-29.
    #[serde(default)]
    pub holidays: Vec<String>,
    /// When billing months begin: a day of the month, or a list of dates. The default is 1.
    pub(super) meter_reads: Option<Reads>,
    /// Twelve prices in $/kWh, January first, added to every energy price.
    pub fuel_adjustment_per_kwh: Option<[f64; 12]>,
    /// Names for parts of the year, such as summer = "Jun 1 - Sep 30".
    #[serde(default)]
    pub seasons: BTreeMap<String, String>,
    /// Names for sets of hours; each is one table or a list of them.
    #[serde(default)]
    pub(super) periods: BTreeMap<String, Many<Span>>,
    /// Energy charges. Each hour pays the first that holds it.
    #[serde(default)]
    pub(super) energy: Vec<EnergyKeys>,
    /// Demand charges. All that hold an hour apply to it.
    #[serde(default)]
    pub(super) demand: Vec<DemandKeys>,
    /// Fixed charges.
    pub(super) fixed: Option<Amount>,
    /// The least bill.
    pub(super) minimum: Option<Amount>,
    /// Dollars on each imported kWh: one price, or twelve with January first.
    pub(super) adder_per_kwh: Option<Adder>,
    /// A charge on the year's highest import, in $/kW.
    #[schemars(range(min = 0))]
    pub annual_demand_per_kw: Option<f64>,
    /// Dollars a month for each kW of the rating of the fuel cell and the gas generator.
    #[schemars(range(min = 0))]
    pub standby_per_kw: Option<f64>,
    #[serde(default)]
    pub coincident: BTreeMap<String, Coincident>,
    #[serde(default)]
    pub events: BTreeMap<String, Events>,
    pub hours_of_use: Option<HoursOfUse>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Many<T> {
    Several(#[schemars(length(min = 1))] Vec<T>),
    One(T),
}

impl<T> Many<T> {
    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        match self {
            Self::One(one) => std::slice::from_ref(one).iter(),
            Self::Several(several) => several.iter(),
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Reads {
    Day(#[schemars(range(min = 1, max = 31))] u32),
    Dates(#[schemars(length(min = 1))] Vec<String>),
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Span {
    /// One of `seasons`. The default is the whole year.
    pub season: Option<String>,
    /// "weekdays", "weekends" (with holidays), "holidays", or days such as "Mon-Thu, Sat".
    pub days: Option<String>,
    /// Such as "16:00-21:00" or "6-9, 17-22". The end is not included.
    pub hours: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct EnergyKeys {
    /// What the bill calls the charge.
    pub name: Option<String>,
    /// The periods or seasons in which it applies. The default is all hours.
    pub period: Option<Many<String>>,
    /// The price in $/kWh.
    pub per_kwh: Option<f64>,
    /// Prices by the month's total kWh, in place of `per_kwh`.
    #[serde(default)]
    pub tiers: Vec<EnergyTier>,
    /// What exports earn in $/kWh under net billing.
    pub export_per_kwh: Option<f64>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct EnergyTier {
    /// The price in $/kWh.
    pub per_kwh: f64,
    /// Where the tier ends, in kWh a month.
    #[schemars(range(min = 0))]
    pub up_to_kwh: Option<f64>,
    /// Where the tier ends, in kWh for each day of the month.
    #[schemars(range(min = 0))]
    pub up_to_kwh_per_day: Option<f64>,
    /// Where the tier ends, in kWh for each kW of the month's demand.
    #[schemars(range(min = 0))]
    pub up_to_kwh_per_kw: Option<f64>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DemandKeys {
    /// What the bill calls the charge.
    pub name: Option<String>,
    /// The periods or seasons whose peak it bills. The default is all hours.
    pub period: Option<Many<String>>,
    /// Periods to leave out of those.
    pub except: Option<Many<String>>,
    /// The price in $/kW of each month's peak.
    pub per_kw: Option<f64>,
    /// The price in $/kW of each day's peak.
    pub per_kw_day: Option<f64>,
    /// Prices by the month's peak, in place of `per_kw`.
    #[serde(default)]
    pub tiers: Vec<DemandTier>,
    /// The minutes over which demand is averaged. The default is one step.
    #[schemars(range(min = 1, max = 1440))]
    pub average_minutes: Option<u32>,
    /// The least demand that is billed.
    #[schemars(range(min = 0))]
    pub minimum_kw: Option<f64>,
    /// A floor from other months' peaks; one table or a list of them.
    pub ratchet: Option<Many<RatchetKeys>>,
    /// Whether `up_to_kwh_per_kw` uses this charge's billed demand rather than the month's peak.
    #[serde(default)]
    pub sizes_tiers: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DemandTier {
    /// The price in $/kW.
    pub per_kw: f64,
    /// Where the tier ends.
    #[schemars(range(min = 0))]
    pub up_to_kw: Option<f64>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct RatchetKeys {
    /// The share of the highest peak that is billed at the least.
    #[schemars(range(min = 0, max = 1))]
    pub share: f64,
    /// How many months back it looks. The default is 11.
    #[schemars(range(min = 1, max = 120))]
    pub months: Option<usize>,
    /// The periods or seasons whose peaks count. The default is the charge's own.
    pub period: Option<Many<String>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Amount {
    /// Dollars a day.
    pub per_day: Option<f64>,
    /// Dollars a month.
    pub per_month: Option<f64>,
    /// Dollars a year.
    pub per_year: Option<f64>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Adder {
    Always(f64),
    ByMonth([f64; 12]),
}
