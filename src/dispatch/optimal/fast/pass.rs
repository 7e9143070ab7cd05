//! Dynamic programming over the tank's level: the cheapest way from one level to another.
//!
//! The cost of reaching each level is convex and piecewise linear. It is kept as the lowest level
//! that can be reached, and a sorted list of offers to raise it. Each step merges the pieces of its
//! curve into that list. If the lowest level is then below empty, the cheapest offers are accepted.
//! If the offers would overfill the tank, the dearest are discarded.

use super::bounds::Bounds;
use super::curve::{Curve, Piece};

/// Up to this many offers, scanning the list is quicker than a binary search.
const MOST_SCANNED: usize = 8;

/// Hydrogen that some step so far could add to the tank.
#[derive(Clone, Copy)]
struct Offer {
    per_kg: f64,
    kg: f64,
}

/// The result of ending a pass at some level.
pub(super) struct Closing {
    pub cost: f64,
    /// The cost of ending with one kg more.
    pub per_kg: f64,
}

#[derive(Default)]
pub(super) struct Pass {
    /// From the dearest to the cheapest. Those before `first` have been discarded.
    offers: Vec<Offer>,
    first: usize,
    /// The sum of the offers.
    offered_kg: f64,
    /// The lowest level that can be reached, and the cost of reaching it.
    lowest_kg: f64,
    cost: f64,
    /// The range of each step's price of hydrogen. It is at least that of the offers which had to be
    /// accepted, and at most that of the offers which had to be discarded.
    price_bounds: Vec<Bounds>,
}

impl Pass {
    pub fn restart(&mut self, opening_kg: f64) {
        self.offers.clear();
        self.first = 0;
        self.offered_kg = 0.0;
        self.lowest_kg = opening_kg;
        self.cost = 0.0;
        self.price_bounds.clear();
    }

    /// Advances by one step.
    #[inline]
    pub fn step(
        &mut self,
        curve: &Curve,
        pieces: &[Piece],
        hours: f64,
        vehicles_kg_per_h: f64,
        tank_kg: f64,
    ) {
        self.lowest_kg += (curve.least_stored_kg_per_h - vehicles_kg_per_h) * hours;
        self.cost += curve.start_cost_per_h * hours;
        let mut price = Bounds { least: f64::MIN, most: f64::MAX };

        // For speed, a piece that would be accepted or discarded at once never enters the list.
        for &Piece { per_kg, kg_per_h } in pieces {
            let mut kg = kg_per_h * hours;
            if self.lowest_kg < 0.0
                && self.offers[self.first..].last().is_none_or(|cheapest| per_kg <= cheapest.per_kg)
            {
                let needed_kg = -self.lowest_kg;
                price.least = per_kg;
                if kg <= needed_kg {
                    self.lowest_kg += kg;
                    self.cost += per_kg * kg;
                    continue;
                }
                self.lowest_kg = 0.0;
                self.cost += per_kg * needed_kg;
                kg -= needed_kg;
            }
            if self.lowest_kg + self.offered_kg >= tank_kg
                && self.offers.get(self.first).is_none_or(|dearest| per_kg >= dearest.per_kg)
            {
                price.most = per_kg;
                break;
            }
            self.insert(Offer { per_kg, kg });
        }

        if self.lowest_kg < 0.0 {
            price.least = price.least.max(self.accept_cheapest(-self.lowest_kg));
        }
        let excess_kg = self.lowest_kg + self.offered_kg - tank_kg;
        if excess_kg > 0.0 {
            price.most = price.most.min(self.discard_dearest(excess_kg));
        }
        self.price_bounds.push(price);
    }

    /// Accepts this many kg, and returns the price of the last.
    #[inline]
    fn accept_cheapest(&mut self, mut kg: f64) -> f64 {
        let mut per_kg = f64::MIN;
        self.lowest_kg += kg;
        self.offered_kg = (self.offered_kg - kg).max(0.0);
        while let Some(offer) = self.offers[self.first..].last_mut() {
            per_kg = offer.per_kg;
            if offer.kg > kg {
                offer.kg -= kg;
                self.cost += per_kg * kg;
                break;
            }
            kg -= offer.kg;
            self.cost += per_kg * offer.kg;
            self.offers.pop();
        }
        per_kg
    }

    /// Discards this many kg, and returns the price of the last.
    #[inline]
    fn discard_dearest(&mut self, mut kg: f64) -> f64 {
        let mut per_kg = f64::MAX;
        self.offered_kg -= kg;
        for offer in &mut self.offers[self.first..] {
            per_kg = offer.per_kg;
            if offer.kg > kg {
                offer.kg -= kg;
                break;
            }
            kg -= offer.kg;
            self.first += 1;
        }
        per_kg
    }

    /// Puts an offer in its place in the list, or adds it to one at the same price.
    #[inline]
    fn insert(&mut self, new: Offer) {
        self.offered_kg += new.kg;
        let first = self.first;
        let open = &self.offers[first..];
        let dearer = if open.len() > MOST_SCANNED {
            open.partition_point(|offer| offer.per_kg > new.per_kg)
        } else {
            open.iter().take_while(|offer| offer.per_kg > new.per_kg).count()
        };

        // Discarded offers leave room at the front, so the shorter side can be the one that shifts.
        let shifts_front = first > 0 && 2 * dearer < open.len();
        match self.offers.get_mut(first + dearer) {
            Some(offer) if offer.per_kg == new.per_kg => offer.kg += new.kg,
            None => self.offers.push(new),
            Some(_) if shifts_front => {
                if dearer > 0 {
                    self.offers.copy_within(first..first + dearer, first - 1);
                }
                self.offers[first + dearer - 1] = new;
                self.first = first - 1;
            }
            Some(_) => self.offers.insert(first + dearer, new),
        }
    }

    /// The result of ending at this level.
    pub fn close(&self, closing_kg: f64) -> Closing {
        // With no offers, any price will do, because each step's bounds then correct it.
        let mut closing = Closing { cost: self.cost, per_kg: 0.0 };
        let mut needed_kg = closing_kg - self.lowest_kg;
        for offer in self.offers[self.first..].iter().rev() {
            closing.cost += offer.per_kg * needed_kg.clamp(0.0, offer.kg);
            closing.per_kg = offer.per_kg;
            needed_kg -= offer.kg;
            if needed_kg < 0.0 {
                break;
            }
        }
        closing
    }

    /// Each step's shadow price of hydrogen, from the last step to the first.
    #[inline]
    pub fn prices_backwards(&self, closing_per_kg: f64) -> impl Iterator<Item = f64> {
        // Rounding can cross the bounds, at which `clamp` would panic.
        self.price_bounds.iter().rev().scan(closing_per_kg, |price, &Bounds { least, most }| {
            if *price > most {
                *price = most
            }
            if *price < least {
                *price = least
            }
            Some(*price)
        })
    }
}

#[test]
fn a_small_tank_carries_cheap_hydrogen_only_so_far() {
    // Up to 5 kg/h at $1, then $3, then $2. Vehicles take 2 kg/h, and the tank holds 1 kg.
    let mut pass = Pass::default();
    for per_kg in [1.0, 3.0, 2.0] {
        pass.step(&Curve::default(), &[Piece { per_kg, kg_per_h: 5.0 }], 1.0, 2.0, 1.0);
    }
    let closing = pass.close(0.5);
    assert_eq!(closing.cost, 3.0 * 1.0 + 1.0 * 3.0 + 2.5 * 2.0);
    assert_eq!(closing.per_kg, 2.0);
    assert_eq!(pass.prices_backwards(2.0).collect::<Vec<_>>(), [2.0, 3.0, 1.0]);
}
