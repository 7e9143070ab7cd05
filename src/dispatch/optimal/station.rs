//! The station's part of the linear program.

use super::program::{Program, Sum};
use super::solve::Solution;
use super::{battery, part_load};
use crate::dispatch::fleet::Service;
use crate::dispatch::schedule::Schedule;
use crate::site::Site;

pub(super) struct Variables {
    pub opening_kg: Sum,
    pub opening_kwh: Sum,
    pub steps: Vec<Step>,
}

/// Hydrogen in kg/h, and power in kW.
pub(super) struct Step {
    pub reformer: Sum,
    pub electrolyser: Sum,
    pub burnt: Sum,
    pub delivered: Sum,
    pub compressed: Sum,
    pub served: Sum,
    pub generation: Sum,
    pub battery: battery::Step,
    /// Through the building's meter.
    pub metered: Sum,
    pub level_kg: Sum,
    /// The row whose price is that of a kg more for the vehicles.
    pub balance: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Form<'a> {
    /// The schedule whose starts and stops are kept.
    pub held: Option<&'a Schedule>,
    /// Whether vehicles may go short, and the year end at another level, for a price above any gain.
    pub is_lenient: bool,
}

/// More than a kg can cost to make, or save as power.
fn dearest_per_kg(site: &Site) -> f64 {
    let (grid_kw, generation_kw) = site.without_station();
    let (usage, station) = (site.rate.usage(&grid_kw, &generation_kw), &site.station);
    let most = |prices: Vec<f64>| prices.into_iter().fold(0.0, |most, price| price.abs().max(most));
    let per_kwh = most(site.rate.marginal_prices(&usage).0)
        + most(site.rate.demand_prices(&usage)) / site.timeline.step_hours();
    2.0 * (1.0
        + site.reforming_per_kg()
        + station.delivery.price_per_kg
        + per_kwh * (station.electrolyser.kwh_per_kg + station.compressor.kwh_per_kg))
}

pub(super) fn add(program: &mut Program, site: &Site, service: &Service, form: Form) -> Variables {
    let (station, hours) = (&site.station, site.timeline.step_hours());
    let (cell, compressor, tank) = (&station.fuel_cell, &station.compressor, &station.storage);
    let penalty = if form.is_lenient { dearest_per_kg(site) } else { 0.0 };
    let level = |program: &mut Program, index: usize| match (
        service.least_kg[index],
        service.most_kg[index],
    ) {
        (least, most) if most - least <= 1e-10 * tank.capacity_kg && !form.is_lenient => {
            most.into()
        }
        _ => program.variable(0.0, tank.capacity_kg),
    };
    // Fixing what the fleet forces keeps the rest of the program well posed.
    let is_forced = |step: usize| {
        let able = site.able(step);
        !form.is_lenient && service.is_tight(site, step) && able.production() <= able.inflow
    };
    let bounds = |step: usize, most: f64| [if is_forced(step) { most } else { 0.0 }, most];
    let [reformers, electrolysers, cells] = [0, 1, 2].map(|unit| {
        part_load::add(program, site, unit, form.held, |step| match site.able(step).units[unit] {
            most if unit == 2 => [0.0, if is_forced(step) { 0.0 } else { most }],
            most => bounds(step, most),
        })
    });
    let opening_kg = tank.initial_kg.map_or_else(|| level(program, 0), Sum::from);
    let (opening_kwh, batteries) = battery::add(program, site);
    let mut steps: Vec<Step> = Vec::with_capacity(site.steps());
    let devices = reformers.into_iter().zip(electrolysers).zip(cells).zip(batteries);
    for (step, (((reformer, electrolyser), burner), battery)) in devices.enumerate() {
        let (able, burnt) = (site.able(step), burner.kg_per_h);
        let [least, most] = bounds(step, able.delivered);
        let delivered = program.variable(least, most);
        let made = reformer.kg_per_h.clone() + &electrolyser.kg_per_h + &delivered;
        let net = made.clone() - &burnt;
        let compressed = if program.range(&burnt).1 == 0.0 || compressor.kwh_per_kg == 0.0 {
            program.at_most(&net, &able.inflow.into());
            net.clone()
        } else {
            let compressed = program.variable(0.0, able.inflow);
            program.at_most(&net, &compressed);
            program.at_most(&compressed, &made);
            compressed
        };
        let recovered = &burnt * cell.heat_kwh_per_kg();
        let heat = match program.range(&recovered).1 {
            most if most <= site.heat_kw[step] || site.gas_per_mj == 0.0 => recovered,
            _ => {
                let heat = program.variable(0.0, site.heat_kw[step]);
                program.at_most(&heat, &recovered);
                heat
            }
        };
        let available_kw = site.generation_kw[step];
        let generation = program.variable(available_kw.min(0.0), available_kw);
        let behind_meter = if site.rate.sells_all_generation() {
            available_kw.min(0.0).into()
        } else {
            generation.clone()
        };
        let drawn = electrolyser.kw
            + &electrolyser.standby_kw
            + &burner.standby_kw
            + &(&compressed * compressor.kwh_per_kg)
            + &battery.charging_kw
            - &battery.discharging_kw;
        let metered = drawn + &site.building_kw[step].into() - &burner.kw - &behind_meter;
        if !site.may_export() {
            program.at_most(&0.0.into(), &metered);
        }
        let served = match form.is_lenient {
            true => program.variable(0.0, site.vehicles_kg_per_h[step]),
            false => service.served_kg_per_h[step].into(),
        };
        let closes = step + 1 == site.steps() && site.midway.is_none();
        let level_kg =
            if closes && !form.is_lenient { opening_kg.clone() } else { level(program, step + 1) };
        if closes && form.is_lenient {
            let gained = level_kg.clone() - &opening_kg;
            let strayed = program.greatest(&[&gained * -1.0, gained]);
            program.objective += &strayed * (1.5 * penalty);
        }
        let before = steps.last().map_or(&opening_kg, |last| &last.level_kg);
        let balance = program.zero(level_kg.clone() - before - &(&(net - &served) * hours));
        program.objective += &reformer.kg_per_h * (site.reforming_per_kg() * hours);
        program.objective += &delivered * (station.delivery.price_per_kg * hours);
        program.objective += &burner.kw * (cell.maintenance_per_kwh * hours);
        program.objective += &heat * (-site.heat_per_kwh() * hours);
        program.objective += &served * (-penalty * hours);
        steps.push(Step {
            reformer: reformer.kg_per_h,
            electrolyser: electrolyser.kg_per_h,
            burnt,
            delivered,
            compressed,
            served,
            generation,
            battery,
            metered,
            level_kg,
            balance,
        });
    }
    if let Some((midway, last)) = site.midway.as_ref().zip(steps.last()) {
        program.objective += &last.level_kg * -midway.closing_per_kg;
        program.objective += &last.battery.level_kwh * -midway.closing_per_kwh;
    }
    Variables { opening_kg, opening_kwh, steps }
}

