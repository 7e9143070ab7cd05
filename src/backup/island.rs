//! What the plant can do in one step without the grid.

use super::frontier::{Frontier, Stock};
use crate::plant::{Carrier, DeviceSet, GridOutage, Store, Unit};
use crate::site::Site;

/// Power below this is rounding.
const NEGLIGIBLE_KW: f64 = 1e-9;

/// The devices that work in one step of a grid outage, by what they take and give.
pub(super) struct Island<'a> {
    /// The critical load, less all the power that takes nothing from a store.
    short_kw: f64,
    /// The hydrogen that can be made with no power.
    free_kg_per_h: f64,
    /// The unit that makes hydrogen from power, and that which makes power from hydrogen.
    maker: Option<&'a Unit>,
    burner: Option<&'a Unit>,
    compressor_kg_per_h: f64,
    compression_kwh_per_kg: f64,
    store: Option<&'a Store>,
}

/// The store of power that runs without the grid.
pub(super) fn power_store(site: &Site, running: DeviceSet) -> Option<&Store> {
    site.plant.stores_of(Carrier::Power).find(|store| running.contains(store.device))
}

impl<'a> Island<'a> {
    pub fn at(site: &'a Site, keys: &GridOutage, step: usize) -> Self {
        let plant = &site.plant;
        let working = keys.running() - site.out(step);
        let units = || plant.units.iter().filter(move |unit| working.contains(unit.device));

        let generation_kw =
            if keys.has_generation() { site.generation_kw[step].max(0.0) } else { 0.0 };
        let on_gas = units().filter(|unit| unit.gives_power() && !unit.burns_hydrogen());
        let on_gas_kw: f64 = on_gas.map(|unit| unit.running_kw(unit.capacity)).sum();
        let free = units().filter(|unit| unit.supplies_hydrogen() && unit.power_kwh == 0.0);
        Self {
            short_kw: keys.critical_share * site.building_kw[step] - generation_kw - on_gas_kw,
            free_kg_per_h: free.map(|unit| unit.capacity).sum(),
            maker: units().find(|unit| unit.supplies_hydrogen() && unit.power_kwh < 0.0),
            burner: units().find(|unit| unit.burns_hydrogen()),
            compressor_kg_per_h: site.available(&plant.compressor, step),
            compression_kwh_per_kg: plant.compression_kwh_per_kg(),
            store: power_store(site, working),
        }
    }

    /// The most that the tank and the store of power can gain in an hour, while the load is carried.
    pub fn rates(&self) -> Frontier {
        let most_kw = self.store.map_or(0.0, |store| store.most_rate);
        let to_corners = self.corners_kw().into_iter().map(|kw| kw - self.short_kw);
        let charging =
            [-most_kw, 0.0, most_kw].into_iter().chain(to_corners.filter(|kw| kw.abs() < most_kw));
        let rates = charging.filter_map(|kw| {
            let kwh = self.store.map_or(0.0, |store| store.filling(kw));
            Some(Stock { kg: self.most_stored(self.short_kw + kw)?, kwh })
        });
        Frontier::around(rates.collect())
    }

    /// The powers at which [`Self::most_stored`] bends, as one device or another reaches a limit.
    fn corners_kw(&self) -> Vec<f64> {
        if self.store.is_none() {
            return Vec::new();
        }
        let (free, compressor) = (self.free_kg_per_h, self.compressor_kg_per_h);
        let compressing_kw =
            |kg_per_h: f64| self.compression_kwh_per_kg * kg_per_h.clamp(0.0, compressor);
        let flows = |unit: &Unit, others: [f64; 2]| {
            let flows = unit.points().into_iter().map(|point| point.flow).chain(others);
            let flows = flows.chain([unit.switching.least_flow]);
            flows.map(|flow| flow.clamp(0.0, unit.capacity)).collect::<Vec<f64>>()
        };

        let mut corners = vec![0.0, -compressing_kw(free)];
        if let Some(burner) = self.burner {
            for burnt in flows(burner, [free, free - compressor]) {
                let given_kw = burner.running_kw(burnt);
                corners.extend([given_kw, given_kw - compressing_kw(free - burnt)]);
            }
        }
        if let Some(maker) = self.maker {
            let made = flows(maker, [0.0, compressor - free]).into_iter();
            corners.extend(made.map(|made| -maker.running_kw(made) - compressing_kw(free + made)));
        }
        corners
    }

    /// The most kg/h that the tank can gain while the hydrogen devices give this power, or take it if it
    /// is below zero. None if they cannot give it. Power that is more than is needed can be dumped.
    fn most_stored(&self, needed_kw: f64) -> Option<f64> {
        let (free, compression) = (self.free_kg_per_h, self.compression_kwh_per_kg);
        let with = |net_kg_per_h: f64, spare_kw: f64| {
            let powered =
                if compression > 0.0 { spare_kw.max(0.0) / compression } else { f64::INFINITY };
            (spare_kw >= -NEGLIGIBLE_KW)
                .then(|| net_kg_per_h.min(self.compressor_kg_per_h).min(powered))
        };
        let burning = |burner: &Unit, burnt: f64| {
            let burnt = burnt.clamp(burner.switching.least_flow, burner.capacity);
            with(free - burnt, burner.running_kw(burnt) - needed_kw)
        };
        let making = |maker: &Unit| {
            let made = maker.flow_at(-needed_kw - compression * free, compression);
            let made = made.clamp(maker.switching.least_flow, maker.capacity);
            with(free + made, -needed_kw - maker.running_kw(made))
        };

        // The burner may give only what is needed, or drive the compressor as well.
        let ways = [
            with(free, -needed_kw),
            self.maker.and_then(making),
            self.burner.and_then(|burner| burning(burner, burner.flow_at(needed_kw, 0.0))),
            self.burner.and_then(|burner| {
                let all_the_rest = burner.flow_at(needed_kw + compression * free, compression);
                burning(burner, all_the_rest)
            }),
        ];
        ways.into_iter().flatten().reduce(f64::max)
    }
}
