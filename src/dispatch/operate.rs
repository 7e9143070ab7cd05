//! From a strategy's plan to what happens.
//!
//! `optimal` knows of maintenance, and the rules of no outage at all. What a strategy did not
//! foresee, [control](super::control) meets as it comes. `forecast` does both by itself.

use super::account::Account;
use super::control::{self, Intent};
use super::schedule::{Flows, Schedule};
use super::{Plan, Strategy, base_load, demand_limit, ellis, fleet, forecast, off_peak, optimal};
use crate::error::{Diagnostic, Result};
use crate::site::Site;
use crate::text;

/// A schedule as standing orders, to be followed through outages that it did not foresee.
pub(crate) struct Standing {
    pub schedule: Schedule,
    intent: Intent,
    steered: Site,
}

impl Standing {
    /// Of a schedule that was made for this site.
    pub fn of(site: &Site, schedule: Schedule) -> Self {
        let steered = site.steered().into_owned();
        Self { intent: Intent::of(&steered, &schedule), schedule, steered }
    }

    pub fn through(&mut self, down: Vec<u8>) -> Schedule {
        self.steered.down = down;
        let mut schedule = control::follow(&self.steered, &self.schedule, &self.intent);
        schedule.hydrogen_value_per_kg.fill(None);
        schedule
    }
}

impl Strategy {
    /// The outages that it allows for by itself.
    pub fn foreseen(self, site: &Site) -> Vec<u8> {
        match self {
            Self::Schedule | Self::Forecast => site.down.clone(),
            _ => site.outages_where(|outage| outage.is_planned && !self.is_rule(), 0),
        }
    }

    pub fn dispatch(self, site: &Site, plan: &Plan) -> Result<Schedule> {
        Ok(self.meet(site, self.intend(site, plan)?))
    }

    /// Its schedule if nothing that it does not foresee were to happen.
    pub fn intend(self, site: &Site, plan: &Plan) -> Result<Schedule> {
        self.applies(site, plan)?;
        let known = site.with_down(self.foreseen(site));
        let (steered, limits) = (known.steered(), plan.limits_kw.as_deref());
        let mut schedule = match (self, &plan.given) {
            (Self::Schedule, Some(given)) => given.schedule(site),
            (Self::Ellis, _) => ellis::dispatch(&steered, limits),
            (Self::DemandLimit, _) => demand_limit::dispatch(&steered, limits),
            (Self::OffPeak, _) => off_peak::dispatch(&steered),
            (Self::BaseLoad, _) => base_load::dispatch(&steered),
            (Self::Forecast, _) => forecast::dispatch(&steered, &plan.forecasting, plan.solver)?,
            _ => optimal::dispatch(&steered, plan.solver)?,
        };
        if let Some((carbon, mut optimum)) = site.steering.carbon.as_ref().zip(schedule.optimum) {
            // Dispatch priced all the site's emissions, and the account prices what the project adds.
            let cost = Account::of(&known, &schedule).operating_cost();
            optimum.lower_bound = optimum
                .lower_bound
                .map(|bound| (bound - carbon.on_grid(site, &site.baseline().0)).min(cost));
            optimum.is_proven &= optimum.lower_bound.is_some_and(|bound| {
                cost - bound
                    <= 1e-6 * (1.0 + Account::of(&steered, &schedule).operating_cost().abs())
            });
            schedule.optimum = Some(optimum);
        }
        Ok(schedule)
    }

    /// What becomes of that schedule in the site's outages.
    pub fn meet(self, site: &Site, mut schedule: Schedule) -> Schedule {
        let known = site.with_down(self.foreseen(site));
        if known.down != site.down {
            let optimum = schedule.optimum.map(|optimum| super::schedule::Optimum {
                lower_bound: None,
                is_proven: false,
                ..optimum
            });
            schedule =
                Schedule { optimum, ..Standing::of(&known, schedule).through(site.down.clone()) };
        }
        schedule.warnings.extend(schedule.trips.first().map(|&first| {
            let (steps, first) =
                (text::count(schedule.trips.len(), "step"), site.timeline.show(first));
            let problem = "a device stopped against its minimum run or its ramp";
            Diagnostic::new(format!("{problem} in {steps}, first at {first}"))
                .help("it had nowhere to put its output, or nothing to burn; try a larger tank")
        }));
        schedule
    }
}

/// The tank kept full with no thought of price, by the reformer first and by deliveries last.
pub(crate) fn unmanaged(site: &Site) -> Schedule {
    let (hours, opening_kg) = (site.timeline.step_hours(), fleet::opening_kg(site));
    let mut level_kg = opening_kg;
    let fill = |(step, &demand): (usize, &f64)| {
        let able = site.able(step);
        let made = ((site.station.storage.capacity_kg - level_kg) / hours + demand)
            .clamp(0.0, able.inflow);
        let reformed = made.min(able.units[0]);
        let (electrolysed, served) =
            ((made - reformed).min(able.units[1]), demand.min(level_kg / hours + made));
        level_kg += (made - served) * hours;
        let mut flows = Flows {
            delivered_kg_per_h: made - reformed - electrolysed,
            compressed_kg_per_h: made,
            ..Flows::plain(site, step, [reformed, electrolysed, 0.0, served])
        };
        flows.curtail(site, step);
        flows
    };
    Schedule::new(opening_kg, site.vehicles_kg_per_h.iter().enumerate().map(fill).collect())
}
