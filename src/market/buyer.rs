//! Buyers of hydrogen, who are served where it pays.

use std::ops::Range;

use chrono::{Datelike, Days, NaiveDate};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::series::{Series, Timeline};
use crate::text;

/// A period that the run lacks no more of than this is whole, but for a change of the clock.
const CLOCK_CHANGE_HOURS: f64 = 1.0;
const HOURS_IN_YEAR: f64 = 8760.0;
/// A contract that asks this share more than can be given asks too much.
const ROUNDING: f64 = 1e-9;

/// Buyers, each under a name of your choice: `[sales.pipeline]`. They draw on the tank after the vehicles, and not through the dispenser.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BuyerKeys {
    /// What the buyer pays, in $/kg; a series.
    pub price_per_kg: Series,
    /// The most that the buyer takes, in kg/h; a series. By default there is no limit.
    #[schemars(range(min = 0))]
    pub capacity_kg_per_h: Option<Series>,
    /// What must be sold in each period, whether or not it pays.
    #[schemars(range(min = 0))]
    pub least_kg: Option<f64>,
    /// The most that is sold in each period.
    #[schemars(range(min = 0))]
    pub most_kg: Option<f64>,
    /// That period. Weeks begin on Monday. One that the run has only part of has that share of both amounts.
    pub per: Option<Period>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Period {
    Day,
    Week,
    Month,
    Year,
}

/// Its price is a line of the ledger.
#[derive(Clone, Debug)]
pub(crate) struct Buyer {
    pub name: String,
    /// For each step. It is infinite where there is no limit.
    pub most_kg_per_h: Vec<f64>,
    pub quotas: Vec<Quota>,
}

/// What may be sold over some steps.
#[derive(Clone, Debug)]
pub(crate) struct Quota {
    pub steps: Range<usize>,
    pub least_kg: f64,
    pub most_kg: f64,
}

impl Period {
    /// The first day and the hours of the period that holds a date. The whole run is one year.
    fn around(self, date: NaiveDate) -> (NaiveDate, f64) {
        let (back, days) = match self {
            Self::Day => (0, 1),
            Self::Week => (date.weekday().num_days_from_monday(), 7),
            Self::Month => (date.day0(), date.num_days_in_month()),
            Self::Year => return (NaiveDate::MIN, HOURS_IN_YEAR),
        };
        (date - Days::new(back.into()), 24.0 * f64::from(days))
    }

    /// The steps of each period, with the share of the period that they are.
    fn spans(self, timeline: &Timeline) -> Vec<(Range<usize>, f64)> {
        let of_step = |step: usize| self.around(timeline.wall(step).date());
        let periods: Vec<_> = (0..timeline.steps).map(of_step).collect();
        let spans = periods.chunk_by(|a, b| a == b).scan(0, |end, steps| {
            *end += steps.len();
            let (hours, (_, whole)) = (steps.len() as f64 * timeline.step_hours(), steps[0]);
            let is_inside = *end > steps.len() && *end < timeline.steps;
            let is_whole = is_inside || hours >= whole - CLOCK_CHANGE_HOURS;
            Some((*end - steps.len()..*end, if is_whole { 1.0 } else { hours / whole }))
        });
        spans.collect()
    }
}

impl BuyerKeys {
    /// Fails if the keys contradict each other, or ask for more than the buyer can take.
    pub fn buyer(
        &self,
        name: &str,
        most_kg_per_h: Vec<f64>,
        timeline: &Timeline,
    ) -> Result<Buyer, Diagnostic> {
        let name = text::printable(name);
        let fault = |problem: &str, help: &str| {
            Err(Diagnostic::new(format!("`sales.{name}` {problem}")).help(help))
        };
        let (least_kg, most_kg) =
            (self.least_kg.unwrap_or(0.0), self.most_kg.unwrap_or(f64::INFINITY));
        let spans = match (self.per, self.least_kg.or(self.most_kg)) {
            _ if least_kg > most_kg => {
                return fault(
                    "has a `least_kg` above its `most_kg`",
                    "lower the one, or raise the other",
                );
            }
            (None, Some(_)) => {
                return fault(
                    "has an amount, and no period for it",
                    "set `per` to `day`, `week`, `month` or `year`",
                );
            }
            (Some(_), None) => {
                return fault("has `per`, and no amount", "add `least_kg` or `most_kg`");
            }
            (per, _) => per.map(|per| per.spans(timeline)).unwrap_or_default(),
        };

        let mut quotas = Vec::new();
        for (steps, share) in spans {
            let takes_kg = timeline.total(&most_kg_per_h[steps.clone()]);
            if share == 1.0 && least_kg > takes_kg * (1.0 + ROUNDING) {
                let (from, takes) = (timeline.wall(steps.start).date(), text::figure(takes_kg));
                let problem = format!(
                    "cannot be met: in the period from {from} the buyer can take only {takes} kg, and `least_kg` is {}",
                    text::figure(least_kg)
                );
                return fault(&problem, "raise `capacity_kg_per_h`, or lower `least_kg`");
            }
            let least_kg = (share * least_kg).min(takes_kg);
            quotas.push(Quota { steps, least_kg, most_kg: share * most_kg });
        }
        Ok(Buyer { name, most_kg_per_h, quotas })
    }
}

impl Buyer {
    /// Whether it is owed hydrogen, whatever that costs.
    pub fn has_contract(&self) -> bool {
        self.quotas.iter().any(|quota| quota.least_kg > 0.0)
    }

    /// Its column of `dispatch.csv`, in which anything but a letter, a digit or a hyphen is `_`.
    pub fn column(&self) -> String {
        let name =
            self.name.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "_");
        format!("sales_{name}_kg_per_h")
    }

    /// Each quota with the kg that these sales put towards it. Sales may stop short of the timeline's end.
    pub fn sold_kg<'a>(
        &'a self,
        kg_per_h: &'a [f64],
        hours: f64,
    ) -> impl Iterator<Item = (&'a Quota, f64)> {
        self.quotas.iter().map(move |quota| {
            let sold = kg_per_h.iter().take(quota.steps.end).skip(quota.steps.start);
            (quota, sold.sum::<f64>() * hours)
        })
    }

    /// The buyer as a plan for some steps sees it, after these sales. What is left of a period's
    /// amounts is spread evenly over the steps that are left of it.
    pub fn ahead(&self, steps: &Range<usize>, sold_kg_per_h: &[f64], hours: f64) -> Self {
        let is_open = |&step: &usize| self.most_kg_per_h[step] > 0.0;
        let left = |(quota, sold_kg): (&Quota, f64)| {
            let (from, to) = (quota.steps.start.max(steps.start), quota.steps.end.min(steps.end));
            let open_until = |end: usize| (from..end).filter(is_open).count() as f64;
            let share =
                Some(open_until(to)).filter(|&open| open > 0.0)? / open_until(quota.steps.end);
            let takes_kg = self.most_kg_per_h[from..to].iter().sum::<f64>() * hours;
            Some(Quota {
                steps: from - steps.start..to - steps.start,
                least_kg: (share * (quota.least_kg - sold_kg)).clamp(0.0, takes_kg),
                most_kg: share * (quota.most_kg - sold_kg).max(0.0),
            })
        };
        let touched =
            self.sold_kg(sold_kg_per_h, hours).filter(|(quota, _)| quota.steps.end > steps.start);
        Self {
            name: self.name.clone(),
            most_kg_per_h: self.most_kg_per_h[steps.clone()].to_vec(),
            quotas: touched
                .take_while(|(quota, _)| quota.steps.start < steps.end)
                .filter_map(left)
                .collect(),
        }
    }
}
