//! What a strategy decides.

use super::agreed::AgreedTotals;
use super::flows::Flows;
use crate::error::Diagnostic;
use crate::ledger::Quantity;
use crate::plant::{Device, PerDevice, Store, Unit};
use crate::site::{Metered, Site};
use crate::tariff::Usage;

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// Each store's level before the first step.
    pub opening: PerDevice<f64>,
    pub flows: Vec<Flows>,
    /// The kg/h that each buyer gets in each step. It is empty if none gets any.
    pub sales: Vec<Vec<f64>>,
    /// The grid draw that the strategy meant to keep under, in each step that has one.
    pub limit_kw: Vec<Option<f64>>,
    /// For each store, what a unit more in it would save in each step. It is empty where the
    /// strategy does not know that, and has no value for a step in which no more can be had.
    pub store_values: PerDevice<Vec<Option<f64>>>,
    /// The building's load as the plan in force expected it. It is empty where the load was known.
    pub expected_kw: Vec<f64>,
    /// The steps in which a unit had to stop against its minimum run or its ramp, in order.
    pub forced_stops: Vec<usize>,
    pub optimum: Option<Optimum>,
    /// The dollars, beyond the plain cost of refilling its stores, that it owes for ending at other
    /// levels than it began at. [Settlement](super::settlement) sets this and the next.
    pub surcharge: f64,
    /// The kg that it gave vehicles from the opening tank, and that could never be replaced.
    pub irreplaceable_kg: f64,
    pub warnings: Vec<Diagnostic>,
}

/// What a strategy that optimises knows of its schedule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Optimum {
    pub method: Method,
    /// A value of the [objective](super::Account::objective) that no schedule is below.
    pub lower_bound: Option<f64>,
    /// Whether the schedule meets that.
    pub is_proven: bool,
}

/// How an optimum was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Method {
    Fast,
    InteriorPoint,
    /// By Clarabel.
    LinearProgram,
    UnitCommitment,
}

/// A schedule's quantities over its whole timeline.
#[derive(Clone, Debug, Default)]
pub(crate) struct Totals {
    /// The sum of its flows, in kg and kWh.
    pub flows: Flows,
    /// The energy that each unit took or gave while it ran.
    pub running_kwh: PerDevice<f64>,
    /// The starts and the running hours of each unit that can be switched off.
    pub starts: PerDevice<usize>,
    pub hours: PerDevice<f64>,
    /// What leaked from the tank.
    pub lost_kg: f64,
    pub agreed: AgreedTotals,
}

/// The hours for which a unit ran, and the times that it started.
pub(crate) struct Running {
    pub hours: f64,
    pub starts: usize,
}

impl Method {
    /// What `solver` is in the summary.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::InteriorPoint => "interior",
            Self::LinearProgram => "lp",
            Self::UnitCommitment => "on-off",
        }
    }
}

impl Totals {
    pub fn of(&self, quantity: Quantity) -> f64 {
        let of = |totals: &[f64], place: usize| totals.get(place).copied().unwrap_or(0.0);
        match quantity {
            Quantity::Flow(device) => self.flows[device],
            Quantity::Power(device) => self.running_kwh[device],
            Quantity::Starts(device) => self.starts[device] as f64,
            Quantity::Hours(device) => self.hours[device],
            Quantity::Vehicles => self.flows.vehicles_kg_per_h,
            Quantity::HeatUsed => self.flows.heat_used_kw,
            Quantity::Grid => self.flows.grid_kw,
            Quantity::Sold(buyer) => of(&self.agreed.sold_kg, buyer),
            Quantity::Reduction(programme) => of(&self.agreed.reduction_kwh, programme),
            Quantity::LeastReduction(programme) => of(&self.agreed.least_reduction_kw, programme),
            Quantity::InTier(tier) if self.agreed.tier == Some(tier) => {
                self.flows[Device::Electrolyser]
            }
            Quantity::InTier(_) => 0.0,
        }
    }

    /// How much fuller the tank ends than it began.
    pub fn tank_gain_kg(&self) -> f64 {
        self.flows[Device::Storage] - self.lost_kg
    }
}

impl Schedule {
    pub fn new(opening: PerDevice<f64>, flows: Vec<Flows>) -> Self {
        Self {
            opening,
            limit_kw: vec![None; flows.len()],
            flows,
            sales: Vec::new(),
            store_values: PerDevice::default(),
            expected_kw: Vec::new(),
            forced_stops: Vec::new(),
            optimum: None,
            surcharge: 0.0,
            irreplaceable_kg: 0.0,
            warnings: Vec::new(),
        }
    }

    /// Of a plant whose only store is its tank.
    pub fn from_tank(opening_kg: f64, flows: Vec<Flows>) -> Self {
        let mut opening = PerDevice::default();
        opening[Device::Storage] = opening_kg;
        Self::new(opening, flows)
    }

    /// With the same opening levels, limits and prices, and no flows yet.
    pub fn emptied(&self) -> Self {
        Self {
            limit_kw: self.limit_kw.clone(),
            store_values: self.store_values.clone(),
            expected_kw: self.expected_kw.clone(),
            surcharge: self.surcharge,
            warnings: self.warnings.clone(),
            ..Self::new(self.opening, Vec::with_capacity(self.flows.len()))
        }
    }

