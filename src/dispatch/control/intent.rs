//! A plan, with the prices by which to depart from it.

use super::State;
use crate::dispatch::account::{making_costs, making_per_kg};
use crate::dispatch::fleet;
use crate::dispatch::schedule::{Flows, Schedule};
use crate::site::Site;

/// A store is worth this share more below its planned level, and less above, which settles ties.
const PULL: f64 = 0.02;

pub(crate) struct Intent(Vec<Aim>);

/// One step of the plan. Levels are those at its end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aim {
    pub flows: Flows,
    pub grid_kw: f64,
    pub level_kg: f64,
    pub level_kwh: f64,
    /// The draw up to which no demand charge rises, and the $/kW beyond it.
    pub limit_kw: f64,
    pub per_kw: f64,
    /// The $/kWh of imports and of exports.
    pub buy: f64,
    pub sell: f64,
    /// What a kg in the tank and a kWh in the battery are worth.
    pub per_kg: f64,
    pub per_kwh: f64,
    /// Hydrogen that costs no more than this is stored, beyond the plan.
    pub top_up_per_kg: f64,
    /// What the vehicles to come need.
    pub reserve_kg: f64,
}

impl Aim {
    /// The dollars that the stores hold beyond their planned levels.
    pub fn worth(&self, state: &State) -> f64 {
        let kinked = |more: f64, price: f64, least: f64| {
            more * (price - (PULL * price.abs() + 1e-5).copysign(more)).max(least)
        };
        let top_up = if self.top_up_per_kg > 0.0 { self.top_up_per_kg } else { f64::MIN };
        kinked(state.level_kg - self.level_kg, self.per_kg, top_up)
            + kinked(state.level_kwh - self.level_kwh, self.per_kwh, f64::MIN)
    }

    pub fn lack_kg(&self, state: &State) -> f64 {
        (self.reserve_kg - state.level_kg).max(0.0)
    }
}

impl Intent {
    /// Of a schedule that was made for this site.
    pub fn of(site: &Site, schedule: &Schedule) -> Self {
        Self::drawing(site, schedule, &schedule.grid_kw(site))
    }

    /// The same, for a plan whose grid draw is not that of its flows.
    pub fn drawing(site: &Site, schedule: &Schedule, grid_kw: &[f64]) -> Self {
        let rate = &site.rate;
        let mut usage = rate.usage(grid_kw, &schedule.column(|flows| flows.generation_kw));
        rate.raise_to_billed(&mut usage);
        let ((buy, sell), per_kw, limit_kw) = (
            rate.marginal_prices(&usage),
            rate.demand_prices(&usage),
            rate.charged_peaks_kw(&usage),
        );
        // Where a plan gives hydrogen no price, any that is lost is made again at once.
        let dearest = making_costs(site, buy.iter().copied().fold(0.0, f64::max))
            .into_iter()
            .filter(|cost| cost.is_finite());
        let unpriced = dearest.fold(making_per_kg(site, &buy), f64::max);
        let (level_kg, level_kwh) = (schedule.storage_kg(site), schedule.battery_kwh(site));
        let reserve_kg = fleet::reserve_kg(site, &site.vehicles_kg_per_h, 0.0);
        let aim = |step: usize| Aim {
            flows: schedule.flows[step],
            grid_kw: grid_kw[step],
            level_kg: level_kg[step],
            level_kwh: level_kwh.get(step).copied().unwrap_or(0.0),
            limit_kw: limit_kw[step].unwrap_or(f64::INFINITY),
            per_kw: per_kw[step].max(0.0),
            buy: buy[step],
            sell: sell[step],
            per_kg: schedule.hydrogen_value_per_kg[step].unwrap_or(unpriced),
            per_kwh: schedule.battery_value_per_kwh.get(step).copied().unwrap_or(buy[step]),
            top_up_per_kg: 0.0,
            reserve_kg: reserve_kg[step + 1],
        };
        Self((0..site.steps()).map(aim).collect())
    }

    pub fn at(&self, index: usize) -> Aim {
        self.0[index]
    }

    pub fn aims(&mut self) -> &mut [Aim] {
        &mut self.0
    }
}
