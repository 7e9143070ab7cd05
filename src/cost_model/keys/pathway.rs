//! The `[pathway]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Hydrogen made at a power station and carried to vehicles, with no discounting.
/// `tariff.energy_per_kwh` is the price of generation.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Pathway {
    /// The electrolysis plant's charge, in dollars for each kWh that it takes.
    #[schemars(range(min = 0, max = 1))]
    pub electrolyser_per_kwh: f64,
    /// A royalty on each kWh, in dollars.
    #[schemars(range(min = 0, max = 1))]
    pub royalty_per_kwh: Option<f64>,
    /// Hydrogen out over electricity in.
    #[schemars(range(min = 0.01, max = 1))]
    pub electrolyser_efficiency: f64,
    /// Dollars to carry a GJ.
    #[schemars(range(min = 0))]
    pub transport_per_gj: f64,
    /// The share of the energy that reaches the tank.
    #[schemars(range(min = 0.01, max = 1))]
    pub delivery_efficiency: f64,
    /// The distance driven on a GJ of hydrogen, over that on a GJ of petrol.
    #[schemars(range(min = 0.1, max = 100))]
    pub advantage: f64,
    /// What each dollar on a barrel of oil adds to a GJ of petrol.
    #[schemars(range(min = 0.001, max = 10))]
    pub petrol_per_oil_dollar: f64,
    /// Dollars to refine and distribute a GJ of petrol.
    #[schemars(range(min = 0))]
    pub refining_per_gj: f64,
    /// The tax on a GJ of petrol.
    #[schemars(range(min = 0))]
    pub petrol_tax_per_gj: Option<f64>,
    /// Hydrogen's tax for a distance, as a share of petrol's. The default is 1.
    #[schemars(range(min = 0, max = 1))]
    pub hydrogen_tax_share: Option<f64>,
}
