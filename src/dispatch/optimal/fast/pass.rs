//! Dynamic programming over the tank's level: the cheapest way from one level to another.
//!
//! The cost of reaching each level is convex and piecewise linear. It is kept as the lowest level
//! that can be reached, and a sorted list of offers to raise it. Each step merges the pieces of its
//! curve into that list. If the lowest level is then below empty, the cheapest offers are accepted.
//! If the offers would overfill the tank, the dearest are discarded.

use super::curve::{Curve, Piece};
use crate::plant::Interval;

/// A list of offers is searched in groups of this many, unless it has more than the next.
const GROUP: usize = 8;
const MOST_SCANNED: usize = 256;

/// Amounts that differ by this share of the tank differ only by rounding.
const SAME_KG: f64 = 1e-12;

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
    price_bounds: Vec<Interval>,
}

/// How many of some offers are above a price. The comparisons of a scan do not wait for each other, so
/// one of the groups and one within a group are quicker than a binary search.
#[inline]
fn count_dearer(offers: &[Offer], per_kg: f64) -> usize {
    let is_dearer = |offer: &Offer| offer.per_kg > per_kg;
    if offers.len() <= GROUP {
        return offers.iter().take_while(|offer| is_dearer(offer)).count();
    } else if offers.len() > MOST_SCANNED {
        return offers.partition_point(is_dearer);
    }
    let groups = offers.as_chunks::<GROUP>().0.iter().filter(|group| is_dearer(&group[GROUP - 1]));
    let start = (GROUP * groups.count()).min(offers.len() - GROUP);
    start + offers[start..start + GROUP].iter().filter(|offer| is_dearer(offer)).count()
}

impl Pass {
    pub fn opening_at(opening_kg: f64) -> Self {
        Self { lowest_kg: opening_kg, ..Self::default() }
    }

    /// A pass that begins where this one ends, with no cost so far.
    pub fn continued(&self) -> Self {
        let mut next = Self::default();
        next.restart_from(self, 0);
        next
    }

    /// Makes this such a pass, with room for some steps.
    pub fn restart_from(&mut self, other: &Self, steps: usize) {
        self.offers.clear();
        self.offers.extend_from_slice(other.open_offers());
        (self.first, self.cost) = (0, 0.0);
        (self.offered_kg, self.lowest_kg) = (other.offered_kg, other.lowest_kg);
        self.price_bounds.clear();
        self.price_bounds.reserve(steps);
    }

    #[inline]
    fn open_offers(&self) -> &[Offer] {
        &self.offers[self.first..]
    }

    pub fn has_steps(&self) -> bool {
        !self.price_bounds.is_empty()
    }

    /// The cost of reaching the lowest level.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Whether the two can reach the same levels at the same prices, apart from rounding.
    pub fn is_like(&self, other: &Self, tank_kg: f64) -> bool {
        let is_near = |one: f64, other: f64| (one - other).abs() <= SAME_KG * tank_kg;
        let (own, others) = (self.open_offers(), other.open_offers());
        is_near(self.lowest_kg, other.lowest_kg)
            && own.len() == others.len()
            && own
                .iter()
                .zip(others)
                .all(|(one, other)| one.per_kg == other.per_kg && is_near(one.kg, other.kg))
    }

    /// The least that it can cost, less what it leaves in the tank at this price.
    pub fn least_net_cost(&self, per_kg: f64) -> f64 {
        let cheaper = self.open_offers().iter().rev().take_while(|offer| offer.per_kg < per_kg);
        self.cost - per_kg * self.lowest_kg
            + cheaper.map(|offer| (offer.per_kg - per_kg) * offer.kg).sum::<f64>()
    }

    /// The level that it pays to end at, if a kg that is left is worth this.
    pub fn best_level(&self, per_kg: f64) -> f64 {
        let cheaper = self.open_offers().iter().rev().take_while(|offer| offer.per_kg <= per_kg);
        self.lowest_kg + cheaper.map(|offer| offer.kg).sum::<f64>()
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
        let mut price = Interval { least: f64::MIN, most: f64::MAX };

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
        let dearer = count_dearer(open, new.per_kg);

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
        let mut price = closing_per_kg;
        self.price_bounds.iter().rev().map(move |&Interval { least, most }| {
            if price > most {
                price = most
            }
            if price < least {
                price = least
            }
            price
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
