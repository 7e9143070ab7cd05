//! Laying a [`Tariff`] on a timeline, which makes it a [`Rate`].

use std::collections::BTreeSet;
use std::ops::Range;

use chrono::{Datelike, Timelike};

use super::charge::{Basis, Charge, Demand, Ratchet, Recurring, Tariff};
use super::contract::Contract;
use super::keys::Metering;
use super::ladder::Ladder;
use super::months::{BillingMonth, billing_months};
use super::rate::{Blocks, DemandRate, Gauge, MonthRate, PeriodRate, Rate, Term};
use super::timetable::Timetable;
use super::window::{HOLIDAYS, MINUTES_PER_DAY, WEEKENDS, When, Window};
use crate::error::Diagnostic;
use crate::series::{Timeline, runs};
use crate::text;

/// Some steps whose peak is charged for on its own: a month, or one day of it.
struct DemandSpan {
    name: String,
    runs: Vec<Range<usize>>,
    /// What the charge's prices are multiplied by.
    weight: f64,
}

impl Rate {
    /// `export` is the user's own price for exports in each step, in place of the tariff's.
    pub fn new(
        tariff: &Tariff,
        export: Option<Vec<f64>>,
        timeline: &Timeline,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let when = calendar(tariff, timeline);
        let mut period_names: Vec<_> = tariff.periods().map(|period| period.name.clone()).collect();
        if period_names.is_empty() {
            period_names.push("Energy".to_owned());
        }

        // A tariff that pays for exports and names no rule for them is taken as net billing.
        let sells = export.is_some() || tariff.periods().any(|period| !period.sell.is_free());
        let metering = tariff
            .metering
            .or(sells.then_some(Metering::NetBilling))
            .filter(|&metering| metering != Metering::NoExports);
        let nets_hourly = metering == Some(Metering::NetBillingHourly);

        let mut rate = Self {
            name: tariff.name.clone(),
            step_hours: timeline.step_hours(),
            months: Vec::new(),
            period_names,
            period: energy_periods(tariff, timeline, &when)?,
            spot: None,
            spot_export: None,
            metering,
            netting: if nets_hourly { Blocks::new(60, timeline) } else { Blocks::SINGLE },
            bank_per_kwh: 0.0,
            yearly_minimum: None,
            contract: Contract::default(),
            eligibility: tariff.eligibility,
            timetable: Timetable::of(tariff).into(),
        };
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
        for charge in &tariff.charges {
            rate.add_to_contract(charge, timeline, warnings)?;
        }

        // Under net metering, the export price applies only to what is still banked at the year's end.
        match (metering, export) {
            (Some(Metering::Net), Some(prices)) => {
                rate.bank_per_kwh = prices.iter().sum::<f64>() / prices.len() as f64
            }
            (_, prices) => rate.spot_export = prices,
        }
        warnings.extend(rate.cautions(tariff, timeline).into_iter().map(Diagnostic::new));
        warnings.extend(tariff.eligibility.expiry(timeline));
        warnings.extend(tariff.demands().filter_map(Demand::sliver));
        for rider in tariff.riders() {
            rate.add_rider(tariff, rider, timeline, warnings)?;
        }
        Ok(rate)
    }

