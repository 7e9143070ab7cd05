//! A tariff laid on a timeline: each step's period, and each month's prices and peaks.

use std::ops::Range;

use chrono::{Datelike, Timelike};

use super::charge::{Basis, Charge, Demand, Recurring, Tariff};
use super::keys::Metering;
use super::ladder::Ladder;
use super::months::{BillingMonth, billing_months};
use super::window::{HOLIDAYS, WEEKENDS, When, Window};
use crate::error::Diagnostic;
use crate::series::{Timeline, runs};
use crate::text;

#[derive(Clone, Debug)]
pub(crate) struct Rate {
    pub name: String,
    pub step_hours: f64,
    pub months: Vec<MonthRate>,
    pub period_names: Vec<String>,
    /// Each step's energy period.
    pub period: Vec<usize>,
    /// $/kWh in each step on top of its period's price, for imports and for exports.
    pub spot: Option<Vec<f64>>,
    pub spot_export: Option<Vec<f64>>,
    /// None where nothing may be exported.
    pub metering: Option<Metering>,
    /// Runs of this many steps are netted before they are called import or export.
    pub netting: Blocks,
    /// What a kWh is worth that net metering still has in the bank at the year's end.
    pub bank_per_kwh: f64,
    pub yearly_minimum: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct MonthRate {
    pub span: BillingMonth,
    /// The energy periods that the month has.
    pub periods: Vec<PeriodRate>,
    /// Runs of steps, each in one period.
    pub period_runs: Vec<(Range<usize>, usize)>,
    pub gauges: Vec<Gauge>,
    pub demands: Vec<DemandRate>,
    pub fixed: Vec<(String, f64)>,
    pub minimum: Option<f64>,
    /// For each energy period, the one that takes over its banked kWh in this month.
    pub rollover_period: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct PeriodRate {
    pub period: usize,
    pub buy: Ladder,
    pub sell: Ladder,
}

/// Records the highest import over some steps of one month.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gauge {
    pub runs: Vec<Range<usize>>,
    pub average: Blocks,
}

/// Clock-aligned blocks of steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blocks {
    pub steps: usize,
    phase: usize,
}

/// One demand charge in one month, or one day of it.
#[derive(Clone, Debug)]
pub(crate) struct DemandRate {
    pub name: String,
    pub ladder: Ladder,
    /// The billed kW are the greatest of these, and `minimum_kw`. The first is its own peak.
    pub terms: Vec<Term>,
    pub minimum_kw: f64,
    pub sizes_tiers: bool,
}

/// A share of what a gauge recorded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub share: f64,
    pub month: usize,
    pub gauge: usize,
}

impl Blocks {
    pub(super) const SINGLE: Self = Self { steps: 1, phase: 0 };

    fn new(minutes: u32, timeline: &Timeline) -> Self {
        let steps = (i64::from(minutes) / timeline.step_minutes).max(1);
        let phase = timeline.start.div_euclid(timeline.step_minutes).rem_euclid(steps);
        Self { steps: steps as usize, phase: phase as usize }
    }

    pub fn within(self, run: &Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let end = run.end;
        let from = move |start: usize| {
            (start < end).then(|| {
                start
                    ..end.min(
                        start
                            + if self.steps == 1 {
                                1
                            } else {
                                self.steps - (start + self.phase) % self.steps
                            },
                    )
            })
        };
        std::iter::successors(from(run.start), move |block| from(block.end))
    }
}

impl Gauge {
    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> {
        self.runs.iter().flat_map(|run| self.average.within(run))
    }
}

impl Rate {
    /// `export` is the user's own price for exports in each step, in place of the tariff's.
    pub fn new(
        tariff: &Tariff,
        export: Option<Vec<f64>>,
        timeline: &Timeline,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let when = when(tariff, timeline);
        let periods: Vec<_> = tariff.periods().collect();
        let period_of =
            |(step, &when): (usize, &When)| match periods.iter().position(|p| p.window.holds(when))
            {
                None if !periods.is_empty() => Err(Diagnostic::new(format!(
                    "`{}` has no energy price at {}",
                    tariff.name,
                    timeline.show(step)
                ))
                .help("end the list of energy charges with one for all other hours")),
                found => Ok(found.unwrap_or(0)),
            };
        let period: Vec<usize> =
            when.iter().enumerate().map(period_of).collect::<Result<_, _>>()?;
        let sells = export.is_some() || periods.iter().any(|period| !period.sell.is_free());
        let metering = tariff
            .metering
            .or(sells.then_some(Metering::NetBilling))
            .filter(|&metering| metering != Metering::NoExports);
        let mut rate = Self {
            name: tariff.name.clone(),
            step_hours: timeline.step_hours(),
            months: Vec::new(),
            period_names: periods.iter().map(|period| period.name.clone()).collect(),
            period,
            spot: None,
            spot_export: None,
            metering,
            netting: Blocks::new(
                if metering == Some(Metering::NetBillingHourly) { 60 } else { 0 },
                timeline,
            ),
            bank_per_kwh: 0.0,
            yearly_minimum: None,
        };
        if periods.is_empty() {
            rate.period_names.push("Energy".to_owned());
        }
        for span in billing_months(&tariff.meter_reads, timeline, &when)? {
            let month = rate.month(tariff, span, export.is_some(), &when);
            rate.months.push(month);
        }
        for charge in &tariff.charges {
            match charge {
                Charge::Spot(prices) => rate.spot = Some(prices.clone()),
                Charge::Demand(demand) => rate.add_demand(demand, timeline, &when),
                Charge::Minimum(Recurring::Yearly(amount)) if timeline.is_whole_year() => {
                    rate.yearly_minimum = Some(*amount)
                }
                Charge::Minimum(Recurring::Yearly(_)) => warnings.push(Diagnostic::new(
                    "the yearly minimum charge is not applied to part of a year",
                )),
                _ => {}
            }
        }
        match (metering, export) {
            (Some(Metering::Net), Some(prices)) => {
                rate.bank_per_kwh = prices.iter().sum::<f64>() / prices.len() as f64
            }
            (_, prices) => rate.spot_export = prices,
        }
        warnings.extend(rate.cautions(tariff, timeline).into_iter().map(Diagnostic::new));
        Ok(rate)
    }

