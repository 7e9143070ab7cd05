//! The reformer, the electrolyser and the fuel cell in the linear program.
//!
//! Relaxed, a device may be partly on, and its power lies anywhere within the hull of its curve.
//! That costs no more than any real schedule. Held to a schedule's starts and stops, and to the
//! stretch of its curve on which that schedule runs it, the program is exact.

use super::program::{Program, Sum};
use crate::dispatch::schedule::Schedule;
use crate::site::Site;

/// A minimum run is enforced over at most this many steps, which keeps the relaxed program sparse.
const MOST_RUN_STEPS: usize = 12;
const FUEL_CELL: usize = 2;

/// A unit in one step.
#[derive(Clone, Default)]
pub(super) struct Running {
    pub kg_per_h: Sum,
    pub kw: Sum,
    pub standby_kw: Sum,
}

/// The corners of the hull of points that rise in kg/h: its underside for `sign` 1, its top for -1.
fn hull(points: &[[f64; 2]], sign: f64) -> Vec<[f64; 2]> {
    let mut corners: Vec<[f64; 2]> = Vec::new();
    for &point in points {
        while let [.., a, b] = corners[..]
            && sign * bend([a, b, point]) <= 0.0
        {
            corners.pop();
        }
        corners.push(point);
    }
    corners
}

/// Positive where the slope rises.
fn bend([a, b, c]: [[f64; 2]; 3]) -> f64 {
    (c[1] - b[1]) * (b[0] - a[0]) - (b[1] - a[1]) * (c[0] - b[0])
}

/// The longest stretch around a flow over which each kg more is dearer (`sign` 1) or gives less (-1).
fn stretch(points: &[[f64; 2]], sign: f64, kg_per_h: f64) -> &[[f64; 2]] {
    let is_break =
        |index: &usize| sign * bend([points[index - 1], points[*index], points[index + 1]]) < 0.0;
    let breaks = || (1..points.len().saturating_sub(1)).filter(is_break);
    let first = breaks().rfind(|&index| points[index][0] <= kg_per_h).unwrap_or(0);
    &points[first..=breaks().find(|&index| points[index][0] > kg_per_h).unwrap_or(points.len() - 1)]
}

/// The power at a flow, within the hull of these points scaled by `on`.
fn power(program: &mut Program, points: &[[f64; 2]], kg_per_h: &Sum, on: &Sum) -> Sum {
    let line = |leg: &[[f64; 2]]| {
        let slope = (leg[1][1] - leg[0][1]) / (leg[1][0] - leg[0][0]);
        kg_per_h * slope + &(on * (leg[0][1] - slope * leg[0][0]))
    };
    match points {
        [only] => on * only[1],
        [_, _] => line(points),
        _ => {
            let kw = program.variable(0.0, points[points.len() - 1][1]);
            hull(points, 1.0).windows(2).for_each(|leg| program.at_most(&line(leg), &kw));
            hull(points, -1.0).windows(2).for_each(|leg| program.at_most(&kw, &line(leg)));
            kw
        }
    }
}

/// One of the station's units in every step. `bounds` gives the least and the most of its flow.
pub(super) fn add(
    program: &mut Program,
    site: &Site,
    index: usize,
    held: Option<&Schedule>,
    bounds: impl Fn(usize) -> [f64; 2],
) -> Vec<Running> {
    let (unit, hours) = (&site.station.units[index], site.timeline.step_hours());
    let (least, first) = (unit.least_kg_per_h, site.first_motions().map(|motions| motions[index]));
    let above = unit.points.iter().copied().filter(|point| point[0] > least * (1.0 + 1e-9));
    let points: Vec<[f64; 2]> = [[least, unit.kw(least)]].into_iter().chain(above).collect();
    let run_steps = ((unit.run_hours / hours - 1e-9).ceil() as usize).min(MOST_RUN_STEPS);
    let mut before: Option<(Sum, Sum)> = first.map(|last| {
        (last.kg_per_h.into(), f64::from(!unit.is_switched() || unit.is_on(last.kg_per_h)).into())
    });
    let mut starts: Vec<Sum> = Vec::new();
    let running = |step: usize| {
        let ([low, high], is_down) = (bounds(step), site.able(step).units[index] == 0.0);
        let flow = held.map(|schedule| schedule.flows[step].units()[index]);
        let on = match flow {
            _ if high == 0.0 => Sum::from(f64::from(!unit.is_switched())),
            _ if !unit.is_switched() => 1.0.into(),
            Some(flow) => f64::from(unit.is_on(flow)).into(),
            None => program.variable(0.0, 1.0),
        };
        let points = flow.map_or(&points[..], |flow| {
            stretch(&points, if index == FUEL_CELL { -1.0 } else { 1.0 }, flow)
        });
        let ends = [points[0][0], points[points.len() - 1][0]];
        let [least_on, most_on] = <[f64; 2]>::from(program.range(&on));
        let kg_per_h =
            program.variable(low.max(ends[0] * least_on).min(high), high.min(ends[1] * most_on));
        if !on.terms.is_empty() {
            program.at_most(&(&on * ends[0]), &kg_per_h);
            program.at_most(&kg_per_h, &(&on * ends[1]));
        }
        let kw = if high == 0.0 || most_on == 0.0 {
            Sum::default()
        } else {
            power(program, points, &kg_per_h, &on)
        };
        // A plan made midway may find the device where no lawful step leads on.
        let is_free = is_down || held.map_or(step == 0, |schedule| schedule.trips.contains(&step));
        if let Some((was, was_on)) = before.as_ref().filter(|_| unit.ramp.is_some() && !is_free) {
            let [ramp, jump] = unit.strides(hours);
            let stride = |other_on: &Sum| other_on * (ramp - jump) + &jump.into();
            program.at_most(&(kg_per_h.clone() - was), &stride(was_on));
            program.at_most(&(was.clone() - &kg_per_h), &stride(&on));
        }
        if let Some((_, was_on)) =
            before.as_ref().filter(|_| unit.start_cost > 0.0 || run_steps > 1)
        {
            let started = program.greatest(&[on.clone() - was_on, Sum::default()]);
            program.objective += &started * unit.start_cost;
            starts.push(started);
            starts.drain(
                ..if is_down { starts.len() } else { starts.len().saturating_sub(run_steps) },
            );
            if held.is_none() && run_steps > 1 {
                program.at_most(&starts.iter().cloned().sum(), &on);
            }
        }
        let standby_kw = &(Sum::from(1.0) - &on) * unit.standby_kw;
        before = (!unit.is_plain()).then(|| (kg_per_h.clone(), on));
        Running { kg_per_h, kw, standby_kw }
    };
    (0..site.steps()).map(running).collect()
}

#[test]
fn a_curve_is_cut_where_it_bends_the_wrong_way() {
    let points = [[0.0, 0.0], [1.0, 70.0], [2.0, 110.0], [3.0, 160.0], [4.0, 220.0]];
    assert_eq!(hull(&points, 1.0), [points[0], points[3], points[4]]);
    assert_eq!(
        (stretch(&points, 1.0, 0.5), stretch(&points, 1.0, 2.5)),
        (&points[..2], &points[1..])
    );
}
