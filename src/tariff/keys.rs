//! The scenario's `[tariff]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::charge::{Charge, Demand, EnergyPeriod, Tariff};
use super::ladder::Ladder;
use super::window::Window;
use super::{native, urdb};
use crate::document;
use crate::error::{Diagnostic, Result};
use crate::series::Series;

pub(crate) const MOST_TARIFF_MB: u64 = 256;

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
        match (&self.file, self.energy_per_kwh.is_some() || self.demand_per_kw.is_some()) {
            (Some(_), true) => fault(
                "the tariff has a `file`, and also `energy_per_kwh` or `demand_per_kw`",
                "keep one; `energy_scale` and `demand_scale` change a file's prices",
            ),
            _ if self.metering == Some(Metering::NoExports) && self.export_per_kwh.is_some() => {
                fault("the tariff has `no-exports`, and an `export_per_kwh`", "keep one of the two")
            }
            (None, false) => fault(
                "the tariff has no prices",
                "give `energy_per_kwh` and `demand_per_kw`, or a `file`",
            ),
            (None, true) if self.record.is_some() => {
                fault("`tariff.record` has no file to pick from", "leave it out")
            }
            _ => Ok(()),
        }
    }
}

impl Tariff {
    /// An energy price for each step, and a charge on each month's peak.
    pub fn simple(energy_per_kwh: Vec<f64>, demand_per_kw: f64) -> Self {
        let energy = match energy_per_kwh[..] {
            [first, ..] if energy_per_kwh.iter().all(|&price| price == first) => {
                Charge::Energy(EnergyPeriod {
                    name: "Energy".to_owned(),
                    window: Window::default(),
                    buy: Ladder::flat(first),
                    sell: Ladder::default(),
                })
            }
            _ => Charge::Spot(energy_per_kwh),
        };
        let demand = Demand {
            name: "Demand".to_owned(),
            ladder: Ladder::flat(demand_per_kw),
            ..Demand::default()
        };
        Self {
            name: "Energy price and demand charge".to_owned(),
            charges: vec![energy, Charge::Demand(demand)],
            ..Self::default()
        }
    }

    /// Reads URDB JSON or hph's TOML, whichever the file holds.
    pub fn read(name: &str, bytes: &[u8], record: Option<&Record>) -> Result<Self> {
        let text = document::decode(bytes);
        let start = text.trim_start();
        let first_line = start.lines().next().unwrap_or_default();
        let is_json = start.starts_with(['{', '"'])
            || start
                .strip_prefix('[')
                .is_some_and(|rest| rest.trim_start().starts_with(['{', ']']));
        if first_line.contains(',')
            && first_line.contains("ratestructure/period")
            && !start.starts_with(['{', '['])
            && !first_line.contains("\\\"")
        {
            let fault = Diagnostic::new(format!("`{name}` is URDB's bulk CSV, which is not read"));
            Err(fault
                .help("download the rate as JSON from the OpenEI API, or use the bulk JSON")
                .into())
        } else if is_json {
            Ok(urdb::read(name, &text, record)?)
        } else if record.is_some() {
            Err(Diagnostic::new(format!("`{name}` holds one tariff"))
                .help("leave out `record`")
                .into())
        } else {
            native::read(name, &text)
        }
    }
}
