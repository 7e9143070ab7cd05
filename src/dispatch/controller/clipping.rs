//! From what a controller asks in one step to what the plant can do.
//!
//! Each device is first brought within its own limits. Then the tank, the compressor and the connection each
//! turn down whatever breaks theirs, until all hold. Vehicles go short last, after the buyers and the fuel cell.

use super::clips::{Clips, Reason};
use crate::dispatch::asked::{Asked, GENERATION, HEAT_USED, Target, VEHICLES, setpoint_name};
use crate::dispatch::audit::level_allowance;
use crate::dispatch::control::PlantState;
use crate::dispatch::flows::Flows;
use crate::dispatch::supply;
use crate::plant::{Carrier, Device, Interval, Store, Unit};
use crate::site::Site;

/// A change below this share of a setpoint, and of one unit of it, is a solver's noise and is not reported.
const NOISE: f64 = 1e-5;
/// A limit that is passed by no more kW or kg/h than this holds, well within what the audit allows.
const SLACK: f64 = 1e-6;
/// The share of the audit's allowance on the tank's level that is used before a unit is stopped.
const ALLOWANCE_SHARE: f64 = 0.5;
/// Turning one unit down can break another limit. After this many rounds, everything is turned off.
const MOST_ROUNDS: usize = 50;

pub(super) struct Clipping<'a> {
    site: &'a Site,
    step: usize,
    state: &'a PlantState,
    clips: &'a mut Clips,
    hours: f64,
    flows: Flows,
    /// Each buyer's kg/h.
    sales: Vec<f64>,
    /// What the vehicles are to get, and the generation that is to be used, if the limits allow.
    vehicles_kg_per_h: f64,
    generation_kw: f64,
    has_forced_stop: bool,
}

/// What the plant does in a step.
pub(super) struct Done {
    pub flows: Flows,
    pub sales: Vec<f64>,
    pub has_forced_stop: bool,
}

impl<'a> Clipping<'a> {
    pub fn new(site: &'a Site, step: usize, state: &'a PlantState, clips: &'a mut Clips) -> Self {
        Self {
            site,
            step,
            state,
            clips,
            hours: site.timeline.step_hours(),
            flows: Flows::default(),
            sales: Vec::new(),
            vehicles_kg_per_h: site.vehicles_kg_per_h[step],
            generation_kw: site.generation_kw[step],
            has_forced_stop: false,
        }
    }

    /// `takes_kg_per_h` is the most that each buyer still takes, and `generation_kw` gives the generation
    /// to use beside some flows, where none is asked for.
    pub fn clip(
        mut self,
        asked: &Asked,
        takes_kg_per_h: &[f64],
        generation_kw: impl FnOnce(Flows) -> f64,
    ) -> Done {
        let site = self.site;
        self.set_devices(asked);
        self.set_takers(asked, takes_kg_per_h);

        let is_settled = (0..MOST_ROUNDS).any(|_| self.hold_hydrogen() && self.hold_connection());
        if !is_settled {
            self.stop_all();
        }
        self.hold_heat(asked);
        self.compress_more(asked);
        if asked.get(Target::Generation).is_none() {
            self.generation_kw = generation_kw(self.flows);
        }
        self.balance();
        if let Some(asked_kw) = asked.get(Target::Generation) {
            let wanted_kw = self.generation_range().nearest(asked_kw);
            let reason =
                if self.flows.generation_kw < wanted_kw { Reason::Export } else { Reason::Import };
            self.report(GENERATION, wanted_kw, self.flows.generation_kw, reason);
        }

        for (device, ..) in asked.absent_devices(site) {
            self.clips.add(self.step, setpoint_name(device), Reason::Absent);
        }
        Done { flows: self.flows, sales: self.sales, has_forced_stop: self.has_forced_stop }
    }

    fn report(&mut self, setpoint: &str, asked: f64, done: f64, reason: Reason) {
        if (asked - done).abs() > NOISE * (1.0 + done.abs()) {
            self.clips.add(self.step, setpoint, reason);
        }
    }

