//! Plans again and again on a forecast, and acts on what happens.
//!
//! A plan is the optimum of a site that holds only what could be known when it is made. The step
//! in hand is measured, as a controller measures it; later ones are forecast.

mod expect;
mod keys;

use std::ops::Range;

pub(crate) use keys::{ForecastKeys, Forecasting};

use self::expect::{Forecaster, Habit};
use super::account::{making_costs, making_per_kg};
use super::control::{self, Intent, State};
use super::schedule::Schedule;
use super::{Solver, fleet, optimal};
use crate::error::Result;
use crate::series::Timeline;
use crate::site::{Midway, Site};
use crate::tariff::Usage;

/// Hours between plans and hours planned, where each takes the linear program.
const SLOW_HOURS: [f64; 2] = [24.0, 96.0];
const INTERVAL_HOURS: f64 = 6.0;
/// The share by which a load must be out to call for a new plan.
const SURPRISE: f64 = 0.01;
const BEYOND_MONTH_HOURS: f64 = 48.0;

struct Planner<'a> {
    site: &'a Site,
    keys: ForecastKeys,
    forecaster: Forecaster,
    /// Forecasts that were made for the whole timeline.
    building_kw: Option<Vec<f64>>,
    generation_kw: Option<Vec<f64>>,
    is_fleet_unknown: bool,
    planned_down: Vec<u8>,
    /// Before each step, what a fleet that is known will need of the tank, with the maintenance to come.
    reserve_kg: Vec<f64>,
    solver: Solver,
    is_slow: bool,
}

/// What the meter has recorded so far.
struct Meter {
    grid_kw: Vec<f64>,
    generation_kw: Vec<f64>,
    usage: Usage,
}

impl Meter {
    fn record(&mut self, site: &Site, schedule: &Schedule, steps: Range<usize>) {
        for step in steps.clone() {
            let flows = &schedule.flows[step];
            (self.grid_kw[step], self.generation_kw[step]) =
                (flows.grid_kw(site, step), flows.generation_kw);
        }
        for (index, month) in site.rate.months.iter().enumerate() {
            if month.span.runs.iter().any(|run| run.start < steps.end && steps.start < run.end) {
                self.usage[index] = site.rate.meter(index, &self.grid_kw, &self.generation_kw);
            }
        }
    }
}

pub(super) fn dispatch(site: &Site, forecasting: &Forecasting, solver: Solver) -> Result<Schedule> {
    let mut planner = Planner::new(site, forecasting, solver);
    let none = vec![0.0; site.steps()];
    let mut meter =
        Meter { usage: site.rate.usage(&none, &none), grid_kw: none.clone(), generation_kw: none };
    let mut schedule = Schedule::new(fleet::opening_kg(site), Vec::new());
    schedule.opening_kwh = site.station.battery.capacity_kwh;
    let mut state = State::opening(site, &schedule);
    while schedule.flows.len() < site.steps() {
        let now = schedule.flows.len();
        let (expected, intent, end) = planner.plan(now, &state, &meter.usage)?;
        for index in 0..end - now {
            let mut aim = intent.at(index);
            if index > 0 && planner.is_news(now + index, expected.building_kw[index], aim.limit_kw)
            {
                break;
            }
            // The prices that change from step to step are known once their step has come.
            let [buy, sell] = planner.spot(now + index..now + index + 1).map(|prices| prices[0]);
            (aim.buy, aim.sell) = (
                aim.buy + buy - expected.spot[0][index],
                aim.sell + sell - expected.spot[1][index],
            );
            control::take_step(site, aim, &mut state, &mut schedule);
            schedule.limit_kw[now + index] = Some(aim.limit_kw).filter(|kw| kw.is_finite());
            schedule.expected_kw.push(expected.building_kw[index]);
        }
        meter.record(site, &schedule, now..schedule.flows.len());
    }
    Ok(schedule)
}

/// What a plan took to be so.
struct Expected {
    building_kw: Vec<f64>,
    spot: [Vec<f64>; 2],
}

impl<'a> Planner<'a> {
    fn new(site: &'a Site, forecasting: &Forecasting, solver: Solver) -> Self {
        let keys = forecasting.keys.clone().unwrap_or_default();
        let forecaster = Forecaster::new(&site.timeline, keys.correlation_hours.unwrap_or(12.0));
        let blurred = |truth: &[f64], stream| {
            keys.error.map(|error| {
                forecaster.blurred(truth, error, [keys.seed.unwrap_or(0).into(), stream])
            })
        };
        let is_fleet_unknown = forecasting.is_fleet_unknown && keys.error.is_none();
        let planned_down = site.outages_where(|outage| outage.is_planned, 0);
        Self {
            site,
            reserve_kg: match is_fleet_unknown {
                true => vec![0.0; site.steps() + 1],
                false => fleet::reserve_kg(
                    &site.with_down(planned_down.clone()),
                    &site.vehicles_kg_per_h,
                    0.0,
                ),
            },
            building_kw: forecasting.building_kw.clone().or(blurred(&site.building_kw, 0)),
            generation_kw: forecasting.generation_kw.clone().or(blurred(&site.generation_kw, 1)),
            is_fleet_unknown,
            planned_down,
            is_slow: solver == Solver::Lp || !optimal::suits_fast_method(&site.station),
            keys,
            forecaster,
            solver,
        }
    }

