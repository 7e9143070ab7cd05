//! The ways in which a station can put more hydrogen into its tank.
//!
//! One step is a small linear program. Its cost rises from one optimum to the next along a simplest
//! move: one route for hydrogen, with the grid taking up the power, or two whose powers cancel.

use super::step::Capacities;
use crate::site::Site;

/// The flows of a step, in kg/h. The fuel cell's are split by whether its heat is wanted, and again
/// by whether the hydrogen comes from the tank or straight from a producer.
pub(super) const REFORMED: usize = 0;
pub(super) const ELECTROLYSED: usize = 1;
pub(super) const HEATING: usize = 2;
pub(super) const NOT_HEATING: usize = 3;
pub(super) const COMPRESSED: usize = 4;
pub(super) const FROM_TANK: usize = 5;
const DIRECT: usize = 6;
pub(super) const FLOWS: usize = 7;

/// A bit for each flow that can rise, and above those for each that can fall.
pub(super) type Freedom = u16;

pub(super) const fn may_rise(flow: usize) -> Freedom {
    1 << flow
}

pub(super) const fn may_fall(flow: usize) -> Freedom {
    1 << (FLOWS + flow)
}

/// A change of flows, with the kg/h into the tank, the kW and the $/h that come with it.
#[derive(Clone, Debug, Default)]
pub(super) struct Move {
    /// Each flow that changes, and by how much.
    pub changes: Vec<(usize, f64)>,
    pub net: f64,
    pub kw: f64,
    pub cost: f64,
    needs: Freedom,
}

/// What a kg/h of each flow draws and costs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    pub kw: [f64; FLOWS],
    pub cost: [f64; FLOWS],
}

impl Rates {
    pub fn of(site: &Site) -> Self {
        let (station, cell) = (&site.station, &site.station.fuel_cell);
        let (power, upkeep) = (cell.kwh_per_kg(), cell.kwh_per_kg() * cell.maintenance_per_kwh);
        let heat = cell.heat_kwh_per_kg() * site.heat_per_kwh();
        Self {
            kw: [
                0.0,
                station.electrolyser.kwh_per_kg,
                -power,
                -power,
                station.compressor.kwh_per_kg,
                0.0,
                0.0,
            ],
            cost: [site.reforming_per_kg(), 0.0, upkeep - heat, upkeep, 0.0, 0.0, 0.0],
        }
    }

    fn priced(&self, change: [f64; FLOWS]) -> Move {
        let total =
            |rates: &[f64; FLOWS]| rates.iter().zip(change).map(|(rate, by)| rate * by).sum();
        let changes: Vec<_> = (0..FLOWS)
            .filter(|&flow| change[flow].abs() > 1e-12)
            .map(|flow| (flow, change[flow]))
            .collect();
        let needs = changes.iter().fold(0, |needs, &(flow, by)| {
            needs | if by > 0.0 { may_rise(flow) } else { may_fall(flow) }
        });
        Move {
            changes,
            net: change[COMPRESSED] - change[FROM_TANK],
            kw: total(&self.kw),
            cost: total(&self.cost),
            needs,
        }
    }
}

/// The routes that keep `made = compressed + direct` and `burnt = from tank + direct`, each both
/// ways. Of two that cost the same, the earlier runs less.
fn routes() -> Vec<[f64; FLOWS]> {
    let route = |up: &[usize], down: &[usize]| {
        std::array::from_fn(|flow| f64::from(up.contains(&flow)) - f64::from(down.contains(&flow)))
    };
    let (producers, cells) = ([REFORMED, ELECTROLYSED], [NOT_HEATING, HEATING]);
    let mut routes: Vec<[f64; FLOWS]> = Vec::new();
    routes.extend(cells.map(|cell| route(&[], &[cell, FROM_TANK])));
    routes.extend(cells.map(|cell| route(&[COMPRESSED], &[cell, DIRECT])));
    routes.extend(producers.map(|producer| route(&[producer, DIRECT], &[FROM_TANK])));
    routes.extend(producers.map(|producer| route(&[producer, COMPRESSED], &[])));
    routes.extend(
        producers
            .iter()
            .flat_map(|&producer| cells.map(|cell| route(&[producer, cell, DIRECT], &[]))),
    );
    routes.extend([
        route(&[REFORMED], &[ELECTROLYSED]),
        route(&[HEATING], &[NOT_HEATING]),
        route(&[COMPRESSED, FROM_TANK], &[DIRECT]),
    ]);
    let back: Vec<_> = routes.iter().map(|route| route.map(|by| -by)).collect();
    [routes, back].concat()
}

