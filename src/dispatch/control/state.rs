//! Where the plant stands between two steps.

use crate::dispatch::flows::Flows;
use crate::dispatch::schedule::Schedule;
use crate::plant::{Device, Interval, PerDevice, Store, UnitState};
use crate::site::Site;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlantState {
    /// What each store holds.
    pub levels: PerDevice<f64>,
    /// What each unit did in the last step. There is none before the year's first.
    pub units: Option<PerDevice<UnitState>>,
    pub(super) passed: Option<PassedLimit>,
}

/// The last demand limit that was passed. The draw that passed it is billed, and so is now free.
#[derive(Clone, Copy, Debug)]
pub(super) struct PassedLimit {
    pub limit_kw: f64,
    pub draw_kw: f64,
}

impl PlantState {
    pub fn opening(site: &Site, schedule: &Schedule) -> Self {
        Self { levels: schedule.opening, units: site.opening_states(), passed: None }
    }

    /// The rates at which a store may charge in a step.
    pub fn rate_range(&self, site: &Site, step: usize, store: &Store) -> Interval {
        let (most, hours) = (site.available_rate(store, step), site.timeline.step_hours());
        let to_reach = |target| store.rate_to_reach(self.levels[store.device], target, hours);
        Interval::new(to_reach(0.0).clamp(-most, 0.0), to_reach(store.capacity).clamp(0.0, most))
    }

    /// Where the plant stands after a step of these flows.
    pub fn after(&self, site: &Site, flows: &Flows) -> Self {
        let (plant, hours) = (&site.plant, site.timeline.step_hours());
        let mut after = *self;
        for store in plant.all_stores() {
            let level = &mut after.levels[store.device];
            *level = store.level_after(*level, flows[store.device], hours);
        }
        let units = after.units.get_or_insert_with(PerDevice::default);
        for unit in &plant.units {
            let last = self.unit(unit.device);
            units[unit.device] = unit.switching.state_after(last, flows[unit.device], hours);
        }
        after
    }

    pub fn tank_kg(&self) -> f64 {
        self.levels[Device::Storage]
    }

    pub fn unit(&self, device: Device) -> Option<UnitState> {
        self.units.as_ref().map(|units| units[device])
    }
}
