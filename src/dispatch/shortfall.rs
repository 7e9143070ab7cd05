//! When and why vehicles went short.

use super::schedule::Schedule;
use super::unmet;
use crate::error::Diagnostic;
use crate::plant::{Device, DeviceSet};
use crate::site::Site;
use crate::text;

/// A shortfall below this many kg/h is the rounding of a schedule that was written to a file.
const ROUNDING: f64 = 2e-6;
/// A supply within this share of its capacity is flat out.
const FLAT_OUT: f64 = 1e-5;
/// An outage is blamed for a shortfall that comes within this time of it.
const LATELY_HOURS: f64 = 48.0;

/// The hydrogen that vehicles did not get for one cause.
pub(crate) struct Shortfall {
    pub kg: f64,
    pub warning: Diagnostic,
}

pub(crate) fn shortfalls(site: &Site, schedule: &Schedule) -> Vec<Shortfall> {
    let of_vehicles = turned_away(site).into_iter().chain(ran_short(site, schedule));
    of_vehicles
        .chain((0..site.buyers.len()).filter_map(|buyer| contract_missed(site, schedule, buyer)))
        .collect()
}

fn contract_missed(site: &Site, schedule: &Schedule, place: usize) -> Option<Shortfall> {
    let buyer = &site.buyers[place];
    let short: Vec<_> = unmet::short_periods(site, buyer, schedule.sold_to(place)).collect();
    let from = site.timeline.wall(short.first()?.0).date();
    let kg: f64 = short.iter().map(|(_, kg)| kg).sum();
    let problem = format!(
        "the contract of `sales.{}` is not met in {}, by {} kg in all, first in that from {from}",
        buyer.name,
        text::count(short.len(), "period"),
        text::figure(kg)
    );
    let limit = if site.grid.import_kw.is_some() { ", or `grid.import_limit_kw`" } else { "" };
    let help = format!(
        "vehicles are served first; lower `least_kg`, or raise the capacity of the supply{limit}"
    );
    Some(Shortfall { kg, warning: Diagnostic::new(problem).help(help) })
}

/// A warning if the site passes a limit of its connection, which only the building can make it do.
pub(crate) fn limit_passed(site: &Site, schedule: &Schedule) -> Option<Diagnostic> {
    let passed: Vec<_> = unmet::over_limit(site, schedule).collect();
    let &(first, _) = passed.first()?;
    let key =
        if schedule.flows[first].grid_kw > 0.0 { "import_limit_kw" } else { "export_limit_kw" };
    let most_kw = text::figure(passed.iter().map(|&(_, kw)| kw).fold(0.0, f64::max));
    let (steps, first) = (text::count(passed.len(), "step"), site.timeline.show(first));
    let problem = format!(
        "the building alone passes `grid.{key}`, and the site still does in {steps}, by up to {most_kw} kW, first at {first}"
    );
    Some(Diagnostic::new(problem).help("it is billed as if the connection carried that; raise the limit, or add a generator or a battery"))
}

impl Shortfall {
    fn new(site: &Site, kg: f64, first: usize, help: String) -> Self {
        let when = site.timeline.wall(first).format("%-d %B at %H:%M");
        let problem = format!("vehicles fell {} kg short, first on {when}", text::figure(kg));
        Self { kg, warning: Diagnostic::new(problem).help(help) }
    }
}

fn turned_away(site: &Site) -> Option<Shortfall> {
    let most = site.dispenser_kg_per_h?;
    let wanted = &site.wanted_kg_per_h;
    let first = wanted.iter().position(|&wanted| wanted > most + ROUNDING)?;
    let kg = site.timeline.total(wanted) - site.timeline.total(&site.vehicles_kg_per_h);
    let [most, peak] = [most, wanted.iter().copied().fold(0.0, f64::max)].map(text::figure);
    let help = format!("the dispenser was at its {most} kg/h; the fleet's peak is {peak}");
    Some(Shortfall::new(site, kg, first, help))
}

