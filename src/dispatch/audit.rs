//! The check of a schedule against the physics. No schedule is priced for a user until it has passed.
//!
//! The audit reads the plant's numbers, and shares no arithmetic with the strategies: it follows each
//! curve, each carrier's balance and each store's level by itself. A slip in the code that completes
//! flows is therefore caught here, and not repeated.

use std::ops::Deref;

use super::flows::Flows;
use super::schedule::Schedule;
use crate::error::{Diagnostic, Error};
use crate::plant::{Carrier, Device, DeviceSet, Store, Unit};
use crate::site::Site;
use crate::text;

/// Room for flows that were written to six decimals.
const ROUNDING: f64 = 2e-6;
/// Room for arithmetic, as a share of the quantities compared.
const NOISE: f64 = 1e-8;
/// A capacity above this stands for no limit. Solvers cut it down, so their error does not grow with it.
pub(super) const LARGEST_REAL_SIZE: f64 = 1e7;
/// What a year of additions can lose of a level, as a share of it.
const FLOAT_ERROR: f64 = 1e-12;
/// Room for a solver's error in a flow that is at its least load or its ramp, as a share of it.
const SOLVER_NOISE: f64 = 1e-7;
/// The same in a grid draw or a buyer's total that is at its limit.
const LIMIT_NOISE: f64 = 5e-6;

/// A schedule that has passed the audit.
#[derive(Clone, Debug)]
pub(crate) struct Audited(Schedule);

impl Deref for Audited {
    type Target = Schedule;

    fn deref(&self) -> &Schedule {
        &self.0
    }
}

impl Audited {
    /// Fails at the first step that breaks a limit or a balance.
    pub fn new(site: &Site, schedule: Schedule) -> Result<Self, Diagnostic> {
        audit(site, &schedule).map(|()| Self(schedule))
    }

    /// The same for a schedule that hph made, whose failure is no fault of the user's.
    pub fn own(site: &Site, schedule: Schedule, maker: &str) -> Result<Self, Error> {
        Self::new(site, schedule).map_err(|fault| {
            Error::internal(format!("the schedule of {maker} failed its audit: {fault}"))
        })
    }

    pub fn into_schedule(self) -> Schedule {
        self.0
    }
}

/// How far a store's level may stray after some steps, as rounding errors add up.
pub(super) fn level_allowance(site: &Site, store: &Store, steps: usize) -> f64 {
    let hours = steps as f64 * site.timeline.step_hours();
    let throughput = match store.carrier {
        Carrier::Hydrogen => site.plant.inflow_kg_per_h(DeviceSet::empty()),
        Carrier::Power | Carrier::Heat => 0.0,
    };
    ROUNDING * (1.0 + hours) / store.one_way_efficiency
        + NOISE * (store.capacity + throughput).min(LARGEST_REAL_SIZE)
        + FLOAT_ERROR * store.capacity
}

/// A quantity that must lie between two limits.
struct Check {
    value: f64,
    least: f64,
    most: f64,
    slack: f64,
}

/// A limit that a quantity has passed in one step.
struct Breach {
    /// What comes before the value in the message: "the tank holds".
    subject: String,
    unit: &'static str,
    check: Check,
}

impl Check {
    #[inline]
    fn within(value: f64, least: f64, most: f64, slack: f64) -> Self {
        Self { value, least, most, slack }
    }

    /// A value that is not a number fails.
    #[inline]
    fn require(self, subject: impl FnOnce() -> String, unit: &'static str) -> Result<(), Breach> {
        let slack = self.slack + NOISE * self.value.abs();
        if self.value >= self.least - slack && self.value <= self.most + slack {
            return Ok(());
        }
        Err(Breach { subject: subject(), unit, check: self })
    }
}

impl Breach {
    fn describe(self, site: &Site, step: usize, remark: &str) -> Diagnostic {
        let Self { subject, unit, check } = self;
        let (side, bound) =
            if check.value > check.most { ("most", check.most) } else { ("least", check.least) };
        let when = site.timeline.show(step);
        let excess = text::figure((check.value - bound).abs());
        let [value, bound] = [check.value, bound].map(text::figure);
        Diagnostic::new(format!(
            "at {when} {subject} {value} {unit}, which is {excess} past the {side} possible, {bound} {unit}{remark}"
        ))
    }
}

/// What the devices of one step take and give of each carrier.
#[derive(Default)]
struct Balances {
    supplied_kg_per_h: f64,
    burnt_kg_per_h: f64,
    /// What the units and the stores take, less what they give.
    drawn_kw: f64,
    recovered_kw: f64,
    heat_stored_kw: f64,
}

struct Auditor<'a> {
    site: &'a Site,
    /// A flow's rounding grows when it is turned into power.
    power_slack: f64,
    rated_kw: f64,
}

