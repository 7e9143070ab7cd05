//! The tariff as a planner sees it: the steps ahead at their marginal prices, above the peaks so far.

use std::ops::Range;

use super::contract::{Contract, Pair, imported_kwh};
use super::keys::Metering;
use super::ladder::Ladder;
use super::marginal::PeriodPrices;
use super::meter::MonthUsage;
use super::months::BillingMonth;
use super::rate::{Blocks, DemandRate, Gauge, MonthRate, PeriodRate, Rate, Term};

/// The parts of some runs that lie within `steps`, counted from the first of those steps.
fn clipped(runs: &[Range<usize>], steps: &Range<usize>) -> Vec<Range<usize>> {
    let within = runs.iter().filter(|run| run.start < steps.end && steps.start < run.end);
    within
        .map(|run| run.start.max(steps.start) - steps.start..run.end.min(steps.end) - steps.start)
        .collect()
}

/// A convex rate over the steps ahead.
pub(crate) struct RateAhead {
    pub rate: Rate,
    /// For each step, what an export is expected to earn beyond the most that a convex rate can pay.
    pub withheld_per_kwh: Vec<f64>,
}

/// What a planner knows and expects over its horizon.
struct Horizon<'a> {
    rate: &'a Rate,
    steps: Range<usize>,
    known: &'a [MonthUsage],
    /// The months of the rate that the horizon touches.
    months: Vec<usize>,
    mean_import_kw: f64,
    mean_export_kw: f64,
    peak_kw: f64,
}

impl<'a> Horizon<'a> {
    fn new(rate: &'a Rate, steps: Range<usize>, known: &'a [MonthUsage], load_kw: &[f64]) -> Self {
        let count = steps.len() as f64;
        let is_touched =
            |&month: &usize| !clipped(&rate.months[month].span.runs, &steps).is_empty();
        Self {
            months: (0..rate.months.len()).filter(is_touched).collect(),
            mean_import_kw: load_kw.iter().map(|kw| kw.max(0.0)).sum::<f64>() / count,
            mean_export_kw: load_kw.iter().map(|kw| (-kw).max(0.0)).sum::<f64>() / count,
            peak_kw: load_kw.iter().copied().fold(0.0, f64::max),
            rate,
            steps,
            known,
        }
    }

    /// Each period's price in the tier where the month will end, if its load goes on as expected.
    fn energy_prices(&self, month: usize) -> Vec<PeriodPrices> {
        let used = &self.known[month];
        let month = &self.rate.months[month];
        let runs_left = clipped(&month.span.runs, &(self.steps.start..usize::MAX));
        let hours_left =
            runs_left.iter().map(Range::len).sum::<usize>() as f64 * self.rate.step_hours;
        let sizing_kw = month.sizing_kw(self.known).max(self.peak_kw);
        let price = |ladder: &Ladder, kwh_so_far: &[f64], mean_kw: f64| {
            let kwh = kwh_so_far.iter().sum::<f64>() + mean_kw * hours_left;
            ladder.marginal(kwh, month.span.days, sizing_kw)
        };
        let tiers = month.rider_tiers.iter();
        let of_riders: f64 =
            tiers.map(|own| price(&own.ladder, &used.import_kwh, self.mean_import_kw)).sum();

        let mut prices = vec![PeriodPrices::default(); self.rate.period_names.len()];
        for period in &month.periods {
            prices[period.period] = PeriodPrices {
                buy: price(&period.buy, &used.import_kwh, self.mean_import_kw) + of_riders,
                sell: price(&period.sell, &used.export_kwh, self.mean_export_kw),
            };
        }
        prices
    }

    /// The term with its month renumbered, if its gauge covers any step of the horizon.
    fn term(&self, term: &Term) -> Option<Term> {
        let month = self.months.iter().position(|&month| month == term.month)?;
        let runs = &self.rate.months[term.month].gauges[term.gauge].runs;
        (!clipped(runs, &self.steps).is_empty()).then_some(Term { month, ..*term })
    }

    /// A demand charge at its marginal price, on whatever exceeds the demand that is billed already.
    fn demand(&self, demand: &DemandRate, days: f64) -> Option<DemandRate> {
        let minimum_kw = demand.billed_kw(self.known);
        let per_kw = demand.ladder.marginal(minimum_kw.max(self.peak_kw), days, 0.0);
        let covers_horizon = || self.term(&demand.terms[0]).is_some();
        (per_kw > 0.0 && covers_horizon()).then(|| DemandRate {
            name: String::new(),
            ladder: Ladder::flat(per_kw),
            terms: demand.terms.iter().filter_map(|term| self.term(term)).collect(),
            minimum_kw,
            sizes_tiers: false,
        })
    }

