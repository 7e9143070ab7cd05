//! What a schedule costs: its bill, and the amount of each line of the ledger.

use std::ops::Range;

use super::audit::Audited;
use super::refill::Refill;
use super::schedule::{Schedule, Totals};
use crate::ledger::{Line, Price, Weight};
use crate::site::{Closing, Site};
use crate::tariff::{Bill, Usage};

/// Dollars over the whole timeline, at the first year's prices.
#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub bill: Bill,
    pub totals: Totals,
    /// An amount for each of the ledger's lines, in order.
    pub lines: Vec<Amount>,
    pub refill: Refill,
    /// What [settlement](super::settlement) adds to the cost of the refill.
    pub surcharge: f64,
}

/// What one line comes to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Amount {
    pub on_schedule: f64,
    pub on_refill: f64,
}

impl Amount {
    pub fn total(self) -> f64 {
        self.on_schedule + self.on_refill
    }
}

impl Account {
    /// Outside dispatch, only a schedule that has passed the audit can be priced.
    pub fn of(site: &Site, schedule: &Audited) -> Self {
        Self::of_trial(site, schedule)
    }

    /// Of a schedule that a solver is still choosing among.
    pub(super) fn of_trial(site: &Site, schedule: &Schedule) -> Self {
        let metered = schedule.metered();
        let totals = schedule.totals(site);
        let refill = match site.boundary {
            Some(_) => Refill::default(),
            None => Refill::of(site, schedule, || site.usage(&metered)),
        };
        let amount = |line: &Line| Amount {
            on_schedule: on_schedule(site, schedule, &totals, line),
            on_refill: match refill.totals.of(line.quantity) {
                0.0 => 0.0,
                quantity => quantity * line.price.mean(),
            },
        };
        Self {
            bill: site.rate.bill(&metered.grid_kw, &metered.generation_kw),
            lines: site.ledger.lines().iter().map(amount).collect(),
            totals,
            refill,
            surcharge: schedule.surcharge,
        }
    }

    /// Each of the ledger's lines, with its weight and its amount.
    pub fn entries<'a>(&self, site: &'a Site) -> impl Iterator<Item = (&'a Line, Weight, Amount)> {
        let lines = site.ledger.weighted().zip(&self.lines);
        lines.map(|((line, weight), amount)| (line, weight, *amount))
    }

    /// The bill and every line that steers dispatch, each at its worth before tax.
    pub fn net_cost(&self, site: &Site) -> f64 {
        self.weighted_sum(site, |weight| weight.net)
    }

    /// What dispatch makes least. It is the net cost, but in a year that is dispatched at its own
    /// escalated prices.
    pub fn objective(&self, site: &Site) -> f64 {
        self.weighted_sum(site, |weight| weight.dispatch)
    }

    fn weighted_sum(&self, site: &Site, pick: impl Fn(Weight) -> f64) -> f64 {
        let lines = self.entries(site).map(|(_, weight, amount)| pick(weight) * amount.total());
        self.bill.total + lines.sum::<f64>() + self.refill.power_cost + self.surcharge
    }

    /// The size of the sums of money that a schedule can change, by which to judge a solver's noise.
    pub(super) fn at_stake(&self, site: &Site) -> f64 {
        let lines = self.entries(site).map(|(_, weight, amount)| weight.dispatch * amount.total());
        1.0 + self.bill.energy.abs() + self.bill.demand.abs() + lines.map(f64::abs).sum::<f64>()
    }
}

fn on_schedule(site: &Site, schedule: &Schedule, totals: &Totals, line: &Line) -> f64 {
    match &line.price {
        Price::Flat(price) => price * totals.of(line.quantity),
        Price::ByStep(_) => amount_in(site, schedule, line, 0..site.steps()),
    }
}

/// What a line comes to in some steps. One that is paid on a quantity of the whole timeline has no part in them.
pub(crate) fn amount_in(site: &Site, schedule: &Schedule, line: &Line, steps: Range<usize>) -> f64 {
    steps.map(|step| schedule.quantity(site, line.quantity, step) * line.price.at(step)).sum()
}

/// What the ledger comes to in some steps, at one of its two weights.
pub(super) fn ledger_cost_in(
    site: &Site,
    schedule: &Schedule,
    steps: Range<usize>,
    pick: fn(Weight) -> f64,
) -> f64 {
    let weighed = site.ledger.weighted().filter(|(_, weight)| pick(*weight) != 0.0);
    weighed
        .map(|(line, weight)| pick(weight) * amount_in(site, schedule, line, steps.clone()))
        .sum()
}

/// The objective of a schedule that needs no refill, given what it meters. It is quicker than an
/// account, as it itemises no bill.
pub(super) fn objective_without_refill(site: &Site, schedule: &Schedule, usage: &Usage) -> f64 {
    let totals = schedule.totals(site);
    let weighted = |(line, weight): (&Line, Weight)| match weight.dispatch {
        0.0 => 0.0,
        weight => weight * on_schedule(site, schedule, &totals, line),
    };
    site.rate.total(usage) + site.ledger.weighted().map(weighted).sum::<f64>()
}

/// The dollars that a plan for part of the year earns for what it leaves in store.
pub(super) fn closing_worth(site: &Site, schedule: &Schedule) -> f64 {
    let worth = |store| match site.closing(store) {
        Closing::Worth(price) => price * schedule.levels(site, store).last().unwrap_or(0.0),
        Closing::AsOpened | Closing::At(_) => 0.0,
    };
    site.plant.all_stores().map(worth).sum()
}