pub(super) fn audit(site: &Site, schedule: &Schedule) -> Result<(), Diagnostic> {
    if schedule.flows.len() != site.steps() {
        let (has, needs) = (schedule.flows.len(), site.steps());
        return Err(Diagnostic::new(format!("the schedule has {has} steps, and the run {needs}")));
    }
    let plant = &site.plant;
    let taken_kwh: f64 = plant.all_units().map(|unit| (-unit.power_kwh).max(0.0)).sum();
    let auditor = Auditor {
        site,
        power_slack: ROUNDING * (1.0 + taken_kwh),
        rated_kw: plant.units.iter().map(|unit| (unit.capacity * unit.power_kwh).max(0.0)).sum(),
    };

    let mut steps = schedule.flows.iter().enumerate();
    let in_a_step = steps.find_map(|(step, flows)| {
        let breach = auditor.check_step(step, flows).err()?;
        let remark = if site.out(step).is_empty() { "" } else { ", during an outage" };
        Some((step, breach.describe(site, step, remark)))
    });
    let in_a_store = plant.all_stores().filter_map(|store| check_levels(site, schedule, store));
    if let Some((_, fault)) = in_a_step.into_iter().chain(in_a_store).min_by_key(|(step, _)| *step)
    {
        return Err(fault);
    }
    check_absent(site, schedule)?;
    check_sales(site, schedule)?;
    check_connection(site, schedule, auditor.power_slack)?;
    let mut switched = plant.units.iter().filter(|unit| !unit.is_linear());
    switched.try_for_each(|unit| check_switching(site, schedule, unit))
}

/// The power that a unit takes or gives at a flow, without its sign.
#[inline]
fn power_at(unit: &Unit, flow: f64) -> f64 {
    let Some(last) = unit.curve.len().checked_sub(1) else { return flow * unit.power_kwh.abs() };
    let after = unit.curve.partition_point(|point| point.flow < flow).clamp(1, last);
    let (low, high) = (unit.curve[after - 1], unit.curve[after]);
    let share = (flow - low.flow) / (high.flow - low.flow);
    (1.0 - share) * low.kw + share * high.kw
}

