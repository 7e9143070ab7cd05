//! The meter's part of the linear program: a month's kWh by period, net metering's bank, and the peaks.

use std::collections::BTreeMap;
use std::ops::Range;

use super::plant::Variables;
use super::program::{Part, Program, Sum};
use super::tangent::{Cause, Choice, Point, Stance, Tangent};
use crate::site::Site;
use crate::tariff::{DemandRate, Ladder, MonthRate, Rate};

pub(super) struct Meter<'a> {
    pub program: &'a mut Program,
    pub rate: &'a Rate,
    pub variables: &'a Variables,
    pub point: &'a Point,
    /// The peaks that have a variable so far, by month and gauge. Ratchets use them again.
    pub peaks: BTreeMap<(usize, usize), Sum>,
    pub tangent: Tangent,
}

/// What the meter records in a month. Under net metering, exports count as negative imports.
pub(super) struct Energy {
    /// By energy period.
    pub import_kwh: Vec<Sum>,
    pub export_kwh: Vec<Sum>,
    /// The cost at the prices that change with each step.
    pub spot_cost: Sum,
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

/// The chord of `max(0, −net)` between the ends of its range, which it is never above.
fn most_surplus(net: &Sum, least: f64, most: f64) -> Sum {
    &(Sum::from(most) - net) * (-least / (most - least))
}

impl Meter<'_> {
    /// The sum of the metered kW in some steps, times a factor.
    fn metered(&self, steps: Range<usize>, factor: f64) -> Sum {
        let mut sum = Sum::default();
        self.variables.metered[steps].iter().for_each(|kw| sum.add_times(kw, factor));
        sum
    }

    fn metered_at_point(&self, steps: Range<usize>) -> f64 {
        self.point.metered_kw[steps].iter().sum()
    }

    pub fn energy(&mut self, site: &Site, month: &MonthRate) -> Energy {
        let rate = self.rate;
        let spreads = least_spreads(rate, month);
        let counts_exports = site.may_export() && !rate.is_net_metered();
        let by_period = vec![Sum::default(); spreads.len()];
        let mut energy = Energy {
            import_kwh: by_period.clone(),
            export_kwh: by_period,
            spot_cost: Sum::default(),
        };

        for block in month.span.runs.iter().flat_map(|run| rate.netting.within(run)) {
            self.program.part = Part::Step(block.start);
            let period = rate.period[block.start];
            let (buy, sell) = rate.spot_prices(&block);
            let net = self.metered(block.clone(), rate.step_hours);
            if rate.is_net_metered() && buy != sell {
                // An export does not earn back the part of the price that is on imports alone.
                energy.spot_cost.add_times(&self.export_kwh(&net, &block, buy < sell), buy - sell);
            }
            let mut export = match counts_exports {
                true => self.export_kwh(&net, &block, spreads[period] + buy < sell),
                false => Sum::default(),
            };
            let import = net + &export;
            for step in block.filter(|&step| rate.sold_apart_kw(site.generation_kw[step]) > 0.0) {
                export.add_times(&self.variables.generation[step], rate.step_hours);
            }

            energy.spot_cost.add_times(&import, buy);
            energy.spot_cost.add_times(&export, -sell);
            energy.import_kwh[period] += import;
            energy.export_kwh[period] += export;
        }
        energy
    }

    /// The export in a block of steps with this net import.
    ///
    /// If export pays more than import costs, the program would do both at once. So the block keeps the
    /// direction that it has at the point. A relaxation has the convex hull of the two directions instead.
    fn export_kwh(&mut self, net_kwh: &Sum, block: &Range<usize>, pays_more: bool) -> Sum {
        let (least, most) = self.program.range(net_kwh);
        if least >= 0.0 {
            return Sum::default();
        } else if most <= 0.0 {
            return net_kwh * -1.0;
        } else if pays_more && !self.point.is_relaxed() {
            let exports = self.metered_at_point(block.clone()) < 0.0;
            self.tangent.restrict(Cause::DearExports, Choice::Side(Some(exports)));
            return net_kwh * -f64::from(exports);
        }

        let export = self.program.greatest(&[net_kwh * -1.0, Sum::default()]);
        if pays_more {
            self.tangent.relax(Cause::DearExports, Choice::Side(None));
            self.program.at_most(&export, &most_surplus(net_kwh, least, most));
        }
        export
    }