    fn month(
        &self,
        tariff: &Tariff,
        span: BillingMonth,
        own_export_price: bool,
        when: &[When],
    ) -> MonthRate {
        let (mut fuel, mut fixed, mut minimum) = (0.0, Vec::new(), None);
        for charge in &tariff.charges {
            match charge {
                Charge::FuelAdjustment(prices) => fuel += prices[span.month.month0() as usize],
                Charge::Fixed(name, amount) => {
                    fixed.push((name.clone(), amount.for_month_of(span.days)))
                }
                Charge::Minimum(Recurring::Yearly(_)) => {}
                Charge::Minimum(amount) => {
                    minimum = Some(amount.for_month_of(span.days).max(minimum.unwrap_or(f64::MIN)))
                }
                _ => {}
            }
        }
        let count = self.period_names.len();
        let mut present = vec![false; count];
        span.steps().for_each(|step| present[self.period[step]] = true);
        let period_rate = |period: usize| {
            let charge = tariff.periods().nth(period);
            let mut buy = charge.map_or(Ladder::flat(0.0), |charge| charge.buy.clone());
            buy.reprice(|price| price + fuel);
            let sell = charge.filter(|_| !own_export_price).map(|charge| charge.sell.clone());
            PeriodRate { period, buy, sell: sell.unwrap_or_default() }
        };
        // A period that has ended with its season passes its bank to the one that took most of its hours.
        let heir = |period: usize| {
            let Some(before) = self
                .months
                .last()
                .filter(|_| !present[period] && self.metering == Some(Metering::Net))
            else {
                return period;
            };
            let slot =
                |step: usize| (when[step].day & (WEEKENDS | HOLIDAYS) == 0, when[step].minute);
            let held: std::collections::BTreeSet<_> =
                before.span.steps().filter(|&step| self.period[step] == period).map(slot).collect();
            let mut taken = vec![0_usize; count];
            span.steps()
                .filter(|&step| held.contains(&slot(step)))
                .for_each(|step| taken[self.period[step]] += 1);
            (0..count)
                .rev()
                .filter(|&other| taken[other] > 0)
                .max_by_key(|&other| taken[other])
                .unwrap_or(period)
        };
        MonthRate {
            periods: (0..count).filter(|&period| present[period]).map(period_rate).collect(),
            rollover_period: (0..count).map(heir).collect(),
            period_runs: span.runs.iter().flat_map(|run| self.period_runs(run)).collect(),
            gauges: Vec::new(),
            demands: Vec::new(),
            fixed,
            minimum,
            span,
        }
    }

    fn period_runs(&self, steps: &Range<usize>) -> impl Iterator<Item = (Range<usize>, usize)> {
        self.period[steps.clone()].chunk_by(|a, b| a == b).scan(steps.start, |end, run| {
            *end += run.len();
            Some((*end - run.len()..*end, run[0]))
        })
    }

    /// The month's gauge over these steps, if there are any.
    fn gauge(&mut self, month: usize, runs: Vec<Range<usize>>, average: Blocks) -> Option<Term> {
        let (gauges, gauge) = (&mut self.months[month].gauges, Gauge { runs, average });
        if gauge.runs.is_empty() {
            return None;
        }
        let index = gauges.iter().position(|other| *other == gauge).unwrap_or_else(|| {
            gauges.push(gauge);
            gauges.len() - 1
        });
        Some(Term { share: 1.0, month, gauge: index })
    }