impl Auditor<'_> {
    #[inline]
    fn check_step(&self, step: usize, flows: &Flows) -> Result<(), Breach> {
        let out = self.site.out(step);
        let mut balances = Balances::default();
        for unit in &self.site.plant.units {
            Self::check_unit(unit, flows[unit.device], out, &mut balances)?;
        }
        for store in &self.site.plant.stores {
            self.check_rate(store, flows[store.device], out, &mut balances)?;
        }
        self.check_hydrogen(step, flows, out, &balances)?;
        self.check_heat(step, flows, &balances)?;
        self.check_power(step, flows, &balances)
    }

    #[inline]
    fn check_unit(
        unit: &Unit,
        flow: f64,
        out: DeviceSet,
        sums: &mut Balances,
    ) -> Result<(), Breach> {
        let most = if out.contains(unit.device) { 0.0 } else { unit.capacity };
        let kw = power_at(unit, flow);
        let says = |verb: &'static str| move || format!("the {} {verb}", unit.device.noun());
        if unit.power_kwh > 0.0 {
            Check::within(kw, 0.0, most * unit.power_kwh, ROUNDING).require(says("gives"), "kW")?;
            sums.drawn_kw -= kw;
        } else {
            let verb = if unit.price_per_kg.is_some() { "is" } else { "makes" };
            Check::within(flow, 0.0, most, ROUNDING).require(says(verb), "kg/h")?;
            sums.drawn_kw += kw;
        }
        if flow <= 0.5 * unit.switching.least_flow {
            sums.drawn_kw += unit.switching.standby_kw;
        }
        sums.supplied_kg_per_h += flow * unit.hydrogen_kg.max(0.0);
        sums.burnt_kg_per_h -= flow * unit.hydrogen_kg.min(0.0);
        sums.recovered_kw += flow * unit.heat_kwh;
        Ok(())
    }

    fn check_rate(
        &self,
        store: &Store,
        rate: f64,
        out: DeviceSet,
        sums: &mut Balances,
    ) -> Result<(), Breach> {
        let subject = || format!("the {} takes", store.device.noun());
        let most = if out.contains(store.device) { 0.0 } else { store.most_rate };
        Check::within(rate, -most, most, ROUNDING).require(subject, store.rate_unit())?;
        if store.carrier == Carrier::Heat {
            // Only recovered heat can charge it.
            let spare_kw = sums.recovered_kw - sums.heat_stored_kw;
            Check::within(rate, -most, spare_kw, self.power_slack).require(subject, "kW")?;
            sums.heat_stored_kw += rate;
        } else {
            sums.drawn_kw += rate;
        }
        Ok(())
    }

    #[inline]
    fn check_hydrogen(
        &self,
        step: usize,
        flows: &Flows,
        out: DeviceSet,
        sums: &Balances,
    ) -> Result<(), Breach> {
        let says = |subject: &'static str| move || subject.to_owned();
        let net = sums.supplied_kg_per_h - sums.burnt_kg_per_h;
        let capacity = match out.contains(Device::Compressor) {
            true => 0.0,
            false => self.site.plant.compressor.capacity,
        };
        let most = sums.supplied_kg_per_h.min(capacity + 2.0 * ROUNDING);
        Check::within(flows[Device::Compressor], net.max(0.0), most, 2.0 * ROUNDING)
            .require(says("the compressor takes"), "kg/h")?;
        Check::within(flows.vehicles_kg_per_h, 0.0, self.site.vehicles_kg_per_h[step], ROUNDING)
            .require(says("the vehicles get"), "kg/h")?;

        let left = net - flows.vehicles_kg_per_h - flows.sold_kg_per_h;
        Check::within(flows[Device::Storage], left, left, NOISE * (1.0 + sums.supplied_kg_per_h))
            .require(says("the tank takes"), "kg/h")
    }

    #[inline]
    fn check_heat(&self, step: usize, flows: &Flows, sums: &Balances) -> Result<(), Breach> {
        let most = self.site.heat_kw[step].min(sums.recovered_kw - sums.heat_stored_kw);
        Check::within(flows.heat_used_kw, 0.0, most, self.power_slack)
            .require(|| "the heat used is".to_owned(), "kW")
    }

    #[inline]
    fn check_power(&self, step: usize, flows: &Flows, sums: &Balances) -> Result<(), Breach> {
        let says = |subject: &'static str| move || subject.to_owned();
        let site = self.site;
        let available_kw = site.generation_kw[step];
        Check::within(flows.generation_kw, available_kw.min(0.0), available_kw, ROUNDING)
            .require(says("the generation is"), "kW")?;

        let compressor_kw = -flows[Device::Compressor] * site.plant.compressor.power_kwh;
        let load_kw = site.building_kw[step] + sums.drawn_kw + compressor_kw;
        let needed_kw = load_kw - flows.generation_kw;
        let noise = NOISE * (self.rated_kw + available_kw.abs());
        Check::within(flows.grid_kw, needed_kw, needed_kw, ROUNDING + noise)
            .require(says("the grid's balance is"), "kW")?;
        if site.may_export() {
            return Ok(());
        }
        let has_own_meter = site.rate.sells_all_generation() && flows.generation_kw > 0.0;
        let metered_kw = if has_own_meter { load_kw } else { needed_kw };
        Check::within(metered_kw, 0.0, f64::MAX, self.power_slack + noise)
            .require(says("the grid supplies"), "kW")
    }
}

/// The first step after which a store is past empty or full, with its fault.
fn check_levels(site: &Site, schedule: &Schedule, store: &Store) -> Option<(usize, Diagnostic)> {
    let hours = site.timeline.step_hours();
    let kept = (1.0 - store.loss_per_hour).powf(hours);
    let gained_in = store.one_way_efficiency * hours;
    let lost_out = hours / store.one_way_efficiency;
    let first_allowance = level_allowance(site, store, 1);
    let allowance_per_step = level_allowance(site, store, 2) - first_allowance;

    let mut level = schedule.opening[store.device];
    schedule.flows.iter().enumerate().find_map(|(step, flows)| {
        let rate = flows[store.device];
        level = level * kept + rate * if rate > 0.0 { gained_in } else { lost_out };
        let allowance = first_allowance + allowance_per_step * step as f64;
        let breach = Check::within(level, 0.0, store.capacity, allowance)
            .require(|| format!("the {} holds", store.device.noun()), store.level_unit())
            .err()?;
        let remark = if store.reserve > 0.0 { ", counting from its reserve" } else { "" };
        Some((step, breach.describe(site, step, remark)))
    })
}

/// Fails unless the buyers get together what leaves the tank for them, and none more than it takes.
fn check_sales(site: &Site, schedule: &Schedule) -> Result<(), Diagnostic> {
    let sold =
        |buyer: usize, step: usize| schedule.sold_to(buyer).get(step).copied().unwrap_or(0.0);
    for (step, flows) in schedule.flows.iter().enumerate() {
        let mut total = 0.0;
        for (place, buyer) in site.buyers.iter().enumerate() {
            total += sold(place, step);
            Check::within(sold(place, step), 0.0, buyer.most_kg_per_h[step], ROUNDING)
                .require(|| format!("the buyer `{}` gets", buyer.name), "kg/h")
                .map_err(|breach| breach.describe(site, step, ""))?;
        }
        Check::within(flows.sold_kg_per_h, total, total, ROUNDING)
            .require(|| "the buyers get".to_owned(), "kg/h")
            .map_err(|breach| breach.describe(site, step, ""))?;
    }

    let hours = site.timeline.step_hours();
    for (place, buyer) in site.buyers.iter().enumerate() {
        for quota in buyer.quotas.iter().filter(|quota| quota.most_kg.is_finite()) {
            let kg = quota.steps.clone().map(|step| sold(place, step)).sum::<f64>() * hours;
            let slack = ROUNDING * quota.steps.len() as f64 * hours + LIMIT_NOISE * quota.most_kg;
            Check::within(kg, 0.0, quota.most_kg, slack)
                .require(
                    || format!("a period begins in which the buyer `{}` gets", buyer.name),
                    "kg",
                )
                .map_err(|breach| breach.describe(site, quota.steps.start, ""))?;
        }
    }
    Ok(())
}

