//! The station with nothing to dispatch for the bill's sake, from which a strategy's worth is measured.

use serde::{Deserialize, Serialize};

use super::totals::Costs;
use crate::dispatch::{self, Account, Audited, Baseline, Strategy};
use crate::error::Result;
use crate::plant::{Carrier, Device};
use crate::scenario::Case;
use crate::text;

/// What knowing the future is worth, apart from what the devices that give power are worth. Each is a fall
/// in the net cost.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Foresight {
    /// The devices that the reference lacks, in words.
    pub devices: String,
    /// What they save under `optimal`, which knows the future.
    pub devices_with_foresight: f64,
    /// What they save under `forecast`, against the same strategy without them.
    pub devices_without_foresight: f64,
    /// What `optimal` saves on `forecast` at the whole station.
    pub foresight_with_devices: f64,
    /// The same at the station without those devices. `share_kept` counts this against `forecast` too.
    pub foresight_without_devices: f64,
}

pub(super) struct Reference {
    pub words: String,
    pub net_cost: f64,
    /// The devices that it lacks in words, and its net cost under `forecast`.
    unforeseen: Option<(String, f64)>,
}

impl Reference {
    pub fn of(case: &Case) -> Result<Self> {
        let mut site = case.site.clone();
        let plant = &mut site.plant;
        let units = plant.units.extract_if(.., |unit| unit.gives_power()).map(|unit| unit.device);
        let stores = plant.stores.extract_if(.., |store| store.carrier == Carrier::Power);
        let removed: Vec<&str> =
            units.chain(stores.map(|store| store.device)).map(Device::noun).collect();
        // With those units goes all the heat that could be stored.
        plant.stores.clear();

        let baseline = Baseline::of(&site, case.options.solver)?;
        let net_cost = |schedule: Audited| {
            Costs::of(&site, &Account::of(&site, &schedule), &baseline).net_cost()
        };
        if removed.is_empty() {
            let net_cost = net_cost(dispatch::kept_full(&site, case.options.solver)?);
            let words = "a tank that is always kept full".to_owned();
            return Ok(Self { words, net_cost, unforeseen: None });
        }
        let under = |strategy: Strategy| strategy.dispatch(&site, &case.options).map(net_cost);
        Ok(Self {
            words: format!("the optimum with no {}", text::list(&removed, "or")),
            net_cost: under(Strategy::Optimal)?,
            unforeseen: Some((text::list(&removed, "and"), under(Strategy::Forecast)?)),
        })
    }

    /// Given the whole station's net costs under `optimal` and `forecast`. None if the reference lacks nothing.
    pub fn foresight(&self, optimal: f64, forecast: f64) -> Option<Foresight> {
        let (devices, unforeseen) = self.unforeseen.clone()?;
        Some(Foresight {
            devices,
            devices_with_foresight: self.net_cost - optimal,
            devices_without_foresight: unforeseen - forecast,
            foresight_with_devices: forecast - optimal,
            foresight_without_devices: unforeseen - self.net_cost,
        })
    }
}
