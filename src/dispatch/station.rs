//! The classic station, as plain numbers: a reformer, an electrolyser, a compressor, a tank and a
//! fuel cell, each with one efficiency and one cost.
//!
//! The rules are written for this plant and no other. They read it through this view, which is taken from
//! the plant's lists and the ledger, and they declare that in [`FEATURES`]. The fast solver builds on it.

use super::features::Feature;
use super::flows::Flows;
use crate::ledger::StepCosts;
use crate::plant::{Device, LHV_KWH_PER_KG, Plant, Unit};
use crate::site::Site;

/// All that the view holds.
pub(super) const FEATURES: &[Feature] = &[
    Feature::Device(Device::Reformer),
    Feature::Device(Device::Electrolyser),
    Feature::Device(Device::FuelCell),
    Feature::Generation,
];

/// A device that is missing has no capacity. Costs are the ledger's, at their weights in dispatch.
#[derive(Clone, Debug)]
pub(crate) struct Station {
    pub reformer_kg_per_h: f64,
    pub electrolyser_kg_per_h: f64,
    pub fuel_cell_kw: f64,
    pub compressor_kg_per_h: f64,
    pub tank_kg: f64,
    /// The most that can reach the tank and the vehicles.
    pub inflow_kg_per_h: f64,

    pub electrolysis_kwh_per_kg: f64,
    pub compression_kwh_per_kg: f64,
    pub fuel_cell_kwh_per_kg: f64,
    pub heat_kwh_per_kg: f64,

    /// The dollars for a kg through each device, apart from power, heat and maintenance.
    pub reforming_per_kg: f64,
    pub electrolysing_per_kg: f64,
    pub compressing_per_kg: f64,
    pub burning_per_kg: f64,
    pub maintenance_per_kwh: f64,
    /// What a kWh of heat saves when it is used.
    pub heat_per_kwh: f64,
}

/// The hydrogen that the station's devices handle in one step, in kg/h.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StationFlows {
    pub reformed: f64,
    pub electrolysed: f64,
    pub burnt: f64,
    pub served: f64,
}

/// The dollars to put a kg into the tank. They are infinite for a device that is missing.
pub(super) struct MakingCosts {
    pub reforming: f64,
    pub electrolysis: f64,
}

impl Station {
    pub fn of(site: &Site) -> Self {
        Self::at_costs(&site.plant, &site.ledger.costs().mean())
    }

    pub(super) fn at_costs(plant: &Plant, costs: &StepCosts) -> Self {
        // A missing device still needs an efficiency to divide by.
        let unit = |device, power_kwh| {
            let missing = || Unit { power_kwh, ..Unit::new(device, 0.0) };
            plant.unit(device).cloned().unwrap_or_else(missing)
        };
        let reformer = unit(Device::Reformer, 0.0);
        let electrolyser = unit(Device::Electrolyser, -LHV_KWH_PER_KG);
        let fuel_cell = unit(Device::FuelCell, LHV_KWH_PER_KG / 2.0);
        let compressor = &plant.compressor;
        let inflow_kg_per_h = (reformer.capacity + electrolyser.capacity).min(compressor.capacity);

        // Every field is named, so that a new kind of cost cannot be left out unseen. A start or an hour
        // costs something only with part load, which no user of this view supports. What is served is no choice.
        let StepCosts {
            per_flow,
            per_kwh,
            per_start: _,
            per_hour: _,
            per_vehicle_kg: _,
            per_heat_kwh,
        } = *costs;
        Self {
            reformer_kg_per_h: reformer.capacity,
            electrolyser_kg_per_h: electrolyser.capacity,
            fuel_cell_kw: fuel_cell.capacity * fuel_cell.power_kwh,
            compressor_kg_per_h: compressor.capacity,
            tank_kg: plant.tank.capacity,
            inflow_kg_per_h,
            electrolysis_kwh_per_kg: -electrolyser.power_kwh,
            compression_kwh_per_kg: plant.compression_kwh_per_kg(),
            fuel_cell_kwh_per_kg: fuel_cell.power_kwh,
            heat_kwh_per_kg: fuel_cell.heat_kwh,
            reforming_per_kg: costs.at_full_load(&reformer),
            electrolysing_per_kg: costs.at_full_load(&electrolyser),
            compressing_per_kg: costs.at_full_load(compressor),
            burning_per_kg: per_flow[Device::FuelCell],
            maintenance_per_kwh: per_kwh[Device::FuelCell],
            heat_per_kwh: -per_heat_kwh,
        }
    }

