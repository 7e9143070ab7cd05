//! Unit commitment: the best schedule that can be found for units with curves, minimum loads,
//! starts or ramps.
//!
//! The relaxed program gives a lower bound, and prices. A [beam search](super::beam) at those prices
//! settles the starts and stops, and the program held to them gives the flows.

use std::cmp::Ordering;

use super::linear::PROOF_GAP;
use super::model::{Model, Solved};
use super::plant::Form;
use super::tangent::{self, Cause, Point, Stance};
use super::{Solver, beam, extract, relaxation};
use crate::dispatch::account::{self, Account};
use crate::dispatch::audit::Audited;
use crate::dispatch::control::{self, Rank, Setpoints};
use crate::dispatch::schedule::{Method, Optimum, Schedule};
use crate::dispatch::service::Service;
use crate::dispatch::settlement;
use crate::dispatch::unmet::Unmet;
use crate::error::{Diagnostic, Result};
use crate::plant::Device;
use crate::site::Site;

/// How many times the search and the held program take turns. A plan for a forecast has one turn.
const ROUNDS: usize = 2;
/// Hydrogen that is lacking counts in units of these kg, and this share of the tank.
const SHORTFALL_KG: f64 = 1e-4;
const SHORTFALL_SHARE: f64 = 1e-5;
/// A kg that a contract lacks, or a kWh past the import limit, counts as this much of a vehicle's kg.
const LESSER_SHORTFALL: f64 = 0.01;
/// Emissions may pass their cap by this share, and still be within the tier.
const CAP_NOISE: f64 = 5e-7;

struct Ranked {
    schedule: Schedule,
    /// Its shortfall is the hydrogen that is unserved, or borrowed from the tank.
    rank: Rank,
    /// Whether it ends with each store where it began, or has been settled for not doing so. Otherwise
    /// its cost may be understated.
    is_settled: bool,
}

impl Ranked {
    fn of(site: &Site, service: &Service, schedule: Schedule) -> Self {
        let account = Account::of_trial(site, &schedule);
        let total = &account.totals.flows;
        let unmet = Unmet::of(site, &schedule);
        let unserved_kg = site.timeline.total(&service.served_kg_per_h) - total.vehicles_kg_per_h
            + LESSER_SHORTFALL * (unmet.contracts_kg + unmet.over_limit_kwh);
        let borrowed_kg =
            if site.boundary.is_some() { 0.0 } else { -account.totals.tank_gain_kg() };
        let emissions = account.totals.agreed.emissions;
        let cap = site.credit.as_ref().and_then(|credit| credit.cap);
        let misses_tier = cap.is_some_and(|cap| {
            emissions.emitted_kg
                > cap.kg_per_kg * emissions.made_kg * (1.0 + CAP_NOISE) + cap.spare_kg
        });
        let unit_kg = SHORTFALL_KG + SHORTFALL_SHARE * site.plant.tank.capacity;
        let rank = Rank {
            forced_stops: schedule.forced_stops.len() + usize::from(misses_tier),
            shortfall: ((unserved_kg + borrowed_kg.max(0.0)).max(0.0) / unit_kg) as i64,
            cost: account.objective(site) - account::closing_worth(site, &schedule),
        };
        let is_settled = site.boundary.is_some() || settlement::is_balanced(site, &schedule);
        Self { schedule, rank, is_settled }
    }

    fn settled(self, site: &Site, service: &Service, solver: Solver) -> Result<Self> {
        if self.is_settled {
            return Ok(self);
        }
        let audited = Audited::own(site, self.schedule, "unit commitment")?;
        let schedule = settlement::settle(site, audited, solver)?.into_schedule();
        Ok(Self { is_settled: true, ..Self::of(site, service, schedule) })
    }

    /// Whether it is among the schedules that the relaxed program bounds.
    fn is_lawful(&self) -> bool {
        self.rank.forced_stops == 0 && self.rank.shortfall == 0
    }