    /// The pair of prices that the year will pay, if its load goes on as expected.
    fn pair(&self) -> Option<&'a Pair> {
        let both = self.rate.contract.hours_of_use.as_ref()?;
        let hours_left = (self.rate.period.len() - self.steps.start) as f64 * self.rate.step_hours;
        let kwh = imported_kwh(self.known) + self.mean_import_kw * hours_left;
        Some(both.for_year_of(kwh, both.peak_kw(self.known).max(self.peak_kw)))
    }

    /// The yearly charges, as far as they are known by now, each on what exceeds its peak so far.
    fn yearly_demands(&self) -> impl Iterator<Item = DemandRate> {
        let known = self.rate.contract.yearly.iter().filter_map(|charge| {
            let terms = charge.demand.terms.iter().zip(charge.known_from.as_ref()?);
            let terms = terms.filter(|&(_, &from)| from <= self.steps.start).map(|(term, _)| *term);
            Some(DemandRate { terms: terms.collect(), ..charge.demand.clone() })
        });
        known.chain(self.pair().map(|pair| pair.demand.clone())).filter_map(|demand| {
            let terms: Vec<Term> = demand.terms.iter().filter_map(|term| self.term(term)).collect();
            let minimum_kw = demand.billed_kw(self.known);
            (!terms.is_empty() && !demand.ladder.is_free()).then_some(DemandRate {
                terms,
                minimum_kw,
                ..demand
            })
        })
    }

    /// The part of a month within the horizon, with only its demand charges.
    fn month(&self, month: &MonthRate) -> MonthRate {
        let runs = clipped(&month.span.runs, &self.steps);
        let gauge = |gauge: &Gauge| Gauge {
            runs: clipped(&gauge.runs, &self.steps),
            average: Blocks::SINGLE,
        };
        let demands =
            month.demands.iter().filter_map(|demand| self.demand(demand, month.span.days));
        MonthRate {
            periods: vec![PeriodRate {
                period: 0,
                buy: Ladder::flat(0.0),
                sell: Ladder::flat(0.0),
            }],
            rider_tiers: Vec::new(),
            period_runs: runs.iter().map(|run| (run.clone(), 0)).collect(),
            gauges: month.gauges.iter().map(gauge).collect(),
            demands: demands.collect(),
            fixed: Vec::new(),
            minimum: None,
            rollover_period: vec![0],
            span: BillingMonth { runs, ..month.span },
        }
    }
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
    ) -> RateAhead {
        let horizon = Horizon::new(self, steps.clone(), known, load_kw);

        // Every energy price becomes a price for each step. To keep the rate convex, an export
        // through the main meter never earns more than an import costs.
        let [mut buy, mut sell] = spot;
        let mut withheld_per_kwh = vec![0.0; steps.len()];
        let of_pair = horizon.pair().map_or(0.0, |pair| pair.per_kwh);
        for &month in &horizon.months {
            let prices = horizon.energy_prices(month);
            for step in clipped(&self.months[month].span.runs, &steps).into_iter().flatten() {
                let period = prices[self.period[steps.start + step]];
                buy[step] += period.buy;
                let paid =
                    sell[step] + if self.is_net_metered() { period.buy } else { period.sell };
                sell[step] = if self.sells_all_generation() { paid } else { paid.min(buy[step]) };
                withheld_per_kwh[step] = paid - sell[step];
                buy[step] += of_pair;
            }
        }

        let mut months: Vec<MonthRate> =
            horizon.months.iter().map(|&month| horizon.month(&self.months[month])).collect();
        for demand in horizon.yearly_demands() {
            months[demand.terms[0].month].demands.push(demand);
        }
        let rate = Self {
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
            contract: Contract::default(),
            eligibility: self.eligibility,
            timetable: self.timetable.clone(),
        };
        RateAhead { rate, withheld_per_kwh }
    }

    /// A convex rate over the whole timeline, at the marginal prices of this load.
    pub fn at_margins(&self, load_kw: &[f64]) -> Self {
        let steps = 0..load_kw.len();
        let (buy, sell) = steps.clone().map(|step| self.spot_prices_in(step)).unzip();
        let unused: Vec<MonthUsage> = self.months.iter().map(|month| self.unused(month)).collect();
        self.ahead(steps, &unused, load_kw, [buy, sell]).rate
    }

    /// Raises each recorded peak as far as it can go at no cost, because a ratchet or a minimum
    /// demand is billed in any case.
    pub fn raise_to_billed(&self, usage: &mut [MonthUsage]) {
        // By month and gauge, the highest peak that raises no charge.
        let mut free_kw: Vec<Vec<Option<f64>>> =
            usage.iter().map(|month| vec![None; month.peaks_kw.len()]).collect();
        let demands =
            self.months.iter().flat_map(|month| &month.demands).chain(self.yearly_demands(usage));
        for demand in demands.filter(|demand| !demand.ladder.is_free()) {
            let billed_kw = demand.billed_kw(usage);
            for term in &demand.terms {
                let kw = &mut free_kw[term.month][term.gauge];
                *kw = Some(kw.unwrap_or(f64::MAX).min(billed_kw / term.share));
            }
        }

        let peaks_kw = usage.iter_mut().flat_map(|month| &mut month.peaks_kw);
        for (peak_kw, free_kw) in peaks_kw.zip(free_kw.into_iter().flatten()) {
            *peak_kw = peak_kw.max(free_kw.unwrap_or(0.0));
        }
    }
}
