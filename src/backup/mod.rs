//! How long the plant carries a critical load when the grid fails.
//!
//! An outage is followed step by step, with every way of running the plant at once: surplus may refill
//! the tank or recharge the battery, and either may carry the load. The hours are those of the best way.

mod frontier;
mod island;
mod reserve;
mod simulation;

use serde::{Deserialize, Serialize};

pub(crate) use self::reserve::{can_carry, keep_reserves, least_that};

use self::frontier::Stock;
use self::simulation::Simulation;
use crate::dispatch::Schedule;
use crate::error::Diagnostic;
use crate::plant::{Device, GridOutage, Store};
use crate::site::Site;
use crate::text;

/// Hours are rounded to a whole number of these in an hour, which is coarser than the bisection.
const PARTS_OF_AN_HOUR: f64 = 1e9;
/// An outage that is carried to within this many hours of its end is carried.
const NEGLIGIBLE_HOURS: f64 = 1e-6;

/// The hours for which the critical load is carried, over outages that start in each step.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Backup {
    /// The share of the building's load that is carried.
    pub critical_share: f64,
    /// No outage is followed for longer than this.
    pub longest_hours: f64,
    /// From the worst start.
    pub least_hours: f64,
    /// When that is, on the site's clock.
    pub worst_start: String,
    /// Nine starts in ten last at least this long.
    pub p10_hours: f64,
    /// Half of them do.
    pub median_hours: f64,
    /// The mean of all.
    pub mean_hours: f64,
    /// With `grid_outage.hours`, how much sooner than that the worst outage is no longer carried.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub short_hours: Option<f64>,
    /// The hydrogen that dispatch leaves in the tank for an outage.
    #[serde(default)]
    pub reserve_kg: f64,
    /// The same for the battery.
    #[serde(default)]
    pub reserve_kwh: f64,
}

/// For an outage that begins with each step. Vehicles get nothing meanwhile, and the timeline is a circle.
pub(crate) fn hours(site: &Site, schedule: &Schedule, keys: &GridOutage) -> Vec<f64> {
    let (tank, store) = (&site.plant.tank, island::power_store(site, keys.running()));
    let held = |store: &Store| -> Vec<f64> {
        let before_each =
            [schedule.opening[store.device]].into_iter().chain(schedule.levels(site, store));
        before_each.map(|level| store.reserve + level.clamp(0.0, store.capacity)).collect()
    };
    let (kg, kwh) = (held(tank), store.map_or(vec![0.0; site.steps()], held));

    let mut simulation = Simulation::of(site, keys, keys.followed_hours());
    simulation.follow_from_full();
    let lasts = |step: usize| simulation.hours_from(step, Stock { kg: kg[step], kwh: kwh[step] });
    (0..site.steps())
        .map(|step| (lasts(step) * PARTS_OF_AN_HOUR).round() / PARTS_OF_AN_HOUR)
        .collect()
}

impl Backup {
    /// A warning if the outage that was asked for is not carried.
    pub(crate) fn shortfall(&self) -> Option<Diagnostic> {
        let short_hours = self.short_hours.filter(|&hours| hours > 0.0)?;
        let [carried, wanted] =
            [self.least_hours, self.least_hours + short_hours].map(text::figure);
        let start = &self.worst_start;
        let problem = format!(
            "an outage from {start} is carried for {carried} of the {wanted} hours of `grid_outage.hours`"
        );
        Some(
            Diagnostic::new(problem)
                .help("raise the fuel cell's capacity, or the tank's and its reserve"),
        )
    }

    pub(crate) fn of(site: &Site, hours: &[f64], keys: &GridOutage) -> Self {
        let mut order: Vec<usize> = (0..hours.len()).collect();
        order.sort_by(|&a, &b| hours[a].total_cmp(&hours[b]));
        let at = |share: f64| hours[order[(share * hours.len() as f64) as usize]];
        Self {
            critical_share: keys.critical_share,
            longest_hours: keys.followed_hours(),
            short_hours: keys.hours.map(|wanted| {
                Some(wanted - at(0.0)).filter(|&short| short > NEGLIGIBLE_HOURS).unwrap_or(0.0)
            }),
            reserve_kg: site.plant.tank.reserve,
            reserve_kwh: site.plant.store(Device::Battery).map_or(0.0, |store| store.reserve),
            least_hours: at(0.0),
            worst_start: site.timeline.show(order[0]),
            p10_hours: at(0.1),
            median_hours: at(0.5),
            mean_hours: hours.iter().sum::<f64>() / hours.len() as f64,
        }
    }
}