/// Fails if the plant takes the site past a limit of its connection, or further past than it is without.
fn check_connection(site: &Site, schedule: &Schedule, slack: f64) -> Result<(), Diagnostic> {
    let standby_kw: f64 = site.plant.units.iter().map(|unit| unit.switching.standby_kw).sum();
    for (step, flows) in schedule.flows.iter().enumerate().filter(|_| site.grid.is_limited()) {
        let (building_kw, available_kw) = (site.building_kw[step], site.generation_kw[step]);
        let most = site.grid.import_limit_kw(step).max(building_kw + standby_kw - available_kw);
        let least = building_kw.min(-site.grid.export_limit_kw(step));
        let noise = LIMIT_NOISE * (flows.grid_kw.abs() + building_kw.abs() + available_kw.abs());
        Check::within(flows.grid_kw, least, most, slack + noise)
            .require(|| "the grid supplies".to_owned(), "kW")
            .map_err(|breach| breach.describe(site, step, ", which `[grid]` sets"))?;
    }
    Ok(())
}

/// Fails if a device that the plant lacks has a flow.
fn check_absent(site: &Site, schedule: &Schedule) -> Result<(), Diagnostic> {
    let absent = !(site.plant.devices() | Device::Compressor | Device::Storage);
    let mut most = Flows::default();
    for flows in &schedule.flows {
        let devices = most.by_device.as_mut_slice().iter_mut().zip(flows.by_device.as_slice());
        devices
            .for_each(|(most, flow)| *most = if flow.abs() > *most { flow.abs() } else { *most });
    }
    let Some(device) = absent.iter().find(|&device| most[device] > ROUNDING) else { return Ok(()) };
    let step = schedule.flows.iter().position(|flows| flows[device].abs() > ROUNDING).unwrap_or(0);
    Err(Diagnostic::new(format!(
        "at {} the {} runs, and the scenario has none with any capacity",
        site.timeline.show(step),
        device.noun()
    )))
}

/// Finds the first step in which a unit breaks its minimum load, its minimum run or its ramp.
fn check_switching(site: &Site, schedule: &Schedule, unit: &Unit) -> Result<(), Diagnostic> {
    let limits = &unit.switching;
    let hours = site.timeline.step_hours();
    let most_change = limits.ramp.map_or(f64::INFINITY, |ramp| ramp * hours);
    let opening = site.opening_state(unit.device);
    let mut last_flow = opening.map(|state| state.flow);
    let mut owed_hours = opening.map_or(0.0, |state| state.owed_hours);

    for (step, flows) in schedule.flows.iter().enumerate() {
        let flow = flows[unit.device];
        let before = last_flow.unwrap_or(flow);
        let slack = 2.0 * ROUNDING + SOLVER_NOISE * flow.max(before);
        let (is_on, was_on) = (flow > slack, before > slack);
        let is_excused = !is_on
            && (site.out(step).contains(unit.device)
                || schedule.forced_stops.binary_search(&step).is_ok());
        // It may start to its least load, and stop from there, whatever its ramp.
        let allowed =
            if is_on && was_on { most_change } else { most_change.max(limits.least_flow) };

        let broken = match is_on {
            _ if is_excused => None,
            false if owed_hours > NOISE => Some(("stops too soon", "minimum_run_hours")),
            true if flow < limits.least_flow - slack => Some(("runs too low", "minimum_load")),
            _ if (flow - before).abs() > allowed + slack => {
                Some(("changes too fast", "ramp_per_hour"))
            }
            _ => None,
        };
        if let Some((fault, key)) = broken {
            let (when, device) = (site.timeline.show(step), unit.device);
            return Err(Diagnostic::new(format!(
                "at {when} the {} {fault} for `{}.{key}`",
                device.noun(),
                device.table()
            )));
        }

        owed_hours = match (was_on, is_on) {
            (false, true) => limits.minimum_run_hours - hours,
            (true, true) => owed_hours - hours,
            (_, false) => 0.0,
        };
        last_flow = Some(flow);
    }
    Ok(())
}
