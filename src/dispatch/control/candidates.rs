//! The flows that are worth trying in one step.
//!
//! The cost is piecewise linear, so its least lies where each device is at a limit, or brings the
//! tank or the grid draw to one. Those flows are listed, for each choice of units to run. Units are
//! told apart by what they take and give, and not by their names.

use super::step_problem::{Choice, StepProblem};
use super::trials::Trials;
use crate::dispatch::flows::Flows;
use crate::plant::{Carrier, Device, DeviceSet, Interval, PerDevice, Store, Unit};

/// The plant's devices by the part that each plays in the search.
struct Roles<'a> {
    /// The units that give hydrogen and take no power, cheapest first. They are tried as one.
    supplies: Vec<&'a Unit>,
    /// The unit that makes hydrogen from power, and that which makes power from hydrogen.
    maker: Option<&'a Unit>,
    burner: Option<&'a Unit>,
    /// The rest, each of which is tried at a few flows around all that the others may do.
    others: Vec<&'a Unit>,
    power_store: Option<&'a Store>,
}

/// The search among the flows of the units that are on.
struct Search<'a> {
    problem: &'a StepProblem<'a>,
    roles: &'a Roles<'a>,
    /// For each device. That of a unit which is off holds only zero.
    ranges: PerDevice<Interval>,
    /// The range of the supplies together, and the totals at which a dearer one begins.
    supply: Interval,
    supply_corners: Trials,
    /// The net hydrogen that would bring the tank to its planned level, to full, and to its reserve.
    nets_of_note: [f64; 3],
    store_range: Interval,
    planned_store_kw: f64,
}

impl<'a> Roles<'a> {
    fn of(problem: &StepProblem<'a>) -> Self {
        let plant = &problem.site.plant;
        let mut roles = Self {
            supplies: Vec::new(),
            maker: None,
            burner: None,
            others: Vec::new(),
            power_store: plant.stores_of(Carrier::Power).next(),
        };
        for unit in &plant.units {
            if unit.supplies_hydrogen() && unit.power_kwh == 0.0 {
                roles.supplies.push(unit);
            } else if unit.supplies_hydrogen() && roles.maker.is_none() {
                roles.maker = Some(unit);
            } else if unit.burns_hydrogen() && roles.burner.is_none() {
                roles.burner = Some(unit);
            } else {
                roles.others.push(unit);
            }
        }
        let cost = |unit: &Unit| problem.costs.at_full_load(unit);
        roles.supplies.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        roles
    }
}

impl StepProblem<'_> {
    /// Visits the plan's flows and then the others. A stop is forced only where there is nothing else.
    pub fn each_choice(&self, mut visit: impl FnMut(Choice)) {
        let units = &self.site.plant.units;
        let roles = Roles::of(self);
        let mut running = PerDevice::default();
        units.iter().for_each(|unit| running[unit.device] = self.running_range(unit));
        // A unit whose range reaches zero needs no state of being off.
        let devices = units.iter().map(|unit| unit.device);
        let switchable: Vec<Device> =
            devices.filter(|&device| running[device].least > 0.0).collect();

        let mut is_found = self.nearest_to_plan().map(&mut visit).is_some();
        for may_force in [false, true] {
            for off in subsets(&switchable) {
                let is_forced =
                    |unit: &&Unit| off.contains(unit.device) && self.is_stop_forced(unit);
                let forced_stops = units.iter().filter(is_forced).count();
                if (forced_stops > 0) != may_force {
                    continue;
                }
                let mut ranges = running;
                off.iter().for_each(|device| ranges[device] = Interval::default());
                Search::new(self, &roles, ranges).run(&mut |flows| {
                    is_found |= self.judge(flows, forced_stops).map(&mut visit).is_some();
                });
            }
            if is_found {
                return;
            }
        }
    }
}

fn subsets(devices: &[Device]) -> impl Iterator<Item = DeviceSet> {
    (0..1_usize << devices.len()).map(|bits| {
        let chosen = devices.iter().enumerate().filter(|(place, _)| bits & (1 << place) != 0);
        chosen.map(|(_, &device)| device).collect()
    })
}

fn running_kw(unit: Option<&Unit>, flow: f64) -> f64 {
    unit.map_or(0.0, |unit| unit.running_kw(flow))
}

