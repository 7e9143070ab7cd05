//! The ledger's lines, each with its weight in the year that is being dispatched.

use std::ops::Range;

use serde::Serialize;

use super::line::{Line, Quantity};
use super::running_costs::RunningCosts;
use crate::finance::{Group, Terms};
use crate::plant::Device;

/// A price of electricity that has fallen to nothing would make every other weight infinite.
const LEAST_ESCALATION: f64 = 1e-6;
const MOST_WEIGHT: f64 = 1e6;

/// What a dollar of a line counts for, against a dollar of the electricity bill.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Weight {
    /// In `net_cost`: its worth before tax, or nothing if it does not steer dispatch in this year.
    pub net: f64,
    /// In dispatch, which also allows for how far its price has escalated against electricity's.
    pub dispatch: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    lines: Vec<Line>,
    weights: Vec<Weight>,
    costs: RunningCosts,
    steps: usize,
}

impl Weight {
    /// Of a line in a year of operation, at the first year's prices or at that year's own.
    pub fn in_year(line: &Line, terms: &Terms, year: usize, is_escalated: bool) -> Self {
        let paid = line.paid_in(year, terms.tax_rate());
        let net = if line.steers { paid } else { 0.0 };
        let electricity = Group::Electricity.escalation(terms, year).max(LEAST_ESCALATION);
        let escalation = (line.group.escalation(terms, year) / electricity).min(MOST_WEIGHT);
        Self { net, dispatch: if is_escalated { net * escalation } else { net } }
    }
}

impl Ledger {
    /// These lines on a timeline of some steps, weighted as in the first year.
    pub fn new(lines: Vec<Line>, terms: &Terms, steps: usize) -> Self {
        let weights = lines.iter().map(|line| Weight::in_year(line, terms, 0, false)).collect();
        Self::assemble(lines, weights, steps)
    }

    fn assemble(lines: Vec<Line>, weights: Vec<Weight>, steps: usize) -> Self {
        let mut costs = RunningCosts::default();
        for (line, weight) in lines.iter().zip(&weights) {
            costs.add(line.quantity, &line.price, weight.dispatch, steps);
        }
        Self { lines, weights, costs, steps }
    }

    /// The same lines, with a weight for each in turn.
    pub fn reweighted(&self, weights: Vec<Weight>) -> Self {
        Self::assemble(self.lines.clone(), weights, self.steps)
    }

    /// The lines of the plant over some of the steps. Those on the grid's power are left out, because
    /// a plan that looks ahead has to forecast them with the tariff's prices.
    pub fn of_plant_within(&self, steps: &Range<usize>) -> Self {
        let of_plant = self.weighted().filter(|(line, _)| line.quantity != Quantity::Grid);
        let (lines, weights) = of_plant
            .map(|(line, weight)| {
                (Line { price: line.price.within(steps), ..line.clone() }, weight)
            })
            .unzip();
        Self::assemble(lines, weights, steps.len())
    }

    /// The lines as they are if the electrolyser earns this tier of its credit on every kg, or none.
    pub fn in_tier(&self, tier: Option<usize>) -> Self {
        let settled = self.weighted().filter_map(|(line, weight)| match line.quantity {
            Quantity::InTier(own) if Some(own) != tier => None,
            Quantity::InTier(_) => Some((
                Line { quantity: Quantity::Flow(Device::Electrolyser), ..line.clone() },
                weight,
            )),
            _ => Some((line.clone(), weight)),
        });
        let (lines, weights) = settled.unzip();
        Self::assemble(lines, weights, self.steps)
    }

    /// Some of the lines, at their face value.
    pub fn only(&self, is_kept: impl Fn(&Line) -> bool) -> Self {
        let lines: Vec<Line> = self.lines.iter().filter(|line| is_kept(line)).cloned().collect();
        let weights = vec![Weight { net: 1.0, dispatch: 1.0 }; lines.len()];
        Self::assemble(lines, weights, self.steps)
    }

    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    pub fn weights(&self) -> &[Weight] {
        &self.weights
    }

    pub fn weighted(&self) -> impl Iterator<Item = (&Line, Weight)> {
        self.lines.iter().zip(self.weights.iter().copied())
    }

    pub fn costs(&self) -> &RunningCosts {
        &self.costs
    }
}
