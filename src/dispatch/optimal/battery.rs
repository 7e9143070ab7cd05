//! The battery's part of the linear program.
//!
//! A program may charge and discharge at once, to waste power that it is paid to take. No battery
//! does, so such steps are held to one direction and it is solved again.

use super::program::{Program, Sum};
use super::solve::Solution;
use crate::site::Site;

/// A flow within this share of the power is noise.
const NEGLIGIBLE: f64 = 1e-6;

/// Constants where there is no battery.
#[derive(Clone, Default)]
pub(super) struct Step {
    pub charging_kw: Sum,
    pub discharging_kw: Sum,
    /// At the step's end.
    pub level_kwh: Sum,
    /// The row whose price is that of a kWh in store.
    pub balance: Option<usize>,
}

/// Also gives the opening level, which over a year is the closing one.
pub(super) fn add(program: &mut Program, site: &Site) -> (Sum, Vec<Step>) {
    let (battery, hours) = (&site.station.battery, site.timeline.step_hours());
    if !battery.is_present() {
        return (Sum::default(), vec![Step::default(); site.steps()]);
    }
    let step = |step| Step {
        charging_kw: program.variable(0.0, site.able(step).battery_kw),
        discharging_kw: program.variable(0.0, site.able(step).battery_kw),
        level_kwh: program.variable(0.0, battery.capacity_kwh),
        balance: None,
    };
    let mut steps: Vec<Step> = (0..site.steps()).map(step).collect();
    let opening_kwh = site
        .midway
        .as_ref()
        .map_or_else(|| steps[steps.len() - 1].level_kwh.clone(), |midway| midway.level_kwh.into());
    let mut before = opening_kwh.clone();
    for step in &mut steps {
        let stored = &step.charging_kw * (hours * battery.one_way())
            - &(&step.discharging_kw * (hours / battery.one_way()));
        step.balance = Some(program.zero(step.level_kwh.clone() - &before - &stored));
        before = step.level_kwh.clone();
    }
    (opening_kwh, steps)
}

impl Step {
    /// Whether it wastes more than a trace by doing both.
    pub fn does_both(&self, site: &Site, solution: &Solution) -> bool {
        let (battery, both_kw) = (
            &site.station.battery,
            solution.value(&self.charging_kw).min(solution.value(&self.discharging_kw)),
        );
        both_kw * (1.0 - battery.round_trip_efficiency) > NEGLIGIBLE * battery.power_kw
    }

    /// Forbids the direction in which the level does not move.
    pub fn keep_one_way(&self, program: &mut Program, site: &Site, solution: &Solution) {
        let fills = solution.value(&self.charging_kw) * site.station.battery.round_trip_efficiency
            >= solution.value(&self.discharging_kw);
        let unused = if fills { &self.discharging_kw } else { &self.charging_kw };
        unused.terms.iter().for_each(|&(variable, _)| program.bounds[variable] = (0.0, 0.0));
    }

    /// The power, without noise, that keeps a battery at this level on the solver's course.
    pub fn tidy_kw(&self, site: &Site, step: usize, solution: &Solution, level_kwh: f64) -> f64 {
        let battery = &site.station.battery;
        let kw = battery
            .metered_kw((solution.value(&self.level_kwh) - level_kwh) / site.timeline.step_hours());
        if kw.abs() <= NEGLIGIBLE * battery.power_kw {
            0.0
        } else {
            kw.clamp(-site.able(step).battery_kw, site.able(step).battery_kw)
        }
    }
}