impl<'a> Search<'a> {
    fn new(
        problem: &'a StepProblem<'a>,
        roles: &'a Roles<'a>,
        ranges: PerDevice<Interval>,
    ) -> Self {
        let (site, setpoint) = (problem.site, problem.setpoint);
        let of_supplies = || roles.supplies.iter().map(|unit| ranges[unit.device]);
        let least = of_supplies().fold(0.0, |sum, range| sum + range.least);
        let supply = Interval::new(least, of_supplies().fold(0.0, |sum, range| sum + range.most));
        let corners = of_supplies().scan(least, |total, range| {
            *total += range.most - range.least;
            Some(*total)
        });

        let net_to_reach = |kg: f64| {
            let filling = (kg - problem.kept_kg) / problem.hours;
            (filling + site.vehicles_kg_per_h[problem.step] + setpoint.flows.sold_kg_per_h)
                .min(problem.inflow_kg_per_h)
        };
        let levels =
            [setpoint.levels[Device::Storage], site.plant.tank.capacity, setpoint.reserve_kg];
        let store = roles.power_store;
        let store_range = store.map_or(Interval::default(), |store| problem.rate_range(store));
        Self {
            problem,
            roles,
            supply,
            supply_corners: Trials::of(
                supply,
                corners.take(roles.supplies.len().saturating_sub(1)),
            ),
            nets_of_note: levels.map(net_to_reach),
            planned_store_kw: store_range
                .nearest(store.map_or(0.0, |own| setpoint.flows[own.device])),
            store_range,
            ranges,
        }
    }

    fn range(&self, unit: Option<&Unit>) -> Interval {
        unit.map_or(Interval::default(), |unit| self.ranges[unit.device])
    }

    /// The metered draws at which the price of power changes, or the connection reaches a limit.
    fn draws_of_note(&self) -> impl Iterator<Item = f64> + use<> {
        let (site, step) = (self.problem.site, self.problem.step);
        let sold_apart_kw = site.rate.sold_apart_kw(site.generation_kw[step]);
        let limits = [
            site.grid.import_limit_kw(step),
            self.problem.grid_kw.most,
            self.problem.grid_kw.least,
        ];
        let limits =
            limits.into_iter().filter(|kw| kw.is_finite()).map(move |kw| kw + sold_apart_kw);
        [self.problem.cap_kw, 0.0].into_iter().chain(limits)
    }

    fn run(&self, visit: &mut dyn FnMut(Flows)) {
        let (site, step) = (self.problem.site, self.problem.step);
        let standby_kw = |unit: &Unit| unit.switching.idle_kw(self.ranges[unit.device].most);
        let converters = self.roles.maker.into_iter().chain(self.roles.burner);
        let load_kw = site.net_load_kw(step) + converters.map(standby_kw).sum::<f64>();
        self.try_others(&self.roles.others, Flows::default(), load_kw, visit);
    }

    /// Tries the first of some units at each flow of note, and the rest beneath it. `load_kw` is the
    /// grid draw so far.
    fn try_others(
        &self,
        units: &[&Unit],
        flows: Flows,
        load_kw: f64,
        visit: &mut dyn FnMut(Flows),
    ) {
        let Some((unit, rest)) = units.split_first() else {
            return self.try_converters(flows, load_kw, visit);
        };
        for &flow in self.flows_of_note(unit, load_kw).all() {
            let mut flows = flows;
            flows[unit.device] = flow;
            self.try_others(rest, flows, load_kw - unit.net_kw(flow), visit);
        }
    }

    /// Its planned flow; those that meet the demand for heat; and those that bring the grid to a draw
    /// of note while the hydrogen devices and the store are idle, as planned, or giving all they can.
    fn flows_of_note(&self, unit: &Unit, load_kw: f64) -> Trials {
        let (problem, roles) = (self.problem, self.roles);
        let (plant, plan) = (&problem.site.plant, &problem.setpoint.flows);
        let wanted_kw = problem.site.heat_kw[problem.step];
        let heat_stores = || plant.stores_of(Carrier::Heat).map(|store| problem.rate_range(store));
        let heats = [
            wanted_kw,
            wanted_kw + heat_stores().map(|range| range.least).sum::<f64>(),
            wanted_kw + heat_stores().map(|range| range.most).sum::<f64>(),
        ];

        let converters = roles.maker.into_iter().chain(roles.burner).chain([&plant.compressor]);
        let planned = |unit: &Unit| unit.running_kw(plan[unit.device]) * -unit.power_kwh.signum();
        let takings = [
            0.0,
            converters.map(planned).sum::<f64>() + self.planned_store_kw,
            self.store_range.least - running_kw(roles.burner, self.range(roles.burner).most),
        ];
        let by_power = self.draws_of_note().flat_map(|draw_kw| {
            takings.map(|taken_kw| (load_kw + taken_kw - draw_kw) / unit.power_kwh)
        });
        let by_heat = heats.map(|kw| kw / unit.heat_kwh);
        let values = [plan[unit.device]].into_iter().chain(by_heat).chain(by_power);
        Trials::of(self.ranges[unit.device], values)
    }

