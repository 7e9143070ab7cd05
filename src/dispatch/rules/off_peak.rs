//! Make hydrogen off-peak and run the fuel cell on-peak, as Chao's park did.

use crate::dispatch::features::Support;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::service;
use crate::dispatch::station::{self, Station, StationFlows};
use crate::error::Diagnostic;
use crate::plant::Device;
use crate::series::runs;
use crate::site::Site;

pub(in crate::dispatch) const SUPPORT: Support = Support::Only(station::FEATURES);

/// Prices that are within this many dollars of each other are the same.
const SAME_PRICE: f64 = 1e-9;

/// The tariff as the rule sees it, by step.
struct Periods {
    /// Whether the step's demand charges are above the least of its billing month, or its energy
    /// price is above that month's mean.
    is_on_peak: Vec<bool>,
    per_kwh: Vec<f64>,
}

impl Periods {
    fn of(site: &Site) -> Self {
        let usage = site.usage(&site.without_plant());
        let per_kwh = site.energy_prices(&usage).buy;
        let per_kw = site.rate.demand_prices(&usage);
        let mut is_on_peak = vec![false; site.steps()];
        for month in &site.rate.months {
            let steps = || month.span.steps();
            let least = steps().map(|step| per_kw[step]).fold(f64::MAX, f64::min);
            let mean = steps().map(|step| per_kwh[step]).sum::<f64>() / steps().count() as f64;
            for step in steps() {
                is_on_peak[step] =
                    per_kw[step] > least + SAME_PRICE || per_kwh[step] > mean + SAME_PRICE;
            }
        }
        Self { is_on_peak, per_kwh }
    }
}

pub(in crate::dispatch) fn check(site: &Site) -> Result<(), Diagnostic> {
    if Periods::of(site).is_on_peak.contains(&true) {
        return Ok(());
    }
    let problem = "the `off-peak` strategy needs on-peak hours, and the tariff prices all alike";
    Err(Diagnostic::new(problem).help("use `demand-limit`, or a time-of-use tariff"))
}

pub(in crate::dispatch) fn dispatch(site: &Site) -> Schedule {
    let station = Station::of(site);
    let hours = site.timeline.step_hours();
    let demand = &site.vehicles_kg_per_h;
    let Periods { is_on_peak, per_kwh } = Periods::of(site);
    let reserve_kg = service::reserve_kg(site, demand, 0.0);

    // This is what the fleet needs if nothing is to be made on-peak.
    let mut kept_kg = vec![0.0; site.steps() + 1];
    for step in (0..site.steps()).rev() {
        let drawn = demand[step] - if is_on_peak[step] { 0.0 } else { station.inflow_kg_per_h };
        kept_kg[step] = (kept_kg[step + 1] + drawn * hours).clamp(0.0, station.tank_kg);
    }
    let mut steps_left = vec![0.0; site.steps()];
    for spell in runs(0..site.steps(), |step| is_on_peak[step]) {
        spell.clone().for_each(|step| steps_left[step] = (spell.end - step) as f64);
    }

    let opening = service::usual_opening(site);
    let mut level_kg = opening[Device::Storage];
    let follow = |step: usize| {
        let to_reach = |target_kg: f64| (target_kg - level_kg) / hours + demand[step];
        // What the fleet leaves is spread over the rest of the on-peak spell.
        let (target_kg, spare) = match is_on_peak[step] {
            true => (reserve_kg[step + 1], -to_reach(kept_kg[step + 1]) / steps_left[step]),
            false => (station.tank_kg, 0.0),
        };
        let made = to_reach(target_kg).clamp(0.0, station.inflow_kg_per_h);
        let burnt = spare.min(station.most_burnt_kg_per_h(site, step)).max(0.0);

        let costs = station.making_costs(per_kwh[step]);
        let reforms_first = costs.reforming <= costs.electrolysis;
        let reformed = if reforms_first { made } else { made - station.electrolyser_kg_per_h };
        let reformed = reformed.clamp(0.0, station.reformer_kg_per_h);
        let served = demand[step].min(level_kg / hours + made - burnt).max(0.0);
        level_kg += (made - burnt - served) * hours;
        let electrolysed = made - reformed;
        station.flows(site, step, StationFlows { reformed, electrolysed, burnt, served })
    };
    Schedule::new(opening, (0..site.steps()).map(follow).collect())
}
