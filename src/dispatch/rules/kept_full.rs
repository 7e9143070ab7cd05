//! The tank kept full with no thought of price, which `compare` measures a supply's dispatch from.

use super::curtailment::curtail_at_negative_prices;
use crate::dispatch::audit::Audited;
use crate::dispatch::control::{self, Setpoints};
use crate::dispatch::flows::Flows;
use crate::dispatch::optimal::Solver;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::{service, settlement};
use crate::error::Result;
use crate::plant::Device;
use crate::site::Site;

/// The suppliers run in the order of the plant's list. Units with part load keep as near to that
/// as they can.
pub(crate) fn kept_full(site: &Site, solver: Solver) -> Result<Audited> {
    let hours = site.timeline.step_hours();
    let inflows = site.inflows();
    let opening = service::usual_opening(site);
    let mut level_kg = opening[Device::Storage];

    let fill = |(step, &demand): (usize, &f64)| {
        let made =
            ((site.plant.tank.capacity - level_kg) / hours + demand).clamp(0.0, inflows(step));
        let mut flows = Flows::default();
        let mut left = made;
        for unit in site.plant.suppliers() {
            flows[unit.device] = left.min(site.available(unit, step));
            left -= flows[unit.device];
        }
        flows.vehicles_kg_per_h = demand.min(level_kg / hours + made).max(0.0);
        flows.complete(site, step);
        level_kg += flows[Device::Storage] * hours;
        flows
    };
    let flows = site.vehicles_kg_per_h.iter().enumerate().map(fill).collect();
    let mut schedule = Schedule::new(opening, flows);
    curtail_at_negative_prices(site, &mut schedule);
    if site.plant.has_part_load() {
        schedule = control::follow(site, &Setpoints::of(site, schedule));
    }
    settlement::settle(site, Audited::own(site, schedule, "a tank that is kept full")?, solver)
}
