//! The search's own small linear program, by the dual simplex method.
//!
//! Rows come a few at a time, and each solve starts from the last one's corner. General solvers
//! spend more on that than the passes take.

/// Unscaled: the sum of the terms is at least `least`.
pub(super) type Terms = Vec<(usize, f64)>;

struct Row {
    terms: Terms,
    least: f64,
    /// What it was divided by.
    size: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub bounds: [f64; 2],
    pub cost: f64,
    /// The size of a change that matters.
    pub unit: f64,
}

pub(super) struct Simplex {
    variables: Vec<Variable>,
    rows: Vec<Row>,
    /// The rows that make the corner, with their prices. For each, how the scaled variables move
    /// when it alone is eased.
    corner: Vec<usize>,
    prices: Vec<f64>,
    edges: Vec<Vec<f64>>,
    /// Scaled, and measured from the lower bounds.
    point: Vec<f64>,
}

impl Simplex {
    pub fn new(variables: Vec<Variable>) -> Self {
        let count = variables.len();
        let mut simplex = Self {
            variables,
            rows: Vec::new(),
            corner: Vec::new(),
            prices: Vec::new(),
            edges: Vec::new(),
            point: Vec::new(),
        };
        for index in 0..count {
            let [least, most] = simplex.variables[index].bounds;
            simplex.add(vec![(index, 1.0)], least);
            simplex.add(vec![(index, -1.0)], -most);
        }
        simplex.restart();
        simplex
    }

    /// Goes to the corner where each variable is at its cheaper bound.
    pub fn restart(&mut self) {
        let (count, variables) = (self.variables.len(), || self.variables.iter().enumerate());
        let edge = |index: usize, sign: f64| {
            (0..count).map(|other| if other == index { sign } else { 0.0 }).collect()
        };
        self.corner =
            variables().map(|(index, own)| 2 * index + usize::from(own.cost < 0.0)).collect();
        self.prices = variables().map(|(_, own)| own.cost.abs() * own.unit).collect();
        self.edges = variables()
            .map(|(index, own)| edge(index, if own.cost < 0.0 { -1.0 } else { 1.0 }))
            .collect();
        self.point = variables()
            .map(
                |(_, own)| {
                    if own.cost < 0.0 { (own.bounds[1] - own.bounds[0]) / own.unit } else { 0.0 }
                },
            )
            .collect();
    }

    /// Requires the sum of the terms to be at least `least`, and gives the row's number.
    pub fn add(&mut self, mut terms: Terms, mut least: f64) -> usize {
        for (index, factor) in &mut terms {
            least -= *factor * self.variables[*index].bounds[0];
            *factor *= self.variables[*index].unit;
        }
        let size = terms.iter().map(|term| term.1.abs()).fold(1e-300, f64::max);
        terms.iter_mut().for_each(|term| term.1 /= size);
        self.rows.push(Row { terms, least: least / size, size });
        self.rows.len() - 1
    }

    fn lack(&self, row: &Row) -> f64 {
        row.terms.iter().fold(row.least, |lack, &(index, factor)| lack - factor * self.point[index])
    }

    fn shift(&mut self, edge: usize, by: f64) {
        self.point.iter_mut().zip(&self.edges[edge]).for_each(|(value, rate)| *value += by * rate);
    }

    /// False if it does not settle, even from a fresh start that sheds the rounding so far.
    pub fn solve(&mut self) -> bool {
        self.settle(1e-12)
            || [1e-11, 1e-9].into_iter().any(|tolerance| {
                self.restart();
                self.settle(tolerance)
            })
    }

    fn settle(&mut self, tolerance: f64) -> bool {
        let mut broken: Vec<usize> = Vec::new();
        for _ in 0..100 + 20 * self.variables.len() {
            // The rows that were broken are mended before all are looked at again.
            broken.retain(|&row| self.lack(&self.rows[row]) > tolerance);
            if broken.is_empty() {
                (0..self.corner.len()).for_each(|edge| {
                    match self.lack(&self.rows[self.corner[edge]]) {
                        drift if drift.abs() > 1e-15 => self.shift(edge, drift),
                        _ => {}
                    }
                });
                broken.extend((0..self.rows.len()).filter(|&row| {
                    self.lack(&self.rows[row]) > tolerance && !self.corner.contains(&row)
                }));
            }
            let Some(&worst) = broken
                .iter()
                .max_by(|&&a, &&b| self.lack(&self.rows[a]).total_cmp(&self.lack(&self.rows[b])))
            else {
                self.refine_prices();
                return true;
            };
            broken.retain(|&row| row != worst);
            if !self.pivot(worst) {
                return false;
            }
        }
        false
    }

