//! Ellis's idea for any station and tariff, judged on the real bill.
//!
//! The fuel cell holds the limit, and hydrogen is made in the room beneath it. Cheap hydrogen is
//! made whenever the tank has room, and dear hydrogen only when a later step would lack it. The
//! fleet's reserve outranks the limit.

use std::ops::Range;

use super::account::{making_costs, making_per_kg, running_per_hour};
use super::fleet;
use super::monthly::{self, Outlook, Rule};
use super::schedule::{Flows, Schedule};
use crate::site::Site;

struct DemandLimit<'a> {
    site: &'a Site,
    outlook: &'a Outlook,
    supplies: Vec<Supply>,
    /// Levels before each step: enough for the fleet without raising any month's peak, and
    /// low enough to take the surplus generation to come.
    easy_kg: Vec<f64>,
    ceiling_kg: Vec<f64>,
    stored_per_kg: f64,
}

/// What the producers offer in one step, in kg/h.
#[derive(Clone, Copy)]
struct Supply {
    /// At no more than the month's median cost.
    cheap_reformer: f64,
    cheap_electrolyser: f64,
    /// From generation that would be curtailed or sold for less.
    surplus: f64,
    /// Electrolysis that undercuts the reformer.
    preferred: f64,
}

pub(super) fn dispatch(site: &Site, own_limits_kw: Option<&[f64]>) -> Schedule {
    let outlook = &Outlook::of(site);
    let supplies = outlook
        .stretches
        .iter()
        .flat_map(|(steps, _)| supplies(site, outlook, steps.clone()))
        .collect();
    let (steps, tank_kg) = (site.steps(), site.station.storage.capacity_kg);
    let (easy_kg, ceiling_kg) = (vec![0.0; steps + 1], vec![fleet::opening_kg(site); steps + 1]);
    let mut rule = DemandLimit {
        site,
        outlook,
        supplies,
        easy_kg,
        ceiling_kg,
        stored_per_kg: making_per_kg(site, &outlook.buy),
    };
    for (steps, month) in outlook.stretches.iter().rev() {
        let needs = rule.needs_kg(steps.clone(), outlook.peak_kw(site, *month));
        rule.easy_kg[steps.start..=steps.end].copy_from_slice(&needs);
    }
    for step in (0..steps).rev() {
        let drawn_kg = (site.vehicles_kg_per_h[step] - rule.supplies[step].surplus)
            * site.timeline.step_hours();
        rule.ceiling_kg[step] = (rule.ceiling_kg[step + 1] + drawn_kg).clamp(0.0, tank_kg);
    }
    monthly::dispatch(site, outlook, &rule, own_limits_kw)
}

fn supplies(site: &Site, outlook: &Outlook, steps: Range<usize>) -> Vec<Supply> {
    let station = &site.station;
    let (reformer, electrolyser) =
        (station.reformer.capacity_kg_per_h, station.electrolyser.capacity_kg_per_h);
    let mut least: Vec<f64> = steps
        .clone()
        .map(|step| making_costs(site, outlook.buy[step]))
        .map(|[a, b]| a.min(b))
        .collect();
    let middle = least.len() / 2;
    let median = *least.select_nth_unstable_by(middle, f64::total_cmp).1;
    let supply = |step: usize| {
        let [reforming, electrolysis] = making_costs(site, outlook.buy[step]);
        let surplus_cost =
            making_costs(site, if site.may_export() { outlook.sell[step] } else { 0.0 })[1];
        let surplus = (-site.net_load_kw(step)
            / (station.electrolyser.kwh_per_kg + station.compressor.kwh_per_kg))
            .clamp(0.0, electrolyser);
        let surplus = if surplus_cost < median { surplus } else { 0.0 };
        Supply {
            cheap_reformer: if reforming <= median { reformer } else { 0.0 },
            cheap_electrolyser: if electrolysis <= median { electrolyser } else { 0.0 },
            surplus,
            preferred: if electrolysis < reforming { electrolyser } else { surplus },
        }
    };
    steps.map(supply).collect()
}

