//! The bill's part of the linear program.
//!
//! A ladder of prices is its first price plus a hinge at each limit. Hinges that bend up go in
//! as they are. One that bends down is replaced by its tangent at the last schedule, and so is the
//! choice between import and export where export pays more.

use std::collections::BTreeMap;
use std::ops::Range;

use super::program::{Program, Sum};
use super::station::Variables;
use crate::dispatch::schedule::Schedule;
use crate::site::Site;
use crate::tariff::{DemandRate, Ladder, Metering, MonthRate, Rate, Rung, Usage};

/// The schedule at which tangents are taken.
pub(super) struct Point {
    metered_kw: Vec<f64>,
    pub usage: Usage,
    is_feasible: bool,
}

impl Point {
    pub fn of(site: &Site, schedule: &Schedule, is_feasible: bool) -> Self {
        let grid_kw = schedule.grid_kw(site);
        let usage = site.rate.usage(&grid_kw, &schedule.column(|flows| flows.generation_kw));
        let metered = grid_kw
            .iter()
            .zip(&schedule.flows)
            .map(|(kw, flows)| kw + site.rate.sold_apart_kw(flows.generation_kw));
        Self { metered_kw: metered.collect(), usage, is_feasible }
    }
}

/// The choices that depended on the point. Equal choices make equal programs.
#[derive(Debug, PartialEq)]
pub(super) struct Tangent {
    choices: Vec<i64>,
    /// Whether the program's cost is nowhere above the true cost.
    pub is_exact: bool,
}

struct Model<'a> {
    program: &'a mut Program,
    rate: &'a Rate,
    variables: &'a Variables,
    point: &'a Point,
    peaks: BTreeMap<(usize, usize), Sum>,
    tangent: Tangent,
}

/// A quantity, and its value at the point.
type Known = (Sum, f64);

/// The demand that kWh/kW limits are multiplied by, between bounds that meet at the point.
struct Sizing {
    at_point: f64,
    above: Sum,
    /// The demand in the steps that set it at the point, and the first of those steps.
    below: Sum,
    peak_step: i64,
}

pub(super) fn add(
    program: &mut Program,
    site: &Site,
    variables: &Variables,
    point: &Point,
) -> Tangent {
    let rate = &site.rate;
    let tangent = Tangent { choices: Vec::new(), is_exact: true };
    let mut model = Model { program, rate, variables, point, peaks: BTreeMap::new(), tangent };
    let billed_kwh = rate.billed_kwh(&point.usage).0;
    let mut bank = vec![Sum::default(); rate.period_names.len()];
    let mut year = Sum::default();
    for ((month, used), billed_kwh) in rate.months.iter().zip(&point.usage).zip(&billed_kwh) {
        let (mut imports, exports, mut cost) = model.meter(site, month);
        let sizing = model.sizing(month);
        if rate.metering == Some(Metering::Net) {
            model.bank(month, &mut imports, &mut bank, billed_kwh);
        } else if rate.metering.is_some() {
            cost += model.energy(month, exports, &used.export_kwh, &sizing, -1.0);
        }
        cost += model.energy(month, imports, billed_kwh, &sizing, 1.0);
        for demand in month.demands.iter().filter(|demand| !demand.ladder.is_free()) {
            let billed = (model.billed_kw(demand), demand.billed_kw(&point.usage));
            let rungs = demand.ladder.rungs(month.span.days, 0.0);
            model.tangent.is_exact &= rungs.iter().all(|rung| rung.price >= 0.0);
            cost += &billed.0 * rungs[0].price + &model.hinges(&rungs, &billed, &sizing).0;
        }
        cost += month.fixed.iter().map(|fixed| fixed.1).sum::<f64>().into();
        year += model.at_least(cost, month.minimum);
    }
    let total = model.at_least(year, rate.yearly_minimum)
        - &(&bank.into_iter().sum::<Sum>() * rate.bank_per_kwh);
    model.program.objective += total;
    model.tangent
}

