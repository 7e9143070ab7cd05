//! A site's tariff as the fast method takes it, in any [case of each month's tiers](crate::dispatch::optimal::tiers).
//!
//! Rising tiers of energy and minimum charges are replaced by a [`Blend`], at first that of the tangent with
//! no minimum. That raises the cost of no schedule, so the problem's optimum is a lower bound.
//!
//! Throughout, `None` means that the method does not cover the tariff.

use std::collections::BTreeSet;

use super::demand::Gauges;
use super::energy::{self, Bank, EnergyReach};
use super::problem::{DemandCharge, Problem};
use super::windows::Windows;
use crate::dispatch::optimal::tangent::Cause;
use crate::dispatch::optimal::tiers::{Line, MonthLines, MonthReach, MonthTiers};
use crate::site::Site;
use crate::tariff::{MonthRate, Usage};

/// A bill that is under its minimum still counts for this share, so that no power is wasted for being free.
const LEAST_SHARE: f64 = 1e-8;

/// Shares of the [plain bills](Tariff::bills) of which each month pays the greatest.
#[derive(Clone, PartialEq)]
pub(super) struct Blend {
    /// Each month's add up to the year's.
    pub months: Vec<Vec<f64>>,
    /// The rest of the whole is the yearly minimum's.
    pub year: f64,
}

pub(super) struct Tariff<'a> {
    site: &'a Site,
    gauges: Gauges,
    windows: Windows,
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
        let energy = EnergyReach::of_months(problem, site, usage);
        let gauges = Gauges::of(rate, usage);
        let windows = Windows::of(gauges.all(rate))?;
        windows.average(problem);
        gauges.add(problem, rate);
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
        (!(may_bank && has_choice)).then_some(Self { site, gauges, windows, energy, tiers, yearly })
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

    /// Whether there is more than one blend, and the best of them is exact.
    pub fn may_blend(&self) -> bool {
        let rate = &self.site.rate;
        let has_kink = |(month, tiers): (&MonthRate, &MonthTiers)| {
            month.minimum.is_some() || tiers.lines(0).imports.len() > 1
        };
        let may_bank = self.energy.iter().any(|month| month.may_bank.contains(&true));
        let is_convex = self.error() == 0.0 && self.tiers.iter().all(|month| month.count() == 1);
        let has_kinks =
            rate.yearly_minimum.is_some() || rate.months.iter().zip(&self.tiers).any(has_kink);
        has_kinks && is_convex && !may_bank
    }

    /// For each month in its first case, the bill along each line of its imports, and then any minimum.
    pub fn bills(&self, usage: &Usage) -> Vec<Vec<f64>> {
        let rate = &self.site.rate;
        let (billed_kwh, _) = rate.billed_kwh(usage);
        let of_month = |(index, month): (usize, &MonthRate)| {
            let (lines, used) = (self.tiers[index].lines(0), &usage[index]);
            let sizing_kw = month.sizing_kw(usage);
            let highest = |lines: &[Line], quantities: &[f64]| {
                lines.iter().map(|line| line.at(quantities, sizing_kw)).fold(f64::MIN, f64::max)
            };
            let demands = month.priced_demands().zip(&lines.demands);
            let demands = demands.map(|(demand, lines)| highest(lines, &[demand.billed_kw(usage)]));
            let rest = month.fixed_total()
                + (used.spot_cost - used.spot_credit)
                + highest(lines.exports, &used.export_kwh)
                + demands.sum::<f64>();
            let bills =
                lines.imports.iter().map(|line| rest + line.at(&billed_kwh[index], sizing_kw));
            bills.chain(month.minimum).collect()
        };
        rate.months.iter().enumerate().map(of_month).collect()
    }

    pub fn yearly_charges(&self, usage: &Usage) -> f64 {
        let demands = self.site.rate.yearly_demands(usage);
        demands.map(|demand| demand.ladder.first_price() * demand.billed_kw(usage)).sum()
    }

    /// Gives the problem the prices of these cases, along their first lines and with no minimum.
    pub fn price(&self, problem: &mut Problem, cases: &[usize]) -> Option<()> {
        let first_lines = Blend { months: vec![vec![1.0]; cases.len()], year: 1.0 };
        self.price_blend(problem, cases, &first_lines)
    }

    pub fn price_blend(&self, problem: &mut Problem, cases: &[usize], blend: &Blend) -> Option<()> {
        let (site, rate) = (self.site, &self.site.rate);
        let mut bank = Bank::empty(site);
        let is_averaged = !self.windows.is_empty();
        let year_share = blend.year.max(LEAST_SHARE);
        problem.demand_charges.clear();
        problem.unsold_steps.clear();
        problem.month_constants.clear();

        for (index, (month, shares)) in rate.months.iter().zip(&blend.months).enumerate() {
            let lines = self.tiers[index].lines(cases[index]);
            let (of_lines, of_minimum) = shares.split_at(lines.imports.len().min(shares.len()));
            let share = (year_share - of_minimum.iter().sum::<f64>()).max(LEAST_SHARE);
            let lines = MonthLines { imports: &[Line::mean(lines.imports, of_lines)], ..lines };

            bank.add_month(month, &lines.imports[0].per_unit, &self.energy[index])?;
            let constant = energy::price_steps(problem, site, month, &lines, share, is_averaged)?;
            let minimum = month.minimum.unwrap_or(0.0);
            problem.month_constants.push(constant + (year_share - share) * minimum);
            let charges = self.gauges.month_charges(index, month, &lines).into_iter();
            problem.demand_charges.extend(charges.map(|charge| charge.times(share)));
        }

        let yearly = self.yearly.iter().map(|charge| charge.clone().times(year_share));
        problem.demand_charges.extend(yearly);
        *problem.month_constants.last_mut()? +=
            (1.0 - year_share) * rate.yearly_minimum.unwrap_or(0.0);
        bank.cash_out(site).filter(|()| self.windows.are_even(problem))
    }
}
