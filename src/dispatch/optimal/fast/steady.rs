//! Of the schedules that cost the least, the steadiest.
//!
//! At the optimal prices each step's hydrogen lies in a range, over which it costs the same. The
//! share of that range which is made is the slope of a string pulled taut between the empty tank and
//! the full one, so it changes only where the tank forces it to. A station that must be ready for an
//! outage takes the highest path instead.

use std::collections::VecDeque;

use super::curve::Curve;
use super::moves::{COMPRESSED, ELECTROLYSED, HEATING, NOT_HEATING, REFORMED};
use super::passes::{Levels, Passes};
use crate::dispatch::schedule::Flows;

type Point = (f64, f64);

/// The corners of the shortest path from the origin through each gate: a place, a floor and a
/// ceiling. The places rise, and the last gate is a point.
fn taut(gates: &[[f64; 3]]) -> Vec<Point> {
    let mut path = vec![(0.0, 0.0)];
    // The floors and the ceilings that the path may yet touch, each seen from its last corner.
    let mut sides: [VecDeque<Point>; 2] = Default::default();
    let is_above = |from: Point, a: Point, b: Point| {
        (a.1 - from.1) * (b.0 - from.0) - (b.1 - from.1) * (a.0 - from.0)
    };
    for &[place, floor, ceiling] in gates {
        for (side, sign, point) in [(0, 1.0, (place, floor)), (1, -1.0, (place, ceiling))] {
            let mut apex = path[path.len() - 1];
            while let Some(&last) = sides[side].back() {
                let before =
                    sides[side].len().checked_sub(2).map_or(apex, |index| sides[side][index]);
                if sign * is_above(before, point, last) < 0.0 {
                    break;
                }
                sides[side].pop_back();
            }
            while sides[side].is_empty()
                && let Some(&other) = sides[1 - side]
                    .front()
                    .filter(|&&other| other.0 < place && sign * is_above(apex, point, other) > 0.0)
            {
                apex = other;
                path.push(other);
                sides[1 - side].pop_front();
            }
            sides[side].push_back(point);
        }
    }
    path.extend(&sides[0]);
    path
}

/// How far to move both ends of a string that is free to slide: to where it would pass between
/// two turns of the same gates. The first gate is at the origin, and `rise` is that of one turn.
fn slide(gates: &[[f64; 3]], rise: f64) -> f64 {
    let (last, end) = (gates.len() - 1, gates[gates.len() - 1][0]);
    let mut twice: Vec<[f64; 3]> = gates[1..].to_vec();
    twice[last - 1] =
        [end, gates[last][1].max(gates[0][1] + rise), gates[last][2].min(gates[0][2] + rise)];
    twice.extend(
        gates[1..last]
            .iter()
            .map(|[place, floor, ceiling]| [place + end, floor + rise, ceiling + rise]),
    );
    twice.push([2.0 * end, 2.0 * rise, 2.0 * rise]);
    let path = taut(&twice);
    let across = |leg: &[Point]| {
        leg[0].1 + (leg[1].1 - leg[0].1) * (end - leg[0].0) / (leg[1].0 - leg[0].0) - rise
    };
    path.windows(2).find(|leg| leg[1].0 >= end).map_or(0.0, across)
}

/// The highest path from the origin that rises no faster than its places, never falls, and passes
/// beneath each gate's ceiling.
fn highest(gates: &[[f64; 3]]) -> Vec<Point> {
    let mut path: Vec<Point> =
        [(0.0, 0.0)].into_iter().chain(gates.iter().map(|gate| (gate[0], gate[2]))).collect();
    (2..path.len())
        .rev()
        .for_each(|index| path[index - 1].1 = path[index - 1].1.min(path[index].1));
    for index in 1..path.len() {
        let (last, own) = (path[index - 1], path[index]);
        path[index].1 = own.1.min(last.1 + own.0 - last.0);
    }
    path
}

/// How far both ends of such a path can be lifted.
fn lift(gates: &[[f64; 3]], rise: f64) -> f64 {
    let end = gates[gates.len() - 1][0];
    let room = |&[place, _, ceiling]: &[f64; 3]| ceiling.min(ceiling + end - place - rise);
    gates.iter().map(room).fold(f64::INFINITY, f64::min).max(0.0)
}

