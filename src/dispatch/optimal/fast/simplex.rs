//! A small linear program, solved by the dual simplex method.
//!
//! The master problem gains a few rows in each round, and each solve starts from the last one's
//! vertex. A general solver would spend longer on those solves than the subproblems take.
//!
//! Inside, each variable is measured from its lower bound in units of its scale, and each row is
//! divided by its largest factor. The tolerances are in those units.

use crate::plant::Interval;

/// How far a row may be violated at a solution.
const FEASIBILITY_TOLERANCE: f64 = 1e-12;

/// If rounding defeats that tolerance, these are tried in turn, each from a fresh start.
const FALLBACK_TOLERANCES: [f64; 2] = [1e-11, 1e-9];

/// A solve that takes more pivots than these allow is cycling.
const MOST_PIVOTS_BASE: usize = 100;
const MOST_PIVOTS_PER_VARIABLE: usize = 20;

/// An active row that is further than this from holding exactly has drifted, and is corrected.
const MOST_DRIFT: f64 = 1e-15;

/// A pivot element below this share of the largest may be only rounding, and is never divided by.
const PIVOT_TOLERANCE: f64 = 1e-10;

/// Ratios within this share of the least are tied in the ratio test.
const RATIO_TOLERANCE: f64 = 1e-11;

/// A value this near a bound is reported as that bound.
const BOUND_TOLERANCE: f64 = 1e-11;

/// Stands for zero where a number must be strictly positive.
const TINY: f64 = 1e-300;

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub bounds: Interval,
    pub cost: f64,
    /// The size of a change that matters.
    pub scale: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub variable: usize,
    pub factor: f64,
}

impl Term {
    pub fn new(variable: usize, factor: f64) -> Self {
        Self { variable, factor }
    }
}

/// The constraint that the sum of the terms is at least `least`.
struct Row {
    terms: Vec<Term>,
    least: f64,
    /// What the row was divided by.
    scale: f64,
}

#[derive(Default)]
pub(super) struct Simplex {
    variables: Vec<Variable>,
    /// Each variable's lower and upper bound, and then the rows that were added.
    rows: Vec<Row>,
    /// The rows that hold exactly at the current vertex. There are as many as there are variables.
    active: Vec<usize>,
    /// For each active row, its dual value.
    duals: Vec<f64>,
    /// For each active row, how the variables move when it alone is eased by one unit. Together
    /// these are the inverse of the basis.
    edges: Vec<Vec<f64>>,
    vertex: Vec<f64>,
}

impl Simplex {
    pub fn new(variables: Vec<Variable>) -> Self {
        let mut simplex = Self { variables, ..Self::default() };
        for variable in 0..simplex.variables.len() {
            let Interval { least, most } = simplex.variables[variable].bounds;
            simplex.add_row(vec![Term::new(variable, 1.0)], least);
            simplex.add_row(vec![Term::new(variable, -1.0)], -most);
        }
        simplex.restart();
        simplex
    }

    /// Goes to the vertex at which each variable is at its cheaper bound, which is dual feasible.
    pub fn restart(&mut self) {
        self.active.clear();
        self.duals.clear();
        self.edges.clear();
        self.vertex.clear();
        for (index, variable) in self.variables.iter().enumerate() {
            let is_at_upper = variable.cost < 0.0;
            let mut edge = vec![0.0; self.variables.len()];
            edge[index] = if is_at_upper { -1.0 } else { 1.0 };

            self.active.push(2 * index + usize::from(is_at_upper));
            self.duals.push(variable.cost.abs() * variable.scale);
            self.edges.push(edge);
            self.vertex.push(if is_at_upper {
                variable.bounds.width() / variable.scale
            } else {
                0.0
            });
        }
    }

    /// The number of rows so far, which is also the index of the next.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Requires the sum of the terms to be at least `least`.
    pub fn add_row(&mut self, mut terms: Vec<Term>, mut least: f64) {
        for term in &mut terms {
            let variable = &self.variables[term.variable];
            least -= term.factor * variable.bounds.least;
            term.factor *= variable.scale;
        }
        let scale = terms.iter().map(|term| term.factor.abs()).fold(TINY, f64::max);
        for term in &mut terms {
            term.factor /= scale;
        }
        self.rows.push(Row { terms, least: least / scale, scale });
    }

