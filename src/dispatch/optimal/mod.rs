//! The schedule of least operating cost, by the fast method where that applies, and otherwise by
//! linear programming over the whole year.
//!
//! A tariff that is not convex is replaced by its tangent at the last schedule found, until the
//! tangent settles. Each schedule is priced with the true bill, and the cheapest is kept.

mod battery;
mod beam;
mod bill;
mod fast;
mod oversize;
mod part_load;
mod program;
mod sizing;
mod solve;
mod station;
mod switched;
mod tidy;

use super::Solver;
use super::account::Account;
use super::audit::audit;
use super::demand_limit;
use super::fleet::Service;
use super::schedule::{Flows, Optimum, Schedule};
use crate::error::{Diagnostic, Error, Result};
use crate::plant::Station;
use crate::site::Site;
use crate::tariff::Metering;
use bill::{Point, Tangent};
use program::Program;
pub(crate) use sizing::{Capacity, best_sizes};
use solve::Solution;
use station::{Form, Variables};

/// Tangents tried from each starting schedule.
const MOST_ROUNDS: usize = 6;
/// Costs that differ by this share of the money at stake are equal.
const SAME_COST: f64 = 2e-8;

struct Candidate {
    program: Program,
    variables: Variables,
    solution: Solution,
    schedule: Schedule,
    cost: f64,
    /// What the solver's tolerance amounts to, in dollars.
    noise: f64,
    proven: bool,
    /// A cost that no schedule is below.
    bound: Option<f64>,
}

pub(super) fn suits_fast_method(station: &Station) -> bool {
    !station.battery.is_present()
        && !station.has_part_load
        && station.delivery.capacity_kg_per_h == 0.0
}

pub(super) fn dispatch(site: &Site, solver: Solver) -> Result<Schedule> {
    oversize::dispatch(site, |site| solve(site, solver))
}

fn solve(site: &Site, solver: Solver) -> Result<Schedule> {
    let service = Service::of(site);
    if site.station.has_part_load {
        return switched::dispatch(site, &service);
    }
    if solver == Solver::Auto
        && suits_fast_method(&site.station)
        && let Some(schedule) = fast::dispatch(site, &service)
    {
        return Ok(schedule);
    }
    let mut best: Option<Candidate> = None;
    let (mut tried, mut bounds) = (Vec::<Tangent>::new(), Vec::new());
    let rule = std::cell::LazyCell::new(|| demand_limit::dispatch(site, None));
    // A site that would gain by exporting, or by staying in a dear tier, may do so from neither of the first two.
    let starts: [&dyn Fn() -> Schedule; 3] =
        [&|| steady(site, 0.0), &|| rule.clone(), &|| steady(site, 1.0)];
    for start in starts {
        let mut point = Point::of(site, &start(), false);
        for _ in 0..MOST_ROUNDS {
            let mut program = Program::default();
            let variables = station::add(&mut program, site, &service, Form::default());
            let tangent = bill::add(&mut program, site, &variables, &point);
            if tried.contains(&tangent) {
                break;
            }
            let candidate = match Candidate::solve(site, program, variables, tangent.is_exact) {
                Err(_) if best.is_some() => break,
                result => result?,
            };
            tried.push(tangent);
            bounds.extend(candidate.bound);
            if candidate.proven || site.midway.is_some() {
                return Ok(candidate.finish(site, &service));
            }
            point = Point::of(site, &candidate.schedule, true);
            best = best.filter(|best| best.cost <= candidate.cost).or(Some(candidate));
        }
    }
    let best = best.ok_or_else(|| Error::internal("no schedule was found"))?;
    let lower_bound = bounds.into_iter().reduce(f64::max);
    let mut schedule = if is_better(site, &service, &rule, best.cost - best.noise) {
        rule.clone()
    } else {
        best.finish(site, &service)
    };
    schedule.optimum = Some(Optimum { solver: "lp", lower_bound, is_proven: false });
    let cause = match tried.iter().all(|tangent| tangent.is_exact) {
        true if site.station.battery.is_present() => {
            "it would pay to waste power by charging and discharging at once"
        }
        true if !site.may_export() => {
            "the solver is not precise enough for sizes that are so far apart"
        }
        _ if site.rate.metering == Some(Metering::Net) => {
            "the tariff, with its net metering, is not convex"
        }
        _ => "the tariff is not convex",
    };
    schedule.warnings.push(
        Diagnostic::new(format!("the optimum is not proven, because {cause}"))
            .help("the schedule is the best that was found, and its bill is exact"),
    );
    Ok(schedule)
}

