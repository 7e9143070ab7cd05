//! A device that holds one carrier from step to step.

use serde::Serialize;

use super::device::Device;

/// What a store holds. Hydrogen is counted in kg, and power and heat in kWh.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) enum Carrier {
    Power,
    Hydrogen,
    Heat,
}

/// A store's rate is what it takes from its carrier in an hour, and is negative while it gives.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Store {
    pub device: Device,
    pub carrier: Carrier,
    /// What dispatch may use. This and every level count from the reserve up.
    pub capacity: f64,
    /// What is kept for a grid outage, beneath the capacity.
    pub reserve: f64,
    /// The level at the year's start, where the scenario sets one.
    pub initial: Option<f64>,
    /// The most that it takes or gives in an hour. It is infinite where there is no limit.
    pub most_rate: f64,
    /// The share that is kept on the way in, and again on the way out.
    pub one_way_efficiency: f64,
    /// The share of its level that leaks away in an hour.
    pub loss_per_hour: f64,
    /// The share of its capacity when new that it still has.
    pub health: f64,
}

impl Store {
    /// One with no losses, no reserve and no limit on its rate.
    pub fn ideal(device: Device, carrier: Carrier, capacity: f64) -> Self {
        Self {
            device,
            carrier,
            capacity,
            reserve: 0.0,
            initial: None,
            most_rate: f64::INFINITY,
            one_way_efficiency: 1.0,
            loss_per_hour: 0.0,
            health: 1.0,
        }
    }

    /// Takes from the capacity of a new store, until only a share of it is left. The reserve goes last.
    pub fn fade_to(&mut self, health: f64) {
        let whole = (self.capacity + self.reserve) * health;
        self.reserve = self.reserve.min(whole);
        self.capacity = whole - self.reserve;
        self.initial = self.initial.map(|level| level.min(self.capacity));
        self.health = health;
    }

    /// Keeps so much of the whole capacity for a grid outage.
    pub fn set_reserve(&mut self, reserve: f64) {
        let more = reserve - self.reserve;
        (self.reserve, self.capacity) = (reserve, (self.capacity - more).max(0.0));
        self.initial = self.initial.map(|level| (level - more).max(0.0));
    }

    /// The share of its level that is still there after some hours.
    #[inline]
    pub fn kept(&self, hours: f64) -> f64 {
        if self.loss_per_hour == 0.0 { 1.0 } else { (1.0 - self.loss_per_hour).powf(hours) }
    }

    /// What a rate adds to the level in an hour.
    #[inline]
    pub fn filling(&self, rate: f64) -> f64 {
        if rate > 0.0 { rate * self.one_way_efficiency } else { rate / self.one_way_efficiency }
    }

    /// The rate that adds this much to the level in an hour.
    #[inline]
    pub fn rate_for(&self, filling: f64) -> f64 {
        let efficiency = self.one_way_efficiency;
        if filling > 0.0 { filling / efficiency } else { filling * efficiency }
    }

    /// The level after some hours at a rate.
    #[inline]
    pub fn level_after(&self, level: f64, rate: f64, hours: f64) -> f64 {
        level * self.kept(hours) + self.filling(rate) * hours
    }

    /// The rate that takes it from one level to another in some hours.
    #[inline]
    pub fn rate_to_reach(&self, level: f64, target: f64, hours: f64) -> f64 {
        self.rate_for((target - level * self.kept(hours)) / hours)
    }

    /// All that it holds at a level, which is what a user is told.
    pub fn with_reserve(&self, level: f64) -> f64 {
        self.reserve + level.clamp(0.0, self.capacity)
    }

    pub fn level_unit(&self) -> &'static str {
        if self.carrier == Carrier::Hydrogen { "kg" } else { "kWh" }
    }

    pub fn rate_unit(&self) -> &'static str {
        if self.carrier == Carrier::Hydrogen { "kg/h" } else { "kW" }
    }
}
