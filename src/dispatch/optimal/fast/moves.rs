//! The ways in which a station can put more hydrogen into its tank.
//!
//! One step is a small linear program, whose parameter is the hydrogen stored. As that rises, the
//! optimum follows one of two kinds of move: a single route for hydrogen, with the grid taking up
//! the change in power, or a pair of routes whose changes in power cancel.

use super::step::Capacities;
use crate::dispatch::station::Station;

// The flows of a step, in kg/h, as indices into an array of `FLOWS` values. What the fuel cell
// burns is counted twice: by whether its heat is wanted, and by where the hydrogen comes from.
pub(super) const REFORMED: usize = 0;
pub(super) const ELECTROLYSED: usize = 1;
/// Burnt with a use for the heat.
pub(super) const HEATING: usize = 2;
/// Burnt with no use for the heat.
pub(super) const NOT_HEATING: usize = 3;
/// Compressed into the tank.
pub(super) const COMPRESSED: usize = 4;
/// Sent from the tank to the fuel cell.
pub(super) const FROM_TANK: usize = 5;
/// Sent from a producer straight to the fuel cell.
const DIRECT: usize = 6;
pub(super) const DELIVERED: usize = 7;
pub(super) const FLOWS: usize = 8;

/// A change of a flow that is smaller than this is left over from two routes that cancel.
const NEGLIGIBLE_CHANGE: f64 = 1e-12;

/// A pair of routes must store more than this many kg for each kg rerouted, or it stores nothing
/// but rounding.
const LEAST_PAIR_GAIN: f64 = 1e-9;

/// A set of bits: one for each flow that can rise, and one for each that can fall.
pub(super) type Freedom = u16;

pub(super) const fn may_rise(flow: usize) -> Freedom {
    1 << flow
}

pub(super) const fn may_fall(flow: usize) -> Freedom {
    1 << (FLOWS + flow)
}

/// A change of every flow that keeps the hydrogen in balance.
type Route = [f64; FLOWS];

/// A change of the flows, with its effects.
#[derive(Clone, Debug, Default)]
pub(super) struct Move {
    pub changes: Vec<FlowChange>,
    pub stored_kg_per_h: f64,
    pub kw: f64,
    /// Apart from power.
    pub cost_per_h: f64,
    needs: Freedom,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FlowChange {
    pub flow: usize,
    pub by: f64,
}

impl Move {
    #[inline]
    fn is_possible(&self, freedom: Freedom) -> bool {
        self.needs & !freedom == 0
    }
}

/// The power that a kg of each flow draws, and what else it costs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rates {
    pub kwh_per_kg: [f64; FLOWS],
    pub cost_per_kg: [f64; FLOWS],
}

impl Rates {
    pub fn of(station: &Station) -> Self {
        let mut kwh_per_kg = [0.0; FLOWS];
        kwh_per_kg[ELECTROLYSED] = station.electrolysis_kwh_per_kg;
        kwh_per_kg[HEATING] = -station.fuel_cell_kwh_per_kg;
        kwh_per_kg[NOT_HEATING] = -station.fuel_cell_kwh_per_kg;
        kwh_per_kg[COMPRESSED] = station.compression_kwh_per_kg;

        let mut cost_per_kg = [0.0; FLOWS];
        cost_per_kg[REFORMED] = station.reforming_per_kg;
        cost_per_kg[ELECTROLYSED] = station.electrolysing_per_kg;
        cost_per_kg[HEATING] = station.running_per_kg_burnt() - station.heat_per_kg();
        cost_per_kg[NOT_HEATING] = station.running_per_kg_burnt();
        cost_per_kg[COMPRESSED] = station.compressing_per_kg;

        Self { kwh_per_kg, cost_per_kg }
    }

    /// Whether the fuel cell's heat is worth anything.
    pub fn values_heat(&self) -> bool {
        self.cost_per_kg[HEATING] < self.cost_per_kg[NOT_HEATING]
    }

    fn move_along(&self, route: Route) -> Move {
        let total =
            |rates: &[f64; FLOWS]| rates.iter().zip(route).map(|(rate, by)| rate * by).sum();
        let changes: Vec<_> = (0..FLOWS)
            .map(|flow| FlowChange { flow, by: route[flow] })
            .filter(|change| change.by.abs() > NEGLIGIBLE_CHANGE)
            .collect();
        let needs = changes.iter().fold(0, |needs, &FlowChange { flow, by }| {
            needs | if by > 0.0 { may_rise(flow) } else { may_fall(flow) }
        });
        Move {
            changes,
            stored_kg_per_h: route[COMPRESSED] - route[FROM_TANK],
            kw: total(&self.kwh_per_kg),
            cost_per_h: total(&self.cost_per_kg),
            needs,
        }
    }
}

