//! Chooses the steadiest of the schedules that cost the least.
//!
//! At the optimal price of hydrogen, each step has a range of production over which the cost is the
//! same. Plot the optional hydrogen that has been made (`y`) against the most that could have been
//! (`x`). The empty and the full tank are then gates on that plot, and a path's slope is the share
//! of each range that is made. A string pulled taut through the gates changes that share only where
//! the tank forces it to. A station that must be ready for an outage takes the highest path instead.

use super::curve::{Curve, Piece};
use super::moves::{COMPRESSED, DELIVERED, ELECTROLYSED, HEATING, NOT_HEATING, REFORMED};
use super::path::{self, Gate, Point};
use super::problem::Levels;
use super::subproblem::Subproblems;
use crate::plant::Interval;

/// Prices that differ by less than this share are tied. The same price, reached by two routes,
/// differs by rounding.
const SAME_PRICE: f64 = 1e-11;

/// A flow below this share of the station's capacity is rounding, and is reported as zero.
const NEGLIGIBLE_FLOW: f64 = 1e-11;

/// Over this many months, the tank's opening level changes the steadiness too little to look for.
const MONTHS_IN_YEAR: usize = 12;

/// The schedule that was chosen.
pub(super) struct Plan {
    pub opening_kg: f64,
    pub steps: Vec<PlannedStep>,
    /// The kg/h of each buyer in each step.
    pub sales: Vec<Vec<f64>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct PlannedStep {
    pub reformed_kg_per_h: f64,
    pub electrolysed_kg_per_h: f64,
    pub delivered_kg_per_h: f64,
    pub burnt_kg_per_h: f64,
    pub compressed_kg_per_h: f64,
    pub curtailed_kw: f64,
}

/// The part of a step's curve along which every point is optimal, in kg/h from the curve's start.
struct TiedRange<'a> {
    curve: &'a Curve,
    own: Span,
    /// The price of hydrogen, and the width with that of the sales which are tied.
    per_kg: f64,
    width: f64,
}

/// Pieces that are cheaper than the price must be taken, and those at the price may be.
#[derive(Clone, Copy, Default)]
struct Span {
    start: f64,
    width: f64,
}

impl Span {
    #[inline]
    fn of(pieces: &[Piece], per_kg: f64) -> Self {
        let (tolerance, mut span) = (SAME_PRICE * per_kg.abs(), Self::default());
        for piece in pieces.iter().take_while(|piece| piece.per_kg <= per_kg + tolerance) {
            if piece.per_kg < per_kg - tolerance {
                span.start += piece.kg_per_h;
            } else {
                span.width += piece.kg_per_h;
            }
        }
        span
    }

    fn at(self, share: f64) -> f64 {
        self.start + self.width * share
    }
}

/// Every schedule of least cost.
struct Ties<'a> {
    ranges: Vec<TiedRange<'a>>,
    /// The first is the tank's opening level, at `x` = 0.
    gates: Vec<Gate>,
    /// The optional hydrogen that could be made in all, which is the last gate's `x`.
    optional_kg: f64,
    /// Where the tank would end if none of that were made.
    lowest_closing_kg: f64,
}

/// A schedule of least cost at the given levels. With `keeps_full`, it is the one with the fullest tank.
pub(super) fn plan(subproblems: &mut Subproblems, levels: &Levels, keeps_full: bool) -> Plan {
    let problem = subproblems.problem;
    let Levels { opening_kg, closing_kg, .. } = *levels;
    subproblems.run(levels);
    let closing_per_kg = subproblems.closing_per_kg(closing_kg);
    let prices = subproblems.prices(closing_per_kg);

    let Ties { ranges, mut gates, optional_kg, lowest_closing_kg } =
        ties(subproblems, &prices, opening_kg);
    let needed_kg = closing_kg - lowest_closing_kg;

    // If the price is the same at both ends of a cycle, the opening level is a tie as well.
    let is_opening_free = problem.is_cyclic() && gates.len() > 1 && prices[0] == closing_per_kg;
    let offset_kg = if is_opening_free && keeps_full {
        path::highest_offset(&gates, needed_kg)
    } else if is_opening_free && problem.blocks.len() < MONTHS_IN_YEAR {
        path::taut_string_offset(&gates, needed_kg)
    } else {
        0.0
    };

    gates.pop();
    for gate in &mut gates {
        gate.floor -= offset_kg;
        gate.ceiling -= offset_kg;
    }
    gates.push(Gate::point(optional_kg, needed_kg));
    let path = if keeps_full { path::highest(&gates[1..]) } else { path::taut_string(&gates[1..]) };

    Plan { opening_kg: opening_kg + offset_kg, ..follow(subproblems, &ranges, &path) }
}