    pub fn push(&mut self, flows: Flows, has_forced_stop: bool) {
        self.forced_stops.extend(has_forced_stop.then_some(self.flows.len()));
        self.flows.push(flows);
        if self.limit_kw.len() < self.flows.len() {
            self.limit_kw.push(None);
        }
    }

    pub fn column(&self, value: impl Fn(&Flows) -> f64) -> Vec<f64> {
        self.flows.iter().map(value).collect()
    }

    /// A buyer's kg/h in each step. It is empty if the schedule has no sales.
    pub fn sold_to(&self, buyer: usize) -> &[f64] {
        self.sales.get(buyer).map_or(&[], Vec::as_slice)
    }

    pub fn metered(&self) -> Metered {
        let (grid_kw, generation_kw) =
            self.flows.iter().map(|flows| (flows.grid_kw, flows.generation_kw)).unzip();
        Metered { grid_kw, generation_kw }
    }

    pub fn usage(&self, site: &Site) -> Usage {
        site.usage(&self.metered())
    }

    /// A store's level at the end of each step.
    pub fn levels(&self, site: &Site, store: &Store) -> impl Iterator<Item = f64> {
        let hours = site.timeline.step_hours();
        let kept = store.kept(hours);
        self.flows.iter().scan(self.opening[store.device], move |level, flows| {
            *level = *level * kept + store.filling(flows[store.device]) * hours;
            Some(*level)
        })
    }

    /// Each store's level after the last step.
    pub fn closing(&self, site: &Site) -> PerDevice<f64> {
        let last = |store: &Store| self.levels(site, store).last().unwrap_or(0.0);
        site.plant.all_stores().map(|store| (store.device, last(store))).collect()
    }

    pub fn totals(&self, site: &Site) -> Totals {
        let mut totals = self.totals_over(site, self.flows.iter());
        totals.agreed = AgreedTotals::of(site, self);
        if site.plant.tank.loss_per_hour > 0.0 {
            let gain_kg = self.closing(site)[Device::Storage] - self.opening[Device::Storage];
            totals.lost_kg = totals.flows[Device::Storage] - gain_kg;
        }
        totals
    }

    /// The totals of the plant over some of its steps. The starts and the hours are those of all.
    pub fn totals_over<'a>(
        &self,
        site: &Site,
        steps: impl Iterator<Item = &'a Flows> + Clone,
    ) -> Totals {
        let hours = site.timeline.step_hours();
        let mut totals = Totals { flows: Flows::total(steps.clone(), hours), ..Totals::default() };
        for unit in site.plant.all_units() {
            let by_step = steps.clone().map(|flows| unit.running_kw(flows[unit.device]));
            totals.running_kwh[unit.device] = match unit.curve.is_empty() {
                true => unit.running_kw(totals.flows[unit.device]),
                false => by_step.sum::<f64>() * hours,
            };
            if unit.switching.is_switched() {
                let running = self.running(site, unit);
                (totals.starts[unit.device], totals.hours[unit.device]) =
                    (running.starts, running.hours);
            }
        }
        totals
    }

    /// How a unit ran. Running from the first step is no start, unless it is known to have been off.
    pub fn running(&self, site: &Site, unit: &Unit) -> Running {
        let switching = &unit.switching;
        let mut was_on = site.opening_state(unit.device).is_none_or(|s| switching.is_on(s.flow));
        let mut steps_on = 0;
        let mut starts = 0;
        for flows in &self.flows {
            let is_on = switching.is_on(flows[unit.device]);
            steps_on += usize::from(is_on);
            starts += usize::from(is_on && !was_on);
            was_on = is_on;
        }
        Running { hours: steps_on as f64 * site.timeline.step_hours(), starts }
    }

    /// A quantity of the ledger in one step: kg, kWh, starts or hours.
    pub fn quantity(&self, site: &Site, quantity: Quantity, step: usize) -> f64 {
        let flows = &self.flows[step];
        let per_hour = match quantity {
            Quantity::Flow(device) => flows[device],
            Quantity::Power(device) => {
                site.plant.unit(device).map_or(0.0, |unit| unit.running_kw(flows[device]))
            }
            Quantity::Starts(device) => return f64::from(self.starts_in(site, device, step)),
            Quantity::Hours(device) => f64::from(
                site.plant.unit(device).is_some_and(|unit| unit.switching.is_on(flows[device])),
            ),
            Quantity::Vehicles => flows.vehicles_kg_per_h,
            Quantity::HeatUsed => flows.heat_used_kw,
            Quantity::Grid => flows.grid_kw,
            Quantity::Sold(buyer) => self.sold_to(buyer).get(step).copied().unwrap_or(0.0),
            // These are quantities of the whole timeline, so their prices are flat.
            Quantity::Reduction(_) | Quantity::LeastReduction(_) | Quantity::InTier(_) => 0.0,
        };
        per_hour * site.timeline.step_hours()
    }

    fn starts_in(&self, site: &Site, device: Device, step: usize) -> bool {
        let before = match step.checked_sub(1) {
            Some(before) => Some(self.flows[before][device]),
            None => site.opening_state(device).map(|state| state.flow),
        };
        site.plant.unit(device).zip(before).is_some_and(|(unit, before)| {
            unit.switching.is_on(self.flows[step][device]) && !unit.switching.is_on(before)
        })
    }
}
