//! Passes through a problem's steps at trial levels, and the planes that they give.

use std::ops::Range;

use super::curve::{Curve, Curves};
use super::moves::Moves;
use super::pass::Pass;
use super::problem::{Block, Problem};
use super::step::{Cap, Setting};

/// Each gauge's level in kW, and the tank's level at each block's start and at the end.
#[derive(Clone, Debug)]
pub(super) struct Levels {
    pub kw: Vec<f64>,
    pub kg: Vec<f64>,
}

/// A block's cost at some levels, and slopes from there that it is nowhere below.
#[derive(Clone)]
pub(super) struct Plane {
    pub block: usize,
    /// The block's gauges' levels, then the tank's at its two ends.
    pub at: Vec<f64>,
    pub cost: f64,
    pub slopes: Vec<f64>,
    /// From the last step back, runs of steps with one price of hydrogen.
    pub prices: Vec<(usize, f64)>,
}

pub(super) struct Passes<'a> {
    pub problem: &'a Problem,
    pub curves: Curves,
    /// Each step's curve with no cap, which serves wherever the cap is above the most it can draw.
    pub free: Vec<Curve>,
    free_pieces: usize,
    top_kw: Vec<f64>,
    /// The shape that each step last had under a cap.
    guesses: Vec<usize>,
    /// Of the last pass, the steps that had a curve of their own.
    pub capped: Vec<(usize, Curve)>,
    pub pass: Pass,
}

impl<'a> Passes<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let top_kw: Vec<f64> =
            (0..problem.steps.len()).map(|step| problem.reach_kw(step)[1]).collect();
        let largest = top_kw
            .iter()
            .zip(&problem.steps)
            .fold(0.0, |largest, (kw, step)| f64::max(largest, kw - step.load_kw.min(0.0)));
        let mut curves = Curves::new(
            Moves::new(problem.rates, &problem.capacities),
            problem.capacities.clone(),
            largest + problem.capacities[0].fuel_cell,
        );
        curves.pieces.reserve(6 * top_kw.len());
        let mut guess = 0;
        let free = (0..top_kw.len()).map(|step| {
            let curve = curves.add(&Self::unbound(problem, step, top_kw[step]), guess);
            guess = curve.shape;
            curve
        });
        let free: Vec<Curve> = free.collect();
        Self {
            problem,
            guesses: vec![usize::MAX; free.len()],
            free,
            free_pieces: curves.pieces.len(),
            curves,
            top_kw,
            capped: Vec::new(),
            pass: Pass::default(),
        }
    }

    #[inline]
    fn unbound(problem: &Problem, step: usize, top_kw: f64) -> Setting {
        Setting::new(&problem.steps[step], Cap { kw: 2.0 * top_kw.max(0.0) + 1e-3, penalty: 1e6 })
    }

    #[inline]
    pub fn setting(&self, step: usize, caps: &[(Cap, usize)]) -> Setting {
        match caps[self.problem.group[step]].0 {
            cap if self.top_kw[step] > cap.kw => Setting::new(&self.problem.steps[step], cap),
            _ => Self::unbound(self.problem, step, self.top_kw[step]),
        }
    }

    /// The least and the most by which a block could raise a tank of any size.
    pub fn changes_kg(&self, block: &Block) -> [f64; 2] {
        let problem = self.problem;
        let add = |[least, most]: [f64; 2], step: usize| {
            let inflow = problem.capacities[problem.steps[step].fitness].compressor;
            [
                least + self.free[step].least_net - problem.taken[step],
                most + inflow - problem.taken[step],
            ]
        };
        block.steps.clone().fold([0.0; 2], add).map(|sum| sum * problem.hours)
    }

    pub fn run(&mut self, steps: Range<usize>, caps: &[(Cap, usize)], opening_kg: f64) {
        let (problem, mut last) = (self.problem, 0);
        self.curves.pieces.truncate(self.free_pieces);
        self.capped.clear();
        self.pass.restart(opening_kg);
        for step in steps {
            let (cap, mut curve) = (caps[problem.group[step]].0, self.free[step]);
            if self.top_kw[step] > cap.kw {
                let guess = &mut self.guesses[step];
                curve = self.curves.add(
                    &Setting::new(&problem.steps[step], cap),
                    if *guess == usize::MAX { last } else { *guess },
                );
                (*guess, last) = (curve.shape, curve.shape);
                self.capped.push((step, curve));
            }
            self.pass.step(
                &curve,
                self.curves.pieces(&curve),
                problem.hours,
                problem.taken[step],
                problem.tank_kg,
            );
        }
    }

    /// A pass through one block. The first plane is at the levels. A pass prices every closing
    /// level at once, so with a `reach` there are also planes that far towards empty and full.
    pub fn planes(
        &mut self,
        index: usize,
        levels: &Levels,
        caps: &[(Cap, usize)],
        reach: f64,
    ) -> Vec<Plane> {
        let (problem, block) = (self.problem, &self.problem.blocks[index]);
        self.run(block.steps.clone(), caps, levels.kg[index]);
        let closing_kg = levels.kg[index + 1];
        let (cost, price) = self.pass.close(closing_kg);
        let prices: Vec<f64> = self.pass.prices(price).collect();
        // Adds what the caps are worth in the last steps, as many as there are prices.
        let add = |slopes: &mut [f64], prices: &[f64], sign: f64| {
            for (step, curve) in self.capped.iter().rev() {
                let (Some(&per_kg), (cap, gauge)) =
                    (prices.get(block.steps.end - 1 - step), caps[problem.group[*step]])
                else {
                    break;
                };
                slopes[gauge - block.gauges.start] -= sign
                    * problem.hours
                    * self.curves.cap_price(
                        curve,
                        &Setting::new(&problem.steps[*step], cap),
                        per_kg,
                    );
            }
        };
        let runs = |prices: &[f64]| {
            prices.chunk_by(|a, b| a == b).map(|run| (run.len(), run[0])).collect::<Vec<_>>()
        };
        let mut slopes =
            [vec![0.0; block.gauges.len()], vec![-prices[prices.len() - 1], price]].concat();
        add(&mut slopes, &prices, 1.0);
        let at = [&levels.kw[block.gauges.clone()], &levels.kg[index..=index + 1]].concat();
        let mut planes = vec![Plane { block: index, at, cost, slopes, prices: runs(&prices) }];
        for end in problem.levels[index + 1].into_iter().filter(|_| reach > 0.0) {
            let (mut plane, kg) = (planes[0].clone(), closing_kg + reach * (end - closing_kg));
            let (cost, other) = self.pass.close(kg);
            let own: Vec<f64> = self
                .pass
                .prices(other)
                .zip(&prices)
                .take_while(|(own, first)| own != *first)
                .map(|pair| pair.0)
                .collect();
            if other != price {
                add(&mut plane.slopes, &prices[..own.len()], -1.0);
                add(&mut plane.slopes, &own, 1.0);
                let (last, all) = (plane.at.len() - 1, [&own[..], &prices[own.len()..]].concat());
                (plane.at[last], plane.slopes[last], plane.slopes[last - 1]) =
                    (kg, other, -all[all.len() - 1]);
                planes.push(Plane { cost, prices: runs(&all), ..plane });
            }
        }
        if let Some(per_kg) = problem.closing_per_kg.filter(|_| index + 1 == problem.blocks.len()) {
            for plane in &mut planes {
                let last = plane.at.len() - 1;
                plane.cost -= per_kg * plane.at[last];
                plane.slopes[last] -= per_kg;
            }
        }
        planes
    }
}
