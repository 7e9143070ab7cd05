//! One step's least cost, as a function of the hydrogen that it puts into the tank.
//!
//! The curve is convex and piecewise linear. Tracing one is slow, but nearly every step fits a
//! [`Shape`] that was traced for an earlier step, so the shapes are kept and tried first.

use super::moves::{FLOWS, Moves};
use super::shape::{Leg, Shape};
use super::step::{CappedStep, Formula, Kind, Mode, PowerSource, ROUNDING};

/// Stands where no shape is known yet. An `Option` would double the size of the tables of guesses.
pub(super) const NO_SHAPE: usize = usize::MAX;

/// How many shapes are tried by following the links between them, before all are searched.
const MOST_GUESSES: usize = 6;

/// The search looks at this many of the newest shapes. Beyond that, tracing afresh is quicker.
const MOST_SEARCHED: usize = 512;

/// A straight piece of a curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    pub per_kg: f64,
    pub kg_per_h: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Curve {
    /// What goes into the tank at the curve's start. It is negative if the fuel cell draws on it.
    pub least_stored_kg_per_h: f64,
    pub start_cost_per_h: f64,
    pub shape: usize,
    /// Where its pieces lie in the list that they were added to.
    first_piece: u32,
    end_piece: u32,
}

/// What the station does at one point of a curve.
pub(super) struct OperatingPoint {
    pub flows: [f64; FLOWS],
    pub curtailed_kw: f64,
}

struct KnownShape {
    shape: Shape,
    kind: Kind,
    /// For each of its conditions, the shape that last fitted a step which failed that condition.
    next_guess: Vec<usize>,
}

/// The curves of many steps, and the shapes that they share.
pub(super) struct Curves {
    modes: Vec<Mode>,
    /// For each mode.
    moves: Vec<Moves>,
    shapes: Vec<KnownShape>,
    /// How far below zero rounding may put an amount.
    rounding: f64,
}

impl Leg {
    #[inline]
    fn per_kg(&self, step: &CappedStep) -> f64 {
        self.cost_per_kg + self.kwh_per_kg * step.price(self.source)
    }
}

impl Curve {
    #[inline]
    pub fn pieces<'a>(&self, all: &'a [Piece]) -> &'a [Piece] {
        &all[self.first_piece as usize..self.end_piece as usize]
    }
}

impl Curves {
    /// `largest_amount` is the size of the steps' amounts, which sets the allowance for rounding.
    pub fn new(modes: Vec<Mode>, largest_amount: f64) -> Self {
        let rounding = ROUNDING * largest_amount;
        let moves = modes.iter().map(|mode| Moves::new(mode.rates, &mode.capacities)).collect();
        Self { modes, moves, shapes: Vec::new(), rounding }
    }

    /// Works out a step's curve and adds its pieces to a list, from the cheapest. `guess` is the shape to try first.
    #[inline]
    pub fn add(&mut self, step: &CappedStep, guess: usize, pieces: &mut Vec<Piece>) -> Curve {
        let mut shape = guess;
        let mut last_failure = None;
        for _ in 0..MOST_GUESSES {
            if shape >= self.shapes.len() {
                break;
            }
            match self.fit(shape, step, self.rounding, pieces) {
                Ok(curve) => return curve,
                Err(condition) => {
                    last_failure = Some((shape, condition));
                    shape = self.shapes[shape].next_guess[condition];
                }
            }
        }

        let curve = self.search_or_trace(step, pieces);
        if let Some((shape, condition)) = last_failure {
            self.shapes[shape].next_guess[condition] = curve.shape;
        }
        curve
    }

    /// The same for a step that had this shape under another cap, and so has the prices that it needs.
    #[inline]
    pub fn add_again(&mut self, step: &CappedStep, shape: usize, pieces: &mut Vec<Piece>) -> Curve {
        self.fit_amounts(shape, step, self.rounding, pieces)
            .unwrap_or_else(|_| self.add(step, shape, pieces))
    }

    /// Stores the step's pieces if the shape fits it. An infinite tolerance forces a fit.
    ///
    /// The error is the number of the first condition that fails. They are numbered in this order:
    /// the kind of step, the conditions on prices, those on amounts, and the lengths of the legs.
    #[inline(always)]
    fn fit(
        &self,
        index: usize,
        step: &CappedStep,
        tolerance: f64,
        pieces: &mut Vec<Piece>,
    ) -> Result<Curve, usize> {
        let KnownShape { shape, kind, .. } = &self.shapes[index];
        if *kind != step.kind {
            return Err(0);
        }
        let fails = |condition: &Formula| condition.at(&step.prices) < 0.0 && tolerance.is_finite();
        if let Some(failed) = shape.price_conditions.iter().position(fails) {
            return Err(1 + failed);
        }
        self.fit_amounts(index, step, tolerance, pieces)
            .map_err(|failed| 1 + shape.price_conditions.len() + failed)
    }

