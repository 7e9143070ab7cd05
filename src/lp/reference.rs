//! Solving a problem with Clarabel, through good_lp.

use good_lp::{
    DualValues, Expression, ProblemVariables, Solution as _, SolutionWithDual, SolverModel,
    Variable, clarabel, constraint, variable,
};

use super::{Answer, Engine, Failure, Problem};

/// The settings of one attempt to solve.
struct Attempt {
    /// The duality gap to aim for, and the widest that is accepted if progress stalls.
    gap: f64,
    widest_gap: f64,
    /// Whether Clarabel rescales the problem, which is already scaled once.
    equilibrates: bool,
}

/// These are tried in turn until one succeeds, from the most accurate to the most forgiving.
const ATTEMPTS: [Attempt; 3] = [
    Attempt { gap: 1e-11, widest_gap: 1e-8, equilibrates: false },
    Attempt { gap: 1e-9, widest_gap: 1e-7, equilibrates: true },
    Attempt { gap: 1e-8, widest_gap: 1e-6, equilibrates: true },
];

/// Rows are never asked to hold more closely than this, which is near the limit that rounding sets.
const TIGHTEST_FEASIBILITY: f64 = 1e-10;

/// The failure is that of the last attempt.
pub(super) fn solve(problem: &Problem) -> Result<Answer, Failure> {
    let [first, others @ ..] = &ATTEMPTS;
    others.iter().fold(first.solve(problem), |found, next| found.or_else(|_| next.solve(problem)))
}

fn expression(terms: impl Iterator<Item = (Variable, f64)>) -> Expression {
    let mut expression = Expression::default();
    terms.for_each(|(variable, factor)| expression.add_mul(factor, variable));
    expression
}

impl Attempt {
    fn solve(&self, problem: &Problem) -> Result<Answer, Failure> {
        let mut unknowns = ProblemVariables::new();
        let variables = unknowns.add_vector(variable(), problem.costs.len());
        let objective = expression(variables.iter().copied().zip(problem.costs.iter().copied()));
        let mut model = unknowns.minimise(objective).using(clarabel);
        model
            .settings()
            .tol_gap_abs(self.gap)
            .tol_gap_rel(self.gap)
            .tol_feas(self.gap.max(TIGHTEST_FEASIBILITY))
            .reduced_tol_gap_abs(self.widest_gap)
            .reduced_tol_gap_rel(self.widest_gap)
            .reduced_tol_feas(self.widest_gap)
            .equilibrate_enable(self.equilibrates);

        let add_bounds = |&x: &Variable| {
            [model.add_constraint(constraint!(x >= 0)), model.add_constraint(constraint!(x <= 1))]
        };
        let bounds: Vec<_> = variables.iter().map(add_bounds).collect();
        let mut rows = Vec::new();
        for row in &problem.rows {
            let terms = problem.terms_of(row).iter();
            let sum = expression(terms.map(|&(index, factor)| (variables[index as usize], factor)));
            rows.push(model.add_constraint(if row.is_equality {
                sum.eq(row.limit)
            } else {
                sum.leq(row.limit)
            }));
        }

        let mut answer = model.solve().map_err(|cause| Failure::Unsolved(cause.to_string()))?;
        let values = variables.iter().map(|&x| answer.value(x).clamp(0.0, 1.0)).collect();
        let duals = answer.compute_dual();
        Ok(Answer {
            values,
            row_duals: rows.into_iter().map(|row| duals.dual(row)).collect(),
            bound_duals: bounds
                .into_iter()
                .map(|both| both.map(|one| duals.dual(one).abs()))
                .collect(),
            engine: Engine::Reference,
        })
    }
}
