//! The rule of Table II in M. W. Ellis, "Development of an Optimal Operating Strategy for a
//! Combined Heat, Power and Hydrogen System".

use std::ops::Range;

use super::monthly::{self, Outlook, Rule};
use super::schedule::{Flows, Schedule};
use crate::site::Site;

struct Ellis<'a> {
    site: &'a Site,
    outlook: &'a Outlook,
}

pub(super) fn dispatch(site: &Site, own_limits_kw: Option<&[f64]>) -> Schedule {
    let outlook = &Outlook::of(site);
    monthly::dispatch(site, outlook, &Ellis { site, outlook }, own_limits_kw)
}

/// The year's savings by equation 7a, before the sale of hydrogen.
pub(crate) fn paper_savings(site: &Site, schedule: &Schedule) -> f64 {
    let rule = Ellis { site, outlook: &Outlook::of(site) };
    let judged = schedule.flows.iter().enumerate().map(|(step, flows)| rule.judge(step, flows));
    let (grid_kw, per_hour): (Vec<f64>, Vec<f64>) = judged.unzip();
    let bill = |grid_kw: &[f64], generation_kw: &[f64]| {
        site.rate.total(&site.rate.usage(grid_kw, generation_kw))
    };
    let after = bill(&grid_kw, &schedule.column(|flows| flows.generation_kw));
    let (alone_kw, existing_kw) = site.baseline();
    bill(&alone_kw, &existing_kw) - after - site.timeline.total(&per_hour)
}

impl Rule for Ellis<'_> {
    fn follow(
        &self,
        steps: Range<usize>,
        limit_kw: f64,
        opening_kg: f64,
        flows: &mut [Flows],
    ) -> f64 {
        let (site, station, hours) =
            (self.site, &self.site.station, self.site.timeline.step_hours());
        let (cell, reformer) = (&station.fuel_cell, station.reformer.capacity_kg_per_h);
        let own_power_per_kwh =
            site.reforming_per_kg() / cell.kwh_per_kg() + cell.maintenance_per_kwh;
        let (mut level_kg, per_hour) = (opening_kg, hours.recip());
        for step in steps {
            let (load_kw, demand) = (site.net_load_kw(step).max(0.0), site.vehicles_kg_per_h[step]);
            // 7c to 7e: hold the limit with the hydrogen that the fleet does not need.
            let available =
                (level_kg - self.outlook.reserve_kg[step + 1]) * per_hour + reformer - demand;
            let wanted = (load_kw - self.outlook.limit_at(step, limit_kw)).min(cell.capacity_kw)
                / cell.kwh_per_kg();
            let mut burnt = wanted.min(available).max(0.0);
            // 7f: fill the tank at once.
            let room = (station.storage.capacity_kg - level_kg) * per_hour + demand;
            let net = (reformer - burnt).min(station.compressor.capacity_kg_per_h).min(room);
            // 7h and 7i: what is left becomes power if that is cheaper than the grid's.
            if own_power_per_kwh < self.outlook.buy[step] {
                burnt = burnt
                    .max((reformer - net).min(cell.capacity_kw.min(load_kw) / cell.kwh_per_kg()));
            }
            let served = demand.min(level_kg * per_hour + net).max(0.0);
            flows[step] = Flows::plain(site, step, [(net + burnt).max(0.0), 0.0, burnt, served]);
            level_kg += (net - served) * hours;
        }
        level_kg
    }

    /// 7b. Compression pays for energy alone and is refunded on withdrawal; maintenance is left out.
    #[inline]
    fn judge(&self, step: usize, flows: &Flows) -> (f64, f64) {
        let site = self.site;
        let compression_kw =
            (flows.reformer_kg_per_h - flows.burnt_kg_per_h) * site.station.compressor.kwh_per_kg;
        let gas = flows.reformer_kg_per_h * site.reforming_per_kg()
            - flows.heat_used_kw * site.heat_per_kwh();
        (
            flows.grid_kw(site, step) - flows.compressor_kw(site),
            gas + compression_kw * self.outlook.buy[step],
        )
    }

    fn headroom_kw(&self) -> f64 {
        0.0
    }

    #[inline]
    fn most_net(&self, step: usize, limit_kw: f64) -> f64 {
        let station = &self.site.station;
        let burnt = (self.site.net_load_kw(step) - self.outlook.limit_at(step, limit_kw)).max(0.0)
            / station.fuel_cell.kwh_per_kg();
        (station.reformer.capacity_kg_per_h - burnt).min(station.compressor.capacity_kg_per_h)
    }
}
