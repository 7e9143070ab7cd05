//! When to hedge, and what that changes of a plan's setpoints.

use std::ops::Range;

use super::futures::Futures;
use super::hedge::{Charge, Decision, Stakes};
use super::holding::Holding;
use super::outlook::Outlook;
use super::planner::Plan;
use crate::dispatch::control::{PlantState, Setpoint};
use crate::plant::Interval;
use crate::site::Site;
use crate::tariff::{DemandRate, Usage};

/// A month with more demand charges than this, as with daily ones, follows its plan.
const MOST_CHARGES: usize = 6;
/// The hours for which a decision stands while the billed peak may rise, and otherwise.
const HOURS_AT_STAKE: f64 = 1.0;
const HOURS_AT_EASE: f64 = 3.0;
/// A draw within this share of the billed peak does not raise it.
const ROUNDING: f64 = 1e-9;

// The second stage knows its future, so it shaves less in vain and needs less in store than a real plant does.
// These three make up for that. They were chosen on the tuning half of the panel in `benchmarks/panel.py`.
const PREMIUM_FACTOR: f64 = 1.5;
const INSURANCE_FACTOR: f64 = 3.0;
/// A unit in an empty store is also worth what it would save in a peak of this many hours that no future has.
const UNFORESEEN_PEAK_HOURS: f64 = 50.0;

/// The limit allows for all that the store is worth, so to pass it costs this many times the demand charge.
const FIRMNESS: f64 = 30.0;
/// The share of the plan's safety stock that is kept for a fleet that has had no surge, and the multiple of
/// its largest surge that is kept beyond that.
const LEAST_SAFETY_SHARE: f64 = 0.4;
const SURGE_FACTOR: f64 = 2.0;
/// Below the safety stock, a kg is worth this many times its usual cost, so that any supply makes it up.
const RESTOCKING_FACTOR: f64 = 10.0;

pub(super) struct Hedger<'a> {
    site: &'a Site,
    holding: Holding,
    futures: Futures,
    /// What the store can hold, and the part of that which is left alone.
    capacity: f64,
    safety: f64,
    is_safety_given: bool,
    /// For each step, a bit for each of its month's charges that covers it.
    covers: Vec<usize>,
    last: Option<InForce>,
}

/// All that is known in the step in hand.
#[derive(Clone, Copy)]
pub(super) struct Situation<'a> {
    pub step: usize,
    pub plan: &'a Plan,
    pub state: &'a PlantState,
    pub known: &'a Usage,
}

/// A decision, with the step in which it was made, and what a unit in store then cost and was left alone.
struct InForce {
    step: usize,
    decision: Decision,
    usual_per_unit: f64,
    safety: f64,
}

impl<'a> Hedger<'a> {
    /// None where the forecast is perfect, or where a plan weighs more than the hedge does: several stores, part
    /// load, a yearly demand charge, or an agreement.
    pub fn new(site: &'a Site, outlook: &Outlook, safety: f64) -> Option<Self> {
        let has_agreement = !site.buyers.is_empty()
            || !site.responses.is_empty()
            || site.grid.import_kw.is_some()
            || site.credit.as_ref().is_some_and(|credit| credit.cap.is_some());
        let holding =
            Holding::of(site).filter(|_| !has_agreement && !site.rate.has_yearly_charges())?;
        let capacity = site.plant.store(holding.store)?.capacity;

        let mut covers = vec![0; site.steps()];
        for month in
            site.rate.months.iter().filter(|own| own.priced_demands().count() <= MOST_CHARGES)
        {
            for (place, demand) in month.priced_demands().enumerate() {
                let steps = month.gauges[demand.terms[0].gauge].runs.iter().cloned().flatten();
                steps.for_each(|step| covers[step] |= 1 << place);
            }
        }
        let futures = outlook
            .futures()
            .filter(|_| capacity > safety && covers.iter().any(|&own| own != 0))?;
        Some(Self {
            site,
            holding,
            futures,
            capacity,
            safety,
            is_safety_given: outlook.keys.safety_kg.is_some(),
            covers,
            last: None,
        })
    }

    /// Gives a step's setpoint the hedged limit, and the worth that the store has against the peaks to come.
    pub fn adjust(&mut self, setpoint: &mut Setpoint, now: Situation) {
        let (site, step) = (self.site, now.step);
        if self.covers[step] == 0 || !site.out(step).is_empty() {
            return;
        }
        let price = site.rate.demand_price_in(step, step, now.known);
        if !self.last.as_ref().is_some_and(|last| self.stands(last, step, price.free_kw)) {
            self.last = self.decide(now);
        }
        let Some(InForce { decision, usual_per_unit, safety, .. }) = &self.last else { return };
        setpoint.limit_kw = decision.limit_kw.max(price.free_kw);
        setpoint.per_kw = FIRMNESS * price.per_kw.max(0.0);

        let (store, level) = (self.holding.store, now.state.levels[self.holding.store]);
        let insurance = INSURANCE_FACTOR * decision.insurance_per_unit
            + self.unforeseen_per_unit(now, price.per_kw);
        let value = &mut setpoint.values[store];
        if insurance > ROUNDING {
            *value = value.max(usual_per_unit + insurance);
        }
        if level < *safety {
            *value = value.max(RESTOCKING_FACTOR * usual_per_unit);
        }
    }

