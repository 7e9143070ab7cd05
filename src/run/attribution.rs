//! Costs and emissions follow the energy: how much of each source's power goes to make hydrogen.
//!
//! In each step, what the project's own sources give is shared among all that take power, in
//! proportion to what they take. What a store takes is for whatever its contents later serve. The
//! rest of hydrogen's power is the grid's. So is the fuel cell's, since hydrogen that it helped to
//! make would otherwise bear a part of its own cost.

use std::collections::BTreeMap;

use crate::dispatch::{Flows, Schedule};
use crate::plant::{Carrier, PerDevice, Store, Unit};
use crate::site::{Generator, Site};

/// A store of which less than this share leaves in a whole cycle serves nothing.
const NEGLIGIBLE_SHARE: f64 = 1e-9;

pub(super) struct Attribution {
    /// The grid draw in each step as it would be if hydrogen took none of the grid's power.
    pub idle_kw: Vec<f64>,
    /// For each of the project's own sources, by the name of its table, the share of its power that
    /// hydrogen took.
    pub hydrogen_shares: BTreeMap<String, f64>,
    /// Each unit's share of the recovered heat that was put to use.
    pub heat_shares: PerDevice<f64>,
}

/// A generator, a unit or a store that gives the project's own power.
struct Source {
    table: String,
    given_kw: Vec<f64>,
}

impl Attribution {
    pub fn of(site: &Site, schedule: &Schedule) -> Self {
        let mut hydrogen_kw = schedule.column(|flows| making_kw(site, flows));
        let sources = own_sources(site, schedule);
        let mut hydrogen_shares = BTreeMap::new();

        if !sources.is_empty() {
            let taken = |(step, flows)| taken_kw(site, step, flows);
            let taken_kw: Vec<f64> = schedule.flows.iter().enumerate().map(taken).collect();
            let of_taken = |kw: f64, step: usize| ratio(kw, taken_kw[step]).min(1.0);
            let direct: Vec<f64> =
                (0..site.steps()).map(|at| of_taken(hydrogen_kw[at], at)).collect();
            for store in site.plant.stores_of(Carrier::Power) {
                add_charging(site, schedule, store, &direct, &mut hydrogen_kw);
            }

            for Source { table, given_kw } in &sources {
                let steps = given_kw.iter().enumerate();
                let to_hydrogen =
                    steps.map(|(step, kw)| kw * of_taken(hydrogen_kw[step], step)).sum();
                hydrogen_shares.insert(table.clone(), ratio(to_hydrogen, given_kw.iter().sum()));
            }
            for (step, kw) in hydrogen_kw.iter_mut().enumerate() {
                let own_kw = sources.iter().map(|source| source.given_kw[step]).sum();
                *kw *= 1.0 - of_taken(own_kw, step);
            }
        }

        // Power that could not have been exported would have been curtailed, or not made.
        let idle = |(flows, kw): (&Flows, f64)| match site.may_export() {
            true => flows.grid_kw - kw,
            false => flows.grid_kw - kw.min(flows.metered_kw(site)),
        };
        Self {
            idle_kw: schedule.flows.iter().zip(hydrogen_kw).map(idle).collect(),
            hydrogen_shares,
            heat_shares: heat_shares(site, schedule),
        }
    }
}

fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// The power that goes straight into making and compressing hydrogen.
fn making_kw(site: &Site, flows: &Flows) -> f64 {
    let making = site.plant.suppliers().chain([&site.plant.compressor]);
    making.fold(0.0, |sum, unit| sum - unit.net_kw(flows[unit.device]))
}

/// All that the building, the plant and exports take through the site's own wires.
fn taken_kw(site: &Site, step: usize, flows: &Flows) -> f64 {
    let plant = &site.plant;
    let units = plant.all_units().map(|unit| -unit.net_kw(flows[unit.device]));
    let stores = plant.stores_of(Carrier::Power).map(|store| flows[store.device]);
    let others = [site.building_kw[step], -flows.generation_kw, -flows.metered_kw(site)];
    units.chain(stores).chain(others).map(|kw| kw.max(0.0)).sum()
}

