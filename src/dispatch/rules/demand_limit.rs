//! Ellis's idea for any station and tariff, judged on the real bill.
//!
//! The fuel cell holds the limit, and hydrogen is made in the room beneath it. Cheap hydrogen is
//! made whenever the tank has room, and dear hydrogen only when a later step would lack it. The
//! fleet's reserve outranks the limit.

use std::ops::Range;

use super::limit_rule::{Judged, LimitRule, Outlook};
use super::monthly;
use super::offers::{self, Offer};
use crate::dispatch::features::Support;
use crate::dispatch::flows::Flows;
use crate::dispatch::schedule::Schedule;
use crate::dispatch::station::{self, Station, StationFlows};
use crate::dispatch::{service, supply};
use crate::plant::Device;
use crate::site::Site;

pub(in crate::dispatch) const SUPPORT: Support = Support::Only(station::FEATURES);

/// A level within this share of the tank's capacity is full.
const FULL: f64 = 1e-14;

struct DemandLimit<'a> {
    site: &'a Site,
    outlook: &'a Outlook,
    station: &'a Station,
    offers: Vec<Offer>,
    /// The level before each step that is enough for the fleet without raising any month's peak.
    easy_kg: Vec<f64>,
    /// The level before each step that leaves room for the surplus generation to come.
    ceiling_kg: Vec<f64>,
    /// What a kg that a month leaves in the tank is worth.
    stored_per_kg: f64,
}

pub(in crate::dispatch) fn dispatch(site: &Site, own_limits_kw: Option<&[f64]>) -> Schedule {
    let outlook = &Outlook::of(site);
    let offers = offers::by_step(site, outlook);
    let mut rule = DemandLimit {
        site,
        outlook,
        station: &outlook.station,
        easy_kg: vec![0.0; site.steps() + 1],
        ceiling_kg: ceilings_kg(site, &offers),
        offers,
        stored_per_kg: supply::usual_per_kg(&site.plant, &site.ledger.costs().mean(), &outlook.buy),
    };
    for stretch in outlook.stretches.iter().rev() {
        let steps = &stretch.steps;
        let needs = rule.needs_kg(steps.clone(), outlook.peak_kw(site, stretch.month));
        rule.easy_kg[steps.start..=steps.end].copy_from_slice(&needs);
    }
    monthly::dispatch(site, outlook, &rule, own_limits_kw)
}

/// The highest level before each step from which the tank can take the surplus to come, and end the
/// year no higher than it began.
fn ceilings_kg(site: &Site, offers: &[Offer]) -> Vec<f64> {
    let tank_kg = site.plant.tank.capacity;
    let opening_kg = service::usual_opening(site)[Device::Storage];
    let mut ceilings = vec![opening_kg; site.steps() + 1];
    if opening_kg == tank_kg && offers.iter().all(|offer| offer.surplus == 0.0) {
        return ceilings;
    }
    for step in (0..site.steps()).rev() {
        let drawn = site.vehicles_kg_per_h[step] - offers[step].surplus;
        let drawn_kg = drawn * site.timeline.step_hours();
        ceilings[step] = (ceilings[step + 1] + drawn_kg).clamp(0.0, tank_kg);
    }
    ceilings
}

