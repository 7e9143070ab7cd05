//! From the solver's numbers to a schedule without noise.

use super::model::Solved;
use super::plant::Variables;
use super::program::Sum;
use super::solve::Solution;
use super::stores::NEGLIGIBLE;
use crate::dispatch::flows::Flows;
use crate::dispatch::schedule::Schedule;
use crate::plant::{Carrier, Device, DeviceSet, PerDevice, Unit};
use crate::site::Site;

/// The tank may pass a bound by this many kg before units that are off or flat out are moved.
const STRAY_KG: f64 = 1e-6;
/// The compressor is taken to do more than it must only beyond this share of the inflow.
const EXTRA_COMPRESSION: f64 = 10.0 * NEGLIGIBLE;

/// A draw within this share of the site's flows from a limit is at it. Flows are then tidied only by
/// the next share of their range.
const AT_LIMIT: f64 = 1e-4;
const NEGLIGIBLE_AT_LIMIT: f64 = 1e-9;
/// A sale is tidied by this share of its range, which is little enough for a whole year's total.
const NEGLIGIBLE_SALE: f64 = 1e-8;

/// A value that is within a share of its range from an end is at that end.
fn snap(value: f64, least: f64, most: f64, share: f64) -> f64 {
    let near = share * (most - least);
    if value < least + near {
        least
    } else if value > most - near {
        most
    } else {
        value
    }
}

/// Reads a solution step by step, and keeps the stores on the solver's course.
struct Reader<'a> {
    site: &'a Site,
    variables: &'a Variables,
    solution: &'a Solution,
    levels: PerDevice<f64>,
    hours: f64,
}

/// A plan to be followed. With part load it may not be a schedule that the plant can run, and its
/// grid draw is the program's.
pub(super) fn plan(site: &Site, solved: &Solved) -> Schedule {
    Reader::new(site, &solved.model.variables, &solved.solution).read(|reader, step| {
        let mut flows = reader.setpoints(step);
        reader.complete(step, &mut flows);
        let metered_kw = reader.solution.value(&reader.variables.metered[step]);
        flows.grid_kw = metered_kw - site.rate.sold_apart_kw(flows.generation_kw);
        flows
    })
}

/// The schedule of a plant whose units are all linear.
pub(super) fn schedule(site: &Site, variables: &Variables, solution: &Solution) -> Schedule {
    Reader::new(site, variables, solution).read(|reader, step| {
        let mut flows = reader.setpoints(step);
        reader.keep_tank_on_course(step, &mut flows);
        reader.complete(step, &mut flows);
        if !site.may_export() {
            stop_export(site, step, &mut flows);
        }
        flows
    })
}

impl<'a> Reader<'a> {
    fn new(site: &'a Site, variables: &'a Variables, solution: &'a Solution) -> Self {
        let mut levels = PerDevice::default();
        levels[Device::Storage] = solution.value(&variables.tank.opening);
        for own in &variables.stores {
            levels[own.store.device] = solution.value(&own.levels.opening);
        }
        Self { site, variables, solution, levels, hours: site.timeline.step_hours() }
    }

    fn read(mut self, flows_in: impl Fn(&Self, usize) -> Flows) -> Schedule {
        let mut schedule = Schedule::new(self.levels, Vec::with_capacity(self.site.steps()));
        for step in 0..self.site.steps() {
            let flows = flows_in(&self, step);
            for store in self.site.plant.all_stores() {
                let level = &mut self.levels[store.device];
                *level = store.level_after(*level, flows[store.device], self.hours);
            }
            schedule.push(flows, false);
        }
        let of_buyer = |buyer| (0..self.site.steps()).map(|step| self.sold(buyer, step)).collect();
        schedule.sales = (0..self.site.buyers.len()).map(of_buyer).collect();
        schedule
    }

    fn sold(&self, buyer: usize, step: usize) -> f64 {
        let sold = self.solution.value(&self.variables.sales[buyer][step]);
        let (most, inflow) = (
            self.site.buyers[buyer].most_kg_per_h[step],
            self.site.plant.inflow_kg_per_h(DeviceSet::empty()),
        );
        let near = NEGLIGIBLE_SALE * most.min(inflow);
        if sold < near {
            0.0
        } else if sold > most - near {
            most
        } else {
            sold
        }
    }

    /// Whether the grid draw is at a limit of the connection, so that to tidy a flow might pass it.
    fn is_at_limit(&self, step: usize) -> bool {
        let site = self.site;
        site.grid.is_limited() && {
            let grid_kw = self.solution.value(&self.variables.grid[step]);
            let near_kw = AT_LIMIT
                * (grid_kw.abs()
                    + site.building_kw[step].abs()
                    + site.generation_kw[step].abs()
                    + 1.0);
            site.grid.beyond_kw(step, grid_kw + near_kw)
                + site.grid.beyond_kw(step, grid_kw - near_kw)
                > 0.0
        }
    }

    /// A solver's value within its range, and at an end of it if it is negligibly far from that.
    fn tidied(&self, step: usize, sum: &Sum, least: f64, most: f64) -> f64 {
        let value = self.solution.value(sum);
        let noise = if self.is_at_limit(step) { NEGLIGIBLE_AT_LIMIT } else { NEGLIGIBLE };
        snap(value, least, most, noise)
    }

