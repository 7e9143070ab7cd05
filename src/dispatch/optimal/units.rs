//! The units' part of the linear program.
//!
//! Relaxed, a unit may be partly on, and its power lies anywhere within the hull of its curve. That
//! costs no more than any real schedule. Held to a schedule's starts and stops, and to the stretch
//! of its curve on which that schedule runs it, the program is exact.

use std::collections::VecDeque;

use super::program::{Part, Program, Sum};
use crate::dispatch::schedule::Schedule;
use crate::plant::{CurvePoint, Interval, Unit};
use crate::site::Site;

/// A minimum run is enforced over at most this many steps, which keeps the relaxed program sparse.
const MOST_RUN_STEPS: usize = 12;
/// Flows and counts of steps that differ by this share differ only by rounding.
const ROUNDING: f64 = 1e-9;

/// A unit in one step.
pub(super) struct Running {
    pub flow: Sum,
    /// The power that it takes or gives, without its sign.
    pub kw: Sum,
    pub standby_kw: Sum,
    /// 1 if it runs in this step, and if it starts in it. Neither is kept for a linear unit.
    pub on: Sum,
    pub started: Sum,
}

/// A unit's flow in a step, and 1 if it is on.
struct State {
    flow: Sum,
    on: Sum,
}

/// The way in which a line through the points of a curve bends.
#[derive(Clone, Copy)]
enum Bend {
    /// Each unit of flow has more power than the last.
    Upwards,
    Downwards,
}

impl Bend {
    /// Positive where the line through three points bends this way.
    fn at(self, [a, b, c]: [CurvePoint; 3]) -> f64 {
        let upwards = (c.kw - b.kw) * (b.flow - a.flow) - (b.kw - a.kw) * (c.flow - b.flow);
        match self {
            Self::Upwards => upwards,
            Self::Downwards => -upwards,
        }
    }

    /// The corners of one side of the points' convex hull: the underside is that which bends upwards.
    fn hull(self, points: &[CurvePoint]) -> Vec<CurvePoint> {
        let mut corners: Vec<CurvePoint> = Vec::new();
        for &point in points {
            while let [.., a, b] = corners[..]
                && self.at([a, b, point]) <= 0.0
            {
                corners.pop();
            }
            corners.push(point);
        }
        corners
    }

    /// The longest stretch around a flow that bends only this way.
    fn stretch(self, points: &[CurvePoint], flow: f64) -> &[CurvePoint] {
        let is_break = |&at: &usize| self.at([points[at - 1], points[at], points[at + 1]]) < 0.0;
        let breaks = || (1..points.len().saturating_sub(1)).filter(is_break);
        let first = breaks().rfind(|&at| points[at].flow <= flow).unwrap_or(0);
        let last = breaks().find(|&at| points[at].flow > flow).unwrap_or(points.len() - 1);
        &points[first..=last]
    }
}

/// The power at a flow, within the hull of these points scaled by the share of the unit that is on.
fn power(program: &mut Program, points: &[CurvePoint], State { flow, on }: &State) -> Sum {
    let line = |&[start, end]: &[CurvePoint; 2]| {
        let slope = (end.kw - start.kw) / (end.flow - start.flow);
        flow * slope + &(on * (start.kw - slope * start.flow))
    };
    match *points {
        [only] => on * only.kw,
        [start, end] => line(&[start, end]),
        _ => {
            let kw = program.variable(0.0, points[points.len() - 1].kw);
            for leg in Bend::Upwards.hull(points).array_windows() {
                program.at_most(&line(leg), &kw);
            }
            for leg in Bend::Downwards.hull(points).array_windows() {
                program.at_most(&kw, &line(leg));
            }
            kw
        }
    }
}

/// A unit in every step, given the range of its flow in each.
pub(super) fn add(
    program: &mut Program,
    site: &Site,
    unit: &Unit,
    held: Option<&Schedule>,
    ranges: &[Interval],
) -> Vec<Running> {
    if unit.is_linear() {
        let running = |(step, range): (usize, &Interval)| {
            program.part = Part::Step(step);
            let flow = program.variable(range.least, range.most);
            let kw = &flow * unit.power_kwh.abs();
            Running {
                flow,
                kw,
                standby_kw: Sum::default(),
                on: Sum::default(),
                started: Sum::default(),
            }
        };
        return ranges.iter().enumerate().map(running).collect();
    }
    let mut builder = PartLoad::new(program, site, unit, held);
    ranges.iter().enumerate().map(|(step, &range)| builder.step(step, range)).collect()
}

/// Adds a unit with a curve, a minimum load or a ramp, one step after another.
struct PartLoad<'a> {
    program: &'a mut Program,
    site: &'a Site,
    unit: &'a Unit,
    held: Option<&'a Schedule>,
    /// Its curve from its least load up.
    points: Vec<CurvePoint>,
    run_steps: usize,
    is_start_priced: bool,
    before: Option<State>,
    /// The starts whose minimum run has not ended.
    recent_starts: VecDeque<Sum>,
}

