//! What makes a building's load doubtful, once it is on the run's timeline.

use super::timeline::Timeline;
use crate::error::Diagnostic;
use crate::text;

/// A building that uses less than this in a year is more likely a shape that was not scaled.
const IMPLAUSIBLE_YEARLY_KWH: f64 = 200.0;

pub(crate) fn unscaled_warning(load_kw: &[f64], timeline: &Timeline) -> Option<Diagnostic> {
    let kwh = timeline.total(load_kw);
    (timeline.is_whole_year() && kwh > 0.0 && kwh < IMPLAUSIBLE_YEARLY_KWH).then(|| {
        Diagnostic::new(format!("the building uses only {} kWh in the year", text::figure(kwh)))
            .help("if its load is a shape, set `annual_total`")
    })
}

/// What is wrong with a load that goes below zero, and how to mend it if it is never above.
pub(crate) fn negative_load(load_kw: &[f64], timeline: &Timeline) -> Option<Diagnostic> {
    let first = timeline.show(load_kw.iter().position(|&kw| kw < 0.0)?);
    let problem = Diagnostic::new(format!("`building.electricity` is negative, first at {first}"));
    Some(match load_kw.iter().all(|&kw| kw <= 0.0) {
        true => {
            problem.help("a load is 0 or more; if the file writes it below zero, set `scale` to -1")
        }
        false => problem,
    })
}
