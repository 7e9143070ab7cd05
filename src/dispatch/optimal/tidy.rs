//! From the solver's numbers to a schedule without noise.

use super::solve::Solution;
use super::station::Variables;
use crate::dispatch::schedule::{Flows, Schedule};
use crate::site::Site;

/// A flow within this share of off or of flat out is taken to be so.
const NEGLIGIBLE: f64 = 1e-6;

fn snap(value: f64, least: f64, most: f64) -> f64 {
    let near = NEGLIGIBLE * (most - least);
    if value < least + near {
        least
    } else if value > most - near {
        most
    } else {
        value
    }
}

pub(super) fn schedule(site: &Site, variables: &Variables, solution: &Solution) -> Schedule {
    let (station, hours) = (&site.station, site.timeline.step_hours());
    let capacities = [
        station.reformer.capacity_kg_per_h,
        station.electrolyser.capacity_kg_per_h,
        station.fuel_cell.capacity_kg_per_h(),
    ];
    let (inflow, tank_kg) = (station.inflow_kg_per_h(), station.storage.capacity_kg);
    let opening_kg = solution.value(&variables.opening_kg);
    let opening_kwh =
        variables.steps.last().map_or(0.0, |last| solution.value(&last.battery.level_kwh));
    let (mut level_kg, mut level_kwh) = (opening_kg, opening_kwh);
    let mut tidy = |(step, own): (usize, &super::station::Step)| {
        let raw = [&own.reformer, &own.electrolyser, &own.burnt].map(|sum| solution.value(sum));
        let mut devices: [f64; 3] =
            std::array::from_fn(|index| snap(raw[index], 0.0, capacities[index]));
        // A device at part load takes up what snapping moved, so that the tank keeps the solver's
        // course. The others are disturbed only if the tank would otherwise pass a bound.
        let net = |devices: &[f64; 3]| devices[0] + devices[1] - devices[2];
        let wanted = ((solution.value(&own.level_kg) - level_kg) / hours + own.served).min(inflow);
        let part_load =
            (0..3).find(|&index| devices[index] > 0.0 && devices[index] < capacities[index]);
        let after_kg = level_kg + (net(&devices) - own.served) * hours;
        let strays =
            (after_kg - after_kg.clamp(0.0, tank_kg)).abs() > 1e-6 || net(&devices) > inflow;
        for index in part_load.into_iter().chain((0..3).filter(|_| strays)) {
            let change = (wanted - net(&devices)) * if index == 2 { -1.0 } else { 1.0 };
            devices[index] = (devices[index] + change).clamp(0.0, capacities[index]);
        }
        let mut flows = Flows::plain(site, step, [devices[0], devices[1], devices[2], own.served]);
        // At a negative price it pays to compress what the fuel cell will burn, and to curtail.
        let (least, most) = (flows.compressed_kg_per_h, flows.made_kg_per_h().min(inflow));
        let compressed = solution.value(&own.compressed);
        if station.compressor.kwh_per_kg > 0.0 && compressed > least + 10.0 * NEGLIGIBLE * inflow {
            flows.compressed_kg_per_h = compressed.min(most).max(least);
        }
        flows.battery_kw = own.battery.tidy_kw(site, solution, level_kwh);
        let available_kw = site.generation_kw[step];
        flows.generation_kw =
            snap(solution.value(&own.generation), available_kw.min(0.0), available_kw);
        if !site.may_export() {
            stop_export(site, step, &mut flows);
        }
        level_kg += flows.stored_kg_per_h() * hours;
        level_kwh += station.battery.stored_kw(flows.battery_kw) * hours;
        flows
    };
    Schedule {
        opening_kwh,
        ..Schedule::new(opening_kg, variables.steps.iter().enumerate().map(&mut tidy).collect())
    }
}

/// Removes a trace of export by curtailing, or else by easing the battery, or the fuel cell and its supply.
fn stop_export(site: &Site, step: usize, flows: &mut Flows) {
    let apart_kw = site.rate.sold_apart_kw(flows.generation_kw);
    let export_kw = (-flows.grid_kw(site, step) - apart_kw).max(0.0);
    let curtailed_kw = export_kw.min(flows.generation_kw.max(0.0) - apart_kw);
    let held_kw = (export_kw - curtailed_kw).min((-flows.battery_kw).max(0.0));
    flows.battery_kw += held_kw;
    let eased = ((export_kw - curtailed_kw - held_kw) / site.station.fuel_cell.kwh_per_kg())
        .min(flows.burnt_kg_per_h);
    flows.generation_kw -= curtailed_kw;
    if eased > 0.0 {
        flows.burnt_kg_per_h -= eased;
        flows.reformer_kg_per_h = (flows.reformer_kg_per_h - eased).max(0.0);
        flows.compressed_kg_per_h = flows.compressed_kg_per_h.min(flows.made_kg_per_h());
        flows.heat_used_kw =
            flows.heat_used_kw.min(flows.burnt_kg_per_h * site.station.fuel_cell.heat_kwh_per_kg());
    }
}
