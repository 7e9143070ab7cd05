//! Sales in a step that departs from its plan. Buyers get what was planned, as far as the vehicles leave it.

use crate::dispatch::schedule::Schedule;
use crate::ledger::Quantity;
use crate::site::Site;

/// A step's planned sales, taken together.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PlannedSales {
    /// The part that goes to buyers with a contract.
    pub owed_kg_per_h: f64,
    /// The mean price of the rest.
    pub per_kg: f64,
}

impl PlannedSales {
    /// Of each buyer's planned kg/h.
    pub(super) fn of(site: &Site, step: usize, planned: &[f64]) -> Self {
        let (mut owed_kg_per_h, mut free_kg_per_h, mut income) = (0.0, 0.0, 0.0);
        for (place, (buyer, &kg_per_h)) in site.buyers.iter().zip(planned).enumerate() {
            if buyer.has_contract() {
                owed_kg_per_h += kg_per_h;
            } else {
                free_kg_per_h += kg_per_h;
                income -= kg_per_h * site.ledger.costs().price_of(Quantity::Sold(place), step);
            }
        }
        Self {
            owed_kg_per_h,
            per_kg: if free_kg_per_h > 0.0 { income / free_kg_per_h } else { 0.0 },
        }
    }

    /// The dollars an hour that selling so much earns beyond the contracts.
    pub(super) fn income(&self, sold_kg_per_h: f64) -> f64 {
        (sold_kg_per_h - self.owed_kg_per_h).max(0.0) * self.per_kg
    }
}

/// Shares what a schedule's last step sold among the buyers: contracts first, and in proportion to the plan.
pub(crate) fn share_sales(site: &Site, planned: &[f64], schedule: &mut Schedule) {
    let Some(flows) = schedule.flows.last().filter(|_| !site.buyers.is_empty()) else { return };
    let of_kind = |has_contract: bool| -> f64 {
        let all = site.buyers.iter().zip(planned);
        all.filter(|(buyer, _)| buyer.has_contract() == has_contract)
            .map(|(_, kg_per_h)| kg_per_h)
            .sum()
    };
    let share =
        |got: f64, wanted: f64| if wanted > 0.0 { (got / wanted).clamp(0.0, 1.0) } else { 0.0 };
    let of_contracts = share(flows.sold_kg_per_h, of_kind(true));
    let of_others = share(flows.sold_kg_per_h - of_kind(true), of_kind(false));

    schedule.sales.resize(site.buyers.len(), Vec::new());
    for ((buyer, sales), kg_per_h) in site.buyers.iter().zip(&mut schedule.sales).zip(planned) {
        sales.push(kg_per_h * if buyer.has_contract() { of_contracts } else { of_others });
    }
}