pub(super) struct Moves {
    pub rates: Rates,
    /// For a kg/h more into the tank. None of them lowers the grid draw.
    singles: Vec<Move>,
    /// The same at a steady grid draw, cheapest first.
    pairs: Vec<Move>,
    /// For a kW more from the grid.
    raisers: Vec<Move>,
    /// Whether heat is worth anything.
    pub has_heat: bool,
}

impl Moves {
    pub fn new(rates: Rates, capacities: &[Capacities]) -> Self {
        let has =
            |capacity: fn(&Capacities) -> f64| capacities.iter().any(|own| capacity(own) > 0.0);
        let (burns, has_heat) =
            (has(|own| own.fuel_cell), rates.cost[HEATING] < rates.cost[NOT_HEATING]);
        let built = [
            has(|own| own.reformer),
            has(|own| own.electrolyser),
            burns && has_heat,
            burns,
            has(|own| own.compressor),
            burns,
            burns,
        ];
        let is_built =
            |route: &[f64; FLOWS]| route.iter().zip(built).all(|(&by, built)| by == 0.0 || built);
        let routes: Vec<_> = routes()
            .into_iter()
            .filter(is_built)
            .map(|route| (route, rates.priced(route)))
            .collect();
        let raising = || routes.iter().filter(|route| route.1.kw > 0.0);
        let mut pairs = Vec::new();
        for ((up, raiser), (down, lowerer)) in raising()
            .flat_map(|up| routes.iter().filter(|down| down.1.kw < 0.0).map(move |down| (up, down)))
        {
            let net = lowerer.net * raiser.kw - raiser.net * lowerer.kw;
            if net > 1e-9 * raiser.kw {
                pairs.push(Move {
                    kw: 0.0,
                    ..rates.priced(std::array::from_fn(|flow| {
                        (down[flow] * raiser.kw - up[flow] * lowerer.kw) / net
                    }))
                });
            }
        }
        pairs.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.changes.len().cmp(&b.changes.len())));
        Self {
            singles: routes
                .iter()
                .filter(|route| route.1.net > 0.0)
                .map(|route| route.1.clone())
                .collect(),
            raisers: raising()
                .map(|(route, priced)| rates.priced(route.map(|by| by / priced.kw)))
                .collect(),
            pairs,
            has_heat,
            rates,
        }
    }

    /// The moves that can be made. Pairs count only where the price of power steps up, since
    /// elsewhere they cannot be cheaper; and then only the cheapest.
    pub fn open(&self, freedom: Freedom, is_at_step: bool) -> impl Iterator<Item = &Move> {
        let is_open = move |candidate: &&Move| candidate.needs & !freedom == 0;
        self.singles
            .iter()
            .filter(is_open)
            .chain(self.pairs.iter().filter(is_open).take(is_at_step.into()))
    }

    /// The most that a kW more would be worth to the station, with hydrogen at this price.
    #[inline]
    pub fn worth_of_power(&self, freedom: Freedom, per_kg: f64) -> f64 {
        let open = self.raisers.iter().filter(|raiser| raiser.needs & !freedom == 0);
        open.map(|raiser| per_kg * raiser.net - raiser.cost).fold(f64::MIN, f64::max)
    }
}