    pub fn bounds(&self, variable: usize) -> Interval {
        self.variables[variable].bounds
    }

    /// A row's terms and the least that their sum may be, as they were added.
    pub fn row(&self, row: usize) -> (Vec<Term>, f64) {
        let Row { terms, least, scale } = &self.rows[row];
        let unscaled = |term: &Term| {
            Term::new(term.variable, term.factor * scale / self.variables[term.variable].scale)
        };
        let terms: Vec<Term> = terms.iter().map(unscaled).collect();
        let at_least = terms.iter().map(|term| term.factor * self.bounds(term.variable).least);
        let least = least * scale + at_least.sum::<f64>();
        (terms, least)
    }

    /// Returns whether an optimum was reached.
    pub fn solve(&mut self) -> bool {
        self.solve_to(FEASIBILITY_TOLERANCE)
            || FALLBACK_TOLERANCES.into_iter().any(|tolerance| {
                self.restart();
                self.solve_to(tolerance)
            })
    }

    fn solve_to(&mut self, tolerance: f64) -> bool {
        let mut violated: Vec<usize> = Vec::new();
        for _ in 0..MOST_PIVOTS_BASE + MOST_PIVOTS_PER_VARIABLE * self.variables.len() {
            // Checking every row is slow, so those known to be violated are dealt with first.
            violated.retain(|&row| self.violation(row) > tolerance);
            if violated.is_empty() {
                self.correct_drift();
                violated.extend(
                    (0..self.rows.len()).filter(|row| {
                        self.violation(*row) > tolerance && !self.active.contains(row)
                    }),
                );
            }

            let by_violation =
                |a: &usize, b: &usize| self.violation(*a).total_cmp(&self.violation(*b));
            let Some(worst) = violated.iter().copied().max_by(by_violation) else {
                self.refine_duals();
                return true;
            };
            violated.retain(|&row| row != worst);
            if !self.pivot(worst) {
                return false;
            }
        }
        false
    }

    /// How far the row's sum falls short at the vertex.
    fn violation(&self, row: usize) -> f64 {
        let Row { terms, least, .. } = &self.rows[row];
        terms.iter().fold(*least, |short, term| short - term.factor * self.vertex[term.variable])
    }

    fn move_along(&mut self, edge: usize, distance: f64) {
        for (value, rate) in self.vertex.iter_mut().zip(&self.edges[edge]) {
            *value += distance * rate;
        }
    }

    /// Puts the vertex back on its active rows, from which rounding moves it.
    fn correct_drift(&mut self) {
        for edge in 0..self.active.len() {
            let drift = self.violation(self.active[edge]);
            if drift.abs() > MOST_DRIFT {
                self.move_along(edge, drift);
            }
        }
    }

    /// Makes a violated row active in place of another. Returns false if no edge can satisfy it.
    fn pivot(&mut self, entering: usize) -> bool {
        // How fast the row's sum rises along each edge.
        let terms = &self.rows[entering].terms;
        let gain_along = |edge: &Vec<f64>| -> f64 {
            terms.iter().map(|term| term.factor * edge[term.variable]).sum()
        };
        let gains: Vec<f64> = self.edges.iter().map(gain_along).collect();
        let Some(leaving) = self.ratio_test(&gains) else { return false };

        let dual = self.duals[leaving] / gains[leaving];
        let violation = self.violation(entering);
        let mut edge = std::mem::take(&mut self.edges[leaving]);
        for rate in &mut edge {
            *rate /= gains[leaving];
        }
        for (other, &gain) in gains.iter().enumerate().filter(|(_, gain)| **gain != 0.0) {
            for (rate, along) in self.edges[other].iter_mut().zip(&edge) {
                *rate -= gain * along;
            }
            self.duals[other] = (self.duals[other] - dual * gain).max(0.0);
        }

        self.active[leaving] = entering;
        self.duals[leaving] = dual;
        self.edges[leaving] = edge;
        self.move_along(leaving, violation);
        true
    }

