//! The optimum of a plant whose units are all linear.
//!
//! A tariff that is not convex is replaced by its tangent at the last schedule found, until the
//! tangent settles. Each schedule is priced with the true bill, and the cheapest is kept.

use std::cell::LazyCell;

use super::bill::Point;
use super::model::{Model, Solved};
use super::plant::Form;
use super::tangent::Tangent;
use super::{extract, tie_break};
use crate::dispatch::account::{self, Account};
use crate::dispatch::audit::audit;
use crate::dispatch::rules::demand_limit;
use crate::dispatch::schedule::{Optimum, Schedule};
use crate::dispatch::service::Service;
use crate::dispatch::unmet::Unmet;
use crate::error::{Diagnostic, Error, Result};
use crate::plant::{Carrier, Device};
use crate::site::Site;
use crate::text;

/// Tangents tried from each starting schedule.
const MOST_TANGENTS: usize = 6;
/// Costs that differ by this share of the money at stake are equal.
pub(super) const SAME_COST: f64 = 2e-8;
/// Where the program is only a relaxation, its schedule is proven within this share of its bound.
pub(super) const PROOF_GAP: f64 = 25.0 * SAME_COST;
/// Where the program is the true cost, only the solver's error parts the two, so more is allowed.
const SOLVER_GAP: f64 = 500.0 * SAME_COST;
/// The steps in which a store charges and discharges at once are held to one way this many times.
/// As the waste may only move on, all the steps are then held.
const SELECTIVE_ROUNDS: usize = 2;
/// A rule that is this near to serving all, and to ending where it began, does so.
const NEGLIGIBLE_KG: f64 = 1e-6;

struct Candidate {
    solved: Solved,
    schedule: Schedule,
    cost: f64,
    /// What the solver's tolerance amounts to, in dollars.
    noise: f64,
    is_proven: bool,
    lower_bound: Option<f64>,
}

/// What the search for tangents has found so far.
#[derive(Default)]
struct Search<'a> {
    best: Option<Candidate>,
    tried: Vec<Tangent>,
    lower_bound: Option<f64>,
    /// It becomes lenient if it turns out that no schedule does all that is asked.
    form: Form<'a>,
}

pub(super) fn dispatch(site: &Site, service: &Service, form: Form) -> Result<Schedule> {
    let rule = LazyCell::new(|| demand_limit::dispatch(site, None));
    // A site that would gain by exporting, or by staying in a dear tier, may do so from neither of
    // the first two starts.
    let starts: [&dyn Fn() -> Point; 4] = [
        &|| Point::idle(site),
        &|| Point::of(site, &rule, false),
        &|| Point::giving(site, site.plant.most_generated_kw()),
        &|| Point::giving(site, site.plant.most_output_kw()),
    ];
    let mut search = Search { form, ..Search::default() };
    for start in starts {
        if let Some(last) = search.follow_tangents(site, service, start())? {
            return Ok(last.finish(site, service));
        }
    }

    let best = search.best.ok_or_else(|| Error::internal("no schedule was found"))?;
    let method = best.solved.method();
    let mut schedule = match is_better(site, service, &rule, best.cost - best.noise) {
        true => rule.clone(),
        false => best.finish(site, service),
    };
    let lower_bound = search.lower_bound;
    schedule.optimum = Some(Optimum { method, lower_bound, is_proven: false });
    schedule.warnings.push(not_proven(site, &search.tried));
    Ok(schedule)
}

impl Search<'_> {
    /// Gives a candidate if the search may end with it: it is proven, or is a plan for a forecast.
    fn follow_tangents(
        &mut self,
        site: &Site,
        service: &Service,
        mut point: Point,
    ) -> Result<Option<Candidate>> {
        for _ in 0..MOST_TANGENTS {
            let model = Model::of(site, service, self.form, &point);
            if self.tried.contains(&model.tangent) {
                break;
            }
            let candidate = match Candidate::of(site, model) {
                Err(_) if self.best.is_some() => break,
                Err(_) if site.may_fall_short() && !self.form.is_lenient => {
                    self.form.is_lenient = true;
                    continue;
                }
                result => result?,
            };
            if candidate.is_proven || site.boundary.is_some() {
                return Ok(Some(candidate));
            }
            self.tried.push(candidate.solved.model.tangent.clone());
            self.lower_bound =
                self.lower_bound.into_iter().chain(candidate.lower_bound).reduce(f64::max);
            point = Point::of(site, &candidate.schedule, true);
            self.best =
                self.best.take().filter(|best| best.cost <= candidate.cost).or(Some(candidate));
        }
        Ok(None)
    }
}