    /// Turns net kWh into billed kWh, passing any surplus to the bank.
    ///
    /// Left free, the program may buy kWh only to bank them for a dearer month, which no meter
    /// allows. Once there is a feasible point, each period keeps to its side of zero there.
    pub fn bank(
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
            let net = kwh.clone() - &bank[period];
            let (least, most) = self.program.range(&net);
            if least >= 0.0 {
                (*kwh, bank[period]) = (net, Sum::default());
                continue;
            }
            // The range is taken first, since that of a named sum has a margin.
            let net = self.program.name(&net);
            (*kwh, bank[period]) = if most <= 0.0 {
                (Sum::default(), &net * -1.0)
            } else if self.point.stance == Stance::Feasible {
                let is_billed = billed_at_point[period] > 0.0;
                self.tangent.restrict(Cause::NetMetering, Choice::Side(Some(is_billed)));
                if is_billed { (net, Sum::default()) } else { (Sum::default(), &net * -1.0) }
            } else {
                self.tangent.relax(Cause::NetMetering, Choice::Side(None));
                let banked = self.program.variable(0.0, -least);
                self.program.at_most(&banked, &most_surplus(&net, least, most));
                (net + &banked, banked)
            };
            self.program.at_most(&Sum::default(), kwh);
            self.program.at_most(&Sum::default(), &bank[period]);
        }
    }

    /// The greatest of the month's own peak, its ratchets and its minimum demand.
    pub fn billed_kw(&mut self, demand: &DemandRate) -> Sum {
        let terms =
            demand.terms.iter().map(|term| &self.peak_kw(term.month, term.gauge) * term.share);
        let terms: Vec<Sum> = terms.chain([demand.minimum_kw.into()]).collect();
        self.program.greatest(&terms)
    }

    /// The demand in the steps that set a month's sizing demand at the point. It is never above the true
    /// one, so it serves where a higher demand would lower the bill.
    pub fn sizing_kw_as_at_point(&mut self, month: &MonthRate) -> Sum {
        let (mut highest_kw, mut sum, mut peak_step) = (0.0, Sum::default(), None);
        for demand in month.sizing_demands() {
            if demand.minimum_kw > highest_kw {
                (highest_kw, sum, peak_step) = (demand.minimum_kw, demand.minimum_kw.into(), None);
            }
            for term in &demand.terms {
                for block in self.rate.months[term.month].gauges[term.gauge].blocks() {
                    let factor = term.share / block.len() as f64;
                    let kw = factor * self.metered_at_point(block.clone());
                    if kw > highest_kw {
                        (highest_kw, peak_step) = (kw, Some(block.start));
                        sum = self.metered(block, factor);
                    }
                }
            }
        }
        self.tangent.restrict(Cause::TierPerKw, Choice::PeakStep(peak_step));
        sum
    }

    /// The highest import that a gauge records.
    fn peak_kw(&mut self, month: usize, gauge: usize) -> Sum {
        if let Some(peak) = self.peaks.get(&(month, gauge)) {
            return peak.clone();
        }
        let blocks = || self.rate.months[month].gauges[gauge].blocks();
        let means = blocks().map(|block| self.metered(block.clone(), 1.0 / block.len() as f64));
        let means: Vec<Sum> = means.chain([Sum::default()]).collect();
        let outer = std::mem::replace(&mut self.program.part, Part::Month(month));
        let peak = self.program.greatest(&means);
        self.program.part = outer;
        self.peaks.insert((month, gauge), peak.clone());
        peak
    }
}
