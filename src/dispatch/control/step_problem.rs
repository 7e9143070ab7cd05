//! One step as the plant meets it: what its devices allow, and what a set of flows costs.

use super::setpoints::Setpoint;
use super::state::{PassedLimit, PlantState};
use crate::dispatch::audit::LARGEST_REAL_SIZE;
use crate::dispatch::flows::Flows;
use crate::ledger::StepCosts;
use crate::plant::{Carrier, Device, Interval, Store, Unit};
use crate::site::Site;

/// How far rounding may put a flow or a level past a limit.
const SLACK: f64 = 1e-7;
/// The same as a share, for the tank's capacity and the demand limit.
const SLACK_SHARE: f64 = 1e-9;
/// Stored heat is worth more than the boiler's only beyond this multiple, as its price has noise.
const DEARER: f64 = 1.001;
/// Shortfalls are compared in units of this many times the tank's slack.
const SHORTFALL_UNIT: f64 = 10.0;
/// A kWh beyond the import limit costs more than any way to avoid it.
const PER_KWH_OVER_LIMIT: f64 = 1e4;
/// A kg that a contract lacks counts as this much of one that a vehicle lacks.
const CONTRACT_WEIGHT: f64 = 0.5;

pub(crate) struct StepProblem<'a> {
    pub(super) site: &'a Site,
    pub(super) step: usize,
    pub(super) setpoint: &'a Setpoint,
    pub(super) state: &'a PlantState,
    pub(super) costs: StepCosts,
    pub(super) hours: f64,
    /// The draw that raises no demand charge.
    pub(super) cap_kw: f64,
    /// The most that can reach the tank and the vehicles.
    pub(super) inflow_kg_per_h: f64,
    /// What is in the tank once the step's loss is taken.
    pub(super) kept_kg: f64,
    /// The grid draws that the connection allows.
    pub(super) grid_kw: Interval,
    slack_kg: f64,
}

/// Flows that the plant can run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub flows: Flows,
    pub unserved_kg: f64,
    /// The dollars for energy and the ledger's lines, apart from starts.
    pub cost: f64,
    /// The dollars for a higher peak.
    pub demand_cost: f64,
    /// The units that stop before they may, having nowhere to put their output or nothing to burn.
    pub forced_stops: usize,
}

/// How good a choice or a schedule is. Less is better, and each field outweighs those after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Rank {
    pub forced_stops: usize,
    /// The hydrogen that is lacking, in units that rounding does not change.
    pub shortfall: i64,
    pub cost: f64,
}

impl<'a> StepProblem<'a> {
    pub fn new(site: &'a Site, step: usize, setpoint: &'a Setpoint, state: &'a PlantState) -> Self {
        let passed = state.passed.filter(|passed| passed.limit_kw == setpoint.limit_kw);
        Self {
            site,
            step,
            setpoint,
            state,
            costs: site.ledger.costs().at(step),
            hours: site.timeline.step_hours(),
            cap_kw: passed.map_or(setpoint.limit_kw, |passed| passed.draw_kw),
            inflow_kg_per_h: site.plant.inflow_kg_per_h(site.out(step)),
            kept_kg: state.tank_kg() * site.plant.tank.kept(site.timeline.step_hours()),
            grid_kw: Interval::new(site.least_grid_kw(step), site.most_grid_kw(step)),
            slack_kg: SLACK + SLACK_SHARE * site.plant.tank.capacity.min(LARGEST_REAL_SIZE),
        }
    }

    pub fn rounded_shortfall(&self, kg: f64) -> i64 {
        (kg / (SHORTFALL_UNIT * self.slack_kg)).round() as i64
    }

    pub fn state_after(&self, choice: &Choice) -> PlantState {
        let mut after = self.state.after(self.site, &choice.flows);
        if choice.demand_cost > 0.0 {
            let draw_kw = choice.flows.metered_kw(self.site);
            after.passed = Some(PassedLimit { limit_kw: self.setpoint.limit_kw, draw_kw });
        }
        after
    }

    /// The dollars for the units that these flows start.
    pub fn start_cost(&self, flows: &Flows) -> f64 {
        let starts =
            |unit: &&Unit| unit.switching.starts(self.state.unit(unit.device), flows[unit.device]);
        let started = self.site.plant.units.iter().filter(starts);
        started.map(|unit| self.costs.per_start[unit.device]).sum()
    }

    /// The flows at which a unit may run.
    pub(super) fn running_range(&self, unit: &Unit) -> Interval {
        let mut most = self.site.available(unit, self.step);
        // Only the plan knows what the year's emissions leave room for.
        let is_capped = self.site.credit.as_ref().is_some_and(|credit| credit.cap.is_some());
        if is_capped && unit.device == Device::Electrolyser && unit.is_linear() {
            most = most.min(self.setpoint.flows[unit.device]);
        }
        unit.switching.running_range(self.state.unit(unit.device), most, self.hours)
    }

    /// Whether turning a unit off breaks its minimum run or its ramp.
    pub(super) fn is_stop_forced(&self, unit: &Unit) -> bool {
        self.site.available(unit, self.step) > 0.0
            && !unit.switching.may_stop(self.state.unit(unit.device), self.hours)
    }

    /// The rates at which a store may charge.
    pub(super) fn rate_range(&self, store: &Store) -> Interval {
        self.state.rate_range(self.site, self.step, store)
    }

