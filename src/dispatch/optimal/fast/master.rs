//! The Benders master problem: a small linear program that proposes the next levels to try.
//!
//! Its variables are, in order: the gauges' levels, the tank's levels between blocks, each block's
//! cost, and each demand charge. The cuts are rows that hold the blocks' costs up.

use super::problem::{Levels, Problem};
use super::simplex::{Simplex, Term, Variable};
use super::subproblem::{Cut, Subproblems};
use crate::dispatch::optimal::planes::{PlaneSums, Planes};
use crate::plant::Interval;

/// Each level is given a tiny cost, about this share of the money at stake over its whole range. It
/// settles ties in favour of low peaks and a full tank, and keeps the simplex method from cycling.
const PERTURBATION: f64 = 1e-13;

/// The fractional parts of this number's multiples are evenly spread, so no two of those costs tie.
const GOLDEN_RATIO: f64 = 0.618;

/// A range that is narrower than this share of its top is a point, and cannot serve as a scale.
const NARROWEST_RANGE: f64 = 1e-9;

pub(super) struct Master<'a> {
    problem: &'a Problem,
    pub simplex: Simplex,
    first_cut_row: usize,
    /// For each row after the variables' bounds, the month that it belongs to, if it does to one.
    row_months: Vec<Option<usize>>,
    /// The most that the perturbation can add to the objective.
    most_perturbation: f64,
}

/// The variable of the tank's level at the start of a block. A cyclic tank ends at its first level.
fn tank_variable(problem: &Problem, block: usize) -> usize {
    let level = if problem.is_cyclic() { block % problem.blocks.len() } else { block };
    problem.gauge_bounds_kw.len() + level
}

fn block_cost_variable(problem: &Problem, block: usize) -> usize {
    problem.gauge_bounds_kw.len() + problem.tank_bounds_kg.len() + block
}

fn demand_charge_variable(problem: &Problem, charge: usize) -> usize {
    block_cost_variable(problem, problem.blocks.len()) + charge
}

/// The variables for the gauges' and the tank's levels.
fn level_variables(problem: &Problem, stake: f64) -> Vec<Variable> {
    let gauges = problem.gauge_bounds_kw.iter().map(|&bounds| (bounds, 1.0));
    let tank = problem.tank_bounds_kg.iter().map(|&bounds| (bounds, -1.0));
    let variable = |(index, (bounds, sign)): (usize, (Interval, f64))| {
        let is_range = bounds.width() > NARROWEST_RANGE * bounds.most;
        let scale = if is_range { bounds.width() } else { bounds.most.max(1.0) };
        let variation = 1.0 + (index as f64 * GOLDEN_RATIO).fract();
        Variable { bounds, cost: sign * PERTURBATION * stake * variation / scale, scale }
    };
    gauges.chain(tank).enumerate().map(variable).collect()
}

/// The lowest value that a cut takes within the levels' bounds. Its block can cost no less.
fn lowest_cost(problem: &Problem, cut: &Cut) -> f64 {
    let gauges = &problem.gauge_bounds_kw[problem.blocks[cut.block].gauges.clone()];
    let bounds = gauges.iter().chain(&problem.tank_bounds_kg[cut.block..=cut.block + 1]);
    let least = bounds.zip(slopes(cut)).map(|(bounds, slope)| bounds.least_times(slope));
    cut.intercept + least.sum::<f64>()
}

fn slopes(cut: &Cut) -> impl Iterator<Item = f64> {
    cut.gauge_slopes.iter().copied().chain([cut.opening_slope, cut.closing_slope])
}

impl<'a> Master<'a> {
    /// `first_cuts` has one cut for each block, from a trial whose cost was `upper_bound`.
    pub fn new(
        subproblems: &Subproblems<'a>,
        first_cuts: &[Cut],
        upper_bound: f64,
        stake: f64,
    ) -> Self {
        let problem = subproblems.problem;
        let mut variables = level_variables(problem, stake);
        let most_perturbation = variables
            .iter()
            .map(|level| (level.cost * level.bounds.least).max(level.cost * level.bounds.most))
            .fold(0.0, |sum, most| sum + most);

        // The simplex method needs finite bounds. At the optimum, no cost can be further above its
        // own least than the first trial's total is above the least total.
        let lowest_kw = problem.lowest_gauge_kw();
        let block_costs = first_cuts.iter().map(|cut| lowest_cost(problem, cut));
        let charges = problem.demand_charges.iter().map(|charge| charge.cost(&lowest_kw));
        let excess = upper_bound - block_costs.clone().sum::<f64>() - charges.clone().sum::<f64>();
        let room = excess.max(0.0) + stake;
        variables.extend(block_costs.chain(charges).map(|least| Variable {
            bounds: Interval { least, most: least + room },
            cost: 1.0,
            scale: stake / first_cuts.len() as f64,
        }));

        let simplex = Simplex::new(variables);
        let mut master =
            Self { problem, simplex, first_cut_row: 0, row_months: Vec::new(), most_perturbation };
        master.add_demand_rows(&lowest_kw);
        master.add_tank_rows(subproblems);
        master.first_cut_row = master.simplex.row_count();
        for cut in first_cuts {
            master.add_cut(cut);
        }
        master
    }

