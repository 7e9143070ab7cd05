//! Where the plant stands between two steps.

use crate::dispatch::schedule::Schedule;
use crate::plant::{Device, PerDevice, UnitState};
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

    pub fn tank_kg(&self) -> f64 {
        self.levels[Device::Storage]
    }

    pub fn unit(&self, device: Device) -> Option<UnitState> {
        self.units.as_ref().map(|units| units[device])
    }
}