impl DemandLimit<'_> {
    /// The net hydrogen, made less burnt, that these producers give within `room_kw` of grid draw.
    /// Where the room is negative, the fuel cell makes it up.
    fn net_within(&self, room_kw: f64, reformer: f64, electrolyser: f64) -> f64 {
        let station = &self.site.station;
        let (cell, compression) = (&station.fuel_cell, station.compressor.kwh_per_kg);
        if room_kw < 0.0 {
            let spare = reformer - cell.capacity_kw.min(-room_kw) / cell.kwh_per_kg();
            return if compression > 0.0 {
                spare.min(0.0)
            } else {
                spare.min(station.compressor.capacity_kg_per_h)
            };
        }
        let left_kw = room_kw - reformer * compression;
        let net = if left_kw < 0.0 {
            room_kw / compression
        } else {
            reformer + electrolyser.min(left_kw / (station.electrolyser.kwh_per_kg + compression))
        };
        net.min(station.compressor.capacity_kg_per_h)
    }

    /// The most net hydrogen within the room, with the fuel cell also driving the compressor.
    fn most_net(&self, room_kw: f64) -> f64 {
        let station = &self.site.station;
        let (cell, compression, reformer) =
            (&station.fuel_cell, station.compressor.kwh_per_kg, station.reformer.capacity_kg_per_h);
        let plain = self.net_within(room_kw, reformer, station.electrolyser.capacity_kg_per_h);
        let burnt = ((reformer * compression - room_kw) / (compression + cell.kwh_per_kg()))
            .min(cell.capacity_kg_per_h());
        if burnt <= 0.0 || compression == 0.0 {
            return plain;
        }
        plain.max(
            (reformer - burnt)
                .min((room_kw + burnt * cell.kwh_per_kg()) / compression)
                .min(station.compressor.capacity_kg_per_h),
        )
    }

    fn room_kw(&self, step: usize, limit_kw: f64) -> f64 {
        self.outlook.limit_at(step, limit_kw) - self.site.net_load_kw(step)
    }

    /// The level before each of the steps, and after the last, from which the limit can be held.
    fn needs_kg(&self, steps: Range<usize>, limit_kw: f64) -> Vec<f64> {
        let site = self.site;
        let mut needs = vec![self.easy_kg[steps.end]; steps.len() + 1];
        for (index, step) in steps.enumerate().rev() {
            let drawn = site.vehicles_kg_per_h[step] - self.most_net(self.room_kw(step, limit_kw));
            needs[index] = (needs[index + 1] + drawn * site.timeline.step_hours())
                .clamp(0.0, site.station.storage.capacity_kg);
        }
        needs
    }

    /// The reformer, electrolyser and fuel cell flows that give this net hydrogen, within the
    /// room if they can.
    fn devices(&self, step: usize, net: f64, room_kw: f64, free_kw: f64) -> [f64; 3] {
        let (site, station) = (self.site, &self.site.station);
        let (cell, reformer) = (&station.fuel_cell, station.reformer.capacity_kg_per_h);
        let compressor_kw = net.max(0.0) * station.compressor.kwh_per_kg;
        let preferred = self.supplies[step]
            .preferred
            .min((free_kw - compressor_kw) / station.electrolyser.kwh_per_kg)
            .min(net);
        let electrolyser = preferred.max(net - reformer).max(0.0);
        let most_burnt = (reformer - net).min(cell.capacity_kg_per_h());
        let mut burnt =
            ((compressor_kw - room_kw) / cell.kwh_per_kg()).min(most_burnt).max(-net).max(0.0);
        // Spare reformer output becomes power where that pays, with or without a use for the heat.
        let margin = |per_kwh: f64| {
            (per_kwh - cell.maintenance_per_kwh) * cell.kwh_per_kg() - site.reforming_per_kg()
        };
        let heat_per_kg = cell.heat_kwh_per_kg() * site.heat_per_kwh();
        let worthwhile = |per_kwh: f64| match margin(per_kwh) {
            margin if margin > 0.0 => most_burnt,
            margin if margin + heat_per_kg > 0.0 => {
                most_burnt.min(site.heat_kw[step] / cell.heat_kwh_per_kg())
            }
            _ => 0.0,
        };
        if electrolyser == 0.0 {
            let on_site = (site.net_load_kw(step) + compressor_kw) / cell.kwh_per_kg();
            let exported =
                if site.may_export() { worthwhile(self.outlook.sell[step]) } else { 0.0 };
            burnt = burnt.max(worthwhile(self.outlook.buy[step]).min(on_site)).max(exported);
        }
        [(net + burnt - electrolyser).max(0.0), electrolyser, burnt]
    }
}

impl Rule for DemandLimit<'_> {
    fn follow(
        &self,
        steps: Range<usize>,
        limit_kw: f64,
        opening_kg: f64,
        flows: &mut [Flows],
    ) -> f64 {
        let (site, station, hours) =
            (self.site, &self.site.station, self.site.timeline.step_hours());
        let needs = self.needs_kg(steps.clone(), limit_kw);
        let mut level_kg = opening_kg;
        for (step, &need_kg) in steps.zip(&needs[1..]) {
            let (demand, supply) = (site.vehicles_kg_per_h[step], self.supplies[step]);
            let to_reach = |target_kg: f64| (target_kg - level_kg) / hours + demand;
            let room_kw = self.room_kw(step, limit_kw);
            // Hydrogen that is merely cheap must not raise any charge's peak.
            let free_kw =
                room_kw.min((self.outlook.own_peak_kw[step] - site.net_load_kw(step)).max(0.0));
            let cheap = self
                .net_within(free_kw, supply.cheap_reformer, supply.cheap_electrolyser)
                .min(to_reach(self.ceiling_kg[step + 1]).max(0.0));
            let net = cheap
                .max(self.net_within(free_kw, 0.0, supply.surplus))
                .max(to_reach(need_kg).min(self.most_net(room_kw)))
                .max(to_reach(self.outlook.reserve_kg[step + 1]))
                .min(to_reach(station.storage.capacity_kg))
                .min(station.inflow_kg_per_h());
            let [reformer, electrolyser, burnt] = self.devices(step, net, room_kw, free_kw);
            let served = demand.min(level_kg / hours + net).max(0.0);
            flows[step] = Flows::plain(site, step, [reformer, electrolyser, burnt, served]);
            level_kg += (net - served) * hours;
        }
        level_kg
    }

    fn judge(&self, step: usize, flows: &Flows) -> (f64, f64) {
        (
            flows.grid_kw(self.site, step),
            running_per_hour(self.site, flows) - flows.stored_kg_per_h() * self.stored_per_kg,
        )
    }

    fn headroom_kw(&self) -> f64 {
        self.site.station.draw_kw()
    }
}
