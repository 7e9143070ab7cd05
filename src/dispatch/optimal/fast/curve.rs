//! One step's least cost, as a function of the hydrogen that it puts into the tank: convex, and
//! made of straight pieces. Nearly every step fits a [`Shape`] that an earlier one has traced.

use super::moves::{FLOWS, Moves};
use super::shape::{Leg, Shape};
use super::step::{Capacities, Power, Setting};

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub per_kg: f64,
    /// In kg/h.
    pub length: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Curve {
    /// The kg/h and the $/h at its start.
    pub least_net: f64,
    pub cost: f64,
    pub shape: usize,
    /// Its places among the pieces.
    pieces: [u32; 2],
}

struct Known {
    shape: Shape,
    kind: usize,
    /// For each of its conditions, the shape that last served where that failed.
    neighbours: Vec<usize>,
}

pub(super) struct Curves {
    moves: Moves,
    capacities: Vec<Capacities>,
    known: Vec<Known>,
    /// The pieces of many curves, from the cheapest of each.
    pub pieces: Vec<Piece>,
    /// How far below zero rounding may put an amount.
    rounding: f64,
}

impl Leg {
    #[inline]
    fn per_kg(&self, setting: &Setting) -> f64 {
        self.cost + self.kw * setting.prices[self.power as usize]
    }
}

impl Curves {
    /// `largest` is the size of the amounts to come.
    pub fn new(moves: Moves, capacities: Vec<Capacities>, largest: f64) -> Self {
        Self { moves, capacities, known: Vec::new(), pieces: Vec::new(), rounding: 1e-13 * largest }
    }

    /// Adds the shape's pieces; or gives the first of its conditions that fails.
    #[inline(always)]
    fn fit(&mut self, shape: usize, setting: &Setting, tolerance: f64) -> Result<Curve, usize> {
        let (Known { shape: formulas, kind, .. }, amounts) = (&self.known[shape], &setting.amounts);
        let Shape { legs, slacks, margins, .. } = formulas;
        if *kind != setting.kind {
            return Err(0);
        } else if let Some(failed) = slacks.iter().position(|slack| slack.at(amounts) < -tolerance)
        {
            return Err(1 + failed);
        } else if let Some(failed) = margins
            .iter()
            .position(|margin| margin.at(&setting.prices) < 0.0 && tolerance.is_finite())
        {
            return Err(1 + slacks.len() + failed);
        }
        let first = self.pieces.len();
        for (index, leg) in legs.iter().enumerate() {
            let length = leg.length.at(amounts);
            if length > self.rounding {
                self.pieces.push(Piece { per_kg: leg.per_kg(setting), length });
            } else if length < -tolerance {
                self.pieces.truncate(first);
                return Err(1 + slacks.len() + margins.len() + index);
            }
        }
        let power: f64 = formulas
            .supplied_kw
            .iter()
            .map(|(power, kw)| setting.prices[*power as usize] * kw.at(amounts))
            .sum();
        Ok(Curve {
            least_net: formulas.least_net.at(amounts),
            cost: formulas.cost.at(amounts) + power,
            shape,
            pieces: [first as u32, self.pieces.len() as u32],
        })
    }

    /// `guess` is the shape to try first.
    #[inline]
    pub fn add(&mut self, setting: &Setting, guess: usize) -> Curve {
        let (mut shape, mut last_failure) = (guess, None);
        for _ in 0..6 {
            if shape >= self.known.len() {
                break;
            }
            match self.fit(shape, setting, self.rounding) {
                Ok(curve) => return curve,
                Err(failed) => {
                    (last_failure, shape) =
                        (Some((shape, failed)), self.known[shape].neighbours[failed])
                }
            }
        }
        let curve = self.find(setting);
        if let Some((shape, failed)) = last_failure {
            self.known[shape].neighbours[failed] = curve.shape;
        }
        curve
    }

    #[cold]
    fn find(&mut self, setting: &Setting) -> Curve {
        if let Some(curve) = (0..self.known.len())
            .rev()
            .take(512)
            .find_map(|shape| self.fit(shape, setting, self.rounding).ok())
        {
            return curve;
        }
        let shape = Shape::of(&self.moves, &self.capacities[setting.kind / 4], setting);
        let neighbours =
            vec![usize::MAX; 1 + shape.slacks.len() + shape.margins.len() + shape.legs.len()];
        self.known.push(Known { shape, kind: setting.kind, neighbours });
        self.fit(self.known.len() - 1, setting, f64::INFINITY).unwrap_or_default()
    }

    #[inline]
    pub fn pieces(&self, curve: &Curve) -> &[Piece] {
        &self.pieces[curve.pieces[0] as usize..curve.pieces[1] as usize]
    }

