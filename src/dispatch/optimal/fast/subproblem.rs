//! The Benders subproblems: a pass through each block at trial levels, and the cuts that it gives.

use std::ops::Range;

use super::bounds::Bounds;
use super::curve::{Curve, Curves, NO_SHAPE, Piece};
use super::pass::Pass;
use super::problem::{Block, GroupCap, Levels, Problem};
use super::step::{Cap, CappedStep};

/// Room is reserved for this many pieces in each step's curve, which few exceed.
const USUAL_PIECES: usize = 6;

/// A step with no cap is given one that it cannot reach: twice its highest draw and this margin,
/// with a penalty above any real price. The formulas need the numbers to be finite.
const UNREACHABLE_MARGIN_KW: f64 = 1e-3;
const UNREACHABLE_PENALTY_PER_KWH: f64 = 1e6;

/// One number for each of the levels that a block's cost depends on.
#[derive(Clone)]
pub(super) struct PerLevel {
    pub gauges: Vec<f64>,
    /// For the tank's level at the block's start, and at its end.
    pub opening: f64,
    pub closing: f64,
}

impl PerLevel {
    pub fn iter(&self) -> impl Iterator<Item = f64> {
        self.gauges.iter().copied().chain([self.opening, self.closing])
    }
}

/// A Benders cut: a plane that touches a block's cost at some levels, and is nowhere above it.
#[derive(Clone)]
pub(super) struct Cut {
    pub block: usize,
    pub levels: PerLevel,
    pub cost: f64,
    pub slopes: PerLevel,
    /// The price of hydrogen, from the block's last step back to its first.
    pub prices: Vec<PriceRun>,
}

/// Consecutive steps with one price of hydrogen.
#[derive(Clone, Copy)]
pub(super) struct PriceRun {
    pub steps: usize,
    pub per_kg: f64,
}

fn price_runs(prices: &[f64]) -> Vec<PriceRun> {
    let runs = prices.chunk_by(|a, b| a == b);
    runs.map(|run| PriceRun { steps: run.len(), per_kg: run[0] }).collect()
}

/// The curve of a step that could draw more than its cap.
pub(super) struct CappedCurve {
    pub step: usize,
    pub curve: Curve,
}

