//! The prices of energy in the [`Problem`].
//!
//! Throughout, `None` means that the method does not cover the tariff.

use super::problem::Problem;
use super::step::FORBIDDEN;
use crate::dispatch::optimal::tiers::{MonthLines, Reach};
use crate::site::Site;
use crate::tariff::{Ladder, MonthRate, Usage};

/// What the meter could bill and credit in one month, by energy period.
pub(super) struct EnergyReach {
    pub import_kwh: Vec<Reach>,
    /// It is empty where exports have no prices of their own.
    pub export_kwh: Vec<Reach>,
    /// Whether each period can net an export, which net metering would bank.
    pub may_bank: Vec<bool>,
}

/// The least draw through the meter in a step.
#[inline]
fn least_metered_kw(problem: &Problem, step: usize) -> f64 {
    problem.draw_bounds_kw(step).least.max(-problem.mode(step).export_kw)
}

impl EnergyReach {
    /// For each month. Where nothing depends on it, the range is left as zero.
    pub fn of_months(problem: &Problem, site: &Site, usage: &Usage) -> Vec<Self> {
        let rate = &site.rate;
        let (billed_kwh, _) = rate.billed_kwh(usage);
        let has_own_prices = rate.metering.is_some() && !rate.is_net_metered();
        let at = |kwh: &[f64]| {
            kwh.iter().map(|&expected| Reach { expected, ..Reach::default() }).collect()
        };
        let mut has_credit = false;
        let months =
            rate.months.iter().zip(usage).zip(billed_kwh).map(|((month, used), billed_kwh)| {
                let mut reach = Self {
                    import_kwh: at(&billed_kwh),
                    export_kwh: at(&used.export_kwh),
                    may_bank: vec![false; billed_kwh.len()],
                };
                if rate.is_net_metered() || month.energy_ladders().any(Ladder::is_tiered) {
                    reach.add_steps(problem, site, month);
                }
                // Under net metering, the tiers apply to what is left after exports and banked credit.
                if rate.is_net_metered() {
                    for ((import, export), may_bank) in
                        reach.import_kwh.iter_mut().zip(&reach.export_kwh).zip(&mut reach.may_bank)
                    {
                        *may_bank = import.least < export.most;
                        import.least =
                            if has_credit { 0.0 } else { (import.least - export.most).max(0.0) };
                    }
                    has_credit |= reach.may_bank.contains(&true);
                }
                if !has_own_prices {
                    reach.export_kwh.clear();
                }
                reach
            });
        months.collect()
    }

    fn add_steps(&mut self, problem: &Problem, site: &Site, month: &MonthRate) {
        let hours = problem.step_hours;
        for (run, period) in &month.period_runs {
            let (mut import, mut export) = (self.import_kwh[*period], self.export_kwh[*period]);
            for step in run.clone() {
                let (least, most) =
                    (least_metered_kw(problem, step), problem.draw_bounds_kw(step).most);
                import.least += least.max(0.0) * hours;
                import.most += most.max(0.0) * hours;
                export.least -= most.min(0.0) * hours;
                export.most +=
                    (site.rate.sold_apart_kw(site.generation_kw[step]) - least.min(0.0)) * hours;
            }
            // Steps that are netted together may cancel.
            if site.rate.netting.steps > 1 && export.most > 0.0 && !site.rate.is_net_metered() {
                (import.least, export.least) = (0.0, 0.0);
            }
            (self.import_kwh[*period], self.export_kwh[*period]) = (import, export);
        }
    }
}

/// Follows the kWh that net metering could bank. One that is worth more when it is used than when
/// it was banked makes the bill concave.
pub(super) struct Bank {
    /// By energy period, the lowest price at which a kWh could have been banked. Infinite if none.
    lowest_per_kwh: Vec<f64>,
}

impl Bank {
    pub fn empty(site: &Site) -> Self {
        Self { lowest_per_kwh: vec![f64::INFINITY; site.rate.period_names.len()] }
    }

    pub fn add_month(
        &mut self,
        month: &MonthRate,
        per_kwh: &[f64],
        reach: &EnergyReach,
    ) -> Option<()> {
        let lowest = &mut self.lowest_per_kwh;
        for (period, &successor) in month.rollover_period.iter().enumerate() {
            let moved = std::mem::replace(&mut lowest[period], f64::INFINITY);
            lowest[successor] = lowest[successor].min(moved);
        }
        for period in month.periods.iter().map(|rate| rate.period) {
            if per_kwh[period] > lowest[period] {
                return None;
            }
            if reach.may_bank[period] {
                lowest[period] = per_kwh[period];
            }
        }
        Some(())
    }

    /// The same holds for the credit that is cashed out at the year's end.
    pub fn cash_out(&self, site: &Site) -> Option<()> {
        self.lowest_per_kwh.iter().all(|&price| site.rate.bank_per_kwh <= price).then_some(())
    }
}

/// Prices a month's steps at a share of the first of its lines, and gives the dollars that no schedule changes.
/// Steps that have been averaged may hide one that exports.
pub(super) fn price_steps(
    problem: &mut Problem,
    site: &Site,
    month: &MonthRate,
    lines: &MonthLines,
    share: f64,
    is_averaged: bool,
) -> Option<f64> {
    let (rate, bought, sold) = (&site.rate, &lines.imports[0], &lines.exports[0]);
    let ledger_per_kwh = site.ledger.costs().grid_per_kwh();
    let mut constant = share * (month.fixed_total() + bought.constant + sold.constant);

    for (run, period) in &month.period_runs {
        let buy = bought.per_unit[*period];
        let sell = sold.per_unit.get(*period).map_or(buy, |cost| -cost);
        for step in run.clone() {
            let on_top = ledger_per_kwh.map_or(0.0, |prices| prices[step]);
            let (spot_buy, spot_sell) = rate.spot_prices_in(step);
            let (buy_per_kwh, sell_per_kwh) =
                (share * (buy + spot_buy) + on_top, share * (sell + spot_sell) + on_top);

            // Selling above the buying price is not convex. Netting several steps ties them together,
            // unless the two prices are equal.
            let can_export = least_metered_kw(problem, step) < 0.0;
            let ties_steps = rate.netting.steps > 1 && sell_per_kwh < buy_per_kwh;
            let may_have_exported = can_export || (is_averaged && site.may_export());
            if may_have_exported && (sell_per_kwh > buy_per_kwh || ties_steps) {
                return None;
            }
            let is_limited = problem.mode(step).export_kw.is_finite();
            problem.steps[step].set_prices(
                buy_per_kwh,
                if can_export { sell_per_kwh } else { FORBIDDEN },
                is_limited,
            );

            let sold_apart_kw = rate.sold_apart_kw(site.generation_kw[step]);
            if sold_apart_kw > 0.0 && sell_per_kwh < 0.0 {
                problem.unsold_steps.push(step);
            } else if sold_apart_kw > 0.0 {
                constant -= sold_apart_kw * problem.step_hours * sell_per_kwh;
            }
        }
    }
    Some(constant)
}
