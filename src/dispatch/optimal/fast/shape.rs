//! A step's curve as formulas, which hold for every step that makes the same moves in the same order.
//!
//! This is parametric linear programming. The curve starts with the fuel cell flat out and nothing
//! made, and takes the cheapest move again and again. The length of each move is linear in the load,
//! the cap, the heat and the generation. The conditions on which each choice rested are kept, so
//! that another step can be checked against them.

use super::moves::{
    COMPRESSED, DELIVERED, ELECTROLYSED, FLOWS, FROM_TANK, FlowChange, Freedom, HEATING, Move,
    Moves, NOT_HEATING, REFORMED, may_fall, may_rise,
};
use super::step::{
    Amount, Capacities, CappedStep, FORBIDDEN, Formula, Mode, PowerSource, ROUNDING,
};

/// The index of the site's net demand, where it is listed after the flows.
const DEMAND: usize = FLOWS;

/// A state at which the cheapest move changes.
#[derive(Clone, Debug)]
pub(super) struct Corner {
    pub flows: [Formula; FLOWS],
    pub curtailed_kw: Formula,
    pub freedom: Freedom,
    /// Where the last kW came from, and where the next would. They differ at a breakpoint.
    pub last_source: PowerSource,
    pub next_source: PowerSource,
}

/// The straight piece between two corners.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub kg_per_h: Formula,
    /// Apart from power.
    pub cost_per_kg: f64,
    pub kwh_per_kg: f64,
    pub source: PowerSource,
}

/// The power that one source supplies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Supply {
    pub source: PowerSource,
    pub kw: Formula,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    pub legs: Vec<Leg>,
    /// There is one more corner than there are legs.
    pub corners: Vec<Corner>,
    /// What goes into the tank at the first corner.
    pub least_stored_kg_per_h: Formula,
    /// The cost at the first corner apart from power, and the power that is paid for there.
    pub start_cost_per_h: Formula,
    pub start_supplies: Vec<Supply>,
    /// The shape fits a step if none of these formulas, and no leg's length, is negative there.
    pub amount_conditions: Vec<Formula>,
    pub price_conditions: Vec<Formula>,
}

/// A range of the site's net demand that one source supplies.
#[derive(Clone, Copy)]
struct Band {
    source: PowerSource,
    /// The breakpoint at which the next band starts. The last band has none.
    end_kw: Option<Formula>,
}

/// How far a flow, or the demand, could still go in the direction in which it last moved.
#[derive(Clone, Copy)]
struct Headroom {
    is_upward: bool,
    amount: Formula,
}

/// A bound that a move is heading for.
struct Limit {
    /// A flow, or [`DEMAND`].
    quantity: usize,
    /// How fast the move changes that quantity.
    rate: f64,
    room: Formula,
}

/// The state of the station while a shape is traced.
struct Tracer<'a> {
    moves: &'a Moves,
    step: &'a CappedStep,
    shape: Shape,
    /// The limit on exports, where some are allowed.
    export_kw: Option<f64>,
    /// The supply curve of power, from its cheapest band.
    bands: Vec<Band>,
    /// The band that one more kW falls in, and whether the demand is exactly at its start.
    band: usize,
    is_at_breakpoint: bool,
    demand_kw: Formula,
    flows: [Formula; FLOWS],
    upper_bounds: [Option<Formula>; FLOWS],
    /// For each flow, and then for the demand.
    headrooms: [Option<Headroom>; FLOWS + 1],
    /// A tie is settled as it would be if the step's amounts moved a little in this direction.
    perturbation: [f64; 4],
}