/// The ties that the last pass leaves at these prices of hydrogen.
fn ties<'a>(subproblems: &'a Subproblems, prices: &[f64], opening_kg: f64) -> Ties<'a> {
    let problem = subproblems.problem;
    let Interval { least, most } = problem.tank_bounds_kg[0];
    let mut gates = vec![Gate { x: 0.0, floor: least - opening_kg, ceiling: most - opening_kg }];
    let mut ranges = Vec::with_capacity(problem.steps.len());
    let mut optional_kg = 0.0;
    let mut lowest_kg = opening_kg;

    subproblems.each_curve(|step, curve, pieces| {
        let per_kg = prices[step];
        let tolerance = SAME_PRICE * per_kg.abs();

        let own = Span::of(pieces, per_kg);
        let Span { mut start, mut width } = own;
        for offers in &problem.buyers {
            let kept = Span::of(&offers[step..=step], per_kg);
            start += kept.start - offers[step].kg_per_h;
            width += kept.width;
        }
        ranges.push(TiedRange { curve, own, per_kg, width });
        let net_kg_per_h = curve.least_stored_kg_per_h + start - problem.vehicles_kg_per_h[step];
        lowest_kg += net_kg_per_h * problem.step_hours;

        // By complementary slackness, the price rises only at a full tank and falls at an empty one.
        let tank_kg = match prices[step + 1] - per_kg {
            change if change > tolerance => Interval::exactly(problem.tank_kg),
            change if change < -tolerance => Interval::exactly(0.0),
            _ => Interval { least: 0.0, most: problem.tank_kg },
        };
        let floor = tank_kg.least - lowest_kg;
        let ceiling = tank_kg.most - lowest_kg;

        // A step with no choice narrows the last gate instead of adding one.
        let x = optional_kg + width * problem.step_hours;
        if x > optional_kg {
            optional_kg = x;
            gates.push(Gate { x, floor, ceiling });
        } else if let Some(gate) = gates.last_mut() {
            *gate = Gate {
                x: optional_kg,
                floor: floor.clamp(gate.floor, gate.ceiling),
                ceiling: ceiling.clamp(gate.floor, gate.ceiling),
            };
        }
    });
    Ties { ranges, gates, optional_kg, lowest_closing_kg: lowest_kg }
}

/// The flows of each step, if it makes the share of its range that the path's slope gives.
fn follow(subproblems: &Subproblems, ranges: &[TiedRange], path: &[Point]) -> Plan {
    let problem = subproblems.problem;
    let negligible = NEGLIGIBLE_FLOW
        * problem.most(|mode| mode.capacities.fuel_cell + mode.capacities.compressor);
    let mut sales = vec![Vec::new(); problem.buyers.len()];
    let mut corner = 0;
    let mut x = 0.0;

    let plan_step = |(step, range): (usize, &TiedRange)| {
        while corner + 2 < path.len() && path[corner + 1].x <= x {
            corner += 1;
        }
        x += range.width * problem.step_hours;
        let from = path[corner];
        let slope = path.get(corner + 1).map_or(0.0, |to| (to.y - from.y) / (to.x - from.x));

        let share = slope.clamp(0.0, 1.0);
        for (sales, offers) in sales.iter_mut().zip(&problem.buyers) {
            let kept = Span::of(&offers[step..=step], range.per_kg).at(share);
            sales.push(
                Some(offers[step].kg_per_h - kept).filter(|&sold| sold > negligible).unwrap_or(0.0),
            );
        }
        let distance = range.own.at(share);
        let capped = subproblems.capped_step(step);
        let point = subproblems.curves.point_at(range.curve, &capped, distance, negligible);
        let flow =
            |flow: usize| if point.flows[flow] > negligible { point.flows[flow] } else { 0.0 };
        PlannedStep {
            reformed_kg_per_h: flow(REFORMED),
            electrolysed_kg_per_h: flow(ELECTROLYSED),
            delivered_kg_per_h: flow(DELIVERED),
            burnt_kg_per_h: flow(HEATING) + flow(NOT_HEATING),
            compressed_kg_per_h: flow(COMPRESSED),
            curtailed_kw: point.curtailed_kw.clamp(0.0, problem.steps[step].curtailable_kw),
        }
    };
    let steps = ranges.iter().enumerate().map(plan_step).collect();
    Plan { opening_kg: 0.0, steps, sales }
}