/// The routes that keep `made = compressed + direct` and `burnt = from tank + direct`, in both
/// directions. A tie goes to the earlier route, so those that run the devices less come first.
fn routes() -> Vec<Route> {
    let route = |up: &[usize], down: &[usize]| {
        std::array::from_fn(|flow| f64::from(up.contains(&flow)) - f64::from(down.contains(&flow)))
    };
    let producers = [REFORMED, ELECTROLYSED, DELIVERED];
    let burns = [NOT_HEATING, HEATING];

    let mut routes: Vec<Route> = Vec::new();
    // Burn less, and keep the hydrogen in the tank or compress it.
    routes.extend(burns.map(|burn| route(&[], &[burn, FROM_TANK])));
    routes.extend(burns.map(|burn| route(&[COMPRESSED], &[burn, DIRECT])));
    // Make more, to spare the tank or to fill it.
    routes.extend(producers.map(|producer| route(&[producer, DIRECT], &[FROM_TANK])));
    routes.extend(producers.map(|producer| route(&[producer, COMPRESSED], &[])));
    // Make more, and burn it at once.
    for producer in producers {
        routes.extend(burns.map(|burn| route(&[producer, burn, DIRECT], &[])));
    }
    // Swap one way of doing a thing for the other.
    routes.push(route(&[REFORMED], &[ELECTROLYSED]));
    routes.push(route(&[REFORMED], &[DELIVERED]));
    routes.push(route(&[DELIVERED], &[ELECTROLYSED]));
    routes.push(route(&[HEATING], &[NOT_HEATING]));
    routes.push(route(&[COMPRESSED, FROM_TANK], &[DIRECT]));

    let reversed: Vec<_> = routes.iter().map(|route| route.map(|by| -by)).collect();
    [routes, reversed].concat()
}

/// The moves that store 1 kg/h more by two routes whose changes in power cancel, cheapest first.
fn pairs(rates: &Rates, routes: &[(Route, Move)]) -> Vec<Move> {
    let mut pairs = Vec::new();
    for (up_route, up) in routes.iter().filter(|(_, up)| up.kw > 0.0) {
        for (down_route, down) in routes.iter().filter(|(_, down)| down.kw < 0.0) {
            let stored = down.stored_kg_per_h * up.kw - up.stored_kg_per_h * down.kw;
            if stored > LEAST_PAIR_GAIN * up.kw {
                let both = std::array::from_fn(|flow| {
                    (down_route[flow] * up.kw - up_route[flow] * down.kw) / stored
                });
                pairs.push(Move { kw: 0.0, ..rates.move_along(both) });
            }
        }
    }
    pairs.sort_by(|a, b| {
        a.cost_per_h.total_cmp(&b.cost_per_h).then(a.changes.len().cmp(&b.changes.len()))
    });
    pairs
}

/// Every move that a station's devices allow.
pub(super) struct Moves {
    pub rates: Rates,
    /// Single routes that store 1 kg/h more. None of them lowers the grid draw.
    singles: Vec<Move>,
    /// Pairs of routes that store 1 kg/h more at the same grid draw, cheapest first.
    pairs: Vec<Move>,
    /// Routes that draw 1 kW more.
    uses_of_power: Vec<Move>,
}

impl Moves {
    pub fn new(rates: Rates, capacities: &Capacities) -> Self {
        let can_flow = |flow: usize| match flow {
            REFORMED => capacities.reformer > 0.0,
            ELECTROLYSED => capacities.electrolyser > 0.0,
            DELIVERED => capacities.delivery > 0.0,
            COMPRESSED => capacities.compressor > 0.0,
            HEATING => capacities.fuel_cell > 0.0 && rates.values_heat(),
            _ => capacities.fuel_cell > 0.0,
        };
        let routes: Vec<(Route, Move)> = routes()
            .into_iter()
            .filter(|route| (0..FLOWS).all(|flow| route[flow] == 0.0 || can_flow(flow)))
            .map(|route| (route, rates.move_along(route)))
            .collect();

        let mut singles = Vec::new();
        let mut uses_of_power = Vec::new();
        for (route, single) in &routes {
            if single.stored_kg_per_h > 0.0 {
                singles.push(single.clone());
            }
            if single.kw > 0.0 {
                uses_of_power.push(rates.move_along(route.map(|by| by / single.kw)));
            }
        }
        Self { singles, pairs: pairs(&rates, &routes), uses_of_power, rates }
    }

    /// The moves that could be the next to store more.
    ///
    /// A pair can beat the single routes only at a breakpoint, where the price of power steps up.
    /// Its cost does not depend on that price, so only the cheapest pair is offered.
    pub fn candidates(&self, freedom: Freedom, is_at_breakpoint: bool) -> Vec<&Move> {
        let is_possible = |candidate: &&Move| candidate.is_possible(freedom);
        let mut candidates: Vec<&Move> = self.singles.iter().filter(is_possible).collect();
        if is_at_breakpoint {
            candidates.extend(self.pairs.iter().find(is_possible));
        }
        candidates
    }

    /// The most that one more kWh would be worth to the station, with hydrogen at this price.
    #[inline]
    pub fn value_of_power(&self, freedom: Freedom, per_kg: f64) -> f64 {
        self.uses_of_power
            .iter()
            .filter(|candidate| candidate.is_possible(freedom))
            .map(|candidate| per_kg * candidate.stored_kg_per_h - candidate.cost_per_h)
            .fold(f64::MIN, f64::max)
    }
}
