//! How a year of the project differs from the scenario as it is written.

use std::borrow::Cow;

use serde::Serialize;

use crate::error::Result;
use crate::finance::Terms;
use crate::ledger::{Line, Weight};
use crate::plant::{Device, Outage, PerDevice};
use crate::scenario::{self, Case};
use crate::site::{Generator, Site};

/// Growth is cut off here, far beyond any station, so that no quantity overflows.
const MOST_GROWTH: f64 = 1e6;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Conditions {
    /// The share of the vehicles' demand that there is.
    pub demand_share: f64,
    /// The share of its efficiency that each unit has lost.
    pub losses: PerDevice<f64>,
    /// The share of its output that each generator still has, and last that of the battery's capacity.
    pub health: Vec<f64>,
    /// Under a tiered credit, what the grid emits for each kWh, where that is not as in the first year.
    pub grid_kg_per_kwh: Option<f64>,
    /// The weight of each of the ledger's lines. They change as prices escalate and credits end.
    pub weights: Vec<Weight>,
    /// Which draw of the random failures the year has.
    pub draw: u64,
}

impl Conditions {
    pub fn as_written(case: &Case) -> Self {
        let weights = case.site.ledger.weights().to_vec();
        Self {
            demand_share: 1.0,
            losses: PerDevice::default(),
            health: vec![1.0; case.fades.len()],
            grid_kg_per_kwh: None,
            weights,
            draw: 0,
        }
    }

    /// Those of a year of operation, before any wear.
    pub(super) fn in_year(case: &Case, terms: &Terms, year: usize) -> Self {
        let growth = case.growth.as_ref().map_or(1.0, |path| path.at(year).min(MOST_GROWTH));
        let weight = |line: &Line| Weight::in_year(line, terms, year, case.is_each_year);
        let credit_years = terms.tax.as_ref().map_or(0, |tax| tax.production_credit_years as usize);
        let by_year = case.site.credit.as_ref().map_or(&[][..], |credit| &credit.by_year);
        let factor = by_year
            .get(year)
            .or(by_year.last())
            .filter(|&own| year < credit_years && *own != by_year[0]);
        Self {
            health: case.fades.iter().map(|fade| fade.health(year)).collect(),
            grid_kg_per_kwh: factor.copied(),
            demand_share: terms.demand_share(year) * growth,
            losses: PerDevice::default(),
            weights: case.site.ledger.lines().iter().map(weight).collect(),
            draw: if case.site.outages.iter().any(Outage::is_random) { year as u64 } else { 0 },
        }
    }

    /// What a year with its own draw of failures shares with the others.
    pub(super) fn apart_from_luck(&self) -> Option<Self> {
        (self.draw > 0).then(|| Self { draw: 0, ..self.clone() })
    }

    pub fn site<'a>(&self, case: &'a Case) -> Cow<'a, Site> {
        let written = &case.site;
        if *self == Self::as_written(case) {
            return Cow::Borrowed(written);
        }
        let mut site = Site {
            down: written.down_for(|_| true, self.draw),
            ledger: written.ledger.reweighted(self.weights.clone()),
            ..written.clone()
        };
        site.set_demand_share(self.demand_share);
        for unit in site.plant.units.iter_mut().filter(|unit| self.losses[unit.device] > 0.0) {
            unit.degrade(self.losses[unit.device]);
        }
        self.fade(&mut site);
        if let Some((credit, factor)) = site.credit.as_mut().zip(self.grid_kg_per_kwh) {
            credit.kg_per_kwh.fill(factor);
        }
        Cow::Owned(site)
    }

    /// The same, with what demand response is measured from once generators have faded.
    pub(super) fn site_to_dispatch<'a>(&self, case: &'a Case) -> Result<Cow<'a, Site>> {
        let mut site = self.site(case);
        if self.health.iter().any(|&health| health < 1.0) {
            scenario::fill_in_baselines(site.to_mut(), case.options.solver)?;
        }
        Ok(site)
    }

    fn fade(&self, site: &mut Site) {
        let Some((&battery, generators)) = self.health.split_last() else { return };
        if generators.iter().any(|&health| health < 1.0) {
            for (generator, health) in site.generators.iter_mut().zip(generators) {
                // What it draws while it is idle does not fade.
                generator.available_kw.iter_mut().for_each(|kw| *kw = kw.min(*kw * health));
            }
            site.generation_kw = Generator::total_kw(&site.generators, site.steps());
        }
        let stores = site.plant.stores.iter_mut().filter(|store| store.device == Device::Battery);
        stores.filter(|_| battery < 1.0).for_each(|store| store.fade_to(battery));
    }
}
