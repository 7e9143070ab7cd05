//! No strategy gains from the stores that it starts with.
//!
//! The optimum of linear units ends the year at the levels where it began. Other schedules may not, and the plain
//! [refill](super::refill) can be too cheap: a reformer that is flat out all year could not make it.
//! So two things are settled here.
//!
//! 1. Hydrogen that vehicles got from the opening tank, beyond all that the station could serve year
//!    after year, is taken back from the last of them and counts as unserved.
//! 2. The schedule pays at least what the optimum would gain by having the same two ends. It is
//!    itself one schedule with those ends, so it then costs no less than the optimum.

use super::account::Account;
use super::audit::{self, Audited, level_allowance};
use super::flows::Flows;
use super::optimal::{self, Solver};
use super::schedule::Schedule;
use super::supply;
use crate::error::{Diagnostic, Result};
use crate::plant::{Carrier, Device, PerDevice, Store, Unit};
use crate::site::{Closing, HorizonBoundary, Site};
use crate::text;

/// A surcharge within this share of the money at stake is the solvers' noise.
const NOISE: f64 = 1e-7;

/// The site as it would be if the vehicles wanted only what a schedule gives them. It has the
/// maintenance that the optimum plans around, and no failures.
fn serving_as(site: &Site, schedule: &Schedule) -> Site {
    Site {
        vehicles_kg_per_h: schedule.column(|flows| flows.vehicles_kg_per_h.max(0.0)),
        down: site.down_for(|outage| outage.is_planned, 0),
        ..site.clone()
    }
}

/// The stores that end at another level than they began at, each with what it lacks.
fn imbalances<'a>(site: &'a Site, schedule: &Schedule) -> Vec<(&'a Store, f64)> {
    let closing = schedule.closing(site);
    let lacking = site.plant.all_stores().filter_map(|store| {
        let lack = schedule.opening[store.device] - closing[store.device];
        (lack.abs() > level_allowance(site, store, site.steps())).then_some((store, lack))
    });
    lacking.collect()
}

/// Whether every store ends at the level where it began.
pub(super) fn is_balanced(site: &Site, schedule: &Schedule) -> bool {
    imbalances(site, schedule).is_empty()
}

/// Does both parts of the settlement.
pub(super) fn settle(site: &Site, audited: Audited, solver: Solver) -> Result<Audited> {
    if is_balanced(site, &audited) {
        return Ok(audited);
    }
    let mut schedule = audited.into_schedule();
    let repeating = serving_as(site, &schedule);
    let excess_kg = optimal::least_unmet(&repeating, solver)?.vehicles_kg;
    take_back(site, &mut schedule, |_| excess_kg);
    schedule.surcharge = 0.0;
    if !can_close_for_its_refill(site, &schedule) {
        schedule.surcharge = surcharge(&repeating, &schedule, solver)?;
    }
    if schedule.irreplaceable_kg > 0.0 {
        let kg = text::figure(schedule.irreplaceable_kg);
        let problem = format!(
            "{kg} kg for the vehicles came from the tank that the run began with, and count as unserved"
        );
        let help =
            "the station could not make that again, so it could not serve it year after year";
        schedule.warnings.push(Diagnostic::new(problem).help(help));
    }
    Audited::own(site, schedule, "the settlement")
}

/// Does the first part without a solver, by what the capacities alone allow.
pub(super) fn take_back_irreplaceable(site: &Site, schedule: &mut Schedule) {
    take_back(site, schedule, |schedule| {
        optimal::unmet_flat_out(&serving_as(site, schedule)).vehicles_kg
    });
}

/// The last vehicles go without the kg that could not be served year after year, and the tank keeps them.
fn take_back(site: &Site, schedule: &mut Schedule, excess_kg: impl FnOnce(&Schedule) -> f64) {
    let tank = &site.plant.tank;
    let levels: Vec<f64> = schedule.levels(site, tank).collect();
    let allowance = level_allowance(site, tank, site.steps());
    let lack_kg = schedule.opening[Device::Storage] - levels[levels.len() - 1];
    if lack_kg <= allowance {
        return;
    }
    let excess_kg = excess_kg(schedule);
    if excess_kg <= allowance {
        return;
    }

    let hours = site.timeline.step_hours();
    let mut room_kg = excess_kg;
    for (flows, level) in schedule.flows.iter_mut().zip(levels).rev() {
        room_kg = room_kg.min(tank.capacity - level).max(0.0);
        let kept_kg_per_h = flows.vehicles_kg_per_h.min(room_kg / hours);
        flows.vehicles_kg_per_h -= kept_kg_per_h;
        flows[Device::Storage] += kept_kg_per_h;
        room_kg -= kept_kg_per_h * hours;
        schedule.irreplaceable_kg += kept_kg_per_h * hours;
    }
}

