//! Stopping a store from charging and discharging at once.
//!
//! A program may do that to waste power which it is paid to take, or which is worth nothing. No battery
//! does. The steadiest optimum has none of the second kind. What is left is held to one direction, and the
//! hours around it are solved again.

use super::model::Solved;
use super::tie_break;
use crate::error::Result;
use crate::site::Site;

/// The steps that waste are held to one way this many times. As the waste may only move on, all the steps
/// around them are then held.
const SELECTIVE_ROUNDS: usize = 2;
/// The hours on each side of such a step that may change.
const OPEN_HOURS: f64 = 12.0;
/// The steadiest optimum may cost this share more than the first, by the solver's error.
const SAME_COST: f64 = 1e-8;

/// What had to be done.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Waste {
    None,
    /// The solution is now the steadiest optimum.
    WasTie,
    /// The solution may now cost more than the program's optimum.
    Paid,
}

fn wasteful_steps(site: &Site, solved: &Solved) -> Vec<usize> {
    let stores = &solved.model.variables.stores;
    let wastes = |&step: &usize| stores.iter().any(|own| own.does_both(step, &solved.solution));
    (0..site.steps()).filter(wastes).collect()
}

pub(super) fn stop(site: &Site, mut solved: Solved) -> Result<(Solved, Waste)> {
    if wasteful_steps(site, &solved).is_empty() {
        return Ok((solved, Waste::None));
    }
    let objective = &solved.model.program.objective;
    let cost = solved.solution.value(objective);
    let steady = tie_break::steadiest(site, &solved)
        .filter(|steady| (steady.value(objective) - cost).abs() <= SAME_COST * (1.0 + cost.abs()));
    let mut waste = if steady.is_some() { Waste::WasTie } else { Waste::Paid };
    solved.solution = steady.unwrap_or(solved.solution);

    let reach = (OPEN_HOURS / site.timeline.step_hours()).ceil() as usize;
    for round in 0.. {
        let steps = wasteful_steps(site, &solved);
        if steps.is_empty() || round > SELECTIVE_ROUNDS + 1 {
            break;
        }
        waste = Waste::Paid;
        let mut is_open = vec![round > SELECTIVE_ROUNDS; site.steps()];
        for step in steps {
            is_open[step.saturating_sub(reach)..site.steps().min(step + reach + 1)].fill(true);
        }

        let Solved { model, solution } = &mut solved;
        for own in &model.variables.stores {
            let is_held = |&step: &usize| {
                is_open[step] && (round >= SELECTIVE_ROUNDS || own.does_both(step, solution))
            };
            (0..site.steps())
                .filter(is_held)
                .for_each(|step| own.keep_one_way(step, &mut model.program, solution));
        }
        solved = match model.program.solve_again(solution, &is_open) {
            Ok(solution) => Solved { solution, ..solved },
            Err(_) => solved.model.solve()?,
        };
    }
    Ok((solved, waste))
}
