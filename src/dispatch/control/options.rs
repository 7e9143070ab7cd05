//! What a station can do in one step.
//!
//! The cost is piecewise linear, so its least lies where each device is at a limit, or brings the
//! tank or the grid draw to one. Those flows are listed, for each choice of devices to run.

use super::State;
use super::intent::Aim;
use crate::dispatch::account::running_per_hour;
use crate::dispatch::schedule::Flows;
use crate::plant::{Able, Motion};
use crate::site::Site;

/// A step of the site, as the station meets it.
pub(crate) struct Moment<'a> {
    pub(super) site: &'a Site,
    step: usize,
    pub aim: Aim,
    state: State,
    able: Able,
    pub(super) hours: f64,
    pub(super) cap_kw: f64,
    /// How far rounding may put the tank past a bound.
    slack_kg: f64,
}

/// Flows that the station can run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub flows: Flows,
    pub grid_kw: f64,
    pub unserved_kg: f64,
    /// Dollars of energy, gas and upkeep; and of a higher peak.
    pub cost: f64,
    pub demand_cost: f64,
    /// The devices that stop before they may, having nowhere to put their output or nothing to burn.
    pub trips: u8,
}

/// Values within a range, each once.
struct Trials {
    range: [f64; 2],
    values: [f64; 32],
    count: usize,
}

impl Trials {
    /// Of the range's ends and these.
    fn of(range: [f64; 2], values: impl IntoIterator<Item = f64>) -> Self {
        let mut trials = Self { range, values: [range[0]; 32], count: 1 };
        if range[1] > range[0] {
            trials.add(range[1]);
            values.into_iter().for_each(|value| trials.add(value));
        }
        trials
    }

    fn add(&mut self, value: f64) {
        let is_within = value > self.range[0] && value <= self.range[1];
        if is_within && self.count < self.values.len() && !self.all().contains(&value) {
            (self.values[self.count], self.count) = (value, self.count + 1);
        }
    }

    fn all(&self) -> &[f64] {
        &self.values[..self.count]
    }
}

impl<'a> Moment<'a> {
    pub fn new(site: &'a Site, step: usize, aim: Aim, state: State) -> Self {
        Self {
            site,
            step,
            aim,
            state,
            able: site.able(step),
            hours: site.timeline.step_hours(),
            cap_kw: if state.passed_kw[0] == aim.limit_kw {
                state.passed_kw[1]
            } else {
                aim.limit_kw
            },
            slack_kg: 1e-7 + 1e-9 * site.station.storage.capacity_kg,
        }
    }

    fn last(&self, unit: usize) -> Option<Motion> {
        self.state.motions.map(|motions| motions[unit])
    }

    /// A shortfall, in units that rounding does not change.
    pub fn grams(&self, kg: f64) -> i64 {
        (kg / (10.0 * self.slack_kg)).round() as i64
    }

    pub fn after(&self, choice: &Choice) -> State {
        let (station, flows) = (&self.site.station, &choice.flows);
        State {
            level_kg: self.state.level_kg + flows.stored_kg_per_h() * self.hours,
            level_kwh: self.state.level_kwh
                + station.battery.stored_kw(flows.battery_kw) * self.hours,
            motions: Some(std::array::from_fn(|unit| {
                station.units[unit].moved(self.last(unit), flows.units()[unit], self.hours)
            })),
            passed_kw: if choice.demand_cost > 0.0 {
                [self.aim.limit_kw, self.metered_kw(choice.grid_kw, flows)]
            } else {
                self.state.passed_kw
            },
        }
    }

    /// Dollars for the devices that these flows start.
    pub fn start_cost(&self, flows: &Flows) -> f64 {
        let units = self.site.station.units.iter().zip(flows.units()).enumerate();
        units
            .map(|(index, (unit, flow))| {
                f64::from(unit.starts(self.last(index), flow)) * unit.start_cost
            })
            .sum()
    }

    fn metered_kw(&self, grid_kw: f64, flows: &Flows) -> f64 {
        grid_kw + self.site.rate.sold_apart_kw(flows.generation_kw)
    }

    /// The range of a unit's flow when it is on or off, and whether that is a trip.
    fn range(&self, index: usize, is_on: bool) -> ([f64; 2], bool) {
        let (unit, most) = (&self.site.station.units[index], self.able.units[index]);
        match is_on {
            true => (unit.range(self.last(index), most, self.hours), false),
            false => ([0.0; 2], most > 0.0 && !unit.may_stop(self.last(index), self.hours)),
        }
    }

    fn battery_range(&self) -> [f64; 2] {
        let (battery, most) = (&self.site.station.battery, self.able.battery_kw);
        let to_reach = |kwh: f64| battery.metered_kw((kwh - self.state.level_kwh) / self.hours);
        [to_reach(0.0).clamp(-most, 0.0), to_reach(battery.capacity_kwh).clamp(0.0, most)]
    }

