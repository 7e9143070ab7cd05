//! From a strategy's plan to what happens.
//!
//! `optimal` knows of maintenance, and the rules of no outage at all. What a strategy did not
//! foresee, [control](super::control) meets as it comes. `forecast` does both by itself.

use super::alternatives::{self, Alternative};
use super::audit::Audited;
use super::fixed_plan::FixedPlan;
use super::keys::Options;
use super::paid_to_draw::may_pay_to_curtail;
use super::rules::{self, base_load, demand_limit, ellis, off_peak};
use super::schedule::{Optimum, Schedule};
use super::strategy::Strategy;
use super::{forecast, optimal, settlement};
use crate::error::{Diagnostic, Error, Result};
use crate::plant::DeviceSet;
use crate::site::Site;
use crate::text;

impl Strategy {
    /// Says why the strategy cannot run this site, if it cannot.
    pub fn applies(self, site: &Site, options: &Options) -> Result<(), Diagnostic> {
        if let Some(feature) = self.support().lacks(site) {
            let able = [Self::DemandLimit, Self::Optimal, Self::Forecast].into_iter();
            let able = able.filter(|other| other.support().lacks(site).is_none()).map(Self::name);
            let problem = format!("the `{}` strategy cannot run {}", self.name(), feature.phrase());
            let help = format!("use {}, or leave that out", text::names(able, "or"));
            return Err(Diagnostic::new(problem).help(help));
        }
        match self {
            Self::OffPeak => off_peak::check(site),
            Self::BaseLoad => base_load::check(site),
            Self::Schedule if options.given.is_none() => {
                Err(Diagnostic::new("the `schedule` strategy has no schedule")
                    .help("set `dispatch.schedule` to a file with the columns of dispatch.csv"))
            }
            _ => Ok(()),
        }
    }

    /// The outages that it allows for by itself.
    fn foreseen(self, site: &Site) -> Vec<DeviceSet> {
        match self {
            Self::Schedule | Self::Controller | Self::Forecast => site.down.clone(),
            _ => site.down_for(|outage| outage.is_planned && !self.is_rule(), 0),
        }
    }

    pub fn dispatch(self, site: &Site, options: &Options) -> Result<Audited> {
        self.operate(site, options, self.plan(site, options)?)
    }

    /// Its schedule if nothing that it does not foresee were to happen.
    pub fn plan(self, site: &Site, options: &Options) -> Result<Schedule> {
        self.applies(site, options)?;
        let site = &*site.with_down(self.foreseen(site));
        let limits_kw = options.limits_kw.as_deref();
        let mut schedule = match (self, &options.given) {
            (Self::Schedule, Some(given)) => return given.schedule(site),
            (Self::Controller, _) => return Err(Error::internal("a controller makes no plan")),
            (Self::Optimal, _) => return optimal::dispatch(site, options.solver),
            _ if is_only_the_baseline(site) => {
                Schedule { optimum: None, ..optimal::dispatch(site, options.solver)? }
            }
            (Self::Forecast | Self::Schedule, _) => {
                let run =
                    |site: &Site| forecast::dispatch(site, &options.forecasting, options.solver);
                alternatives::best(site, &Alternative::of_tiers(site), run)?
            }
            (Self::Ellis, _) => ellis::dispatch(site, limits_kw),
            (Self::DemandLimit, _) => demand_limit::dispatch(site, limits_kw)?,
            (Self::OffPeak, _) => off_peak::dispatch(site),
            (Self::BaseLoad, _) => base_load::dispatch(site),
        };
        if self.is_rule() && !is_only_the_baseline(site) {
            rules::curtail_at_negative_prices(site, &mut schedule);
        }
        Ok(schedule)
    }

    /// What becomes of that plan in the site's outages, audited and settled.
    pub fn operate(self, site: &Site, options: &Options, plan: Schedule) -> Result<Audited> {
        let foreseen = site.with_down(self.foreseen(site));
        let mut schedule = plan;
        let is_as_planned = foreseen.down == site.down;
        if !is_as_planned {
            let unproven = |optimum| Optimum { lower_bound: None, is_proven: false, ..optimum };
            let optimum = schedule.optimum.map(unproven);
            schedule = FixedPlan::of(&foreseen, schedule).follow(site.down.clone());
            schedule.optimum = optimum;
        }
        schedule.warnings.extend(forced_stops(site, &schedule));

        let audited = match &options.given {
            Some(given) if self == Self::Schedule => {
                let help = "mend that row; leave out `compressor_kw`, `heat_used_kw` and `generation_kw` to have them follow from the rest";
                Audited::new(site, schedule).map_err(|fault| fault.at(&given.name).help(help))?
            }
            _ => Audited::own(site, schedule, &format!("`{}`", self.name()))?,
        };
        match self {
            // Its solvers settle their own schedules.
            Self::Optimal if is_as_planned => Ok(audited),
            _ => settlement::settle(site, audited, options.solver),
        }
    }
}

/// Whether the site has nothing to run but generation that it had already, and some choice in how.
/// Every strategy then leaves it to run as it does without the project.
fn is_only_the_baseline(site: &Site) -> bool {
    let generators = &site.generators;
    let is_owned = generators.iter().any(|generator| generator.is_existing);
    let adds_none = generators
        .iter()
        .all(|own| own.is_existing || own.available_kw.iter().all(|&kw| kw == 0.0));
    site.plant.devices().is_empty() && is_owned && adds_none && may_pay_to_curtail(site)
}

fn forced_stops(site: &Site, schedule: &Schedule) -> Option<Diagnostic> {
    let first = site.timeline.show(*schedule.forced_stops.first()?);
    let steps = text::count(schedule.forced_stops.len(), "step");
    let problem = "a device stopped against its minimum run or its ramp";
    let help = "it had nowhere to put its output, or nothing to burn; try a larger tank";
    Some(Diagnostic::new(format!("{problem} in {steps}, first at {first}")).help(help))
}
