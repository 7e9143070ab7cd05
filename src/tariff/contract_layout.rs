//! Laying adders, events, yearly peaks and coincident peaks on a timeline.

use super::charge::Charge;
use super::contract::{Foresight, Pair, PricePairs, SpotPart, YearlyCharge};
use super::contract_keys::{Coincident, Events, HoursOfUse, PeakOf, PricePair};
use super::ladder::Ladder;
use super::rate::{Blocks, DemandRate, Rate, Term};
use crate::error::Diagnostic;
use crate::series::{Interval, Series, Timeline, intervals};
use crate::text;

/// The threshold of Germany's network fees.
const USUAL_THRESHOLD_HOURS: f64 = 2500.0;

fn flat_demand(name: String, per_kw: f64, terms: Vec<Term>) -> DemandRate {
    DemandRate { name, ladder: Ladder::flat(per_kw), terms, minimum_kw: 0.0, sizes_tiers: false }
}

fn adder(per_kwh: Vec<f64>, foresight: Foresight) -> SpotPart {
    SpotPart { name: "Adder".to_owned(), per_kwh, foresight, is_credited: false }
}

impl Rate {
    /// Adds a charge, if it is one of those that go on top of a tariff's periods.
    pub(super) fn add_to_contract(
        &mut self,
        charge: &Charge,
        timeline: &Timeline,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        match charge {
            Charge::Adder { per_kwh, is_market } => {
                let foresight = if *is_market { Foresight::Market } else { Foresight::Always };
                self.add_spot_part(adder(per_kwh.clone(), foresight));
            }
            Charge::MonthlyAdder(months) => {
                let per_kwh = Series::Twelve(*months).as_typed(timeline).unwrap_or_default();
                self.add_spot_part(adder(per_kwh, Foresight::Always));
            }
            Charge::AnnualPeak(per_kw) => {
                let terms = self.whole_year();
                self.add_yearly(flat_demand("Demand, the year's peak".to_owned(), *per_kw, terms));
            }
            Charge::Standby(per_kw) => self.contract.standby_per_kw += per_kw,
            Charge::Coincident(name, keys) => {
                self.add_coincident(name, keys, timeline, warnings)?
            }
            Charge::Events(name, keys) => self.add_events(name, keys, timeline)?,
            Charge::HoursOfUse(keys) => {
                warnings.extend(keys.in_cents());
                self.add_pairs(keys)?;
            }
            Charge::Energy(_)
            | Charge::Spot(_)
            | Charge::FuelAdjustment(_)
            | Charge::Demand(_)
            | Charge::Fixed(..)
            | Charge::Minimum(_)
            | Charge::Rider(_) => {}
        }
        Ok(())
    }

    /// A term for each month's peak.
    fn whole_year(&mut self) -> Vec<Term> {
        let runs: Vec<_> = self.months.iter().map(|month| month.span.runs.clone()).collect();
        let of_month = |(month, runs)| self.gauge(month, runs, Blocks::SINGLE);
        runs.into_iter().enumerate().filter_map(of_month).collect()
    }

    fn add_pairs(&mut self, keys: &HoursOfUse) -> Result<(), Diagnostic> {
        let threshold_hours = keys.threshold_hours.unwrap_or(USUAL_THRESHOLD_HOURS);
        let terms = self.whole_year();
        let pair = |side: &str, PricePair { per_kw, per_kwh }| {
            let hours = format!("{side} {} hours of use", text::figure(threshold_hours));
            let demand = flat_demand(format!("Demand, {hours}"), per_kw, terms.clone());
            Pair { name: format!("Energy, {hours}"), per_kwh, demand }
        };
        let pairs = [pair("below", keys.below), pair("from", keys.above)];
        self.set_pairs(PricePairs { threshold_hours, pairs })
    }

    pub(super) fn set_pairs(&mut self, both: PricePairs) -> Result<(), Diagnostic> {
        match self.contract.hours_of_use.replace(both) {
            Some(_) => Err(Diagnostic::new("the tariff has `hours_of_use` twice")
                .help("keep it in only one of the scenario and its tariff files")),
            None => Ok(()),
        }
    }

