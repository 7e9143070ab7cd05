//! The tariff as a planner sees it: the steps ahead at their marginal prices, above the peaks so far.

use std::ops::Range;

use super::keys::Metering;
use super::ladder::Ladder;
use super::meter::MonthUsage;
use super::months::BillingMonth;
use super::rate::{Blocks, DemandRate, Gauge, MonthRate, PeriodRate, Rate, Term};

fn clipped(runs: &[Range<usize>], steps: &Range<usize>) -> Vec<Range<usize>> {
    let within = runs.iter().filter(|run| run.start < steps.end && steps.start < run.end);
    within
        .map(|run| run.start.max(steps.start) - steps.start..run.end.min(steps.end) - steps.start)
        .collect()
}

impl Rate {
    /// A convex rate over `steps` alone. `known` is what the meter has recorded, and `load_kw` and
    /// `spot` are the net load and the prices of imports and exports that are expected in those steps.
    pub fn ahead(
        &self,
        steps: Range<usize>,
        known: &[MonthUsage],
        load_kw: &[f64],
        spot: [Vec<f64>; 2],
    ) -> Self {
        let mean = |sign: f64| {
            load_kw.iter().map(|kw| (sign * kw).max(0.0)).sum::<f64>() / steps.len() as f64
        };
        let (means, peak_kw) =
            ([mean(1.0), mean(-1.0)], load_kw.iter().copied().fold(0.0, f64::max));
        let seen: Vec<usize> = (0..self.months.len())
            .filter(|&month| !clipped(&self.months[month].span.runs, &steps).is_empty())
            .collect();
        let [mut buy, mut sell] = spot;
        let mut months = Vec::new();
        for (month, used) in seen.iter().map(|&month| (&self.months[month], &known[month])) {
            let left = clipped(&month.span.runs, &(steps.start..usize::MAX));
            let hours = left.iter().map(Range::len).sum::<usize>() as f64 * self.step_hours;
            let price = |ladder: &Ladder, kwh: &[f64], kw: f64| {
                ladder.marginal(
                    kwh.iter().sum::<f64>() + kw * hours,
                    month.span.days,
                    month.sizing_kw(known).max(peak_kw),
                )
            };
            let mut prices = vec![[0.0; 2]; self.period_names.len()];
            for period in &month.periods {
                prices[period.period] = [
                    price(&period.buy, &used.import_kwh, means[0]),
                    price(&period.sell, &used.export_kwh, means[1]),
                ];
            }
            let runs = clipped(&month.span.runs, &steps);
            for step in runs.iter().cloned().flatten() {
                let [bought, sold] = prices[self.period[steps.start + step]];
                buy[step] += bought;
                sell[step] = match self.metering {
                    Some(Metering::Net) => buy[step],
                    Some(Metering::BuyAllSellAll) => sell[step] + sold,
                    _ => buy[step].min(sell[step] + sold),
                };
            }
            let demand = |demand: &DemandRate| {
                let term = |term: &Term| {
                    let month = seen.iter().position(|&month| month == term.month)?;
                    (!clipped(&self.months[term.month].gauges[term.gauge].runs, &steps).is_empty())
                        .then_some(Term { month, ..*term })
                };
                let minimum_kw = demand.billed_kw(known);
                let per_kw = demand.ladder.marginal(minimum_kw.max(peak_kw), month.span.days, 0.0);
                (per_kw > 0.0 && term(&demand.terms[0]).is_some()).then(|| DemandRate {
                    name: String::new(),
                    ladder: Ladder::flat(per_kw),
                    terms: demand.terms.iter().filter_map(term).collect(),
                    minimum_kw,
                    sizes_tiers: false,
                })
            };
            months.push(MonthRate {
                periods: vec![PeriodRate {
                    period: 0,
                    buy: Ladder::flat(0.0),
                    sell: Ladder::flat(0.0),
                }],
                period_runs: runs.iter().map(|run| (run.clone(), 0)).collect(),
                gauges: month
                    .gauges
                    .iter()
                    .map(|gauge| Gauge {
                        runs: clipped(&gauge.runs, &steps),
                        average: Blocks::SINGLE,
                    })
                    .collect(),
                demands: month.demands.iter().filter_map(demand).collect(),
                fixed: Vec::new(),
                minimum: None,
                rollover_period: vec![0],
                span: BillingMonth { runs, ..month.span },
            });
        }
        Self {
            name: String::new(),
            step_hours: self.step_hours,
            months,
            period_names: vec![String::new()],
            period: vec![0; steps.len()],
            spot: Some(buy),
            spot_export: self.metering.map(|_| sell),
            metering: self
                .metering
                .map(|own| if self.sells_all_generation() { own } else { Metering::NetBilling }),
            netting: Blocks::SINGLE,
            bank_per_kwh: 0.0,
            yearly_minimum: None,
        }
    }

    /// Raises each peak to the demand that is billed in any case.
    pub fn raise_to_billed(&self, usage: &mut [MonthUsage]) {
        let mut free: Vec<Vec<Option<f64>>> =
            usage.iter().map(|month| vec![None; month.peaks_kw.len()]).collect();
        for demand in self
            .months
            .iter()
            .flat_map(|month| &month.demands)
            .filter(|demand| !demand.ladder.is_free())
        {
            let billed_kw = demand.billed_kw(usage);
            for term in &demand.terms {
                let kw = &mut free[term.month][term.gauge];
                *kw = Some(kw.unwrap_or(f64::MAX).min(billed_kw / term.share));
            }
        }
        for (peak_kw, free_kw) in
            usage.iter_mut().flat_map(|month| &mut month.peaks_kw).zip(free.into_iter().flatten())
        {
            *peak_kw = peak_kw.max(free_kw.unwrap_or(0.0));
        }
    }
}
