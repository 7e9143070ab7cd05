//! A rule that holds the grid draw under a limit, and what it knows before it starts.

use std::ops::Range;

use crate::dispatch::flows::Flows;
use crate::dispatch::service;
use crate::dispatch::station::Station;
use crate::site::{EnergyPrices, Metered, Site};

/// A way to run the station under a limit.
pub(super) trait LimitRule {
    /// Fills in the flows of these steps, and returns the level at which the tank ends.
    fn follow(
        &self,
        steps: Range<usize>,
        limit_kw: f64,
        opening_kg: f64,
        flows: &mut [Flows],
    ) -> f64;

    /// What a step's flows cost, as the rule reckons it in choosing a limit.
    fn judge(&self, step: usize, flows: &Flows) -> Judged;

    /// How far above the building's peak a limit may be of use.
    fn headroom_kw(&self) -> f64;

    /// The most kg/h that it can put into the tank in a step while it holds the limit.
    fn most_net(&self, step: usize, limit_kw: f64) -> f64;
}

pub(super) struct Judged {
    /// The grid draw that is billed.
    pub grid_kw: f64,
    /// All other costs, in dollars an hour.
    pub per_hour: f64,
}

/// A run of steps within one billing month.
#[derive(Clone)]
pub(super) struct Stretch {
    pub steps: Range<usize>,
    pub month: usize,
}

/// What a rule knows of the year before it starts.
pub(super) struct Outlook {
    pub station: Station,
    /// The $/kWh of a kWh more imported, and exported.
    pub buy: Vec<f64>,
    pub sell: Vec<f64>,
    /// Whether the limit applies: under a demand charge, or all month if the month has none.
    pub limited: Vec<bool>,
    /// The lowest of the building's own peaks among the demand charges that cover the step.
    pub own_peak_kw: Vec<f64>,
    pub reserve_kg: Vec<f64>,
    /// In order of time.
    pub stretches: Vec<Stretch>,
    pub without_plant: Metered,
}

impl Outlook {
    pub fn of(site: &Site) -> Self {
        let without_plant = site.without_plant();
        let usage = site.usage(&without_plant);
        let EnergyPrices { buy, sell } = site.energy_prices(&usage);
        let peaks = site.rate.charged_peaks_kw(&usage);

        let mut limited: Vec<bool> = peaks.iter().map(Option::is_some).collect();
        let mut stretches = Vec::new();
        for (month, rate) in site.rate.months.iter().enumerate() {
            if !rate.span.steps().any(|step| limited[step]) {
                rate.span.steps().for_each(|step| limited[step] = true);
            }
            stretches
                .extend(rate.span.runs.iter().map(|run| Stretch { steps: run.clone(), month }));
        }
        stretches.sort_by_key(|stretch| stretch.steps.start);
        Self {
            station: Station::of(site),
            buy,
            sell,
            limited,
            own_peak_kw: peaks.iter().map(|peak| peak.unwrap_or(f64::INFINITY)).collect(),
            reserve_kg: service::reserve_kg(site, &site.vehicles_kg_per_h, 0.0),
            stretches,
            without_plant,
        }
    }

    #[inline]
    pub fn limit_at(&self, step: usize, limit_kw: f64) -> f64 {
        if self.limited[step] { limit_kw } else { f64::INFINITY }
    }

    /// The building's highest load among the month's limited steps.
    pub fn peak_kw(&self, site: &Site, month: usize) -> f64 {
        let limited = site.rate.months[month].span.steps().filter(|&step| self.limited[step]);
        limited.map(|step| site.net_load_kw(step)).fold(0.0, f64::max)
    }
}
