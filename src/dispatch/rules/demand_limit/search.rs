//! The search for the limits: one month at a time, and in it one golden-section search after another.
//!
//! Limits that are searched one by one come to rest on a ridge, where two must move together. So a month with
//! several is also searched along the lines on which all rise at once, and on which one rises as another falls.

use crate::dispatch::optimal::under_limits::Unlimited;
use crate::dispatch::rules::golden_section::{self, Trial};
use crate::plant::Interval;

/// The step that tests whether the cost falls along a line, as a share of the line's length.
const SLOPE_STEP: f64 = 1e-4;
/// Costs that differ by less than this share of the money at stake differ only by rounding.
const SAME_COST: f64 = 1e-12;
/// The year is searched again while that gains more than this share of the money at stake, and at most so often.
const WORTH_ANOTHER: f64 = 1e-5;
const MOST_SWEEPS: usize = 4;
/// Beyond this many limits in a month, as with daily charges, none is traded for another.
const MOST_TRADED: usize = 4;
/// The kW by which one limit rises for each that another falls.
const TRADES: [f64; 3] = [1.0, 0.25, 4.0];
/// Beyond this many limits, a search by the real bill takes too long.
const MOST_BILLED: usize = 48;

/// The kW by which each of some limits moves, for one unit along a line.
type Line = Vec<(usize, f64)>;

struct Search<'a, 'b> {
    site: &'a mut Unlimited<'b>,
    judge: fn(&mut Unlimited<'b>, &[f64]) -> f64,
    ranges_kw: Vec<Interval>,
    nested: Vec<(usize, usize)>,
    stake: f64,
    limits_kw: Vec<f64>,
    cost: f64,
}

/// The best limits that are found within these ranges. With `may_bill`, they are searched for again by the real
/// bill wherever its marginal prices mislead, as at a minimum charge.
pub(super) fn best_limits(
    site: &mut Unlimited,
    ranges_kw: Vec<Interval>,
    may_bill: bool,
) -> Vec<f64> {
    let limits_kw: Vec<f64> = ranges_kw.iter().map(|range| range.least).collect();
    let mut search = Search {
        judge: Unlimited::cost,
        nested: site.nested(),
        stake: site.stake(),
        cost: site.cost(&limits_kw),
        site,
        ranges_kw,
        limits_kw,
    };
    for _ in 0..MOST_SWEEPS {
        if search.sweep() <= WORTH_ANOTHER * search.stake {
            break;
        }
    }

    if may_bill && search.limits_kw.len() <= MOST_BILLED {
        let billed = search.site.billed_cost(&search.limits_kw);
        if (billed - search.cost).abs() > WORTH_ANOTHER * search.stake {
            (search.judge, search.cost) = (Unlimited::billed_cost, billed);
            search.sweep();
        }
    }
    search.limits_kw
}

impl Search<'_, '_> {
    /// Searches every month once, and gives what that gained.
    fn sweep(&mut self) -> f64 {
        let before = self.cost;
        for month in self.site.months() {
            self.lines(&month).iter().for_each(|line| self.search_along(line));
        }
        before - self.cost
    }

    fn lines(&self, month: &[usize]) -> Vec<Line> {
        let alone = month.iter().map(|&limit| vec![(limit, 1.0)]);
        if month.len() == 1 {
            return alone.collect();
        }
        let mut lines = vec![month.iter().map(|&limit| (limit, 1.0)).collect()];
        lines.extend(alone);
        for (place, &one) in month.iter().enumerate().filter(|_| month.len() <= MOST_TRADED) {
            for &other in &month[place + 1..] {
                lines.extend(TRADES.map(|trade| vec![(one, 1.0), (other, -trade)]));
            }
        }
        lines
    }

    /// The limits at a distance along a line. One that must move for another to mean anything does so too.
    fn moved(&self, line: &Line, distance: f64) -> Vec<f64> {
        let mut limits_kw = self.limits_kw.clone();
        for &(limit, rate) in line {
            limits_kw[limit] = self.ranges_kw[limit].nearest(limits_kw[limit] + rate * distance);
        }
        for &(inner, outer) in &self.nested {
            if limits_kw[inner] > limits_kw[outer] && limits_kw[outer] < self.limits_kw[outer] {
                limits_kw[inner] = self.ranges_kw[inner].nearest(limits_kw[outer]);
            } else if limits_kw[inner] > limits_kw[outer] {
                limits_kw[outer] = self.ranges_kw[outer].nearest(limits_kw[inner]);
            }
        }
        limits_kw
    }

    /// How far the limits can go along a line, forwards or backwards, before none of them moves any more.
    fn reach(&self, line: &Line, sign: f64) -> f64 {
        let room = |&(limit, rate): &(usize, f64)| {
            let range = self.ranges_kw[limit];
            let end = if sign * rate > 0.0 { range.most } else { range.least };
            ((end - self.limits_kw[limit]) / rate).abs()
        };
        line.iter().map(room).fold(0.0, f64::max)
    }

    fn search_along(&mut self, line: &Line) {
        let length = self.reach(line, 1.0) + self.reach(line, -1.0);
        let noise = SAME_COST * self.stake;
        for sign in [1.0, -1.0] {
            let (reach, here) = (self.reach(line, sign), self.cost);
            if reach == 0.0 {
                continue;
            }
            let mut cost_at = |distance: f64| {
                let limits_kw = self.moved(line, sign * distance);
                (self.judge)(self.site, &limits_kw)
            };
            let step = (SLOPE_STEP * length).min(reach);
            let nearby = Trial { limit: step, cost: cost_at(step) };
            if nearby.cost < here - noise {
                let is_better = |trial: Trial, other: Trial| trial.cost < other.cost - noise;
                let inside = golden_section::search(nearby, [0.0, reach], is_better, &mut cost_at);
                let at_end = Trial { limit: reach, cost: cost_at(reach) };
                let best = if is_better(at_end, inside) { at_end } else { inside };
                (self.limits_kw, self.cost) = (self.moved(line, sign * best.limit), best.cost);
                return;
            }
        }
    }
}