impl Variables {
    /// Gives a schedule what the program says that stored hydrogen and power are worth.
    pub fn price(
        &self,
        solution: &Solution,
        has_price: impl Fn(usize) -> bool,
        schedule: &mut Schedule,
    ) {
        let value = |(index, step): (usize, &Step)| {
            solution.price(step.balance).filter(|_| has_price(index))
        };
        schedule.hydrogen_value_per_kg = self.steps.iter().enumerate().map(value).collect();
        let rows = self.steps.iter().map_while(|step| step.battery.balance);
        schedule.battery_value_per_kwh =
            rows.map(|row| solution.price(row).unwrap_or(0.0)).collect();
    }

    /// Makes the objective the sum of the devices' changes from step to step, each as a share of
    /// its capacity. Beneath that, it prefers less running, less curtailment and a fuller tank.
    pub fn prefer_steady_running(&self, program: &mut Program, site: &Site) {
        const SLIGHTLY: f64 = 0.01;
        let fullness = if site.keeps_full { 1000.0 } else { 1.0 };
        let station = &site.station;
        let share =
            |sum: &Sum, capacity: f64| sum * if capacity > 0.0 { 1.0 / capacity } else { 0.0 };
        let devices = |step: &Step| {
            [
                share(&step.reformer, station.reformer.capacity_kg_per_h),
                share(&step.electrolyser, station.electrolyser.capacity_kg_per_h),
                share(&step.burnt, station.fuel_cell.capacity_kg_per_h()),
                share(&step.delivered, station.delivery.capacity_kg_per_h),
            ]
        };
        for pair in self.steps.windows(2) {
            for (before, after) in devices(&pair[0]).into_iter().zip(devices(&pair[1])) {
                let rise = after - &before;
                let change = match program.range(&rise) {
                    (least, _) if least >= 0.0 => rise,
                    (_, most) if most <= 0.0 => &rise * -1.0,
                    _ => program.greatest(&[&rise * -1.0, rise]),
                };
                program.objective += change;
            }
        }
        for (step, &available_kw) in self.steps.iter().zip(&site.generation_kw) {
            let running = share(&step.burnt, station.fuel_cell.capacity_kg_per_h())
                + &share(&step.compressed, station.inflow_kg_per_h())
                + &share(
                    &(step.battery.charging_kw.clone() + &step.battery.discharging_kw),
                    station.battery.power_kw,
                );
            let keeping = &share(&step.level_kg, station.storage.capacity_kg) * fullness
                + &(&share(&step.generation, available_kw) * SLIGHTLY);
            program.objective += &(running - &keeping) * (SLIGHTLY * site.timeline.step_hours());
        }
    }
}
