//! The biller: the one place where usage becomes money.

use super::keys::Metering;
use super::ladder::Ladder;
use super::meter::MonthUsage;
use super::rate::{MonthRate, PeriodRate, Rate};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Energy,
    Export,
    Demand,
    Fixed,
    Minimum,
}

/// One line of a bill.
pub(super) struct Line<'a> {
    pub month: usize,
    pub kind: Kind,
    pub name: &'a str,
    /// From 0, where the charge has several.
    pub tier: Option<usize>,
    pub quantity: Option<f64>,
    pub amount: f64,
}

impl MonthRate {
    /// The demand that kWh/kW limits are multiplied by.
    pub fn sizing_kw(&self, usage: &[MonthUsage]) -> f64 {
        let sizing = self.demands.iter().filter(|demand| demand.sizes_tiers);
        sizing.map(|demand| demand.billed_kw(usage)).fold(0.0, f64::max)
    }
}

impl Rate {
    /// Multiplies what is paid for imported energy, and for demand.
    pub fn scale(&mut self, energy: f64, demand: f64) {
        self.spot.iter_mut().flatten().for_each(|price| *price *= energy);
        for month in &mut self.months {
            month.periods.iter_mut().for_each(|period| period.buy.reprice(|price| price * energy));
            month
                .demands
                .iter_mut()
                .for_each(|charge| charge.ladder.reprice(|price| price * demand));
        }
    }

    pub fn total(&self, usage: &[MonthUsage]) -> f64 {
        let mut total = 0.0;
        self.price(usage, |line| total += line.amount);
        total
    }

    /// The kWh to pay for in each month and period, and those left in net metering's bank.
    pub fn billed_kwh(&self, usage: &[MonthUsage]) -> (Vec<Vec<f64>>, f64) {
        let mut billed: Vec<Vec<f64>> =
            usage.iter().map(|month| month.import_kwh.clone()).collect();
        let mut bank = vec![0.0; self.period_names.len()];
        if self.metering == Some(Metering::Net) {
            for ((rate, used), billed) in self.months.iter().zip(usage).zip(&mut billed) {
                for (period, &heir) in rate.rollover_period.iter().enumerate() {
                    let moved = std::mem::take(&mut bank[period]);
                    bank[heir] += moved;
                }
                for (period, billed) in billed.iter_mut().enumerate() {
                    let net = *billed - used.export_kwh[period] - bank[period];
                    (*billed, bank[period]) = (net.max(0.0), (-net).max(0.0));
                }
            }
        }
        (billed, bank.iter().sum())
    }

