//! The plant's part of the linear program: a balance of each carrier in each step, built from the
//! lists of units and stores, and priced by the ledger.

use super::agreed;
use super::penalties::Penalties;
use super::program::{Part, Program, Sum};
use super::stores::{Levels, StoreVariables};
use super::units::{self, Running};
use crate::dispatch::paid_to_draw::PaidToDraw;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::service::Service;
use crate::ledger::StepCosts;
use crate::lp::Engine;
use crate::plant::{Carrier, Device, Interval, PerDevice, Unit};
use crate::site::{Closing, Site};

/// A lenient program pays this many times more for hydrogen that it takes from the tank and does not replace, so
/// that it never serves vehicles in that way.
const BORROWING_FACTOR: f64 = 1.5;

/// Room is reserved for this many terms in a step's draw, which few plants exceed.
const USUAL_TERMS: usize = 8;

/// Each list has a sum for every step.
pub(super) struct Variables {
    /// The flow of each unit, and of the compressor.
    pub flows: PerDevice<Vec<Sum>>,
    pub tank: Levels,
    pub stores: Vec<StoreVariables>,
    pub served: Vec<Sum>,
    /// By buyer.
    pub sales: Vec<Vec<Sum>>,
    pub generation: Vec<Sum>,
    /// The power through the connection, and through the building's meter.
    pub grid: Vec<Sum>,
    pub metered: Vec<Sum>,
    pub shortfalls: Shortfalls,
}

/// What a lenient program leaves undone, and the part of its objective that it pays for that.
#[derive(Default)]
pub(super) struct Shortfalls {
    pub vehicles_kg: Sum,
    pub contracts_kg: Sum,
    pub over_limit_kwh: Sum,
    pub penalty: Sum,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Form<'a> {
    /// The schedule whose starts and stops are kept.
    pub held: Option<&'a Schedule>,
    /// Whether vehicles and contracts may go short, the building pass the import limit, and a store end at
    /// another level, each for a price above any gain.
    pub is_lenient: bool,
    pub engine: Engine,
}

/// What the units and the stores of one step take and give.
#[derive(Default)]
struct Balances {
    supplied_kg_per_h: Sum,
    burnt_kg_per_h: Sum,
    drawn_kw: Sum,
    spare_heat_kw: Sum,
}

struct Builder<'a> {
    program: &'a mut Program,
    site: &'a Site,
    service: &'a Service,
    penalties: Option<Penalties>,
    paid_to_draw: PaidToDraw,
    hours: f64,
}

pub(super) fn add(program: &mut Program, site: &Site, service: &Service, form: Form) -> Variables {
    let penalties = form.is_lenient.then(|| Penalties::of(site));
    let (paid_to_draw, hours) = (PaidToDraw::of(site), site.timeline.step_hours());
    let mut builder = Builder { program, site, service, penalties, paid_to_draw, hours };

    let mut running: PerDevice<Vec<Running>> = PerDevice::default();
    for unit in &site.plant.units {
        let ranges: Vec<Interval> =
            (0..site.steps()).map(|step| builder.range(unit, step)).collect();
        running[unit.device] = units::add(builder.program, site, unit, form.held, &ranges);
    }
    let per_kwh = penalties.map(|penalties| penalties.per_kwh);
    let stores = site.plant.stores.iter();
    let mut variables = Variables {
        stores: stores
            .map(|store| StoreVariables::add(builder.program, site, store, per_kwh))
            .collect(),
        tank: Levels::from(builder.opening_kg()),
        flows: PerDevice::default(),
        served: Vec::new(),
        sales: agreed::sales(builder.program, site, service, form.is_lenient),
        generation: Vec::new(),
        grid: Vec::new(),
        shortfalls: Shortfalls::default(),
        metered: Vec::new(),
    };

    for step in 0..site.steps() {
        builder.add_step(step, &running, &mut variables);
    }
    agreed::hold_quotas(program, site, &mut variables, form.is_lenient);
    agreed::pay_responses(program, site, &variables);
    agreed::cap_emissions(program, site, &variables, &running[Device::Electrolyser]);
    if let Some(penalties) = penalties {
        let short = &mut variables.shortfalls;
        short.penalty += &short.vehicles_kg * penalties.per_kg
            + &(&short.contracts_kg * penalties.per_contract_kg)
            + &(&short.over_limit_kwh * penalties.per_kwh_over);
        program.objective += short.penalty.clone();
    }
    for unit in &site.plant.units {
        let steps = std::mem::take(&mut running[unit.device]);
        variables.flows[unit.device] = steps.into_iter().map(|step| step.flow).collect();
    }
    variables
}