fn own_sources(site: &Site, schedule: &Schedule) -> Vec<Source> {
    let plant = &site.plant;
    let generating = plant.units.iter().filter(|unit| unit.gives_power() && !unit.burns_hydrogen());
    let units = generating.map(|unit| Source {
        table: unit.device.table().to_owned(),
        given_kw: schedule.column(|flows| unit.running_kw(flows[unit.device])),
    });
    let stores = plant.stores_of(Carrier::Power).map(|store| Source {
        table: store.device.table().to_owned(),
        given_kw: schedule.column(|flows| (-flows[store.device]).max(0.0)),
    });
    generators(site, schedule).into_iter().chain(units).chain(stores).collect()
}

/// What each of the project's generators gave. Those that the site had already are used first, and the
/// project's are curtailed alike. Generation that has a meter of its own is all sold.
fn generators(site: &Site, schedule: &Schedule) -> Vec<Source> {
    let added = || site.generators.iter().filter(|generator| !generator.is_existing);
    if added().next().is_none() || site.rate.sells_all_generation() {
        return Vec::new();
    }
    let used_share = |(step, flows): (usize, &Flows)| {
        let available_kw: f64 =
            added().map(|generator| generator.available_kw[step].max(0.0)).sum();
        let curtailed_kw = site.generation_kw[step] - flows.generation_kw;
        ratio(available_kw - curtailed_kw, available_kw).clamp(0.0, 1.0)
    };
    let used_shares: Vec<f64> = schedule.flows.iter().enumerate().map(used_share).collect();
    let source = |generator: &Generator| {
        let steps = generator.available_kw.iter().zip(&used_shares);
        let given_kw = steps.map(|(kw, share)| kw.max(0.0) * share).collect();
        Source { table: generator.table.clone(), given_kw }
    };
    added().map(source).collect()
}

/// Adds to hydrogen's power the part of a store's charging that later reaches hydrogen. `direct` is
/// hydrogen's share of what is given in each step.
///
/// The store's contents are well mixed, so the share of them that is bound for hydrogen is followed
/// backwards from each discharge. The year is a circle, so that share ends as it began.
fn add_charging(
    site: &Site,
    schedule: &Schedule,
    store: &Store,
    direct: &[f64],
    hydrogen_kw: &mut [f64],
) {
    let hours = site.timeline.step_hours();
    let leaving = |(flows, after): (&Flows, f64)| {
        let given = (-store.filling(flows[store.device]) * hours).max(0.0);
        ratio(given, given + after.max(0.0))
    };
    let leaving: Vec<f64> =
        schedule.flows.iter().zip(schedule.levels(site, store)).map(leaving).collect();
    let before =
        |after: f64, step: usize| leaving[step] * direct[step] + (1.0 - leaving[step]) * after;

    let in_one_cycle = (0..site.steps()).rev().fold(0.0, before);
    let ever_leaving = 1.0 - leaving.iter().map(|share| 1.0 - share).product::<f64>();
    let mut share = if ever_leaving > NEGLIGIBLE_SHARE { in_one_cycle / ever_leaving } else { 0.0 };
    for (step, flows) in schedule.flows.iter().enumerate().rev() {
        hydrogen_kw[step] += share * flows[store.device].max(0.0);
        share = before(share, step);
    }
}

/// In each step the units share the heat that is used or stored in proportion to what they give off.
fn heat_shares(site: &Site, schedule: &Schedule) -> PerDevice<f64> {
    let plant = &site.plant;
    let heating: Vec<&Unit> = plant.units.iter().filter(|unit| unit.heat_kwh > 0.0).collect();
    let mut shares = PerDevice::default();
    if heating.len() > 1 {
        for flows in &schedule.flows {
            let useful_kw = flows.heat_used_kw + flows.stored(plant, Carrier::Heat);
            let useful = ratio(useful_kw, flows.recoverable_heat_kw(plant)).clamp(0.0, 1.0);
            heating.iter().for_each(|unit| {
                shares[unit.device] += useful * unit.heat_kwh * flows[unit.device]
            });
        }
    }
    let total: f64 = shares.values().sum();
    for unit in &heating {
        let evenly = 1.0 / heating.len() as f64;
        shares[unit.device] = if total > 0.0 { shares[unit.device] / total } else { evenly };
    }
    shares
}
