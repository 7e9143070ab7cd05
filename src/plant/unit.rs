//! A device that turns some carriers into others.

use serde::Serialize;

use super::curve::{CurvePoint, LoadPoint, interpolate};
use super::device::Device;
use super::part_load::{Switching, SwitchingKeys};
use super::stack::Stack;
use crate::error::Diagnostic;

/// Dispatch can count a unit's hours only if it is either off or above some load. This one is next to nothing.
const LEAST_WEARING_LOAD: f64 = 1e-4;

/// A unit has one setpoint, its flow, and all that it takes and gives follows from that. The flow is
/// in kg/h for a unit that handles hydrogen, and otherwise in kW of power.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Unit {
    pub device: Device,
    /// Its highest flow.
    pub capacity: f64,
    /// The kg of hydrogen that it gives for each unit of flow: 1 if it supplies, -1 if it burns, or 0.
    pub hydrogen_kg: f64,
    /// The power that it gives for each unit of flow at full load. What it takes is negative.
    pub power_kwh: f64,
    /// The heat that can be recovered from each unit of flow.
    pub heat_kwh: f64,
    /// The gas that each unit of flow takes, on the lower heating value.
    pub gas_mj: f64,
    /// What a kg costs, if its hydrogen is bought and not made.
    pub price_per_kg: Option<f64>,
    pub maintenance_per_kwh: f64,
    /// Its power against its flow, from the origin to the capacity. It is empty if that is one line.
    pub curve: Vec<CurvePoint>,
    pub switching: Switching,
    pub stack: Option<Stack>,
}

impl Unit {
    /// One that takes, gives and costs nothing, for a device to fill in.
    pub fn new(device: Device, capacity: f64) -> Self {
        Self {
            device,
            capacity,
            hydrogen_kg: 0.0,
            power_kwh: 0.0,
            heat_kwh: 0.0,
            gas_mj: 0.0,
            price_per_kg: None,
            maintenance_per_kwh: 0.0,
            curve: Vec::new(),
            switching: Switching::default(),
            stack: None,
        }
    }

    /// The same unit with these efficiencies, which end at full load, and these limits on switching.
    /// With no efficiencies it has that of full load throughout.
    pub(super) fn with_part_load(
        mut self,
        table: &str,
        efficiencies: &[LoadPoint],
        keys: SwitchingKeys,
    ) -> Result<Self, Diagnostic> {
        keys.check(table)?;
        let shape = self.shape(efficiencies);
        if let Some([lower, higher]) = shape.array_windows().find(|[a, b]| b.flow <= a.flow) {
            return Err(Diagnostic::new(format!(
                "`{table}.curve` has no more hydrogen at a load of {} than at {}",
                higher.kw, lower.kw
            ))
            .help("hydrogen must rise with power; check those two efficiencies"));
        }

        let least_load = match keys.minimum_load.unwrap_or(0.0) {
            load if self.weighs_wear() => load.max(LEAST_WEARING_LOAD),
            load => load,
        };
        let least_share = interpolate(&shape, |point| point.kw, |point| point.flow, least_load);
        self.switching = Switching {
            least_flow: self.capacity * least_share.min(1.0),
            standby_kw: keys.standby_kw.unwrap_or(0.0),
            start_cost: keys.start_cost.unwrap_or(0.0),
            minimum_run_hours: keys.minimum_run_hours.unwrap_or(0.0),
            ramp: keys.ramp_per_hour.map(|share| share * self.capacity),
        };
        if efficiencies.len() > 1 {
            let rated_kw = self.capacity * self.power_kwh.abs();
            self.curve = shape;
            self.stretch_curve(self.capacity, rated_kw);
        }
        Ok(self)
    }

    /// Its curve from the origin, in shares of its capacity and of its rated power.
    fn shape(&self, efficiencies: &[LoadPoint]) -> Vec<CurvePoint> {
        let Some(full) = efficiencies.last() else {
            return vec![CurvePoint::default(), CurvePoint { flow: 1.0, kw: 1.0 }];
        };
        let point = |point: &LoadPoint| {
            let flow = match self.gives_power() {
                true => point.load * full.efficiency / point.efficiency,
                false => point.load * point.efficiency / full.efficiency,
            };
            CurvePoint { flow, kw: point.load }
        };
        [CurvePoint::default()].into_iter().chain(efficiencies.iter().map(point)).collect()
    }

    fn stretch_curve(&mut self, flow_times: f64, kw_times: f64) {
        for point in &mut self.curve {
            *point = CurvePoint { flow: point.flow * flow_times, kw: point.kw * kw_times };
        }
    }

    #[inline]
    pub fn supplies_hydrogen(&self) -> bool {
        self.hydrogen_kg > 0.0
    }

    #[inline]
    pub fn burns_hydrogen(&self) -> bool {
        self.hydrogen_kg < 0.0
    }

    #[inline]
    pub fn gives_power(&self) -> bool {
        self.power_kwh > 0.0
    }

    /// Whether its stack's hours and starts have a price in dispatch.
    pub fn weighs_wear(&self) -> bool {
        self.stack.as_ref().is_some_and(Stack::steers)
    }

    /// Whether it has one efficiency, and takes any flow at any time.
    #[inline]
    pub fn is_linear(&self) -> bool {
        self.curve.is_empty() && !self.switching.is_switched() && self.switching.ramp.is_none()
    }

    /// The points of its curve, or the two ends of its one line.
    pub fn points(&self) -> Vec<CurvePoint> {
        let full = CurvePoint { flow: self.capacity, kw: self.running_kw(self.capacity) };
        if self.curve.is_empty() { vec![CurvePoint::default(), full] } else { self.curve.clone() }
    }

    /// The power that it takes or gives at a flow, without its sign and without standby.
    #[inline]
    pub fn running_kw(&self, flow: f64) -> f64 {
        if self.curve.is_empty() {
            return flow * self.power_kwh.abs();
        }
        interpolate(&self.curve, |point| point.flow, |point| point.kw, flow)
    }

    /// The power that it gives at a flow, less what it takes or draws on standby.
    #[inline]
    pub fn net_kw(&self, flow: f64) -> f64 {
        if self.curve.is_empty() && self.switching.standby_kw == 0.0 {
            return flow * self.power_kwh;
        }
        self.running_kw(flow) * self.power_kwh.signum() - self.switching.idle_kw(flow)
    }

    /// The flow at which its running power, with `extra_kwh` more for each unit of flow, is `kw`.
    #[inline]
    pub fn flow_at(&self, kw: f64, extra_kwh: f64) -> f64 {
        if self.curve.is_empty() {
            return kw / (self.power_kwh.abs() + extra_kwh);
        }
        interpolate(&self.curve, |point| point.kw + extra_kwh * point.flow, |point| point.flow, kw)
    }

    /// The size, in the unit of its capacity's key, that each unit of flow needs. A unit that gives
    /// power is rated by that power.
    pub fn size_per_flow(&self) -> f64 {
        if self.gives_power() { self.power_kwh } else { 1.0 }
    }

    /// Takes a share from its efficiency. It gives as much as before, and takes more to do so.
    pub fn degrade(&mut self, loss: f64) {
        let more = 1.0 / (1.0 - loss);
        if self.gives_power() {
            self.capacity *= more;
            self.switching.least_flow *= more;
            self.power_kwh /= more;
            self.stretch_curve(more, 1.0);
        } else {
            self.power_kwh *= more;
            self.stretch_curve(1.0, more);
        }
    }

    /// Leaves it with its efficiency at full load, and free to take any flow at any time.
    pub fn linearise(&mut self) {
        self.curve.clear();
        self.switching = Switching::default();
    }
}