/// Names the causes of the first tangent that has any. Later ones also hold net metering's bank to
/// one side, which matters only where nothing else stands in the way of a proof.
fn not_proven(site: &Site, tried: &[Tangent]) -> Diagnostic {
    let cause = match tried.iter().find(|tangent| !tangent.is_exact()) {
        Some(tangent) => {
            let causes = tangent.causes.iter().map(|cause| cause.in_words());
            format!("the tariff is not convex: it has {}", text::list(causes, "and"))
        }
        None if site.plant.stores_of(Carrier::Power).next().is_some() => {
            "it would pay to waste power by charging and discharging at once".to_owned()
        }
        None if !site.may_export() => {
            "the solver is not precise enough for sizes that are so far apart".to_owned()
        }
        None if site.rate.is_net_metered() => {
            "the tariff is not convex: it has net metering".to_owned()
        }
        None => "the tariff is not convex where the site exports".to_owned(),
    };
    Diagnostic::new(format!("the optimum is not proven, because {cause}"))
        .help("the schedule is the best that was found, and its bill is exact")
}

/// Whether a rule's schedule serves as much as the optimum must, ends the year where it began, and
/// costs less. Tangents can lead away from such a one.
fn is_better(site: &Site, service: &Service, rule: &Schedule, cost: f64) -> bool {
    let account = Account::of_trial(site, rule);
    let total = &account.totals.flows;
    let unserved_kg = site.timeline.total(&service.served_kg_per_h) - total.vehicles_kg_per_h;
    !site.may_fall_short()
        && total[Device::Storage].abs().max(unserved_kg) < NEGLIGIBLE_KG
        && audit(site, rule).is_ok()
        && account.objective(site) < cost
}

/// Holds the steps in which a store charges and discharges at once to one direction, and solves
/// again until there are none. Says whether there were any.
fn stop_waste(site: &Site, mut solved: Solved) -> Result<(Solved, bool)> {
    for round in 0..=SELECTIVE_ROUNDS {
        let Solved { mut model, solution } = solved;
        let stores = model.variables.stores.iter();
        let mut steps = stores.flat_map(|own| (0..site.steps()).map(move |step| (own, step)));
        if !steps.clone().any(|(own, step)| own.does_both(step, &solution)) {
            return Ok((Solved { model, solution }, round > 0));
        }
        for (own, step) in steps.by_ref() {
            if round == SELECTIVE_ROUNDS || own.does_both(step, &solution) {
                own.keep_one_way(step, &mut model.program, &solution);
            }
        }
        solved = model.solve()?;
    }
    Ok((solved, true))
}

impl Candidate {
    fn of(site: &Site, model: Model) -> Result<Self> {
        let solved = model.solve()?;
        let lower_bound = solved.bound_at_its_service();
        let (solved, was_wasteful) = stop_waste(site, solved)?;

        let schedule = extract::schedule(site, &solved.model.variables, &solved.solution);
        let account = Account::of_trial(site, &schedule);
        let cost = account.objective(site) - account::closing_worth(site, &schedule);
        let at_stake = account.at_stake(site);
        let noise = SAME_COST * at_stake;
        let gap = if was_wasteful || site.may_export() { PROOF_GAP } else { SOLVER_GAP };
        Ok(Self {
            is_proven: lower_bound.is_some_and(|bound| cost <= bound + gap * at_stake),
            lower_bound: lower_bound.map(|bound| bound.min(cost - noise)),
            solved,
            schedule,
            cost,
            noise,
        })
    }

    fn finish(self, site: &Site, service: &Service) -> Schedule {
        let is_as_cheap = |steady: &Schedule| {
            audit(site, steady).is_ok()
                && !Unmet::of(site, steady).is_worse_than(&Unmet::of(site, &self.schedule))
                && Account::of_trial(site, steady).objective(site) <= self.cost + self.noise
        };
        let steady = site.boundary.is_none().then(|| tie_break::steadiest(site, &self.solved));
        let mut schedule = steady.flatten().filter(is_as_cheap).unwrap_or(self.schedule);
        self.solved.price_stores(site, service, &mut schedule);
        schedule.limit_kw = site.rate.charged_peaks_kw(&schedule.usage(site));
        schedule.optimum = Some(Optimum {
            method: self.solved.method(),
            lower_bound: self.lower_bound,
            is_proven: self.is_proven,
        });
        schedule
    }
}
