//! What it takes to bring the stores back to the levels at which a schedule found them.

use super::audit::level_allowance;
use super::schedule::{Schedule, Totals};
use super::supply;
use crate::plant::{Carrier, Device, PerDevice};
use crate::site::Site;
use crate::tariff::Usage;

/// Missing hydrogen is made by the cheapest supply, power is bought at the mean price, and heat is
/// worth the boiler's gas. A store that ends fuller earns nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Refill {
    /// The quantities, on which the ledger's lines are paid as on any others.
    pub totals: Totals,
    /// The power that each store's refill takes.
    pub store_kwh: PerDevice<f64>,
    /// What the tariff would charge for all the power.
    pub power_cost: f64,
}

impl Refill {
    pub(super) fn of(site: &Site, schedule: &Schedule, usage: impl FnOnce() -> Usage) -> Self {
        let mut refill = Self::default();
        let closing = schedule.closing(site);
        let missing: Vec<_> = site
            .plant
            .all_stores()
            .map(|store| (store, schedule.opening[store.device] - closing[store.device]))
            .filter(|&(store, lack)| lack > level_allowance(site, store, site.steps()))
            .collect();
        if missing.is_empty() {
            return refill;
        }

        let usage = &usage();
        for (store, lack) in missing {
            let taken = store.rate_for(lack);
            match store.carrier {
                Carrier::Hydrogen => refill.add_hydrogen(site, usage, taken),
                Carrier::Power => refill.store_kwh[store.device] += taken,
                Carrier::Heat => refill.totals.flows.heat_used_kw -= taken,
            }
        }
        refill.totals.flows.grid_kw = refill.store_kwh.values().sum();
        let (tariff_per_kwh, _) = site.rate.marginal_prices(usage);
        refill.power_cost = refill.totals.flows.grid_kw * supply::mean(&tariff_per_kwh).max(0.0);
        refill
    }

    fn add_hydrogen(&mut self, site: &Site, usage: &Usage, kg: f64) {
        let per_kwh = supply::mean(&site.energy_prices(usage).buy);
        let cheapest = supply::cheapest(&site.plant, &site.ledger.costs().mean(), per_kwh);
        let Some((supplier, _)) = cheapest else { return };
        for unit in [supplier, &site.plant.compressor] {
            self.totals.flows[unit.device] += kg;
            self.totals.running_kwh[unit.device] += kg * unit.power_kwh.abs();
            if unit.switching.is_switched() {
                self.totals.hours[unit.device] += kg / unit.capacity;
            }
            self.store_kwh[Device::Storage] -= kg * unit.power_kwh;
        }
        self.totals.flows[Device::Storage] += kg;
    }
}
