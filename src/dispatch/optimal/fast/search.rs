//! The search for the demand levels and the tank's levels between blocks, by cutting planes.
//!
//! A small linear program holds those levels and a cost for each block. Each pass through a block
//! gives its true cost at the program's levels, and a plane that it is nowhere below. The program's
//! value is then a lower bound and the best trial an upper bound, and they meet.

use super::passes::{Levels, Passes, Plane};
use super::problem::Problem;
use super::simplex::{Simplex, Terms, Variable};

const MOST_ROUNDS: usize = 400;
/// The gap at which to stop, and the widest that still counts as solved, as shares of the money at stake.
const GAP: f64 = 1e-8;
const WIDEST_GAP: f64 = 2e-8;

pub(super) struct Found {
    pub levels: Levels,
    pub lower_bound: f64,
    /// In each step, with what the demand levels would have to change by.
    pub hydrogen_per_kg: Vec<f64>,
}

/// The small program. Its variables are the gauges, the tank's levels, the blocks' costs and then
/// the demand charges.
struct Master<'a> {
    problem: &'a Problem,
    simplex: Simplex,
    first_plane: usize,
    /// The most that the slight preference for a full tank and low levels can add to its value.
    tilt: f64,
}

impl<'a> Master<'a> {
    fn level(problem: &Problem, index: usize) -> usize {
        problem.gauges.len()
            + if problem.is_cyclic() { index % problem.blocks.len() } else { index }
    }

    fn cost(problem: &Problem, block: usize) -> usize {
        problem.gauges.len() + problem.blocks.len() + 1 + block
    }

    fn ranges(problem: &Problem, block: usize) -> impl Iterator<Item = [f64; 2]> {
        problem.gauges[problem.blocks[block].gauges.clone()]
            .iter()
            .chain(&problem.levels[block..=block + 1])
            .copied()
    }

    /// The first planes bound each block's cost.
    fn new(passes: &Passes<'a>, first: &[Plane], upper: f64, stake: f64) -> Self {
        let problem = passes.problem;
        let least = |plane: &Plane| {
            let falls = Self::ranges(problem, plane.block).zip(&plane.at).zip(&plane.slopes);
            plane.cost
                + falls
                    .map(|(([low, high], at), slope)| (slope * (low - at)).min(slope * (high - at)))
                    .sum::<f64>()
        };
        let floors: Vec<f64> = problem.gauges.iter().map(|range| range[0]).collect();
        let room = (upper - first.iter().map(least).sum::<f64>() - problem.demand_cost(&floors))
            .max(0.0)
            + stake;
        let (mut variables, mut tilt) = (Vec::new(), 0.0);
        let leaning = problem
            .gauges
            .iter()
            .map(|range| (range, 1.0))
            .chain(problem.levels.iter().map(|range| (range, -1.0)));
        for (turn, (&[low, high], sign)) in leaning.enumerate() {
            let unit = if high - low > 1e-9 * high { high - low } else { high.max(1.0) };
            let cost = sign * 1e-13 * stake * (1.0 + (turn as f64 * 0.618).fract()) / unit;
            tilt += (cost * low).max(cost * high);
            variables.push(Variable { bounds: [low, high], cost, unit });
        }
        let unit = stake / first.len() as f64;
        variables.extend(first.iter().map(least).map(|least| Variable {
            bounds: [least, least + room],
            cost: 1.0,
            unit,
        }));
        let charges = variables.len();
        variables.extend(
            problem.charges.iter().map(|charge| charge.cost(&floors)).map(|least| Variable {
                bounds: [least, least + room],
                cost: 1.0,
                unit,
            }),
        );
        let mut simplex = Simplex::new(variables);
        for (charge, variable) in problem.charges.iter().zip(charges..) {
            for (&(gauge, share), &(per_kw, fixed)) in charge
                .terms
                .iter()
                .flat_map(|term| charge.lines.iter().map(move |line| (term, line)))
            {
                if fixed + per_kw * share * problem.gauges[gauge][1] > charge.cost(&floors) {
                    simplex.add(vec![(variable, 1.0), (gauge, -per_kw * share)], fixed);
                }
            }
        }
        // A gauge whose steps are all another's never records more than it.
        for (inner, outer) in problem.nested() {
            simplex.add(vec![(outer, 1.0), (inner, -1.0)], 0.0);
        }
        let mut rows = 0;
        for (index, block) in problem.blocks.iter().enumerate() {
            let [opening, closing] = [index, index + 1].map(|index| Self::level(problem, index));
            let change = |sign: f64| {
                if opening == closing {
                    Vec::new()
                } else {
                    vec![(closing, sign), (opening, -sign)]
                }
            };
            let [fall, rise] = passes.changes_kg(block);
            simplex.add(change(1.0), if opening == closing { 0.0 } else { fall });
            rows = simplex.add(change(-1.0), if opening == closing { 0.0 } else { -rise }) + 1;
        }
        Self { problem, simplex, first_plane: rows, tilt }
    }

