//! Demand that is averaged over a window of several steps.
//!
//! Each step of a window is given the window's mean load, heat, generation and vehicles. A cap on every step
//! is then a cap on the mean. Any true schedule, averaged over each window, costs no more in that problem, so
//! its optimum is a lower bound. The bound is met unless something within a window binds, as when one step
//! has too little load for the fuel cell's power.
//!
//! Throughout, `None` means that the method does not cover the tariff.

use std::cmp::Reverse;
use std::ops::Range;

use super::problem::Problem;
use crate::tariff::Gauge;

pub(super) struct Windows(Vec<Range<usize>>);

fn level_out<T>(items: &mut [T], value: fn(&mut T) -> &mut f64) {
    let mean = items.iter_mut().map(|item| *value(item)).sum::<f64>() / items.len() as f64;
    items.iter_mut().for_each(|item| *value(item) = mean);
}

impl Windows {
    /// Where two gauges' windows overlap, the one must lie within the other.
    pub fn of<'a>(gauges: impl Iterator<Item = &'a Gauge>) -> Option<Self> {
        let averaged = gauges.filter(|gauge| gauge.average.steps > 1);
        let mut all: Vec<Range<usize>> = averaged.flat_map(Gauge::blocks).collect();
        all.sort_by_key(|window| (window.start, Reverse(window.end)));

        let mut widest: Vec<Range<usize>> = Vec::new();
        for window in all {
            match widest.last() {
                Some(last) if window.end <= last.end => {}
                Some(last) if window.start < last.end => return None,
                _ => widest.push(window),
            }
        }
        Some(Self(widest))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn average(&self, problem: &mut Problem) {
        for window in &self.0 {
            let steps = &mut problem.steps[window.clone()];
            level_out(steps, |step| &mut step.load_kw);
            level_out(steps, |step| &mut step.curtailable_kw);
            level_out(steps, |step| &mut step.heating_kg_per_h);
            level_out(&mut problem.vehicles_kg_per_h[window.clone()], |kg_per_h| kg_per_h);
        }
    }

    /// Whether each window's steps have the same prices and caps, without which there is no bound. An import
    /// limit holds in each step, which the mean would not show.
    pub fn are_even(&self, problem: &Problem) -> bool {
        let terms = |step: usize| {
            let own = &problem.steps[step];
            (own.buy_per_kwh, own.sell_per_kwh, own.kind, problem.group_of_step[step])
        };
        let is_as_before = |step: usize| {
            terms(step) == terms(step - 1)
                && problem.buyers.iter().all(|offers| offers[step] == offers[step - 1])
        };
        let is_even = |window: &Range<usize>| window.clone().skip(1).all(is_as_before);
        self.is_empty() || (problem.import_limit.is_none() && self.0.iter().all(is_even))
    }
}