pub(super) struct Subproblems<'a> {
    pub problem: &'a Problem,
    pub curves: Curves,
    /// Each step's curve with no cap. It serves whenever the step cannot reach its cap.
    pub uncapped_curves: Vec<Curve>,
    /// How many of the stored pieces belong to those curves, and so are kept between passes.
    uncapped_pieces: usize,
    highest_draw_kw: Vec<f64>,
    /// The shape that each step last had under a cap, which is the best guess for its next.
    last_shapes: Vec<usize>,
    /// The last pass, and the curves that it needed beyond the uncapped ones.
    pub pass: Pass,
    pub capped_curves: Vec<CappedCurve>,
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
        let largest_kw = highest_draw_kw
            .iter()
            .zip(&problem.steps)
            .map(|(highest_kw, step)| highest_kw - step.load_kw.min(0.0))
            .fold(0.0, f64::max);

        let largest = largest_kw + problem.most(|mode| mode.capacities.fuel_cell);
        let mut curves = Curves::new(problem.modes.clone(), largest);
        curves.pieces.reserve(USUAL_PIECES * steps);
        let mut guess = 0;
        let add_curve = |step: usize| {
            let curve = curves.add(&uncapped_step(problem, step, highest_draw_kw[step]), guess);
            guess = curve.shape;
            curve
        };
        let uncapped_curves = (0..steps).map(add_curve).collect();

        Self {
            problem,
            uncapped_curves,
            uncapped_pieces: curves.pieces.len(),
            curves,
            highest_draw_kw,
            last_shapes: vec![NO_SHAPE; steps],
            pass: Pass::default(),
            capped_curves: Vec::new(),
        }
    }

    #[inline]
    fn cap(&self, step: usize, caps: &[GroupCap]) -> Cap {
        let of_group = caps[self.problem.group_of_step[step]].cap;
        self.problem.cap(step, self.highest_draw_kw[step], of_group)
    }

    /// The step as a pass under these caps sees it.
    #[inline]
    pub fn capped_step(&self, step: usize, caps: &[GroupCap]) -> CappedStep {
        let cap = self.cap(step, caps);
        if self.highest_draw_kw[step] > cap.kw {
            CappedStep::new(&self.problem.steps[step], cap)
        } else {
            uncapped_step(self.problem, step, self.highest_draw_kw[step])
        }
    }

    /// The least and the most by which a block could raise the level of a tank of any size.
    pub fn tank_change_kg(&self, block: &Block) -> Bounds {
        let problem = self.problem;
        let mut least = 0.0;
        let mut most = 0.0;
        for step in block.steps.clone() {
            let vehicles = problem.vehicles_kg_per_h[step];
            least = least + self.uncapped_curves[step].least_stored_kg_per_h - vehicles;
            most = most + problem.mode(step).capacities.compressor - vehicles;
        }
        let offers = problem.buyers.iter().flat_map(|offers| &offers[block.steps.clone()]);
        least -= offers.map(|offer| offer.kg_per_h).sum::<f64>();
        Bounds { least: least * problem.step_hours, most: most * problem.step_hours }
    }

    /// Makes a pass through some steps.
    pub fn run(&mut self, steps: Range<usize>, caps: &[GroupCap], opening_kg: f64) {
        let problem = self.problem;
        self.curves.pieces.truncate(self.uncapped_pieces);
        self.capped_curves.clear();
        self.pass.restart(opening_kg);

        let (mut previous_shape, mut with_sales) = (0, Vec::new());
        for step in steps {
            let cap = self.cap(step, caps);
            let mut curve = self.uncapped_curves[step];
            if self.highest_draw_kw[step] > cap.kw {
                let last_shape = &mut self.last_shapes[step];
                let guess = if *last_shape == NO_SHAPE { previous_shape } else { *last_shape };
                curve = self.curves.add(&CappedStep::new(&problem.steps[step], cap), guess);
                *last_shape = curve.shape;
                previous_shape = curve.shape;
                self.capped_curves.push(CappedCurve { step, curve });
            }
            let mut pieces = self.curves.pieces(&curve);
            if !problem.buyers.is_empty() {
                add_sales(problem, step, &mut curve, pieces, &mut with_sales);
                pieces = &with_sales;
            }
            self.pass.step(
                &curve,
                pieces,
                problem.step_hours,
                problem.vehicles_kg_per_h[step],
                problem.tank_kg,
            );
        }
    }

    /// Solves one block, and returns its cuts. The first cut is at the given levels.
    ///
    /// A pass prices every closing level at once, so more cuts come cheaply. If `spread` is above
    /// zero, there are also cuts at that share of the way to the lowest and the highest closing level.
    pub fn cuts(
        &mut self,
        index: usize,
        levels: &Levels,
        caps: &[GroupCap],
        spread: f64,
    ) -> Vec<Cut> {
        let problem = self.problem;
        let block = &problem.blocks[index];
        let levels = PerLevel {
            gauges: levels.gauge_kw[block.gauges.clone()].to_vec(),
            opening: levels.tank_kg[index],
            closing: levels.tank_kg[index + 1],
        };
        let closing_kg = levels.closing;
        self.run(block.steps.clone(), caps, levels.opening);

        let closing = self.pass.close(closing_kg);
        let prices: Vec<f64> = self.pass.prices_backwards(closing.per_kg).collect();
        let mut slopes = PerLevel {
            gauges: vec![0.0; block.gauges.len()],
            opening: -prices[prices.len() - 1],
            closing: closing.per_kg,
        };
        self.add_gauge_slopes(&mut slopes.gauges, block, caps, &prices, 1.0);
        let cost = closing.cost;
        let mut cuts =
            vec![Cut { block: index, levels, cost, slopes, prices: price_runs(&prices) }];

        if spread > 0.0 {
            let Bounds { least, most } = problem.tank_bounds_kg[index + 1];
            for bound_kg in [least, most] {
                let other_kg = closing_kg + spread * (bound_kg - closing_kg);
                cuts.extend(self.cut_at_closing(&cuts[0], &prices, caps, other_kg));
            }
        }

        // What is left in the tank at the very end is a credit to the last block.
        if let Some(per_kg) = problem.closing_per_kg
            && index + 1 == problem.blocks.len()
        {
            for cut in &mut cuts {
                cut.cost -= per_kg * cut.levels.closing;
                cut.slopes.closing -= per_kg;
            }
        }
        cuts
    }

    /// The last pass's cut at another closing level, unless that is the same plane as `base`.
    fn cut_at_closing(
        &self,
        base: &Cut,
        base_prices: &[f64],
        caps: &[GroupCap],
        closing_kg: f64,
    ) -> Option<Cut> {
        let closing = self.pass.close(closing_kg);
        if closing.per_kg == base.slopes.closing {
            return None;
        }

        // Going backwards, once the price agrees with the base's it does so in every earlier step.
        let mut prices: Vec<f64> = self
            .pass
            .prices_backwards(closing.per_kg)
            .zip(base_prices)
            .take_while(|(price, base_price)| price != *base_price)
            .map(|(price, _)| price)
            .collect();
        let (replaced, shared) = base_prices.split_at(prices.len());

        let block = &self.problem.blocks[base.block];
        let mut gauges = base.slopes.gauges.clone();
        self.add_gauge_slopes(&mut gauges, block, caps, replaced, -1.0);
        self.add_gauge_slopes(&mut gauges, block, caps, &prices, 1.0);
        prices.extend_from_slice(shared);

        Some(Cut {
            block: base.block,
            levels: PerLevel { closing: closing_kg, ..base.levels.clone() },
            cost: closing.cost,
            slopes: PerLevel {
                gauges,
                opening: -prices[prices.len() - 1],
                closing: closing.per_kg,
            },
            prices: price_runs(&prices),
        })
    }

    /// Adds `sign` times the change in cost for a kW more of each gauge. The prices of hydrogen run
    /// backwards from the block's last step, and only the steps that they reach are counted.
    fn add_gauge_slopes(
        &self,
        slopes: &mut [f64],
        block: &Block,
        caps: &[GroupCap],
        prices: &[f64],
        sign: f64,
    ) {
        let problem = self.problem;
        for CappedCurve { step, curve } in self.capped_curves.iter().rev() {
            let Some(&per_kg) = prices.get(block.steps.end - 1 - step) else { break };
            let (GroupCap { cap: of_group, gauge }, cap) =
                (caps[problem.group_of_step[*step]], self.cap(*step, caps));
            // Where the import limit is the lower, the gauge caps nothing.
            if cap.kw < of_group.kw {
                continue;
            }
            let capped = CappedStep::new(&problem.steps[*step], cap);
            let saving_per_kwh = self.curves.cap_shadow_price(curve, &capped, per_kg);
            slopes[gauge - block.gauges.start] -= sign * problem.step_hours * saving_per_kwh;
        }
    }
}
