//! The plant's part of the [`Problem`]: its modes, its steps without their prices, its tank and its buyers.
//!
//! Throughout, `None` means that the method does not cover the site.

use super::curve::Piece;
use super::moves::{COMPRESSED, DELIVERED, HEATING, NOT_HEATING, Rates};
use super::problem::{Block, Group, ImportLimit, Problem};
use super::step::{Capacities, FORBIDDEN, Kind, Mode, Step};
use crate::dispatch::optimal::agreed::most_sold_kg_per_h;
use crate::dispatch::optimal::penalties::Penalties;
use crate::dispatch::service::Service;
use crate::dispatch::station::Station;
use crate::ledger::Quantity;
use crate::plant::{Device, Interval};
use crate::site::{Closing, Site};

/// Each mode has shapes of its own to trace. Beyond this many, as with a price of gas for every hour, that
/// is slower than the linear program.
const MOST_MODES: usize = 64;

/// `burning_per_kg` is a cost beside the ledger's.
pub(super) fn problem(
    site: &Site,
    station: &Station,
    service: &Service,
    burning_per_kg: f64,
) -> Option<Problem> {
    let has_quota = site.buyers.iter().any(|buyer| !buyer.quotas.is_empty());
    if has_quota || (site.grid.is_limited() && site.rate.sells_all_generation()) {
        return None;
    }
    let mut problem = Problem {
        step_hours: site.timeline.step_hours(),
        modes: Vec::new(),
        tank_kg: station.tank_kg,
        steps: Vec::with_capacity(site.steps()),
        vehicles_kg_per_h: service.served_kg_per_h.clone(),
        buyers: (0..site.buyers.len()).map(|place| offers(site, service, place)).collect(),
        import_limit: (site.grid.import_kw.clone())
            .map(|kw| ImportLimit { kw, penalty_per_kwh: Penalties::of(site).per_kwh_over }),
        group_of_step: vec![0; site.steps()],
        groups: vec![Group { gauges: Vec::new(), steps: site.steps(), penalty_per_kwh: 0.0 }],
        blocks: Vec::new(),
        gauge_bounds_kw: Vec::new(),
        demand_charges: Vec::new(),
        tank_bounds_kg: Vec::new(),
        closing_per_kg: match site.closing(&site.plant.tank) {
            Closing::AsOpened => None,
            Closing::At(_) => Some(0.0),
            Closing::Worth(per_kg) => Some(per_kg),
        },
        unsold_steps: Vec::new(),
        month_constants: Vec::new(),
        constant_cost: site.rate.standby_total(),
    };
    add_steps(&mut problem, site, station, burning_per_kg)?;

    for (month, rate) in site.rate.months.iter().enumerate() {
        let block = |steps| Block { month, steps, gauges: 0..0 };
        problem.blocks.extend(rate.span.runs.iter().cloned().map(block));
    }
    problem.blocks.sort_by_key(|block| block.steps.start);
    problem.tank_bounds_kg = tank_bounds_kg(&problem, site, service);
    Some(problem)
}

/// What a buyer pays in each step, and the most that it takes.
fn offers(site: &Site, service: &Service, place: usize) -> Vec<Piece> {
    let offer = |step: usize| Piece {
        per_kg: -site.ledger.costs().price_of(Quantity::Sold(place), step),
        kg_per_h: if service.is_tight(site, step) {
            0.0
        } else {
            most_sold_kg_per_h(site, place, step)
        },
    };
    (0..site.steps()).map(offer).collect()
}

/// An export limit of zero is the same as a meter that allows none.
fn export_limit_kw(site: &Site, step: usize) -> f64 {
    if site.may_export() { site.grid.export_limit_kw(step) } else { 0.0 }
}

fn mode(site: &Site, step: usize, burning_per_kg: f64) -> Mode {
    let (plant, costs) = (&site.plant, site.ledger.costs().at(step));
    let available =
        |device: Device| plant.unit(device).map_or(0.0, |unit| site.available(unit, step));
    let mut rates = Rates::of(&Station::at_costs(plant, &costs));
    rates.cost_per_kg[DELIVERED] =
        plant.unit(Device::Delivery).map_or(0.0, |unit| costs.at_full_load(unit));
    rates.cost_per_kg[HEATING] += burning_per_kg;
    rates.cost_per_kg[NOT_HEATING] += burning_per_kg;
    let capacities = Capacities {
        reformer: available(Device::Reformer),
        electrolyser: available(Device::Electrolyser),
        delivery: available(Device::Delivery),
        fuel_cell: available(Device::FuelCell),
        compressor: plant.inflow_kg_per_h(site.out(step)),
    };
    Mode { capacities, rates, export_kw: export_limit_kw(site, step) }
}

fn add_steps(
    problem: &mut Problem,
    site: &Site,
    station: &Station,
    burning_per_kg: f64,
) -> Option<()> {
    let (costs, may_curtail) = (site.ledger.costs(), !site.rate.sells_all_generation());
    let is_steady = site.down.is_empty() && costs.is_flat() && site.grid.export_kw.is_none();
    let is_new = |step: usize| {
        site.out(step) != site.out(step - 1)
            || costs.changes_at(step)
            || export_limit_kw(site, step) != export_limit_kw(site, step - 1)
    };
    let starts =
        (0..if is_steady { 1 } else { site.steps() }).filter(|&step| step == 0 || is_new(step));
    let starts: Vec<usize> = starts.chain([site.steps()]).collect();

    for &[start, end] in starts.array_windows() {
        let mode = mode(site, start, burning_per_kg);
        let index = problem.modes.iter().position(|known| *known == mode).unwrap_or_else(|| {
            problem.modes.push(mode);
            problem.modes.len() - 1
        });
        // Income for compressing pays for a move that stores nothing, which the cost curves do not have.
        if index == MOST_MODES || mode.rates.cost_per_kg[COMPRESSED] < 0.0 {
            return None;
        }
        let served_kg = site.timeline.total(&problem.vehicles_kg_per_h[start..end]);
        problem.constant_cost += costs.at(start).per_vehicle_kg * served_kg;

        let kg_per_heat_kwh =
            if mode.rates.values_heat() { station.heat_kwh_per_kg.recip() } else { 0.0 };
        problem.steps.extend((start..end).map(|step| Step {
            load_kw: site.net_load_kw(step),
            curtailable_kw: if may_curtail { site.generation_kw[step].max(0.0) } else { 0.0 },
            heating_kg_per_h: (site.heat_kw[step] * kg_per_heat_kwh).min(mode.capacities.fuel_cell),
            buy_per_kwh: 0.0,
            sell_per_kwh: FORBIDDEN,
            kind: Kind::of_mode(index),
        }));
    }
    Some(())
}

/// The range of the tank's level at the start of each block, and at the end of the last.
fn tank_bounds_kg(problem: &Problem, site: &Site, service: &Service) -> Vec<Interval> {
    let before = |step: usize| {
        let most = service.most_kg[step];
        Interval { least: service.least_kg[step].min(most), most }
    };
    let mut bounds: Vec<_> = problem.blocks.iter().map(|block| before(block.steps.start)).collect();
    if let Some(initial_kg) = site.opening(&site.plant.tank) {
        bounds[0] = Interval::exactly(initial_kg);
    }
    bounds.push(match site.closing(&site.plant.tank) {
        Closing::AsOpened => bounds[0],
        Closing::At(kg) => Interval::exactly(kg),
        Closing::Worth(_) => before(site.steps()),
    });
    bounds
}