    /// The nearest value within a range. `too_high` is the reason if it must be lowered.
    fn within(&mut self, setpoint: &str, asked: f64, range: Interval, too_high: Reason) -> f64 {
        let done = range.nearest(asked);
        self.report(setpoint, asked, done, if asked > done { too_high } else { Reason::Negative });
        done
    }

    fn set(&mut self, device: Device, flow: f64, reason: Reason) {
        self.report(setpoint_name(device), self.flows[device], flow, reason);
        self.flows[device] = flow;
    }

    fn running_range(&self, unit: &Unit) -> Interval {
        let most = self.site.available(unit, self.step);
        unit.switching.running_range(self.state.unit(unit.device), most, self.hours)
    }

    fn may_stop(&self, unit: &Unit) -> bool {
        unit.switching.may_stop(self.state.unit(unit.device), self.hours)
    }

    fn set_devices(&mut self, asked: &Asked) {
        let site = self.site;
        self.flows.by_device = asked.by_device(site);
        for unit in &site.plant.units {
            let wanted = self.flows[unit.device];
            let is_out = site.out(self.step).contains(unit.device);
            let is_off = is_out || (!unit.switching.is_on(wanted) && self.may_stop(unit));
            let flow = if is_off { 0.0 } else { self.running_range(unit).nearest(wanted) };
            let reason = match flow {
                _ if wanted < 0.0 && is_off => Reason::Negative,
                _ if is_out => Reason::Outage,
                _ if flow == unit.capacity && wanted > flow => Reason::Capacity,
                _ if wanted > 0.0
                    && flow <= unit.switching.least_flow
                    && wanted < unit.switching.least_flow =>
                {
                    Reason::MinimumLoad
                }
                _ => Reason::MinimumRunOrRamp,
            };
            self.set(unit.device, flow, reason);
        }
        site.plant.stores.iter().for_each(|store| self.set_store(store));
    }

    fn set_store(&mut self, store: &Store) {
        let wanted = self.flows[store.device];
        let rate = self.state.rate_range(self.site, self.step, store).nearest(wanted);
        let reason = match rate {
            _ if self.site.out(self.step).contains(store.device) => Reason::Outage,
            _ if rate.abs() == store.most_rate => Reason::Capacity,
            _ if wanted > rate => Reason::StoreFull,
            _ => Reason::StoreEmpty,
        };
        self.set(store.device, rate, reason);
    }

    fn generation_range(&self) -> Interval {
        let available_kw = self.site.generation_kw[self.step];
        Interval::new(available_kw.min(0.0), available_kw)
    }

    /// Sets what the vehicles and the buyers are to get, and the generation that is to be used.
    fn set_takers(&mut self, asked: &Asked, takes_kg_per_h: &[f64]) {
        let site = self.site;
        if let Some(kg_per_h) = asked.get(Target::Vehicles) {
            let wanted = Interval::new(0.0, self.vehicles_kg_per_h);
            self.vehicles_kg_per_h = self.within(VEHICLES, kg_per_h, wanted, Reason::NotWanted);
        }
        if let Some(kw) = asked.get(Target::Generation) {
            self.generation_kw =
                self.within(GENERATION, kw, self.generation_range(), Reason::NotAvailable);
        }
        for ((buyer, kg_per_h), &most) in
            site.buyers.iter().zip(asked.sales(site)).zip(takes_kg_per_h)
        {
            let sold =
                self.within(&buyer.column(), kg_per_h, Interval::new(0.0, most), Reason::NotWanted);
            self.sales.push(sold);
        }
    }

    /// Lowers a unit's flow by as much as `by`, and gives how much it fell. A unit that cannot go so low
    /// stops, unless it is within `slack` of that.
    fn turn_down(&mut self, unit: &Unit, by: f64, slack: f64, reason: Reason) -> f64 {
        let flow = self.flows[unit.device];
        if flow == 0.0 || by <= 0.0 {
            return 0.0;
        }
        let least = self.running_range(unit).least;
        let lower = if flow - by >= least - slack { (flow - by).max(least) } else { 0.0 };
        self.has_forced_stop |= !unit.switching.is_on(lower) && !self.may_stop(unit);
        self.set(unit.device, lower, reason);
        flow - lower
    }

