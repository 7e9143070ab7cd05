//! What a design's capital and upkeep take from the NPV, and straight lines that lie beneath that.

use super::{largest, spread, subject, with};
use crate::error::{Error, Result};
use crate::plant::Interval;
use crate::run::{Life, Subject};
use crate::scenario::Case;
use crate::study::case_runner::CaseRunner;

/// A cost is sampled at this many sizes, to see how far it sags below the line between its ends.
const SAMPLES: usize = 9;
/// The least size that makes a sound scenario is found by this many bisections.
const BISECTIONS: usize = 30;

/// Costs that differ by this share differ only by rounding, and prices by the next are the same.
const ROUNDING: f64 = 1e-9;
const SAME_PRICE: f64 = 1e-4;

/// Values designs by holding one operation, that of the largest design, while the budget changes.
pub(super) struct Capital<'a> {
    pub runner: &'a CaseRunner<'a>,
    pub largest: Case,
    pub life: Life,
    pub hydrogen_per_kg: f64,
}

/// A line that is nowhere above what one key adds to the cost, over a range of its sizes.
#[derive(Clone, Copy)]
pub(super) struct CostLine {
    pub per_unit: f64,
    at_zero: f64,
}

impl CostLine {
    pub fn at(self, size: f64) -> f64 {
        self.at_zero + self.per_unit * size
    }
}

pub(super) fn case(runner: &CaseRunner, design: &[f64]) -> Result<Case> {
    match subject(runner, design)? {
        Subject::Hourly(scenario) => scenario.runnable(),
        Subject::Yearly(_) => Err(Error::internal("a cost study has no dispatch")),
    }
}

impl Capital<'_> {
    /// The negative of the NPV that the operation would have with a design's budget.
    pub fn cost(&self, design: &[f64]) -> Result<f64> {
        let budget = case(self.runner, design)?.budget;
        let budget = budget.ok_or_else(|| Error::internal("a design has no budget"))?;
        Ok(-self.life.npv_with(&self.largest, &budget, self.hydrogen_per_kg))
    }

    /// What the cost changes by if one key of a design takes another size.
    pub fn change(&self, design: &[f64], key: usize, size: f64) -> Result<f64> {
        Ok(self.cost(&with(design, key, size))? - self.cost(design)?)
    }

    /// The chord of [`Self::change`] over a range, lowered as far as the cost sags beneath it.
    pub fn line(&self, design: &[f64], key: usize, range: Interval) -> Result<CostLine> {
        if range.most <= range.least {
            return Ok(CostLine { per_unit: 0.0, at_zero: 0.0 });
        }
        let base = self.cost(design)?;
        let sizes: Vec<f64> = spread(range, SAMPLES).map(|size| range.nearest(size)).collect();
        let change = |&size: &f64| Ok(self.cost(&with(design, key, size))? - base);
        let costs: Vec<f64> = sizes.iter().map(change).collect::<Result<_>>()?;

        let per_unit = (costs[SAMPLES - 1] - costs[0]) / (range.most - range.least);
        let intercepts = sizes.iter().zip(&costs).map(|(size, cost)| cost - per_unit * size);
        Ok(CostLine { per_unit, at_zero: intercepts.fold(f64::INFINITY, f64::min) })
    }

    /// Whether a mere trace of a device brings a fixed cost with it, or an expense by the kg.
    pub fn costs_by_being_there(&self, design: &[f64], key: usize, trace: f64) -> bool {
        let cost = |size: f64| self.change(design, key, size).unwrap_or(f64::NAN);
        let [none, some, more] = [0.0, trace, 2.0 * trace].map(cost);
        let expenses_by_the_kg = |size: f64| {
            let budget = case(self.runner, &with(design, key, size)).ok()?.budget?;
            Some(budget.outgoings.iter().filter(|expense| expense.price_per_kg() != 0.0).count())
        };
        some - none > 2.0 * (more - some).abs() + ROUNDING * none.abs()
            || expenses_by_the_kg(0.0) != expenses_by_the_kg(trace)
    }

    /// Whether any key costs less for each unit beyond the range that was searched than at its top.
    pub fn is_cheaper_beyond(&self, searched: &[Interval], whole: &[Interval]) -> bool {
        let top = largest(searched);
        (0..top.len()).filter(|&key| top[key] < whole[key].most).any(|key| {
            let per_unit =
                |size: f64| self.change(&top, key, size).unwrap_or(f64::NAN) / (size - top[key]);
            let at_top = per_unit(searched[key].least.midpoint(top[key]));
            per_unit(whole[key].most) < at_top - SAME_PRICE * at_top.abs()
        })
    }

    /// The part of a key's range in which the scenario is sound. A tank cannot be below its reserve.
    pub fn sound_part(&self, design: &[f64], key: usize, range: Interval) -> Interval {
        let is_sound = |size: f64| case(self.runner, &with(design, key, size)).is_ok();
        if is_sound(range.least) {
            return range;
        }
        let (mut unsound, mut sound) = (range.least, range.most);
        for _ in 0..BISECTIONS {
            let middle = unsound.midpoint(sound);
            if is_sound(middle) { sound = middle } else { unsound = middle }
        }
        Interval::new(sound, range.most)
    }
}
