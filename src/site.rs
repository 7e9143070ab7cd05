//! A scenario once it is checked, with every series on one timeline.

use std::borrow::Cow;

use crate::ledger::{Ledger, Quantity};
use crate::market::{Buyer, GridLimits, Response, TieredCredit};
use crate::plant::{Device, DeviceSet, Outage, PerDevice, Plant, Store, Unit, UnitState};
use crate::series::Timeline;
use crate::tariff::{Rate, Usage};

#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub timeline: Timeline,
    pub rate: Rate,
    pub plant: Plant,
    pub ledger: Ledger,
    pub building_kw: Vec<f64>,
    /// The heat that the plant may supply in place of the boiler.
    pub heat_kw: Vec<f64>,
    pub boiler_efficiency: f64,
    pub generators: Vec<Generator>,
    /// What all the generators could give. It is negative where they draw.
    pub generation_kw: Vec<f64>,
    /// What the vehicles come for, and what of that the dispenser can give.
    pub wanted_kg_per_h: Vec<f64>,
    pub vehicles_kg_per_h: Vec<f64>,
    pub dispenser_kg_per_h: Option<f64>,
    pub grid: GridLimits,
    pub buyers: Vec<Buyer>,
    pub responses: Vec<Response>,
    pub credit: Option<TieredCredit>,
    pub outages: Vec<Outage>,
    /// The devices that are out of service in each step. It is empty if none ever is.
    pub down: Vec<DeviceSet>,
    /// Whether, of schedules that cost the same, that with the fullest stores is wanted.
    pub keeps_full: bool,
    /// Without one, the timeline is a circle: each store ends at the level where it began.
    pub boundary: Option<HorizonBoundary>,
}

/// Solar, wind or hydro.
#[derive(Clone, Debug)]
pub(crate) struct Generator {
    /// The dotted key of its table: `generation.roof`.
    pub table: String,
    pub available_kw: Vec<f64>,
    /// Whether the site has it without the project.
    pub is_existing: bool,
}

/// How the plant stands at the two ends of a timeline that is not a circle.
#[derive(Clone, Debug)]
pub(crate) struct HorizonBoundary {
    pub opening: PerDevice<f64>,
    pub closing: PerDevice<Closing>,
    /// What the units did in the step before the first, if there was one.
    pub units: Option<PerDevice<UnitState>>,
}

/// The level at which a store must end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Closing {
    AsOpened,
    At(f64),
    /// Any level, and each unit that is left earns this many dollars.
    Worth(f64),
}

/// The power through the meter in each step, and the generation that it is net of.
#[derive(Clone, Debug)]
pub(crate) struct Metered {
    pub grid_kw: Vec<f64>,
    pub generation_kw: Vec<f64>,
}

/// The $/kWh of a kWh more in each step.
pub(crate) struct EnergyPrices {
    pub buy: Vec<f64>,
    pub sell: Vec<f64>,
}

impl Generator {
    /// What these generators could give together, in each of some steps.
    pub fn total_kw<'a>(generators: impl IntoIterator<Item = &'a Self>, steps: usize) -> Vec<f64> {
        let mut total = vec![0.0; steps];
        for generator in generators {
            total.iter_mut().zip(&generator.available_kw).for_each(|(total, kw)| *total += kw);
        }
        total
    }
}

impl Site {
    pub fn steps(&self) -> usize {
        self.timeline.steps
    }

    pub fn has_building(&self) -> bool {
        self.building_kw.iter().any(|&kw| kw != 0.0)
    }

    /// The devices that are out of service in a step.
    #[inline]
    pub fn out(&self, step: usize) -> DeviceSet {
        self.down.get(step).copied().unwrap_or_default()
    }

    /// A unit's highest flow in a step.
    #[inline]
    pub fn available(&self, unit: &Unit, step: usize) -> f64 {
        if self.out(step).contains(unit.device) { 0.0 } else { unit.capacity }
    }

    /// The most that a store takes or gives in a step. No rate is of use that would more than fill it.
    #[inline]
    pub fn available_rate(&self, store: &Store, step: usize) -> f64 {
        match store.most_rate {
            _ if self.out(step).contains(store.device) => 0.0,
            f64::INFINITY => store.rate_for(store.capacity / self.timeline.step_hours()),
            most => most,
        }
    }

    /// The most kg/h that can reach the tank and the vehicles, by step.
    pub fn inflows(&self) -> impl Fn(usize) -> f64 {
        let usual = self.plant.inflow_kg_per_h(DeviceSet::empty());
        move |step| match self.out(step) {
            out if out.is_empty() => usual,
            out => self.plant.inflow_kg_per_h(out),
        }
    }

    /// The level at which a store must begin, unless dispatch may choose it.
    pub fn opening(&self, store: &Store) -> Option<f64> {
        self.boundary.as_ref().map_or(store.initial, |ends| Some(ends.opening[store.device]))
    }

    pub fn closing(&self, store: &Store) -> Closing {
        self.boundary.as_ref().map_or(Closing::AsOpened, |ends| ends.closing[store.device])
    }

    /// What the units did before the first step, if that is known.
    pub fn opening_states(&self) -> Option<PerDevice<UnitState>> {
        self.boundary.as_ref()?.units
    }

    pub fn opening_state(&self, device: Device) -> Option<UnitState> {
        self.opening_states().map(|states| states[device])
    }

