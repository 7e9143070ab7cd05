//! Paths through a row of vertical gates: the shortest, known as the taut string, and the highest.
//!
//! A path starts at the origin. The gates are in order of rising `x`.

use std::collections::VecDeque;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

const ORIGIN: Point = Point { x: 0.0, y: 0.0 };

/// At `x`, the path must lie between the floor and the ceiling.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub x: f64,
    pub floor: f64,
    pub ceiling: f64,
}

impl Gate {
    /// A gate that leaves no choice.
    pub fn point(x: f64, y: f64) -> Self {
        Self { x, floor: y, ceiling: y }
    }
}

/// A cross product, which is positive if `point` is above the line from `from` through `through`.
fn height_above(from: Point, point: Point, through: Point) -> f64 {
    (point.y - from.y) * (through.x - from.x) - (through.y - from.y) * (point.x - from.x)
}

/// The corners of the shortest path, by the funnel algorithm. The last gate must be a point.
pub(super) fn taut_string(gates: &[Gate]) -> Vec<Point> {
    let mut path = vec![ORIGIN];
    // The two walls of the funnel: the points beyond the last corner that the path may yet touch.
    let mut floors = VecDeque::new();
    let mut ceilings = VecDeque::new();
    for &Gate { x, floor, ceiling } in gates {
        narrow_funnel(&mut path, &mut floors, &mut ceilings, Point { x, y: floor }, 1.0);
        narrow_funnel(&mut path, &mut ceilings, &mut floors, Point { x, y: ceiling }, -1.0);
    }
    path.extend(&floors);
    path
}

/// Adds a point to one wall of the funnel. `inward` is 1 for the floors and -1 for the ceilings.
#[inline(always)]
fn narrow_funnel(
    path: &mut Vec<Point>,
    wall: &mut VecDeque<Point>,
    opposite: &mut VecDeque<Point>,
    point: Point,
    inward: f64,
) {
    let mut apex = path[path.len() - 1];

    // The path can no longer touch the points that the new one hides.
    while let Some(&last) = wall.back() {
        let before = wall.len().checked_sub(2).map_or(apex, |index| wall[index]);
        if inward * height_above(before, point, last) < 0.0 {
            break;
        }
        wall.pop_back();
    }

    // Where the wall now crosses the opposite one, the path must bend around that.
    while wall.is_empty()
        && let Some(&corner) = opposite.front()
        && corner.x < point.x
        && inward * height_above(apex, point, corner) > 0.0
    {
        apex = corner;
        path.push(corner);
        opposite.pop_front();
    }
    wall.push_back(point);
}

/// How far to raise both ends of a taut string that repeats, and so is free to slide up or down.
///
/// The gates are laid out twice, and the answer is where the string crosses the join. The first
/// gate is at `x` = 0, and the string climbs by `rise` in each cycle.
pub(super) fn taut_string_offset(gates: &[Gate], rise: f64) -> f64 {
    let first = gates[0];
    let last = gates[gates.len() - 1];
    let between = &gates[1..gates.len() - 1];
    let period = last.x;

    let mut twice = between.to_vec();
    twice.push(Gate {
        x: period,
        floor: last.floor.max(first.floor + rise),
        ceiling: last.ceiling.min(first.ceiling + rise),
    });
    twice.extend(between.iter().map(|gate| Gate {
        x: gate.x + period,
        floor: gate.floor + rise,
        ceiling: gate.ceiling + rise,
    }));
    twice.push(Gate::point(2.0 * period, 2.0 * rise));

    let path = taut_string(&twice);
    match path.iter().zip(&path[1..]).find(|(_, to)| to.x >= period) {
        Some((from, to)) => from.y + (to.y - from.y) * (period - from.x) / (to.x - from.x) - rise,
        None => 0.0,
    }
}

/// The highest path that passes beneath every ceiling with a slope between 0 and 1.
pub(super) fn highest(gates: &[Gate]) -> Vec<Point> {
    let ceilings = gates.iter().map(|gate| Point { x: gate.x, y: gate.ceiling });
    let mut path: Vec<Point> = std::iter::once(ORIGIN).chain(ceilings).collect();

    // It never falls, so it stays beneath every later ceiling.
    for index in (2..path.len()).rev() {
        path[index - 1].y = path[index - 1].y.min(path[index].y);
    }
    // It climbs no faster than `x` does.
    for index in 1..path.len() {
        let before = path[index - 1];
        let point = &mut path[index];
        point.y = point.y.min(before.y + point.x - before.x);
    }
    path
}

/// How far both ends of the [`highest`] path can be raised, if it climbs by `rise` between them.
pub(super) fn highest_offset(gates: &[Gate], rise: f64) -> f64 {
    let end = gates[gates.len() - 1].x;
    let headroom = |gate: &Gate| gate.ceiling.min(gate.ceiling + end - gate.x - rise);
    gates.iter().map(headroom).fold(f64::INFINITY, f64::min).max(0.0)
}

#[test]
fn a_string_bends_only_at_the_gates_that_it_touches() {
    let gate = |x, floor, ceiling| Gate { x, floor, ceiling };
    let gates = [
        gate(1.0, -5.0, 5.0),
        gate(2.0, 4.0, 9.0),
        gate(3.0, 0.0, 9.0),
        gate(4.0, -1.0, 1.0),
        gate(5.0, 0.0, 9.0),
        gate(6.0, 3.0, 3.0),
    ];
    let corners = [(0.0, 0.0), (2.0, 4.0), (4.0, 1.0), (6.0, 3.0)];
    assert_eq!(taut_string(&gates), corners.map(|(x, y)| Point { x, y }));
}
