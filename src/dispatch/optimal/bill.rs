//! The bill's part of the linear program.
//!
//! A tiered price is written as its first price plus a hinge, `max(0, quantity - limit)`, at each
//! tier's limit. A hinge at which the price rises is convex, and goes in as it is. One at which it
//! falls is replaced by its tangent at the last schedule. So is the choice between import and export
//! where export pays more.

use std::collections::BTreeMap;
use std::ops::Range;

use super::plant::Variables;
use super::program::{Program, Sum};
use super::tangent::{Cause, Choice, Tangent};
use crate::dispatch::schedule::Schedule;
use crate::site::{self, Site};
use crate::tariff::{DemandRate, Ladder, Metering, MonthRate, Rate, Rung, Usage};

/// To compare the steps in two periods' prices, they are multiplied by this and rounded.
const PRICE_PRECISION: f64 = 1e12;

/// A period's share of the month's energy counts as unchanged if it is the same in whole per cent.
const SHARE_PRECISION: f64 = 100.0;

/// A month's energy is taken as at least this when it is divided by.
const LEAST_KWH: f64 = 1e-9;

/// The schedule at which tangents are taken.
pub(super) struct Point {
    metered_kw: Vec<f64>,
    usage: Usage,
    is_feasible: bool,
}

impl Point {
    pub fn of(site: &Site, schedule: &Schedule, is_feasible: bool) -> Self {
        Self::at(site, &schedule.metered(), is_feasible)
    }

    /// The site with its plant idle.
    pub fn idle(site: &Site) -> Self {
        Self::giving(site, 0.0)
    }

    /// No real schedule, but a place for a tangent: the plant gives this power in every step.
    pub fn giving(site: &Site, kw: f64) -> Self {
        let mut metered = site.without_plant();
        metered.grid_kw.iter_mut().for_each(|grid_kw| *grid_kw -= kw);
        Self::at(site, &metered, false)
    }

    fn at(site: &Site, metered: &site::Metered, is_feasible: bool) -> Self {
        let steps = metered.grid_kw.iter().zip(&metered.generation_kw);
        let through_meter = steps.map(|(grid_kw, &made)| grid_kw + site.rate.sold_apart_kw(made));
        Self { metered_kw: through_meter.collect(), usage: site.usage(metered), is_feasible }
    }
}

/// Adds a tariff's variables and rows to a program.
struct BillBuilder<'a> {
    program: &'a mut Program,
    rate: &'a Rate,
    variables: &'a Variables,
    point: &'a Point,
    /// The peaks that have a variable so far, by month and gauge. Ratchets use them again.
    peaks: BTreeMap<(usize, usize), Sum>,
    tangent: Tangent,
}

/// An expression, with its value at the point.
#[derive(Default)]
struct Quantity {
    sum: Sum,
    at_point: f64,
}

/// What the meter records in a month. Under net metering, exports count as negative imports.
struct Metered {
    /// By energy period.
    import_kwh: Vec<Sum>,
    export_kwh: Vec<Sum>,
    /// The cost at the prices that change with each step.
    spot_cost: Sum,
}

#[derive(Clone, Copy)]
enum Trade {
    Buy,
    Sell,
}

/// One energy period's tiers in a month. The prices of exports are negative costs.
struct PeriodTiers {
    period: usize,
    rungs: Vec<Rung>,
}

/// The billed demand that kWh/kW limits are multiplied by. It has an upper and a lower estimate,
/// which agree at the point.
#[derive(Default)]
struct TierDemand {
    at_point_kw: f64,
    upper_kw: Sum,
    /// The demand in the steps that set it at the point.
    lower_kw: Sum,
    /// The first of those steps. None if a minimum demand sets it.
    peak_step: Option<usize>,
}

