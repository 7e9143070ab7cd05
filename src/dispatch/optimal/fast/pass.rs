//! The cheapest way to take the tank from one level to another, for given curves.
//!
//! The cost of reaching each level is convex, so it is kept as the lowest level that can be reached
//! and a list of prices with the kg that each adds. A step merges its curve into that list. What
//! then lies below empty must be made, from the cheap end; what lies above full never is.

use super::curve::{Curve, Piece};

#[derive(Default)]
pub(super) struct Pass {
    /// $/kg and kg, from the dearest to the cheapest. Those before `first` have been dropped.
    offers: Vec<(f64, f64)>,
    first: usize,
    lowest_kg: f64,
    offered_kg: f64,
    cost: f64,
    /// For each step, the prices at which its empty and its full tank cut the list.
    cuts: Vec<[f64; 2]>,
}

impl Pass {
    pub fn restart(&mut self, opening_kg: f64) {
        self.offers.clear();
        self.first = 0;
        self.cuts.clear();
        (self.lowest_kg, self.offered_kg, self.cost) = (opening_kg, 0.0, 0.0);
    }

    /// Takes the cheapest kg, and gives the price of the last.
    #[inline]
    fn take(&mut self, mut kg: f64) -> f64 {
        let mut price = f64::MIN;
        (self.lowest_kg, self.offered_kg) = (self.lowest_kg + kg, (self.offered_kg - kg).max(0.0));
        while let Some((per_kg, offered)) = self.offers[self.first..].last_mut() {
            price = *per_kg;
            if *offered > kg {
                (*offered, self.cost) = (*offered - kg, self.cost + price * kg);
                break;
            }
            (kg, self.cost) = (kg - *offered, self.cost + price * *offered);
            self.offers.pop();
        }
        price
    }

    /// Drops the dearest kg, and gives the price of the last.
    #[inline]
    fn drop(&mut self, mut kg: f64) -> f64 {
        let mut price = f64::MAX;
        self.offered_kg -= kg;
        for (per_kg, offered) in &mut self.offers[self.first..] {
            price = *per_kg;
            if *offered > kg {
                *offered -= kg;
                break;
            }
            (kg, self.first) = (kg - *offered, self.first + 1);
        }

        price
    }

    /// One step of some hours, in which vehicles take some kg/h.
    /// Pieces that would be cut at once never enter the list.
    #[inline]
    pub fn step(&mut self, curve: &Curve, pieces: &[Piece], hours: f64, taken: f64, tank_kg: f64) {
        self.lowest_kg += (curve.least_net - taken) * hours;
        self.cost += curve.cost * hours;
        let (mut least, mut most) = (f64::MIN, f64::MAX);

        for &Piece { per_kg, length } in pieces {
            let mut kg = length * hours;
            if self.lowest_kg < 0.0
                && self.offers[self.first..].last().is_none_or(|cheapest| per_kg <= cheapest.0)
            {
                let needed = -self.lowest_kg;
                if kg <= needed {
                    (self.lowest_kg, self.cost, least) =
                        (self.lowest_kg + kg, self.cost + per_kg * kg, per_kg);
                    continue;
                }
                (self.lowest_kg, self.cost, least, kg) =
                    (0.0, self.cost + per_kg * needed, per_kg, kg - needed);
            }
            if self.lowest_kg + self.offered_kg >= tank_kg
                && self.offers.get(self.first).is_none_or(|dearest| per_kg >= dearest.0)
            {
                most = per_kg;
                break;
            }
            self.offer(per_kg, kg);
        }
        if self.lowest_kg < 0.0 {
            least = least.max(self.take(-self.lowest_kg));
        }
        let excess_kg = self.lowest_kg + self.offered_kg - tank_kg;
        if excess_kg > 0.0 {
            most = most.min(self.drop(excess_kg));
        }
        self.cuts.push([least, most]);
    }

    #[inline]
    fn offer(&mut self, per_kg: f64, kg: f64) {
        self.offered_kg += kg;
        let (first, held) = (self.first, &self.offers[self.first..]);
        let is_dearer = |offer: &&(f64, f64)| offer.0 > per_kg;
        let dearer = if held.len() > 8 {
            held.partition_point(|offer| is_dearer(&offer))
        } else {
            held.iter().take_while(is_dearer).count()
        };
        let is_nearer_the_top = first > 0 && 2 * dearer < held.len();
        match self.offers.get_mut(first + dearer) {
            Some(offer) if offer.0 == per_kg => offer.1 += kg,
            None => self.offers.push((per_kg, kg)),
            _ if is_nearer_the_top => {
                if dearer > 0 {
                    self.offers.copy_within(first..first + dearer, first - 1);
                }
                (self.offers[first + dearer - 1], self.first) = ((per_kg, kg), first - 1);
            }
            _ => self.offers.insert(first + dearer, (per_kg, kg)),
        }
    }

    /// The cost of ending at this level, and the price of a kg more there.
    pub fn close(&self, closing_kg: f64) -> (f64, f64) {
        // With nothing to offer, any price will do that the cuts allow.
        let (mut kg, mut cost, mut price) = (closing_kg - self.lowest_kg, self.cost, 0.0);
        for &(per_kg, offered) in self.offers[self.first..].iter().rev() {
            (cost, price, kg) = (cost + per_kg * kg.clamp(0.0, offered), per_kg, kg - offered);
            if kg < 0.0 {
                break;
            }
        }
        (cost, price)
    }

    /// Each step's price of hydrogen, from the last to the first, given that of the closing level.
    #[inline]
    pub fn prices(&self, closing: f64) -> impl Iterator<Item = f64> {
        self.cuts.iter().rev().scan(closing, |price, &[least, most]| {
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
        pass.step(&Curve::default(), &[Piece { per_kg, length: 5.0 }], 1.0, 2.0, 1.0);
    }
    assert_eq!(pass.close(0.5), (3.0 * 1.0 + 1.0 * 3.0 + 2.5 * 2.0, 2.0));
    assert_eq!(pass.prices(2.0).collect::<Vec<_>>(), [2.0, 3.0, 1.0]);
}
