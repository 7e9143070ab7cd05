//! Choosing among the schedules that cost the same.

use super::extract;
use super::model::Solved;
use super::program::{Program, Sum};
use crate::dispatch::schedule::Schedule;
use crate::plant::{Carrier, Device, DeviceSet};
use crate::site::Site;

/// How much less each preference counts than the one before it.
const SLIGHTLY: f64 = 0.01;
/// How much more a full store counts where the site keeps its stores full against outages.
const FOR_BACKUP: f64 = 1000.0;

fn share(sum: &Sum, capacity: f64) -> Sum {
    sum * if capacity > 0.0 { 1.0 / capacity } else { 0.0 }
}

/// Of the optima, the one whose units change least from step to step. Beneath that it prefers less
/// running and a fuller tank, and beneath those less curtailment. None if the solver fails.
/// Rounding can leave the set of optima a trace too narrow, so the caller must check the schedule.
pub(super) fn steadiest(site: &Site, solved: &Solved) -> Option<Schedule> {
    let variables = &solved.model.variables;
    let mut face: Program = solved.model.program.optimal_face(&solved.solution);
    let plant = &site.plant;

    for unit in &plant.units {
        for [before, after] in variables.flows[unit.device].array_windows() {
            let change = face.magnitude(share(&(after.clone() - before), unit.capacity));
            face.objective += change;
        }
    }

    let inflow = plant.inflow_kg_per_h(DeviceSet::empty());
    for step in 0..site.steps() {
        let mut running = share(&variables.flows[Device::Compressor][step], inflow);
        for unit in plant.units.iter().filter(|unit| unit.gives_power()) {
            running += share(&variables.flows[unit.device][step], unit.capacity);
        }
        let mut fullness = share(&variables.tank.after[step], plant.tank.capacity);
        for own in &variables.stores {
            running += share(&own.throughput(step), own.most_rate);
            if site.keeps_full && own.store.carrier == Carrier::Power {
                fullness += share(&own.levels.after[step], own.store.capacity);
            }
        }
        let generating = share(&variables.generation[step], site.generation_kw[step]);
        let wanted =
            &fullness * if site.keeps_full { FOR_BACKUP } else { 1.0 } + &(&generating * SLIGHTLY);
        face.objective += &(running - &wanted) * (SLIGHTLY * site.timeline.step_hours());
    }
    face.solve_roughly().ok().map(|solution| extract::schedule(site, variables, &solution))
}
