//! From the solver's numbers to a schedule without noise.

use super::solve::Solution;
use super::station::{Step, Variables};
use crate::dispatch::schedule::{Flows, Schedule};
use crate::plant::Able;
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

/// The reformer, the electrolyser, the fuel cell and deliveries.
fn capacities(able: &Able) -> [f64; 4] {
    [able.units[0], able.units[1], able.units[2], able.delivered]
}

fn snapped(own: &Step, able: &Able, solution: &Solution) -> [f64; 4] {
    let sums = [&own.reformer, &own.electrolyser, &own.burnt, &own.delivered];
    std::array::from_fn(|index| snap(solution.value(sums[index]), 0.0, capacities(able)[index]))
}

fn complete(
    site: &Site,
    step: usize,
    own: &Step,
    solution: &Solution,
    [reformer, electrolyser, burnt, delivered]: [f64; 4],
) -> Flows {
    let mut flows = Flows {
        delivered_kg_per_h: delivered,
        ..Flows::plain(site, step, [reformer, electrolyser, burnt, solution.value(&own.served)])
    };
    // At a negative price it pays to compress what the fuel cell will burn, and to curtail.
    let (inflow, available_kw) = (site.able(step).inflow, site.generation_kw[step]);
    let (least, most) =
        ((flows.made_kg_per_h() - burnt).max(0.0), flows.made_kg_per_h().min(inflow));
    let compressed = solution.value(&own.compressed);
    let is_more =
        site.station.compressor.kwh_per_kg > 0.0 && compressed > least + 10.0 * NEGLIGIBLE * inflow;
    flows.compressed_kg_per_h = if is_more { compressed.min(most).max(least) } else { least };
    flows.generation_kw =
        snap(solution.value(&own.generation), available_kw.min(0.0), available_kw);
    flows
}

/// A plan to be followed, which may not be a schedule that the station can run.
pub(super) fn as_solved(site: &Site, variables: &Variables, solution: &Solution) -> Schedule {
    let opening_kwh = solution.value(&variables.opening_kwh);
    let mut level_kwh = opening_kwh;
    let flows = |(step, own): (usize, &Step)| {
        let battery_kw = own.battery.tidy_kw(site, step, solution, level_kwh);
        level_kwh += site.station.battery.stored_kw(battery_kw) * site.timeline.step_hours();
        Flows {
            battery_kw,
            ..complete(site, step, own, solution, snapped(own, &site.able(step), solution))
        }
    };
    Schedule {
        opening_kwh,
        ..Schedule::new(
            solution.value(&variables.opening_kg),
            variables.steps.iter().enumerate().map(flows).collect(),
        )
    }
}

pub(super) fn schedule(site: &Site, variables: &Variables, solution: &Solution) -> Schedule {
    let (station, hours) = (&site.station, site.timeline.step_hours());
    let tank_kg = station.storage.capacity_kg;
    let [opening_kg, opening_kwh] =
        [&variables.opening_kg, &variables.opening_kwh].map(|level| solution.value(level));
    let (mut level_kg, mut level_kwh) = (opening_kg, opening_kwh);
    let mut tidy = |(step, own): (usize, &Step)| {
        let (able, served) = (site.able(step), solution.value(&own.served));
        let (capacities, inflow) = (capacities(&able), able.inflow);
        let mut devices = snapped(own, &able, solution);
        // A device at part load takes up what snapping moved, so that the tank keeps the solver's
        // course. The others are disturbed only if the tank would otherwise pass a bound.
        let net = |devices: &[f64; 4]| devices[0] + devices[1] - devices[2] + devices[3];
        let wanted = ((solution.value(&own.level_kg) - level_kg) / hours + served).min(inflow);
        let part_load =
            (0..4).find(|&index| devices[index] > 0.0 && devices[index] < capacities[index]);
        let after_kg = level_kg + (net(&devices) - served) * hours;
        let strays =
            (after_kg - after_kg.clamp(0.0, tank_kg)).abs() > 1e-6 || net(&devices) > inflow;
        for index in part_load.into_iter().chain((0..4).filter(|_| strays)) {
            let change = (wanted - net(&devices)) * if index == 2 { -1.0 } else { 1.0 };
            devices[index] = (devices[index] + change).clamp(0.0, capacities[index]);
        }
        let mut flows = complete(site, step, own, solution, devices);
        flows.battery_kw = own.battery.tidy_kw(site, step, solution, level_kwh);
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
