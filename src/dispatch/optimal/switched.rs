//! The best schedule that can be found for devices with curves, minimum loads, starts or ramps.
//!
//! The relaxed program gives a lower bound, and prices. A [search](super::beam) at those prices
//! settles the starts and stops, and the program held to them gives the flows.

use super::bill::{self, Point};
use super::program::Program;
use super::station::{self, Form};
use super::{SAME_COST, beam, steady, tidy};
use crate::dispatch::account::Account;
use crate::dispatch::control::{self, Intent};
use crate::dispatch::fleet::{self, Service};
use crate::dispatch::schedule::{Optimum, Schedule};
use crate::error::{Diagnostic, Error, Result};
use crate::site::Site;
use crate::text;

const ROUNDS: usize = 2;

struct Solved {
    plan: Schedule,
    intent: Intent,
    /// The program's least cost, where no schedule is below it.
    bound: Option<f64>,
}

fn solve(site: &Site, service: &Service, form: Form, point: &Point) -> Result<Solved, String> {
    let mut program = Program::default();
    let variables = station::add(&mut program, site, service, form);
    let tangent = bill::add(&mut program, site, &variables, point);
    let solution = program.solve()?;
    let mut plan = tidy::as_solved(site, &variables, &solution);
    variables.price(&solution, |step| form.is_lenient || !service.is_tight(site, step), &mut plan);
    let grid = variables.steps.iter().zip(&plan.flows).map(|(step, flows)| {
        solution.value(&step.metered) - site.rate.sold_apart_kw(flows.generation_kw)
    });
    let mut intent = Intent::drawing(site, &plan, &grid.collect::<Vec<_>>());
    let closing_kg = if site.midway.is_some() { 0.0 } else { plan.opening_kg };
    let reserve_kg = fleet::reserve_kg(site, &site.vehicles_kg_per_h, closing_kg);
    for (aim, &reserve_kg) in intent.aims().iter_mut().zip(&reserve_kg[1..]) {
        aim.reserve_kg = reserve_kg;
    }
    Ok(Solved {
        plan,
        intent,
        bound: (tangent.is_exact && !form.is_lenient).then(|| solution.value(&program.objective)),
    })
}

/// Less is better: trips; then the hydrogen that is unserved, or borrowed from the tank; then dollars.
fn rank(site: &Site, service: &Service, schedule: &Schedule) -> (usize, i64, f64) {
    let total = schedule.total(site);
    let unserved_kg = site.timeline.total(&service.served_kg_per_h) - total.vehicles_kg_per_h;
    let borrowed_kg = if site.midway.is_some() { 0.0 } else { -total.stored_kg_per_h() };
    let short = (unserved_kg + borrowed_kg.max(0.0)).max(0.0)
        / (1e-4 + 1e-5 * site.station.storage.capacity_kg);
    (schedule.trips.len(), short as i64, Account::planned_cost(site, schedule))
}

pub(super) fn dispatch(site: &Site, service: &Service) -> Result<Schedule> {
    let start = Point::of(site, &steady(site, 0.0), false);
    let relaxed = |is_lenient| solve(site, service, Form { held: None, is_lenient }, &start);
    let mut solved = relaxed(false)
        .or_else(|_| relaxed(true))
        .map_err(|cause| Error::internal(format!("the linear program was not solved: {cause}")))?;
    let bound = solved.bound;
    let ranked = |schedule: Schedule| (rank(site, service, &schedule), schedule);
    let followed = |solved: &Solved| ranked(control::follow(site, &solved.plan, &solved.intent));
    let noise = |cost: f64| 25.0 * SAME_COST * (1.0 + cost.abs());
    let is_proven = |(trips, short, cost): (usize, i64, f64)| {
        trips == 0 && short == 0 && bound.is_some_and(|bound| cost <= bound + noise(bound))
    };
    let mut best = followed(&solved);
    for _ in 0..if site.midway.is_some() { 1 } else { ROUNDS } {
        if is_proven(best.0) {
            break;
        }
        let found = ranked(beam::search(site, &solved.plan, &solved.intent));
        let point = Point::of(site, &found.1, true);
        let held =
            |is_lenient| solve(site, service, Form { held: Some(&found.1), is_lenient }, &point);
        let refined = if found.0.1 == 0 { held(false).or_else(|_| held(true)) } else { held(true) };
        let flows = refined.as_ref().ok().map(followed);
        best = [found]
            .into_iter()
            .chain(flows)
            .fold(best, |best, other| if other.0 < best.0 { other } else { best });
        let Ok(refined) = refined else { break };
        solved = refined;
    }
    let ((trips, short, cost), mut schedule) = best;
    // The bound is for schedules that serve all that flat-out production could.
    let lower_bound = bound.filter(|_| trips == 0 && short == 0).map(|bound| bound.min(cost));
    schedule.limit_kw = site.rate.charged_peaks_kw(&Point::of(site, &schedule, true).usage);
    schedule.optimum =
        Some(Optimum { solver: "on-off", lower_bound, is_proven: is_proven((trips, short, cost)) });
    if !is_proven((trips, short, cost)) {
        let gap = lower_bound.map_or(
            if short > 0 { "another schedule may serve more" } else { "no bound is known" }
                .to_owned(),
            |bound| {
                format!(
                    "it is within {} of the linear program's bound",
                    text::money(cost - bound, if cost - bound < 10.0 { 2 } else { 0 })
                )
            },
        );
        schedule.warnings.push(
            Diagnostic::new(format!("the optimum with part load is not proven: {gap}"))
                .help("the schedule is the best that was found, and its bill is exact"),
        );
    }
    Ok(schedule)
}
