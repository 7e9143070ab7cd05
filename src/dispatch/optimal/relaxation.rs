//! The bound: a program that is nowhere above the true cost, with the best case of each month's tiers.

use super::model::{Model, Solved};
use super::plant::Form;
use super::tangent::Point;
use super::tier_search::{self, Effort, Trial};
use crate::dispatch::service::Service;
use crate::error::Result;
use crate::site::Site;

/// The search of the tiers stops within this share of the cost, or after this many trials on an hourly year.
const SEARCH_GAP: f64 = 2e-8;
const MOST_TRIALS: usize = 12;

pub(super) struct Relaxation {
    pub solved: Solved,
    /// No schedule costs less that leaves no more undone than the solution does.
    pub lower_bound: Option<f64>,
}

/// It is lenient only if no schedule does all that is asked.
pub(super) fn solve(site: &Site, service: &Service, form: Form) -> Result<Relaxation> {
    let solve = |form, cases: &[usize]| {
        Model::of(site, service, form, &Point::relaxed(site, cases)).solve()
    };
    let first = match solve(form, &[]) {
        Err(_) if site.may_fall_short() || site.plant.has_part_load() => {
            solve(Form { is_lenient: true, ..form }, &[])
        }
        result => result,
    }?;
    let (tangent, form) =
        (first.model.tangent.clone(), Form { is_lenient: first.model.is_lenient, ..form });
    if !tangent.has_other_cases() {
        let lower_bound = tangent.is_bound().then(|| first.least_objective() - tangent.error);
        return Ok(Relaxation { solved: first, lower_bound });
    }

    let mut months = vec![0; site.steps()];
    for (index, month) in site.rate.months.iter().enumerate() {
        month.span.steps().for_each(|step| months[step] = index);
    }
    let trial = |solved: Solved| {
        let program = &solved.model.program;
        let planes = program.planes(&solved.solution, &months, site.rate.months.len());
        Trial { cost: solved.solution.value(&program.objective), planes, solution: solved }
    };
    let first = trial(first);
    let effort = Effort::new(SEARCH_GAP * first.cost.abs(), MOST_TRIALS, site.steps());
    let found = tier_search::search(&tangent.cases, first, effort, |cases| {
        solve(form, cases).ok().map(trial)
    });
    let Some(found) = found else {
        return Ok(Relaxation { solved: solve(form, &[])?, lower_bound: None });
    };

    let solved = found.solution;
    let penalty = solved.solution.value(&solved.model.variables.shortfalls.penalty);
    let lower_bound =
        (!tangent.is_restricted).then_some(found.lower_bound - penalty - tangent.error);
    Ok(Relaxation { solved, lower_bound })
}