    /// The whole of a step's flows, completed as [`Flows::complete`] would. It is written out here
    /// because a rule's search for its limit does this a million times.
    #[inline]
    pub(super) fn flows(&self, site: &Site, step: usize, own: StationFlows) -> Flows {
        let net = own.reformed + own.electrolysed - own.burnt;
        let mut flows = self.flows_compressing(site, step, own, net.max(0.0));
        flows.curtail_forbidden_export(site, step);
        flows
    }

    /// The same with a flow through the compressor, and with all the generation used.
    #[inline]
    pub(super) fn flows_compressing(
        &self,
        site: &Site,
        step: usize,
        own: StationFlows,
        compressed: f64,
    ) -> Flows {
        let generation_kw = site.generation_kw[step];
        let drawn_kw = own.electrolysed * self.electrolysis_kwh_per_kg
            + compressed * self.compression_kwh_per_kg
            - own.burnt * self.fuel_cell_kwh_per_kg;
        let mut flows = Flows {
            vehicles_kg_per_h: own.served,
            heat_used_kw: site.heat_kw[step].min(own.burnt * self.heat_kwh_per_kg),
            generation_kw,
            grid_kw: site.building_kw[step] + drawn_kw - generation_kw,
            ..Flows::default()
        };
        flows[Device::Reformer] = own.reformed;
        flows[Device::Electrolyser] = own.electrolysed;
        flows[Device::FuelCell] = own.burnt;
        flows[Device::Compressor] = compressed;
        flows[Device::Storage] = own.reformed + own.electrolysed - own.burnt - own.served;
        flows
    }

    /// The dollars an hour that these flows cost, apart from the grid's power and maintenance.
    #[inline]
    pub(super) fn cost_before_maintenance(&self, flows: &Flows) -> f64 {
        flows[Device::Reformer] * self.reforming_per_kg
            + flows[Device::Electrolyser] * self.electrolysing_per_kg
            + flows[Device::Compressor] * self.compressing_per_kg
            + flows[Device::FuelCell] * self.burning_per_kg
            - flows.heat_used_kw * self.heat_per_kwh
    }

    /// The dollars for burning a kg, with maintenance, and apart from the kg itself and its heat.
    #[inline]
    pub(super) fn running_per_kg_burnt(&self) -> f64 {
        self.burning_per_kg + self.fuel_cell_kwh_per_kg * self.maintenance_per_kwh
    }

    /// What the heat of a kg saves if it is all used.
    #[inline]
    pub(super) fn heat_per_kg(&self) -> f64 {
        self.heat_kwh_per_kg * self.heat_per_kwh
    }

    pub(super) fn making_costs(&self, per_kwh: f64) -> MakingCosts {
        let compression = self.compressing_per_kg + self.compression_kwh_per_kg * per_kwh;
        let if_present = |capacity: f64, cost: f64| {
            if capacity > 0.0 { cost + compression } else { f64::INFINITY }
        };
        let electrolysis = self.electrolysing_per_kg + self.electrolysis_kwh_per_kg * per_kwh;
        MakingCosts {
            reforming: if_present(self.reformer_kg_per_h, self.reforming_per_kg),
            electrolysis: if_present(self.electrolyser_kg_per_h, electrolysis),
        }
    }

    /// The most that the fuel cell can burn with a use for its power, the station's own draw aside.
    pub(super) fn most_burnt_kg_per_h(&self, site: &Site, step: usize) -> f64 {
        let wanted_kw = if site.may_export() { f64::MAX } else { site.net_load_kw(step).max(0.0) };
        self.fuel_cell_kw.min(wanted_kw) / self.fuel_cell_kwh_per_kg
    }
}
