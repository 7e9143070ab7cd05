//! What `summary.json` holds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{CreditEarned, Outages, ProjectYear, Responded, Sale};
use crate::backup::Backup;
use crate::currency::Currency;
use crate::dispatch::Clipped;
use crate::finance::{CostPart, Finance};
use crate::tariff::{Bill, TariffTerms};

/// The result of a run. Money is in the scenario's currency, and totals are over all of the run's steps.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this format.
    pub format: u32,
    /// The version of hph that made the run.
    pub version: String,
    /// The scenario's name.
    pub name: String,
    /// The currency of all its money, where the scenario names one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    /// The tariff's name.
    pub tariff: String,
    /// The tariff's dates and limits, where it states any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tariff_terms: Option<TariffTerms>,
    /// The strategy's name.
    pub strategy: String,
    /// What solved it, for `optimal`: `fast`, `interior`, `lp` or `on-off`.
    pub solver: Option<String>,
    /// For `optimal`, whether no schedule can be cheaper.
    pub proven_optimal: Option<bool>,
    /// For `optimal`, a net cost that no schedule is below, where one is known.
    pub lower_bound: Option<f64>,
    /// The start of the first step, on the site's clock.
    pub start: String,
    /// The number of steps.
    pub steps: usize,
    /// The length of each.
    pub step_minutes: u32,
    /// Whether the steps make twelve months.
    pub whole_year: bool,
    /// The bill and the other running costs, before any sale of hydrogen.
    pub operating_cost: f64,
    /// The parts of `operating_cost`.
    pub costs: OperatingCosts,
    /// What `optimal` makes least: the operating cost, with the expenses and credits that follow the schedule.
    #[serde(default)]
    pub net_cost: f64,
    /// The parts of `net_cost`, with the bill first. A credit that is not taxed is at its worth before tax.
    #[serde(default)]
    pub ledger: Vec<CostPart>,
    /// `baseline_bill.total` less `bill.total`.
    pub bill_savings: f64,
    /// What adds up to the cash flow of the first year of operation. What is gained is above zero.
    #[serde(default)]
    pub yearly_gain: Vec<CostPart>,
    /// The hydrogen made and used.
    pub hydrogen: Hydrogen,
    /// The energy made and used.
    pub electricity: Electricity,
    /// How each device that makes hydrogen or power ran, by the name of its table.
    #[serde(default)]
    pub duty: BTreeMap<String, Duty>,
    /// What each buyer got, by its name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sales: BTreeMap<String, Sale>,
    /// How each programme of demand response was met, by its name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub demand_response: BTreeMap<String, Responded>,
    /// With `production_credit_tiers`, the tier that the electrolyser earns.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub production_credit: Option<CreditEarned>,
    /// Under a controller, each way in which its setpoints were clipped, from the commonest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clipped: Vec<Clipped>,
    /// With `[outages]`, what they cost.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outages: Option<Outages>,
    /// With `[grid_outage]`, how long the station would carry the critical load.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid_outage: Option<Backup>,
    /// Each year of the project, where they differ.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub years: Vec<ProjectYear>,
    /// What the station is worth.
    pub finance: Finance,
    /// For the `ellis` strategy, the result as the paper reckons it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ellis: Option<PaperAccounting>,
    /// The billing months, in order.
    pub months: Vec<Month>,
    /// The electricity bill with the station and any generation.
    pub bill: Bill,
    /// The electricity bill of the building alone, with any generation that is `existing`.
    pub baseline_bill: Bill,
    /// All that was assumed, filled in or left out.
    pub warnings: Vec<String>,
}

impl Summary {
    pub(crate) fn money_unit(&self) -> Currency<'_> {
        Currency::of(self.currency.as_deref())
    }
}

/// How a device ran.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Duty {
    /// The hours in which it ran.
    pub hours: f64,
    /// The times that it went from off to on.
    pub starts: usize,
    /// What it made or gave, as a share of what it would at full load in every step.
    #[serde(default)]
    pub capacity_factor: f64,
}

/// The parts of the operating cost.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct OperatingCosts {
    /// The electricity bill.
    pub bill: f64,
    /// The reformer's gas.
    pub reformer_gas: f64,
    /// The gas that is burnt for power.
    #[serde(default)]
    pub generator_gas: f64,
    /// The running maintenance of the devices that make power.
    pub maintenance: f64,
    /// Hydrogen that was bought.
    #[serde(default)]
    pub delivered: f64,
    /// The devices' starts.
    #[serde(default)]
    pub starts: f64,
    /// Where it steers dispatch, the price on what the project adds to emissions.
    #[serde(default)]
    pub emissions: f64,
    /// The boiler's gas that recovered heat replaces. It is subtracted.
    pub boiler_gas_avoided: f64,
    /// Replacing what the tank and the other stores began with and did not end with.
    pub tank_refill: f64,
}

/// Hydrogen totals.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Hydrogen {
    /// Made by the reformer.
    pub reformer_kg: f64,
    /// Made by the electrolyser.
    pub electrolyser_kg: f64,
    /// Bought.
    #[serde(default)]
    pub delivered_kg: f64,
    /// Burnt by the fuel cell.
    pub fuel_cell_kg: f64,
    /// Given to the vehicles.
    pub vehicles_kg: f64,
    /// Sold to the buyers.
    #[serde(default)]
    pub sales_kg: f64,
    /// Lost from the tank.
    #[serde(default)]
    pub lost_kg: f64,
    /// Wanted by the vehicles or owed under a contract, and not given.
    pub unserved_kg: f64,
    /// In the tank at the start.
    pub opening_kg: f64,
    /// In the tank at the end.
    pub closing_kg: f64,
}

/// Energy totals.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Electricity {
    /// Used by the building.
    pub building_kwh: f64,
    /// Used by the electrolyser.
    pub electrolyser_kwh: f64,
    /// Used by the compressor.
    pub compressor_kwh: f64,
    /// Made by the fuel cell.
    pub fuel_cell_kwh: f64,
    /// The hours in which the fuel cell ran.
    pub fuel_cell_hours: f64,
    /// Generation that was used or exported.
    pub generation_kwh: f64,
    /// Generation that was not.
    pub curtailed_kwh: f64,
    /// Taken by the battery.
    #[serde(default)]
    pub battery_in_kwh: f64,
    /// Given by the battery.
    #[serde(default)]
    pub battery_out_kwh: f64,
    /// The recovered heat that the building used.
    pub heat_used_kwh: f64,
    /// With `[grid]`, what passed its limits because the building alone does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub over_limit_kwh: Option<f64>,
    /// Under two pairs of prices, the imported kWh over the peak, which chose the pair.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hours_of_use: Option<f64>,
    /// What each device that makes power or stores energy gave, by the name of its table.
    #[serde(default)]
    pub device_kwh: BTreeMap<String, f64>,
}

/// The result by equation 7 of Ellis's paper, which keeps the compressor off the demand meter.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct PaperAccounting {
    /// The year's savings, hydrogen sales included and maintenance left out.
    pub savings: f64,
    /// The NPV of those savings less maintenance, where there is a `finance.npv`.
    pub npv: Option<f64>,
}

/// Dispatch in one billing month.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Month {
    /// The calendar month that it is named after: `2017-07`.
    pub month: String,
    /// The highest demand limit in force in the month.
    pub demand_limit_kw: Option<f64>,
    /// The building's own peak.
    pub building_peak_kw: f64,
    /// The peak of the grid draw.
    pub grid_peak_kw: f64,
    /// The fuel cell's output.
    pub fuel_cell_kwh: f64,
    /// The hydrogen made and bought.
    pub made_kg: f64,
}
