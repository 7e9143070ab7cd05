//! The optimum of a plant whose units are all linear.
//!
//! The [relaxation](super::relaxation) gives a bound, and most often a schedule that meets it. Otherwise the
//! tariff is replaced by its tangent at the last schedule found, until the tangent settles. Each schedule
//! is priced with the true bill, and the cheapest is kept.

use std::cell::LazyCell;

use super::model::{Model, Solved};
use super::plant::Form;
use super::relaxation::{self, Relaxation};
use super::tangent::{self, Cause, Choice, Point, Stance};
use super::waste::{self, Waste};
use super::{extract, tie_break};
use crate::dispatch::account::{self, Account};
use crate::dispatch::audit::audit;
use crate::dispatch::rules::demand_limit;
use crate::dispatch::schedule::{Optimum, Schedule};
use crate::dispatch::service::Service;
use crate::dispatch::unmet::Unmet;
use crate::error::Result;
use crate::plant::Device;
use crate::site::Site;

/// Tangents tried from each starting schedule.
const MOST_TANGENTS: usize = 6;
/// Costs that differ by this share of the money at stake are equal.
pub(super) const SAME_COST: f64 = 2e-8;
/// Where the program is only a relaxation, its schedule is proven within this share of its bound.
pub(super) const PROOF_GAP: f64 = 25.0 * SAME_COST;
/// Where the program is the true cost, only the solver's error parts the two, so more is allowed.
const SOLVER_GAP: f64 = 500.0 * SAME_COST;
/// A rule that is this near to serving all, and to ending where it began, does so.
const NEGLIGIBLE_KG: f64 = 1e-6;

struct Candidate {
    solved: Solved,
    schedule: Schedule,
    cost: f64,
    at_stake: f64,
    waste: Waste,
}

/// What the search for tangents has found so far.
struct Search<'a> {
    site: &'a Site,
    service: &'a Service,
    form: Form<'a>,
    best: Candidate,
    tried: Vec<Vec<Choice>>,
    lower_bound: Option<f64>,
}

pub(super) fn dispatch(site: &Site, service: &Service, form: Form) -> Result<Schedule> {
    let Relaxation { solved, lower_bound } = relaxation::solve(site, service, form)?;
    let form = Form { is_lenient: solved.model.is_lenient, ..form };
    let relaxed = solved.model.tangent.clone();
    let best = Candidate::of(site, solved)?;
    let mut search =
        Search { site, service, form, best, tried: vec![relaxed.choices], lower_bound };
    if search.is_proven() || site.boundary.is_some() {
        return Ok(search.finish());
    }

    // A site that would gain by exporting, or by staying in a dear tier, may do so from none of the
    // first three starts.
    let rule = LazyCell::new(|| demand_limit::first_guess(site));
    let first = search.best.schedule.clone();
    let starts: [&dyn Fn() -> Point; 5] = [
        &|| Point::of(site, &first, Stance::Feasible),
        &|| Point::idle(site),
        &|| {
            rule.as_ref()
                .map_or_else(|| Point::idle(site), |rule| Point::of(site, rule, Stance::Guess))
        },
        &|| Point::giving(site, site.plant.most_generated_kw()),
        &|| Point::giving(site, site.plant.most_output_kw()),
    ];
    // If the bound is as near as its own error allows, other starts could gain next to nothing.
    let is_near = search.is_within(2.0 * relaxed.error);
    let count = if relaxed.causes.is_empty() {
        0
    } else if is_near {
        1
    } else {
        starts.len()
    };
    for start in &starts[..count] {
        search.follow_tangents(start());
        if search.is_proven() {
            return Ok(search.finish());
        }
    }

    let (cost, waste) = (search.best.cost - search.best.noise(), search.best.waste);
    let mut schedule = search.finish();
    if count == starts.len()
        && let Some(rule) = rule.as_ref().filter(|rule| is_better(site, service, rule, cost))
    {
        schedule = Schedule { optimum: schedule.optimum, ..rule.clone() };
    }
    let because = match waste {
        _ if !relaxed.causes.is_empty() => Cause::blame(&relaxed.causes),
        Waste::Paid => "it would pay to waste power by charging and discharging at once".to_owned(),
        Waste::None | Waste::WasTie => {
            "the solver is not precise enough for sizes that are so far apart".to_owned()
        }
    };
    let gap = lower_bound
        .map(|bound| (Account::of_trial(site, &schedule).objective(site) - bound).max(0.0));
    schedule.warnings.push(tangent::not_proven(&because, gap));
    Ok(schedule)
}