impl Shape {
    /// Traces the curve of this step.
    pub fn trace(moves: &Moves, mode: &Mode, step: &CappedStep) -> Self {
        let Capacities { reformer, electrolyser, delivery, fuel_cell, compressor } =
            mode.capacities;
        let export_kw =
            Some(mode.export_kw).filter(|kw| kw.is_finite() && !step.kind.forbids_export());
        let has_heat = moves.rates.values_heat() && fuel_cell > 0.0;
        let heating = if has_heat { Formula::HEATING } else { Formula::ZERO };
        let not_heating = Formula::from(fuel_cell) - heating;

        let mut upper_bounds = [None; FLOWS];
        upper_bounds[REFORMED] = Some(reformer.into());
        upper_bounds[ELECTROLYSED] = Some(electrolyser.into());
        upper_bounds[DELIVERED] = Some(delivery.into());
        upper_bounds[HEATING] = Some(heating);
        upper_bounds[NOT_HEATING] = Some(not_heating);
        upper_bounds[COMPRESSED] = Some(compressor.into());

        let mut flows = [Formula::ZERO; FLOWS];
        flows[HEATING] = heating;
        flows[NOT_HEATING] = not_heating;
        flows[FROM_TANK] = fuel_cell.into();

        let mut shape = Self::default();
        let mut tracer = Tracer {
            moves,
            step,
            export_kw,
            bands: supply_bands(step, export_kw, &mut shape.price_conditions),
            shape,
            band: 0,
            is_at_breakpoint: false,
            demand_kw: Formula::LOAD + (fuel_cell * moves.rates.kwh_per_kg[HEATING]).into(),
            flows,
            upper_bounds,
            headrooms: [None; FLOWS + 1],
            perturbation: perturbation(step, fuel_cell),
        };
        tracer.find_starting_band();
        tracer.take_cheapest_moves();
        tracer.finish()
    }
}

/// A direction in which to move a step's amounts to break ties. The numbers are arbitrary, and
/// unrelated so that no formula is level along it. The heating moves towards the middle of its range.
fn perturbation(step: &CappedStep, fuel_cell_kg_per_h: f64) -> [f64; 4] {
    let is_mostly_heating = step.amounts[Amount::Heating as usize] > 0.5 * fuel_cell_kg_per_h;
    let mut direction = [0.0; 4];
    direction[Amount::Load as usize] = 1.0;
    direction[Amount::Cap as usize] = std::f64::consts::E;
    direction[Amount::Heating as usize] = if is_mostly_heating { -0.0317 } else { 0.0317 };
    direction[Amount::Curtailable as usize] = 0.2113;
    direction
}

/// The sources of power in merit order. The signs of prices that decide it are added to `conditions`.
///
/// Generation that may be curtailed is a source that costs nothing, so it comes after any import
/// whose price is negative. It comes before an export that pays, if that has a limit.
fn supply_bands(
    step: &CappedStep,
    export_kw: Option<f64>,
    conditions: &mut Vec<Formula>,
) -> Vec<Band> {
    use PowerSource::{BeyondCap, BeyondExportLimit, Export, Generation, Import};

    let mut costs_money = |source: PowerSource| {
        let costs_money = step.price(source) >= 0.0;
        conditions.push(Formula::price(source) * if costs_money { 1.0 } else { -1.0 });
        costs_money
    };
    let band = |source, end_kw| Band { source, end_kw: Some(end_kw) };
    let curtailed = Formula::CURTAILABLE * -1.0;

    let mut bands = if !step.kind.may_curtail() {
        vec![band(Export, Formula::ZERO), band(Import, Formula::CAP)]
    } else if let Some(kw) = export_kw.filter(|_| costs_money(Export)) {
        vec![
            band(Generation, (-kw).into()),
            band(Export, Formula::ZERO),
            band(Import, Formula::CAP),
        ]
    } else if costs_money(Import) {
        vec![band(Export, curtailed), band(Generation, Formula::ZERO), band(Import, Formula::CAP)]
    } else if costs_money(BeyondCap) {
        vec![
            band(Export, curtailed),
            band(Import, Formula::CAP + curtailed),
            band(Generation, Formula::CAP),
        ]
    } else {
        vec![band(Export, curtailed), band(Import, Formula::CAP + curtailed)]
    };
    if let Some(kw) = export_kw {
        let all_curtailed = if step.kind.may_curtail() { curtailed } else { Formula::ZERO };
        bands.insert(0, band(BeyondExportLimit, all_curtailed - kw.into()));
    }
    bands.push(Band { source: BeyondCap, end_kw: None });
    bands
}