    #[inline(always)]
    fn fit_amounts(
        &self,
        index: usize,
        step: &CappedStep,
        tolerance: f64,
        pieces: &mut Vec<Piece>,
    ) -> Result<Curve, usize> {
        let (shape, amounts) = (&self.shapes[index].shape, &step.amounts);
        let Shape { legs, amount_conditions, .. } = shape;
        if let Some(failed) = amount_conditions.iter().position(|it| it.at(amounts) < -tolerance) {
            return Err(failed);
        }

        let first_piece = pieces.len();
        for (number, leg) in legs.iter().enumerate() {
            let kg_per_h = leg.kg_per_h.at(amounts);
            if kg_per_h > self.rounding {
                let per_kg = leg.per_kg(step);
                match pieces[first_piece..].last_mut() {
                    Some(last) if last.per_kg == per_kg => last.kg_per_h += kg_per_h,
                    _ => pieces.push(Piece { per_kg, kg_per_h }),
                }
            } else if kg_per_h < -tolerance {
                pieces.truncate(first_piece);
                return Err(amount_conditions.len() + number);
            }
        }

        let supplies = shape.start_supplies.iter();
        let power_per_h: f64 =
            supplies.map(|supply| step.price(supply.source) * supply.kw.at(amounts)).sum();
        Ok(Curve {
            least_stored_kg_per_h: shape.least_stored_kg_per_h.at(amounts),
            start_cost_per_h: shape.start_cost_per_h.at(amounts) + power_per_h,
            shape: index,
            first_piece: first_piece as u32,
            end_piece: pieces.len() as u32,
        })
    }

    #[cold]
    fn search_or_trace(&mut self, step: &CappedStep, pieces: &mut Vec<Piece>) -> Curve {
        let of_kind =
            (0..self.shapes.len()).rev().filter(|&shape| self.shapes[shape].kind == step.kind);
        for shape in of_kind.take(MOST_SEARCHED) {
            if let Ok(curve) = self.fit(shape, step, self.rounding, pieces) {
                return curve;
            }
        }

        let shape =
            Shape::trace(&self.moves[step.kind.mode()], &self.modes[step.kind.mode()], step);
        let conditions =
            1 + shape.amount_conditions.len() + shape.price_conditions.len() + shape.legs.len();
        let next_guess = vec![NO_SHAPE; conditions];
        self.shapes.push(KnownShape { shape, kind: step.kind, next_guess });
        self.fit(self.shapes.len() - 1, step, f64::INFINITY, pieces).unwrap_or_default()
    }

    /// What one more kWh under the cap would save, with hydrogen at this price.
    #[inline]
    pub fn cap_shadow_price(&self, curve: &Curve, step: &CappedStep, per_kg: f64) -> f64 {
        let shape = &self.shapes[curve.shape].shape;
        let legs_taken = shape.legs.iter().take_while(|leg| leg.per_kg(step) < per_kg).count();
        let corner = &shape.corners[legs_taken];

        // Where the price of power steps up, a kWh is worth what the station could make of it.
        let last = step.price(corner.last_source);
        let next = step.price(corner.next_source);
        let buy = step.price(PowerSource::Import);
        let value = if last < next && buy < next {
            self.moves[step.kind.mode()].value_of_power(corner.freedom, per_kg).clamp(last, next)
        } else {
            next
        };
        if value > buy { value - buy } else { 0.0 }
    }

