//! Choosing among the schedules that cost the same.

use super::model::Solved;
use super::program::Sum;
use super::solve::{Preference, Solution};
use crate::plant::{Carrier, Device, DeviceSet};
use crate::site::Site;

/// A kW that is curtailed counts for this share of a kW of needless running.
const FOR_CURTAILING: f64 = 0.1;
/// What a full store counts for in each hour, where the site keeps its stores full against outages.
const FOR_BACKUP: f64 = 1000.0;

impl Preference {
    /// Counts a sum as a share of a capacity, times a weight.
    fn add_share(&mut self, sum: &Sum, capacity: f64, weight: f64) {
        if capacity > 0.0 {
            self.sum.add_times(sum, weight / capacity);
        }
    }

    /// The sum of a flow's squares is least where the flow is as even as it can be.
    fn add_square(&mut self, flow: &Sum, capacity: f64) {
        let squares =
            flow.terms.iter().map(|&(variable, factor)| (variable, (factor / capacity).powi(2)));
        self.squares.extend(squares);
    }
}

/// Of the optima, the one whose flows are most even, with no needless running or curtailment. None if the
/// solver fails. Rounding can blur the edge of the optima, so the caller must check the cost.
pub(super) fn steadiest(site: &Site, solved: &Solved) -> Option<Solution> {
    let (variables, plant) = (&solved.model.variables, &site.plant);
    let inflow = plant.inflow_kg_per_h(DeviceSet::empty());
    let ratings = plant.all_units().map(|unit| unit.capacity.min(inflow) * -unit.power_kwh);
    let most_kw = ratings.fold(plant.most_output_kw(), f64::max);
    let for_fullness = if site.keeps_full { -FOR_BACKUP * site.timeline.step_hours() } else { 0.0 };

    let mut wanted = Preference::default();
    for step in 0..site.steps() {
        for unit in &plant.units {
            let flow = &variables.flows[unit.device][step];
            wanted.add_square(flow, unit.capacity);
            wanted.add_share(flow, unit.capacity, f64::from(unit.gives_power()));
        }
        wanted.add_share(&variables.flows[Device::Compressor][step], inflow, 1.0);
        wanted.add_share(&variables.tank.after[step], plant.tank.capacity, for_fullness);
        for own in &variables.stores {
            for rate in [&own.charging[step], &own.discharging[step]] {
                wanted.add_square(rate, own.most_rate);
                wanted.add_share(rate, own.most_rate, 1.0);
            }
            if own.store.carrier == Carrier::Power {
                wanted.add_share(&own.levels.after[step], own.store.capacity, for_fullness);
            }
        }
        wanted.add_share(
            &variables.generation[step],
            most_kw.max(site.generation_kw[step]),
            -FOR_CURTAILING,
        );
    }
    // The stores are then filled as fast as they can be.
    if site.keeps_full {
        wanted.squares.clear();
    }
    solved.model.program.preferred(&solved.solution, &wanted).ok()
}