    fn month(
        &self,
        tariff: &Tariff,
        span: BillingMonth,
        own_export_price: bool,
        when: &[When],
    ) -> MonthRate {
        let mut fuel_per_kwh = 0.0;
        let mut fixed = Vec::new();
        let mut minimum = None;
        for charge in &tariff.charges {
            match charge {
                Charge::FuelAdjustment(prices) => {
                    fuel_per_kwh += prices[span.month.month0() as usize]
                }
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
            buy.reprice(|price| price + fuel_per_kwh);
            let sell = charge.filter(|_| !own_export_price).map(|charge| charge.sell.clone());
            PeriodRate { period, buy, sell: sell.unwrap_or_default() }
        };
        let rollover = |period: usize| match self.months.last() {
            Some(before) if self.is_net_metered() && !present[period] => {
                self.successor(period, &before.span, &span, when)
            }
            _ => period,
        };

        MonthRate {
            periods: (0..count).filter(|&period| present[period]).map(period_rate).collect(),
            rollover_period: (0..count).map(rollover).collect(),
            period_runs: span.runs.iter().flat_map(|run| self.period_runs(run)).collect(),
            rider_tiers: Vec::new(),
            gauges: Vec::new(),
            demands: Vec::new(),
            fixed,
            minimum,
            span,
        }
    }

    /// The period that takes over the banked kWh of one whose season has ended. It is the one that
    /// now has most of the hours which that period had in the month before.
    fn successor(
        &self,
        ended: usize,
        before: &BillingMonth,
        now: &BillingMonth,
        when: &[When],
    ) -> usize {
        let time_of_week = |step: usize| {
            let is_workday = when[step].day & (WEEKENDS | HOLIDAYS) == 0;
            (is_workday, when[step].minute)
        };
        let former_times: BTreeSet<_> =
            before.steps().filter(|&step| self.period[step] == ended).map(time_of_week).collect();

        let mut steps_taken = vec![0_usize; self.period_names.len()];
        for step in now.steps().filter(|&step| former_times.contains(&time_of_week(step))) {
            steps_taken[self.period[step]] += 1;
        }
        // In reverse, so that a tie goes to the earlier period.
        (0..steps_taken.len())
            .rev()
            .filter(|&period| steps_taken[period] > 0)
            .max_by_key(|&period| steps_taken[period])
            .unwrap_or(ended)
    }

    fn period_runs(&self, steps: &Range<usize>) -> impl Iterator<Item = (Range<usize>, usize)> {
        self.period[steps.clone()].chunk_by(|a, b| a == b).scan(steps.start, |end, run| {
            *end += run.len();
            Some((*end - run.len()..*end, run[0]))
        })
    }

    /// The whole of the month's gauge over these steps, which is added if it is new. None if there
    /// are no steps.
    pub(super) fn gauge(
        &mut self,
        month: usize,
        runs: Vec<Range<usize>>,
        average: Blocks,
    ) -> Option<Term> {
        if runs.is_empty() {
            return None;
        }
        let gauge = Gauge { runs, average };
        let gauges = &mut self.months[month].gauges;
        let index = gauges.iter().position(|other| *other == gauge).unwrap_or_else(|| {
            gauges.push(gauge);
            gauges.len() - 1
        });
        Some(Term { share: 1.0, month, gauge: index })
    }

    fn add_demand(&mut self, demand: &Demand, timeline: &Timeline, when: &[When]) {
        let average = Blocks::new(demand.average_minutes.unwrap_or(0), timeline);
        for month in 0..self.months.len() {
            let calendar_month = self.months[month].span.month.month0() as usize;
            for span in demand_spans(demand, &self.months[month].span, when) {
                let steps = in_window(&span.runs, &demand.window, when);
                let Some(own) = self.gauge(month, steps, average) else { continue };

                let mut terms = vec![own];
                for ratchet in &demand.ratchets {
                    let share = ratchet.shares[calendar_month];
                    if share <= 0.0 {
                        continue;
                    }
                    for source in self.ratchet_months(ratchet, month, timeline) {
                        let steps =
                            in_window(&self.months[source].span.runs, &ratchet.window, when);
                        if let Some(term) = self.gauge(source, steps, average)
                            && (term.month, term.gauge) != (own.month, own.gauge)
                        {
                            terms.push(Term { share, ..term });
                        }
                    }
                }

                let mut ladder = demand.ladder.clone();
                ladder.reprice(|price| price * span.weight);
                self.months[month].demands.push(DemandRate {
                    name: span.name,
                    ladder,
                    terms,
                    minimum_kw: demand.minimum_kw,
                    sizes_tiers: demand.sizes_tiers,
                });
            }
        }
    }

    /// The months whose peaks a ratchet looks at, going back from the one that is billed.
    ///
    /// The year repeats, so its last months come before its first. A timeline that is shorter than a
    /// year has gaps in that cycle.
    fn ratchet_months(&self, ratchet: &Ratchet, billed: usize, timeline: &Timeline) -> Vec<usize> {
        let count = self.months.len();
        let cycle = if timeline.is_whole_year() { count } else { count.max(12) };
        (0..=ratchet.months.min(cycle - 1))
            .map(|back| (billed + cycle - back) % cycle)
            .filter(|&month| month < count)
            .filter(|&month| ratchet.counts[self.months[month].span.month.month0() as usize])
            .collect()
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
            .find(|&edge| edge % MINUTES_PER_DAY != 0 && edge % step != first % step)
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

        if !timeline.is_whole_year() && self.has_yearly_charges() {
            notes.push("yearly and coincident peaks are billed in full, on the part of the year that the load covers".to_owned());
        }

        let is_market = |charge: &Charge| matches!(charge, Charge::Spot(_));
        if tariff.charges.iter().any(is_market) && self.is_net_metered() {
            notes.push("under net metering with a price series, each export is credited at its own step's price".to_owned());
        }
        notes
    }
}

/// Each step's energy period, which is the first of the tariff's that holds it.
fn energy_periods(
    tariff: &Tariff,
    timeline: &Timeline,
    when: &[When],
) -> Result<Vec<usize>, Diagnostic> {
    let periods: Vec<_> = tariff.periods().collect();
    if periods.is_empty() {
        return Ok(vec![0; when.len()]);
    }
    let period_of = |(step, &when): (usize, &When)| {
        periods.iter().position(|period| period.window.holds(when)).ok_or_else(|| {
            let problem =
                format!("`{}` has no energy price at {}", tariff.name, timeline.show(step));
            Diagnostic::new(problem)
                .help("end the list of energy charges with one for all other hours")
        })
    };
    when.iter().enumerate().map(period_of).collect()
}

/// The parts of some runs of steps that a window holds.
fn in_window(steps: &[Range<usize>], window: &Window, when: &[When]) -> Vec<Range<usize>> {
    steps.iter().flat_map(|run| runs(run.clone(), |step| window.holds(when[step]))).collect()
}

fn demand_spans(demand: &Demand, month: &BillingMonth, when: &[When]) -> Vec<DemandSpan> {
    if demand.basis == Basis::Day {
        let steps: Vec<usize> = month.steps().collect();
        let days = steps.chunk_by(|&a, &b| b == a + 1 && when[a].date == when[b].date);
        let span = |day: &[usize]| DemandSpan {
            name: format!("{}, {}", demand.name, when[day[0]].date.format("%-d %b")),
            runs: runs(day[0]..day[0] + day.len(), |_| true),
            weight: 1.0,
        };
        return days.map(span).collect();
    }

    // A month that straddles the charge's season pays for its days inside it.
    let in_season = month.steps().filter(|&step| demand.window.in_season(when[step].day_of_year));
    let mut weight = in_season.count() as f64 / month.steps().count() as f64;
    if demand.basis == Basis::MonthEachDay {
        weight *= month.days;
    }
    vec![DemandSpan { name: demand.name.clone(), runs: month.runs.clone(), weight }]
}

/// Each step's place in the week and the year. The date is worked out once for each day.
fn calendar(tariff: &Tariff, timeline: &Timeline) -> Vec<When> {
    let mut calendar: Vec<When> = Vec::with_capacity(timeline.steps);
    let mut last_midnight = None;
    for step in 0..timeline.steps {
        let wall = timeline.clock.wall(timeline.instant(step));
        let minute = wall.rem_euclid(MINUTES_PER_DAY.into()) as u32;
        let midnight = Some(wall - i64::from(minute));

        calendar.push(match calendar.last() {
            Some(&last) if midnight == last_midnight => When { minute, ..last },
            _ => {
                let date = timeline.wall(step).date();
                let is_holiday = tariff.holidays.iter().any(|holiday| holiday.falls_on(date));
                let day =
                    if is_holiday { HOLIDAYS } else { 1 << date.weekday().num_days_from_monday() };
                When { date, day_of_year: (date.month(), date.day()), day, minute }
            }
        });
        last_midnight = midnight;
    }
    calendar
}