    /// The operating point at `distance` kg/h along the curve. A point within `snap` of a corner is
    /// moved onto it.
    #[inline]
    pub fn point_at(
        &self,
        curve: &Curve,
        step: &CappedStep,
        mut distance: f64,
        snap: f64,
    ) -> OperatingPoint {
        let shape = &self.shapes[curve.shape].shape;
        let amounts = &step.amounts;
        let corner = |index: usize| OperatingPoint {
            flows: std::array::from_fn(|flow| shape.corners[index].flows[flow].at(amounts)),
            curtailed_kw: shape.corners[index].curtailed_kw.at(amounts),
        };

        for (index, leg) in shape.legs.iter().enumerate() {
            let length = leg.kg_per_h.at(amounts);
            if distance <= snap {
                return corner(index);
            }
            if distance < length - snap {
                let from = corner(index);
                let to = corner(index + 1);
                let share = distance / length;
                let between = |from: f64, to: f64| from + share * (to - from);
                return OperatingPoint {
                    flows: std::array::from_fn(|flow| between(from.flows[flow], to.flows[flow])),
                    curtailed_kw: between(from.curtailed_kw, to.curtailed_kw),
                };
            }
            distance -= length;
        }
        corner(shape.legs.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch::optimal::fast::moves::Rates;
    use crate::dispatch::optimal::fast::step::{Cap, Capacities, FORBIDDEN, Step};

    const STEP: Step = Step {
        load_kw: 100.0,
        curtailable_kw: 0.0,
        heating_kg_per_h: 0.0,
        buy_per_kwh: 0.03,
        sell_per_kwh: FORBIDDEN,
        kind: Kind::of_mode(0),
    };
    const LOOSE: Cap = Cap { kw: 1000.0, penalty_per_kwh: 5.0 };

    /// Reforming costs $1/kg; electrolysis takes 50 kWh/kg and compression 2; 2 kg/h give 40 kW.
    fn station(reformer: f64, electrolyser: f64) -> Curves {
        let rates = Rates {
            kwh_per_kg: [0.0, 50.0, -20.0, -20.0, 2.0, 0.0, 0.0, 0.0],
            cost_per_kg: [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        };
        let capacities = Capacities {
            reformer,
            electrolyser,
            delivery: 0.0,
            fuel_cell: 2.0,
            compressor: reformer + electrolyser,
        };
        Curves::new(vec![Mode { capacities, rates, export_kw: 0.0 }], 100.0)
    }

    /// The cost and the kg/h at the start, and then each price with its kg/h.
    fn points(curves: &mut Curves, mut step: Step, cap: Cap) -> Vec<[f64; 2]> {
        step.set_prices(step.buy_per_kwh, FORBIDDEN, true);
        let mut all = Vec::new();
        let curve = curves.add(&CappedStep::new(&step, cap), 0, &mut all);
        let pieces = curve.pieces(&all).chunk_by(|a, b| a.per_kg == b.per_kg);
        let lengths =
            pieces.map(|same| [same[0].per_kg, same.iter().map(|piece| piece.kg_per_h).sum()]);
        [[curve.start_cost_per_h, curve.least_stored_kg_per_h]]
            .into_iter()
            .chain(lengths)
            .map(|pair| pair.map(|x| (x * 1e6).round() / 1e6))
            .collect()
    }

    #[test]
    fn without_a_cap_the_devices_come_in_merit_order() {
        let mut curves = station(1.0, 1.0);
        assert_eq!(
            points(&mut curves, STEP, LOOSE),
            [[1.8, -2.0], [0.6, 2.0], [1.06, 1.0], [1.56, 1.0]]
        );
        assert_eq!(
            points(&mut curves, Step { buy_per_kwh: 0.01, ..STEP }, LOOSE),
            [[0.6, -2.0], [0.2, 2.0], [0.52, 1.0], [1.02, 1.0]]
        );
    }

    #[test]
    fn at_the_cap_the_fuel_cell_drives_the_compressor() {
        // The cap needs 0.5 kg/h. The reformer supplies that, and of each 1.1 kg more, 0.1 is burnt.
        let mut curves = station(1.6, 0.0);
        let cap = Cap { kw: 90.0, ..LOOSE };
        points(&mut curves, Step { load_kw: 103.0, ..STEP }, cap);
        assert_eq!(
            points(&mut curves, STEP, cap),
            [[1.8, -2.0], [0.6, 1.5], [1.0, 0.5], [1.1, 1.0], [110.66, 0.6]]
        );
        assert_eq!(curves.shapes.len(), 1);
        // At $3.30/kg, a kWh is worth the 1/22 kg that it frees.
        let mut step = STEP;
        step.set_prices(step.buy_per_kwh, FORBIDDEN, true);
        let capped = CappedStep::new(&step, cap);
        let curve = curves.add(&capped, 0, &mut Vec::new());
        assert_eq!(
            [0.5, 3.3, 200.0]
                .map(
                    |per_kg| (curves.cap_shadow_price(&curve, &capped, per_kg) * 1e9).round() / 1e9
                ),
            [0.0, 0.12, 5.0]
        );
    }

    #[test]
    fn at_a_negative_price_all_that_is_made_is_compressed_and_nothing_is_generated() {
        // Nothing may be exported, so the fuel cell's 40 kW first go to make and compress 40/52 kg/h.
        let step = Step { load_kw: -10.0, curtailable_kw: 10.0, buy_per_kwh: -0.1, ..STEP };
        assert_eq!(
            points(&mut station(0.0, 1.0), step, LOOSE),
            [[0.0, -1.230769], [-5.2, 0.230769], [-2.0, 2.0]]
        );
    }
}
