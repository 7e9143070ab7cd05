//! The fast solver, which finds the linear program's optimum without solving that program.
//!
//! Once the monthly demand peaks are fixed, the station is one store with a convex cost in each
//! step, which dynamic programming solves exactly. Benders decomposition searches for the peaks.
//! `docs/solver.md` describes the method. The modules, in the order in which they work:
//!
//! | Module | Job |
//! |---|---|
//! | [`battery`] | Write a lone battery as a station |
//! | [`plant`], [`tariff`], [`energy`], [`demand`], [`windows`], [`problem`] | Turn the site and its tariff into a convex problem |
//! | [`step`], [`moves`], [`shape`], [`curve`] | Find each step's cost against the hydrogen it stores |
//! | [`pass`], [`subproblem`] | Pass through the timeline by dynamic programming, and derive a Benders cut for each month |
//! | [`simplex`], [`master`], [`benders`] | Search for the best peaks, and the tank's levels at the timeline's ends |
//! | [`path`], [`tie_break`] | Choose one schedule among those of least cost |
//! | [`blend`] | Mix such schedules, where the optimum lies on a minimum charge or a tier's limit |
//! | [`under_limits`] | Lend the pass to `demand-limit`, which searches for the peaks by itself |

mod battery;
mod benders;
mod blend;
mod curve;
mod demand;
mod energy;
mod master;
mod moves;
mod pass;
mod path;
mod plant;
mod problem;
mod shape;
mod simplex;
mod step;
mod subproblem;
mod tariff;
mod tie_break;
pub(in crate::dispatch) mod under_limits;
mod windows;

use self::blend::Solved;
use self::problem::Problem;
use self::subproblem::Subproblems;
use self::tariff::Tariff;
use self::tie_break::{Plan, PlannedStep};
use super::tangent::{self, Cause};
use super::tier_search::{self, Effort, Trial};
use crate::dispatch::account;
use crate::dispatch::audit::{audit, level_allowance};
use crate::dispatch::features::{Feature, Support};
use crate::dispatch::schedule::{Method, Optimum, Schedule};
use crate::dispatch::service::Service;
use crate::dispatch::station::{Station, StationFlows};
use crate::plant::Device;
use crate::site::{Closing, Site};
use crate::tariff::Usage;

const SUPPORT: Support = Support::Only(&[
    Feature::Device(Device::Reformer),
    Feature::Device(Device::Electrolyser),
    Feature::Device(Device::Delivery),
    Feature::Device(Device::FuelCell),
    Feature::Device(Device::Battery),
    Feature::Generation,
    Feature::CostsByStep,
    Feature::YearlyCharge,
    Feature::GridLimit,
    Feature::Buyer,
]);

/// Where a tariff cannot be blended, its tangent is taken again at each schedule found. This many are tried
/// before the linear program takes over.
const MOST_TANGENTS: usize = 4;

/// A schedule is proven optimal if its true cost is this near the lower bound, as a share of the
/// money at stake. It is twice the widest gap that the search accepts, to allow for rounding.
const PROOF_GAP: f64 = 4e-8;

/// Where periods have unlike tiers, the tangent is taken a second time if its error is above this share.
const SMALL_ERROR: f64 = 1e-5;

/// Beyond this many gauges in a month, as with daily charges, the search is slower than the linear program.
const MOST_GAUGES: usize = 8;

/// The most trials in the search for each month's tier, on an hourly year.
const MOST_TRIALS: usize = 60;

/// Whether the method is tried. It may still find that it does not cover the site.
pub(super) fn may_cover(site: &Site) -> bool {
    SUPPORT.lacks(site).is_none() && (site.plant.stores.is_empty() || battery::is_alone(site))
}

/// The cheapest schedule, or `None` if the method does not cover the site or cannot prove its result.
pub(super) fn dispatch(site: &Site, service: &Service) -> Option<Schedule> {
    match site.plant.stores.first() {
        Some(store) => battery::dispatch(site, store),
        None => solve(site, service, 0.0),
    }
}