impl Model<'_> {
    /// Records a choice made by looking at the point.
    fn choose(&mut self, choice: bool) -> bool {
        self.tangent.is_exact = false;
        self.tangent.choices.push(choice.into());
        choice
    }

    fn at_least(&mut self, cost: Sum, minimum: Option<f64>) -> Sum {
        match minimum {
            Some(minimum) => self.program.greatest(&[cost, minimum.into()]),
            None => cost,
        }
    }

    fn metered(&self, steps: Range<usize>, factor: f64) -> Sum {
        self.variables.steps[steps].iter().map(|step| &step.metered * factor).sum()
    }

    /// The month's kWh in and out by period, and their cost at the prices of each step. Under net
    /// metering, exports count as negative imports.
    fn meter(&mut self, site: &Site, month: &MonthRate) -> (Vec<Sum>, Vec<Sum>, Sum) {
        let rate = self.rate;
        let (mut imports, mut cost) =
            (vec![Sum::default(); rate.period_names.len()], Sum::default());
        let mut exports = imports.clone();
        let mut spread = vec![0.0; imports.len()];
        for period in &month.periods {
            let prices = |ladder: &Ladder| {
                ladder.tiers().map(|tier| tier.price).collect::<Vec<f64>>().into_iter()
            };
            spread[period.period] = prices(&period.buy).fold(f64::MAX, f64::min)
                - prices(&period.sell).reduce(f64::max).unwrap_or(0.0);
        }
        for block in month.span.runs.iter().flat_map(|run| rate.netting.within(run)) {
            let (net, period, (buy, sell)) = (
                self.metered(block.clone(), rate.step_hours),
                rate.period[block.start],
                rate.spot_prices(&block),
            );
            let export = match self.program.range(&net) {
                _ if !site.may_export() || rate.metering == Some(Metering::Net) => Sum::default(),
                (least, _) if least >= 0.0 => Sum::default(),
                (_, most) if most <= 0.0 => &net * -1.0,
                _ if spread[period] + buy < sell => {
                    &net * -f64::from(
                        self.choose(self.point.metered_kw[block.clone()].iter().sum::<f64>() < 0.0),
                    )
                }
                _ => self.program.greatest(&[&net * -1.0, Sum::default()]),
            };
            let apart =
                block.filter(|&step| rate.sells_all_generation() && site.generation_kw[step] > 0.0);
            let sold: Sum =
                apart.map(|step| &self.variables.steps[step].generation * rate.step_hours).sum();
            let (import, export) = (net + &export, export + &sold);
            cost += &import * buy - &(&export * sell);
            imports[period] += import;
            exports[period] += export;
        }
        (imports, exports, cost)
    }

    /// Turns net kWh into billed kWh, passing any surplus to the bank.
    ///
    /// Left free, the program may buy kWh only to bank them for a dearer month, which no meter
    /// allows. Once there is a feasible point, each period keeps to its side of zero there.
    fn bank(
        &mut self,
        month: &MonthRate,
        kwh: &mut [Sum],
        bank: &mut [Sum],
        billed_at_point: &[f64],
    ) {
        for (period, &heir) in month.rollover_period.iter().enumerate() {
            let moved = std::mem::take(&mut bank[period]);
            bank[heir] += moved;
        }
        for (period, kwh) in kwh.iter_mut().enumerate() {
            let net = self.program.name(&(kwh.clone() - &bank[period]));
            let (least, most) = self.program.range(&net);
            let is_billed = if least >= 0.0 || most <= 0.0 {
                Some(least >= 0.0)
            } else {
                self.point.is_feasible.then(|| self.choose(billed_at_point[period] > 0.0))
            };
            (*kwh, bank[period]) = match is_billed {
                Some(true) => (net, Sum::default()),
                Some(false) => (Sum::default(), &net * -1.0),
                None => {
                    let banked = self.program.variable(0.0, -least);
                    (net + &banked, banked)
                }
            };
            self.program.at_most(&Sum::default(), kwh);
            self.program.at_most(&Sum::default(), &bank[period]);
        }
    }

    /// The cost of imports (`sign` 1) or of exports (-1). The month's total climbs each period's
    /// ladder, and the period pays its share.
    fn energy(
        &mut self,
        month: &MonthRate,
        mut kwh: Vec<Sum>,
        at_point: &[f64],
        sizing: &Sizing,
        sign: f64,
    ) -> Sum {
        let ladders = month.periods.iter().map(|period| {
            let rungs = if sign > 0.0 { &period.buy } else { &period.sell }
                .rungs(month.span.days, sizing.at_point);
            (
                period.period,
                rungs
                    .into_iter()
                    .map(|rung| Rung { price: sign * rung.price, ..rung })
                    .collect::<Vec<Rung>>(),
            )
        });
        let ladders: Vec<(usize, Vec<Rung>)> = ladders.collect();
        let first_prices = |kwh: &[Sum]| {
            ladders
                .iter()
                .map(|(period, rungs)| &kwh[*period] * rungs.first().map_or(0.0, |rung| rung.price))
                .sum::<Sum>()
        };
        if ladders.iter().all(|ladder| ladder.1.len() <= 1) {
            return first_prices(&kwh);
        }
        kwh = kwh.iter().map(|sum| self.program.name(sum)).collect();
        let total: Known = (kwh.iter().cloned().sum(), at_point.iter().sum());
        let bends = |rungs: &[Rung]| -> Vec<_> {
            rungs
                .windows(2)
                .map(|pair| (pair[0].to, ((pair[1].price - pair[0].price) * 1e12).round()))
                .collect()
        };
        let mut cost = first_prices(&kwh);
        if ladders.iter().all(|ladder| bends(&ladder.1) == bends(&ladders[0].1)) {
            return cost + &self.hinges(&ladders[0].1, &total, sizing).0;
        }
        self.tangent.is_exact = false;
        for (period, rungs) in &ladders {
            let share = if total.1 > 0.0 {
                at_point[*period] / total.1
            } else {
                1.0 / ladders.len() as f64
            };
            self.tangent.choices.push((share * 100.0).round() as i64);
            let (hinges, hinges_at_point) = self.hinges(rungs, &total, sizing);
            cost += &hinges * share
                + &(&(kwh[*period].clone() - &(&total.0 * share))
                    * (hinges_at_point / total.1.max(1e-9)));
        }
        cost
    }

    /// What a ladder costs beyond its first price.
    fn hinges(&mut self, rungs: &[Rung], quantity: &Known, sizing: &Sizing) -> Known {
        let mut cost: Known = (Sum::default(), 0.0);
        for pair in rungs
            .windows(2)
            .filter(|pair| pair[0].price != pair[1].price && pair[0].to.fixed.is_finite())
        {
            let (limit, bend) = (pair[0].to, pair[1].price - pair[0].price);
            let beyond_at_point = quantity.1 - limit.at(sizing.at_point);
            let beyond = |kw: &Sum| quantity.0.clone() - &limit.fixed.into() - &(kw * limit.per_kw);
            let beyond = if bend > 0.0 {
                if limit.per_kw != 0.0 {
                    self.tangent.is_exact = false;
                    self.tangent.choices.push(sizing.peak_step);
                }
                self.program.greatest(&[beyond(&sizing.below), Sum::default()])
            } else {
                let is_past = self.choose(beyond_at_point > 0.0);
                &beyond(&sizing.above) * f64::from(is_past)
            };
            cost.0 += &beyond * bend;
            cost.1 += beyond_at_point.max(0.0) * bend;
        }
        cost
    }

    fn sizing(&mut self, month: &MonthRate) -> Sizing {
        let mut sizing = Sizing {
            at_point: month.sizing_kw(&self.point.usage),
            above: Sum::default(),
            below: Sum::default(),
            peak_step: -1,
        };
        let mut highest = 0.0;
        for demand in month.demands.iter().filter(|demand| demand.sizes_tiers) {
            let billed = self.billed_kw(demand);
            sizing.above = self.program.greatest(&[sizing.above, billed]);
            if demand.minimum_kw > highest {
                (highest, sizing.below, sizing.peak_step) =
                    (demand.minimum_kw, demand.minimum_kw.into(), -1);
            }
            for term in &demand.terms {
                for block in self.rate.months[term.month].gauges[term.gauge].blocks() {
                    let factor = term.share / block.len() as f64;
                    let kw = factor * self.point.metered_kw[block.clone()].iter().sum::<f64>();
                    if kw > highest {
                        (highest, sizing.peak_step) = (kw, block.start as i64);
                        sizing.below = self.metered(block, factor);
                    }
                }
            }
        }
        sizing
    }

    fn billed_kw(&mut self, demand: &DemandRate) -> Sum {
        let terms =
            demand.terms.iter().map(|term| &self.peak_kw(term.month, term.gauge) * term.share);
        let terms: Vec<Sum> = terms.chain([demand.minimum_kw.into()]).collect();
        self.program.greatest(&terms)
    }

    fn peak_kw(&mut self, month: usize, gauge: usize) -> Sum {
        if let Some(peak) = self.peaks.get(&(month, gauge)) {
            return peak.clone();
        }
        let blocks = self.rate.months[month].gauges[gauge].blocks();
        let means: Vec<Sum> = blocks
            .map(|block| self.metered(block.clone(), 1.0 / block.len() as f64))
            .chain([Sum::default()])
            .collect();
        let peak = self.program.greatest(&means);
        self.peaks.insert((month, gauge), peak.clone());
        peak
    }
}
