//! The most hydrogen and stored power that can be had together, as a concave line.
//!
//! A plant can always hold less than it might, so what it can reach is all that lies beneath this line.

/// Beyond this many corners the least of them are dropped, which can only understate what is reached.
/// Only a unit with a curve makes so many.
const MOST_CORNERS: usize = 24;
/// A corner that bends the line by less than this share is no corner.
const STRAIGHT: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Stock {
    pub kg: f64,
    pub kwh: f64,
}

impl Stock {
    fn plus(self, other: Self, times: f64) -> Self {
        Self { kg: self.kg + times * other.kg, kwh: self.kwh + times * other.kwh }
    }

    fn minus(self, other: Self) -> Self {
        self.plus(other, -1.0)
    }

    /// Of two moves along a frontier: above zero if this one gives up less power for each kg.
    fn cheaper_than(self, other: Self) -> f64 {
        self.kwh * other.kg - other.kwh * self.kg
    }
}

/// Its corners rise in kg and fall in kWh. It has none where nothing is possible.
#[derive(Clone, Debug, Default)]
pub(super) struct Frontier(Vec<Stock>);

impl Frontier {
    /// The frontier of some stocks and of all mixtures of them.
    pub fn around(mut stocks: Vec<Stock>) -> Self {
        stocks.sort_by(|a, b| a.kg.total_cmp(&b.kg).then(a.kwh.total_cmp(&b.kwh)));
        let mut frontier = Self::default();
        stocks.into_iter().for_each(|stock| frontier.push(stock));
        frontier
    }

    pub fn reset_to(&mut self, stock: Stock) {
        self.0.clear();
        self.0.push(stock);
    }

    /// Keeps a share of each store's contents.
    pub fn scale(&mut self, shares: Stock) {
        for stock in &mut self.0 {
            *stock = Stock { kg: stock.kg * shares.kg, kwh: stock.kwh * shares.kwh };
        }
    }

    /// Adds a stock that has no fewer kg than any so far, and drops those that it makes needless.
    fn push(&mut self, stock: Stock) {
        while let Some(&last) = self.0.last() {
            if last.kwh > stock.kwh && last.kg >= stock.kg {
                return;
            }
            let is_corner = |before: &Stock| {
                let (to_last, from_last) = (last.minus(*before), stock.minus(last));
                to_last.cheaper_than(from_last) > STRAIGHT * (from_last.kwh * to_last.kg).abs()
            };
            if last.kwh > stock.kwh && self.0.iter().nth_back(1).is_none_or(is_corner) {
                break;
            }
            self.0.pop();
        }
        self.0.push(stock);
    }

    /// Becomes what can be reached from `start` by some hours of the changes that `rates` allows. That
    /// is their Minkowski sum, which takes the edges of both from the cheapest on.
    pub fn set_to_sum(&mut self, start: &Self, rates: &Self, hours: f64) {
        self.0.clear();
        let (mut from, mut by) = (&start.0[..], &rates.0[..]);
        while let ([stock, ..], [rate, ..]) = (from, by) {
            self.push(stock.plus(*rate, hours));
            let is_own_edge_next = match (from, by) {
                ([_, next, ..], [_, next_rate, ..]) => {
                    next.minus(*stock).cheaper_than(next_rate.minus(*rate)) > 0.0
                }
                _ => by.len() == 1,
            };
            if is_own_edge_next { from = &from[1..] } else { by = &by[1..] }
        }
    }

    /// The most kWh that go with this many kg, which must not be beyond the last corner.
    fn kwh_at(&self, kg: f64) -> f64 {
        match self.0.array_windows().find(|[_, end]| kg <= end.kg) {
            Some([start, end]) if kg > start.kg => {
                start.kwh + (end.kwh - start.kwh) * (kg - start.kg) / (end.kg - start.kg)
            }
            Some([start, _]) => start.kwh,
            None => self.0[self.0.len() - 1].kwh,
        }
    }

    /// The most kg that go with at least this many kWh; or zero, if that is more.
    fn kg_at(&self, kwh: f64) -> f64 {
        let kg = match self.0.array_windows().find(|[_, end]| end.kwh < kwh) {
            _ if self.0[0].kwh < kwh => 0.0,
            Some([start, end]) => {
                start.kg + (end.kg - start.kg) * (start.kwh - kwh) / (start.kwh - end.kwh)
            }
            None => self.0[self.0.len() - 1].kg,
        };
        kg.max(0.0)
    }

    /// Whether it has a stock of at least this much of both.
    pub fn reaches(&self, stock: Stock) -> bool {
        self.0.last().is_some_and(|last| last.kg >= stock.kg && self.kwh_at(stock.kg) >= stock.kwh)
    }

    /// Becomes the part of another that lies between empty and full. The other must reach empty.
    pub fn set_to_within(&mut self, other: &Self, full: Stock) {
        let most_kg = other.kg_at(0.0).min(full.kg);
        let least_kg = other.kg_at(full.kwh).min(most_kg);
        let at = |kg: f64| Stock { kg, kwh: other.kwh_at(kg).clamp(0.0, full.kwh) };

        self.reset_to(at(least_kg));
        let inner = other.0.iter().filter(|stock| stock.kg > least_kg && stock.kg < most_kg);
        inner.for_each(|stock| self.push(*stock));
        self.push(at(most_kg));
        while self.0.len() > MOST_CORNERS {
            let area = |[a, b, c]: &[Stock; 3]| b.minus(*a).cheaper_than(c.minus(*b));
            let areas = self.0.array_windows().map(area).enumerate();
            let least = areas.min_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(place, _)| place);
            self.0.remove(least + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frontier(corners: &[(f64, f64)]) -> Frontier {
        Frontier::around(corners.iter().map(|&(kg, kwh)| Stock { kg, kwh }).collect())
    }

    #[test]
    fn stocks_beneath_the_line_between_others_are_left_out() {
        let all =
            frontier(&[(4.0, 0.0), (0.0, 10.0), (1.0, 10.0), (2.0, 5.0), (3.0, 6.0), (4.0, -1.0)]);
        assert_eq!(all.0, frontier(&[(1.0, 10.0), (3.0, 6.0), (4.0, 0.0)]).0);
        assert_eq!(all.0.len(), 3);
    }

    #[test]
    fn a_sum_trades_power_for_hydrogen_at_the_cheapest_rate_first() {
        // The stocks trade 10 kWh for a kg, and two hours of the rates trade 4 kWh for each of 2 kg.
        let (start, rates) =
            (frontier(&[(0.0, 10.0), (1.0, 0.0)]), frontier(&[(-1.0, 0.0), (0.0, -4.0)]));
        let mut sum = Frontier::default();
        sum.set_to_sum(&start, &rates, 2.0);
        assert_eq!(sum.0, frontier(&[(-2.0, 10.0), (0.0, 2.0), (1.0, -8.0)]).0);

        let mut within = Frontier::default();
        within.set_to_within(&sum, Stock { kg: 5.0, kwh: 1.0 });
        assert_eq!(within.0, [Stock { kg: 0.1, kwh: 1.0 }, Stock { kg: 0.2, kwh: 0.0 }]);
    }
}