    fn steps_of(&self, hours: f64) -> usize {
        ((hours / self.site.timeline.step_hours()).round() as usize).max(1)
    }

    /// The devices that have failed and are out in this step.
    fn failed(&self, step: usize) -> u8 {
        self.site.down.get(step).map_or(0, |down| down & !self.planned_down.get(step).unwrap_or(&0))
    }

    /// Whether a step calls for a new plan: a device has just failed or been mended, or the load
    /// is above the limit and not as expected. A plan that takes the linear program is too slow for that.
    fn is_news(&self, step: usize, expected_kw: f64, limit_kw: f64) -> bool {
        let net_kw = self.site.net_load_kw(step);
        let is_surprise = (self.site.building_kw[step] - expected_kw).abs() > SURPRISE * net_kw;
        self.failed(step) != self.failed(step - 1)
            || (is_surprise && net_kw > limit_kw && !self.is_slow)
    }

    fn expect(&self, actual: &[f64], steps: &Range<usize>, habit: Habit) -> Vec<f64> {
        if self.keys.error.is_some() {
            return actual[steps.clone()].to_vec();
        }
        let mut expected =
            self.forecaster.by_like_days(&actual[..=steps.start], steps.clone(), habit);
        expected[0] = actual[steps.start];
        expected
    }

    fn corrected(
        &self,
        given: &Option<Vec<f64>>,
        actual: &[f64],
        steps: &Range<usize>,
        habit: Habit,
    ) -> Vec<f64> {
        let seen = &actual[..=steps.start];
        let expected = given.as_ref().map_or_else(
            || self.forecaster.by_like_days(seen, steps.clone(), habit),
            |given| given[steps.clone()].to_vec(),
        );
        let back = steps.start.saturating_sub(self.steps_of(1.0));
        let expected_then = given.as_ref().map_or_else(
            || self.forecaster.by_like_days(&seen[..=back], back..back + 1, habit)[0],
            |given| given[back],
        );
        self.forecaster.corrected(expected, seen[steps.start], seen[back] - expected_then)
    }

    /// The prices of imports and exports that change from step to step.
    fn spot(&self, steps: Range<usize>) -> [Vec<f64>; 2] {
        let known = self.steps_of(self.keys.known_price_hours.unwrap_or(0.0)).min(steps.len());
        [&self.site.rate.spot, &self.site.rate.spot_export].map(|prices| match prices {
            Some(prices) if known == steps.len() => prices[steps.clone()].to_vec(),
            Some(prices) => [
                &prices[steps.start..][..known],
                &self.expect(prices, &steps, Habit::Weekly)[known..],
            ]
            .concat(),
            None => vec![0.0; steps.len()],
        })
    }

    /// The steps that a plan made now covers, and the step at which the next is due.
    fn span(&self, now: usize) -> (Range<usize>, usize) {
        let (site, keys) = (self.site, &self.keys);
        let usual = if self.is_slow { SLOW_HOURS[0] } else { INTERVAL_HOURS };
        let interval = self.steps_of(
            keys.interval_hours.unwrap_or(usual.min(keys.horizon_hours.unwrap_or(usual))),
        );
        let due = ((now / interval + 1) * interval).min(site.steps());
        let end = match keys.horizon_hours.or(self.is_slow.then_some(SLOW_HOURS[1])) {
            Some(hours) => now + self.steps_of(hours),
            None => {
                let mut runs = site.rate.months.iter().flat_map(|month| &month.span.runs);
                runs.find(|run| run.contains(&(due - 1))).map_or(due, |run| run.end)
                    + self.steps_of(BEYOND_MONTH_HOURS)
            }
        };
        (now..end.clamp(due, site.steps()), due)
    }

