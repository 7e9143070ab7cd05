//! Plans again and again on a forecast, and acts on what happens.
//!
//! A plan is the optimum of a site that holds only what could be known when it is made. The step
//! in hand is measured, as a controller measures it; later ones are forecast.
//!
//! | Module | Job |
//! |---|---|
//! | [`expect`], [`prices`], [`outlook`] | Give the one forecast that a plan goes by |
//! | [`planner`], [`agreed`] | Make the site that a plan takes it to be, and solve that |
//! | [`pattern`], [`futures`] | Make several futures from what the past has shown |
//! | [`holding`], [`hedge`], [`hedger`] | Choose the limit for the step in hand against all of them |

mod agreed;
mod expect;
mod futures;
mod hedge;
mod hedger;
mod holding;
mod keys;
mod outlook;
mod pattern;
mod planner;
mod prices;

pub(crate) use keys::{ForecastKeys, Forecasting};

use self::hedger::Situation;
pub(super) use self::outlook::Outlook;
use self::planner::Planner;
use super::control::{self, PlantState};
use super::optimal::Solver;
use super::schedule::Schedule;
use super::service;
use crate::error::{Diagnostic, Result};
use crate::plant::Carrier;
use crate::site::Site;
use crate::tariff::RunningMeter;

pub(super) fn dispatch(site: &Site, forecasting: &Forecasting, solver: Solver) -> Result<Schedule> {
    let mut planner = Planner::new(site, forecasting, solver);
    let mut hedger = planner.hedger();
    let mut meter = RunningMeter::new(&site.rate);
    let mut opening = service::usual_opening(site);
    // Heat that it began with would leak away or go unused, and then be charged for.
    site.plant.stores_of(Carrier::Heat).for_each(|store| opening[store.device] = 0.0);
    let mut schedule = Schedule::new(opening, Vec::new());
    let mut state = PlantState::opening(site, &schedule);

    while schedule.flows.len() < site.steps() {
        let now = schedule.flows.len();
        let plan = planner.plan(&schedule, &state, &meter.usage)?;
        for (step, planned) in (now..).zip(&plan.steps) {
            if step > now && planner.is_news(step, planned) {
                break;
            }
            let mut setpoint = planner.at_known_prices(step, planned);
            if let Some(hedger) = &mut hedger {
                hedger.adjust(
                    &mut setpoint,
                    Situation { step, plan: &plan, state: &state, known: &meter.usage },
                );
            }
            control::take_step(site, &setpoint, &mut state, &mut schedule);
            control::share_sales(site, &planned.sales, &mut schedule);
            schedule.limit_kw[step] = Some(setpoint.limit_kw).filter(|kw| kw.is_finite());
            schedule.expected_kw.push(planned.expected_kw);
            let flows = &schedule.flows[step];
            meter.record(&site.rate, flows.grid_kw, flows.generation_kw);
        }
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