    /// What the hydrogen devices may draw, for each draw of note and with the store as planned or flat out.
    fn rooms_kw(&self, load_kw: f64) -> Trials {
        let (site, step) = (self.problem.site, self.problem.step);
        let rooms = self.draws_of_note().flat_map(|draw_kw| {
            [self.planned_store_kw, self.store_range.least].map(|taken| draw_kw - load_kw - taken)
        });
        let all_curtailed_kw = load_kw - site.net_load_kw(step) + site.building_kw[step];
        let before_export = (!site.may_export()).then(|| -all_curtailed_kw - self.store_range.most);
        Trials::of(Interval::new(f64::MIN, f64::MAX), rooms.chain(before_export))
    }

    /// Holds each of the maker and the burner at an end of its range, while the other takes each flow
    /// that brings the tank or the grid draw to a value of note.
    fn try_converters(&self, flows: Flows, load_kw: f64, visit: &mut dyn FnMut(Flows)) {
        let (problem, Roles { maker, burner, .. }) = (self.problem, self.roles);
        let compression = problem.site.plant.compression_kwh_per_kg();
        let rooms = self.rooms_kw(load_kw);
        let (rooms, nets) = (rooms.inner(), self.nets_of_note);
        let supplies = || self.supply_corners.all().iter().copied();

        for &made in Trials::of(self.range(*maker), []).all() {
            let Some(burner) = burner else {
                self.try_supply(flows, load_kw, rooms, made, 0.0, visit);
                continue;
            };
            let by_tank = supplies().flat_map(|supplied| nets.map(|net| supplied + made - net));
            let by_power = rooms.iter().flat_map(|room| {
                let short_kw = running_kw(*maker, made) - room;
                [
                    burner.flow_at(short_kw, 0.0),
                    burner.flow_at(short_kw + (self.supply.most + made) * compression, compression),
                    burner.flow_at(short_kw + nets[0].max(0.0) * compression, 0.0),
                ]
            });
            let heating = problem.site.heat_kw[problem.step] / burner.heat_kwh;
            let values = by_power.chain(by_tank).chain([heating]);
            for &burnt in Trials::of(self.ranges[burner.device], values).all() {
                self.try_supply(flows, load_kw, rooms, made, burnt, visit);
            }
        }

        let Some(maker) = maker else { return };
        for &burnt in Trials::of(self.range(*burner), []).all() {
            let by_tank = supplies().flat_map(|supplied| nets.map(|net| net + burnt - supplied));
            let by_power = rooms.iter().flat_map(|room| {
                let free_kw = room + running_kw(*burner, burnt);
                supplies().map(move |supplied| {
                    maker.flow_at(free_kw - (supplied - burnt) * compression, compression)
                })
            });
            let values = by_power.chain(by_tank).chain([problem.setpoint.flows[maker.device]]);
            for &made in Trials::of(self.ranges[maker.device], values).inner() {
                self.try_supply(flows, load_kw, rooms, made, burnt, visit);
            }
        }
    }

    /// With the maker and the burner set, tries the supplies and then the store of power.
    fn try_supply(
        &self,
        mut flows: Flows,
        load_kw: f64,
        rooms_kw: &[f64],
        made: f64,
        burnt: f64,
        visit: &mut dyn FnMut(Flows),
    ) {
        let (problem, roles) = (self.problem, self.roles);
        let compression = problem.site.plant.compression_kwh_per_kg();
        roles.maker.inspect(|maker| flows[maker.device] = made);
        roles.burner.inspect(|burner| flows[burner.device] = burnt);
        problem.store_heat(&mut flows);

        let own_kw = running_kw(roles.maker, made) - running_kw(roles.burner, burnt);
        let by_power = rooms_kw.iter().map(|room| (room - own_kw) / compression);
        let nets =
            self.nets_of_note.into_iter().chain([0.0]).chain(by_power.filter(|net| *net > 0.0));
        let corners = self.supply_corners.inner().iter().copied();
        let totals = Trials::of(self.supply, nets.map(|net| net + burnt - made).chain(corners));

        for &supplied in totals.all() {
            let mut left = supplied - self.supply.least;
            for unit in &roles.supplies {
                let range = self.ranges[unit.device];
                flows[unit.device] = range.nearest(range.least + left);
                left -= flows[unit.device] - range.least;
            }
            let Some(store) = roles.power_store else {
                visit(problem.completed(flows));
                continue;
            };
            let drawn_kw = load_kw + own_kw + (supplied + made - burnt).max(0.0) * compression;
            let to_draws = self.draws_of_note().map(|draw_kw| draw_kw - drawn_kw);
            let rates = to_draws.chain([self.planned_store_kw, 0.0]);
            for &rate in Trials::of(self.store_range, rates).all() {
                flows[store.device] = rate;
                visit(problem.completed(flows));
            }
        }
    }
}
