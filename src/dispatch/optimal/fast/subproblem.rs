//! The Benders subproblem: one pass through the timeline at trial levels, and a cut for each block.
//!
//! The pass goes on from each block to the next, so it finds the tank's best levels between them by
//! itself. A block is passed through again only if its caps have changed, or what it begins with has.

use super::curve::{Curve, Curves, NO_SHAPE, Piece};
use super::pass::Pass;
use super::problem::{Block, GroupCap, Levels, Problem};
use super::step::{Cap, CappedStep, ROUNDING};
use crate::plant::Interval;

/// Room is reserved for this many pieces in each step's curve, which few exceed.
const USUAL_PIECES: usize = 6;

/// A step with no cap is given one that it cannot reach: twice its highest draw and this margin,
/// with a penalty above any real price. The formulas need the numbers to be finite.
const UNREACHABLE_MARGIN_KW: f64 = 1e-3;
const UNREACHABLE_PENALTY_PER_KWH: f64 = 1e6;

/// A Benders cut: a plane that is nowhere above a block's cost, as a function of its gauges' levels and
/// of the tank's levels at its two ends.
pub(super) struct Cut {
    pub block: usize,
    /// The plane's value where all those are zero.
    pub intercept: f64,
    pub gauge_slopes: Vec<f64>,
    pub opening_slope: f64,
    pub closing_slope: f64,
    /// The price of hydrogen, from the block's last step back to its first.
    pub prices: Vec<PriceRun>,
}

/// Consecutive steps with one price of hydrogen.
#[derive(Clone, Copy)]
pub(super) struct PriceRun {
    pub steps: usize,
    pub per_kg: f64,
}

/// The curve of a step that could draw more than its cap.
struct CappedCurve {
    step: usize,
    curve: Curve,
}

/// The last pass through one block.
#[derive(Default)]
struct BlockPass {
    gauge_kw: Vec<f64>,
    /// How it stood before the block's first step, and after its last.
    entry: Pass,
    pass: Pass,
    /// The curves that it needed beyond the uncapped ones, and their pieces.
    capped_curves: Vec<CappedCurve>,
    pieces: Vec<Piece>,
    /// The prices at its end and at its start, for each cut that it has given.
    cut_at: Vec<[f64; 2]>,
}

pub(super) struct Subproblems<'a> {
    pub problem: &'a Problem,
    pub curves: Curves,
    /// Each step's curve with no cap. It serves whenever the step cannot reach its cap.
    uncapped_curves: Vec<Curve>,
    uncapped_pieces: Vec<Piece>,
    highest_draw_kw: Vec<f64>,
    /// The shape that each step last had under a cap, which is the best guess for its next.
    last_shapes: Vec<usize>,
    caps: Vec<GroupCap>,
    passes: Vec<BlockPass>,
}

#[inline]
fn uncapped_step(problem: &Problem, step: usize, highest_draw_kw: f64) -> CappedStep {
    let cap = Cap {
        kw: 2.0 * highest_draw_kw.max(0.0) + UNREACHABLE_MARGIN_KW,
        penalty_per_kwh: UNREACHABLE_PENALTY_PER_KWH,
    };
    CappedStep::new(&problem.steps[step], cap)
}

/// Has a curve start with all sold that the buyers take. To sell a kg less is then one more way to store it.
fn add_sales(
    problem: &Problem,
    step: usize,
    curve: &mut Curve,
    own: &[Piece],
    all: &mut Vec<Piece>,
) {
    all.clear();
    all.extend_from_slice(own);
    for offer in
        problem.buyers.iter().map(|offers| offers[step]).filter(|offer| offer.kg_per_h > 0.0)
    {
        curve.least_stored_kg_per_h -= offer.kg_per_h;
        curve.start_cost_per_h -= offer.kg_per_h * offer.per_kg;
        all.insert(all.partition_point(|piece| piece.per_kg <= offer.per_kg), offer);
    }
}

