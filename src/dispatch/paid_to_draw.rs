//! Where a site could gain by drawing more from the grid.

use crate::site::Site;
use crate::tariff::{Ladder, MonthRate};

pub(super) struct PaidToDraw {
    /// Whether the tariff's tiers or periods could reward a kWh more in any step.
    by_tariff: bool,
    /// For each step, whether one of the tariff's prices for that step alone is negative.
    by_spot: Vec<bool>,
    /// The same for the ledger's price on the grid. It is empty if there is none.
    by_ledger: Vec<bool>,
}

fn rewards_load(month: &MonthRate) -> bool {
    let rewards =
        |ladder: &Ladder| ladder.depends_on_demand() || ladder.tiers().any(|tier| tier.price < 0.0);
    // Periods share a month's tiers, so a kWh in one can move what another pays.
    let shares_tiers = month.periods.len() > 1 && month.energy_ladders().any(Ladder::is_tiered);
    shares_tiers
        || !month.rider_tiers.is_empty()
        || month.energy_ladders().any(rewards)
        || month.demands.iter().any(|demand| rewards(&demand.ladder))
}

impl PaidToDraw {
    pub fn of(site: &Site) -> Self {
        let rate = &site.rate;
        let price =
            |prices: &Option<Vec<f64>>, step: usize| prices.as_ref().map_or(0.0, |own| own[step]);
        let is_negative = |step: usize| {
            let spot = price(&rate.spot, step);
            spot < 0.0
                || price(&rate.spot_export, step) < 0.0
                || (rate.is_net_metered() && spot < price(&rate.contract.uncredited, step))
        };
        let by_spot: Vec<bool> = (0..site.steps()).map(is_negative).collect();
        let by_tariff = rate.months.iter().any(rewards_load)
            || rate.bank_per_kwh < 0.0
            || rate.contract.hours_of_use.is_some()
            || (rate.netting.steps > 1 && by_spot.contains(&true));
        let of_ledger = site.ledger.costs().grid_per_kwh().unwrap_or_default();
        Self { by_tariff, by_spot, by_ledger: of_ledger.iter().map(|&price| price < 0.0).collect() }
    }

    /// Whether a price of this step alone is negative.
    pub fn by_price_in(&self, step: usize) -> bool {
        self.by_spot[step] || self.by_ledger.get(step) == Some(&true)
    }

    pub fn may_be_in(&self, step: usize) -> bool {
        self.by_tariff || self.by_price_in(step)
    }
}

/// Whether a bill could fall as the grid draw rises. If it cannot, using all the generation is the
/// optimum, and there is nothing to solve.
pub(super) fn may_pay_to_curtail(site: &Site) -> bool {
    let paid = PaidToDraw::of(site);
    paid.by_tariff || paid.by_spot.contains(&true)
}
