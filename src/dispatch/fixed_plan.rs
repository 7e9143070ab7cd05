//! A schedule as standing orders, to be followed through outages that it did not foresee.

use super::audit::Audited;
use super::control::{self, Setpoints};
use super::schedule::Schedule;
use super::settlement;
use crate::error::Result;
use crate::plant::DeviceSet;
use crate::site::Site;

pub(crate) struct FixedPlan {
    setpoints: Setpoints,
    site: Site,
}

impl FixedPlan {
    /// Of a schedule that was made for this site.
    pub fn of(site: &Site, schedule: Schedule) -> Self {
        Self { setpoints: Setpoints::of(site, schedule), site: site.clone() }
    }

    /// What comes of following it while these devices are out of service in each step.
    pub(super) fn follow(&mut self, down: Vec<DeviceSet>) -> Schedule {
        self.site.down = down;
        let mut schedule = control::follow(&self.site, &self.setpoints);
        // The plan's prices are not those of what happened.
        schedule.store_values.clear();
        schedule
    }

    /// The same, audited. It keeps the plan's own surcharge, so that many draws of failures need no solver.
    pub fn through(&mut self, down: Vec<DeviceSet>) -> Result<Audited> {
        let mut schedule = self.follow(down);
        settlement::take_back_irreplaceable(&self.site, &mut schedule);
        Audited::own(&self.site, schedule, "a plan that met an outage")
    }
}
