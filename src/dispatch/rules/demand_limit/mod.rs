//! Ellis's idea for any station and tariff: a limit on the grid draw for each demand charge, each found by
//! golden-section search.
//!
//! Beneath the limits, the plant runs [in merit order](under_limits). A battery and the station take turns, each
//! with the other's power as part of the building's load.

mod search;

use super::own_limits::{HELD_KW, broken_limits, limited_steps};
use crate::dispatch::account::Account;
use crate::dispatch::audit::audit;
use crate::dispatch::features::{Feature, Support};
use crate::dispatch::flows::Flows;
use crate::dispatch::optimal::under_limits::{self, Unlimited};
use crate::dispatch::schedule::Schedule;
use crate::dispatch::{service, supply};
use crate::error::Result;
use crate::plant::{Carrier, Device, Interval, PerDevice, Plant, Store};
use crate::site::{Closing, HorizonBoundary, Site};

pub(in crate::dispatch) const SUPPORT: Support = Support::Only(&[
    Feature::Device(Device::Reformer),
    Feature::Device(Device::Electrolyser),
    Feature::Device(Device::FuelCell),
    Feature::Device(Device::Battery),
    Feature::Generation,
]);

/// What is left in store at the end is worth this share more than its refill, so that a tie goes to making it.
const REFILL_MARGIN: f64 = 1e-6;

pub(in crate::dispatch) fn dispatch(
    site: &Site,
    own_limits_kw: Option<&[f64]>,
) -> Result<Schedule> {
    let usage = site.usage(&site.without_plant());
    let ceiling_kw = own_limits_kw.map(|limits_kw| {
        let limited = limited_steps(site, &usage).into_iter().enumerate();
        let limit_kw = |(step, is_limited)| {
            if is_limited { limits_kw[site.rate.month_of(step)] } else { f64::INFINITY }
        };
        limited.map(limit_kw).collect::<Vec<f64>>()
    });
    let boundary = Some(ends(site, &site.energy_prices(&usage).buy));
    let rule = Rule { site: Site { boundary, ..site.clone() }, ceiling_kw };
    let mut schedule = match site.plant.store(Device::Battery) {
        Some(battery) => rule.in_turns(site, battery)?,
        None => rule.run(&rule.site)?,
    };

    match &rule.ceiling_kw {
        Some(ceiling_kw) => report_own_limits(site, ceiling_kw, &mut schedule),
        None => schedule.limit_kw = site.rate.charged_peaks_kw(&schedule.usage(site)),
    }
    Ok(schedule)
}

/// What the classic station alone would do at any site, at the tariff's marginal prices. It is a start for `optimal`.
pub(in crate::dispatch) fn first_guess(site: &Site) -> Option<Schedule> {
    let per_kwh = site.energy_prices(&site.usage(&site.without_plant())).buy;
    let boundary = Some(ends(site, &per_kwh));
    let mut station = Site { boundary, buyers: Vec::new(), ..site.clone() };
    station.plant.stores.clear();
    let choose = |unlimited: &mut Unlimited| {
        let ranges_kw = unlimited.ranges_kw();
        search::best_limits(unlimited, ranges_kw, false)
    };
    under_limits::dispatch(&station, None, &choose).ok()
}

/// The stores start as they do under any rule, and what they end with saves its refill.
fn ends(site: &Site, per_kwh: &[f64]) -> HorizonBoundary {
    let mut closing = PerDevice::from_fn(|_| Closing::Worth(0.0));
    for store in site.plant.all_stores() {
        let refill = match store.carrier {
            Carrier::Hydrogen => {
                supply::usual_per_kg(&site.plant, &site.ledger.costs().mean(), per_kwh)
            }
            Carrier::Power | Carrier::Heat => store.rate_for(supply::mean(per_kwh).max(0.0)),
        };
        closing[store.device] = Closing::Worth(refill * (1.0 + REFILL_MARGIN));
    }
    HorizonBoundary { opening: service::usual_opening(site), closing, units: None }
}

