//! How a year of the project differs from the scenario as it is written.

use std::borrow::Cow;

use serde::Serialize;

use crate::finance::Terms;
use crate::ledger::{Line, Weight};
use crate::plant::{Outage, PerDevice};
use crate::scenario::Case;
use crate::site::Site;

/// Growth is cut off here, far beyond any station, so that no quantity overflows.
const MOST_GROWTH: f64 = 1e6;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Conditions {
    /// The share of the vehicles' demand that there is.
    pub demand_share: f64,
    /// The share of its efficiency that each unit has lost.
    pub losses: PerDevice<f64>,
    /// The weight of each of the ledger's lines. They change as prices escalate and credits end.
    pub weights: Vec<Weight>,
    /// Which draw of the random failures the year has.
    pub draw: u64,
}

impl Conditions {
    pub fn as_written(case: &Case) -> Self {
        let weights = case.site.ledger.weights().to_vec();
        Self { demand_share: 1.0, losses: PerDevice::default(), weights, draw: 0 }
    }

    /// Those of a year of operation, before any wear.
    pub(super) fn in_year(case: &Case, terms: &Terms, year: usize) -> Self {
        let growth = case.growth.as_ref().map_or(1.0, |path| path.at(year).min(MOST_GROWTH));
        let weight = |line: &Line| Weight::in_year(line, terms, year, case.is_each_year);
        Self {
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
        Cow::Owned(site)
    }
}