fn ran_short(site: &Site, schedule: &Schedule) -> Option<Shortfall> {
    let short = |step: usize| {
        Some(site.vehicles_kg_per_h[step] - schedule.flows[step].vehicles_kg_per_h)
            .filter(|&short| short > ROUNDING)
    };
    let first = (0..site.steps()).find(|&step| short(step).is_some())?;
    let kg = (0..site.steps()).filter_map(short).sum::<f64>() * site.timeline.step_hours();
    Some(Shortfall::new(site, kg, first, cause(site, schedule, first)))
}

/// Why vehicles went short in a step, and what would help.
fn cause(site: &Site, schedule: &Schedule, step: usize) -> String {
    let plant = &site.plant;
    let inflow = plant.inflow_kg_per_h(DeviceSet::empty());
    let mean = site.vehicles_kg_per_h.iter().sum::<f64>() / site.steps() as f64;
    let is_held_back = schedule.flows[step].supplied_kg_per_h(plant) < inflow * (1.0 - FLAT_OUT);

    if plant.suppliers().next().is_none() {
        "nothing makes hydrogen; add a reformer or an electrolyser".to_owned()
    } else if let Some(device) = lately_out(site, step) {
        format!(
            "the tank ran out after the {} was out of service; a larger tank would bridge that",
            device.noun()
        )
    } else if is_held_by_grid(site, schedule, step) {
        "`grid.import_limit_kw` held the supply back; raise it, or add a supply that takes less power".to_owned()
    } else if !schedule.expected_kw.is_empty() && mean <= inflow {
        "the tank ran out; raise `forecast.safety_kg`, or the capacity of the tank or its supply"
            .to_owned()
    } else if is_held_back && plant.has_part_load() {
        "minimum loads, minimum runs or ramps held the supply back; a larger tank would give them room".to_owned()
    } else if is_held_back && schedule.irreplaceable_kg == 0.0 {
        "the schedule gives them less than they ask for".to_owned()
    } else if mean > inflow {
        format!(
            "the tank had nothing to spare, with {}; the fleet takes {} on average, so raise that capacity",
            bottleneck(site),
            rate(mean)
        )
    } else {
        let limit = bottleneck(site);
        format!("the tank had nothing to spare, with {limit}; raise that capacity or the tank's")
    }
}

/// Whether the import limit has been reached near a step, with the supply not flat out.
fn is_held_by_grid(site: &Site, schedule: &Schedule, step: usize) -> bool {
    let (inflows, lately) = (site.inflows(), (LATELY_HOURS / site.timeline.step_hours()) as usize);
    (0..=step).rev().take(lately).any(|step| {
        let flows = &schedule.flows[step];
        flows.grid_kw >= site.grid.import_limit_kw(step) * (1.0 - FLAT_OUT) - ROUNDING
            && flows.supplied_kg_per_h(&site.plant) < inflows(step) * (1.0 - FLAT_OUT)
    })
}

fn rate(kg_per_h: f64) -> String {
    format!("{} kg/h", text::figure(kg_per_h))
}

/// The units that limit the supply, each with its capacity.
fn bottleneck(site: &Site) -> String {
    let plant = &site.plant;
    let limits = match plant.compressor.capacity < plant.supply_kg_per_h(DeviceSet::empty()) {
        true => vec![&plant.compressor],
        false => plant.suppliers().collect(),
    };
    let each =
        limits.iter().map(|u| format!("the {} at its {}", u.device.noun(), rate(u.capacity)));
    text::list(each, "and")
}

/// A part of the supply whose outage lately held it back.
fn lately_out(site: &Site, step: usize) -> Option<Device> {
    let usual = site.plant.inflow_kg_per_h(DeviceSet::empty());
    let inflows = site.inflows();
    let lately = (LATELY_HOURS / site.timeline.step_hours()) as usize;
    let last = (0..=step).rev().take(lately).find(|&step| inflows(step) < usual)?;
    let mut supply = site.plant.suppliers().chain([&site.plant.compressor]).map(|unit| unit.device);
    supply.find(|&device| site.out(last).contains(device))
}