    /// The choice of these flows, if the tank, the compressor and the meter can take them.
    pub(super) fn judge(&self, flows: Flows, forced_stops: usize) -> Option<Choice> {
        let (site, setpoint) = (self.site, self.setpoint);
        let level_kg = self.kept_kg + flows[Device::Storage] * self.hours;
        let metered_kw = flows.metered_kw(site);
        let is_possible = level_kg >= -self.slack_kg
            && level_kg <= site.plant.tank.capacity + self.slack_kg
            && flows[Device::Compressor] <= self.inflow_kg_per_h + SLACK
            && (flows.grid_kw - self.grid_kw.nearest(flows.grid_kw)).abs()
                <= SLACK * (1.0 + flows.grid_kw.abs())
            && (metered_kw >= -SLACK || site.may_export());
        if !is_possible {
            return None;
        }

        let per_kwh = if metered_kw > 0.0 { setpoint.buy } else { setpoint.sell };
        let sold_apart_kw = metered_kw - flows.grid_kw;
        let running = |unit: &Unit| self.costs.of_running(unit, flows[unit.device]);
        let per_hour = metered_kw * per_kwh - sold_apart_kw * setpoint.sell
            + site.plant.all_units().map(running).sum::<f64>()
            + flows.heat_used_kw * self.costs.per_heat_kwh
            + (flows.grid_kw - site.grid.import_limit_kw(self.step)).max(0.0) * PER_KWH_OVER_LIMIT
            - setpoint.sales.income(flows.sold_kg_per_h);
        let unserved_kg_per_h = site.vehicles_kg_per_h[self.step] - flows.vehicles_kg_per_h
            + CONTRACT_WEIGHT * (setpoint.sales.owed_kg_per_h - flows.sold_kg_per_h).max(0.0);
        let over_cap_kw = (metered_kw - self.cap_kw * (1.0 + SLACK_SHARE)).max(0.0);
        Some(Choice {
            flows,
            unserved_kg: unserved_kg_per_h * self.hours,
            cost: per_hour * self.hours,
            demand_cost: over_cap_kw * setpoint.per_kw,
            forced_stops,
        })
    }

    /// Completes the setpoints of the devices, and serves all the vehicles and buyers that they allow.
    pub(super) fn completed(&self, mut flows: Flows) -> Flows {
        let (site, setpoint) = (self.site, self.setpoint);
        let demand = site.vehicles_kg_per_h[self.step];
        let at_hand = self.kept_kg / self.hours + flows.net_kg_per_h(&site.plant);
        let is_enough = at_hand >= demand - 0.5 * self.slack_kg;
        flows.vehicles_kg_per_h = if is_enough { demand } else { at_hand.max(0.0) };
        if setpoint.flows.sold_kg_per_h > 0.0 {
            let spare = at_hand - flows.vehicles_kg_per_h - setpoint.reserve_kg / self.hours;
            flows.sold_kg_per_h = spare.clamp(0.0, setpoint.flows.sold_kg_per_h);
        }
        flows.complete(site, self.step);
        flows.curtail_at_negative_prices(
            site,
            self.step,
            [setpoint.buy, setpoint.sell],
            self.cap_kw,
        );
        flows
    }

    /// Has each store of heat take what the building leaves, and give what it lacks. One whose heat
    /// will be worth more than the boiler's is now takes all that it can instead.
    pub(super) fn store_heat(&self, flows: &mut Flows) {
        let plant = &self.site.plant;
        let boiler_per_kwh = -self.costs.per_heat_kwh;
        for store in plant.stores_of(Carrier::Heat) {
            flows[store.device] = 0.0;
            let spare_kw = flows.recoverable_heat_kw(plant) - flows.stored(plant, Carrier::Heat);
            let is_worth_keeping =
                self.setpoint.values[store.device] > DEARER * boiler_per_kwh + SLACK;
            let wanted_kw = if is_worth_keeping { 0.0 } else { self.site.heat_kw[self.step] };
            flows[store.device] = self.rate_range(store).nearest(spare_kw - wanted_kw);
        }
    }

    /// The nearest to the plan's flows that the devices allow.
    pub(super) fn nearest_to_plan(&self) -> Option<Choice> {
        let (site, plan) = (self.site, &self.setpoint.flows);
        let plant = &site.plant;
        let mut flows = Flows::default();
        for unit in &plant.units {
            let planned = plan[unit.device];
            if !unit.switching.is_switched() || unit.switching.is_on(planned) {
                flows[unit.device] = self.running_range(unit).nearest(planned);
            } else if self.is_stop_forced(unit) {
                return None;
            }
        }
        for store in &plant.stores {
            let most = match store.carrier {
                Carrier::Heat => {
                    flows.recoverable_heat_kw(plant) - flows.stored(plant, Carrier::Heat)
                }
                Carrier::Power | Carrier::Hydrogen => f64::INFINITY,
            };
            flows[store.device] = self.rate_range(store).nearest(plan[store.device].min(most));
        }

        // At a negative price the plan may compress more than it must, and curtail as it chose.
        let mut flows = self.completed(flows);
        let compression_pays = self.costs.at_full_load(&plant.compressor) < 0.0;
        if self.setpoint.buy.min(self.setpoint.sell) < 0.0 || compression_pays {
            let most = flows.supplied_kg_per_h(plant).min(self.inflow_kg_per_h);
            let compressed = &mut flows[Device::Compressor];
            *compressed = compressed.max(plan[Device::Compressor].min(most));
            let available_kw = site.generation_kw[self.step];
            // While imports have a cost, generation that the plan did not expect is still used.
            let least_kw = match self.setpoint.buy < 0.0 {
                true => available_kw.min(0.0),
                false => flows.generation_kw,
            };
            flows.generation_kw = plan.generation_kw.max(least_kw).min(available_kw);
            flows.balance(site, self.step);
        }
        self.judge(flows, 0)
    }

    /// Everything off, which is always possible.
    pub fn idle(&self) -> Choice {
        let flows = self.completed(Flows::default());
        Choice { flows, unserved_kg: 0.0, cost: 0.0, demand_cost: 0.0, forced_stops: 1 }
    }
}
