//! Vehicles come first: what can be served, and the hydrogen that must be kept back for it.

use super::schedule::Schedule;
use crate::error::Diagnostic;
use crate::plant::Part;
use crate::site::Site;
use crate::text;

/// The level at which a rule starts.
pub(super) fn opening_kg(site: &Site) -> f64 {
    let tank = &site.station.storage;
    tank.initial_kg.unwrap_or(if site.station.inflow_kg_per_h() > 0.0 {
        tank.capacity_kg
    } else {
        0.0
    })
}

/// The least level before each step, and after the last, from which flat-out production meets
/// all the later demand that any level could.
pub(super) fn reserve_kg(site: &Site, demand_kg_per_h: &[f64], closing_kg: f64) -> Vec<f64> {
    let (inflows, hours) = (site.inflows(), site.timeline.step_hours());
    let mut reserve = vec![closing_kg; site.steps() + 1];
    let mut level = closing_kg;
    for (step, (reserve, demand)) in reserve.iter_mut().zip(demand_kg_per_h).enumerate().rev() {
        let inflow = inflows(step);
        if level > 0.0 || *demand > inflow {
            level =
                (level + (demand - inflow) * hours).clamp(0.0, site.station.storage.capacity_kg);
        }
        *reserve = level;
    }
    reserve
}

/// The most that can be served in a year that ends at the level where it began.
pub(super) struct Service {
    pub served_kg_per_h: Vec<f64>,
    /// The least and the most that the tank can hold before each step, and after the last.
    pub least_kg: Vec<f64>,
    pub most_kg: Vec<f64>,
}

impl Service {
    /// Making all that fits and serving each vehicle as it comes leaves the least unserved.
    /// Which vehicles go short does not change the cost, since production is flat out either way.
    pub fn of(site: &Site) -> Self {
        let (tank, usual, hours) =
            (&site.station.storage, site.station.inflow_kg_per_h(), site.timeline.step_hours());
        let inflows = site.inflows();
        let lost: f64 = (0..site.down.len()).map(|step| usual - inflows(step)).sum();
        let closing_kg = |initial: f64| if site.midway.is_some() { 0.0 } else { initial };
        let flat_out = |opening: f64, closing: f64| {
            let (mut served, mut levels) =
                (site.vehicles_kg_per_h.clone(), vec![opening; site.steps() + 1]);
            let (mut level, mut lost) = (opening, lost);
            for (step, (served, after)) in served.iter_mut().zip(&mut levels[1..]).enumerate() {
                let inflow = inflows(step);
                lost -= usual - inflow;
                let floor =
                    closing - usual * hours * (site.steps() - 1 - step) as f64 + lost * hours;
                let wanted = level + (inflow - *served) * hours;
                if wanted < floor || wanted < 0.0 {
                    *served = ((level - floor.max(0.0)) / hours + inflow).clamp(0.0, *served);
                    level = (level + (inflow - *served) * hours).clamp(0.0, tank.capacity_kg);
                } else {
                    level = if wanted > tank.capacity_kg { tank.capacity_kg } else { wanted };
                }
                *after = level;
            }
            (served, levels)
        };
        let spare = site.vehicles_kg_per_h.iter().map(|demand| usual - demand).sum::<f64>() > lost;
        let (served_kg_per_h, most_kg) = match tank.initial_kg {
            Some(initial) => flat_out(initial, closing_kg(initial)),
            // One pass from full, or from empty if demand outruns production, ends at a level that repeats.
            None => match flat_out(if spare { tank.capacity_kg } else { 0.0 }, 0.0) {
                first if first.1[0] == first.1[site.steps()] => first,
                first => flat_out(first.1[site.steps()], 0.0),
            },
        };
        let least_kg = match tank.initial_kg {
            Some(initial) => reserve_kg(site, &served_kg_per_h, closing_kg(initial)),
            None => match reserve_kg(site, &served_kg_per_h, 0.0) {
                reserve if reserve[0] == 0.0 => reserve,
                reserve => reserve_kg(site, &served_kg_per_h, reserve[0]),
            },
        };
        Self { served_kg_per_h, least_kg, most_kg }
    }

    /// Whether the step has no hydrogen to spare, even with production flat out.
    #[inline]
    pub fn is_tight(&self, site: &Site, step: usize) -> bool {
        let (inflow, hours) = (site.inflows()(step), site.timeline.step_hours());
        let spare_kg = self.most_kg[step] + (inflow - self.served_kg_per_h[step]) * hours
            - self.least_kg[step + 1];
        spare_kg <= 1e-10 * (site.station.storage.capacity_kg + inflow)
    }
}