/// Adds the year's bill to the program's objective.
pub(super) fn add(
    program: &mut Program,
    site: &Site,
    variables: &Variables,
    point: &Point,
) -> Tangent {
    let pair = site.rate.pair_at(&point.usage);
    let under_pair = pair.map(|pair| site.rate.under(pair));
    let rate = under_pair.as_ref().unwrap_or(&site.rate);
    let mut tangent = Tangent::default();
    if let Some(pair) = pair {
        tangent.causes.insert(Cause::HoursOfUse);
        tangent.choices.push(Choice::Pair(pair.name.clone()));
    }
    let mut builder =
        BillBuilder { program, rate, variables, point, peaks: BTreeMap::new(), tangent };
    let (billed_kwh, _) = rate.billed_kwh(&point.usage);
    let mut banked_kwh = vec![Sum::default(); rate.period_names.len()];
    let mut year = Sum::default();

    for ((month, used), billed_kwh) in rate.months.iter().zip(&point.usage).zip(&billed_kwh) {
        let Metered { mut import_kwh, export_kwh, spot_cost: mut cost } =
            builder.meter(site, month);
        let tier_demand = builder.tier_demand(month);
        if rate.metering == Some(Metering::Net) {
            builder.bank(month, &mut import_kwh, &mut banked_kwh, billed_kwh);
        } else if rate.metering.is_some() {
            cost += builder.energy(month, Trade::Sell, export_kwh, &used.export_kwh, &tier_demand);
        }
        cost += builder.rider_tiers(month, &import_kwh, billed_kwh);
        cost += builder.energy(month, Trade::Buy, import_kwh, billed_kwh, &tier_demand);
        for demand in month.demands.iter().filter(|demand| !demand.ladder.is_free()) {
            cost += builder.demand_charge(month, demand, &tier_demand);
        }
        cost += month.fixed.iter().map(|(_, amount)| amount).sum::<f64>().into();
        year += builder.at_least(cost, month.minimum);
    }
    for demand in rate.yearly_demands(&point.usage) {
        year += &builder.billed_kw(demand) * demand.ladder.first_price();
    }

    let cashed_out = &banked_kwh.into_iter().sum::<Sum>() * rate.bank_per_kwh;
    let total = builder.at_least(year, rate.yearly_minimum) - &cashed_out;
    builder.program.objective += total + &rate.standby_total().into();
    builder.tangent
}

impl PeriodTiers {
    fn of(month: &MonthRate, trade: Trade, demand_kw: f64) -> Vec<Self> {
        let mut all = Vec::new();
        for period in &month.periods {
            let (ladder, sign) = match trade {
                Trade::Buy => (&period.buy, 1.0),
                Trade::Sell => (&period.sell, -1.0),
            };
            let mut rungs = ladder.rungs(month.span.days, demand_kw);
            for rung in &mut rungs {
                rung.price *= sign;
            }
            all.push(Self { period: period.period, rungs });
        }
        all
    }

    fn first_price(&self) -> f64 {
        self.rungs.first().map_or(0.0, |rung| rung.price)
    }

    /// Whether the two change their prices by the same amounts at the same limits.
    fn has_same_hinges(&self, other: &Self) -> bool {
        let hinge = |pair: &[Rung]| {
            (pair[0].to, ((pair[1].price - pair[0].price) * PRICE_PRECISION).round())
        };
        self.rungs.windows(2).map(hinge).eq(other.rungs.windows(2).map(hinge))
    }
}

/// By energy period, the lowest price of an import less the highest price of an export.
fn least_spreads(rate: &Rate, month: &MonthRate) -> Vec<f64> {
    let least_price =
        |ladder: &Ladder| ladder.tiers().map(|tier| tier.price).fold(f64::MAX, f64::min);
    let of_riders: f64 = month.rider_tiers.iter().map(|own| least_price(&own.ladder)).sum();
    let mut spreads = vec![0.0; rate.period_names.len()];
    for period in &month.periods {
        let buy = least_price(&period.buy) + of_riders;
        let sell = period.sell.tiers().map(|tier| tier.price).reduce(f64::max).unwrap_or(0.0);
        spreads[period.period] = buy - sell;
    }
    spreads
}