    fn add_events(
        &mut self,
        name: &str,
        keys: &Events,
        timeline: &Timeline,
    ) -> Result<(), Diagnostic> {
        let name = text::printable(name);
        let (mut per_kwh, mut known_from) = (vec![0.0; timeline.steps], vec![0; timeline.steps]);
        for event in intervals(&format!("events.{name}.at"), &keys.at, keys.minutes, timeline)? {
            let notified = event.known_from(keys.notice_hours.unwrap_or(0.0), timeline);
            self.contract.notices.insert(notified);
            for step in event.steps.clone() {
                per_kwh[step] += keys.per_kwh * event.share_of(step);
                known_from[step] = notified;
            }
        }
        let (name, foresight) = (format!("Events, {name}"), Foresight::From(known_from));
        self.add_spot_part(SpotPart { name, per_kwh, foresight, is_credited: false });
        Ok(())
    }

    fn add_coincident(
        &mut self,
        name: &str,
        keys: &Coincident,
        timeline: &Timeline,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let name = text::printable(name);
        let key = |last: &str| format!("coincident.{name}.{last}");
        if keys.notice_hours.is_some() && keys.likely.is_some() {
            let problem = format!("`{}` and `likely` are both given", key("notice_hours"));
            return Err(Diagnostic::new(problem)
                .help("a peak is either announced or guessed at; keep one of the two"));
        }

        let peaks = intervals(&key("at"), &keys.at, keys.minutes, timeline)?;
        if !peaks.iter().all(Interval::is_whole_steps) {
            let (key, step) = (key("at"), timeline.step_minutes);
            warnings.push(Diagnostic::new(format!(
                "an interval of `{key}` is not a whole number of {step}-minute steps, and is billed on the mean of the steps that it touches"
            )));
        }
        let notified = |peak: &Interval| Some(peak.known_from(keys.notice_hours?, timeline));
        self.contract.notices.extend(peaks.iter().filter_map(notified));
        let billed = self.on_intervals(&name, keys, &peaks, timeline, notified);
        self.contract.yearly.extend(billed);

        if let Some(likely) = &keys.likely {
            let guesses = intervals(&key("likely"), likely, keys.minutes, timeline)?;
            let guarded = self.on_intervals(&name, keys, &guesses, timeline, |_| Some(0));
            let unbilled = |charge| YearlyCharge { is_billed: false, ..charge };
            self.contract.yearly.extend(guarded.into_iter().map(unbilled));
        }
        Ok(())
    }

    /// One charge on the highest of the intervals, or an equal share of the price on each.
    fn on_intervals(
        &mut self,
        name: &str,
        keys: &Coincident,
        peaks: &[Interval],
        timeline: &Timeline,
        known_from: impl Fn(&Interval) -> Option<usize>,
    ) -> Vec<YearlyCharge> {
        let each = if keys.of == Some(PeakOf::Highest) { peaks.len() } else { 1 };
        let per_kw = keys.per_kw * each as f64 / peaks.len() as f64;
        let charge = |group: &[Interval]| {
            let name = match group {
                [only] => {
                    format!("{name}, {}", timeline.wall(only.steps.start).format("%-d %b %R"))
                }
                _ => format!("{name}, the highest of {}", group.len()),
            };
            let terms = group.iter().filter_map(|peak| self.mean_over(peak)).collect();
            YearlyCharge {
                demand: flat_demand(name, per_kw, terms),
                known_from: group.iter().map(&known_from).collect(),
                is_billed: true,
            }
        };
        peaks.chunks(each).map(charge).collect()
    }

    /// The mean import in an interval, which is recorded in the month of its last step.
    fn mean_over(&mut self, peak: &Interval) -> Option<Term> {
        let last = peak.steps.end - 1;
        let mut months = self.months.iter();
        let month =
            months.position(|month| month.span.runs.iter().any(|run| run.contains(&last)))?;
        self.gauge(month, vec![peak.steps.clone()], Blocks::one_over(&peak.steps))
    }
}
