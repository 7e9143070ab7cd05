//! Where a tariff is not convex, and the choices that make a linear program of it there.

use std::collections::BTreeSet;

use crate::dispatch::schedule::Schedule;
use crate::error::Diagnostic;
use crate::site::{Metered, Site};
use crate::tariff::Usage;
use crate::text;

/// A gap below this many dollars is shown with its cents.
const SMALL_GAP: f64 = 10.0;

/// The schedule at which tangents are taken.
pub(super) struct Point {
    pub metered_kw: Vec<f64>,
    pub usage: Usage,
    pub stance: Stance,
}

/// What a program is for.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Stance {
    /// A bound. It has this [case of each month's tiers](super::tiers), or else the first. All else that
    /// is not convex is relaxed.
    Relaxed(Vec<usize>),
    /// A schedule that is like the point, which may be one that no plant can run.
    Guess,
    /// A schedule that is no worse than the point.
    Feasible,
}

/// The choices that depended on the point. Equal choices make equal programs.
#[derive(Clone, Debug, Default)]
pub(super) struct Tangent {
    pub choices: Vec<Choice>,
    /// What may keep the program from being the true cost.
    pub causes: BTreeSet<Cause>,
    /// Whether a choice may have shut out the optimum, apart from that of the tiers' cases.
    pub is_restricted: bool,
    /// The number of each month's cases, and the most by which the least of them is above the true cost.
    pub cases: Vec<usize>,
    pub error: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Choice {
    /// The side of zero that a quantity is taken to be on. None where that is relaxed.
    Side(Option<bool>),
    /// The [signature](super::tiers::Cases::signature) of a charge, and the case of its month.
    Tiers(Vec<i64>, usize),
    /// The step that sets the demand on which kWh/kW tiers depend.
    PeakStep(Option<usize>),
    /// The name of the pair of prices that the hours of use choose.
    Pair(String),
    /// The yearly minimum is left out.
    NoMinimum,
}

/// A part of a tariff that is not convex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    TierPerKw,
    DecliningBlock,
    UnlikeTiers,
    NegativeDemandPrice,
    DearExports,
    NetMetering,
    HoursOfUse,
}

impl Point {
    pub fn of(site: &Site, schedule: &Schedule, stance: Stance) -> Self {
        Self::at(site, &schedule.metered(), stance)
    }

    /// The site with its plant idle.
    pub fn idle(site: &Site) -> Self {
        Self::giving(site, 0.0)
    }

    /// No real schedule, but a place for a tangent: the plant gives this power in every step.
    pub fn giving(site: &Site, kw: f64) -> Self {
        let mut metered = site.without_plant();
        metered.grid_kw.iter_mut().for_each(|grid_kw| *grid_kw -= kw);
        Self::at(site, &metered, Stance::Guess)
    }

    /// The plant is idle, and the program is a relaxation with these cases.
    pub fn relaxed(site: &Site, cases: &[usize]) -> Self {
        Self::at(site, &site.without_plant(), Stance::Relaxed(cases.to_vec()))
    }

    fn at(site: &Site, metered: &Metered, stance: Stance) -> Self {
        let steps = metered.grid_kw.iter().zip(&metered.generation_kw);
        let through_meter = steps.map(|(grid_kw, &made)| grid_kw + site.rate.sold_apart_kw(made));
        Self { metered_kw: through_meter.collect(), usage: site.usage(metered), stance }
    }

    pub fn is_relaxed(&self) -> bool {
        matches!(self.stance, Stance::Relaxed(_))
    }

    pub fn case_of(&self, month: usize) -> usize {
        match &self.stance {
            Stance::Relaxed(cases) => cases.get(month).copied().unwrap_or(0),
            Stance::Guess | Stance::Feasible => 0,
        }
    }
}

impl Tangent {
    /// Records a choice that was made by looking at the point.
    pub fn restrict(&mut self, cause: Cause, choice: Choice) {
        self.is_restricted = true;
        self.relax(cause, choice);
    }

    /// Records where the program may cost less than the truth.
    pub fn relax(&mut self, cause: Cause, choice: Choice) {
        self.causes.insert(cause);
        self.choices.push(choice);
    }

    pub fn has_other_cases(&self) -> bool {
        self.cases.iter().any(|&count| count > 1)
    }

    /// Whether the program's cost, less its error, is nowhere above the true cost.
    pub fn is_bound(&self) -> bool {
        !self.is_restricted && !self.has_other_cases()
    }
}

impl Cause {
    /// Words that follow "the tariff has".
    fn in_words(self) -> &'static str {
        match self {
            Self::TierPerKw => "tiers in kWh/kW",
            Self::DecliningBlock => "declining blocks",
            Self::UnlikeTiers => "periods whose tiers differ",
            Self::NegativeDemandPrice => "a negative demand charge",
            Self::DearExports => "exports that pay more than imports cost",
            Self::NetMetering => "net metering",
            Self::HoursOfUse => "two pairs of prices",
        }
    }

    /// Words that follow "because".
    pub fn blame(causes: &BTreeSet<Self>) -> String {
        let causes = causes.iter().map(|cause| cause.in_words());
        format!("the tariff is not convex: it has {}", text::list(causes, "and"))
    }
}

/// The dollars between a cost and its bound, as a warning gives them.
pub(super) fn gap_in_words(gap: f64) -> String {
    text::money(gap, if gap < SMALL_GAP { 2 } else { 0 })
}

/// The warning of a schedule that costs `gap` more than its bound, if it has one.
pub(super) fn not_proven(because: &str, gap: Option<f64>) -> Diagnostic {
    let within =
        gap.map(|gap| format!("; no schedule is better by more than {}", gap_in_words(gap)));
    Diagnostic::new(format!(
        "the optimum is not proven, because {because}{}",
        within.unwrap_or_default()
    ))
    .help("the schedule is the best that was found, and its bill is exact")
}
