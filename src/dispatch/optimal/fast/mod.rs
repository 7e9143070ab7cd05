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
use crate::dispatch::account;
use crate::dispatch::audit::{audit, level_allowance};
use crate::dispatch::features::Support;
use crate::dispatch::schedule::{Method, Optimum, Schedule};
use crate::dispatch::service::Service;
use crate::dispatch::station::{self, Station, StationFlows};
use crate::plant::Device;
use crate::site::{Closing, Site};

pub(super) const SUPPORT: Support = Support::Only(station::FEATURES);

/// Energy tiers are replaced by a tangent, which is taken again at each schedule found. This many
/// are tried before the linear program takes over.
const MOST_TANGENTS: usize = 4;

/// A schedule is proven optimal if its true cost is this near the lower bound, as a share of the
/// money at stake. It is twice the widest gap that the search accepts, to allow for rounding.
const PROOF_GAP: f64 = 4e-8;

/// The cheapest schedule, or `None` if the method does not cover the site or cannot prove its result.
pub(super) fn dispatch(site: &Site, service: &Service) -> Option<Schedule> {
    let station = &Station::of(site);
    // Income for compressing pays for a move that stores nothing, which the cost curves do not have.
    if station.compressing_per_kg < 0.0 {
        return None;
    }
    let mut usage = site.usage(&site.without_plant());
    // Each tangent gives the problem another constant cost, by which a repeat is recognised.
    let mut tried = Vec::new();

    for _ in 0..MOST_TANGENTS {
        let problem = tariff::problem(site, station, service, &usage)?;
        if tried.contains(&problem.constant_cost) {
            break;
        }
        tried.push(problem.constant_cost);

        let mut subproblems = Subproblems::new(&problem);
        let solution = benders::solve(&mut subproblems)?;
        let plan = tie_break::plan(&mut subproblems, &solution.levels, site.keeps_full);
        let opening_kg = plan.opening_kg;
        let mut schedule = schedule_of(site, station, &problem, plan);

        usage = schedule.usage(site);
        let closing_kg = schedule.closing(site)[Device::Storage];
        let closing_value = problem.closing_per_kg.unwrap_or(0.0) * closing_kg;
        let cost = account::objective_without_refill(site, &schedule, &usage) - closing_value;

        let meets_bound = (cost - solution.lower_bound).abs() <= PROOF_GAP * problem.stake();
        let drift_kg = match site.closing(&site.plant.tank) {
            Closing::AsOpened => closing_kg - opening_kg,
            Closing::At(kg) => closing_kg - kg,
            Closing::Worth(_) => 0.0,
        };
        let closes = drift_kg.abs() <= level_allowance(site, &site.plant.tank, 0);
        if meets_bound && closes && audit(site, &schedule).is_ok() {
            let values = solution.hydrogen_per_kg.into_iter().enumerate();
            schedule.store_values[Device::Storage] = values
                .map(|(step, per_kg)| (!service.is_tight(site, step)).then_some(per_kg))
                .collect();
            schedule.limit_kw = site.rate.charged_peaks_kw(&usage);
            schedule.optimum = Some(Optimum {
                method: Method::Fast,
                lower_bound: Some(solution.lower_bound.min(cost)),
                is_proven: true,
            });
            return Some(schedule);
        }
    }
    None
}

/// Completes the solver's plan with the heat that is used and the generation that is not curtailed.
fn schedule_of(site: &Site, station: &Station, problem: &Problem, plan: Plan) -> Schedule {
    let flows = |(step, planned): (usize, PlannedStep)| {
        let own = StationFlows {
            reformed: planned.reformed_kg_per_h,
            electrolysed: planned.electrolysed_kg_per_h,
            burnt: planned.burnt_kg_per_h,
            served: problem.vehicles_kg_per_h[step],
        };
        let mut flows = station.flows_compressing(site, step, own, planned.compressed_kg_per_h);
        flows.curtail(planned.curtailed_kw);
        flows
    };
    let flows = plan.steps.into_iter().enumerate().map(flows).collect();
    let mut schedule = Schedule::from_tank(plan.opening_kg, flows);
    for &step in &problem.unsold_steps {
        schedule.flows[step].curtail(f64::INFINITY);
    }
    schedule
}
