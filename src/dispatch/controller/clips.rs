//! How often a controller's setpoints were clipped, and why.

use serde::{Deserialize, Serialize};

use crate::error::Diagnostic;
use crate::site::Site;
use crate::text;

/// The warning names this many of the commonest kinds.
const MOST_NAMED: usize = 3;

/// One way in which the plant could not do what a controller asked.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Clipped {
    /// The column of `dispatch.csv` that was not as asked.
    pub setpoint: String,
    /// Why, in words.
    pub reason: String,
    /// The number of steps in which that happened.
    pub steps: usize,
    /// The start of the first, on the site's clock.
    pub first: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reason {
    Absent,
    Negative,
    Capacity,
    Outage,
    MinimumLoad,
    MinimumRunOrRamp,
    StoreEmpty,
    StoreFull,
    TankEmpty,
    TankFull,
    Compressor,
    Heat,
    Export,
    Import,
    NotWanted,
    NotAvailable,
    MustCompress,
}

impl Reason {
    fn words(self) -> &'static str {
        match self {
            Self::Absent => "the scenario has no such device",
            Self::Negative => "it was below zero",
            Self::Capacity => "it was beyond the capacity",
            Self::Outage => "the device was out of service",
            Self::MinimumLoad => "it was below the minimum load",
            Self::MinimumRunOrRamp => "it broke the minimum run or the ramp",
            Self::StoreEmpty => "the store was empty",
            Self::StoreFull => "the store was full",
            Self::TankEmpty => "the tank was empty",
            Self::TankFull => "the tank was full",
            Self::Compressor => "the compressor could take no more",
            Self::Heat => "there was not that much heat",
            Self::Export => "no more could be exported",
            Self::Import => "no more could be imported",
            Self::NotWanted => "it was more than was wanted",
            Self::NotAvailable => "it was more than there was",
            Self::MustCompress => "all that is stored must be compressed",
        }
    }
}

#[derive(Clone, Debug)]
struct Count {
    setpoint: String,
    reason: Reason,
    steps: usize,
    first: usize,
    last: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Clips(Vec<Count>);

impl Clips {
    pub(super) fn add(&mut self, step: usize, setpoint: &str, reason: Reason) {
        match self.0.iter_mut().find(|own| own.reason == reason && own.setpoint == setpoint) {
            Some(count) => {
                count.steps += usize::from(count.last != step);
                count.last = step;
            }
            None => {
                let setpoint = setpoint.to_owned();
                self.0.push(Count { setpoint, reason, steps: 1, first: step, last: step });
            }
        }
    }

    /// From the commonest.
    pub fn listed(&self, site: &Site) -> Vec<Clipped> {
        let clipped = |count: &Count| Clipped {
            setpoint: count.setpoint.clone(),
            reason: count.reason.words().to_owned(),
            steps: count.steps,
            first: site.timeline.show(count.first),
        };
        let mut all: Vec<Clipped> = self.0.iter().map(clipped).collect();
        all.sort_by_key(|own| std::cmp::Reverse(own.steps));
        all
    }

    pub fn warning(&self, site: &Site) -> Option<Diagnostic> {
        let all = self.listed(site);
        let in_words = |own: &Clipped| {
            format!("`{}` in {}, as {}", own.setpoint, text::count(own.steps, "step"), own.reason)
        };
        let named: Vec<String> = all.iter().take(MOST_NAMED).map(in_words).collect();
        (!all.is_empty()).then(|| {
            Diagnostic::new(format!("the controller's setpoints were clipped: {}", named.join("; ")))
                .help("the result is of what the plant did, and `clipped` in the summary lists every cause")
        })
    }
}
