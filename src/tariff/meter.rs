//! The meter: from power in each step to what a bill is worked out from.

use std::collections::BTreeSet;
use std::ops::Range;

use super::keys::Metering;
use super::rate::{DemandRate, Rate};

/// What the meter recorded in each billing month.
pub(crate) type Usage = Vec<MonthUsage>;

#[derive(Clone, Debug)]
pub(crate) struct MonthUsage {
    /// By energy period.
    pub import_kwh: Vec<f64>,
    pub export_kwh: Vec<f64>,
    /// Dollars at the prices that change from step to step.
    pub spot_cost: f64,
    pub spot_credit: f64,
    /// By gauge.
    pub peaks_kw: Vec<f64>,
}

/// A fold from zero in eight lanes, which the processor runs side by side.
fn lanes(values: &[f64], fold: impl Fn(f64, f64) -> f64, join: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let lanes = chunks
        .iter()
        .fold([0.0; 8], |lanes, chunk| std::array::from_fn(|lane| fold(lanes[lane], chunk[lane])));
    rest.iter().fold(lanes.into_iter().fold(0.0, join), |all, &value| fold(all, value))
}

impl Rate {
    /// Whether generation has a meter of its own, and so does nothing for the load.
    pub fn sells_all_generation(&self) -> bool {
        self.metering == Some(Metering::BuyAllSellAll)
    }

    /// The generation that goes through a meter of its own.
    pub fn sold_apart_kw(&self, generation_kw: f64) -> f64 {
        if self.sells_all_generation() { generation_kw.max(0.0) } else { 0.0 }
    }

    pub fn usage(&self, grid_kw: &[f64], generation_kw: &[f64]) -> Usage {
        (0..self.months.len()).map(|month| self.meter(month, grid_kw, generation_kw)).collect()
    }

    /// One month's usage. `grid_kw` is net of `generation_kw`; both span the whole timeline.
    pub fn meter(&self, month: usize, grid_kw: &[f64], generation_kw: &[f64]) -> MonthUsage {
        let (rate, periods) = (&self.months[month], self.period_names.len());
        let mut usage = MonthUsage {
            import_kwh: vec![0.0; periods],
            export_kwh: vec![0.0; periods],
            spot_cost: 0.0,
            spot_credit: 0.0,
            peaks_kw: Vec::new(),
        };
        let apart = |step: usize| self.sold_apart_kw(generation_kw[step]);
        let metered =
            |steps: Range<usize>| steps.map(|step| grid_kw[step] + apart(step)).sum::<f64>();
        let peak = |gauge: &super::rate::Gauge| match gauge.average.steps == 1
            && !self.sells_all_generation()
        {
            true => gauge
                .runs
                .iter()
                .map(|run| {
                    lanes(
                        &grid_kw[run.clone()],
                        |peak, kw| if kw > peak { kw } else { peak },
                        f64::max,
                    )
                })
                .fold(0.0, f64::max),
            false => gauge
                .blocks()
                .map(|block| metered(block.clone()) / block.len() as f64)
                .fold(0.0, f64::max),
        };
        usage.peaks_kw = rate.gauges.iter().map(peak).collect();
        if self.netting.steps == 1
            && !self.sells_all_generation()
            && self.spot.as_ref().or(self.spot_export.as_ref()).is_none()
        {
            for (run, period) in &rate.period_runs {
                let part = |sign: f64| {
                    lanes(
                        &grid_kw[run.clone()],
                        |sum, kw| sum + if sign * kw > 0.0 { sign * kw } else { 0.0 },
                        |a, b| a + b,
                    )
                };
                usage.import_kwh[*period] += part(1.0) * self.step_hours;
                usage.export_kwh[*period] += part(-1.0) * self.step_hours;
            }
            return usage;
        }
        for block in rate.span.runs.iter().flat_map(|run| self.netting.within(run)) {
            let net_kwh = metered(block.clone()) * self.step_hours;
            let sold_kwh = block.clone().map(apart).sum::<f64>() * self.step_hours;
            let (import, export) = (net_kwh.max(0.0), (-net_kwh).max(0.0) + sold_kwh);
            let (buy, sell) = self.spot_prices(&block);
            usage.import_kwh[self.period[block.start]] += import;
            usage.export_kwh[self.period[block.start]] += export;
            usage.spot_cost += import * buy;
            usage.spot_credit += export * sell;
        }
        usage
    }

    /// The mean $/kWh of imports and of exports over some steps, apart from their period's.
    pub fn spot_prices(&self, steps: &Range<usize>) -> (f64, f64) {
        let mean = |prices: &Option<Vec<f64>>| {
            prices
                .as_ref()
                .map_or(0.0, |p| p[steps.clone()].iter().sum::<f64>() / steps.len() as f64)
        };
        let buy = mean(&self.spot);
        (buy, if self.metering == Some(Metering::Net) { buy } else { mean(&self.spot_export) })
    }
}

impl DemandRate {
    pub fn billed_kw(&self, usage: &[MonthUsage]) -> f64 {
        let terms =
            self.terms.iter().map(|term| term.share * usage[term.month].peaks_kw[term.gauge]);
        terms.fold(self.minimum_kw, f64::max)
    }
}

impl Rate {
    /// For each step, the lowest peak among those that it could raise at a cost.
    pub fn charged_peaks_kw(&self, usage: &[MonthUsage]) -> Vec<Option<f64>> {
        let charged = self
            .months
            .iter()
            .flat_map(|month| &month.demands)
            .filter(|demand| demand.sizes_tiers || !demand.ladder.is_free());
        let gauges: BTreeSet<(usize, usize)> =
            charged.flat_map(|demand| &demand.terms).map(|term| (term.month, term.gauge)).collect();
        let mut peaks: Vec<Option<f64>> = vec![None; self.period.len()];
        for (month, gauge) in gauges {
            let peak_kw = usage[month].peaks_kw[gauge];
            for run in &self.months[month].gauges[gauge].runs {
                peaks[run.clone()]
                    .iter_mut()
                    .filter(|held| held.is_none_or(|other| other > peak_kw))
                    .for_each(|held| *held = Some(peak_kw));
            }
        }
        peaks
    }
}