    fn pivot(&mut self, entering: usize) -> bool {
        let row = &self.rows[entering];
        let gains: Vec<f64> = self
            .edges
            .iter()
            .map(|edge| row.terms.iter().map(|&(index, factor)| factor * edge[index]).sum())
            .collect();
        let noise = 1e-10 * gains.iter().fold(1.0_f64, |most, gain| most.max(gain.abs()));
        // Of the edges that are all but the cheapest, the steepest is the safest to divide by.
        let usable = || (0..gains.len()).filter(|&edge| gains[edge] > noise);
        let limit = usable()
            .map(|edge| (self.prices[edge] * (1.0 + 1e-11) + 1e-300) / gains[edge])
            .fold(f64::INFINITY, f64::min);
        let Some(leaving) = usable()
            .filter(|&edge| self.prices[edge] / gains[edge] <= limit)
            .max_by(|&a, &b| gains[a].total_cmp(&gains[b]))
        else {
            return false;
        };
        let (price, lack) = (self.prices[leaving] / gains[leaving], self.lack(row));
        let mut edge = std::mem::take(&mut self.edges[leaving]);
        edge.iter_mut().for_each(|rate| *rate /= gains[leaving]);
        for (other, &gain) in gains.iter().enumerate().filter(|gain| *gain.1 != 0.0) {
            self.edges[other].iter_mut().zip(&edge).for_each(|(rate, along)| *rate -= gain * along);
            self.prices[other] = (self.prices[other] - price * gain).max(0.0);
        }
        (self.edges[leaving], self.prices[leaving], self.corner[leaving]) = (edge, price, entering);
        self.shift(leaving, lack);
        true
    }

    pub fn value(&self, index: usize) -> f64 {
        let Variable { bounds: [least, most], unit, .. } = self.variables[index];
        let (value, near) = (least + self.point[index] * unit, 1e-11 * unit);
        if value < least + near {
            least
        } else if value > most - near {
            most
        } else {
            value
        }
    }

    /// The rows that have a price, and that price.
    pub fn prices(&self) -> impl Iterator<Item = (usize, f64)> {
        self.corner
            .iter()
            .zip(&self.prices)
            .filter(|row| *row.1 > 0.0)
            .map(|(&row, price)| (row, price / self.rows[row].size))
    }

    /// The part of each variable's cost that the prices do not account for, which is only rounding.
    fn unpriced(&self) -> Vec<f64> {
        let mut left: Vec<f64> =
            self.variables.iter().map(|variable| variable.cost * variable.unit).collect();
        for (&row, price) in self.corner.iter().zip(&self.prices) {
            self.rows[row].terms.iter().for_each(|&(index, factor)| left[index] -= price * factor);
        }
        left
    }

    fn refine_prices(&mut self) {
        let left = self.unpriced();
        for (price, edge) in self.prices.iter_mut().zip(&self.edges) {
            *price = (*price + edge.iter().zip(&left).map(|(rate, left)| rate * left).sum::<f64>())
                .max(0.0);
        }
    }

    /// A cost that no solution is below. It follows from the prices alone, whatever rounding has
    /// done to the corner.
    pub fn bound(&self) -> f64 {
        let priced =
            self.corner.iter().zip(&self.prices).map(|(&row, price)| price * self.rows[row].least);
        let rest = self.variables.iter().zip(self.unpriced()).map(
            |(&Variable { bounds: [least, most], cost, unit }, left)| {
                cost * least + left.min(0.0) * (most - least) / unit
            },
        );
        priced.chain(rest).sum()
    }
}

#[test]
fn a_textbook_program_is_solved_and_solved_again_with_another_row() {
    // Hillier and Lieberman's Wyndor Glass: make 3x + 5y greatest.
    let mut simplex = Simplex::new(
        [(4.0, -3.0), (6.0, -5.0)]
            .map(|(most, cost)| Variable { bounds: [0.0, most], cost, unit: most })
            .into(),
    );
    let plant = simplex.add(vec![(0, -3.0), (1, -2.0)], -18.0);
    let near = |found: [f64; 3], known: [f64; 3]| {
        found.iter().zip(known).all(|(found, known)| (found - known).abs() < 1e-12)
    };
    assert!(
        simplex.solve()
            && near([simplex.value(0), simplex.value(1), simplex.bound()], [2.0, 6.0, -36.0])
    );
    assert!(simplex.prices().any(|(row, price)| row == plant && (price - 1.0).abs() < 1e-12));
    simplex.add(vec![(0, 1.0), (1, -1.0)], 0.0);
    assert!(
        simplex.solve()
            && near([simplex.value(0), simplex.value(1), simplex.bound()], [3.6, 3.6, -28.8])
    );
}
