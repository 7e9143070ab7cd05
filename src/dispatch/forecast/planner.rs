//! When to plan, how far, and the site as a plan takes it to be.

use std::ops::Range;

use super::agreed;
use super::hedger::Hedger;
use super::keys::Forecasting;
use super::outlook::Outlook;
use crate::dispatch::control::{PlantState, Setpoint, Setpoints};
use crate::dispatch::optimal::{self, Solver};
use crate::dispatch::schedule::{Method, Schedule};
use crate::dispatch::{service, supply};
use crate::error::Result;
use crate::plant::{Carrier, Device, DeviceSet, PerDevice};
use crate::series::Timeline;
use crate::site::{Closing, EnergyPrices, HorizonBoundary, Site};
use crate::tariff::{RateAhead, Usage};

/// The hours between plans, and how far past the billing month each looks.
const INTERVAL_HOURS: f64 = 6.0;
const BEYOND_MONTH_HOURS: f64 = 48.0;
/// The hours between plans and the hours planned, where each takes the linear program.
const SLOW_INTERVAL_HOURS: f64 = 24.0;
const SLOW_HORIZON_HOURS: f64 = 96.0;
/// Those hours are also taken up once the fast solver has passed on this many plans.
const MOST_SLOW_PLANS: usize = 30;
/// The share by which a load must be out to call for a new plan.
const SURPRISE: f64 = 0.01;
/// The share of the tank that is set aside by default where the vehicles' demand is forecast.
const USUAL_SAFETY_SHARE: f64 = 0.25;
/// The tank is topped up at a cost this near the coming day's least: as a share, and in $/kg.
const TOP_UP_MARGIN: f64 = 0.001;
const LEAST_TOP_UP_MARGIN: f64 = 1e-6;
/// Heat that a plan leaves in store may never be wanted, so it is worth only this share of the boiler's.
/// That is enough for it to be kept and not dumped.
const LEFT_HEAT_SHARE: f64 = 0.1;
const HOURS_IN_DAY: f64 = 24.0;

pub(super) struct Planner<'a> {
    site: &'a Site,
    outlook: Outlook,
    planned_down: Vec<DeviceSet>,
    /// Before each step, what a fleet that is known will need of the tank, with the maintenance to come.
    reserve_kg: Vec<f64>,
    /// The part of the tank that plans leave alone.
    safety_kg: f64,
    solver: Solver,
    is_slow: bool,
    /// The plans so far that the fast solver could not make.
    slow_plans: usize,
}

pub(super) struct Plan {
    pub start: usize,
    /// Those until the next plan is due.
    pub steps: Vec<PlannedStep>,
    /// The demand limit and the price of imports, in each step to the horizon.
    pub limits_kw: Vec<f64>,
    pub per_kwh: Vec<f64>,
    /// The mean of what it takes a kg in the tank to be worth.
    pub usual_per_kg: f64,
}

/// One step of a plan, with what the plan took to be so.
pub(super) struct PlannedStep {
    setpoint: Setpoint,
    /// The kg/h of each buyer.
    pub sales: Vec<f64>,
    pub expected_kw: f64,
    /// The parts of the setpoint's prices that are known only once the step has come.
    expected_spot_buy: f64,
    expected_spot_sell: f64,
}

impl<'a> Planner<'a> {
    pub fn new(site: &'a Site, forecasting: &Forecasting, solver: Solver) -> Self {
        let outlook = Outlook::new(&site.clone().into(), forecasting);
        let planned_down = site.down_for(|outage| outage.is_planned, 0);
        let (reserve_kg, usual_safety_kg) = if outlook.is_fleet_unknown {
            (vec![0.0; site.steps() + 1], USUAL_SAFETY_SHARE * site.plant.tank.capacity)
        } else {
            let maintained = site.with_down(planned_down.clone());
            (service::reserve_kg(&maintained, &site.vehicles_kg_per_h, 0.0), 0.0)
        };
        Self {
            site,
            safety_kg: outlook.keys.safety_kg.unwrap_or(usual_safety_kg),
            outlook,
            planned_down,
            reserve_kg,
            solver,
            is_slow: !solver.may_be_fast(site),
            slow_plans: 0,
        }
    }

