//! Plans again and again on a forecast, and acts on what happens.
//!
//! A plan is the optimum of a site that holds only what could be known when it is made. The step
//! in hand is measured, as a controller measures it; later ones are forecast.

mod agreed;
mod expect;
mod keys;
mod outlook;
mod planner;
mod prices;

use std::ops::Range;

pub(crate) use keys::{ForecastKeys, Forecasting};

use self::planner::Planner;
use super::control::{self, PlantState};
use super::optimal::Solver;
use super::schedule::Schedule;
use super::service;
use crate::error::{Diagnostic, Result};
use crate::plant::Carrier;
use crate::site::{Metered, Site};
use crate::tariff::Usage;

/// What the meter has recorded so far.
struct Meter {
    readings: Metered,
    usage: Usage,
}

impl Meter {
    fn new(site: &Site) -> Self {
        let none = vec![0.0; site.steps()];
        let readings = Metered { grid_kw: none.clone(), generation_kw: none };
        Self { usage: site.usage(&readings), readings }
    }

    fn record(&mut self, site: &Site, schedule: &Schedule, steps: Range<usize>) {
        let Metered { grid_kw, generation_kw } = &mut self.readings;
        for step in steps.clone() {
            grid_kw[step] = schedule.flows[step].grid_kw;
            generation_kw[step] = schedule.flows[step].generation_kw;
        }
        for (index, month) in site.rate.months.iter().enumerate() {
            if month.span.runs.iter().any(|run| run.start < steps.end && steps.start < run.end) {
                self.usage[index] = site.rate.meter(index, grid_kw, generation_kw);
            }
        }
    }
}

pub(super) fn dispatch(site: &Site, forecasting: &Forecasting, solver: Solver) -> Result<Schedule> {
    let mut planner = Planner::new(site, forecasting, solver);
    let mut meter = Meter::new(site);
    let mut opening = service::usual_opening(site);
    // Heat that it began with would leak away or go unused, and then be charged for.
    site.plant.stores_of(Carrier::Heat).for_each(|store| opening[store.device] = 0.0);
    let mut schedule = Schedule::new(opening, Vec::new());
    let mut state = PlantState::opening(site, &schedule);

    while schedule.flows.len() < site.steps() {
        let now = schedule.flows.len();
        let plan = planner.plan(&schedule, &state, &meter.usage)?;
        for (step, planned) in (now..).zip(plan) {
            if step > now && planner.is_news(step, &planned) {
                break;
            }
            let setpoint = planner.at_known_prices(step, &planned);
            control::take_step(site, &setpoint, &mut state, &mut schedule);
            control::share_sales(site, &planned.sales, &mut schedule);
            schedule.limit_kw[step] = Some(setpoint.limit_kw).filter(|kw| kw.is_finite());
            schedule.expected_kw.push(planned.expected_kw);
        }
        meter.record(site, &schedule, now..schedule.flows.len());
    }
    schedule.warnings.extend(unguarded_peaks(site));
    Ok(schedule)
}

/// A warning if the plans could know nothing of some coincident peak.
fn unguarded_peaks(site: &Site) -> Option<Diagnostic> {
    let yearly = &site.rate.contract.yearly;
    let is_unknown = yearly.iter().any(|charge| charge.known_from.is_none());
    (is_unknown && yearly.iter().all(|charge| charge.is_billed)).then(|| {
        Diagnostic::new(
            "`forecast` learns of the coincident peaks only afterwards, and guards none",
        )
        .help("give the hours that are `likely`, or the `notice_hours` that the site gets")
    })
}