/// For each cause, the kg that vehicles did not get, with a warning that says when and why.
pub(crate) fn shortfalls(
    site: &Site,
    schedule: &Schedule,
) -> impl Iterator<Item = (f64, Diagnostic)> {
    turned_away(site).into_iter().chain(ran_short(site, schedule))
}

fn fell_short(site: &Site, kg: f64, first: usize, help: String) -> (f64, Diagnostic) {
    let when = site.timeline.wall(first).format("%-d %B at %H:%M");
    (
        kg,
        Diagnostic::new(format!("vehicles fell {} kg short, first on {when}", text::figure(kg)))
            .help(help),
    )
}

fn turned_away(site: &Site) -> Option<(f64, Diagnostic)> {
    let (most, wanted) = (site.station.dispenser.capacity_kg_per_h?, &site.wanted_kg_per_h);
    let first = wanted.iter().position(|&wanted| wanted > most + 2e-6)?;
    let kg = site.timeline.total(wanted) - site.timeline.total(&site.vehicles_kg_per_h);
    let [most, peak] = [most, wanted.iter().copied().fold(0.0, f64::max)].map(text::figure);
    Some(fell_short(
        site,
        kg,
        first,
        format!("the dispenser was at its {most} kg/h; the fleet's peak is {peak}"),
    ))
}

/// A part of the supply that was out of service in the two days up to a step.
fn lately_down(site: &Site, step: usize) -> Option<Part> {
    let (lately, inflows) = ((48.0 / site.timeline.step_hours()) as usize, site.inflows());
    let last = (0..=step)
        .rev()
        .take(lately)
        .find(|&step| inflows(step) < site.station.inflow_kg_per_h())?;
    Part::ALL.into_iter().find(|part| {
        site.down[last] & part.bit() != 0 && !matches!(part, Part::FuelCell | Part::Battery)
    })
}

fn ran_short(site: &Site, schedule: &Schedule) -> Option<(f64, Diagnostic)> {
    let short = |step: usize| {
        Some(site.vehicles_kg_per_h[step] - schedule.flows[step].vehicles_kg_per_h)
            .filter(|&short| short > 2e-6)
    };
    let first = (0..site.steps()).find(|&step| short(step).is_some())?;
    let short_kg = (0..site.steps()).filter_map(short).sum::<f64>() * site.timeline.step_hours();
    let station = &site.station;
    let rate = |kg_per_h: f64| format!("{} kg/h", text::figure(kg_per_h));
    let producers = [
        ("reformer", station.reformer.capacity_kg_per_h),
        ("electrolyser", station.electrolyser.capacity_kg_per_h),
        ("delivery", station.delivery.capacity_kg_per_h),
    ];
    let producers = producers
        .iter()
        .filter(|device| device.1 > 0.0)
        .map(|(name, capacity)| format!("the {name} at its {}", rate(*capacity)));
    let limit = match station.compressor.capacity_kg_per_h {
        capacity if capacity < station.production_kg_per_h() => {
            format!("the compressor at its {}", rate(capacity))
        }
        _ => text::list(producers, "and"),
    };
    let mean = site.vehicles_kg_per_h.iter().sum::<f64>() / site.steps() as f64;
    let help = if station.production_kg_per_h() == 0.0 {
        "nothing makes hydrogen; add a reformer or an electrolyser".to_owned()
    } else if let Some(part) = lately_down(site, first) {
        format!(
            "the tank ran out after the {} was out of service; a larger tank would bridge that",
            part.table().replace('_', " ")
        )
    } else if !schedule.expected_kw.is_empty() && mean <= station.inflow_kg_per_h() {
        "the tank ran out; raise `forecast.safety_kg`, or the capacity of the tank or its supply"
            .to_owned()
    } else if station.has_part_load
        && schedule.flows[first].made_kg_per_h() < station.inflow_kg_per_h() * (1.0 - 1e-5)
    {
        "minimum loads, minimum runs or ramps held the supply back; a larger tank would give them room".to_owned()
    } else if schedule.flows[first].made_kg_per_h() < station.inflow_kg_per_h() * (1.0 - 1e-5) {
        "the schedule gives them less than they ask for".to_owned()
    } else if mean > station.inflow_kg_per_h() {
        format!(
            "the tank had nothing to spare, with {limit}; the fleet takes {} on average, so raise that capacity",
            rate(mean)
        )
    } else {
        format!("the tank had nothing to spare, with {limit}; raise that capacity or the tank's")
    };
    Some(fell_short(site, short_kg, first, help))
}