impl BillBuilder<'_> {
    /// Records a choice that was made by looking at the point.
    fn record(&mut self, cause: Cause, choice: Choice) {
        self.tangent.causes.insert(cause);
        self.tangent.choices.push(choice);
    }

    fn choose_side(&mut self, cause: Cause, side: bool) -> bool {
        self.record(cause, Choice::Side(side));
        side
    }

    fn at_least(&mut self, cost: Sum, minimum: Option<f64>) -> Sum {
        match minimum {
            Some(minimum) => self.program.greatest(&[cost, minimum.into()]),
            None => cost,
        }
    }

    /// The sum of the metered kW in some steps, times a factor.
    fn metered(&self, steps: Range<usize>, factor: f64) -> Sum {
        self.variables.metered[steps].iter().map(|kw| kw * factor).sum()
    }

    fn metered_at_point(&self, steps: Range<usize>) -> f64 {
        self.point.metered_kw[steps].iter().sum()
    }

    fn meter(&mut self, site: &Site, month: &MonthRate) -> Metered {
        let rate = self.rate;
        let spreads = least_spreads(rate, month);
        let counts_exports = site.may_export() && rate.metering != Some(Metering::Net);
        let mut metered = Metered {
            import_kwh: vec![Sum::default(); spreads.len()],
            export_kwh: vec![Sum::default(); spreads.len()],
            spot_cost: Sum::default(),
        };

        for block in month.span.runs.iter().flat_map(|run| rate.netting.within(run)) {
            let period = rate.period[block.start];
            let (buy, sell) = rate.spot_prices(&block);
            let net = self.metered(block.clone(), rate.step_hours);
            if rate.is_net_metered() && buy != sell {
                // An export does not earn back the part of the price that is on imports alone.
                metered.spot_cost += &self.export_kwh(&net, &block, buy < sell) * (buy - sell);
            }
            let export = if counts_exports {
                let pays_more = spreads[period] + buy < sell;
                self.export_kwh(&net, &block, pays_more)
            } else {
                Sum::default()
            };
            let sold_apart: Sum = block
                .filter(|&step| rate.sells_all_generation() && site.generation_kw[step] > 0.0)
                .map(|step| &self.variables.generation[step] * rate.step_hours)
                .sum();

            let import = net + &export;
            let export = export + &sold_apart;
            metered.spot_cost += &import * buy - &(&export * sell);
            metered.import_kwh[period] += import;
            metered.export_kwh[period] += export;
        }
        metered
    }

    /// The export in a block of steps with this net import. If export pays more than import costs,
    /// the program would do both at once, so the block keeps the direction that it has at the point.
    fn export_kwh(&mut self, net_kwh: &Sum, block: &Range<usize>, pays_more: bool) -> Sum {
        let (least, most) = self.program.range(net_kwh);
        if least >= 0.0 {
            Sum::default()
        } else if most <= 0.0 {
            net_kwh * -1.0
        } else if pays_more {
            let exports =
                self.choose_side(Cause::DearExports, self.metered_at_point(block.clone()) < 0.0);
            net_kwh * -f64::from(exports)
        } else {
            self.program.greatest(&[net_kwh * -1.0, Sum::default()])
        }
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
        for (period, &successor) in month.rollover_period.iter().enumerate() {
            let moved = std::mem::take(&mut bank[period]);
            bank[successor] += moved;
        }

        for (period, kwh) in kwh.iter_mut().enumerate() {
            // The range is taken first, since that of a named sum has a margin.
            let net = kwh.clone() - &bank[period];
            let (least, most) = self.program.range(&net);
            let net = self.program.name(&net);
            let is_billed = if least >= 0.0 || most <= 0.0 {
                Some(least >= 0.0)
            } else {
                self.point
                    .is_feasible
                    .then(|| self.choose_side(Cause::NetMetering, billed_at_point[period] > 0.0))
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

    /// The cost of a month's imports or exports, whose kWh are given by period. The month's total
    /// climbs each period's tiers, and the period pays its share of the result.
    fn energy(
        &mut self,
        month: &MonthRate,
        trade: Trade,
        kwh: Vec<Sum>,
        kwh_at_point: &[f64],
        tier_demand: &TierDemand,
    ) -> Sum {
        let periods = PeriodTiers::of(month, trade, tier_demand.at_point_kw);
        let at_first_prices = |kwh: &[Sum]| -> Sum {
            periods.iter().map(|tiers| &kwh[tiers.period] * tiers.first_price()).sum()
        };
        if periods.iter().all(|tiers| tiers.rungs.len() <= 1) {
            return at_first_prices(&kwh);
        }

        // If every period has the same hinges, the cost does not depend on the shares.
        let kwh: Vec<Sum> = kwh.iter().map(|sum| self.program.name(sum)).collect();
        let total =
            Quantity { sum: kwh.iter().cloned().sum(), at_point: kwh_at_point.iter().sum() };
        let mut cost = at_first_prices(&kwh);
        if periods.iter().all(|tiers| tiers.has_same_hinges(&periods[0])) {
            return cost + &self.hinges(&periods[0].rungs, &total, tier_demand).sum;
        }

        // Otherwise each period pays a share times its hinges, a product that is linearised here.
        for PeriodTiers { period, rungs } in &periods {
            let share = if total.at_point > 0.0 {
                kwh_at_point[*period] / total.at_point
            } else {
                1.0 / periods.len() as f64
            };
            self.record(
                Cause::UnlikeTiers,
                Choice::Share((share * SHARE_PRECISION).round() as i64),
            );
            let hinges = self.hinges(rungs, &total, tier_demand);
            let beyond_share_kwh = kwh[*period].clone() - &(&total.sum * share);
            let mean_per_kwh = hinges.at_point / total.at_point.max(LEAST_KWH);
            cost += &hinges.sum * share + &(&beyond_share_kwh * mean_per_kwh);
        }
        cost
    }

    /// What the riders charge for the month's kWh, which are given by period, beyond their first prices.
    fn rider_tiers(&mut self, month: &MonthRate, kwh: &[Sum], kwh_at_point: &[f64]) -> Sum {
        if month.rider_tiers.is_empty() {
            return Sum::default();
        }
        let sum = self.program.name(&kwh.iter().cloned().sum());
        let total = Quantity { sum, at_point: kwh_at_point.iter().sum() };
        let rungs = month.rider_tiers.iter().map(|own| own.ladder.rungs(month.span.days, 0.0));
        rungs.map(|rungs| self.hinges(&rungs, &total, &TierDemand::default()).sum).sum()
    }

    fn demand_charge(
        &mut self,
        month: &MonthRate,
        demand: &DemandRate,
        tier_demand: &TierDemand,
    ) -> Sum {
        let billed_kw =
            Quantity { sum: self.billed_kw(demand), at_point: demand.billed_kw(&self.point.usage) };
        let rungs = demand.ladder.rungs(month.span.days, 0.0);
        // At a negative price, nothing holds the peak's variable down to the true peak.
        if rungs.iter().any(|rung| rung.price < 0.0) {
            self.tangent.causes.insert(Cause::NegativeDemandPrice);
        }
        &billed_kw.sum * rungs[0].price + &self.hinges(&rungs, &billed_kw, tier_demand).sum
    }

    /// What a quantity costs on these tiers, beyond its cost at the first price.
    fn hinges(
        &mut self,
        rungs: &[Rung],
        quantity: &Quantity,
        tier_demand: &TierDemand,
    ) -> Quantity {
        let mut cost = Quantity::default();
        for (below, above) in rungs.iter().zip(rungs.iter().skip(1)) {
            let limit = below.to;
            if below.price == above.price || !limit.fixed.is_finite() {
                continue;
            }
            let price_step = above.price - below.price;
            let excess_at_point = quantity.at_point - limit.at(tier_demand.at_point_kw);
            let excess = |demand_kw: &Sum| {
                quantity.sum.clone() - &limit.fixed.into() - &(demand_kw * limit.per_kw)
            };

            // Each case takes the estimate of the demand that cannot understate the cost.
            let hinge = if price_step > 0.0 {
                if limit.per_kw != 0.0 {
                    self.record(Cause::TierPerKw, Choice::PeakStep(tier_demand.peak_step));
                }
                self.program.greatest(&[excess(&tier_demand.lower_kw), Sum::default()])
            } else {
                let cause =
                    if limit.per_kw != 0.0 { Cause::TierPerKw } else { Cause::DecliningBlock };
                let is_past_limit = self.choose_side(cause, excess_at_point > 0.0);
                &excess(&tier_demand.upper_kw) * f64::from(is_past_limit)
            };
            cost.sum += &hinge * price_step;
            cost.at_point += excess_at_point.max(0.0) * price_step;
        }
        cost
    }

    fn tier_demand(&mut self, month: &MonthRate) -> TierDemand {
        let at_point_kw = month.sizing_kw(&self.point.usage);
        let mut result = TierDemand { at_point_kw, ..TierDemand::default() };
        let mut highest_kw = 0.0;
        for demand in month.demands.iter().filter(|demand| demand.sizes_tiers) {
            let billed_kw = self.billed_kw(demand);
            result.upper_kw = self.program.greatest(&[result.upper_kw, billed_kw]);

            if demand.minimum_kw > highest_kw {
                highest_kw = demand.minimum_kw;
                result.lower_kw = demand.minimum_kw.into();
                result.peak_step = None;
            }
            for term in &demand.terms {
                for block in self.rate.months[term.month].gauges[term.gauge].blocks() {
                    let factor = term.share / block.len() as f64;
                    let kw = factor * self.metered_at_point(block.clone());
                    if kw > highest_kw {
                        highest_kw = kw;
                        result.peak_step = Some(block.start);
                        result.lower_kw = self.metered(block, factor);
                    }
                }
            }
        }
        result
    }

    /// The greatest of the month's own peak, its ratchets and its minimum demand.
    fn billed_kw(&mut self, demand: &DemandRate) -> Sum {
        let terms =
            demand.terms.iter().map(|term| &self.peak_kw(term.month, term.gauge) * term.share);
        let terms: Vec<Sum> = terms.chain([demand.minimum_kw.into()]).collect();
        self.program.greatest(&terms)
    }

    /// The highest import that a gauge records.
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
