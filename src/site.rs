//! A scenario once it is checked, with every series on one timeline.

use crate::series::Timeline;
use crate::station::{MJ_PER_KWH, Station};
use crate::tariff::Rate;

#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub timeline: Timeline,
    pub rate: Rate,
    pub station: Station,
    pub building_kw: Vec<f64>,
    /// The heat that the fuel cell may supply in place of the boiler.
    pub heat_kw: Vec<f64>,
    /// What all generators could give; negative where they draw.
    pub generation_kw: Vec<f64>,
    /// The part of that which the site has without the project.
    pub existing_kw: Vec<f64>,
    /// What the vehicles come for, and what of that the dispenser can give.
    pub wanted_kg_per_h: Vec<f64>,
    pub vehicles_kg_per_h: Vec<f64>,
    /// On the lower heating value.
    pub gas_per_mj: f64,
    pub boiler_efficiency: f64,
}

impl Site {
    pub fn steps(&self) -> usize {
        self.timeline.steps
    }

    /// The gas to reform a kg, in dollars.
    pub fn reforming_per_kg(&self) -> f64 {
        self.station.reformer.gas_mj_per_kg() * self.gas_per_mj
    }

    /// The boiler's gas for a kWh of heat, in dollars.
    pub fn heat_per_kwh(&self) -> f64 {
        MJ_PER_KWH / self.boiler_efficiency * self.gas_per_mj
    }

    /// The building's load less the generation that is behind its meter.
    pub fn net_load_kw(&self, step: usize) -> f64 {
        let generation = self.generation_kw[step];
        self.building_kw[step]
            - if self.rate.sells_all_generation() { generation.min(0.0) } else { generation }
    }

    /// The most that the fuel cell can burn with a use for its power, the station's own draw aside.
    pub fn most_burnt_kg_per_h(&self, step: usize) -> f64 {
        let cell = &self.station.fuel_cell;
        let wanted_kw = if self.may_export() { f64::MAX } else { self.net_load_kw(step).max(0.0) };
        cell.capacity_kw.min(wanted_kw) / cell.kwh_per_kg()
    }

    /// Whether power may flow out through the building's meter.
    pub fn may_export(&self) -> bool {
        self.rate.metering.is_some() && !self.rate.sells_all_generation()
    }

    /// The grid draw and the generation used with no station. What cannot be exported is curtailed.
    pub fn without_station(&self) -> (Vec<f64>, Vec<f64>) {
        self.with_only(&self.generation_kw)
    }

    /// The same without the project's own generation.
    pub fn baseline(&self) -> (Vec<f64>, Vec<f64>) {
        self.with_only(&self.existing_kw)
    }

    /// Has the vehicles come for a share of their demand.
    pub fn set_demand_share(&mut self, share: f64) {
        let most = self.station.dispenser.capacity_kg_per_h.unwrap_or(f64::INFINITY);
        self.wanted_kg_per_h.iter_mut().for_each(|wanted| *wanted *= share);
        self.vehicles_kg_per_h =
            self.wanted_kg_per_h.iter().map(|wanted| wanted.min(most)).collect();
    }

    fn with_only(&self, available_kw: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let used = |(&load, &available): (&f64, &f64)| {
            if self.rate.metering.is_some() { available } else { available.min(load.max(0.0)) }
        };
        let generation: Vec<f64> = self.building_kw.iter().zip(available_kw).map(used).collect();
        (
            self.building_kw.iter().zip(&generation).map(|(load, used)| load - used).collect(),
            generation,
        )
    }
}
