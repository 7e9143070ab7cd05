//! What a plant with one store can do under a limit, in a form that is quick to follow through many futures.

use crate::dispatch::supply;
use crate::plant::{Carrier, Device, DeviceSet, Interval, Unit};
use crate::site::Site;

/// Stands for no power at all, where that is divided by.
const LEAST_KWH_PER_KG: f64 = 1e-9;

/// The most that a store gains in an hour, along one part of the plant's range.
#[derive(Clone, Copy)]
struct Line {
    at_no_room: f64,
    per_kw: f64,
}

pub(super) struct Holding {
    pub store: Device,
    /// The most power that the plant gives, and takes.
    pub most_given_kw: f64,
    pub most_taken_kw: f64,
    /// The kWh that a unit from the store gives, and the dollars for that apart from the unit itself.
    pub kwh_per_unit: f64,
    running_per_unit: f64,
    most_gain: f64,
    /// The store gains the least of these, and of `most_gain`.
    lines: [Line; 4],
}

impl Holding {
    /// None unless the plant is a station with no other store and no part load, or a battery alone.
    pub fn of(site: &Site) -> Option<Self> {
        match (&site.plant.stores[..], &site.plant.units[..]) {
            ([], [_, ..]) => Self::of_station(site),
            ([store], []) if store.carrier == Carrier::Power => {
                Some(Self::of_battery(store.most_rate, store.one_way_efficiency))
            }
            _ => None,
        }
    }

    pub fn of_battery(rate_kw: f64, efficiency: f64) -> Self {
        let line = |per_kw: f64| Line { at_no_room: 0.0, per_kw };
        let (charging, discharging) = (line(efficiency), line(efficiency.recip()));
        Self {
            store: Device::Battery,
            most_given_kw: rate_kw,
            most_taken_kw: rate_kw,
            kwh_per_unit: efficiency,
            running_per_unit: 0.0,
            most_gain: rate_kw * efficiency,
            lines: [discharging, discharging, charging, charging],
        }
    }

    fn of_station(site: &Site) -> Option<Self> {
        let plant = &site.plant;
        if plant.has_part_load() || plant.units.iter().any(|unit| unit.hydrogen_kg == 0.0) {
            return None;
        }
        let burner = plant.units.iter().find(|unit| unit.burns_hydrogen());
        let maker = plant.suppliers().find(|unit| unit.power_kwh < 0.0);
        let unpowered = plant.suppliers().filter(|unit| unit.power_kwh == 0.0);
        let supplied: f64 = unpowered.map(|unit| unit.capacity).sum();
        let rated_kw =
            |unit: Option<&Unit>| unit.map_or(0.0, |unit| unit.running_kw(unit.capacity));

        let compression = plant.compression_kwh_per_kg().max(LEAST_KWH_PER_KG);
        let burning = burner.map_or(LEAST_KWH_PER_KG, |unit| unit.power_kwh);
        let making = compression + maker.map_or(burning, |unit| -unit.power_kwh);
        let most_gain = plant.inflow_kg_per_h(DeviceSet::empty());
        Some(Self {
            store: plant.tank.device,
            most_given_kw: rated_kw(burner),
            most_taken_kw: rated_kw(maker) + most_gain * compression,
            kwh_per_unit: burning,
            running_per_unit: burner
                .map_or(0.0, |unit| site.ledger.costs().mean().at_full_load(unit)),
            most_gain,
            lines: [
                // The fuel cell burns more than is supplied; it also drives the compressor; it does that flat
                // out; and the electrolyser runs.
                Line { at_no_room: supplied, per_kw: burning.recip() },
                Line {
                    at_no_room: supplied * burning / (burning + compression),
                    per_kw: (burning + compression).recip(),
                },
                Line { at_no_room: rated_kw(burner) / compression, per_kw: compression.recip() },
                Line {
                    at_no_room: supplied * (1.0 - compression / making),
                    per_kw: making.recip(),
                },
            ],
        })
    }

    /// The most that the store gains in an hour, if the plant may draw this much. Below zero it must give.
    #[inline]
    pub fn gain(&self, room_kw: f64) -> f64 {
        let room_kw = higher(room_kw, -self.most_given_kw);
        let at = |line: Line| line.at_no_room + line.per_kw * room_kw;
        let [first, second, third, fourth] = self.lines.map(at);
        lower(lower(lower(first, second), lower(third, fourth)), self.most_gain)
    }

    /// The most power that the plant gives for an hour, if it may take this much from the store.
    pub fn given_kw(&self, spare: f64) -> f64 {
        let supplied = self.lines[0].at_no_room;
        ((spare + supplied) * self.kwh_per_unit).clamp(0.0, self.most_given_kw)
    }

    /// What a unit in the store costs at the mean of these prices of power: from the cheapest supply, and the dearest.
    pub fn cost_per_unit(&self, site: &Site, per_kwh: &[f64]) -> Interval {
        let (plant, costs, per_kwh) =
            (&site.plant, site.ledger.costs().mean(), supply::mean(per_kwh));
        if self.store == Device::Battery {
            return Interval::exactly(per_kwh.max(0.0) / self.kwh_per_unit);
        }
        let all = || {
            plant.suppliers().map(|unit| supply::cost_per_kg(plant, &costs, unit, per_kwh).max(0.0))
        };
        Interval::new(all().reduce(f64::min).unwrap_or(0.0), all().fold(0.0, f64::max))
    }

    /// What a kWh from the store costs beyond one from the grid.
    pub fn premium_per_kwh(&self, per_unit: f64, per_kwh: f64) -> f64 {
        match self.most_given_kw > 0.0 {
            true => ((per_unit + self.running_per_unit) / self.kwh_per_unit - per_kwh).max(0.0),
            false => 0.0,
        }
    }
}

/// These two compile to one vector instruction, as `f64::max` and `f64::min` do not.
#[inline]
pub(super) fn higher(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

#[inline]
pub(super) fn lower(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}