impl DemandLimit<'_> {
    /// The net hydrogen, made less burnt, that these producers give within `room_kw` of grid draw.
    /// Where the room is negative, the fuel cell makes it up.
    #[inline]
    fn net_within(&self, room_kw: f64, reformer: f64, electrolyser: f64) -> f64 {
        let station = self.station;
        let compression = station.compression_kwh_per_kg;
        let compressor = station.compressor_kg_per_h;
        if room_kw >= station.draw_kw && reformer <= compressor && electrolyser == 0.0 {
            return reformer;
        }
        if room_kw < 0.0 {
            let burnt = station.fuel_cell_kw.min(-room_kw) / station.fuel_cell_kwh_per_kg;
            return (reformer - burnt).min(if compression > 0.0 { 0.0 } else { compressor });
        }
        let left_kw = room_kw - reformer * compression;
        let net = if left_kw < 0.0 {
            room_kw / compression
        } else {
            reformer + electrolyser.min(left_kw / (station.electrolysis_kwh_per_kg + compression))
        };
        net.min(compressor)
    }

    /// The most net hydrogen within the room, with the fuel cell also driving the compressor.
    #[inline]
    fn most_within(&self, room_kw: f64) -> f64 {
        let station = self.station;
        let compression = station.compression_kwh_per_kg;
        let kwh_per_kg = station.fuel_cell_kwh_per_kg;
        let reformer = station.reformer_kg_per_h;

        let plain = self.net_within(room_kw, reformer, station.electrolyser_kg_per_h);
        let burnt = ((reformer * compression - room_kw) / (compression + kwh_per_kg))
            .min(station.fuel_cell_kg_per_h);
        if burnt <= 0.0 || compression == 0.0 {
            return plain;
        }
        let driven = (room_kw + burnt * kwh_per_kg) / compression;
        plain.max((reformer - burnt).min(driven).min(station.compressor_kg_per_h))
    }

    #[inline]
    fn room_kw(&self, step: usize, limit_kw: f64) -> f64 {
        self.outlook.limit_at(step, limit_kw) - self.site.net_load_kw(step)
    }

    /// The level before each of the steps, and after the last, from which the limit can be held.
    fn needs_kg(&self, steps: Range<usize>, limit_kw: f64) -> Vec<f64> {
        let station = self.station;
        let hours = self.site.timeline.step_hours();
        let mut need = self.easy_kg[steps.end];
        let mut needs = vec![need; steps.len() + 1];
        for (index, step) in steps.enumerate().rev() {
            let room_kw = self.room_kw(step, limit_kw);
            let is_free = room_kw >= station.draw_kw;
            let most = if is_free { station.inflow_kg_per_h } else { self.most_within(room_kw) };
            let drawn = self.site.vehicles_kg_per_h[step] - most;
            if need > 0.0 || drawn > 0.0 {
                need = (need + drawn * hours).clamp(0.0, station.tank_kg);
            }
            needs[index] = need;
        }
        needs
    }

    /// The devices' flows that give this net hydrogen, within the room if they can. Electrolysis
    /// that is merely cheaper keeps within `free_kw`.
    #[inline]
    fn devices(&self, step: usize, net: f64, room_kw: f64, free_kw: f64) -> StationFlows {
        let station = self.station;
        let reformer = station.reformer_kg_per_h;
        let kwh_per_kg = station.fuel_cell_kwh_per_kg;
        let compressor_kw = net.max(0.0) * station.compression_kwh_per_kg;

        let within_free = (free_kw - compressor_kw) / station.electrolysis_kwh_per_kg;
        let preferred = self.offers[step].preferred.min(within_free).min(net);
        let electrolysed = preferred.max(net - reformer).max(0.0);
        let most_burnt = (reformer - net).min(station.fuel_cell_kg_per_h);
        let mut burnt = ((compressor_kw - room_kw) / kwh_per_kg).min(most_burnt).max(-net).max(0.0);
        if electrolysed == 0.0 {
            let on_site = (self.site.net_load_kw(step) + compressor_kw) / kwh_per_kg;
            burnt = burnt
                .max(self.worth_burning(step, self.outlook.buy[step], most_burnt).min(on_site));
            if self.site.may_export() {
                burnt = burnt.max(self.worth_burning(step, self.outlook.sell[step], most_burnt));
            }
        }
        let reformed = (net + burnt - electrolysed).max(0.0);
        StationFlows { reformed, electrolysed, burnt, served: 0.0 }
    }

    /// How much spare reformer output pays as power at this price, with or without a use for the heat.
    #[inline]
    fn worth_burning(&self, step: usize, per_kwh: f64, most_burnt: f64) -> f64 {
        let station = self.station;
        match offers::margin_of_burning(station, per_kwh) {
            margin if margin > 0.0 => most_burnt,
            margin if margin + station.heat_per_kg() > 0.0 => {
                most_burnt.min(self.site.heat_kw[step] / station.heat_kwh_per_kg)
            }
            _ => 0.0,
        }
    }
}

impl LimitRule for DemandLimit<'_> {
    fn follow(
        &self,
        steps: Range<usize>,
        limit_kw: f64,
        opening_kg: f64,
        flows: &mut [Flows],
    ) -> f64 {
        let Self { site, station, outlook, .. } = *self;
        let hours = site.timeline.step_hours();
        let per_hour = hours.recip();
        let needs = self.needs_kg(steps.clone(), limit_kw);

        let mut level_kg = opening_kg;
        for (step, &need_kg) in steps.zip(&needs[1..]) {
            let demand = site.vehicles_kg_per_h[step];
            let offer = self.offers[step];
            let room_kw = self.room_kw(step, limit_kw);
            let clear_kw = outlook.own_peak_kw[step] - site.net_load_kw(step);
            // Most steps only top up a full tank, well beneath every peak.
            if level_kg == station.tank_kg
                && self.ceiling_kg[step + 1] == level_kg
                && room_kw >= station.draw_kw
                && clear_kw >= station.draw_kw
                && demand <= offer.topping_up
            {
                let own = StationFlows { reformed: demand, served: demand, ..Default::default() };
                flows[step] = station.flows(site, step, own);
                continue;
            }

            // Hydrogen that is merely cheap must not raise any charge's peak.
            let free_kw = room_kw.min(clear_kw.max(0.0));
            let to_reach = |target_kg: f64| (target_kg - level_kg) * per_hour + demand;
            let cheap = self
                .net_within(free_kw, offer.cheap_reformer, offer.cheap_electrolyser)
                .min(to_reach(self.ceiling_kg[step + 1]).max(0.0));
            let net = cheap
                .max(self.net_within(free_kw, 0.0, offer.surplus))
                .max(to_reach(need_kg).min(self.most_within(room_kw)))
                .max(to_reach(outlook.reserve_kg[step + 1]))
                .min(to_reach(station.tank_kg))
                .min(station.inflow_kg_per_h);

            let served = demand.min(level_kg * per_hour + net).max(0.0);
            let own = StationFlows { served, ..self.devices(step, net, room_kw, free_kw) };
            flows[step] = station.flows(site, step, own);
            level_kg += (net - served) * hours;
            if (level_kg - station.tank_kg).abs() < FULL * level_kg {
                level_kg = station.tank_kg;
            }
        }
        level_kg
    }

    #[inline]
    fn judge(&self, _step: usize, flows: &Flows) -> Judged {
        let station = self.station;
        let output_kw = flows[Device::FuelCell] * station.fuel_cell_kwh_per_kg;
        let running =
            station.cost_before_maintenance(flows) + output_kw * station.maintenance_per_kwh;
        Judged {
            grid_kw: flows.grid_kw,
            per_hour: running - flows[Device::Storage] * self.stored_per_kg,
        }
    }

    fn most_net(&self, step: usize, limit_kw: f64) -> f64 {
        self.most_within(self.room_kw(step, limit_kw))
    }

    fn headroom_kw(&self) -> f64 {
        self.station.draw_kw
    }
}