impl Builder<'_> {
    /// The flows open to a unit. Where the vehicles need all that can be made, fixing the flows that
    /// this forces keeps the rest of the program well posed.
    fn range(&self, unit: &Unit, step: usize) -> Interval {
        let (site, most) = (self.site, self.site.available(unit, step));
        let out = site.out(step);
        let is_forced = self.penalties.is_none()
            && self.service.is_tight(site, step)
            && site.plant.supply_kg_per_h(out) <= site.plant.inflow_kg_per_h(out);
        match unit {
            _ if is_forced && unit.supplies_hydrogen() => Interval::new(most, most),
            _ if is_forced && unit.burns_hydrogen() => Interval::default(),
            _ => Interval::new(0.0, most),
        }
    }

    fn pay(&mut self, quantity: &Sum, price_per_hour: f64) {
        self.program.objective.add_times(quantity, price_per_hour * self.hours);
    }

    fn add_step(
        &mut self,
        step: usize,
        running: &PerDevice<Vec<Running>>,
        variables: &mut Variables,
    ) {
        let site = self.site;
        let costs = site.ledger.costs().at(step);
        self.program.part = Part::Step(step);
        let mut balances =
            Balances { drawn_kw: Sum::with_room(USUAL_TERMS), ..Balances::default() };
        for unit in &site.plant.units {
            let own = &running[unit.device][step];
            balances.supplied_kg_per_h.add_times(&own.flow, unit.hydrogen_kg.max(0.0));
            balances.burnt_kg_per_h.add_times(&own.flow, (-unit.hydrogen_kg).max(0.0));
            balances.drawn_kw.add_times(&own.kw, -unit.power_kwh.signum());
            balances.drawn_kw.add_times(&own.standby_kw, 1.0);
            balances.spare_heat_kw.add_times(&own.flow, unit.heat_kwh);
            self.pay(&own.flow, costs.per_flow[unit.device]);
            self.pay(&own.kw, costs.per_kwh[unit.device]);
            self.pay(&own.on, costs.per_hour[unit.device]);
            self.program.objective.add_times(&own.started, costs.per_start[unit.device]);
        }
        for own in &variables.stores {
            match own.store.carrier {
                Carrier::Power => {
                    own.add_rate(step, 1.0, &mut balances.drawn_kw);
                    if self.paid_to_draw.by_price_in(step) {
                        own.discourage_waste(step, self.hours, self.program);
                    }
                }
                Carrier::Heat => own.add_rate(step, -1.0, &mut balances.spare_heat_kw),
                Carrier::Hydrogen => debug_assert!(false, "the tank is the only store of hydrogen"),
            }
        }

        let net_kg_per_h = balances.supplied_kg_per_h.clone() - &balances.burnt_kg_per_h;
        let compressed = self.compressed(step, &costs, &balances, &net_kg_per_h);
        balances.drawn_kw.add_times(&compressed, site.plant.compression_kwh_per_kg());
        variables.flows[Device::Compressor].push(compressed);

        self.balance_heat(step, &costs, balances.spare_heat_kw);
        self.balance_power(step, balances.drawn_kw, variables);
        self.balance_hydrogen(step, &costs, net_kg_per_h, variables);
    }

    /// What goes through the compressor: at least all that is not burnt, and at most all that is made.
    /// The second needs a row only where it could pay to compress more than that.
    fn compressed(&mut self, step: usize, costs: &StepCosts, sums: &Balances, net: &Sum) -> Sum {
        let plant = &self.site.plant;
        let inflow = plant.inflow_kg_per_h(self.site.out(step));
        let per_kg = costs.at_full_load(&plant.compressor);
        let is_free = plant.compression_kwh_per_kg() == 0.0 && per_kg == 0.0;

        let compressed = if is_free || self.program.most(&sums.burnt_kg_per_h) == 0.0 {
            self.program.at_most(net, &inflow.into());
            net.clone()
        } else {
            let compressed = self.program.variable(0.0, inflow);
            self.program.at_most(net, &compressed);
            if per_kg < 0.0 || self.may_want_more_load(step, &sums.drawn_kw) {
                self.program.at_most(&compressed, &sums.supplied_kg_per_h);
            }
            compressed
        };
        self.pay(&compressed, per_kg);
        compressed
    }

    /// Whether a load could be worth having beyond this draw: for a price, or to take power that may not
    /// be exported.
    fn may_want_more_load(&self, step: usize, drawn_kw: &Sum) -> bool {
        let site = self.site;
        let least_kw = site.building_kw[step] + self.program.least(drawn_kw);
        let allowed_kw = if site.may_export() { site.grid.export_limit_kw(step) } else { 0.0 };
        self.paid_to_draw.may_be_in(step)
            || least_kw < -allowed_kw
            || (site.rate.sells_all_generation() && site.grid.export_kw.is_some())
    }

    /// The building uses some of the heat that the stores leave, and the rest is lost.
    fn balance_heat(&mut self, step: usize, costs: &StepCosts, spare_kw: Sum) {
        let wanted_kw = if costs.per_heat_kwh == 0.0 { 0.0 } else { self.site.heat_kw[step] };
        let used_kw = if self.program.most(&spare_kw) <= wanted_kw {
            self.program.at_most(&Sum::default(), &spare_kw);
            spare_kw
        } else {
            let used_kw = self.program.variable(0.0, wanted_kw);
            self.program.at_most(&used_kw, &spare_kw);
            used_kw
        };
        self.pay(&used_kw, costs.per_heat_kwh);
    }

    fn balance_power(&mut self, step: usize, drawn_kw: Sum, variables: &mut Variables) {
        let site = self.site;
        let available_kw = site.generation_kw[step];
        let generation = self.program.variable(available_kw.min(0.0), available_kw);
        let load = drawn_kw + &site.building_kw[step].into();
        let grid = load.clone() - &generation;
        if let Some(per_kwh) = site.ledger.costs().grid_per_kwh() {
            self.pay(&grid, per_kwh[step]);
        }

        self.hold_limits(step, &grid, &mut variables.shortfalls);
        variables.grid.push(grid.clone());

        let has_own_meter = site.rate.sells_all_generation() && available_kw > 0.0;
        let metered = if has_own_meter { load } else { grid };
        if !site.may_export() {
            self.program.at_most(&Sum::default(), &metered);
        }
        variables.generation.push(generation);
        variables.metered.push(metered);
    }

    /// Only a lenient program may pass the import limit, and only as far as the building does alone.
    fn hold_limits(&mut self, step: usize, grid_kw: &Sum, shortfalls: &mut Shortfalls) {
        let site = self.site;
        if let Some(limits) = &site.grid.import_kw {
            let allowed_kw = self.penalties.map_or(0.0, |_| site.most_grid_kw(step) - limits[step]);
            let over_kw = self.program.variable(0.0, allowed_kw);
            self.program.at_most(grid_kw, &(over_kw.clone() + &limits[step].into()));
            shortfalls.over_limit_kwh += &over_kw * self.hours;
        }
        if site.grid.export_kw.is_some() {
            self.program.at_most(&site.least_grid_kw(step).into(), grid_kw);
        }
    }

    fn balance_hydrogen(
        &mut self,
        step: usize,
        costs: &StepCosts,
        net: Sum,
        variables: &mut Variables,
    ) {
        let served = match self.penalties {
            Some(_) => {
                let wanted = self.site.vehicles_kg_per_h[step];
                let served = self.program.variable(0.0, wanted);
                variables.shortfalls.vehicles_kg += &(Sum::from(wanted) - &served) * self.hours;
                served
            }
            None => self.service.served_kg_per_h[step].into(),
        };
        self.pay(&served, costs.per_vehicle_kg);

        let after = match step + 1 == self.site.steps() {
            true => self.closing_kg(&variables.tank.opening, &mut variables.shortfalls),
            false => self.level_kg(step + 1),
        };
        let sold: Sum = variables.sales.iter().map(|sales| sales[step].clone()).sum();
        let gained = &(net - &served - &sold) * self.hours;
        variables.tank.push(self.program, after, self.site.plant.tank.kept(self.hours), &gained);
        variables.served.push(served);
    }

    /// The tank's level at a boundary between steps.
    fn level_kg(&mut self, boundary: usize) -> Sum {
        if self.penalties.is_none() && self.service.fixes_level(self.site, boundary) {
            return self.service.most_kg[boundary].into();
        }
        self.program.variable(0.0, self.site.plant.tank.capacity)
    }

    fn opening_kg(&mut self) -> Sum {
        self.program.part = Part::Whole;
        self.site.opening(&self.site.plant.tank).map_or_else(|| self.level_kg(0), Sum::from)
    }

    fn closing_kg(&mut self, opening: &Sum, shortfalls: &mut Shortfalls) -> Sum {
        let required = match self.site.closing(&self.site.plant.tank) {
            Closing::AsOpened => opening.clone(),
            Closing::At(kg) => kg.into(),
            Closing::Worth(per_kg) => {
                let level = self.level_kg(self.site.steps());
                self.program.objective += &level * -per_kg;
                return level;
            }
        };
        let Some(penalties) = self.penalties else { return required };
        let level = self.level_kg(self.site.steps());
        let strayed = self.program.magnitude(level.clone() - &required);
        shortfalls.penalty += &strayed * (BORROWING_FACTOR * penalties.per_kg);
        level
    }
}