    fn add(&mut self, plane: &Plane) {
        let problem = self.problem;
        let variables = problem.blocks[plane.block]
            .gauges
            .clone()
            .chain([0, 1].map(|end| Self::level(problem, plane.block + end)));
        let mut terms: Terms = vec![(Self::cost(problem, plane.block), 1.0)];
        for (variable, slope) in variables.zip(&plane.slopes).filter(|term| *term.1 != 0.0) {
            match terms.last_mut() {
                Some(term) if term.0 == variable => term.1 -= slope,
                _ => terms.push((variable, -slope)),
            }
        }
        self.simplex.add(
            terms,
            plane.cost
                - plane.at.iter().zip(&plane.slopes).map(|(at, slope)| at * slope).sum::<f64>(),
        );
    }

    fn levels(&self) -> Levels {
        Levels {
            kw: (0..self.problem.gauges.len()).map(|gauge| self.simplex.value(gauge)).collect(),
            kg: (0..=self.problem.blocks.len())
                .map(|index| self.simplex.value(Self::level(self.problem, index)))
                .collect(),
        }
    }
}

impl Levels {
    fn halfway_to(&mut self, other: &Self) {
        let pairs = self.kw.iter_mut().zip(&other.kw).chain(self.kg.iter_mut().zip(&other.kg));
        pairs.for_each(|(own, other)| *own = own.midpoint(*other));
    }
}

/// None if the bounds do not meet.
pub(super) fn search(passes: &mut Passes) -> Option<Found> {
    let problem = passes.problem;
    let levels = Levels {
        kw: problem.gauges.iter().map(|range| range[0]).collect(),
        kg: problem.levels.iter().map(|range| range[1]).collect(),
    };
    let (caps, stake) = (problem.caps(&levels.kw), problem.stake());
    let mut planes: Vec<Plane> = (0..problem.blocks.len())
        .flat_map(|block| passes.planes(block, &levels, &caps, 0.0))
        .collect();
    // For each block, its plane at the last trial.
    let mut latest: Vec<usize> = (0..planes.len()).collect();
    let cost = |planes: &[Plane], latest: &[usize], levels: &Levels| {
        latest.iter().map(|&plane| planes[plane].cost).sum::<f64>()
            + problem.demand_cost(&levels.kw)
    };
    let (mut upper, mut lower, mut best) = (cost(&planes, &latest, &levels), f64::MIN, levels);
    let mut master = Master::new(passes, &planes, upper, stake);
    planes.iter().for_each(|plane| master.add(plane));
    let (mut is_stalled, mut restarts) = (false, 0);
    for round in 0..MOST_ROUNDS {
        master.simplex.solve().then_some(())?;
        lower = master.simplex.bound() - master.tilt;
        if upper - lower <= GAP * stake {
            break;
        }
        // Trials that still swing widely after some rounds do better nearer the best so far.
        let (mut levels, is_damped) =
            (master.levels(), round >= 8 && upper - lower > 1e-4 * stake && !is_stalled);
        if is_damped {
            levels.halfway_to(&best);
        }
        let (caps, known) = (problem.caps(&levels.kw), planes.len());
        for (index, block) in problem.blocks.iter().enumerate() {
            let at = levels.kw[block.gauges.clone()].iter().chain(&levels.kg[index..=index + 1]);
            if at
                .zip(&planes[latest[index]].at)
                .any(|(now, before)| (now - before).abs() > 1e-13 * now.abs())
            {
                latest[index] = planes.len();
                planes.extend(passes.planes(index, &levels, &caps, 0.25));
            }
        }
        planes[known..].iter().for_each(|plane| master.add(plane));
        let trial = cost(&planes, &latest, &levels);
        if trial <= upper {
            (upper, best) = (trial, levels);
        }
        is_stalled = planes.len() == known;
        // Rounding can leave the small program at a corner that is not its best.
        if is_stalled && !is_damped {
            if restarts == 2 {
                break;
            }
            restarts += 1;
            master.simplex.restart();
        }
    }
    // The planes' weights blend their prices into those of the whole program.
    let mut hydrogen_per_kg = vec![0.0; problem.steps.len()];
    for (row, weight) in master.simplex.prices().filter(|row| row.0 >= master.first_plane) {
        let plane = &planes[row - master.first_plane];
        let mut end = problem.blocks[plane.block].steps.end;
        for &(count, price) in &plane.prices {
            hydrogen_per_kg[end - count..end].iter_mut().for_each(|sum| *sum += weight * price);
            end -= count;
        }
    }
    (upper - lower <= WIDEST_GAP * stake).then_some(Found {
        levels: best,
        lower_bound: lower + problem.constant,
        hydrogen_per_kg,
    })
}