impl<'a> Subproblems<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let steps = problem.steps.len();
        let highest_draw_kw: Vec<f64> =
            (0..steps).map(|step| problem.draw_bounds_kw(step).most).collect();
        let spans_kw = highest_draw_kw
            .iter()
            .zip(&problem.steps)
            .map(|(highest_kw, step)| highest_kw - step.load_kw.min(0.0));
        let largest = spans_kw.fold(0.0, f64::max) + problem.most(|mode| mode.capacities.fuel_cell);

        let mut curves = Curves::new(problem.modes.clone(), largest);
        let mut uncapped_pieces = Vec::with_capacity(USUAL_PIECES * steps);
        let mut guess = 0;
        let add_curve = |step: usize| {
            let curve = curves.add(
                &uncapped_step(problem, step, highest_draw_kw[step]),
                guess,
                &mut uncapped_pieces,
            );
            guess = curve.shape;
            curve
        };
        Self {
            problem,
            uncapped_curves: (0..steps).map(add_curve).collect(),
            uncapped_pieces,
            curves,
            highest_draw_kw,
            last_shapes: vec![NO_SHAPE; steps],
            caps: Vec::new(),
            passes: problem.blocks.iter().map(|_| BlockPass::default()).collect(),
        }
    }

    #[inline]
    fn cap(&self, step: usize) -> Cap {
        let of_group = self.caps[self.problem.group_of_step[step]].cap;
        self.problem.cap(step, self.highest_draw_kw[step], of_group)
    }

    /// The step as the last pass saw it.
    #[inline]
    pub fn capped_step(&self, step: usize) -> CappedStep {
        let cap = self.cap(step);
        if self.highest_draw_kw[step] > cap.kw {
            CappedStep::new(&self.problem.steps[step], cap)
        } else {
            uncapped_step(self.problem, step, self.highest_draw_kw[step])
        }
    }

    /// Visits each step in turn, with its curve in the last pass and that curve's pieces.
    #[inline]
    pub fn each_curve<'s>(&'s self, mut visit: impl FnMut(usize, &'s Curve, &[Piece])) {
        for (block, own) in self.problem.blocks.iter().zip(&self.passes) {
            let mut capped = own.capped_curves.iter().peekable();
            for step in block.steps.clone() {
                let (curve, pieces) = match capped.next_if(|capped| capped.step == step) {
                    Some(capped) => (&capped.curve, &own.pieces),
                    None => (&self.uncapped_curves[step], &self.uncapped_pieces),
                };
                visit(step, curve, curve.pieces(pieces));
            }
        }
    }

    /// The least and the most by which a block could raise the level of a tank of any size.
    pub fn tank_change_kg(&self, block: &Block) -> Interval {
        let problem = self.problem;
        let mut least = 0.0;
        let mut most = 0.0;
        for step in block.steps.clone() {
            let vehicles = problem.vehicles_kg_per_h[step];
            least += self.uncapped_curves[step].least_stored_kg_per_h - vehicles;
            most += problem.mode(step).capacities.compressor - vehicles;
        }
        let offers = problem.buyers.iter().flat_map(|offers| &offers[block.steps.clone()]);
        least -= offers.map(|offer| offer.kg_per_h).sum::<f64>();
        Interval { least: least * problem.step_hours, most: most * problem.step_hours }
    }

    /// Makes the pass, and gives its cost without the demand charges.
    pub fn run(&mut self, levels: &Levels) -> f64 {
        let problem = self.problem;
        self.caps = problem.caps(&levels.gauge_kw);
        let (mut entry, mut cost) = (Pass::opening_at(levels.opening_kg), 0.0);
        for (index, block) in problem.blocks.iter().enumerate() {
            let mut own = std::mem::take(&mut self.passes[index]);
            let gauge_kw = &levels.gauge_kw[block.gauges.clone()];
            let is_same =
                |(now, before): (&f64, &f64)| (now - before).abs() <= ROUNDING * now.abs();
            let is_known = own.pass.has_steps()
                && gauge_kw.iter().zip(&own.gauge_kw).all(is_same)
                && entry.is_like(&own.entry, problem.tank_kg);
            if !is_known {
                (own.gauge_kw, own.entry) = (gauge_kw.to_vec(), entry);
                self.pass_through(block, &mut own);
            }
            cost += if index + 1 == problem.blocks.len() {
                own.pass.close(levels.closing_kg).cost
            } else {
                own.pass.cost()
            };
            entry = own.pass.continued();
            self.passes[index] = own;
        }
        cost - problem.closing_per_kg.unwrap_or(0.0) * levels.closing_kg
    }

    fn pass_through(&mut self, block: &Block, own: &mut BlockPass) {
        let problem = self.problem;
        own.pieces.clear();
        own.capped_curves.clear();
        own.cut_at.clear();
        own.pass.restart_from(&own.entry, block.steps.len());

        let (mut previous_shape, mut with_sales) = (0, Vec::new());
        for step in block.steps.clone() {
            let cap = self.cap(step);
            let (mut curve, mut pieces) = (self.uncapped_curves[step], &self.uncapped_pieces);
            if self.highest_draw_kw[step] > cap.kw {
                let last_shape = &mut self.last_shapes[step];
                let capped = CappedStep::new(&problem.steps[step], cap);
                curve = match *last_shape {
                    NO_SHAPE => self.curves.add(&capped, previous_shape, &mut own.pieces),
                    shape => self.curves.add_again(&capped, shape, &mut own.pieces),
                };
                (*last_shape, previous_shape, pieces) = (curve.shape, curve.shape, &own.pieces);
                own.capped_curves.push(CappedCurve { step, curve });
            }
            let mut pieces = curve.pieces(pieces);
            if !problem.buyers.is_empty() {
                add_sales(problem, step, &mut curve, pieces, &mut with_sales);
                pieces = &with_sales;
            }
            own.pass.step(
                &curve,
                pieces,
                problem.step_hours,
                problem.vehicles_kg_per_h[step],
                problem.tank_kg,
            );
        }
    }

    /// The cost of ending the last pass with one kg more than this.
    pub fn closing_per_kg(&self, closing_kg: f64) -> f64 {
        self.passes[self.passes.len() - 1].pass.close(closing_kg).per_kg
    }

    /// The level that it pays to end the last pass at.
    pub fn best_closing_kg(&self) -> f64 {
        self.passes[self.passes.len() - 1]
            .pass
            .best_level(self.problem.closing_per_kg.unwrap_or(0.0))
    }

    /// Hydrogen's price in each step of the last pass, and after the last step.
    pub fn prices(&self, closing_per_kg: f64) -> Vec<f64> {
        let mut prices = Vec::with_capacity(self.problem.steps.len() + 1);
        prices.push(closing_per_kg);
        for own in self.passes.iter().rev() {
            prices.extend(own.pass.prices_backwards(prices[prices.len() - 1]));
        }
        prices.reverse();
        prices
    }

    /// Adds those of the last pass's cuts for ending at this level that are new. Together they touch its cost.
    pub fn add_cuts(&mut self, closing_kg: f64, cuts: &mut Vec<Cut>) {
        let mut per_kg = self.closing_per_kg(closing_kg);
        for index in (0..self.passes.len()).rev() {
            if let Some(&[_, at_start]) =
                self.passes[index].cut_at.iter().find(|[at_end, _]| *at_end == per_kg)
            {
                per_kg = at_start;
                continue;
            }
            let cut = self.cut(index, per_kg);
            self.passes[index].cut_at.push([per_kg, -cut.opening_slope]);
            per_kg = -cut.opening_slope;
            cuts.push(cut);
        }
    }

    /// A block's cut, if a kg at its end is worth this.
    fn cut(&self, index: usize, closing_per_kg: f64) -> Cut {
        let (problem, own) = (self.problem, &self.passes[index]);
        let block = &problem.blocks[index];
        let prices: Vec<f64> = own.pass.prices_backwards(closing_per_kg).collect();
        let opening_per_kg = prices[prices.len() - 1];

        let mut gauge_slopes = vec![0.0; block.gauges.len()];
        for &CappedCurve { step, ref curve } in &own.capped_curves {
            let (GroupCap { cap: of_group, gauge }, cap) =
                (self.caps[problem.group_of_step[step]], self.cap(step));
            // Where the import limit is the lower, the gauge caps nothing.
            if cap.kw == of_group.kw {
                let (capped, per_kg) = (
                    CappedStep::new(&problem.steps[step], cap),
                    prices[block.steps.end - 1 - step],
                );
                let saving_per_kwh = self.curves.cap_shadow_price(curve, &capped, per_kg);
                gauge_slopes[gauge - block.gauges.start] -= problem.step_hours * saving_per_kwh;
            }
        }

        let of_gauges: f64 =
            gauge_slopes.iter().zip(&own.gauge_kw).map(|(slope, kw)| slope * kw).sum();
        // What is left in the tank at the very end is a credit to the last block.
        let credit_per_kg = problem.closing_per_kg.filter(|_| index + 1 == self.passes.len());
        let runs = prices.chunk_by(|a, b| a == b);
        Cut {
            block: index,
            intercept: own.pass.least_net_cost(closing_per_kg)
                - own.entry.least_net_cost(opening_per_kg)
                - of_gauges,
            gauge_slopes,
            opening_slope: -opening_per_kg,
            closing_slope: closing_per_kg - credit_per_kg.unwrap_or(0.0),
            prices: runs.map(|run| PriceRun { steps: run.len(), per_kg: run[0] }).collect(),
        }
    }
}
