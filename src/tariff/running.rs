//! The tariff as an operator meets it: a meter that records step by step, and the prices that follow from it.

use std::ops::Range;

use super::meter::Usage;
use super::rate::{Blocks, DemandRate, Gauge, Rate};

/// What the meter has recorded so far. After the last step, its usage is the year's.
#[derive(Clone, Debug)]
pub(crate) struct RunningMeter {
    grid_kw: Vec<f64>,
    generation_kw: Vec<f64>,
    pub usage: Usage,
}

/// The demand charges on one step, as far as they are known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DemandPrice {
    /// The import up to which none of them rises. It is infinite where there is none.
    pub free_kw: f64,
    /// What a kW more costs once all of them rise.
    pub per_kw: f64,
}

fn run_around(runs: &[Range<usize>], step: usize) -> Option<&Range<usize>> {
    runs.get(runs.partition_point(|run| run.end <= step)).filter(|run| run.start <= step)
}

/// The block of which this step is the last, if it is one of these runs' and ends one.
fn block_ending(blocks: Blocks, runs: &[Range<usize>], step: usize) -> Option<Range<usize>> {
    let run = run_around(runs, step)?;
    let nearby = run.start.max(step.saturating_sub(blocks.steps))..run.end;
    blocks.within(&nearby).find(|block| block.end > step).filter(|block| block.end == step + 1)
}

impl Gauge {
    pub fn covers(&self, step: usize) -> bool {
        run_around(&self.runs, step).is_some()
    }
}

impl RunningMeter {
    pub fn new(rate: &Rate) -> Self {
        let usage = rate.months.iter().map(|month| rate.unused(month)).collect();
        Self { grid_kw: Vec::new(), generation_kw: Vec::new(), usage }
    }

    /// Records the next step. `grid_kw` is net of `generation_kw`.
    pub fn record(&mut self, rate: &Rate, grid_kw: f64, generation_kw: f64) {
        let step = self.grid_kw.len();
        self.grid_kw.push(grid_kw);
        self.generation_kw.push(generation_kw);

        let index = rate.month_of(step);
        let (month, used) = (&rate.months[index], &mut self.usage[index]);
        if let Some(block) = block_ending(rate.netting, &month.span.runs, step) {
            rate.add_block(used, block, &self.grid_kw, &self.generation_kw);
        }
        for (gauge, peak_kw) in month.gauges.iter().zip(&mut used.peaks_kw) {
            if let Some(block) = block_ending(gauge.average, &gauge.runs, step) {
                *peak_kw = peak_kw.max(rate.mean_kw(block, &self.grid_kw, &self.generation_kw));
            }
        }
    }
}

impl Rate {
    /// The billing month that a step is in.
    pub fn month_of(&self, step: usize) -> usize {
        let holds = |runs: &[Range<usize>]| runs.iter().any(|run| run.contains(&step));
        self.months.iter().position(|month| holds(&month.span.runs)).unwrap_or(0)
    }

    /// The $/kWh of imports and of exports in a step's period, in the tier that its month has reached.
    pub fn period_prices_in(&self, step: usize, known: &Usage) -> (f64, f64) {
        let index = self.month_of(step);
        let prices = self.period_prices(index, &known[index].import_kwh, known)[self.period[step]];
        (prices.buy, prices.sell)
    }

    /// The demand charges on a step, by what is known in the step `now`.
    pub fn demand_price_in(&self, step: usize, now: usize, known: &Usage) -> DemandPrice {
        let index = self.month_of(step);
        let month = &self.months[index];
        let mut price = DemandPrice { free_kw: f64::INFINITY, per_kw: 0.0 };
        let mut add = |demand: &DemandRate, known_from: Option<&[usize]>| {
            let is_known = |place: usize| known_from.is_none_or(|from| from[place] <= now);
            let mut terms = demand.terms.iter().enumerate();
            let covering = terms.find(|&(place, term)| {
                term.month == index && is_known(place) && month.gauges[term.gauge].covers(step)
            });
            if let Some((_, term)) = covering.filter(|_| !demand.ladder.is_free()) {
                let billed_kw = demand.billed_kw(known);
                price.free_kw = price.free_kw.min(billed_kw / term.share);
                price.per_kw +=
                    term.share * demand.ladder.marginal(billed_kw, month.span.days, 0.0);
            }
        };

        let of_pair = self.pair_at(known).map(|pair| &pair.demand);
        month.demands.iter().chain(of_pair).for_each(|demand| add(demand, None));
        for charge in self.contract.yearly.iter().filter(|charge| charge.known_from.is_some()) {
            add(&charge.demand, charge.known_from.as_deref());
        }
        price
    }
}
