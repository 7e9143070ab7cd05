//! Marginal prices: what one more kWh or kW would cost in each step, at some usage.

use std::collections::BTreeSet;

use super::ladder::Ladder;
use super::meter::MonthUsage;
use super::rate::Rate;

/// The marginal $/kWh in one energy period.
#[derive(Clone, Copy, Default)]
pub(super) struct PeriodPrices {
    pub buy: f64,
    pub sell: f64,
}

impl Rate {
    /// The $/kWh of one kWh more imported in each step, and of one more exported, at this usage.
    pub fn marginal_prices(&self, usage: &[MonthUsage]) -> (Vec<f64>, Vec<f64>) {
        let mut buy = vec![0.0; self.period.len()];
        let mut sell = vec![0.0; self.period.len()];
        let (billed_kwh, _) = self.billed_kwh(usage);

        for (index, (month, billed_kwh)) in self.months.iter().zip(billed_kwh).enumerate() {
            let prices = self.period_prices(index, &billed_kwh, usage);
            for (run, period) in &month.period_runs {
                buy[run.clone()].fill(prices[*period].buy);
                sell[run.clone()].fill(prices[*period].sell);
            }
            if self.has_spot_prices() {
                for step in month.span.steps() {
                    let (spot_buy, spot_sell) = self.spot_prices_in(step);
                    buy[step] += spot_buy;
                    sell[step] += spot_sell;
                }
            }
        }
        (buy, sell)
    }

    /// A month's marginal prices by energy period, if it is billed for these kWh.
    pub(super) fn period_prices(
        &self,
        index: usize,
        billed_kwh: &[f64],
        usage: &[MonthUsage],
    ) -> Vec<PeriodPrices> {
        let month = &self.months[index];
        let of_pair = self.pair_at(usage).map_or(0.0, |pair| pair.per_kwh);
        let marginal = |ladder: &Ladder, kwh: &[f64]| {
            ladder.marginal(kwh.iter().sum(), month.span.days, month.sizing_kw(usage))
        };
        let of_riders: f64 =
            month.rider_tiers.iter().map(|own| marginal(&own.ladder, billed_kwh)).sum();

        let mut prices = vec![PeriodPrices::default(); self.period_names.len()];
        for period in &month.periods {
            let buy = marginal(&period.buy, billed_kwh) + of_riders;
            let sell = match self.is_net_metered() {
                true => buy,
                false => marginal(&period.sell, &usage[index].export_kwh),
            };
            prices[period.period] = PeriodPrices { buy: buy + of_pair, sell };
        }
        prices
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
        for demand in self.yearly_demands(usage) {
            let gauges =
                demand.terms.iter().map(|term| &self.months[term.month].gauges[term.gauge]);
            let steps = gauges.flat_map(|gauge| gauge.runs.iter().cloned().flatten());
            steps.for_each(|step| prices[step] += demand.ladder.first_price());
        }
        prices
    }

    /// For each step, the import above which it would raise a peak that is charged for.
    pub fn charged_peaks_kw(&self, usage: &[MonthUsage]) -> Vec<Option<f64>> {
        let charged = self
            .months
            .iter()
            .flat_map(|month| &month.demands)
            .chain(self.yearly_demands(usage))
            .filter(|demand| demand.sizes_tiers || !demand.ladder.is_free());
        let gauges: BTreeSet<(usize, usize)> =
            charged.flat_map(|demand| &demand.terms).map(|term| (term.month, term.gauge)).collect();

        let mut peaks: Vec<Option<f64>> = vec![None; self.period.len()];
        for (month, gauge) in gauges {
            let peak_kw = usage[month].peaks_kw[gauge];
            for run in &self.months[month].gauges[gauge].runs {
                for lowest in &mut peaks[run.clone()] {
                    if lowest.is_none_or(|kw| kw > peak_kw) {
                        *lowest = Some(peak_kw);
                    }
                }
            }
        }
        peaks
    }
}