/// A month that passes the user's limit is warned of, and reports its peak in place of that.
fn report_own_limits(site: &Site, ceiling_kw: &[f64], schedule: &mut Schedule) {
    schedule.limit_kw = ceiling_kw.iter().map(|&kw| Some(kw).filter(|kw| kw.is_finite())).collect();
    let warning = broken_limits(site, schedule);
    schedule.warnings.extend(warning);
    for month in &site.rate.months {
        let limited = || month.span.steps().filter(|&step| ceiling_kw[step].is_finite());
        let peak_kw =
            limited().map(|step| schedule.flows[step].metered_kw(site)).fold(0.0, f64::max);
        for step in limited().filter(|&step| peak_kw > ceiling_kw[step] + HELD_KW) {
            schedule.limit_kw[step] = Some(peak_kw);
        }
    }
}

struct Rule {
    /// With the ends of its stores.
    site: Site,
    /// The user's limit in each step. It is infinite where none applies.
    ceiling_kw: Option<Vec<f64>>,
}

impl Rule {
    /// Of a site with only a station, or only a battery. Beneath a limit of the user's, it does not shave the
    /// building's own peaks, and searches only for how far to raise them.
    fn run(&self, site: &Site) -> Result<Schedule> {
        let choose = |unlimited: &mut Unlimited| {
            let mut ranges_kw = unlimited.ranges_kw();
            if self.ceiling_kw.is_some() {
                for (range, peak_kw) in ranges_kw.iter_mut().zip(unlimited.idle_peaks_kw()) {
                    *range = Interval::new(range.nearest(peak_kw), range.most);
                }
            }
            search::best_limits(unlimited, ranges_kw, self.ceiling_kw.is_none())
        };
        under_limits::dispatch(site, self.ceiling_kw.as_deref(), &choose)
    }

    /// The site with only some of its plant, and with what the rest draws as part of the building's load.
    fn part(&self, plant: Plant, drawn_kw: impl Iterator<Item = f64>) -> Site {
        let building_kw =
            self.site.building_kw.iter().zip(drawn_kw).map(|(load, more)| load + more);
        Site { plant, building_kw: building_kw.collect(), ..self.site.clone() }
    }

    /// The battery's schedule, beside the station's flows in a whole one.
    fn battery_turn(&self, battery: &Store, whole: Option<&Schedule>) -> Result<Schedule> {
        let of_station = |step: usize| {
            whole.map_or(0.0, |whole| {
                let flows = &whole.flows[step];
                flows.grid_kw + flows.generation_kw
                    - flows[battery.device]
                    - self.site.building_kw[step]
            })
        };
        let plant = Plant { stores: vec![battery.clone()], ..Plant::default() };
        let mut alone = self.part(plant, (0..self.site.steps()).map(of_station));
        alone.vehicles_kg_per_h.fill(0.0);
        self.run(&alone)
    }

    /// The whole schedule, with the battery's flows from its own.
    fn station_turn(&self, battery: &Store, of_battery: &Schedule) -> Result<Schedule> {
        let plant = Plant { stores: Vec::new(), ..self.site.plant.clone() };
        let drawn_kw = |flows: &Flows| flows[battery.device];
        let mut whole = self.run(&self.part(plant, of_battery.flows.iter().map(drawn_kw)))?;
        whole.opening[battery.device] = of_battery.opening[battery.device];
        for (flows, own) in whole.flows.iter_mut().zip(&of_battery.flows) {
            flows[battery.device] = drawn_kw(own);
        }
        Ok(whole)
    }

    /// The battery goes first, since it loses less of what it stores. Each then has a second turn, which stands
    /// if it does better.
    fn in_turns(&self, site: &Site, battery: &Store) -> Result<Schedule> {
        let first = self.station_turn(battery, &self.battery_turn(battery, None)?)?;
        let second = self.station_turn(battery, &self.battery_turn(battery, Some(&first))?)?;
        let rank = |schedule: &Schedule| {
            let ceilings_kw = self.ceiling_kw.iter().flatten().zip(&schedule.flows);
            let over_kw =
                ceilings_kw.map(|(kw, flows)| flows.metered_kw(site) - kw).fold(0.0, f64::max);
            ((over_kw / HELD_KW).round(), Account::of_trial(site, schedule).objective(site))
        };
        let is_better = rank(&second) < rank(&first) && audit(site, &second).is_ok();
        Ok(if is_better { second } else { first })
    }
}
