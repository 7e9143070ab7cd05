//! The meter: from power in each step to what a bill is worked out from.

use std::collections::BTreeSet;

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
        let apart = |step: usize| self.sold_apart_kw(generation_kw[step]);
        let metered = |steps: std::ops::Range<usize>| {
            steps.map(|step| grid_kw[step] + apart(step)).sum::<f64>()
        };
        let peak = |gauge: &super::rate::Gauge| {
            gauge
                .blocks()
                .map(|block| metered(block.clone()) / block.len() as f64)
                .fold(0.0, f64::max)
        };
        let mut usage = MonthUsage {
            import_kwh: vec![0.0; periods],
            export_kwh: vec![0.0; periods],
            spot_cost: 0.0,
            spot_credit: 0.0,
            peaks_kw: rate.gauges.iter().map(peak).collect(),
        };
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
    pub fn spot_prices(&self, steps: &std::ops::Range<usize>) -> (f64, f64) {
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
            for step in self.months[month].gauges[gauge].runs.iter().cloned().flatten() {
                peaks[step] = Some(peaks[step].map_or(peak_kw, |other| other.min(peak_kw)));
            }
        }
        peaks
    }
}