    /// None unless the tank, the compressor and the meter can take these flows.
    fn judge(&self, flows: Flows, trips: u8) -> Option<Choice> {
        let (site, aim) = (self.site, &self.aim);
        let level_kg = self.state.level_kg + flows.stored_kg_per_h() * self.hours;
        let grid_kw = flows.grid_kw(site, self.step);
        let metered_kw = self.metered_kw(grid_kw, &flows);
        let is_possible = (-self.slack_kg..=site.station.storage.capacity_kg + self.slack_kg)
            .contains(&level_kg)
            && flows.compressed_kg_per_h <= self.able.inflow + 1e-7
            && (metered_kw >= -1e-7 || site.may_export());
        let energy = metered_kw * if metered_kw > 0.0 { aim.buy } else { aim.sell }
            - (metered_kw - grid_kw) * aim.sell;
        is_possible.then(|| Choice {
            flows,
            grid_kw,
            unserved_kg: (site.vehicles_kg_per_h[self.step] - flows.vehicles_kg_per_h) * self.hours,
            cost: (energy + running_per_hour(site, &flows)) * self.hours,
            demand_cost: (metered_kw - self.cap_kw - 1e-9 * self.cap_kw.min(1e12)).max(0.0)
                * aim.per_kw,
            trips,
        })
    }

    /// Completes the devices' flows, serving all the vehicles that they allow.
    fn flows(&self, units: [f64; 3], delivered: f64, battery_kw: f64) -> Flows {
        let (site, step, [reformer, electrolyser, burnt]) = (self.site, self.step, units);
        let (net, demand) =
            (reformer + electrolyser + delivered - burnt, site.vehicles_kg_per_h[step]);
        let there = self.state.level_kg / self.hours + net;
        let served = if there >= demand - 0.5 * self.slack_kg { demand } else { there.max(0.0) };
        let mut flows = Flows {
            delivered_kg_per_h: delivered,
            compressed_kg_per_h: net.max(0.0),
            battery_kw,
            ..Flows::plain(site, step, [reformer, electrolyser, burnt, served])
        };
        flows.curtail(site, step);
        if flows.generation_kw > 0.0 && self.aim.buy.min(self.aim.sell) < 0.0 {
            let up_to_kw = if self.aim.buy < 0.0 { self.cap_kw } else { 0.0 };
            flows.generation_kw -= match site.rate.sells_all_generation() {
                true => flows.generation_kw * f64::from(self.aim.sell < 0.0),
                false => (up_to_kw - flows.grid_kw(site, step)).clamp(0.0, flows.generation_kw),
            };
        }
        flows
    }

    /// The nearest to the plan's flows that the devices allow.
    pub(super) fn planned(&self) -> Option<Choice> {
        let (site, plan) = (self.site, &self.aim.flows);
        let ranges: [_; 3] = std::array::from_fn(|index| {
            let unit = &site.station.units[index];
            self.range(index, !unit.is_switched() || unit.is_on(plan.units()[index]))
        });
        let within = |value: f64, [least, most]: [f64; 2]| value.clamp(least, most);
        let mut flows = self.flows(
            std::array::from_fn(|index| within(plan.units()[index], ranges[index].0)),
            plan.delivered_kg_per_h.clamp(0.0, self.able.delivered),
            within(plan.battery_kw, self.battery_range()),
        );
        if self.aim.buy.min(self.aim.sell) < 0.0 {
            let most = flows.made_kg_per_h().min(self.able.inflow);
            flows.compressed_kg_per_h =
                flows.compressed_kg_per_h.max(plan.compressed_kg_per_h.min(most));
            let available_kw = site.generation_kw[self.step];
            flows.generation_kw = within(plan.generation_kw, [available_kw.min(0.0), available_kw]);
        }
        self.judge(flows, 0).filter(|_| ranges.iter().all(|range| !range.1))
    }

    /// Everything off, which is always possible.
    pub fn idle(&self) -> Choice {
        let flows = self.flows([0.0; 3], 0.0, 0.0);
        Choice {
            flows,
            grid_kw: flows.grid_kw(self.site, self.step),
            unserved_kg: 0.0,
            cost: 0.0,
            demand_cost: 0.0,
            trips: 1,
        }
    }

