//! The station's part of the linear program.

use super::battery;
use super::program::{Program, Sum};
use crate::dispatch::fleet::Service;
use crate::site::Site;

pub(super) struct Variables {
    pub opening_kg: Sum,
    pub steps: Vec<Step>,
}

/// Hydrogen in kg/h, and power in kW.
pub(super) struct Step {
    pub reformer: Sum,
    pub electrolyser: Sum,
    pub burnt: Sum,
    pub compressed: Sum,
    pub served: f64,
    pub generation: Sum,
    pub battery: battery::Step,
    /// Through the building's meter.
    pub metered: Sum,
    pub level_kg: Sum,
    /// The row whose price is that of a kg more for the vehicles.
    pub balance: usize,
}

pub(super) fn add(program: &mut Program, site: &Site, service: &Service) -> Variables {
    let (station, hours) = (&site.station, site.timeline.step_hours());
    let (cell, compressor, tank) = (&station.fuel_cell, &station.compressor, &station.storage);
    let level = |program: &mut Program, index: usize| match (
        service.least_kg[index],
        service.most_kg[index],
    ) {
        (least, most) if most - least <= 1e-10 * tank.capacity_kg => most.into(),
        _ => program.variable(0.0, tank.capacity_kg),
    };
    let opening_kg = tank.initial_kg.map_or_else(|| level(program, 0), Sum::from);
    let mut steps: Vec<Step> = Vec::with_capacity(site.steps());
    for (step, battery) in battery::add(program, site).into_iter().enumerate() {
        // Fixing what the fleet forces keeps the rest of the program well posed.
        let forced = service.is_tight(site, step)
            && station.production_kg_per_h() <= compressor.capacity_kg_per_h;
        let mut producer =
            |capacity: f64| program.variable(if forced { capacity } else { 0.0 }, capacity);
        let (reformer, electrolyser) = (
            producer(station.reformer.capacity_kg_per_h),
            producer(station.electrolyser.capacity_kg_per_h),
        );
        let burnt = program.variable(0.0, if forced { 0.0 } else { cell.capacity_kg_per_h() });
        let made = reformer.clone() + &electrolyser;
        let net = made.clone() - &burnt;
        let compressed = if burnt.terms.is_empty() || compressor.kwh_per_kg == 0.0 {
            program.at_most(&net, &station.inflow_kg_per_h().into());
            net.clone()
        } else {
            let compressed = program.variable(0.0, station.inflow_kg_per_h());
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
        let drawn = &electrolyser * station.electrolyser.kwh_per_kg
            + &(&compressed * compressor.kwh_per_kg)
            + &battery.charging_kw
            - &battery.discharging_kw;
        let metered =
            drawn + &site.building_kw[step].into() - &(&burnt * cell.kwh_per_kg()) - &behind_meter;
        if !site.may_export() {
            program.at_most(&0.0.into(), &metered);
        }
        let served = service.served_kg_per_h[step];
        let level_kg =
            if step + 1 == site.steps() { opening_kg.clone() } else { level(program, step + 1) };
        let before = steps.last().map_or(&opening_kg, |last| &last.level_kg);
        let balance = program.zero(level_kg.clone() - before - &(&(net - &served.into()) * hours));
        program.objective += &reformer * (site.reforming_per_kg() * hours);
        program.objective += &burnt * (cell.kwh_per_kg() * cell.maintenance_per_kwh * hours);
        program.objective += &heat * (-site.heat_per_kwh() * hours);
        steps.push(Step {
            reformer,
            electrolyser,
            burnt,
            compressed,
            served,
            generation,
            battery,
            metered,
            level_kg,
            balance,
        });
    }
    Variables { opening_kg, steps }
}

impl Variables {
    /// Makes the objective the sum of the devices' changes from step to step, each as a share of
    /// its capacity. Beneath that, it prefers less running, less curtailment and a fuller tank.
    pub fn prefer_steady_running(&self, program: &mut Program, site: &Site) {
        const SLIGHTLY: f64 = 0.01;
        let station = &site.station;
        let share =
            |sum: &Sum, capacity: f64| sum * if capacity > 0.0 { 1.0 / capacity } else { 0.0 };
        let devices = |step: &Step| {
            [
                share(&step.reformer, station.reformer.capacity_kg_per_h),
                share(&step.electrolyser, station.electrolyser.capacity_kg_per_h),
                share(&step.burnt, station.fuel_cell.capacity_kg_per_h()),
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
            let keeping = share(&step.level_kg, station.storage.capacity_kg)
                + &(&share(&step.generation, available_kw) * SLIGHTLY);
            program.objective += &(running - &keeping) * (SLIGHTLY * site.timeline.step_hours());
        }
    }
}
