//! What the rule knows of the year before it starts.

use std::ops::Range;

use crate::dispatch::rules::own_limits::limited_steps;
use crate::dispatch::service;
use crate::dispatch::station::Station;
use crate::site::{EnergyPrices, Metered, Site};

/// A run of steps within one billing month.
#[derive(Clone)]
pub(super) struct Stretch {
    pub steps: Range<usize>,
    pub month: usize,
}

pub(super) struct Outlook {
    pub station: Station,
    /// The $/kWh of a kWh more imported, and exported.
    pub buy: Vec<f64>,
    pub sell: Vec<f64>,
    /// Whether the limit applies: under a demand charge, or all month if the month has none.
    pub limited: Vec<bool>,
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

        let mut stretches = Vec::new();
        for (month, rate) in site.rate.months.iter().enumerate() {
            stretches
                .extend(rate.span.runs.iter().map(|run| Stretch { steps: run.clone(), month }));
        }
        stretches.sort_by_key(|stretch| stretch.steps.start);
        Self {
            station: Station::of(site),
            buy,
            sell,
            limited: limited_steps(site, &usage),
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