    /// The units' flows, and the rates that bring each store to the solver's level.
    fn setpoints(&self, step: usize) -> Flows {
        let (site, solution) = (self.site, self.solution);
        let served = &self.variables.served[step];
        let mut flows = Flows {
            vehicles_kg_per_h: match served.terms.is_empty() {
                true => served.constant,
                false => self.tidied(step, served, 0.0, site.vehicles_kg_per_h[step]),
            },
            sold_kg_per_h: (0..site.buyers.len())
                .fold(0.0, |sum, buyer| sum + self.sold(buyer, step)),
            ..Flows::default()
        };
        for unit in &site.plant.units {
            let flow = &self.variables.flows[unit.device][step];
            flows[unit.device] = self.tidied(step, flow, 0.0, site.available(unit, step));
        }
        for own in &self.variables.stores {
            let store = &own.store;
            let target = solution.value(&own.levels.after[step]);
            let rate = store.rate_to_reach(self.levels[store.device], target, self.hours);
            let most = site.available_rate(store, step);
            let level = store.level_after(self.levels[store.device], 0.0, self.hours);
            let is_noise =
                rate.abs() <= NEGLIGIBLE * own.most_rate.min(store.capacity / self.hours);
            flows[store.device] =
                if is_noise && level >= 0.0 { 0.0 } else { rate.clamp(-most, most) };
        }
        flows
    }

    /// A unit at part load takes up what snapping moved. The others are disturbed only if the tank
    /// would otherwise pass a bound.
    fn keep_tank_on_course(&self, step: usize, flows: &mut Flows) {
        let (site, plant) = (self.site, &self.site.plant);
        let level_kg = self.levels[Device::Storage] * plant.tank.kept(self.hours);
        let served = flows.vehicles_kg_per_h + flows.sold_kg_per_h;
        let inflow = plant.inflow_kg_per_h(site.out(step));
        let target_kg = self.solution.value(&self.variables.tank.after[step]);
        let wanted_net = ((target_kg - level_kg) / self.hours + served).min(inflow);

        let net = flows.net_kg_per_h(plant);
        let after_kg = level_kg + (net - served) * self.hours;
        let strays = (after_kg - after_kg.clamp(0.0, plant.tank.capacity)).abs() > STRAY_KG;
        let units = || plant.units.iter().filter(|unit| unit.hydrogen_kg != 0.0);
        let is_at_part_load = |unit: &&Unit| {
            flows[unit.device] > 0.0 && flows[unit.device] < site.available(unit, step)
        };
        let at_part_load = units().find(is_at_part_load).filter(|_| !self.is_at_limit(step));
        let strays = strays && !self.is_at_limit(step);

        for unit in at_part_load.into_iter().chain(units().filter(|_| strays || net > inflow)) {
            let change = (wanted_net - flows.net_kg_per_h(plant)) / unit.hydrogen_kg;
            flows[unit.device] =
                (flows[unit.device] + change).clamp(0.0, site.available(unit, step));
        }
    }

    /// At a negative price it pays to curtail, and to compress what the fuel cell will burn.
    fn complete(&self, step: usize, flows: &mut Flows) {
        let (site, plant) = (self.site, &self.site.plant);
        let inflow = plant.inflow_kg_per_h(site.out(step));
        let least = flows.net_kg_per_h(plant).max(0.0);
        let most = flows.supplied_kg_per_h(plant).min(inflow);
        let solved = self.solution.value(&self.variables.flows[Device::Compressor][step]);
        let is_more = solved > least + EXTRA_COMPRESSION * inflow;
        flows[Device::Compressor] = if is_more { solved.min(most).max(least) } else { least };

        let available_kw = site.generation_kw[step];
        let generation = &self.variables.generation[step];
        flows.generation_kw = self.tidied(step, generation, available_kw.min(0.0), available_kw);
        settle_heat(site, step, flows);
        flows.balance(site, step);
    }
}

/// No store takes more heat than there is, and the building uses what they leave.
fn settle_heat(site: &Site, step: usize, flows: &mut Flows) {
    let mut spare_kw = flows.recoverable_heat_kw(&site.plant);
    for store in site.plant.stores_of(Carrier::Heat) {
        flows[store.device] = flows[store.device].min(spare_kw);
        spare_kw -= flows[store.device];
    }
    flows.use_heat(site, step);
}

/// Removes a trace of export: by curtailing, or else by easing the stores, or else the units that
/// give power. What a unit then leaves unburnt is not made.
fn stop_export(site: &Site, step: usize, flows: &mut Flows) {
    let plant = &site.plant;
    if !site.rate.sells_all_generation() {
        flows.curtail(-flows.grid_kw);
    }
    let mut export_kw = -flows.metered_kw(site);
    if export_kw <= 0.0 {
        return;
    }

    for store in plant.stores_of(Carrier::Power) {
        let eased_kw = export_kw.min(-flows[store.device]).max(0.0);
        flows[store.device] += eased_kw;
        export_kw -= eased_kw;
    }
    let mut unburnt = 0.0;
    for unit in plant.units.iter().rev().filter(|unit| unit.gives_power()) {
        let eased = (export_kw / unit.power_kwh).clamp(0.0, flows[unit.device]);
        flows[unit.device] -= eased;
        export_kw -= eased * unit.power_kwh;
        unburnt -= eased * unit.hydrogen_kg;
    }
    for unit in plant.suppliers().filter(|unit| unit.power_kwh == 0.0) {
        let unmade = unburnt.min(flows[unit.device]);
        flows[unit.device] -= unmade;
        unburnt -= unmade;
    }
    let least = flows.net_kg_per_h(plant).max(0.0);
    flows[Device::Compressor] =
        flows[Device::Compressor].min(flows.supplied_kg_per_h(plant)).max(least);
    settle_heat(site, step, flows);
    flows.balance(site, step);
}
