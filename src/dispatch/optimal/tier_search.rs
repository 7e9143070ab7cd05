//! The search for each month's [case of its tiers](super::tiers), by branch and bound.
//!
//! A trial solves the whole timeline with one case in each month. Its [planes](super::planes) bound what
//! each month costs in that case, whatever the others do. So a few trials, which between them have every
//! case of every month, bound all the combinations at once. The most promising one is tried next. Only a
//! month that is too near a tie for its planes to decide is branched on.

use super::planes::Planes;

/// What a solver says of one combination of cases.
pub(super) struct Trial<T> {
    pub cost: f64,
    pub planes: Planes,
    pub solution: T,
}

pub(super) struct Found<T> {
    pub cases: Vec<usize>,
    pub solution: T,
    /// No combination costs less.
    pub lower_bound: f64,
}

/// How hard to search.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// It is content with a bound that is this many dollars below the best cost.
    gap: f64,
    /// The most trials, beyond those that it takes to have every case once.
    trials: usize,
}

/// The most times that a branch is looked at, for each trial that is allowed.
const LOOKS_PER_TRIAL: usize = 100;
/// A short timeline is allowed more trials than a year of hours, up to this many.
const MOST_TRIALS: usize = 200;
const HOURS_IN_YEAR: usize = 8760;

impl Effort {
    /// That for some steps, given the trials for an hourly year.
    pub fn new(gap: f64, yearly_trials: usize, steps: usize) -> Self {
        Self {
            gap,
            trials: (yearly_trials * HOURS_IN_YEAR / steps).clamp(yearly_trials, MOST_TRIALS),
        }
    }
}

struct Tried {
    cases: Vec<usize>,
    planes: Planes,
    /// By month and case, the least that it can cost while its links are paid for as in this trial.
    least_costs: Vec<Vec<f64>>,
}

/// The combinations in which each month has one of some cases.
#[derive(Clone)]
struct Branch(Vec<Vec<usize>>);

struct Search<'a, T> {
    counts: &'a [usize],
    tried: Vec<Tried>,
    /// The cost, the cases and the solution of the cheapest trial.
    best: (f64, Vec<usize>, T),
}

impl Tried {
    fn learn_from(&mut self, cases: &[usize], planes: Option<&Planes>) {
        for (month, &case) in cases.iter().enumerate() {
            let least = self.planes.least_cost(month, planes.unwrap_or(&self.planes));
            self.least_costs[month][case] = self.least_costs[month][case].max(least);
        }
    }

    /// The bound on a branch, and the combination that attains it.
    fn bound(&self, branch: &Branch) -> (f64, Vec<usize>) {
        let (mut bound, mut cases) = (self.planes.least_common_cost(), Vec::new());
        for (open, costs) in branch.0.iter().zip(&self.least_costs) {
            let cheapest = open.iter().copied().min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
            bound += cheapest.map_or(f64::INFINITY, |case| costs[case]);
            cases.extend(cheapest);
        }
        (bound, cases)
    }

    /// Parts a branch at the month whose other cases undercut this trial's the most. None if none do.
    fn split(&self, branch: &Branch) -> Option<[Branch; 2]> {
        let (_, cheapest) = self.bound(branch);
        let gain = |month: usize| {
            self.least_costs[month][self.cases[month]] - self.least_costs[month][cheapest[month]]
        };
        let month = (0..cheapest.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b)))?;
        let [mut same, mut other] = [branch.clone(), branch.clone()];
        same.0[month] = vec![self.cases[month]];
        other.0[month].retain(|&case| case != self.cases[month]);
        (gain(month) > 0.0).then_some([same, other])
    }
}

impl<T> Search<'_, T> {
    fn learn(&mut self, cases: Vec<usize>, planes: Planes) {
        let least_costs = self.counts.iter().map(|&count| vec![f64::NEG_INFINITY; count]).collect();
        let mut new = Tried { cases: cases.clone(), planes, least_costs };
        new.learn_from(&cases, None);
        for old in &mut self.tried {
            old.learn_from(&cases, Some(&new.planes));
            new.learn_from(&old.cases, Some(&old.planes));
        }
        self.tried.push(new);
    }

    fn add(&mut self, cases: Vec<usize>, Trial { cost, planes, solution }: Trial<T>) {
        if cost < self.best.0 {
            self.best = (cost, cases.clone(), solution);
        }
        self.learn(cases, planes);
    }

    /// The best bound that any trial gives a branch, and the combination that attains it.
    fn bound(&self, branch: &Branch) -> (f64, Vec<usize>) {
        let bounds = self.tried.iter().map(|tried| tried.bound(branch));
        bounds.max_by(|(a, _), (b, _)| a.total_cmp(b)).unwrap_or_default()
    }
}

/// `counts` has the number of each month's cases, and `first` is the trial with case 0 in all of them.
/// None if a trial fails.
pub(super) fn search<T>(
    counts: &[usize],
    first: Trial<T>,
    effort: Effort,
    mut solve: impl FnMut(&[usize]) -> Option<Trial<T>>,
) -> Option<Found<T>> {
    let expected = vec![0; counts.len()];
    let mut search =
        Search { counts, tried: Vec::new(), best: (first.cost, expected.clone(), first.solution) };
    search.learn(expected, first.planes);
    for case in 1..counts.iter().copied().max().unwrap_or(0) {
        let cases: Vec<usize> =
            counts.iter().map(|&count| if case < count { case } else { 0 }).collect();
        search.add(cases.clone(), solve(&cases)?);
    }

    let most_trials = search.tried.len() + effort.trials;
    // Each open branch has a bound, which later trials can only raise.
    let whole = Branch(counts.iter().map(|&count| (0..count).collect()).collect());
    let mut open = vec![(f64::NEG_INFINITY, whole)];
    let mut lower_bound = f64::INFINITY;
    for _ in 0..LOOKS_PER_TRIAL * effort.trials {
        let Some(lowest) = (0..open.len()).min_by(|&a, &b| open[a].0.total_cmp(&open[b].0)) else {
            break;
        };
        let (bound, cases) = search.bound(&open[lowest].1);
        if bound > std::mem::replace(&mut open[lowest].0, bound) {
            continue;
        } else if bound >= search.best.0 - effort.gap {
            break;
        }
        match search.tried.iter().find(|tried| tried.cases == cases) {
            Some(tried) => match tried.split(&open.swap_remove(lowest).1) {
                Some(parts) => open.extend(parts.map(|part| (bound, part))),
                None => lower_bound = lower_bound.min(bound),
            },
            None if search.tried.len() == most_trials => break,
            None => search.add(cases.clone(), solve(&cases)?),
        }
    }

    let lower_bound =
        open.iter().map(|(_, branch)| search.bound(branch).0).fold(lower_bound, f64::min);
    let (_, cases, solution) = search.best;
    Some(Found { cases, solution, lower_bound })
}
