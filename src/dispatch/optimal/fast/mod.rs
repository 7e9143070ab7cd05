//! The fast solver, which finds the linear program's optimum without solving that program.
//!
//! Once the monthly demand peaks are fixed, the station is one store with a convex cost in each
//! step, which dynamic programming solves exactly. Benders decomposition searches for the peaks.
//! `docs/solver.md` describes the method. The modules, in the order in which they work:
//!
//! | Module | Job |
//! |---|---|
//! | [`tariff`], [`problem`] | Turn the site and its tariff into a convex problem |
//! | [`step`], [`moves`], [`shape`], [`curve`] | Find each step's cost against the hydrogen it stores |
//! | [`pass`], [`subproblem`] | Solve one month by dynamic programming, and derive Benders cuts |
//! | [`simplex`], [`master`], [`benders`] | Search for the best peaks and month-end tank levels |
//! | [`path`], [`tie_break`] | Choose one schedule among those of least cost |

mod benders;
mod bounds;
mod curve;
mod master;
mod moves;
mod pass;
mod path;
mod problem;
mod shape;
mod simplex;
mod step;
mod subproblem;
mod tariff;
mod tie_break;

use self::problem::Problem;
use self::subproblem::Subproblems;
use self::tie_break::{Plan, PlannedStep};
use crate::dispatch::account::Account;
use crate::dispatch::audit::{audit, tank_allowance_kg};
use crate::dispatch::fleet::Service;
use crate::dispatch::schedule::{Flows, Optimum, Schedule};
use crate::site::Site;

/// Energy tiers are replaced by a tangent, which is taken again at each schedule found. This many
/// are tried before the linear program takes over.
const MOST_TANGENTS: usize = 4;

/// A schedule is proven optimal if its true cost is this near the lower bound, as a share of the
/// money at stake. It is twice the widest gap that the search accepts, to allow for rounding.
const PROOF_GAP: f64 = 4e-8;

/// The cheapest schedule, or `None` if the method does not cover the site or cannot prove its result.
pub(super) fn dispatch(site: &Site, service: &Service) -> Option<Schedule> {
    let (grid_kw, generation_kw) = site.without_station();
    let mut usage = site.rate.usage(&grid_kw, &generation_kw);
    // Each tangent gives the problem another constant cost, by which a repeat is recognised.
    let mut tried = Vec::new();

    for _ in 0..MOST_TANGENTS {
        let problem = tariff::problem(site, service, &usage)?;
        if tried.contains(&problem.constant_cost) {
            break;
        }
        tried.push(problem.constant_cost);

        let mut subproblems = Subproblems::new(&problem);
        let solution = benders::solve(&mut subproblems)?;
        let plan = tie_break::plan(&mut subproblems, &solution.levels, site.keeps_full);
        let opening_kg = plan.opening_kg;
        let mut schedule = schedule_of(site, &problem, plan);

        let generation_kw = schedule.column(|flows| flows.generation_kw);
        usage = site.rate.usage(&schedule.grid_kw(site), &generation_kw);
        let closing_kg = opening_kg + schedule.total(site).stored_kg_per_h();
        let closing_value = problem.closing_per_kg.unwrap_or(0.0) * closing_kg;
        let cost = Account::cost(site, &schedule, &usage) - closing_value;

        let meets_bound = (cost - solution.lower_bound).abs() <= PROOF_GAP * problem.stake();
        let drift_kg = if problem.is_cyclic() { (closing_kg - opening_kg).abs() } else { 0.0 };
        if meets_bound && drift_kg <= tank_allowance_kg(site, 0) && audit(site, &schedule).is_ok() {
            let values = solution.hydrogen_per_kg.into_iter().enumerate();
            schedule.hydrogen_value_per_kg = values
                .map(|(step, per_kg)| (!service.is_tight(site, step)).then_some(per_kg))
                .collect();
            schedule.limit_kw = site.rate.charged_peaks_kw(&usage);
            schedule.optimum = Some(Optimum {
                solver: "fast",
                lower_bound: Some(solution.lower_bound.min(cost)),
                is_proven: true,
            });
            return Some(schedule);
        }
    }
    None
}

/// Completes the solver's plan with the heat that is used and the generation that is not curtailed.
fn schedule_of(site: &Site, problem: &Problem, plan: Plan) -> Schedule {
    let heat_kwh_per_kg = site.station.fuel_cell.heat_kwh_per_kg();
    let flows = |(step, planned): (usize, PlannedStep)| Flows {
        reformer_kg_per_h: planned.reformed_kg_per_h,
        electrolyser_kg_per_h: planned.electrolysed_kg_per_h,
        burnt_kg_per_h: planned.burnt_kg_per_h,
        compressed_kg_per_h: planned.compressed_kg_per_h,
        vehicles_kg_per_h: problem.vehicles_kg_per_h[step],
        heat_used_kw: site.heat_kw[step].min(planned.burnt_kg_per_h * heat_kwh_per_kg),
        generation_kw: site.generation_kw[step] - planned.curtailed_kw,
        ..Flows::default()
    };
    let mut flows: Vec<Flows> = plan.steps.into_iter().enumerate().map(flows).collect();
    for &step in &problem.unsold_steps {
        flows[step].generation_kw = 0.0;
    }
    Schedule::new(plan.opening_kg, flows)
}
