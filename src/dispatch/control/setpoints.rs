//! A plan, with the prices by which to depart from it.

use super::sales::PlannedSales;
use super::state::PlantState;
use crate::dispatch::flows::Flows;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::{service, supply};
use crate::plant::{Carrier, Device, PerDevice, Plant, Store};
use crate::site::{EnergyPrices, Site};

/// A store is worth a little more below its planned level, and less above, which settles ties. The
/// difference is this share of its price, and these dollars in case that is nothing.
const PULL_SHARE: f64 = 0.02;
const LEAST_PULL: f64 = 1e-5;

/// One step of the plan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setpoint {
    pub flows: Flows,
    /// Each store's level at the step's end, and what a unit more in it is worth.
    pub levels: PerDevice<f64>,
    pub values: PerDevice<f64>,
    /// The draw up to which no demand charge rises, and the $/kW beyond it.
    pub limit_kw: f64,
    pub per_kw: f64,
    /// The $/kWh of imports and of exports.
    pub buy: f64,
    pub sell: f64,
    /// Whether one of those has another sign than the plan took it to have, so that the plan may
    /// curtail what it should not, or export at a loss.
    pub has_price_turned: bool,
    /// Hydrogen that costs no more than this is stored, beyond the plan.
    pub top_up_per_kg: Option<f64>,
    pub sales: PlannedSales,
    /// What the vehicles to come need.
    pub reserve_kg: f64,
}

/// All the steps of a plan. They are kept by column, because a forecast follows only the first few.
pub(crate) struct Setpoints {
    plan: Schedule,
    stores: Vec<StoreCourse>,
    limit_kw: Vec<Option<f64>>,
    per_kw: Vec<f64>,
    prices: EnergyPrices,
    /// For each step, where the site has buyers.
    sales: Vec<PlannedSales>,
    buyers: usize,
    /// Before each step, and after the last.
    reserve_kg: Vec<f64>,
}

struct StoreCourse {
    device: Device,
    levels: Vec<f64>,
    /// What a unit in it is worth where the plan gives no price. Without one, that is power's price.
    usual_value: Option<f64>,
}

impl Setpoint {
    /// The same step at other prices than were planned.
    pub fn repriced(self, buy: f64, sell: f64) -> Self {
        let has_price_turned = (buy < 0.0) != (self.buy < 0.0) || (sell < 0.0) != (self.sell < 0.0);
        Self { buy, sell, has_price_turned, ..self }
    }

    /// What a kg in the tank is worth.
    pub fn per_kg(&self) -> f64 {
        self.values[Device::Storage]
    }

    /// The dollars that the stores hold beyond their planned levels.
    pub fn worth(&self, plant: &Plant, state: &PlantState) -> f64 {
        let of_store = |store: &Store| {
            let more = state.levels[store.device] - self.levels[store.device];
            let value = self.values[store.device];
            let pulled = value - (PULL_SHARE * value.abs() + LEAST_PULL).copysign(more);
            let top_up = self.top_up_per_kg.filter(|_| store.carrier == Carrier::Hydrogen);
            more * top_up.map_or(pulled, |least| pulled.max(least))
        };
        plant.all_stores().map(of_store).sum()
    }

    pub fn lack_kg(&self, state: &PlantState) -> f64 {
        (self.reserve_kg - state.tank_kg()).max(0.0)
    }
}

impl Setpoints {
    /// Of a plan that was made for this site.
    pub fn of(site: &Site, plan: Schedule) -> Self {
        Self::ending_with(site, plan, 0.0)
    }

    /// The same, for a plan that must leave this much in the tank.
    pub fn ending_with(site: &Site, plan: Schedule, closing_kg: f64) -> Self {
        let mut usage = plan.usage(site);
        site.rate.raise_to_billed(&mut usage);
        let prices = site.energy_prices(&usage);

        let course = |store: &Store| StoreCourse {
            device: store.device,
            levels: plan.levels(site, store).collect(),
            usual_value: match store.carrier {
                Carrier::Hydrogen => Some(dearest_per_kg(site, &prices.buy)),
                Carrier::Heat => Some(-site.ledger.costs().mean().per_heat_kwh),
                Carrier::Power => None,
            },
        };
        let steps_with_buyers = if site.buyers.is_empty() { 0 } else { site.steps() };
        let sales = |step| PlannedSales::of(site, step, &sales_in(&plan, site.buyers.len(), step));
        Self {
            sales: (0..steps_with_buyers).map(sales).collect(),
            buyers: site.buyers.len(),
            stores: site.plant.all_stores().map(course).collect(),
            limit_kw: site.rate.charged_peaks_kw(&usage),
            per_kw: site.rate.demand_prices(&usage),
            reserve_kg: service::reserve_within_limit_kg(site, closing_kg),
            prices,
            plan,
        }
    }

    pub fn plan(&self) -> &Schedule {
        &self.plan
    }

    /// The limit in each step. It is infinite where there is none.
    pub fn limits_kw(&self) -> Vec<f64> {
        self.limit_kw.iter().map(|kw| kw.unwrap_or(f64::INFINITY)).collect()
    }

    pub fn prices(&self) -> &EnergyPrices {
        &self.prices
    }

    /// Each buyer's planned kg/h in a step.
    pub fn sales_at(&self, step: usize) -> Vec<f64> {
        sales_in(&self.plan, self.buyers, step)
    }

    pub fn at(&self, step: usize) -> Setpoint {
        let mut setpoint = Setpoint {
            flows: self.plan.flows[step],
            levels: PerDevice::default(),
            values: PerDevice::default(),
            limit_kw: self.limit_kw[step].unwrap_or(f64::INFINITY),
            per_kw: self.per_kw[step].max(0.0),
            buy: self.prices.buy[step],
            sell: self.prices.sell[step],
            has_price_turned: false,
            top_up_per_kg: None,
            sales: self.sales.get(step).copied().unwrap_or_default(),
            reserve_kg: self.reserve_kg[step + 1],
        };
        for store in &self.stores {
            let planned = self.plan.store_values[store.device].get(step).copied().flatten();
            setpoint.levels[store.device] = store.levels[step];
            setpoint.values[store.device] = planned.or(store.usual_value).unwrap_or(setpoint.buy);
        }
        setpoint
    }
}

fn sales_in(plan: &Schedule, buyers: usize, step: usize) -> Vec<f64> {
    (0..buyers).map(|buyer| plan.sold_to(buyer).get(step).copied().unwrap_or(0.0)).collect()
}

/// The most that a kg can cost. Where a plan gives hydrogen no price it has this one, so that any
/// which is lost is made again at once.
fn dearest_per_kg(site: &Site, per_kwh: &[f64]) -> f64 {
    let costs = site.ledger.costs().mean();
    let dearest_per_kwh = per_kwh.iter().copied().fold(0.0, f64::max);
    let cost = |unit| supply::cost_per_kg(&site.plant, &costs, unit, dearest_per_kwh);
    site.plant.suppliers().map(cost).fold(0.0, f64::max)
}
