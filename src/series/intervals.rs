//! Events and other intervals that are named by their starts, laid on a timeline.

use std::ops::Range;

use super::read::parse_moment;
use super::timeline::Timeline;
use crate::error::Diagnostic;

const USUAL_MINUTES: u32 = 60;

#[derive(Clone, Debug)]
pub(crate) struct Interval {
    /// Every step that it touches.
    pub steps: Range<usize>,
    /// Where it begins and ends, in steps from the timeline's start.
    ends: [f64; 2],
}

impl Interval {
    /// The share of a step that lies inside it.
    pub fn share_of(&self, step: usize) -> f64 {
        (self.ends[1].min(step as f64 + 1.0) - self.ends[0].max(step as f64)).max(0.0)
    }

    /// Its length in steps.
    pub fn length(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    pub fn is_whole_steps(&self) -> bool {
        self.length() == self.steps.len() as f64
    }

    /// The first step in which it is known, if word of it comes some hours before it begins.
    pub fn known_from(&self, notice_hours: f64, timeline: &Timeline) -> usize {
        let notified = self.ends[0] - notice_hours / timeline.step_hours();
        (notified.ceil().max(0.0) as usize).min(self.steps.start)
    }

    /// The part of it within some steps, counted from the first of those.
    pub fn within(&self, steps: &Range<usize>) -> Option<Self> {
        let inside = |step: usize| step.clamp(steps.start, steps.end) - steps.start;
        let ends = self.ends.map(|end| (end - steps.start as f64).clamp(0.0, steps.len() as f64));
        let steps = inside(self.steps.start)..inside(self.steps.end);
        (!steps.is_empty()).then_some(Self { steps, ends })
    }
}

/// The intervals that begin at these times on the site's clock, in order. `key` is that of the list.
pub(crate) fn intervals(
    key: &str,
    starts: &[String],
    minutes: Option<u32>,
    timeline: &Timeline,
) -> Result<Vec<Interval>, Diagnostic> {
    let (minutes, step_minutes) = (minutes.unwrap_or(USUAL_MINUTES), timeline.step_minutes as f64);
    let mut all = Vec::new();
    for start in starts {
        let from_minute = (60.0 * timeline.hours_until(parse_moment(start)?)).round();
        let ends = [from_minute, from_minute + f64::from(minutes)].map(|at| at / step_minutes);
        if ends[0] < 0.0 || ends[1] > timeline.steps as f64 {
            let (first, last) = (timeline.show(0), timeline.show(timeline.steps));
            return Err(Diagnostic::new(format!("`{key}` has {start}, which is outside the run"))
                .help(format!(
                    "give intervals between {first} and {last}, or set `calendar.year`"
                )));
        }
        all.push((start, Interval { steps: ends[0] as usize..ends[1].ceil() as usize, ends }));
    }

    all.sort_by(|(_, a), (_, b)| a.ends[0].total_cmp(&b.ends[0]));
    match all.array_windows().find(|[(_, a), (_, b)]| b.ends[0] < a.ends[1]) {
        Some([(one, _), (other, _)]) => {
            Err(Diagnostic::new(format!("`{key}` has {one} and {other}, which overlap"))
                .help(format!("each lasts {minutes} minutes; leave one out, or lower `minutes`")))
        }
        None => Ok(all.into_iter().map(|(_, interval)| interval).collect()),
    }
}