    /// Adds the row `block's cost ≥ cut's intercept + slopes · levels`.
    pub fn add_cut(&mut self, cut: &Cut) {
        let problem = self.problem;
        let tank = [tank_variable(problem, cut.block), tank_variable(problem, cut.block + 1)];
        let variables = problem.blocks[cut.block].gauges.clone().chain(tank);

        let mut terms = vec![Term::new(block_cost_variable(problem, cut.block), 1.0)];
        for (variable, slope) in variables.zip(slopes(cut)).filter(|&(_, slope)| slope != 0.0) {
            match terms.last_mut() {
                // A lone cyclic block opens and closes at the same variable.
                Some(term) if term.variable == variable => term.factor -= slope,
                _ => terms.push(Term::new(variable, -slope)),
            }
        }
        self.add_row(Some(problem.blocks[cut.block].month), terms, cut.intercept);
    }

    /// The levels at the last solution.
    pub fn levels(&self) -> Levels {
        let problem = self.problem;
        let gauges = 0..problem.gauge_bounds_kw.len();
        Levels {
            gauge_kw: gauges.map(|variable| self.simplex.value(variable)).collect(),
            opening_kg: self.simplex.value(tank_variable(problem, 0)),
            closing_kg: self.simplex.value(tank_variable(problem, problem.blocks.len())),
        }
    }

    /// A cost that no levels can beat, apart from the problem's constant.
    pub fn lower_bound(&self) -> f64 {
        self.simplex.dual_bound() - self.most_perturbation
    }

    /// The cuts that bind, numbered in the order in which they were added, with their dual values.
    pub fn cut_weights(&self) -> impl Iterator<Item = (usize, f64)> {
        let duals = self.simplex.duals();
        duals.filter_map(|(row, dual)| Some((row.checked_sub(self.first_cut_row)?, dual)))
    }

    /// What the last solution's duals prove of each month.
    pub fn planes(&self) -> Planes {
        let (problem, simplex) = (self.problem, &self.simplex);
        let months = problem.month_constants.len();
        let mut sums =
            PlaneSums::new(months, demand_charge_variable(problem, problem.demand_charges.len()));
        for (owner, &dollars) in
            problem.month_constants.iter().chain([&problem.constant_cost]).enumerate()
        {
            sums.add_constant(owner, dollars);
        }
        for (index, block) in problem.blocks.iter().enumerate() {
            sums.add_term(block.month, block_cost_variable(problem, index), 1.0);
        }
        for (index, charge) in problem.demand_charges.iter().enumerate() {
            sums.add_term(
                charge.month.unwrap_or(months),
                demand_charge_variable(problem, index),
                1.0,
            );
        }

        let first_row = simplex.row_count() - self.row_months.len();
        for (row, dual) in simplex.duals().filter(|&(row, _)| row >= first_row) {
            let owner = self.row_months[row - first_row].unwrap_or(months);
            let (terms, least) = simplex.row(row);
            sums.add_constant(owner, dual * least);
            terms.iter().for_each(|term| sums.add_term(owner, term.variable, -dual * term.factor));
        }
        sums.finish(|variable| simplex.bounds(variable))
    }

    fn add_row(&mut self, month: Option<usize>, terms: Vec<Term>, least: f64) {
        self.row_months.push(month);
        self.simplex.add_row(terms, least);
    }

    fn add_demand_rows(&mut self, lowest_kw: &[f64]) {
        // A charge is at least each tier's line at each peak. Rows that could never bind are left out.
        let problem = self.problem;
        for (index, charge) in problem.demand_charges.iter().enumerate() {
            let variable = demand_charge_variable(problem, index);
            let least_cost = charge.cost(lowest_kw);
            for peak in &charge.peaks {
                for tier in &charge.tiers {
                    let per_kw = tier.price * peak.share;
                    if tier.intercept + per_kw * problem.gauge_bounds_kw[peak.gauge].most
                        > least_cost
                    {
                        let terms = vec![Term::new(variable, 1.0), Term::new(peak.gauge, -per_kw)];
                        self.add_row(charge.month, terms, tier.intercept);
                    }
                }
            }
        }

        // A gauge never records more than another that covers all of its steps.
        for block in &problem.blocks {
            for (inner, outer) in problem.nested_gauges(block) {
                self.add_row(
                    Some(block.month),
                    vec![Term::new(outer, 1.0), Term::new(inner, -1.0)],
                    0.0,
                );
            }
        }
    }

    /// Limits the change in the tank's level over each block to what the devices can do. The levels at
    /// the timeline's ends can then be joined, so no feasibility cuts are needed.
    fn add_tank_rows(&mut self, subproblems: &Subproblems) {
        let problem = self.problem;
        for (index, block) in problem.blocks.iter().enumerate() {
            let (opening, closing) =
                (tank_variable(problem, index), tank_variable(problem, index + 1));
            if opening != closing {
                let Interval { least, most } = subproblems.tank_change_kg(block);
                let rise = |sign: f64| vec![Term::new(closing, sign), Term::new(opening, -sign)];
                self.add_row(Some(block.month), rise(1.0), least);
                self.add_row(Some(block.month), rise(-1.0), -most);
            }
        }
    }
}