impl Search<'_> {
    /// Whether the best schedule is within some dollars of the bound, beyond the solver's error.
    fn is_within(&self, dollars: f64) -> bool {
        let best = &self.best;
        let is_true_cost = best.waste != Waste::Paid
            && !self.site.may_export()
            && best.solved.model.tangent.causes.is_empty();
        let gap = if is_true_cost { SOLVER_GAP } else { PROOF_GAP };
        self.lower_bound.is_some_and(|bound| best.cost <= bound + dollars + gap * best.at_stake)
    }

    fn is_proven(&self) -> bool {
        self.is_within(0.0)
    }

    fn follow_tangents(&mut self, mut point: Point) {
        for _ in 0..MOST_TANGENTS {
            let model = Model::of(self.site, self.service, self.form, &point);
            if self.tried.contains(&model.tangent.choices) {
                return;
            }
            self.tried.push(model.tangent.choices.clone());
            let Ok(candidate) = model.solve().and_then(|solved| Candidate::of(self.site, solved))
            else {
                return;
            };
            point = Point::of(self.site, &candidate.schedule, Stance::Feasible);
            let serves_as_much = !self.form.is_lenient
                || !Unmet::of(self.site, &candidate.schedule)
                    .is_worse_than(&Unmet::of(self.site, &self.best.schedule));
            if candidate.cost < self.best.cost && serves_as_much {
                self.best = candidate;
            }
            if self.is_proven() {
                return;
            }
        }
    }

    fn finish(self) -> Schedule {
        let (site, is_proven) = (self.site, self.is_proven());
        let lower_bound =
            self.lower_bound.map(|bound| bound.min(self.best.cost - self.best.noise()));
        let steady = self.best.steadiest(site);
        let Candidate { solved, schedule, .. } = self.best;
        let mut schedule = steady.unwrap_or(schedule);
        solved.price_stores(site, self.service, &mut schedule);
        schedule.limit_kw = site.rate.charged_peaks_kw(&schedule.usage(site));
        schedule.optimum = Some(Optimum { method: solved.method(), lower_bound, is_proven });
        schedule
    }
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

impl Candidate {
    fn of(site: &Site, solved: Solved) -> Result<Self> {
        let (solved, waste) = waste::stop(site, solved)?;
        let schedule = extract::schedule(site, &solved.model.variables, &solved.solution);
        let account = Account::of_trial(site, &schedule);
        let cost = account.objective(site) - account::closing_worth(site, &schedule);
        Ok(Self { solved, schedule, cost, at_stake: account.at_stake(site), waste })
    }

    /// What the solver's tolerance amounts to, in dollars.
    fn noise(&self) -> f64 {
        SAME_COST * self.at_stake
    }

    /// A steadier schedule that is as good. A plan for a forecast needs none, and a solution whose waste
    /// was stopped is steady already.
    fn steadiest(&self, site: &Site) -> Option<Schedule> {
        if site.boundary.is_some() || self.waste != Waste::None {
            return None;
        }
        let solution = tie_break::steadiest(site, &self.solved)?;
        let steady = extract::schedule(site, &self.solved.model.variables, &solution);
        let is_as_good = audit(site, &steady).is_ok()
            && !Unmet::of(site, &steady).is_worse_than(&Unmet::of(site, &self.schedule))
            && Account::of_trial(site, &steady).objective(site) <= self.cost + self.noise();
        is_as_good.then_some(steady)
    }
}