    /// The site as it is expected to be, with `safety_kg` of its tank set aside.
    fn foresee(
        &self,
        steps: Range<usize>,
        state: &State,
        known: &Usage,
        safety_kg: f64,
    ) -> (Site, [Vec<f64>; 2]) {
        let (site, now) = (self.site, steps.start);
        let building_kw =
            self.corrected(&self.building_kw, &site.building_kw, &steps, Habit::Weekly);
        let generation_kw =
            self.corrected(&self.generation_kw, &site.generation_kw, &steps, Habit::Daily);
        let mut vehicles_kg_per_h = match self.is_fleet_unknown {
            true => self.expect(&site.vehicles_kg_per_h, &steps, Habit::Weekly),
            false => site.vehicles_kg_per_h[steps.clone()].to_vec(),
        };
        // What has been taken of the safety stock is put back over a day.
        let day = self.steps_of(24.0).min(steps.len());
        vehicles_kg_per_h[..day]
            .iter_mut()
            .for_each(|demand| *demand += (safety_kg - state.level_kg).max(0.0) / 24.0);
        // The plan must end with what the fleet needs beyond it.
        vehicles_kg_per_h[steps.len() - 1] +=
            self.reserve_kg[steps.end] / site.timeline.step_hours();
        let mut station = site.station.clone();
        station.storage.capacity_kg -= safety_kg;
        station.storage.initial_kg =
            Some((state.level_kg - safety_kg).clamp(0.0, station.storage.capacity_kg));
        // A repair takes the time that such repairs do; no later failure is foreseen.
        let mut failed = self.failed(now);
        let down = |step: usize| {
            failed &= site.down[step];
            failed | self.planned_down.get(step).unwrap_or(&0)
        };
        let down: Vec<u8> = steps.clone().take_while(|_| !site.down.is_empty()).map(down).collect();
        let net_kw: Vec<f64> =
            building_kw.iter().zip(&generation_kw).map(|(load, made)| load - made).collect();
        let spot = self.spot(steps.clone());
        let mut ahead = Site {
            timeline: Timeline {
                start: site.timeline.instant(now),
                steps: steps.len(),
                ..site.timeline.clone()
            },
            rate: site.rate.ahead(steps.clone(), known, &net_kw, spot.clone()),
            station,
            building_kw,
            heat_kw: self.expect(&site.heat_kw, &steps, Habit::Weekly),
            generation_kw,
            existing_kw: Vec::new(),
            wanted_kg_per_h: Vec::new(),
            vehicles_kg_per_h,
            gas_per_mj: site.gas_per_mj,
            boiler_efficiency: site.boiler_efficiency,
            outages: Vec::new(),
            down: if down.iter().all(|&bits| bits == 0) { Vec::new() } else { down },
            keeps_full: site.keeps_full,
            steering: Default::default(),
            midway: None,
        };
        let buy = ahead.rate.spot.as_deref().unwrap_or_default();
        ahead.midway = Some(Midway {
            level_kwh: state.level_kwh.clamp(0.0, site.station.battery.capacity_kwh),
            motions: state.motions,
            closing_per_kg: making_per_kg(&ahead, buy),
            closing_per_kwh: (buy.iter().sum::<f64>() / buy.len() as f64).max(0.0),
        });
        (ahead, spot)
    }

    /// Also gives the step at which the next plan is due.
    fn plan(
        &mut self,
        now: usize,
        state: &State,
        known: &Usage,
    ) -> Result<(Expected, Intent, usize)> {
        let usual_kg =
            f64::from(self.is_fleet_unknown) * self.site.station.storage.capacity_kg / 4.0;
        let (safety_kg, (steps, due)) = (self.keys.safety_kg.unwrap_or(usual_kg), self.span(now));
        let (ahead, spot) = self.foresee(steps, state, known, safety_kg);
        let plan = optimal::dispatch(&ahead, self.solver)?;
        self.is_slow |= now == 0 && plan.optimum.is_some_and(|optimum| optimum.solver != "fast");
        let mut intent = Intent::of(&ahead, &plan);
        let (aims, day) = (intent.aims(), self.steps_of(24.0));
        // A plan makes hydrogen no sooner than it must. Against a doubtful forecast, the tank is
        // filled whenever the coming day has nothing cheaper.
        let cost = |(step, aim): (usize, &control::Aim)| {
            let per_kwh = if ahead.net_load_kw(step) < 0.0 { aim.sell } else { aim.buy };
            making_costs(&ahead, per_kwh).into_iter().fold(f64::MAX, f64::min)
        };
        let costs: Vec<f64> = aims.iter().enumerate().take(due - now + day).map(cost).collect();
        for (index, aim) in aims.iter_mut().enumerate().take(due - now) {
            let cheapest = costs[index..].iter().take(day).copied().fold(f64::MAX, f64::min);
            if self.keys.error != Some(0.0) && cheapest < f64::MAX {
                aim.top_up_per_kg = 1.001 * cheapest + 1e-6;
            }
            aim.level_kg += safety_kg.min(state.level_kg);
            aim.reserve_kg = aim.reserve_kg.max(self.reserve_kg[now + index + 1]);
        }
        Ok((Expected { building_kw: ahead.building_kw, spot }, intent, due))
    }
}
