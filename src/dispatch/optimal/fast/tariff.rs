//! A site's tariff as the fast method takes it, in any [case of each month's tiers](crate::dispatch::optimal::tiers).
//!
//! Rising tiers of energy are replaced by a tangent, and minimum charges are left out. Neither raises the
//! cost of any schedule that the station could run, so the problem's optimum is a lower bound.
//!
//! Throughout, `None` means that the method does not cover the tariff.

use std::collections::BTreeSet;

use super::demand::Gauges;
use super::energy::{self, Bank, EnergyReach};
use super::problem::{DemandCharge, Problem};
use crate::dispatch::optimal::tangent::Cause;
use crate::dispatch::optimal::tiers::{MonthReach, MonthTiers};
use crate::site::Site;
use crate::tariff::Usage;

pub(super) struct Tariff<'a> {
    site: &'a Site,
    gauges: Gauges,
    energy: Vec<EnergyReach>,
    tiers: Vec<MonthTiers>,
    yearly: Vec<DemandCharge>,
}

impl<'a> Tariff<'a> {
    /// Tangents are taken at `usage`. The problem is given all that is the same in every case.
    pub fn lay(problem: &mut Problem, site: &'a Site, usage: &Usage) -> Option<Self> {
        let rate = &site.rate;
        if rate.contract.hours_of_use.is_some()
            || (rate.netting.steps > 1 && rate.has_spot_prices())
        {
            return None;
        }
        let gauges = Gauges::add(problem, rate, usage)?;
        let energy = EnergyReach::of_months(problem, site, usage);
        let tiers = rate.months.iter().zip(&energy).map(|(month, energy)| {
            let billed_kw = month
                .priced_demands()
                .map(|demand| gauges.reach(problem, [demand], demand.billed_kw(usage)));
            let reach = MonthReach {
                import_kwh: energy.import_kwh.clone(),
                export_kwh: energy.export_kwh.clone(),
                sizing_kw: gauges.reach(problem, month.sizing_demands(), month.sizing_kw(usage)),
                billed_kw: billed_kw.collect(),
            };
            MonthTiers::of(month, &reach)
        });
        let tiers: Vec<MonthTiers> = tiers.collect();
        let yearly = gauges.yearly_charges(rate, usage);
        gauges.group_steps(problem, rate, &tiers, &yearly)?;

        // What a banked kWh is worth would depend on the cases of later months.
        let may_bank = energy.iter().any(|month| month.may_bank.contains(&true));
        let has_choice =
            tiers.iter().any(|month| month.charges[0].cases.len() > 1 || month.error() > 0.0);
        (!(may_bank && has_choice)).then_some(Self { site, gauges, energy, tiers, yearly })
    }

    /// The number of each month's cases.
    pub fn counts(&self) -> Vec<usize> {
        self.tiers.iter().map(MonthTiers::count).collect()
    }

    /// The most by which the best case's optimum can be above the true one.
    pub fn error(&self) -> f64 {
        self.tiers.iter().map(MonthTiers::error).fold(0.0, |sum, error| sum + error)
    }

    /// What keeps it from being convex.
    pub fn causes(&self) -> BTreeSet<Cause> {
        let charges = self.tiers.iter().flat_map(|month| &month.charges);
        charges.flat_map(|charge| charge.causes.iter().copied()).collect()
    }

    /// Gives the problem the prices of these cases.
    pub fn price(&self, problem: &mut Problem, cases: &[usize]) -> Option<()> {
        let site = self.site;
        let mut bank = Bank::empty(site);
        problem.demand_charges.clear();
        problem.unsold_steps.clear();
        problem.month_constants.clear();
        for (index, month) in site.rate.months.iter().enumerate() {
            let lines = self.tiers[index].lines(cases[index]);
            bank.add_month(month, &lines.imports[0].per_unit, &self.energy[index])?;
            let constant = energy::price_steps(problem, site, month, &lines)?;
            problem.month_constants.push(constant);
            problem.demand_charges.extend(self.gauges.month_charges(index, month, &lines));
        }
        problem.demand_charges.extend_from_slice(&self.yearly);
        bank.cash_out(site)
    }
}