/// What the optimum would gain by having the schedule's two ends, beyond what the refill costs.
fn surcharge(repeating: &Site, schedule: &Schedule, solver: Solver) -> Result<f64> {
    let closing = schedule.closing(repeating);
    let mut ends = HorizonBoundary {
        opening: schedule.opening,
        closing: PerDevice::from_fn(|_| Closing::At(0.0)),
        units: None,
    };
    for store in repeating.plant.all_stores() {
        ends.closing[store.device] = Closing::At(closing[store.device].clamp(0.0, store.capacity));
    }
    let with_ends = Site { boundary: Some(ends), ..serving_as(repeating, schedule) };
    let gain = optimal::least_cost(repeating, solver, schedule)?
        - optimal::least_cost(&with_ends, solver, schedule)?;

    let account = Account::of_trial(repeating, schedule);
    let refill = account.objective(repeating)
        - Account::of_trial(&with_ends, schedule).objective(&with_ends);
    let surcharge = gain - refill;
    Ok(if surcharge > NOISE * account.at_stake(repeating) { surcharge } else { 0.0 })
}

/// Whether a small change makes the schedule end where it began, and costs no more than its refill.
/// That shows that the refill is dear enough without solving anything, which is the usual case.
fn can_close_for_its_refill(site: &Site, schedule: &Schedule) -> bool {
    let usage = schedule.usage(site);
    let top_up = TopUp {
        site,
        per_kwh: site.energy_prices(&usage).buy,
        peaks_kw: site.rate.charged_peaks_kw(&usage),
    };
    let mut closed = schedule.clone();
    let closes = |(store, lack): (&Store, f64)| match store.carrier {
        // Heat is never worth more than the boiler's gas, nor less than nothing.
        Carrier::Heat => true,
        Carrier::Hydrogen | Carrier::Power => lack > 0.0 && top_up.fill(&mut closed, store, lack),
    };
    if !imbalances(site, schedule).into_iter().all(closes) {
        return false;
    }
    let account = Account::of_trial(site, schedule);
    let most = account.objective(site) + NOISE * account.at_stake(site);
    audit::audit(site, &closed).is_ok() && Account::of_trial(site, &closed).objective(site) <= most
}

/// Puts more into a store where power costs no more than its mean, and no peak would rise.
struct TopUp<'a> {
    site: &'a Site,
    per_kwh: Vec<f64>,
    peaks_kw: Vec<Option<f64>>,
}

impl TopUp<'_> {
    /// Says whether all that the store lacks was found room for. What goes in early stays there, so the
    /// latest steps go first.
    fn fill(&self, schedule: &mut Schedule, store: &Store, mut lack: f64) -> bool {
        let site = self.site;
        let hours = site.timeline.step_hours();
        let mean_per_kwh = supply::mean(&self.per_kwh);
        let supplier = supply::cheapest(&site.plant, &site.ledger.costs().mean(), mean_per_kwh);
        let levels: Vec<f64> = schedule.levels(site, store).collect();

        let mut room = f64::INFINITY;
        for (step, flows) in schedule.flows.iter_mut().enumerate().rev() {
            room = room.min(store.capacity - levels[step]).max(0.0);
            let spare_kw = match self.peaks_kw[step] {
                _ if self.per_kwh[step] > mean_per_kwh + NOISE * mean_per_kwh.abs() => 0.0,
                Some(peak_kw) => (peak_kw - flows.metered_kw(site)).max(0.0),
                None => f64::INFINITY,
            };
            let spare_kw = spare_kw.min((site.grid.import_limit_kw(step) - flows.grid_kw).max(0.0));
            let wanted = room.min(lack) / hours;
            let before = store.filling(flows[store.device]);
            match (store.carrier, supplier) {
                (Carrier::Hydrogen, Some((unit, _))) => {
                    self.make(step, flows, unit, wanted, spare_kw)
                }
                (Carrier::Hydrogen, None) => return false,
                _ => {
                    let most_kw =
                        site.available_rate(store, step).min(flows[store.device] + spare_kw);
                    flows[store.device] = store.rate_for(before + wanted).min(most_kw);
                }
            }
            flows.balance(site, step);

            let added = (store.filling(flows[store.device]) - before) * hours;
            (lack, room) = (lack - added, room - added);
            if lack <= level_allowance(site, store, 0) {
                return true;
            }
        }
        false
    }

    /// Makes as much more as is wanted, and as the unit, the compressor and the spare power allow.
    fn make(
        &self,
        step: usize,
        flows: &mut Flows,
        unit: &Unit,
        wanted_kg_per_h: f64,
        spare_kw: f64,
    ) {
        let compressor = &self.site.plant.compressor;
        let kwh_per_kg = -unit.power_kwh - compressor.power_kwh;
        let limits = [
            wanted_kg_per_h,
            self.site.available(unit, step) - flows[unit.device],
            self.site.available(compressor, step) - flows[compressor.device],
            if kwh_per_kg > 0.0 { spare_kw / kwh_per_kg } else { f64::INFINITY },
        ];
        let more = limits.into_iter().fold(f64::INFINITY, f64::min).max(0.0);
        flows[unit.device] += more;
        flows[compressor.device] += more;
    }
}