    fn unforeseen_per_unit(&self, now: Situation, per_kw: f64) -> f64 {
        let empty_share = 1.0 - now.state.levels[self.holding.store] / self.capacity;
        per_kw * self.holding.kwh_per_unit / UNFORESEEN_PEAK_HOURS * empty_share
    }

    /// The futures have the vehicles' usual surges in them, so a fleet that has kept to its pattern needs less than
    /// the plan's safety stock. One that the user has set is kept whole.
    fn safety_in(&self, step: usize) -> f64 {
        let pattern = self.futures.vehicles.as_ref().filter(|_| !self.is_safety_given);
        let surge = pattern.and_then(|own| own.largest_surge(step));
        surge.map_or(self.safety, |kg| {
            self.safety.min(LEAST_SAFETY_SHARE * self.safety + SURGE_FACTOR * kg)
        })
    }

    fn stands(&self, last: &InForce, step: usize, billed_kw: f64) -> bool {
        let (site, rate) = (self.site, &self.site.rate);
        let is_at_stake =
            site.net_load_kw(step).max(last.decision.limit_kw) > billed_kw * (1.0 + ROUNDING);
        let hours = if is_at_stake { HOURS_AT_STAKE } else { HOURS_AT_EASE };
        self.covers[last.step] == self.covers[step]
            && rate.month_of(last.step) == rate.month_of(step)
            && ((step - last.step) as f64) < (hours / rate.step_hours).round()
    }

    /// None where there are no futures to hedge against.
    fn decide(&self, now: Situation) -> Option<InForce> {
        let (site, Situation { step, plan, .. }) = (self.site, now);
        let runs = &site.rate.months[site.rate.month_of(step)].span.runs;
        let month_end = runs.iter().find(|run| run.contains(&step))?.end;
        let steps = step..month_end.min(plan.start + plan.limits_kw.len());
        let futures = Some(self.futures.over(site, &steps)).filter(|all| !all.is_empty())?;
        let per_unit = self.holding.cost_per_unit(site, &plan.per_kwh[step - plan.start..]);
        let safety = self.safety_in(step);
        let decision = self.stakes(steps, now, per_unit, safety).decide(&futures);
        Some(InForce { step, decision, usual_per_unit: per_unit.least, safety })
    }

    fn stakes(
        &self,
        steps: Range<usize>,
        now: Situation,
        per_unit: Interval,
        safety: f64,
    ) -> Stakes<'_> {
        let (rate, holding, plan) = (&self.site.rate, &self.holding, now.plan);
        let month = &rate.months[rate.month_of(steps.start)];
        let covers = self.covers[steps.clone()].to_vec();
        let planned = steps.start - plan.start..steps.end - plan.start;

        let charge = |(place, demand): (usize, &DemandRate)| {
            let billed_kw = demand.billed_kw(now.known);
            let limits_kw = plan.limits_kw[planned.clone()].iter().zip(&covers);
            let own_kw =
                limits_kw.filter(|&(kw, covers)| kw.is_finite() && covers & (1 << place) != 0);
            let planned_kw = own_kw.fold(billed_kw, |most, (&kw, _)| most.max(kw));
            let per_kw = demand.ladder.marginal(planned_kw, month.span.days, 0.0).max(0.0);
            Charge { per_kw, billed_kw, planned_kw }
        };
        // The cheapest supply may be busy when what is used has to be made up.
        let per_unit = Interval::new(per_unit.least.midpoint(per_unit.most), per_unit.most)
            .nearest(plan.usual_per_kg);
        let premium = |&per_kwh: &f64| PREMIUM_FACTOR * holding.premium_per_kwh(per_unit, per_kwh);
        Stakes {
            holding,
            step_hours: rate.step_hours,
            charges: month.priced_demands().enumerate().map(charge).collect(),
            premium_per_kwh: plan.per_kwh[planned.clone()].iter().map(premium).collect(),
            covers,
            level: (now.state.levels[holding.store] - safety).max(0.0),
            capacity: self.capacity - safety,
            unforeseen_per_unit: self.unforeseen_per_unit(
                now,
                rate.demand_price_in(now.step, now.step, now.known).per_kw,
            ),
        }
    }
}
