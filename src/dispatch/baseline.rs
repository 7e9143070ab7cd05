//! The site without the project, which every saving is measured from.

use super::audit::Audited;
use super::optimal::{self, Solver};
use crate::error::Result;
use crate::ledger::{Line, Price, Quantity};
use crate::plant::Plant;
use crate::site::{Generator, Metered, Site};
use crate::tariff::{Bill, Ladder};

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

/// Whether a bill could fall as the grid draw rises. If it cannot, using all the generation is the
/// optimum, and there is nothing to solve.
pub(super) fn may_pay_to_curtail(site: &Site) -> bool {
    let rate = &site.rate;
    let rewards_load =
        |ladder: &Ladder| ladder.depends_on_demand() || ladder.tiers().any(|tier| tier.price < 0.0);
    let in_a_month = rate.months.iter().any(|month| {
        let mut energy = month.periods.iter().flat_map(|period| [&period.buy, &period.sell]);
        let mut demand = month.demands.iter().map(|demand| &demand.ladder);
        // Periods share a month's tiers, so a kWh in one can move what another pays.
        let shares_tiers =
            month.periods.len() > 1 && energy.clone().any(|ladder| ladder.tiers().count() > 1);
        shares_tiers
            || !month.rider_tiers.is_empty()
            || energy.any(rewards_load)
            || demand.any(rewards_load)
    });
    let mut by_step = [&rate.spot, &rate.spot_export].into_iter().flatten().flatten();
    let mut uncredited = rate.contract.uncredited.iter().flatten().zip(rate.spot.iter().flatten());
    in_a_month
        || rate.bank_per_kwh < 0.0
        || rate.contract.hours_of_use.is_some()
        || (rate.is_net_metered() && uncredited.any(|(on_imports, all)| all < on_imports))
        || by_step.any(|&price| price < 0.0)
}