    /// The suppliers, from those that take most power, and then from the dearest.
    fn dearest_suppliers(&self) -> Vec<&'a Unit> {
        let (plant, costs) = (&self.site.plant, self.site.ledger.costs().at(self.step));
        let mut suppliers: Vec<&Unit> = plant.suppliers().collect();
        let cost = |unit: &Unit| (-unit.power_kwh, supply::cost_per_kg(plant, &costs, unit, 0.0));
        suppliers
            .sort_by(|a, b| cost(b).partial_cmp(&cost(a)).unwrap_or(std::cmp::Ordering::Equal));
        suppliers
    }

    /// Keeps the tank between empty and full, and the compressor within its capacity. Says whether they are.
    fn hold_hydrogen(&mut self) -> bool {
        let (site, plant) = (self.site, &self.site.plant);
        let slack = ALLOWANCE_SHARE * level_allowance(site, &plant.tank, self.step) / self.hours;
        let held = self.state.tank_kg() * plant.tank.kept(self.hours) / self.hours;
        let sold = |sales: &[f64]| sales.iter().fold(0.0, |sum, own| sum + own);

        let compressor = site.available(&plant.compressor, self.step);
        self.supply_no_more_than(compressor, SLACK, Reason::Compressor);

        let mut lack =
            self.vehicles_kg_per_h + sold(&self.sales) - self.flows.net_kg_per_h(plant) - held;
        for (place, buyer) in site.buyers.iter().enumerate() {
            let less = lack.clamp(0.0, self.sales[place]);
            if less > 0.0 {
                self.report(&buyer.column(), less, 0.0, Reason::TankEmpty);
                (self.sales[place], lack) = (self.sales[place] - less, lack - less);
            }
        }
        for unit in plant.units.iter().filter(|unit| unit.burns_hydrogen()) {
            lack -= self.turn_down(unit, lack, slack, Reason::TankEmpty);
        }
        let short = if lack > slack { lack } else { 0.0 };
        self.flows.vehicles_kg_per_h = (self.vehicles_kg_per_h - short).max(0.0);
        self.flows.sold_kg_per_h = sold(&self.sales);

        let room = plant.tank.capacity / self.hours - held
            + self.flows.vehicles_kg_per_h
            + self.flows.sold_kg_per_h;
        let is_within_compressor = self.supply_no_more_than(compressor, SLACK, Reason::Compressor);
        let is_within_tank = self.supply_no_more_than(room, slack, Reason::TankFull);
        self.flows[Device::Compressor] = self.flows.net_kg_per_h(plant).max(0.0);
        is_within_compressor && is_within_tank
    }

    /// Turns the suppliers down until the net hydrogen is no more than this. Says whether it was so already, since
    /// what is left may be too little for those who take it.
    fn supply_no_more_than(&mut self, most_kg_per_h: f64, slack: f64, reason: Reason) -> bool {
        let before = self.flows.net_kg_per_h(&self.site.plant);
        let mut excess = before - most_kg_per_h;
        if excess > 0.0 {
            for unit in self.dearest_suppliers() {
                excess -= self.turn_down(unit, excess, slack, reason);
            }
        }
        before - self.flows.net_kg_per_h(&self.site.plant) <= SLACK
    }

    /// Works out the grid's draw, with the generation as near to what is wanted as the connection allows.
    fn balance(&mut self) {
        let (site, step, flows) = (self.site, self.step, &mut self.flows);
        flows.generation_kw = self.generation_kw;
        flows.balance(site, step);
        flows.curtail_forbidden_export(site, step);
        let spare_kw = site.generation_kw[step] - flows.generation_kw;
        let more_kw = (flows.grid_kw - site.grid.import_limit_kw(step)).min(spare_kw).max(0.0);
        flows.generation_kw += more_kw;
        flows.grid_kw -= more_kw;
    }

    /// The kW by which the site takes more than it may, and gives more than it may.
    fn beyond_connection_kw(&self) -> (f64, f64) {
        let (site, flows) = (self.site, &self.flows);
        let forbidden_kw = if site.may_export() { 0.0 } else { -flows.metered_kw(site) };
        let exported_kw = site.least_grid_kw(self.step) - flows.grid_kw;
        (flows.grid_kw - site.most_grid_kw(self.step), exported_kw.max(forbidden_kw))
    }

    /// Turns down one device if the connection's limits are passed. Says whether they held.
    fn hold_connection(&mut self) -> bool {
        self.balance();
        let (taken_kw, given_kw) = self.beyond_connection_kw();
        let (beyond_kw, sign, reason) = match taken_kw > given_kw {
            true => (taken_kw, 1.0, Reason::Import),
            false => (given_kw, -1.0, Reason::Export),
        };
        if beyond_kw <= SLACK {
            return true;
        }

        let plant = &self.site.plant;
        let is_cause = |store: &&Store| sign * self.flows[store.device] > 0.0;
        if let Some(store) = plant.stores_of(Carrier::Power).find(is_cause) {
            let rate = sign * (self.flows[store.device].abs() - beyond_kw).max(0.0);
            self.set(store.device, rate, reason);
            return false;
        }
        let compressed = self.flows[Device::Compressor];
        let compression = if compressed > 0.0 { plant.compression_kwh_per_kg() } else { 0.0 };
        let units = match reason {
            Reason::Import => self.dearest_suppliers(),
            _ => plant.units.iter().filter(|unit| unit.gives_power()).collect(),
        };
        for unit in units {
            let flow = self.flows[unit.device];
            let extra_kwh = compression * unit.hydrogen_kg.abs();
            let kw = unit.running_kw(flow) + extra_kwh * flow;
            if flow > 0.0 && kw > 0.0 {
                let lower =
                    if kw > beyond_kw { unit.flow_at(kw - beyond_kw, extra_kwh) } else { 0.0 };
                self.turn_down(unit, flow - lower, 0.0, reason);
                return false;
            }
        }
        true
    }

    /// The plant at rest, which is always possible.
    fn stop_all(&mut self) {
        let plant = &self.site.plant;
        let (taken_kw, given_kw) = self.beyond_connection_kw();
        let reason = if taken_kw > given_kw { Reason::Import } else { Reason::Export };
        for unit in &plant.units {
            self.turn_down(unit, f64::INFINITY, 0.0, reason);
        }
        plant.stores_of(Carrier::Power).for_each(|store| self.set(store.device, 0.0, reason));
        self.hold_hydrogen();
    }

    fn hold_heat(&mut self, asked: &Asked) {
        let plant = &self.site.plant;
        let mut spare_kw = self.flows.recoverable_heat_kw(plant);
        for store in plant.stores_of(Carrier::Heat) {
            self.set(store.device, self.flows[store.device].min(spare_kw), Reason::Heat);
            spare_kw -= self.flows[store.device];
        }
        self.flows.use_heat(self.site, self.step);
        if let Some(kw) = asked.get(Target::HeatUsed) {
            let usable = Interval::new(0.0, self.flows.heat_used_kw);
            self.flows.heat_used_kw = self.within(HEAT_USED, kw, usable, Reason::Heat);
        }
    }

    /// Hydrogen that is burnt as it is made need not be compressed, but may be.
    fn compress_more(&mut self, asked: &Asked) {
        let (site, plant) = (self.site, &self.site.plant);
        let (least, wanted) = (self.flows[Device::Compressor], asked.compressed(site, &self.flows));
        self.balance();
        if wanted == least {
            return;
        }
        let spare_kw = site.generation_kw[self.step] - self.flows.generation_kw;
        let room_kw = (site.most_grid_kw(self.step) - self.flows.grid_kw + spare_kw).max(0.0);
        let most = (self.flows.supplied_kg_per_h(plant))
            .min(site.available(&plant.compressor, self.step))
            .min(least + room_kw / plant.compression_kwh_per_kg());
        self.flows[Device::Compressor] = wanted;
        let reason = if wanted < least { Reason::MustCompress } else { Reason::Compressor };
        self.set(Device::Compressor, wanted.min(most).max(least), reason);
        self.balance();
    }
}
