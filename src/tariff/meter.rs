//! The meter: from power in each step to what a bill is worked out from.

use std::ops::Range;

use super::contract::Foresight;
use super::keys::Metering;
use super::rate::{DemandRate, Gauge, MonthRate, Rate};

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
    /// What `spot_cost` is the sum of, for each of the contract's spot parts.
    pub spot_parts: Vec<PartUsage>,
    /// By gauge.
    pub peaks_kw: Vec<f64>,
}

/// The imports in the steps that one price applies to, and their cost at that price.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PartUsage {
    pub kwh: f64,
    pub cost: f64,
}

fn mean_over(prices: &[f64], steps: &Range<usize>) -> f64 {
    prices[steps.clone()].iter().sum::<f64>() / steps.len() as f64
}

/// Folds the values from zero in eight independent lanes, which compiles to vector instructions.
/// `join` then combines the lanes.
fn fold_in_lanes(
    values: &[f64],
    fold: impl Fn(f64, f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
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
        let month = &self.months[month];
        let peak_kw = |gauge| self.peak_kw(gauge, grid_kw, generation_kw);
        let peaks_kw = month.gauges.iter().map(peak_kw).collect();
        let mut usage = MonthUsage { peaks_kw, ..self.unused(month) };
        if self.netting.steps == 1 && !self.sells_all_generation() && !self.has_spot_prices() {
            self.add_energy_by_period(&mut usage, month, grid_kw);
        } else {
            for block in month.span.runs.iter().flat_map(|run| self.netting.within(run)) {
                self.add_block(&mut usage, block, grid_kw, generation_kw);
            }
        }
        usage
    }

    /// The usage of a month in which nothing has been metered.
    pub(super) fn unused(&self, month: &MonthRate) -> MonthUsage {
        MonthUsage {
            import_kwh: vec![0.0; self.period_names.len()],
            export_kwh: vec![0.0; self.period_names.len()],
            spot_cost: 0.0,
            spot_credit: 0.0,
            spot_parts: vec![PartUsage::default(); self.contract.spot_parts.len()],
            peaks_kw: vec![0.0; month.gauges.len()],
        }
    }

    #[inline]
    pub(super) fn mean_kw(
        &self,
        steps: Range<usize>,
        grid_kw: &[f64],
        generation_kw: &[f64],
    ) -> f64 {
        self.metered_kw(steps.clone(), grid_kw, generation_kw) / steps.len() as f64
    }

    /// The sum of the kW through the main meter in some steps.
    #[inline]
    fn metered_kw(&self, steps: Range<usize>, grid_kw: &[f64], generation_kw: &[f64]) -> f64 {
        steps.map(|step| grid_kw[step] + self.sold_apart_kw(generation_kw[step])).sum()
    }

    fn peak_kw(&self, gauge: &Gauge, grid_kw: &[f64], generation_kw: &[f64]) -> f64 {
        // In the usual case the peak is simply the highest value, which can be found quickly.
        if gauge.average.steps == 1 && !self.sells_all_generation() {
            let higher = |peak: f64, kw: f64| if kw > peak { kw } else { peak };
            let highest =
                |run: &Range<usize>| fold_in_lanes(&grid_kw[run.clone()], higher, f64::max);
            return gauge.runs.iter().map(highest).fold(0.0, f64::max);
        }
        gauge.blocks().map(|block| self.mean_kw(block, grid_kw, generation_kw)).fold(0.0, f64::max)
    }

    /// The quick way to meter energy, for a tariff on which a step's period is all that matters.
    fn add_energy_by_period(&self, usage: &mut MonthUsage, month: &MonthRate, grid_kw: &[f64]) {
        for (run, period) in &month.period_runs {
            let positive_kw = |sign: f64| {
                let add = |sum: f64, kw: f64| sum + if sign * kw > 0.0 { sign * kw } else { 0.0 };
                fold_in_lanes(&grid_kw[run.clone()], add, |a, b| a + b)
            };
            usage.import_kwh[*period] += positive_kw(1.0) * self.step_hours;
            usage.export_kwh[*period] += positive_kw(-1.0) * self.step_hours;
        }
    }

    /// The general way, which nets and prices one block of steps.
    #[inline]
    pub(super) fn add_block(
        &self,
        usage: &mut MonthUsage,
        block: Range<usize>,
        grid_kw: &[f64],
        generation_kw: &[f64],
    ) {
        let net_kwh = self.metered_kw(block.clone(), grid_kw, generation_kw) * self.step_hours;
        let sold_apart_kw: f64 =
            block.clone().map(|step| self.sold_apart_kw(generation_kw[step])).sum();
        let import_kwh = net_kwh.max(0.0);
        let export_kwh = (-net_kwh).max(0.0) + sold_apart_kw * self.step_hours;

        let period = self.period[block.start];
        let (buy, sell) = self.spot_prices(&block);
        usage.import_kwh[period] += import_kwh;
        usage.export_kwh[period] += export_kwh;
        usage.spot_cost += import_kwh * buy;
        usage.spot_credit += export_kwh * sell;
        for (part, used) in self.contract.spot_parts.iter().zip(&mut usage.spot_parts) {
            let price = mean_over(&part.per_kwh, &block);
            // A market's price may be zero, but an event's is so only outside the event.
            let applies = price != 0.0 || part.foresight == Foresight::Market;
            used.kwh += if applies { import_kwh } else { 0.0 };
            used.cost += import_kwh * price;
        }
    }

    /// The mean $/kWh of imports and of exports over some steps, apart from their period's.
    pub fn spot_prices(&self, steps: &Range<usize>) -> (f64, f64) {
        self.spot_prices_by(|prices| mean_over(prices, steps))
    }

    /// The same in one step.
    #[inline]
    pub fn spot_prices_in(&self, step: usize) -> (f64, f64) {
        self.spot_prices_by(|prices| prices[step])
    }

    #[inline]
    fn spot_prices_by(&self, pick: impl Fn(&[f64]) -> f64) -> (f64, f64) {
        let mean = |prices: &Option<Vec<f64>>| prices.as_deref().map_or(0.0, &pick);
        let buy = mean(&self.spot);
        (
            buy,
            if self.is_net_metered() {
                buy - mean(&self.contract.uncredited)
            } else {
                mean(&self.spot_export)
            },
        )
    }
}

impl DemandRate {
    /// The greatest of the month's own peak, its ratchets and its minimum demand.
    pub fn billed_kw(&self, usage: &[MonthUsage]) -> f64 {
        let terms =
            self.terms.iter().map(|term| term.share * usage[term.month].peaks_kw[term.gauge]);
        terms.fold(self.minimum_kw, f64::max)
    }
}

impl MonthRate {
    /// The demand that kWh/kW limits are multiplied by.
    pub fn sizing_kw(&self, usage: &[MonthUsage]) -> f64 {
        let sizing = self.demands.iter().filter(|demand| demand.sizes_tiers);
        sizing.map(|demand| demand.billed_kw(usage)).fold(0.0, f64::max)
    }
}