impl<'a> PartLoad<'a> {
    fn new(
        program: &'a mut Program,
        site: &'a Site,
        unit: &'a Unit,
        held: Option<&'a Schedule>,
    ) -> Self {
        let switching = &unit.switching;
        let least =
            CurvePoint { flow: switching.least_flow, kw: unit.running_kw(switching.least_flow) };
        let above =
            unit.points().into_iter().filter(|point| point.flow > least.flow * (1.0 + ROUNDING));
        let run_steps = switching.minimum_run_hours / site.timeline.step_hours();
        let before = site.opening_state(unit.device).map(|last| State {
            flow: last.flow.into(),
            on: f64::from(!switching.is_switched() || switching.is_on(last.flow)).into(),
        });
        Self {
            program,
            site,
            unit,
            held,
            points: [least].into_iter().chain(above).collect(),
            run_steps: ((run_steps - ROUNDING).ceil() as usize).min(MOST_RUN_STEPS),
            is_start_priced: site.ledger.costs().mean().per_start[unit.device] > 0.0,
            before,
            recent_starts: VecDeque::new(),
        }
    }

    fn step(&mut self, step: usize, range: Interval) -> Running {
        let (unit, switching) = (self.unit, &self.unit.switching);
        self.program.part = Part::Step(step);
        let held_flow = self.held.map(|schedule| schedule.flows[step][unit.device]);
        let on = match held_flow {
            _ if !switching.is_switched() => 1.0.into(),
            _ if range.most == 0.0 => Sum::default(),
            Some(flow) => f64::from(switching.is_on(flow)).into(),
            None => self.program.variable(0.0, 1.0),
        };

        // On such a stretch each unit of flow is worse than the last, so the program stays on the curve.
        let bend = if unit.gives_power() { Bend::Downwards } else { Bend::Upwards };
        let points = held_flow.map_or(&self.points[..], |flow| bend.stretch(&self.points, flow));
        let (lowest, highest) = (points[0].flow, points[points.len() - 1].flow);
        let (least_on, most_on) = self.program.range(&on);
        let least = range.nearest(lowest * least_on);
        let flow = self.program.variable(least, range.most.min(highest * most_on));
        if !on.terms.is_empty() {
            self.program.at_most(&(&on * lowest), &flow);
            self.program.at_most(&flow, &(&on * highest));
        }

        let now = State { flow, on };
        let can_run = range.most > 0.0 && most_on > 0.0;
        let kw = if can_run { power(self.program, points, &now) } else { Sum::default() };
        let is_down = self.site.available(unit, step) == 0.0;
        // A plan that is made midway may find the unit where no lawful step leads on.
        let is_excused =
            self.held.map_or(step == 0, |schedule| schedule.forced_stops.contains(&step));
        if !is_down && !is_excused {
            self.limit_ramp(&now);
        }
        let running = Running {
            started: self.started(&now, is_down),
            standby_kw: &(Sum::from(1.0) - &now.on) * switching.standby_kw,
            flow: now.flow.clone(),
            on: now.on.clone(),
            kw,
        };
        self.before = Some(now);
        running
    }

    fn limit_ramp(&mut self, now: &State) {
        let (switching, hours) = (&self.unit.switching, self.site.timeline.step_hours());
        let Some(before) = self.before.as_ref().filter(|_| switching.ramp.is_some()) else {
            return;
        };
        let (change, jump) = (switching.most_change(hours), switching.most_jump(hours));
        let allowed = |other: &State| &other.on * (change - jump) + &jump.into();
        self.program.at_most(&(now.flow.clone() - &before.flow), &allowed(before));
        self.program.at_most(&(before.flow.clone() - &now.flow), &allowed(now));
    }

    /// Counts a start, and keeps the unit on for its minimum run. An outage ends that run.
    fn started(&mut self, now: &State, is_down: bool) -> Sum {
        let is_counted = self.is_start_priced || self.run_steps > 1;
        let Some(before) = self.before.as_ref().filter(|_| is_counted) else {
            return Sum::default();
        };
        let started = self.program.greatest(&[now.on.clone() - &before.on, Sum::default()]);

        self.recent_starts.push_front(started.clone());
        self.recent_starts.truncate(if is_down { 0 } else { self.run_steps });
        if self.held.is_none() && self.run_steps > 1 {
            self.program.at_most(&self.recent_starts.iter().cloned().sum(), &now.on);
        }
        started
    }
}

#[test]
fn a_curve_is_cut_where_it_bends_the_wrong_way() {
    let points = [(0.0, 0.0), (1.0, 70.0), (2.0, 110.0), (3.0, 160.0), (4.0, 220.0)]
        .map(|(flow, kw)| CurvePoint { flow, kw });
    assert_eq!(Bend::Upwards.hull(&points), [points[0], points[3], points[4]]);
    assert_eq!(Bend::Upwards.stretch(&points, 0.5), &points[..2]);
    assert_eq!(Bend::Upwards.stretch(&points, 2.5), &points[1..]);
}