/// The opening level, and each step's flows with `generation_kw` as the negative of what is curtailed.
pub(super) fn flows(passes: &mut Passes, levels: &Levels, keeps_full: bool) -> (f64, Vec<Flows>) {
    let (problem, caps) = (passes.problem, passes.problem.caps(&levels.kw));
    let (count, hours, ends) =
        (problem.steps.len(), problem.hours, [levels.kg[0], levels.kg[levels.kg.len() - 1]]);
    passes.run(0..count, &caps, ends[0]);
    let closing = passes.pass.close(ends[1]).1;
    let mut prices: Vec<f64> = [closing].into_iter().chain(passes.pass.prices(closing)).collect();
    prices.reverse();
    let mut capped = passes.capped.iter().peekable();
    // Each step's curve, and the start and the width of its range along that; and the gates, on what is made beyond the least.
    let (mut ranges, mut gates) = (
        Vec::with_capacity(count),
        vec![[0.0, problem.levels[0][0] - ends[0], problem.levels[0][1] - ends[0]]],
    );
    let (mut place, mut level_kg) = (0.0, ends[0]);
    for (step, prices) in prices.windows(2).enumerate() {
        let curve = capped.next_if(|own| own.0 == step).map_or(&passes.free[step], |own| &own.1);
        let (near, mut least, mut width) = (1e-11 * prices[0].abs(), 0.0, 0.0);
        for piece in
            passes.curves.pieces(curve).iter().take_while(|piece| piece.per_kg <= prices[0] + near)
        {
            *(if piece.per_kg < prices[0] - near { &mut least } else { &mut width }) +=
                piece.length;
        }
        ranges.push((curve, least, width));
        level_kg += (curve.least_net + least - problem.taken[step]) * hours;
        let [floor, ceiling] = match prices[1] - prices[0] {
            rise if rise > near => [problem.tank_kg; 2],
            rise if rise < -near => [0.0; 2],
            _ => [0.0, problem.tank_kg],
        };
        let [floor, ceiling] = [floor - level_kg, ceiling - level_kg];
        match gates.last_mut() {
            _ if place + width * hours > place => {
                place += width * hours;
                gates.push([place, floor, ceiling]);
            }
            Some(gate) => {
                *gate = [place, floor.clamp(gate[1], gate[2]), ceiling.clamp(gate[1], gate[2])]
            }
            None => {}
        }
    }
    let is_free = problem.is_cyclic() && gates.len() > 1 && prices[0] == closing;
    let rise = ends[1] - level_kg;
    let slid = match is_free {
        true if keeps_full => lift(&gates, rise),
        // Over a whole year, where the tank starts makes too little difference to look for.
        true if problem.blocks.len() < 12 => slide(&gates, rise),
        _ => 0.0,
    };
    gates.pop();
    gates.iter_mut().for_each(|gate| *gate = [gate[0], gate[1] - slid, gate[2] - slid]);
    gates.push([place, rise, rise]);
    let (path, near) = (
        if keeps_full { highest(&gates[1..]) } else { taut(&gates[1..]) },
        1e-11 * (problem.capacities[0].fuel_cell + problem.capacities[0].compressor),
    );
    let (mut leg, mut place) = (0, 0.0);
    let complete = |(index, (curve, least, width)): (usize, (&Curve, f64, f64))| {
        while leg + 2 < path.len() && path[leg + 1].0 <= place {
            leg += 1;
        }
        place += width * hours;
        let share =
            path.get(leg + 1).map_or(0.0, |end| (end.1 - path[leg].1) / (end.0 - path[leg].0));
        let (flows, curtailed_kw) = passes.curves.at(
            curve,
            &passes.setting(index, &caps),
            least + width * share.clamp(0.0, 1.0),
            near,
        );
        let flow = |flow: usize| if flows[flow] > near { flows[flow] } else { 0.0 };
        Flows {
            reformer_kg_per_h: flow(REFORMED),
            electrolyser_kg_per_h: flow(ELECTROLYSED),
            burnt_kg_per_h: flow(HEATING) + flow(NOT_HEATING),
            compressed_kg_per_h: flow(COMPRESSED),
            vehicles_kg_per_h: problem.taken[index],

            generation_kw: -curtailed_kw.clamp(0.0, problem.steps[index].spare_kw),
            ..Flows::default()
        }
    };
    (ends[0] + slid, ranges.into_iter().enumerate().map(complete).collect())
}

#[test]
fn a_string_bends_only_at_the_gates_that_it_touches() {
    let gates = [
        [1.0, -5.0, 5.0],
        [2.0, 4.0, 9.0],
        [3.0, 0.0, 9.0],
        [4.0, -1.0, 1.0],
        [5.0, 0.0, 9.0],
        [6.0, 3.0, 3.0],
    ];
    assert_eq!(taut(&gates), [(0.0, 0.0), (2.0, 4.0), (4.0, 1.0), (6.0, 3.0)]);
}
