//! The site without the project, which every saving is measured from.

use super::audit::Audited;
use super::optimal::{self, Solver};
use super::paid_to_draw::may_pay_to_curtail;
use crate::error::Result;
use crate::ledger::{Line, Price, Quantity};
use crate::plant::Plant;
use crate::site::{Generator, Metered, Site};
use crate::tariff::Bill;

#[derive(Clone, Debug)]
pub(crate) struct Baseline {
    pub metered: Metered,
    pub bill: Bill,
}

impl Baseline {
    /// The building with the generation that it has already. That is dispatched as `optimal`
    /// dispatches a project, so it curtails and exports as sensibly.
    pub fn of(site: &Site, solver: Solver) -> Result<Self> {
        let existing = || site.generators.iter().filter(|generator| generator.is_existing);
        let available_kw = Generator::total_kw(existing(), site.steps());
        let rate = site.rate.without_station();
        let metered = if existing().next().is_some() && may_pay_to_curtail(site) {
            let alone = Site {
                rate: rate.clone().into_owned(),
                plant: Plant::default(),
                generators: existing().cloned().collect(),
                generation_kw: available_kw,
                vehicles_kg_per_h: vec![0.0; site.steps()],
                buyers: Vec::new(),
                responses: Vec::new(),
                credit: None,
                down: Vec::new(),
                ..site.clone()
            };
            Audited::own(&alone, optimal::dispatch(&alone, solver)?, "the baseline")?.metered()
        } else {
            site.metered_with(&available_kw)
        };
        Ok(Self { bill: rate.bill(&metered.grid_kw, &metered.generation_kw), metered })
    }

    /// What a line of the ledger comes to without the project. Only the grid's power has any.
    pub fn amount_of(&self, site: &Site, line: &Line) -> f64 {
        match (line.quantity, &line.price) {
            (Quantity::Grid, Price::Flat(price)) => {
                price * site.timeline.total(&self.metered.grid_kw)
            }
            (Quantity::Grid, Price::ByStep(prices)) => {
                site.timeline.weighted(&self.metered.grid_kw, prices)
            }
            _ => 0.0,
        }
    }
}