    fn meets(&self, bound: Option<f64>) -> bool {
        let is_met = |bound: f64| self.rank.cost <= bound + PROOF_GAP * (1.0 + bound.abs());
        self.is_settled && self.is_lawful() && bound.is_some_and(is_met)
    }
}

/// The schedule that ranks best once it is settled. Settling takes solvers and never improves a rank, so
/// only those that could still be the best are settled.
fn best_of(
    site: &Site,
    service: &Service,
    solver: Solver,
    mut found: Vec<Ranked>,
) -> Result<Ranked> {
    loop {
        found.sort_by(|a, b| a.rank.partial_cmp(&b.rank).unwrap_or(Ordering::Equal));
        let best = found.remove(0);
        if best.is_settled {
            return Ok(best);
        }
        found.push(best.settled(site, service, solver)?);
    }
}

fn setpoints(site: &Site, service: &Service, solved: &Solved) -> Setpoints {
    let mut plan = extract::plan(site, solved);
    solved.price_stores(site, service, &mut plan);
    let closing_kg = if site.boundary.is_some() { 0.0 } else { plan.opening[Device::Storage] };
    Setpoints::ending_with(site, plan, closing_kg)
}

/// The program held to a schedule's starts and stops. It must be lenient if that schedule falls short.
fn solve_held(site: &Site, service: &Service, solver: Solver, found: &Ranked) -> Result<Solved> {
    let form = Form { held: Some(&found.schedule), ..solver.form() };
    let point = Point::of(site, &found.schedule, Stance::Feasible);
    match found.rank.shortfall {
        0 => Model::solve_or_relent(site, service, form, &point),
        _ => Model::of(site, service, Form { is_lenient: true, ..form }, &point).solve(),
    }
}

pub(super) fn dispatch(site: &Site, service: &Service, solver: Solver) -> Result<Schedule> {
    let relaxation = relaxation::solve(site, service, solver.form())?;
    let bound = relaxation.lower_bound.filter(|_| !relaxation.solved.model.is_lenient);
    // A relaxation that imports and exports at once is a poor plan.
    let relaxed = match relaxation.solved.model.tangent.causes.contains(&Cause::DearExports) {
        true => Model::solve_or_relent(site, service, solver.form(), &Point::idle(site))?,
        false => relaxation.solved,
    };
    let mut plan = setpoints(site, service, &relaxed);
    drop(relaxed);

    let followed = |plan: &Setpoints| Ranked::of(site, service, control::follow(site, plan));
    let mut found = vec![followed(&plan)];
    for _ in 0..if site.boundary.is_some() { 1 } else { ROUNDS } {
        if found.iter().any(|own| own.meets(bound)) {
            break;
        }
        let searched = Ranked::of(site, service, beam::search(site, &plan));
        let refined = solve_held(site, service, solver, &searched);
        found.push(searched);
        let Ok(refined) = refined else { break };
        plan = setpoints(site, service, &refined);
        found.push(followed(&plan));
    }

    let best = best_of(site, service, solver, found)?;
    let is_proven = best.meets(bound);
    let lower_bound = bound.filter(|_| best.is_lawful()).map(|bound| bound.min(best.rank.cost));
    let Ranked { mut schedule, rank, .. } = best;
    schedule.limit_kw = site.rate.charged_peaks_kw(&schedule.usage(site));
    schedule.optimum = Some(Optimum { method: Method::UnitCommitment, lower_bound, is_proven });
    schedule.warnings.extend((!is_proven).then(|| not_proven(rank, lower_bound)));
    Ok(schedule)
}

fn not_proven(rank: Rank, lower_bound: Option<f64>) -> Diagnostic {
    let gap = match lower_bound.map(|bound| rank.cost - bound) {
        Some(gap) => {
            let dollars = tangent::gap_in_words(gap);
            format!("it is within {dollars} of the linear program's bound")
        }
        None if rank.shortfall > 0 => "another schedule may serve more".to_owned(),
        None => "no bound is known".to_owned(),
    };
    Diagnostic::new(format!("the optimum with part load is not proven: {gap}"))
        .help("the schedule is the best that was found, and its bill is exact")
}
