//! Making a [`Tariff`] from a scenario's two prices, or from a file of either format.

use serde::Serialize;

use super::charge::{Charge, Demand, EnergyPeriod, Tariff};
use super::keys::{Record, TariffKeys};
use super::ladder::Ladder;
use super::window::Window;
use super::{native, urdb};
use crate::document;
use crate::error::{Diagnostic, Result};

pub(crate) const MOST_TARIFF_MB: u64 = 256;

/// What a file is read as.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) enum Role {
    Whole,
    /// It adds to another, and so need not price every hour.
    Rider,
}

impl Tariff {
    /// Adds the scenario's own charges. `adder` has a price for each step.
    pub fn add_contract(&mut self, keys: &TariffKeys, adder: Option<Vec<f64>>, riders: Vec<Self>) {
        let is_market = keys.adder_per_kwh.as_ref().is_some_and(|series| series.file().is_some());
        self.charges.extend(adder.map(|per_kwh| Charge::Adder { per_kwh, is_market }));
        self.charges.extend(keys.contract_charges());
        for mut rider in riders {
            self.warnings.append(&mut rider.warnings);
            self.charges.push(Charge::Rider(Box::new(rider)));
        }
    }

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
    pub fn read(name: &str, bytes: &[u8], record: Option<&Record>, role: Role) -> Result<Self> {
        let mut tariff = Self::parse(name, bytes, record, role)?;
        let doubts: Vec<_> = tariff.implausible_demand_charges().collect();
        tariff.warnings.extend(doubts.into_iter().map(|doubt| doubt.at(name)));
        Ok(tariff)
    }

    fn parse(name: &str, bytes: &[u8], record: Option<&Record>, role: Role) -> Result<Self> {
        let text = document::decode(bytes);
        let start = text.trim_start();
        if is_bulk_csv(start) {
            let fault = Diagnostic::new(format!("`{name}` is URDB's bulk CSV, which is not read"))
                .help("download the rate as JSON from the OpenEI API, or use the bulk JSON");
            return Err(fault.into());
        }
        if is_json(start) {
            return Ok(urdb::read(name, &text, record)?);
        }
        if record.is_some() {
            let fault = Diagnostic::new(format!("`{name}` holds one tariff"));
            return Err(fault.help("leave out `record`").into());
        }
        native::read(name, &text, role)
    }
}

/// A TOML table also starts with `[`, so what follows that bracket decides.
fn is_json(text: &str) -> bool {
    text.starts_with(['{', '"'])
        || text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', ']']))
}

/// Whether the first line is the heading of URDB's bulk CSV, and not JSON that mentions the same name.
fn is_bulk_csv(text: &str) -> bool {
    let first_line = text.lines().next().unwrap_or_default();
    let may_be_json = text.starts_with(['{', '[']) || first_line.contains("\\\"");
    first_line.contains(',') && first_line.contains("ratestructure/period") && !may_be_json
}