    /// What `down` is with some of the outages, in one draw of the random ones.
    pub fn down_for(&self, counts: impl Fn(&Outage) -> bool, draw: u64) -> Vec<DeviceSet> {
        let mut down = Vec::new();
        for outage in self.outages.iter().filter(|outage| counts(outage)) {
            down.resize(self.steps(), DeviceSet::empty());
            outage.mark(&mut down, self.timeline.step_hours(), draw);
        }
        if down.iter().all(|out| out.is_empty()) { Vec::new() } else { down }
    }

    pub fn with_down(&self, down: Vec<DeviceSet>) -> Cow<'_, Self> {
        if down == self.down {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(Self { down, ..self.clone() })
        }
    }

    /// Has the vehicles come for a share of their demand.
    pub fn set_demand_share(&mut self, share: f64) {
        let most = self.dispenser_kg_per_h.unwrap_or(f64::INFINITY);
        self.wanted_kg_per_h.iter_mut().for_each(|wanted| *wanted *= share);
        self.vehicles_kg_per_h =
            self.wanted_kg_per_h.iter().map(|wanted| wanted.min(most)).collect();
    }

    /// The building's load less the generation that is behind its meter.
    #[inline]
    pub fn net_load_kw(&self, step: usize) -> f64 {
        let generation = self.generation_kw[step];
        self.building_kw[step]
            - if self.rate.sells_all_generation() { generation.min(0.0) } else { generation }
    }

    /// Whether power may flow out through the building's meter.
    #[inline]
    pub fn may_export(&self) -> bool {
        self.rate.metering.is_some() && !self.rate.sells_all_generation()
    }

    /// The highest grid draw that is allowed. It is the import limit, unless the site passes that
    /// with its plant idle.
    #[inline]
    pub fn most_grid_kw(&self, step: usize) -> f64 {
        let Some(limits) = &self.grid.import_kw else { return f64::INFINITY };
        let standby_kw: f64 = self.plant.units.iter().map(|unit| unit.switching.standby_kw).sum();
        limits[step].max(self.building_kw[step] - self.generation_kw[step] + standby_kw)
    }

    /// The same for the lowest. Only a building whose own load is negative can pass the export limit.
    #[inline]
    pub fn least_grid_kw(&self, step: usize) -> f64 {
        (-self.grid.export_limit_kw(step)).min(self.building_kw[step])
    }

    /// Whether something other than the capacities may keep the plant from serving all that it owes,
    /// or from holding the import limit. Only a linear program can then say how much is possible.
    pub fn may_fall_short(&self) -> bool {
        self.grid.import_kw.is_some()
            || self.plant.tank.loss_per_hour > 0.0
            || self.buyers.iter().any(Buyer::has_contract)
            || self.credit.as_ref().is_some_and(|credit| credit.cap.is_some())
    }

    /// What the project's own generators could give in each step.
    pub fn new_generation_kw(&self) -> Vec<f64> {
        Generator::total_kw(self.generators.iter().filter(|own| !own.is_existing), self.steps())
    }

    /// What is metered with the plant idle, and all the generation used that can be.
    pub fn without_plant(&self) -> Metered {
        self.metered_with(&self.generation_kw)
    }

    /// The same with other generation. What cannot be exported is curtailed.
    pub fn metered_with(&self, available_kw: &[f64]) -> Metered {
        let used = |(step, (&load, &available)): (usize, (&f64, &f64))| {
            let exported = self.rate.metering.map_or(0.0, |_| self.grid.export_limit_kw(step));
            available.min((load + exported).max(0.0))
        };
        let steps = self.building_kw.iter().zip(available_kw).enumerate();
        let generation_kw: Vec<f64> = steps.map(used).collect();
        let grid_kw = self.building_kw.iter().zip(&generation_kw).map(|(load, used)| load - used);
        Metered { grid_kw: grid_kw.collect(), generation_kw }
    }

    pub fn usage(&self, metered: &Metered) -> Usage {
        self.rate.usage(&metered.grid_kw, &metered.generation_kw)
    }

    /// The prices that dispatch goes by at this usage: the tariff's, and the ledger's on the grid.
    pub fn energy_prices(&self, usage: &Usage) -> EnergyPrices {
        let (mut buy, mut sell) = self.rate.marginal_prices(usage);
        if let Some(extra) = self.ledger.costs().grid_per_kwh() {
            for prices in [&mut buy, &mut sell] {
                prices.iter_mut().zip(extra).for_each(|(price, extra)| *price += extra);
            }
        }
        for (index, response) in self.responses.iter().enumerate() {
            // A payment on the least reduction is taken as spread over the hours of all the events.
            let paid = |quantity| -self.ledger.costs().price_of(quantity, 0);
            let intervals = || response.events.iter().map(|event| &event.interval);
            let hours =
                intervals().map(|own| own.length()).sum::<f64>() * self.timeline.step_hours();
            let per_kwh =
                paid(Quantity::Reduction(index)) + paid(Quantity::LeastReduction(index)) / hours;
            for (step, share) in
                intervals().flat_map(|own| own.steps.clone().map(|step| (step, own.share_of(step))))
            {
                buy[step] += share * per_kwh;
                sell[step] += share * per_kwh;
            }
        }
        EnergyPrices { buy, sell }
    }
}
