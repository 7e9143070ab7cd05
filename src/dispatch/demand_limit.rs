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
    draw_kw: f64,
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
    /// What the reformer alone would supply to a full tank. Negative if another device would run.
    topping_up: f64,
}

pub(super) fn dispatch(site: &Site, own_limits_kw: Option<&[f64]>) -> Schedule {
    let outlook = &Outlook::of(site);
    let supplies = outlook
        .stretches
        .iter()
        .map(|(steps, _)| supplies(site, outlook, steps.clone()))
        .collect::<Vec<_>>()
        .concat();
    let (steps, tank_kg) = (site.steps(), site.station.storage.capacity_kg);
    let (easy_kg, ceiling_kg) = (vec![0.0; steps + 1], vec![fleet::opening_kg(site); steps + 1]);
    let mut rule = DemandLimit {
        site,
        outlook,
        supplies,
        easy_kg,
        ceiling_kg,
        draw_kw: site.station.draw_kw(),
        stored_per_kg: making_per_kg(site, &outlook.buy),
    };
    for (steps, month) in outlook.stretches.iter().rev() {
        let needs = rule.needs_kg(steps.clone(), outlook.peak_kw(site, *month));
        rule.easy_kg[steps.start..=steps.end].copy_from_slice(&needs);
    }
    let is_level = rule.supplies.iter().all(|supply| supply.surplus == 0.0)
        && rule.ceiling_kg[steps] == tank_kg;
    for step in (0..steps).rev().take_while(|_| !is_level) {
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
    // The cost of making never falls as the price rises.
    let mut prices = outlook.buy[steps.clone()].to_vec();
    let middle = prices.len() / 2;
    let is_flat = prices.iter().all(|price| *price == prices[0]);
    let [a, b, _] = making_costs(
        site,
        if is_flat { prices[0] } else { *prices.select_nth_unstable_by(middle, f64::total_cmp).1 },
    );
    let (median, cell) = (a.min(b), &station.fuel_cell);
    let supply = |[buy, sell, spare_kw]: [f64; 3]| {
        let [reforming, electrolysis, _] = making_costs(site, buy);
        let surplus_cost = making_costs(site, if site.may_export() { sell } else { 0.0 })[1];
        let surplus = (spare_kw
            / (station.electrolyser.kwh_per_kg + station.compressor.kwh_per_kg))
            .min(electrolyser);
        let surplus = if surplus_cost < median { surplus } else { 0.0 };
        let (cheap_reformer, preferred) = (
            if reforming <= median { reformer } else { 0.0 },
            if electrolysis < reforming { electrolyser } else { surplus },
        );
        let burning_pays = (buy.max(sell) - cell.maintenance_per_kwh) * cell.kwh_per_kg()
            + cell.heat_kwh_per_kg() * site.heat_per_kwh()
            > site.reforming_per_kg();
        Supply {
            cheap_reformer,
            cheap_electrolyser: if electrolysis <= median { electrolyser } else { 0.0 },
            surplus,
            preferred,
            topping_up: if preferred > 0.0 || burning_pays {
                -1.0
            } else {
                cheap_reformer.min(station.compressor.capacity_kg_per_h)
            },
        }
    };
    let mut last = ([f64::NAN; 3], supply([0.0; 3]));
    steps
        .map(move |step| {
            let inputs =
                [outlook.buy[step], outlook.sell[step], (-site.net_load_kw(step)).max(0.0)];
            if inputs != last.0 {
                last = (inputs, supply(inputs));
            }
            last.1
        })
        .collect()
}

impl DemandLimit<'_> {
    /// The net hydrogen, made less burnt, that these producers give within `room_kw` of grid draw.
    /// Where the room is negative, the fuel cell makes it up.
    #[inline]
    fn net_within(&self, room_kw: f64, reformer: f64, electrolyser: f64) -> f64 {
        let station = &self.site.station;
        let (cell, compression) = (&station.fuel_cell, station.compressor.kwh_per_kg);
        if room_kw >= self.draw_kw
            && reformer <= station.compressor.capacity_kg_per_h
            && electrolyser == 0.0
        {
            return reformer;
        } else if room_kw < 0.0 {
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
    #[inline]
    fn most_within(&self, room_kw: f64) -> f64 {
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
        let (site, inflow) = (self.site, self.site.station.inflow_kg_per_h());
        let mut need = self.easy_kg[steps.end];
        let mut needs = vec![need; steps.len() + 1];
        for (index, step) in steps.enumerate().rev() {
            let room_kw = self.room_kw(step, limit_kw);
            let drawn = site.vehicles_kg_per_h[step]
                - if room_kw >= self.draw_kw { inflow } else { self.most_within(room_kw) };
            if need > 0.0 || drawn > 0.0 {
                need = (need + drawn * site.timeline.step_hours())
                    .clamp(0.0, site.station.storage.capacity_kg);
            }
            needs[index] = need;
        }
        needs
    }

    /// The reformer, electrolyser and fuel cell flows that give this net hydrogen, within the
    /// room if they can.
    #[inline]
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
        let (mut level_kg, per_hour) = (opening_kg, hours.recip());
        for (step, &need_kg) in steps.zip(&needs[1..]) {
            let (demand, supply) = (site.vehicles_kg_per_h[step], self.supplies[step]);
            let to_reach = |target_kg: f64| (target_kg - level_kg) * per_hour + demand;
            let room_kw = self.room_kw(step, limit_kw);
            // Most steps only top up a full tank, well beneath every peak.
            let clear_kw = self.outlook.own_peak_kw[step] - site.net_load_kw(step);
            if level_kg == station.storage.capacity_kg
                && self.ceiling_kg[step + 1] == level_kg
                && room_kw >= self.draw_kw
                && clear_kw >= self.draw_kw
                && demand <= supply.topping_up
            {
                flows[step] = Flows::plain(site, step, [demand, 0.0, 0.0, demand]);
                continue;
            }
            // Hydrogen that is merely cheap must not raise any charge's peak.
            let free_kw = room_kw.min(clear_kw.max(0.0));
            let cheap = self
                .net_within(free_kw, supply.cheap_reformer, supply.cheap_electrolyser)
                .min(to_reach(self.ceiling_kg[step + 1]).max(0.0));
            let net = cheap
                .max(self.net_within(free_kw, 0.0, supply.surplus))
                .max(to_reach(need_kg).min(self.most_within(room_kw)))
                .max(to_reach(self.outlook.reserve_kg[step + 1]))
                .min(to_reach(station.storage.capacity_kg))
                .min(station.inflow_kg_per_h());
            let [reformer, electrolyser, burnt] = self.devices(step, net, room_kw, free_kw);
            let served = demand.min(level_kg * per_hour + net).max(0.0);
            flows[step] = Flows::plain(site, step, [reformer, electrolyser, burnt, served]);
            level_kg += (net - served) * hours;
            if (level_kg - station.storage.capacity_kg).abs() < 1e-14 * level_kg {
                level_kg = station.storage.capacity_kg;
            }
        }
        level_kg
    }

    #[inline]
    fn judge(&self, step: usize, flows: &Flows) -> (f64, f64) {
        (
            flows.grid_kw(self.site, step),
            running_per_hour(self.site, flows) - flows.stored_kg_per_h() * self.stored_per_kg,
        )
    }

    fn most_net(&self, step: usize, limit_kw: f64) -> f64 {
        self.most_within(self.room_kw(step, limit_kw))
    }

    fn headroom_kw(&self) -> f64 {
        self.draw_kw
    }
}