    pub fn hedger(&self) -> Option<Hedger<'a>> {
        Hedger::new(self.site, &self.outlook, self.safety_kg)
    }

    /// The steps from now until the next plan is due.
    pub fn plan(&mut self, past: &Schedule, state: &PlantState, known: &Usage) -> Result<Plan> {
        let now = past.flows.len();
        let due = self.next_due(now);
        let steps = now..self.horizon_end(now, due);
        let spot = self.outlook.spot_prices(&steps);
        let (mut ahead, withheld_per_kwh) = self.foresee(steps.clone(), &spot, state, known);
        agreed::foresee(self.site, &self.outlook, past, &steps, &mut ahead);
        let plan = optimal::dispatch(&ahead, self.solver)?;
        if plan.optimum.is_some_and(|own| own.method != Method::Fast) {
            self.slow_plans += 1;
            self.is_slow |= now == 0 || self.slow_plans > MOST_SLOW_PLANS;
        }

        let setpoints = Setpoints::of(&ahead, plan);
        let top_ups = self.top_up_prices(&ahead, setpoints.prices(), due - now);
        let planned = |(index, top_up_per_kg): (usize, Option<f64>)| {
            let mut setpoint = Setpoint { top_up_per_kg, ..setpoints.at(index) };
            setpoint.levels[Device::Storage] += self.safety_kg.min(state.tank_kg());
            setpoint.reserve_kg = setpoint.reserve_kg.max(self.reserve_kg[now + index + 1]);
            PlannedStep {
                setpoint,
                sales: setpoints.sales_at(index),
                expected_kw: ahead.building_kw[index],
                expected_spot_buy: spot.buy[index],
                expected_spot_sell: spot.sell[index] - withheld_per_kwh[index],
            }
        };
        let values = &setpoints.plan().store_values[Device::Storage];
        Ok(Plan {
            start: now,
            steps: top_ups.into_iter().enumerate().map(planned).collect(),
            limits_kw: setpoints.limits_kw(),
            per_kwh: setpoints.prices().buy.clone(),
            usual_per_kg: values.iter().flatten().sum::<f64>() / values.len().max(1) as f64,
        })
    }

    /// Whether a step calls for a new plan: a device has just failed or been mended, an event is
    /// called, or the load is above the limit and not as expected. A plan that takes the linear program
    /// is too slow for the last.
    pub fn is_news(&self, step: usize, planned: &PlannedStep) -> bool {
        let net_kw = self.site.net_load_kw(step);
        let error_kw = self.site.building_kw[step] - planned.expected_kw;
        let is_surprise = error_kw.abs() > SURPRISE * net_kw && net_kw > planned.setpoint.limit_kw;
        self.failed(step) != self.failed(step - 1)
            || self.site.rate.contract.notices.contains(&step)
            || self
                .site
                .responses
                .iter()
                .flat_map(|own| &own.events)
                .any(|event| event.known_from == step)
            || (is_surprise && !self.is_slow)
    }

    /// The prices that change from step to step are known once their step has come.
    pub fn at_known_prices(&self, step: usize, planned: &PlannedStep) -> Setpoint {
        let spot = self.outlook.spot_prices(&(step..step + 1));
        planned.setpoint.repriced(
            planned.setpoint.buy + spot.buy[0] - planned.expected_spot_buy,
            planned.setpoint.sell + spot.sell[0] - planned.expected_spot_sell,
        )
    }

    fn in_maintenance(&self, step: usize) -> DeviceSet {
        self.planned_down.get(step).copied().unwrap_or_default()
    }

    /// The devices that have failed and are out in this step.
    fn failed(&self, step: usize) -> DeviceSet {
        self.site.out(step) - self.in_maintenance(step)
    }

    fn next_due(&self, now: usize) -> usize {
        let keys = &self.outlook.keys;
        let usual = if self.is_slow { SLOW_INTERVAL_HOURS } else { INTERVAL_HOURS };
        let hours = keys.interval_hours.unwrap_or(usual.min(keys.horizon_hours.unwrap_or(usual)));
        let interval = self.outlook.steps_of(hours);
        ((now / interval + 1) * interval).min(self.site.steps())
    }

    fn horizon_end(&self, now: usize, due: usize) -> usize {
        let hours = self.outlook.keys.horizon_hours.or(self.is_slow.then_some(SLOW_HORIZON_HOURS));
        let end = match hours {
            Some(hours) => now + self.outlook.steps_of(hours),
            None => {
                let mut runs = self.site.rate.months.iter().flat_map(|month| &month.span.runs);
                let month_end =
                    runs.find(|run| run.contains(&(due - 1))).map_or(due, |run| run.end);
                month_end + self.outlook.steps_of(BEYOND_MONTH_HOURS)
            }
        };
        end.clamp(due, self.site.steps())
    }

    /// The site as it is expected to be, with the safety stock set aside from its tank; and for each
    /// step, what an export earns beyond that site's price.
    fn foresee(
        &self,
        steps: Range<usize>,
        spot: &EnergyPrices,
        state: &PlantState,
        known: &Usage,
    ) -> (Site, Vec<f64>) {
        let site = self.site;
        let building_kw = self.outlook.building_kw(&steps);
        let generation_kw = self.outlook.generation_kw(&steps);
        let net_kw: Vec<f64> =
            building_kw.iter().zip(&generation_kw).map(|(load, made)| load - made).collect();
        let mut plant = site.plant.clone();
        plant.tank.capacity -= self.safety_kg;

        let prices = [spot.buy.clone(), spot.sell.clone()];
        let RateAhead { rate, withheld_per_kwh } =
            site.rate.ahead(steps.clone(), known, &net_kw, prices);
        let mut ahead = Site {
            timeline: Timeline {
                start: site.timeline.instant(steps.start),
                steps: steps.len(),
                ..site.timeline.clone()
            },
            rate,
            plant,
            ledger: site.ledger.of_plant_within(&steps),
            building_kw,
            heat_kw: self.outlook.heat_kw(&steps),
            boiler_efficiency: site.boiler_efficiency,
            generators: Vec::new(),
            generation_kw,
            wanted_kg_per_h: Vec::new(),
            vehicles_kg_per_h: self.hydrogen_needed(&steps, state),
            dispenser_kg_per_h: None,
            grid: site.grid.within(&steps),
            buyers: Vec::new(),
            responses: Vec::new(),
            credit: None,
            outages: Vec::new(),
            down: self.outages_foreseen(steps),
            keeps_full: site.keeps_full,
            boundary: None,
        };
        ahead.boundary = Some(self.boundary(&ahead, state));
        (ahead, withheld_per_kwh)
    }

    /// The vehicles' demand. What has been taken of the safety stock is put back over a day, and the
    /// plan must end with what the fleet needs beyond it.
    fn hydrogen_needed(&self, steps: &Range<usize>, state: &PlantState) -> Vec<f64> {
        let mut kg_per_h = self.outlook.vehicles_kg_per_h(steps);
        let restocking = (self.safety_kg - state.tank_kg()).max(0.0) / HOURS_IN_DAY;
        let first_day = kg_per_h.iter_mut().take(self.outlook.steps_of(HOURS_IN_DAY));
        first_day.for_each(|demand| *demand += restocking);
        kg_per_h[steps.len() - 1] += self.reserve_kg[steps.end] / self.site.timeline.step_hours();
        kg_per_h
    }

    /// A repair takes the time that such repairs do, and no later failure is foreseen.
    fn outages_foreseen(&self, steps: Range<usize>) -> Vec<DeviceSet> {
        if self.site.down.is_empty() {
            return Vec::new();
        }
        let mut failed = self.failed(steps.start);
        let foreseen = |step: usize| {
            failed &= self.site.out(step);
            failed | self.in_maintenance(step)
        };
        let down: Vec<DeviceSet> = steps.map(foreseen).collect();
        if down.iter().all(|out| out.is_empty()) { Vec::new() } else { down }
    }

    /// A plan begins where the plant stands, and what it leaves in store is worth the usual price.
    fn boundary(&self, ahead: &Site, state: &PlantState) -> HorizonBoundary {
        let per_kwh = ahead.rate.spot.as_deref().unwrap_or_default();
        let costs = ahead.ledger.costs().mean();
        let mut boundary = HorizonBoundary {
            opening: state.levels,
            closing: PerDevice::from_fn(|_| Closing::Worth(0.0)),
            units: state.units,
        };
        boundary.opening[Device::Storage] -= self.safety_kg;
        for store in ahead.plant.all_stores() {
            let opening = &mut boundary.opening[store.device];
            *opening = opening.clamp(0.0, store.capacity);
            boundary.closing[store.device] = Closing::Worth(match store.carrier {
                Carrier::Hydrogen => supply::usual_per_kg(&ahead.plant, &costs, per_kwh),
                Carrier::Power => supply::mean(per_kwh).max(0.0),
                Carrier::Heat => -costs.per_heat_kwh * LEFT_HEAT_SHARE,
            });
        }
        boundary
    }

    /// A plan makes hydrogen no sooner than it must. Against a doubtful forecast, the tank is filled
    /// whenever the coming day has nothing cheaper. This gives that price for the first few steps.
    fn top_up_prices(&self, ahead: &Site, prices: &EnergyPrices, count: usize) -> Vec<Option<f64>> {
        if self.outlook.keys.error == Some(0.0) {
            return vec![None; count];
        }
        let day = self.outlook.steps_of(HOURS_IN_DAY);
        let cost = |step: usize| {
            let per_kwh = if ahead.net_load_kw(step) < 0.0 { &prices.sell } else { &prices.buy };
            let cheapest =
                supply::cheapest(&ahead.plant, &ahead.ledger.costs().at(step), per_kwh[step]);
            cheapest.map_or(f64::INFINITY, |(_, cost)| cost)
        };
        let costs: Vec<f64> = (0..ahead.steps().min(count + day)).map(cost).collect();
        let top_up = |step: usize| {
            let least = costs[step..].iter().take(day).copied().fold(f64::INFINITY, f64::min);
            Some(least * (1.0 + TOP_UP_MARGIN) + LEAST_TOP_UP_MARGIN)
                .filter(|price| price.is_finite() && *price > 0.0)
        };
        (0..count).map(top_up).collect()
    }
}
