//! Where a month's one limit applies, and whether the user's was held.

use crate::dispatch::schedule::Schedule;
use crate::error::Diagnostic;
use crate::site::Site;
use crate::tariff::Usage;
use crate::text;

/// A draw that passes the user's limit by no more than this has held it.
pub(super) const HELD_KW: f64 = 1e-3;

/// Whether the limit applies in each step: under a demand charge, or all month if the month has none.
pub(super) fn limited_steps(site: &Site, usage: &Usage) -> Vec<bool> {
    let mut limited: Vec<bool> =
        site.rate.charged_peaks_kw(usage).iter().map(Option::is_some).collect();
    for month in &site.rate.months {
        if !month.span.steps().any(|step| limited[step]) {
            month.span.steps().for_each(|step| limited[step] = true);
        }
    }
    limited
}

/// A warning if the schedule passes the limits that it has.
pub(super) fn broken_limits(site: &Site, schedule: &Schedule) -> Option<Diagnostic> {
    let excess = |step: usize| {
        schedule.limit_kw[step].map_or(0.0, |limit| schedule.flows[step].grid_kw - limit)
    };
    let broken = site.rate.months.iter().filter_map(|month| {
        let excess_kw = month.span.steps().map(excess).fold(0.0, f64::max);
        (excess_kw > HELD_KW)
            .then(|| format!("{} (by {} kW)", month.span.label(), text::figure(excess_kw)))
    });
    let broken: Vec<String> = broken.collect();
    let months = text::list(&broken, "and");
    let warning = Diagnostic::new(format!("the grid draw passes `dispatch.limits_kw` in {months}"));
    let help =
        "the bill is on the true peak; raise the limit, or the fuel cell's or the tank's capacity";
    (!broken.is_empty()).then(|| warning.help(help))
}