    fn add_demand(&mut self, demand: &Demand, timeline: &Timeline, when: &[When]) {
        let average = Blocks::new(demand.average_minutes.unwrap_or(0), timeline);
        let within = |span: &[Range<usize>], window: &Window| -> Vec<Range<usize>> {
            span.iter().flat_map(|run| runs(run.clone(), |step| window.holds(when[step]))).collect()
        };
        let spans: Vec<BillingMonth> = self.months.iter().map(|month| month.span.clone()).collect();
        let count = spans.len();
        for (month, span) in spans.iter().enumerate() {
            let mut parts = vec![(demand.name.clone(), span.runs.clone())];
            // A month that straddles the charge's season pays for its days inside it.
            let in_season = span
                .steps()
                .filter(|&step| demand.window.in_season(when[step].day_of_year))
                .count();
            let mut weight = in_season as f64 / span.steps().count() as f64;
            if demand.basis == Basis::MonthEachDay {
                weight *= span.days;
            } else if demand.basis == Basis::Day {
                let steps: Vec<usize> = span.steps().collect();
                let days = steps.chunk_by(|&a, &b| b == a + 1 && when[a].date == when[b].date);
                let day = |day: &[usize]| {
                    (
                        format!("{}, {}", demand.name, when[day[0]].date.format("%-d %b")),
                        runs(day[0]..day[0] + day.len(), |_| true),
                    )
                };
                (parts, weight) = (days.map(day).collect(), 1.0);
            }
            for (name, part) in parts {
                let Some(own) = self.gauge(month, within(&part, &demand.window), average) else {
                    continue;
                };
                let mut terms = vec![own];
                for ratchet in &demand.ratchets {
                    let share = ratchet.shares[span.month.month0() as usize];
                    let circle = if timeline.is_whole_year() { count } else { count.max(12) };
                    let earlier = (0..=ratchet.months.min(circle - 1))
                        .map(|back| (month + circle - back) % circle);
                    for source in earlier.filter(|&m| {
                        share > 0.0 && m < count && ratchet.counts[spans[m].month.month0() as usize]
                    }) {
                        let term = self.gauge(
                            source,
                            within(&spans[source].runs, &ratchet.window),
                            average,
                        );
                        terms.extend(
                            term.filter(|term| (term.month, term.gauge) != (own.month, own.gauge))
                                .map(|term| Term { share, ..term }),
                        );
                    }
                }
                let mut ladder = demand.ladder.clone();
                ladder.reprice(|price| price * weight);
                let (minimum_kw, sizes_tiers) = (demand.minimum_kw, demand.sizes_tiers);
                self.months[month].demands.push(DemandRate {
                    name,
                    ladder,
                    terms,
                    minimum_kw,
                    sizes_tiers,
                });
            }
        }
    }

    /// Ways in which this timeline cannot carry the tariff exactly.
    fn cautions(&self, tariff: &Tariff, timeline: &Timeline) -> Vec<String> {
        let step = timeline.step_minutes as u32;
        let mut notes = Vec::new();
        for minutes in tariff.demands().filter_map(|demand| demand.average_minutes) {
            if minutes < step {
                notes.push(format!("the tariff measures demand over {minutes} minutes and the steps are {step}, so demand is understated"));
            } else if minutes % step != 0 {
                notes.push(format!("the tariff's {minutes}-minute demand window is taken as {} minutes, a whole number of steps", minutes / step * step));
            }
        }
        notes.dedup();
        let windows = tariff
            .periods()
            .map(|period| &period.window)
            .chain(tariff.demands().map(|demand| &demand.window));
        let first = timeline.wall(0).num_seconds_from_midnight() / 60;
        if let Some(edge) = windows
            .flat_map(Window::edges)
            .find(|&edge| edge % 1440 != 0 && edge % step != first % step)
        {
            notes.push(format!("a tariff period changes at {:02}:{:02}, inside a step; each step is billed as at its start", edge / 60, edge % 60));
        }
        let partial: Vec<String> = self
            .months
            .iter()
            .filter(|month| !month.span.is_whole)
            .map(|month| month.span.label())
            .collect();
        if !partial.is_empty() {
            notes.push(format!("the load covers only part of {}; monthly demand and fixed charges are billed in full", text::list(partial, "and")));
        }
        if !timeline.is_whole_year() && tariff.demands().any(|demand| !demand.ratchets.is_empty()) {
            notes.push(
                "the ratchet sees only the months that the load covers, so the bill may be low"
                    .to_owned(),
            );
        }
        if self.spot.is_some() && self.metering == Some(Metering::Net) {
            notes.push("under net metering with a price series, each export is credited at its own step's price".to_owned());
        }
        notes
    }
}

fn when(tariff: &Tariff, timeline: &Timeline) -> Vec<When> {
    let mut when: Vec<When> = Vec::with_capacity(timeline.steps);
    let mut today = None;
    for wall in (0..timeline.steps).map(|step| timeline.clock.wall(timeline.instant(step))) {
        let minute = wall.rem_euclid(1440) as u32;
        when.push(match when.last() {
            Some(&last) if today == Some(wall - i64::from(minute)) => When { minute, ..last },
            _ => {
                today = Some(wall - i64::from(minute));
                let date = timeline.wall(when.len()).date();
                let is_holiday = tariff.holidays.iter().any(|holiday| holiday.falls_on(date));
                let day =
                    if is_holiday { HOLIDAYS } else { 1 << date.weekday().num_days_from_monday() };
                When { date, day_of_year: (date.month(), date.day()), day, minute }
            }
        });
    }
    when
}
