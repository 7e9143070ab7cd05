//! Choices that are made once for the whole year: a pair of prices, and the tier of a credit.
//!
//! Neither is convex, but the site is once each is settled. So it is dispatched under each alternative,
//! every schedule is priced as it truly would be, and the best is kept. No schedule costs less than it
//! does under its own alternative, so the least of their bounds is a bound.

use std::borrow::Cow;

use super::account::Account;
use super::agreed::emissions;
use super::schedule::{Optimum, Schedule};
use super::unmet::Unmet;
use crate::error::{Diagnostic, Error, Result};
use crate::market::EmissionsCap;
use crate::site::Site;
use crate::text;

/// Emissions are held this share below a tier's limit, so that a solver's error cannot pass it.
const MARGIN: f64 = 1e-6;
/// A schedule is proven within this share of the money at stake.
const PROOF_GAP: f64 = 1e-5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Alternative {
    /// None where the tariff's pairs are left as they are.
    pair: Option<usize>,
    /// None where no credit is sought.
    tier: Option<usize>,
}

struct Outcome {
    schedule: Schedule,
    unmet: Unmet,
    cost: f64,
    at_stake: f64,
}

impl Alternative {
    /// One for each tier that dispatch may aim at, and last one for none.
    pub fn of_tiers(site: &Site) -> Vec<Self> {
        let credit = site.credit.as_ref().filter(|_| site.ledger.costs().has_tiers());
        let tiers = (0..credit.map_or(0, |credit| credit.tiers.len())).map(Some);
        tiers.chain([None]).map(|tier| Self { pair: None, tier }).collect()
    }

    pub fn all(site: &Site) -> Vec<Self> {
        let pairs: &[_] =
            if site.rate.contract.hours_of_use.is_some() { &[Some(0), Some(1)] } else { &[None] };
        let with_pair = |&pair: &Option<usize>| {
            Self::of_tiers(site).into_iter().map(move |own| Self { pair, ..own })
        };
        pairs.iter().flat_map(with_pair).collect()
    }

    /// That of the tier which a schedule earns.
    pub fn of_schedule(site: &Site, schedule: &Schedule) -> Self {
        let tier = site
            .credit
            .as_ref()
            .and_then(|credit| credit.tier_of(emissions(site, &schedule.flows)));
        Self { pair: None, tier }
    }

    /// The site with these choices made.
    pub fn site<'a>(&self, site: &'a Site) -> Cow<'a, Site> {
        let mut settled = Cow::Borrowed(site);
        if let Some((pair, both)) = self.pair.zip(site.rate.contract.hours_of_use.as_ref()) {
            settled.to_mut().rate = site.rate.under(&both.pairs[pair]);
        }
        if site.ledger.costs().has_tiers() {
            let own = settled.to_mut();
            own.ledger = site.ledger.in_tier(self.tier);
            if let Some((credit, tier)) = own.credit.as_mut().zip(self.tier) {
                let kg_per_kg = credit.tiers[tier].below_kg_per_kg * (1.0 - MARGIN);
                credit.cap = Some(EmissionsCap { kg_per_kg, spare_kg: 0.0 });
            }
        }
        settled
    }
}

impl Outcome {
    fn of(site: &Site, schedule: Schedule) -> Self {
        let account = Account::of_trial(site, &schedule);
        let (cost, at_stake) = (account.objective(site), account.at_stake(site));
        Self { unmet: Unmet::of(site, &schedule), cost, at_stake, schedule }
    }

    fn is_better_than(&self, other: &Self) -> bool {
        other.unmet.is_worse_than(&self.unmet)
            || (!self.unmet.is_worse_than(&other.unmet) && self.cost < other.cost)
    }
}

/// The best of the schedules that `solve` gives under these alternatives.
pub(super) fn best(
    site: &Site,
    alternatives: &[Alternative],
    solve: impl Fn(&Site) -> Result<Schedule>,
) -> Result<Schedule> {
    if let [only] = alternatives {
        return solve(&only.site(site));
    }
    let mut outcomes = Vec::new();
    for same_pair in alternatives.chunk_by(|a, b| a.pair == b.pair) {
        if let Some(schedule) = best_tier_unheld(site, same_pair[0], &solve)? {
            outcomes.push(Outcome::of(site, schedule));
            continue;
        }
        for alternative in same_pair {
            outcomes.push(Outcome::of(site, solve(&alternative.site(site))?));
        }
    }

    let places = 0..outcomes.len();
    let best =
        places.reduce(
            |best, other| {
                if outcomes[other].is_better_than(&outcomes[best]) { other } else { best }
            },
        );
    let best = best.ok_or_else(|| Error::internal("there was no alternative to dispatch"))?;
    let rivals = outcomes.iter().filter(|rival| !rival.unmet.is_worse_than(&outcomes[best].unmet));
    let bounds: Option<Vec<f64>> =
        rivals.map(|rival| rival.schedule.optimum?.lower_bound).collect();
    let bound = bounds.and_then(|bounds| bounds.into_iter().reduce(f64::min));

    let Outcome { mut schedule, cost, at_stake, .. } = outcomes.swap_remove(best);
    if let Some(own) = schedule.optimum {
        let is_proven =
            own.is_proven && bound.is_some_and(|bound| cost <= bound + PROOF_GAP * at_stake);
        schedule.optimum =
            Some(Optimum { lower_bound: bound.map(|bound| bound.min(cost)), is_proven, ..own });
        schedule.warnings.extend((own.is_proven && !is_proven).then(|| not_proven(cost, bound)));
    }
    Ok(schedule)
}

/// The schedule that is made for the best tier with no limit on its emissions, if it earns that tier even
/// so. No other tier can then do better, and none need be solved.
fn best_tier_unheld(
    site: &Site,
    first: Alternative,
    solve: &impl Fn(&Site) -> Result<Schedule>,
) -> Result<Option<Schedule>> {
    if first.tier.is_none() {
        return Ok(None);
    }
    let schedule = solve(&Site { credit: None, ..first.site(site).into_owned() })?;
    Ok((Alternative::of_schedule(site, &schedule).tier == first.tier).then_some(schedule))
}

fn not_proven(cost: f64, bound: Option<f64>) -> Diagnostic {
    let gap = bound.map_or("no bound is known".to_owned(), |bound| {
        format!("it is within {} of a bound", text::money(cost - bound, 0))
    });
    Diagnostic::new(format!(
        "the optimum is not proven among the pairs of prices or the credit's tiers: {gap}"
    ))
    .help("the schedule is the best that was found, and its bill is exact")
}