    /// Visits the plan's flows and then the others. Trips come only where there is nothing else.
    pub fn each_choice(&self, mut visit: impl FnMut(Choice)) {
        let mut is_found = self.planned().map(&mut visit).is_some();
        for may_trip in [false, true] {
            for off in 0..8 {
                let is_off = |index: usize| off & (1 << index) != 0;
                let ranges: [_; 3] = std::array::from_fn(|index| self.range(index, !is_off(index)));
                // A unit whose range reaches zero needs no state of being off.
                let is_distinct =
                    (0..3).all(|index| !is_off(index) || self.range(index, true).0[0] > 0.0);
                let trips = ranges.iter().filter(|range| range.1).count() as u8;
                if is_distinct && (trips > 0) == may_trip {
                    self.each_within(ranges.map(|range| range.0), |flows| {
                        is_found |= self.judge(flows, trips).map(&mut visit).is_some();
                    });
                }
            }
            if is_found {
                return;
            }
        }
    }

    fn each_within(
        &self,
        [reformer, electrolyser, cell]: [[f64; 2]; 3],
        mut visit: impl FnMut(Flows),
    ) {
        let (site, aim, step, station) = (self.site, &self.aim, self.step, &self.site.station);
        let ([_, maker, burner], compression) = (&station.units, station.compressor.kwh_per_kg);
        // The reformer and deliveries draw no power, so they count as one supply, the cheaper first.
        let supply = [reformer[0], reformer[1] + self.able.delivered];
        let reforms_first =
            site.reforming_per_kg() <= station.delivery.price_per_kg || self.able.delivered == 0.0;
        let cheap = if reforms_first { reformer[1] } else { reformer[0] + self.able.delivered };
        let supplies = Trials::of(supply, [cheap]);
        let to_reach = |kg: f64| {
            ((kg - self.state.level_kg) / self.hours + site.vehicles_kg_per_h[step])
                .min(self.able.inflow)
        };
        let nets = [aim.level_kg, station.storage.capacity_kg, aim.reserve_kg].map(to_reach);
        let battery = self.battery_range();
        let planned_kw = aim.flows.battery_kw.clamp(battery[0], battery[1]);
        let load_kw =
            site.net_load_kw(step) + maker.idle_kw(electrolyser[1]) + burner.idle_kw(cell[1]);
        let draws = [self.cap_kw, 0.0];
        // What the station may draw, for each draw of note and with the battery as planned or flat out.
        let rooms = draws
            .into_iter()
            .flat_map(|kw| [planned_kw, battery[0]].map(|taken| kw - load_kw - taken));
        let rooms = Trials::of(
            [f64::MIN, f64::MAX],
            rooms.chain((!site.may_export()).then(|| -site.building_kw[step] - battery[1])),
        );
        let rooms = &rooms.all()[2..];
        let mut complete = |made: f64, burnt: f64| {
            let own_kw = maker.kw(made) - burner.kw(burnt);
            let by_power =
                rooms.iter().map(|room| (room - own_kw) / compression).filter(|net| *net > 0.0);
            let wanted =
                nets.into_iter().chain([0.0]).chain(by_power).map(|net| net + burnt - made);
            for &supplied in Trials::of(supply, wanted.chain([cheap])).all() {
                let reformed =
                    if reforms_first { supplied } else { supplied - self.able.delivered }
                        .clamp(reformer[0], reformer[1]);
                let drawn_kw = load_kw + own_kw + (supplied + made - burnt).max(0.0) * compression;
                let powers = draws.map(|kw| kw - drawn_kw).into_iter().chain([planned_kw, 0.0]);
                for &kw in Trials::of(battery, powers).all() {
                    visit(self.flows([reformed, made, burnt], (supplied - reformed).max(0.0), kw));
                }
            }
        };
        let each = || supplies.all().iter().copied();
        for &made in Trials::of(electrolyser, []).all() {
            let by_tank = each().flat_map(|supplied| nets.map(|net| supplied + made - net));
            let by_power = rooms.iter().flat_map(|room| {
                let short_kw = maker.kw(made) - room;
                let driving =
                    burner.kg_per_h(short_kw + (supply[1] + made) * compression, compression);
                [
                    burner.kg_per_h(short_kw, 0.0),
                    driving,
                    burner.kg_per_h(short_kw + nets[0].max(0.0) * compression, 0.0),
                ]
            });
            let heating = site.heat_kw[step] / station.fuel_cell.heat_kwh_per_kg();
            Trials::of(cell, by_power.chain(by_tank).chain([heating]))
                .all()
                .iter()
                .for_each(|&burnt| complete(made, burnt));
        }
        for &burnt in Trials::of(cell, []).all() {
            let by_tank = each().flat_map(|supplied| nets.map(|net| net + burnt - supplied));
            let by_power = rooms.iter().flat_map(|room| {
                each().map(move |supplied| {
                    maker.kg_per_h(
                        room + burner.kw(burnt) - (supplied - burnt) * compression,
                        compression,
                    )
                })
            });
            let trials = Trials::of(
                electrolyser,
                by_power.chain(by_tank).chain([aim.flows.electrolyser_kg_per_h]),
            );
            trials.all().iter().skip(2).for_each(|&made| complete(made, burnt));
        }
    }
}
