//! Curtailing generation where it pays, for a schedule that gave that no thought.

use crate::dispatch::paid_to_draw::may_pay_to_curtail;
use crate::dispatch::schedule::Schedule;
use crate::site::Site;

/// Curtails what a negative price would charge for, without raising any billed peak. The baseline
/// does as much, so a schedule that did not would show a loss that is not its own.
pub(in crate::dispatch) fn curtail_at_negative_prices(site: &Site, schedule: &mut Schedule) {
    if site.generators.is_empty() || !may_pay_to_curtail(site) {
        return;
    }
    let usage = schedule.usage(site);
    let prices = site.energy_prices(&usage);
    let peaks_kw = site.rate.charged_peaks_kw(&usage);
    for (step, flows) in schedule.flows.iter_mut().enumerate() {
        let peak_kw = peaks_kw[step].unwrap_or(f64::INFINITY);
        let limit_kw = schedule.limit_kw[step].map_or(peak_kw, |limit| limit.min(peak_kw));
        flows.curtail_at_negative_prices(
            site,
            step,
            [prices.buy[step], prices.sell[step]],
            limit_kw,
        );
    }
}