/// Removes the conditions that are repeated, or that are the same for every step.
fn simplify(conditions: &mut Vec<Formula>) {
    for condition in std::mem::take(conditions) {
        if !condition.is_constant() && !conditions.contains(&condition) {
            conditions.push(condition);
        }
    }
}

impl Tracer<'_> {
    /// Whether a formula is above zero in this step. The perturbation decides if it is at zero.
    fn is_positive(&self, formula: Formula) -> bool {
        let amounts = &self.step.amounts;
        let value = formula.at(amounts);
        if value.abs() > ROUNDING * formula.magnitude_at(amounts) {
            value > 0.0
        } else {
            Formula { constant: 0.0, ..formula }.at(&self.perturbation) > 0.0
        }
    }

    fn band_end_kw(&self, band: usize) -> Formula {
        self.bands[band].end_kw.unwrap_or_default()
    }

    fn find_starting_band(&mut self) {
        while let Some(end_kw) = self.bands[self.band].end_kw {
            let beyond_kw = self.demand_kw - end_kw;
            if !self.is_positive(beyond_kw) {
                self.headrooms[DEMAND] =
                    Some(Headroom { is_upward: true, amount: beyond_kw * -1.0 });
                return;
            }
            // To be past this band is to be past the earlier ones, so their conditions are dropped.
            self.shape.amount_conditions = vec![beyond_kw];
            self.band += 1;
        }
    }

    /// The power from each band. It is counted from the end of the first, so an export is negative.
    /// Where exports have a limit, the first band ends at that.
    fn supplies(&self) -> Vec<Supply> {
        let supply = |band: usize| {
            let start_kw = self.band_end_kw(band.saturating_sub(1));
            let end_kw = if band == self.band { self.demand_kw } else { self.band_end_kw(band) };
            Supply { source: self.bands[band].source, kw: end_kw - start_kw }
        };
        let at_limit =
            self.export_kw.map(|kw| Supply { source: PowerSource::Export, kw: (-kw).into() });
        (0..=self.band)
            .map(supply)
            .chain(at_limit)
            .filter(|supply| supply.kw != Formula::ZERO)
            .collect()
    }

    fn freedom(&self) -> Freedom {
        let mut freedom = 0;
        for (flow, &value) in self.flows.iter().enumerate() {
            if self.upper_bounds[flow].is_none_or(|bound| bound - value != Formula::ZERO) {
                freedom |= may_rise(flow);
            }
            if value != Formula::ZERO {
                freedom |= may_fall(flow);
            }
        }
        freedom
    }

    fn curtailed_kw(&self) -> Formula {
        if !self.step.kind.may_curtail() {
            return Formula::ZERO;
        }
        let supplies = self.supplies();
        let generation = supplies.iter().find(|supply| supply.source == PowerSource::Generation);
        Formula::CURTAILABLE - generation.map_or(Formula::ZERO, |supply| supply.kw)
    }

    fn corner(&self) -> Corner {
        Corner {
            flows: self.flows,
            curtailed_kw: self.curtailed_kw(),
            freedom: self.freedom(),
            last_source: self.bands[self.band - usize::from(self.is_at_breakpoint)].source,
            next_source: self.bands[self.band].source,
        }
    }

    /// Makes the present state the start of the curve.
    fn record_start(&mut self, is_forbidden: bool) {
        let costs = self.flows.iter().zip(self.moves.rates.cost_per_kg);
        self.shape.start_cost_per_h =
            costs.fold(Formula::ZERO, |sum, (&flow, per_kg)| sum + flow * per_kg);
        self.shape.least_stored_kg_per_h = self.flows[COMPRESSED] - self.flows[FROM_TANK];
        self.shape.start_supplies = if is_forbidden { Vec::new() } else { self.supplies() };
    }

    /// Takes the cheapest move until none is left. Moves that end a forbidden export are not part of
    /// the curve, which starts after them.
    fn take_cheapest_moves(&mut self) {
        let moves = self.moves;
        loop {
            let corner = self.corner();
            let source = corner.next_source;
            let is_forbidden = self.step.price(source) == FORBIDDEN;
            if self.shape.corners.is_empty() {
                self.record_start(is_forbidden);
            }

            let per_kg =
                |option: &Move| Formula::price(source) * option.kw + option.cost_per_h.into();
            let is_cheaper =
                |a: &Move, b: &Move| (per_kg(a) - per_kg(b)).at(&self.step.prices) < 0.0;
            let candidates = moves.candidates(corner.freedom, self.is_at_breakpoint);
            let cheapest = candidates
                .iter()
                .copied()
                .reduce(|best, other| if is_cheaper(other, best) { other } else { best });
            let Some(cheapest) = cheapest else {
                self.shape.corners.push(corner);
                return;
            };

            let kg_per_h = self.advance(cheapest);
            if is_forbidden {
                self.shape.amount_conditions.push(kg_per_h);
            } else {
                let margins = candidates.iter().map(|other| per_kg(other) - per_kg(cheapest));
                self.shape.price_conditions.extend(margins);
                self.shape.corners.push(corner);
                self.shape.legs.push(Leg {
                    kg_per_h,
                    cost_per_kg: cheapest.cost_per_h,
                    kwh_per_kg: cheapest.kw,
                    source,
                });
            }
        }
    }

    /// The bounds of the flows that a move changes, and the end of the band if it draws more power.
    fn limits(&self, chosen: &Move) -> Vec<Limit> {
        let flow_limit = |&FlowChange { flow, by }: &FlowChange| {
            let value = self.flows[flow];
            let room = if by > 0.0 { self.upper_bounds[flow]? - value } else { value };
            Some(Limit { quantity: flow, rate: by, room })
        };
        let mut limits: Vec<Limit> = chosen.changes.iter().filter_map(flow_limit).collect();
        if let Some(end_kw) = self.bands[self.band].end_kw
            && chosen.kw > 0.0
        {
            limits.push(Limit { quantity: DEMAND, rate: chosen.kw, room: end_kw - self.demand_kw });
        }
        limits
    }

    /// Takes a move as far as its first limit, and returns that length in kg/h.
    fn advance(&mut self, chosen: &Move) -> Formula {
        let limits = self.limits(chosen);
        let length = limits
            .iter()
            .map(|limit| limit.room * limit.rate.abs().recip())
            .reduce(|least, other| if self.is_positive(least - other) { other } else { least })
            .unwrap_or_default();

        for &FlowChange { flow, by } in &chosen.changes {
            self.flows[flow] = self.flows[flow] + length * by;
        }
        self.demand_kw = self.demand_kw + length * chosen.kw;
        self.is_at_breakpoint &= chosen.kw == 0.0;

        for Limit { quantity, rate, room } in limits {
            let headroom = Headroom { is_upward: rate > 0.0, amount: room - length * rate.abs() };
            // Less headroom in the same direction implies the earlier condition, so that is kept only
            // when the quantity turns round.
            if let Some(earlier) = self.headrooms[quantity].replace(headroom)
                && earlier.is_upward != headroom.is_upward
            {
                self.shape.amount_conditions.push(earlier.amount);
            }
            if headroom.amount == Formula::ZERO {
                self.settle_on_limit(quantity, headroom.is_upward);
            }
        }
        length
    }

    /// Puts a quantity exactly on the limit that it has reached, so that no rounding is carried on.
    fn settle_on_limit(&mut self, quantity: usize, is_upward: bool) {
        if quantity == DEMAND {
            self.demand_kw = self.band_end_kw(self.band);
            self.band += 1;
            self.is_at_breakpoint = true;
        } else if is_upward {
            self.flows[quantity] = self.upper_bounds[quantity].unwrap_or_default();
        } else {
            self.flows[quantity] = Formula::ZERO;
        }
    }

    fn finish(mut self) -> Shape {
        let headrooms = self.headrooms.iter().flatten().map(|headroom| headroom.amount);
        self.shape.amount_conditions.extend(headrooms);
        simplify(&mut self.shape.amount_conditions);
        simplify(&mut self.shape.price_conditions);
        self.shape
    }
}
