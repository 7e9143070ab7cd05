//! The biller: the one place where usage becomes money.

use super::contract::Contract;
use super::meter::MonthUsage;
use super::rate::{DemandRate, MonthRate, PeriodRate, Rate};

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
    /// The tier's number from 0, if the charge has several.
    pub tier: Option<usize>,
    /// The kWh or the billed kW.
    pub quantity: Option<f64>,
    pub amount: f64,
}

/// Passes one month's lines to a visitor, and keeps their total.
struct MonthLines<'v, V> {
    month: usize,
    total: f64,
    visit: &'v mut V,
}

impl<'a, V: FnMut(Line<'a>)> MonthLines<'_, V> {
    fn add(
        &mut self,
        kind: Kind,
        name: &'a str,
        tier: Option<usize>,
        quantity: Option<f64>,
        amount: f64,
    ) {
        self.total += amount;
        (self.visit)(Line { month: self.month, kind, name, tier, quantity, amount });
    }

    /// Adds what brings `total` up to a minimum charge, if it is below.
    fn rise_to(&mut self, minimum: Option<f64>, total: f64, name: &'a str) {
        if let Some(minimum) = minimum
            && minimum > total
        {
            self.add(Kind::Minimum, name, None, None, minimum - total);
        }
    }
}

impl Rate {
    /// Multiplies what is paid for imported energy, and for demand.
    pub fn scale(&mut self, energy: f64, demand: f64) {
        self.spot.iter_mut().flatten().for_each(|price| *price *= energy);
        self.contract.scale(energy, demand);
        for month in &mut self.months {
            month.rider_tiers.iter_mut().for_each(|own| own.ladder.reprice(|price| price * energy));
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
        if self.is_net_metered() {
            for ((rate, used), billed) in self.months.iter().zip(usage).zip(&mut billed) {
                for (period, &successor) in rate.rollover_period.iter().enumerate() {
                    let moved = std::mem::take(&mut bank[period]);
                    bank[successor] += moved;
                }
                for (period, billed) in billed.iter_mut().enumerate() {
                    let net = *billed - used.export_kwh[period] - bank[period];
                    *billed = net.max(0.0);
                    bank[period] = (-net).max(0.0);
                }
            }
        }
        (billed, bank.iter().sum())
    }

    /// Visits every line of the year's bill, month by month.
    pub(super) fn price<'a>(&'a self, usage: &[MonthUsage], mut visit: impl FnMut(Line<'a>)) {
        let (billed_kwh, banked_kwh) = self.billed_kwh(usage);
        let pair = self.pair_at(usage);
        let mut year_total = 0.0;

        for (index, (month, used)) in self.months.iter().zip(usage).enumerate() {
            let mut lines = MonthLines { month: index, total: 0.0, visit: &mut visit };
            let sizing_kw = month.sizing_kw(usage);
            self.price_tiers(&mut lines, month, Kind::Energy, &billed_kwh[index], sizing_kw);
            if !self.is_net_metered() {
                self.price_tiers(&mut lines, month, Kind::Export, &used.export_kwh, sizing_kw);
            }
            self.price_spot(&mut lines, used);
            price_rider_tiers(&mut lines, month, billed_kwh[index].iter().sum());
            if let Some(pair) = pair {
                let kwh: f64 = used.import_kwh.iter().sum();
                lines.add(Kind::Energy, &pair.name, None, Some(kwh), kwh * pair.per_kwh);
            }
            price_demands(&mut lines, &month.demands, month.span.days, usage);
            for (name, amount) in &month.fixed {
                lines.add(Kind::Fixed, name, None, None, *amount);
            }
            lines.rise_to(month.minimum, lines.total, "Rise to the monthly minimum");
            year_total += lines.total;

            let Contract { standby_kw, standby_per_kw, .. } = self.contract;
            if standby_kw * standby_per_kw > 0.0 {
                lines.add(
                    Kind::Demand,
                    "Standby",
                    None,
                    Some(standby_kw),
                    standby_kw * standby_per_kw,
                );
            }

            // What is settled once a year goes on the last month's bill.
            if index + 1 == self.months.len() {
                let before = lines.total;
                price_demands(&mut lines, self.yearly_demands(usage), month.span.days, usage);
                year_total += lines.total - before;
                lines.rise_to(self.yearly_minimum, year_total, "Rise to the yearly minimum");
                let credit = banked_kwh * self.bank_per_kwh;
                if credit != 0.0 {
                    lines.add(Kind::Export, "Left in the bank", None, Some(banked_kwh), -credit);
                }
            }
        }
    }

    /// Prices a month's imports or exports, whose kWh are given by period. The month's total climbs
    /// the tiers, and the periods share each tier pro rata.
    fn price_tiers<'a>(
        &'a self,
        lines: &mut MonthLines<impl FnMut(Line<'a>)>,
        month: &MonthRate,
        kind: Kind,
        kwh: &[f64],
        sizing_kw: f64,
    ) {
        let total_kwh: f64 = kwh.iter().sum();
        for PeriodRate { period, buy, sell } in &month.periods {
            let (ladder, sign) = if kind == Kind::Export { (sell, -1.0) } else { (buy, 1.0) };
            if kwh[*period] > 0.0 && !ladder.is_free() {
                let name = &self.period_names[*period];
                let share = kwh[*period] / total_kwh;
                let is_tiered = ladder.is_tiered();
                ladder.split(total_kwh, month.span.days, sizing_kw, |tier, price, tier_kwh| {
                    let own_kwh = share * tier_kwh;
                    lines.add(
                        kind,
                        name,
                        is_tiered.then_some(tier),
                        Some(own_kwh),
                        sign * own_kwh * price,
                    );
                });
            }
        }
    }

    fn price_spot<'a>(&'a self, lines: &mut MonthLines<impl FnMut(Line<'a>)>, used: &MonthUsage) {
        let parts = self.contract.spot_parts.iter().zip(&used.spot_parts);
        for (part, own) in parts.filter(|(_, own)| own.kwh > 0.0) {
            lines.add(Kind::Energy, &part.name, None, Some(own.kwh), own.cost);
        }
        if self.spot.is_some() && self.contract.spot_parts.is_empty() {
            let kwh = used.import_kwh.iter().sum();
            lines.add(Kind::Energy, "Energy at each step's price", None, Some(kwh), used.spot_cost);
        }
        if used.spot_credit != 0.0 {
            let kwh = used.export_kwh.iter().sum();
            lines.add(Kind::Export, "Energy", None, Some(kwh), -used.spot_credit);
        }
    }
}

fn price_rider_tiers<'a>(
    lines: &mut MonthLines<impl FnMut(Line<'a>)>,
    month: &'a MonthRate,
    kwh: f64,
) {
    for rider in &month.rider_tiers {
        rider.ladder.split(kwh, month.span.days, 0.0, |tier, price, kwh| {
            if price != 0.0 {
                lines.add(Kind::Energy, &rider.name, Some(tier), Some(kwh), kwh * price);
            }
        });
    }
}

fn price_demands<'a>(
    lines: &mut MonthLines<impl FnMut(Line<'a>)>,
    demands: impl IntoIterator<Item = &'a DemandRate>,
    days: f64,
    usage: &[MonthUsage],
) {
    for demand in demands.into_iter().filter(|demand| !demand.ladder.is_free()) {
        let is_tiered = demand.ladder.is_tiered();
        demand.ladder.split(demand.billed_kw(usage), days, 0.0, |tier, price, kw| {
            lines.add(Kind::Demand, &demand.name, is_tiered.then_some(tier), Some(kw), kw * price);
        });
    }
}
