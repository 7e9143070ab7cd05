//! What a schedule comes to under the site's agreements: its sales, its demand response, and the tier of
//! its credit.

use super::flows::Flows;
use super::schedule::Schedule;
use crate::market::{Emissions, Response};
use crate::plant::Device;
use crate::site::Site;

/// Each list is in the order of the site's own.
#[derive(Clone, Debug, Default)]
pub(crate) struct AgreedTotals {
    pub sold_kg: Vec<f64>,
    pub reduction_kwh: Vec<f64>,
    pub least_reduction_kw: Vec<f64>,
    /// Under a tiered credit: the electrolyser's emissions, and the tier that they fall in.
    pub emissions: Emissions,
    pub tier: Option<usize>,
}

impl AgreedTotals {
    pub(super) fn of(site: &Site, schedule: &Schedule) -> Self {
        let grid_kw = |step: usize| schedule.flows[step].grid_kw;
        let by_programme =
            |total: &dyn Fn(&Response) -> f64| site.responses.iter().map(total).collect();
        let emissions = emissions(site, &schedule.flows);
        Self {
            sold_kg: schedule.sales.iter().map(|kg_per_h| site.timeline.total(kg_per_h)).collect(),
            reduction_kwh: by_programme(&|own| {
                own.reduction_kwh(site.timeline.step_hours(), grid_kw)
            }),
            least_reduction_kw: by_programme(&|own| own.least_reduction_kw(grid_kw)),
            tier: site.credit.as_ref().and_then(|credit| credit.tier_of(emissions)),
            emissions,
        }
    }
}

/// The electrolyser's emissions as a tiered credit counts them, over flows from the first step on.
pub(super) fn emissions(site: &Site, flows: &[Flows]) -> Emissions {
    let mut total = Emissions::default();
    let Some((credit, unit)) = site.credit.as_ref().zip(site.plant.unit(Device::Electrolyser))
    else {
        return total;
    };
    let hours = site.timeline.step_hours();
    for ((flows, new_kw), kg_per_kwh) in
        flows.iter().zip(site.new_generation_kw()).zip(&credit.kg_per_kwh)
    {
        let taken_kw = unit.running_kw(flows[unit.device]);
        total.made_kg += flows[unit.device] * hours;
        total.emitted_kg +=
            credit.unmatched_kw(taken_kw, flows.generation_kw, new_kw) * kg_per_kwh * hours;
    }
    total
}