    /// The edge that satisfies the entering row most cheaply. As in Harris's ratio test, a near tie
    /// goes to the largest gain, which is the safest to divide by.
    fn ratio_test(&self, gains: &[f64]) -> Option<usize> {
        let largest = gains.iter().fold(1.0_f64, |largest, gain| largest.max(gain.abs()));
        let usable = (0..gains.len()).filter(|&edge| gains[edge] > PIVOT_TOLERANCE * largest);
        let limit = usable
            .clone()
            .map(|edge| (self.duals[edge] * (1.0 + RATIO_TOLERANCE) + TINY) / gains[edge])
            .fold(f64::INFINITY, f64::min);
        usable
            .filter(|&edge| self.duals[edge] / gains[edge] <= limit)
            .max_by(|&a, &b| gains[a].total_cmp(&gains[b]))
    }

    pub fn value(&self, variable: usize) -> f64 {
        let Variable { bounds: Interval { least, most }, scale, .. } = self.variables[variable];
        let value = least + self.vertex[variable] * scale;
        let tolerance = BOUND_TOLERANCE * scale;
        if value < least + tolerance {
            least
        } else if value > most - tolerance {
            most
        } else {
            value
        }
    }

    /// The rows whose dual value is above zero, each with that value.
    pub fn duals(&self) -> impl Iterator<Item = (usize, f64)> {
        self.active
            .iter()
            .zip(&self.duals)
            .filter(|(_, dual)| **dual > 0.0)
            .map(|(&row, dual)| (row, dual / self.rows[row].scale))
    }

    /// The part of each variable's cost that the duals do not account for, which is only rounding.
    fn dual_residuals(&self) -> Vec<f64> {
        let mut residuals: Vec<f64> =
            self.variables.iter().map(|variable| variable.cost * variable.scale).collect();
        for (&row, dual) in self.active.iter().zip(&self.duals) {
            for term in &self.rows[row].terms {
                residuals[term.variable] -= dual * term.factor;
            }
        }
        residuals
    }

    /// One step of iterative refinement.
    fn refine_duals(&mut self) {
        let residuals = self.dual_residuals();
        for (dual, edge) in self.duals.iter_mut().zip(&self.edges) {
            let correction: f64 =
                edge.iter().zip(&residuals).map(|(rate, residual)| rate * residual).sum();
            *dual = (*dual + correction).max(0.0);
        }
    }

    /// A cost that no solution is below. It follows from the duals by weak duality, so it holds
    /// whatever rounding has done to the vertex.
    pub fn dual_bound(&self) -> f64 {
        let from_rows =
            self.active.iter().zip(&self.duals).map(|(&row, dual)| dual * self.rows[row].least);
        let from_bounds = self.variables.iter().zip(self.dual_residuals()).map(
            |(&Variable { bounds, cost, scale }, residual)| {
                cost * bounds.least + residual.min(0.0) * bounds.width() / scale
            },
        );
        from_rows.chain(from_bounds).sum()
    }
}

#[test]
fn a_textbook_program_is_solved_and_solved_again_with_another_row() {
    // Hillier and Lieberman's Wyndor Glass: make 3x + 5y greatest.
    let variable =
        |most, cost| Variable { bounds: Interval { least: 0.0, most }, cost, scale: most };
    let mut simplex = Simplex::new(vec![variable(4.0, -3.0), variable(6.0, -5.0)]);
    let is_near = |found: f64, known: f64| (found - known).abs() < 1e-12;

    let plant = simplex.row_count();
    simplex.add_row(vec![Term::new(0, -3.0), Term::new(1, -2.0)], -18.0);
    assert!(simplex.solve());
    assert!(is_near(simplex.value(0), 2.0) && is_near(simplex.value(1), 6.0));
    assert!(is_near(simplex.dual_bound(), -36.0));
    assert!(simplex.duals().any(|(row, dual)| row == plant && is_near(dual, 1.0)));

    simplex.add_row(vec![Term::new(0, 1.0), Term::new(1, -1.0)], 0.0);
    assert!(simplex.solve());
    assert!(is_near(simplex.value(0), 3.6) && is_near(simplex.value(1), 3.6));
    assert!(is_near(simplex.dual_bound(), -28.8));
}
