//! What a strategy loses to the best that serves as much, by cause and by month.

use serde::{Deserialize, Serialize};

use super::totals::Costs;
use crate::dispatch::{self, Account, Audited, Baseline, Strategy};
use crate::error::Result;
use crate::ledger::OperatingPart;
use crate::scenario::Case;
use crate::site::Site;

/// The parts of the operating cost that are fuel.
const FUELS: [OperatingPart; 4] = [
    OperatingPart::ReformerGas,
    OperatingPart::GeneratorGas,
    OperatingPart::BoilerGas,
    OperatingPart::Delivered,
];

/// A sum of money by its causes. A part of a gap is below zero where the strategy pays less for that.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Causes {
    /// Demand charges.
    pub demand: f64,
    /// Energy charges, less credits for exports.
    pub energy: f64,
    /// Gas and delivered hydrogen, less the boiler's gas that is saved.
    pub fuel: f64,
    /// All else, such as maintenance, sales and the stores' refill.
    pub other: f64,
}

/// One billing month's part of a gap. What is settled once a year is in the last.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct MonthGap {
    /// The billing month: `2017-07`.
    pub month: String,
    /// Its parts.
    #[serde(flatten)]
    pub causes: Causes,
}

/// A schedule's net cost, and its parts in each billing month.
#[derive(Clone)]
pub(super) struct Itemised {
    pub net_cost: f64,
    months: Vec<Causes>,
}

impl Causes {
    /// The four together.
    pub fn total(&self) -> f64 {
        self.demand + self.energy + self.fuel + self.other
    }

    fn plus(self, other: Self, factor: f64) -> Self {
        Self {
            demand: self.demand + factor * other.demand,
            energy: self.energy + factor * other.energy,
            fuel: self.fuel + factor * other.fuel,
            other: self.other + factor * other.other,
        }
    }

    pub(super) fn of_year(months: &[MonthGap]) -> Self {
        months.iter().fold(Self::default(), |sum, month| sum.plus(month.causes, 1.0))
    }
}

impl Itemised {
    pub fn of(site: &Site, schedule: &Audited, baseline: &Baseline) -> Self {
        let account = Account::of(site, schedule);
        let mut months = Vec::new();
        for (month, bill) in site.rate.months.iter().zip(&account.bill.months) {
            let other = bill.fixed + bill.minimum;
            let mut causes = Causes { demand: bill.demand, energy: bill.energy, fuel: 0.0, other };
            for (line, weight) in site.ledger.weighted().filter(|(_, weight)| weight.net != 0.0) {
                let runs = month.span.runs.iter().cloned();
                let amount: f64 =
                    runs.map(|run| dispatch::amount_in(site, schedule, line, run)).sum();
                let is_fuel = line.part.is_some_and(|part| FUELS.contains(&part));
                *(if is_fuel { &mut causes.fuel } else { &mut causes.other }) +=
                    weight.net * amount;
            }
            months.push(causes);
        }

        let net_cost = Costs::of(site, &account, baseline).net_cost();
        let yearly = net_cost - months.iter().map(Causes::total).sum::<f64>();
        months.last_mut().into_iter().for_each(|last| last.other += yearly);
        Self { net_cost, months }
    }

    /// Of the optimum that need serve no more than a schedule did, and that foresees every outage.
    pub fn of_optimum_serving_as(
        case: &Case,
        schedule: &Audited,
        baseline: &Baseline,
    ) -> Result<Self> {
        let mut site = case.site.clone();
        let hours = site.timeline.step_hours();
        site.vehicles_kg_per_h = schedule.column(|flows| flows.vehicles_kg_per_h.max(0.0));
        site.outages.iter_mut().for_each(|outage| outage.is_planned = true);
        for (place, buyer) in site.buyers.iter_mut().enumerate() {
            let sold_kg: Vec<f64> =
                buyer.sold_kg(schedule.sold_to(place), hours).map(|(_, kg)| kg).collect();
            for (quota, kg) in buyer.quotas.iter_mut().zip(sold_kg) {
                quota.least_kg = quota.least_kg.min(kg);
            }
        }
        for (limit_kw, flows) in site.grid.import_kw.iter_mut().flatten().zip(&schedule.flows) {
            *limit_kw = limit_kw.max(flows.grid_kw);
        }
        Ok(Self::of(&site, &Strategy::Optimal.dispatch(&site, &case.options)?, baseline))
    }

    /// What it costs beyond another in each month.
    pub fn beyond(&self, best: &Self, site: &Site) -> Vec<MonthGap> {
        let months = site.rate.months.iter().zip(self.months.iter().zip(&best.months));
        months
            .map(|(month, (own, best))| MonthGap {
                month: month.span.label(),
                causes: own.plus(*best, -1.0),
            })
            .collect()
    }
}