/// Whether a rule's schedule serves as much as the optimum must, ends the year where it began, and
/// costs less. Tangents can lead away from such a one.
fn is_better(site: &Site, service: &Service, rule: &Schedule, cost: f64) -> bool {
    let total = |value: fn(&Flows) -> f64| site.timeline.total(&rule.column(value));
    let unserved_kg =
        site.timeline.total(&service.served_kg_per_h) - total(|flows| flows.vehicles_kg_per_h);
    total(Flows::stored_kg_per_h).abs().max(unserved_kg) < 1e-6
        && audit(site, rule).is_ok()
        && Account::of(site, rule).operating_cost() < cost
}

/// Not a feasible schedule, only a place for a tangent: the fuel cell at a share of its capacity.
fn steady(site: &Site, share: f64) -> Schedule {
    let burnt = share * site.station.fuel_cell.capacity_kg_per_h();
    Schedule::new(
        0.0,
        (0..site.steps()).map(|step| Flows::plain(site, step, [0.0, 0.0, burnt, 0.0])).collect(),
    )
}

impl Candidate {
    fn solve(
        site: &Site,
        mut program: Program,
        variables: Variables,
        is_exact: bool,
    ) -> Result<Self> {
        let solve = |program: &Program| {
            program.solve().map_err(|cause| {
                Error::internal(format!("the linear program was not solved: {cause}"))
            })
        };
        let mut solution = solve(&program)?;
        let (bound, batteries) = (solution.value(&program.objective), || {
            variables.steps.iter().map(|step| &step.battery)
        });
        let is_relaxed =
            site.may_export() || batteries().any(|step| step.does_both(site, &solution));
        // The steps at fault are held twice; and then, as the waste only moves on, all of them.
        for round in 0..3 {
            if batteries().any(|step| step.does_both(site, &solution)) {
                batteries()
                    .filter(|step| round == 2 || step.does_both(site, &solution))
                    .for_each(|step| step.keep_one_way(&mut program, site, &solution));
                solution = solve(&program)?;
            }
        }
        let schedule = tidy::schedule(site, &variables, &solution);
        let account = Account::of(site, &schedule);
        let at_stake = account.bill.energy.abs()
            + account.bill.demand.abs()
            + account.reformer_gas
            + account.delivered
            + account.maintenance
            + account.boiler_gas_avoided;
        let (cost, noise) = (account.operating_cost(), SAME_COST * (1.0 + at_stake));
        // An exact model is the true cost or a relaxation of it, so its optimum is a lower bound.
        let planned = if site.midway.is_some() && !is_relaxed { bound } else { cost };
        let proven = is_exact && planned <= bound + noise * if is_relaxed { 25.0 } else { 500.0 };
        Ok(Self {
            program,
            variables,
            solution,
            schedule,
            cost,
            noise,
            proven,
            bound: is_exact.then_some(bound.min(cost - noise)),
        })
    }

    /// Of the schedules that cost the same, takes the one whose devices change least.
    fn finish(self, site: &Site, service: &Service) -> Schedule {
        let steady = site
            .midway
            .is_none()
            .then(|| {
                let mut face = self.program.optimal_face(&self.solution);
                self.variables.prefer_steady_running(&mut face, site);
                face.solve().ok().map(|solution| tidy::schedule(site, &self.variables, &solution))
            })
            .flatten();
        let as_cheap = |steady: &Schedule| {
            audit(site, steady).is_ok()
                && Account::of(site, steady).operating_cost() <= self.cost + self.noise
        };
        let mut schedule = steady.filter(as_cheap).unwrap_or(self.schedule);
        self.variables.price(&self.solution, |step| !service.is_tight(site, step), &mut schedule);
        schedule.limit_kw = site.rate.charged_peaks_kw(&Point::of(site, &schedule, true).usage);
        schedule.optimum =
            Some(Optimum { solver: "lp", lower_bound: self.bound, is_proven: self.proven });
        schedule
    }
}