    /// Visits every line of the year's bill, month by month.
    pub(super) fn price<'a>(&'a self, usage: &[MonthUsage], mut visit: impl FnMut(Line<'a>)) {
        let (billed_kwh, banked_kwh) = self.billed_kwh(usage);
        let mut year_total = 0.0;
        for (month, (rate, used)) in self.months.iter().zip(usage).enumerate() {
            let mut total = 0.0;
            let mut add = |kind, name: &'a str, tier, quantity, amount: f64| {
                total += amount;
                visit(Line { month, kind, name, tier, quantity, amount });
                total
            };
            let (days, sizing_kw) = (rate.span.days, rate.sizing_kw(usage));
            // The month's total climbs the tiers, and the periods share each tier pro rata.
            let mut tiers = |kind, sign: f64, kwh: &[f64], ladder: fn(&PeriodRate) -> &Ladder| {
                let all: f64 = kwh.iter().sum();
                for period in
                    rate.periods.iter().filter(|p| kwh[p.period] > 0.0 && !ladder(p).is_free())
                {
                    let (share, tiered) =
                        (kwh[period.period] / all, ladder(period).tiers().count() > 1);
                    ladder(period).split(all, days, sizing_kw, |tier, price, part| {
                        add(
                            kind,
                            &self.period_names[period.period],
                            tiered.then_some(tier),
                            Some(share * part),
                            sign * share * part * price,
                        );
                    });
                }
            };
            tiers(Kind::Energy, 1.0, &billed_kwh[month], |period| &period.buy);
            if self.metering != Some(Metering::Net) {
                tiers(Kind::Export, -1.0, &used.export_kwh, |period| &period.sell);
            }
            if self.spot.is_some() {
                add(
                    Kind::Energy,
                    "Energy at each step's price",
                    None,
                    Some(used.import_kwh.iter().sum()),
                    used.spot_cost,
                );
            }
            if used.spot_credit != 0.0 {
                add(
                    Kind::Export,
                    "Energy",
                    None,
                    Some(used.export_kwh.iter().sum()),
                    -used.spot_credit,
                );
            }
            for demand in rate.demands.iter().filter(|demand| !demand.ladder.is_free()) {
                let tiered = demand.ladder.tiers().count() > 1;
                demand.ladder.split(demand.billed_kw(usage), days, 0.0, |tier, price, kw| {
                    add(Kind::Demand, &demand.name, tiered.then_some(tier), Some(kw), kw * price);
                });
            }
            for (name, amount) in &rate.fixed {
                add(Kind::Fixed, name, None, None, *amount);
            }
            let mut close = |kind, name, quantity, amount: f64, total: &mut f64| {
                if amount != 0.0 {
                    *total += amount;
                    visit(Line { month, kind, name, tier: None, quantity, amount });
                }
            };
            let shortfall = |least: Option<f64>, total: f64| {
                least.map_or(0.0, |least| (least - total).max(0.0))
            };
            close(
                Kind::Minimum,
                "Rise to the monthly minimum",
                None,
                shortfall(rate.minimum, total),
                &mut total,
            );
            year_total += total;
            if month + 1 == self.months.len() {
                close(
                    Kind::Minimum,
                    "Rise to the yearly minimum",
                    None,
                    shortfall(self.yearly_minimum, year_total),
                    &mut year_total,
                );
                close(
                    Kind::Export,
                    "Left in the bank",
                    Some(banked_kwh),
                    -banked_kwh * self.bank_per_kwh,
                    &mut year_total,
                );
            }
        }
    }

    /// The $/kWh of one kWh more imported in each step, and of one more exported, at this usage.
    pub fn marginal_prices(&self, usage: &[MonthUsage]) -> (Vec<f64>, Vec<f64>) {
        let (mut buy, mut sell) = (vec![0.0; self.period.len()], vec![0.0; self.period.len()]);
        let (billed_kwh, _) = self.billed_kwh(usage);
        for ((rate, used), billed) in self.months.iter().zip(usage).zip(billed_kwh) {
            let mut prices = vec![(0.0, 0.0); self.period_names.len()];
            for period in &rate.periods {
                let marginal = |ladder: &Ladder, kwh: &[f64]| {
                    ladder.marginal(kwh.iter().sum(), rate.span.days, rate.sizing_kw(usage))
                };
                let buy = marginal(&period.buy, &billed);
                let nets = self.metering == Some(Metering::Net);
                prices[period.period] =
                    (buy, if nets { buy } else { marginal(&period.sell, &used.export_kwh) });
            }
            for (run, period) in &rate.period_runs {
                buy[run.clone()].fill(prices[*period].0);
                sell[run.clone()].fill(prices[*period].1);
            }
            for step in rate
                .span
                .steps()
                .take_while(|_| self.spot.as_ref().or(self.spot_export.as_ref()).is_some())
            {
                let (spot, period) =
                    (self.spot_prices(&(step..step + 1)), prices[self.period[step]]);
                (buy[step], sell[step]) = (spot.0 + period.0, spot.1 + period.1);
            }
        }
        (buy, sell)
    }

    /// For each step, the sum of the marginal $/kW of the demand charges that cover it.
    pub fn demand_prices(&self, usage: &[MonthUsage]) -> Vec<f64> {
        let mut prices = vec![0.0; self.period.len()];
        for rate in &self.months {
            for demand in &rate.demands {
                let price = demand.ladder.marginal(demand.billed_kw(usage), rate.span.days, 0.0);
                let steps = rate.gauges[demand.terms[0].gauge].runs.iter().cloned().flatten();
                steps.for_each(|step| prices[step] += price);
            }
        }
        prices
    }
}