fn solve(site: &Site, service: &Service, burning_per_kg: f64) -> Option<Schedule> {
    let station = &Station::of(site);
    let mut usage = site.usage(&site.without_plant());
    // Each tangent to rising tiers gives the problem other constant costs, by which a repeat is recognised.
    let mut tried = Vec::new();

    for round in 0..MOST_TANGENTS {
        let mut problem = plant::problem(site, station, service, burning_per_kg)?;
        let tariff = Tariff::lay(&mut problem, site, &usage)?;
        if problem.blocks.iter().any(|block| block.gauges.len() > MOST_GAUGES) {
            return None;
        }
        let searched_bound = choose_cases(&mut problem, &tariff)?;
        if tried.contains(&problem.month_constants) {
            break;
        }

        let stake = problem.stake();
        let (error, noise) = (tariff.error(), PROOF_GAP * stake);
        let mut solved = solve_priced(site, service, &problem, stake)?;
        if error == 0.0 {
            tried.push(problem.month_constants.clone());
        }

        // The problem's cost must be the true one, as nearly as its tiers allow.
        let closing_per_kg = problem.closing_per_kg.unwrap_or(0.0);
        let mut outcome = Outcome::of(site, &solved.schedule, closing_per_kg);
        let is_on_kink = outcome.cost > solved.lower_bound + noise && tariff.may_blend();
        if is_on_kink && round == 0 && problem.is_cyclic() {
            let cases = vec![0; site.rate.months.len()];
            let mixed = blend::search(site, &tariff, solved, [stake, noise / 2.0], |blend| {
                tariff.price_blend(&mut problem, &cases, blend)?;
                solve_priced(site, service, &problem, stake)
            });
            let Some(mixed) = mixed else {
                usage = outcome.usage;
                continue;
            };
            (outcome, solved) = (Outcome::of(site, &mixed.schedule, closing_per_kg), mixed);
        }
        let Solved { mut schedule, lower_bound, hydrogen_per_kg } = solved;
        let Outcome { cost, closing_kg, .. } = outcome;
        usage = outcome.usage;

        let is_as_expected = (cost - lower_bound).abs() <= noise + error;
        let may_improve = round == 0 && error > SMALL_ERROR * stake;
        if !is_as_expected
            || may_improve
            || !closes(site, &schedule, closing_kg)
            || audit(site, &schedule).is_err()
        {
            continue;
        }

        let values = hydrogen_per_kg.into_iter().enumerate();
        schedule.store_values[Device::Storage] = values
            .map(|(step, per_kg)| (!service.is_tight(site, step)).then_some(per_kg))
            .collect();
        schedule.limit_kw = site.rate.charged_peaks_kw(&usage);
        let lower_bound = searched_bound.unwrap_or(lower_bound) - error;
        let is_proven = cost <= lower_bound + noise;
        schedule.optimum = Some(Optimum {
            method: Method::Fast,
            lower_bound: Some(lower_bound.min(cost)),
            is_proven,
        });
        if !is_proven {
            schedule.warnings.push(tangent::not_proven(
                &Cause::blame(&tariff.causes()),
                Some(cost - lower_bound),
            ));
        }
        return Some(schedule);
    }
    None
}

/// The optimum of a problem that has its prices.
fn solve_priced(site: &Site, service: &Service, problem: &Problem, stake: f64) -> Option<Solved> {
    let mut subproblems = Subproblems::new(problem);
    let solution = benders::solve(&mut subproblems, stake)?;
    let plan = tie_break::plan(&mut subproblems, &solution.levels, site.keeps_full);
    Some(Solved {
        schedule: schedule_of(site, service, problem, plan),
        lower_bound: solution.lower_bound(),
        hydrogen_per_kg: solution.hydrogen_per_kg(),
    })
}

/// What a schedule truly comes to.
struct Outcome {
    usage: Usage,
    closing_kg: f64,
    /// Less the worth of what is left in the tank.
    cost: f64,
}

impl Outcome {
    fn of(site: &Site, schedule: &Schedule, closing_per_kg: f64) -> Self {
        let (usage, closing_kg) = (schedule.usage(site), schedule.closing(site)[Device::Storage]);
        let cost = account::objective_without_refill(site, schedule, &usage);
        Self { usage, closing_kg, cost: cost - closing_per_kg * closing_kg }
    }
}

/// Prices the problem at the best case of each month's tiers. If there was a choice, gives a bound on all.
fn choose_cases(problem: &mut Problem, tariff: &Tariff) -> Option<Option<f64>> {
    let counts = tariff.counts();
    let expected = vec![0; counts.len()];
    tariff.price(problem, &expected)?;
    if counts.iter().all(|&count| count == 1) {
        return Some(None);
    }

    let (stake, steps) = (problem.stake(), problem.steps.len());
    let mut trial = |cases: &[usize]| {
        tariff.price(problem, cases)?;
        let solution = benders::solve(&mut Subproblems::new(problem), stake)?;
        Some(Trial { cost: solution.lower_bound(), planes: solution.planes(), solution: () })
    };
    let effort = Effort::new(benders::TARGET_GAP * stake, MOST_TRIALS, steps);
    let found = tier_search::search(&counts, trial(&expected)?, effort, trial)?;
    tariff.price(problem, &found.cases)?;
    Some(Some(found.lower_bound))
}

/// Whether the tank ends at the level that it must.
fn closes(site: &Site, schedule: &Schedule, closing_kg: f64) -> bool {
    let drift_kg = match site.closing(&site.plant.tank) {
        Closing::AsOpened => closing_kg - schedule.opening[Device::Storage],
        Closing::At(kg) => closing_kg - kg,
        Closing::Worth(_) => 0.0,
    };
    drift_kg.abs() <= level_allowance(site, &site.plant.tank, 0)
}

/// Completes the solver's plan with the heat that is used and the generation that is not curtailed.
fn schedule_of(site: &Site, service: &Service, problem: &Problem, plan: Plan) -> Schedule {
    let station = Station::of(site);
    let flows = |(step, planned): (usize, PlannedStep)| {
        let own = StationFlows {
            reformed: planned.reformed_kg_per_h,
            electrolysed: planned.electrolysed_kg_per_h,
            burnt: planned.burnt_kg_per_h,
            served: service.served_kg_per_h[step],
        };
        let mut flows = station.flows_compressing(site, step, own, planned.compressed_kg_per_h);
        flows[Device::Delivery] = planned.delivered_kg_per_h;
        flows.sold_kg_per_h = plan.sales.iter().fold(0.0, |sum, sales| sum + sales[step]);
        flows[Device::Storage] += planned.delivered_kg_per_h - flows.sold_kg_per_h;
        flows.curtail(planned.curtailed_kw);
        flows
    };
    let flows = plan.steps.into_iter().enumerate().map(flows).collect();
    let mut schedule =
        Schedule { sales: plan.sales, ..Schedule::from_tank(plan.opening_kg, flows) };
    for &step in &problem.unsold_steps {
        schedule.flows[step].curtail(f64::INFINITY);
    }
    schedule
}