    /// What a kWh more of the cap would save, with hydrogen at this price.
    #[inline]
    pub fn cap_price(&self, curve: &Curve, setting: &Setting, per_kg: f64) -> f64 {
        let shape = &self.known[curve.shape].shape;
        let corner = &shape.corners
            [shape.legs.iter().take_while(|leg| leg.per_kg(setting) < per_kg).count()];
        let ([last, next], buy) = (
            corner.power.map(|power| setting.prices[power as usize]),
            setting.prices[Power::Import as usize],
        );
        let power = if last < next && buy < next {
            self.moves.worth_of_power(corner.freedom, per_kg).clamp(last, next)
        } else {
            next
        };
        if power > buy { power - buy } else { 0.0 }
    }

    /// The flows and the kW curtailed at a distance along the curve. Within `near` of a corner is at it.
    #[inline]
    pub fn at(
        &self,
        curve: &Curve,
        setting: &Setting,
        mut distance: f64,
        near: f64,
    ) -> ([f64; FLOWS], f64) {
        let (shape, amounts) = (&self.known[curve.shape].shape, &setting.amounts);
        let state = |corner: usize| {
            (
                std::array::from_fn::<_, FLOWS, _>(|flow| {
                    shape.corners[corner].flows[flow].at(amounts)
                }),
                shape.corners[corner].curtailed_kw.at(amounts),
            )
        };
        for (index, leg) in shape.legs.iter().enumerate() {
            let length = leg.length.at(amounts);
            if distance <= near {
                return state(index);
            } else if distance < length - near {
                let (from, to, share) = (state(index), state(index + 1), distance / length);
                let between = |from: f64, to: f64| from + share * (to - from);
                return (
                    std::array::from_fn(|flow| between(from.0[flow], to.0[flow])),
                    between(from.1, to.1),
                );
            }
            distance -= length;
        }
        state(shape.legs.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch::optimal::fast::moves::Rates;
    use crate::dispatch::optimal::fast::step::{Cap, FORBIDDEN, Step};

    const STEP: Step = Step {
        load_kw: 100.0,
        spare_kw: 0.0,
        heating: 0.0,
        buy: 0.03,
        sell: FORBIDDEN,
        fitness: 0,
    };
    const LOOSE: Cap = Cap { kw: 1000.0, penalty: 5.0 };

    /// Reforming costs $1/kg; electrolysis takes 50 kWh/kg and compression 2; 2 kg/h give 40 kW.
    fn station(reformer: f64, electrolyser: f64) -> Curves {
        let rates = Rates {
            kw: [0.0, 50.0, -20.0, -20.0, 2.0, 0.0, 0.0],
            cost: [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        };
        let capacities = vec![Capacities {
            reformer,
            electrolyser,
            fuel_cell: 2.0,
            compressor: reformer + electrolyser,
        }];
        Curves::new(Moves::new(rates, &capacities), capacities, 100.0)
    }

    /// The cost and the kg/h at the start, and then each price with its kg/h.
    fn points(curves: &mut Curves, step: Step, cap: Cap) -> Vec<[f64; 2]> {
        let curve = curves.add(&Setting::new(&step, cap), 0);
        let pieces = curves.pieces(&curve).chunk_by(|a, b| a.per_kg == b.per_kg);
        let lengths =
            pieces.map(|same| [same[0].per_kg, same.iter().map(|piece| piece.length).sum()]);
        [[curve.cost, curve.least_net]]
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
            points(&mut curves, Step { buy: 0.01, ..STEP }, LOOSE),
            [[0.6, -2.0], [0.2, 2.0], [0.52, 1.0], [1.02, 1.0]]
        );
    }

    #[test]
    fn at_the_cap_the_fuel_cell_drives_the_compressor() {
        // The cap needs 0.5 kg/h. The reformer supplies that, and of each 1.1 kg more, 0.1 is burnt.
        let (mut curves, cap) = (station(1.6, 0.0), Cap { kw: 90.0, ..LOOSE });
        points(&mut curves, Step { load_kw: 103.0, ..STEP }, cap);
        assert_eq!(
            points(&mut curves, STEP, cap),
            [[1.8, -2.0], [0.6, 1.5], [1.0, 0.5], [1.1, 1.0], [110.66, 0.6]]
        );
        assert_eq!(curves.known.len(), 1);
        // At $3.30/kg, a kWh is worth the 1/22 kg that it frees.
        let setting = Setting::new(&STEP, cap);
        let curve = curves.add(&setting, 0);
        assert_eq!(
            [0.5, 3.3, 200.0]
                .map(|per_kg| (curves.cap_price(&curve, &setting, per_kg) * 1e9).round() / 1e9),
            [0.0, 0.12, 5.0]
        );
    }

    #[test]
    fn at_a_negative_price_all_that_is_made_is_compressed_and_nothing_is_generated() {
        // Nothing may be exported, so the fuel cell's 40 kW first go to make and compress 40/52 kg/h.
        let step = Step { load_kw: -10.0, spare_kw: 10.0, buy: -0.1, ..STEP };
        assert_eq!(
            points(&mut station(0.0, 1.0), step, LOOSE),
            [[0.0, -1.230769], [-5.2, 0.230769], [-2.0, 2.0]]
        );
    }
}
