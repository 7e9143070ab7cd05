//! A scenario once it is checked, with every series on one timeline.

use std::borrow::Cow;

use crate::plant::{Able, MJ_PER_KWH, Motion, Outage, Station};
use crate::series::Timeline;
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
    pub outages: Vec<Outage>,
    /// For each step, a bit for each part that is out of service. Empty if none ever is.
    pub down: Vec<u8>,
    /// Whether, of schedules that cost the same, that with the fullest tank is wanted.
    pub keeps_full: bool,
    pub steering: Steering,
    /// For a plan that is made within the year.
    pub midway: Option<Midway>,
}

/// How a plan finds the station, and what it earns for what it leaves in store.
#[derive(Clone, Debug)]
pub(crate) struct Midway {
    pub level_kwh: f64,
    pub motions: Option<[Motion; 3]>,
    pub closing_per_kg: f64,
    pub closing_per_kwh: f64,
}

/// What dispatch weighs beyond the site's own prices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steering {
    pub carbon: Option<Carbon>,
    /// In a later year, how far the prices of gas, delivered hydrogen, upkeep and emissions have
    /// risen against that of electricity.
    pub escalated: Option<[f64; 4]>,
}

/// The price of what each purchase emits.
#[derive(Clone, Debug)]
pub(crate) struct Carbon {
    pub grid_per_kwh: Vec<f64>,
    pub gas_per_mj: f64,
    pub delivered_per_kg: f64,
}

impl Site {
    pub fn steps(&self) -> usize {
        self.timeline.steps
    }

    #[inline]
    pub fn able(&self, step: usize) -> Able {
        self.station.able(self.down.get(step).copied().unwrap_or(0))
    }

    /// The most that can reach the tank and the vehicles, by step.
    pub fn inflows(&self) -> impl Fn(usize) -> f64 {
        let usual = self.station.inflow_kg_per_h();
        move |step| match self.down.get(step) {
            None | Some(0) => usual,
            Some(&down) => self.station.able(down).inflow,
        }
    }

    pub fn first_motions(&self) -> Option<[Motion; 3]> {
        self.midway.as_ref()?.motions
    }

    /// What `down` is with some of the outages, in one draw of the random ones.
    pub fn outages_where(&self, counts: impl Fn(&Outage) -> bool, draw: u64) -> Vec<u8> {
        let mut down = Vec::new();
        for outage in self.outages.iter().filter(|outage| counts(outage)) {
            down.resize(self.steps(), 0);
            outage.mark(&mut down, self.timeline.step_hours(), draw);
        }
        if down.iter().all(|&bits| bits == 0) { Vec::new() } else { down }
    }

    pub fn with_down(&self, down: Vec<u8>) -> Cow<'_, Self> {
        if down == self.down {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(Self { down, ..self.clone() })
        }
    }

    /// The site at the prices that dispatch goes by.
    pub fn steered(&self) -> Cow<'_, Self> {
        if self.steering.carbon.is_none() && self.steering.escalated.is_none() {
            return Cow::Borrowed(self);
        }
        let [gas, hydrogen, upkeep, emissions] = self.steering.escalated.unwrap_or([1.0; 4]);
        let mut site = Self { steering: Steering::default(), ..self.clone() };
        site.gas_per_mj *= gas;
        site.station.delivery.price_per_kg *= hydrogen;
        site.station.fuel_cell.maintenance_per_kwh *= upkeep;
        site.station.units.iter_mut().for_each(|unit| unit.start_cost *= upkeep);
        if let Some(carbon) = &self.steering.carbon {
            site.gas_per_mj += emissions * carbon.gas_per_mj;
            site.station.delivery.price_per_kg += emissions * carbon.delivered_per_kg;
            for prices in [&mut site.rate.spot, &mut site.rate.spot_export] {
                let prices = prices.get_or_insert_with(|| vec![0.0; self.steps()]).iter_mut();
                prices
                    .zip(&carbon.grid_per_kwh)
                    .for_each(|(price, more)| *price += emissions * more);
            }
        }
        Cow::Owned(site)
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

impl Carbon {
    pub fn on_grid(&self, site: &Site, grid_kw: &[f64]) -> f64 {
        site.timeline.weighted(grid_kw, &self.grid_per_kwh)
    }
}
