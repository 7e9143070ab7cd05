//! Who may take a tariff, and when. None of it changes a bill.

use chrono::NaiveDate;

use super::bill::Bill;
use crate::error::Diagnostic;
use crate::series::Timeline;
use crate::text;

/// A site that passes a limit by less than this share meets it, but for rounding.
const ROUNDING: f64 = 1e-9;

/// The default is a tariff that any site may take at any time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Eligibility {
    /// The limits on the highest demand of any month.
    pub(super) peak_kw: Limits,
    /// The limits on the highest import of any month.
    pub(super) monthly_kwh: Limits,
    pub(super) first_day: Option<NaiveDate>,
    pub(super) last_day: Option<NaiveDate>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Limits {
    pub least: Option<f64>,
    pub most: Option<f64>,
}

/// A limit that a site does not meet.
pub(crate) struct Breach {
    /// What the tariff is for: "a peak of at most 20 kW".
    requirement: String,
    /// What the site has instead: "1,000 kW".
    found: String,
}

impl Limits {
    fn breach(self, measure: &str, unit: &str, value: f64) -> Option<Breach> {
        let above = self.most.filter(|most| value > most * (1.0 + ROUNDING));
        let below = self.least.filter(|least| value < least * (1.0 - ROUNDING));
        let (side, limit) =
            above.map(|most| ("most", most)).or(below.map(|least| ("least", least)))?;
        Some(Breach {
            requirement: format!("{measure} of at {side} {} {unit}", text::figure(limit)),
            found: format!("{} {unit}", text::figure(value)),
        })
    }
}

impl Breach {
    pub fn is_of_same_limit(&self, other: &Self) -> bool {
        self.requirement == other.requirement
    }

    /// `site` says whose bill it is: "the site with its station".
    pub fn warning(&self, site: &str) -> Diagnostic {
        let Self { requirement, found } = self;
        Diagnostic::new(format!("the tariff is for {requirement}, and {site} reaches {found}"))
            .help("the utility may put the site on another rate; ask which")
    }
}

impl Eligibility {
    pub fn has_limits(&self) -> bool {
        self.peak_kw != Limits::default() || self.monthly_kwh != Limits::default()
    }

    /// The limits that the site of this bill does not meet. Part of a year may miss the busiest month,
    /// so it is never found too small.
    pub fn breaches(&self, bill: &Bill, timeline: &Timeline) -> Vec<Breach> {
        let judged = |limits: Limits| Limits {
            least: limits.least.filter(|_| timeline.is_whole_year()),
            ..limits
        };
        let peak_kw = bill.months.iter().map(|month| month.peak_kw).fold(0.0, f64::max);
        let kwh = bill.months.iter().map(|month| month.import_kwh).fold(0.0, f64::max);
        let breaches = [
            judged(self.peak_kw).breach("a peak", "kW", peak_kw),
            judged(self.monthly_kwh).breach("a month's use", "kWh", kwh),
        ];
        breaches.into_iter().flatten().collect()
    }

    /// A warning if the tariff ended before the run begins. Today's date plays no part.
    pub(super) fn expiry(&self, timeline: &Timeline) -> Option<Diagnostic> {
        let first_day = timeline.wall(0).date();
        let last_day = self.last_day.filter(|&day| day < first_day)?;
        let problem =
            format!("the tariff ended on {last_day}, before the run's first day, {first_day}");
        Some(Diagnostic::new(problem).help("look for the record that replaced it"))
    }
}
