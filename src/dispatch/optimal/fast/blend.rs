//! An optimum that lies on a minimum charge, or on the limit of a rising tier.
//!
//! Such a month pays the greatest of a few plain bills: one for each tier, and its minimum. A [`Blend`] of
//! those is never above the greatest, so the optimum at a blend's prices is a lower bound. A mix of the
//! schedules found so far, month by month, is an upper one. A small linear program gives both the best mix and
//! the next blend to try. This is Dantzig–Wolfe decomposition.

use super::simplex::{Simplex, Term, Variable};
use super::tariff::{Blend, Tariff};
use crate::dispatch::account;
use crate::dispatch::flows::Flows;
use crate::dispatch::schedule::Schedule;
use crate::plant::{Device, Interval};
use crate::site::Site;

/// A kink takes about a dozen trials, so a search that reaches this many is not converging.
const MOST_TRIALS: usize = 40;

/// Hydrogen that passes from one month's mix to the next may have this multiple of its highest price.
const PRICE_ROOM: f64 = 100.0;

/// The tiny costs, as shares of the money at stake, that settle ties and keep the simplex method from cycling.
const PERTURBATION: f64 = 1e-13;

/// The optimum of a convex problem.
pub(super) struct Solved {
    pub schedule: Schedule,
    pub lower_bound: f64,
    pub hydrogen_per_kg: Vec<f64>,
}

/// The program's variables are the shares of the bills, hydrogen's price where each run of a month begins,
/// and each month's cost. It makes their sum greatest, and the duals of its rows are the mix.
struct Mixer<'a> {
    site: &'a Site,
    tariff: &'a Tariff<'a>,
    simplex: Simplex,
    /// For each month, the variable of its first bill's share. The last entry is that of the year's share.
    first_shares: Vec<usize>,
    /// The steps at which runs of months begin, in order.
    starts: Vec<usize>,
    /// After this row there is one for each month of each schedule.
    first_row: usize,
    schedules: Vec<Schedule>,
}

/// The schedule of least cost on a cyclic timeline, to within `gap` dollars. `first` is the optimum at any
/// blend, and `solve` gives that at another.
pub(super) fn search(
    site: &Site,
    tariff: &Tariff,
    first: Solved,
    [stake, gap]: [f64; 2],
    mut solve: impl FnMut(&Blend) -> Option<Solved>,
) -> Option<Solved> {
    let mut mixer = Mixer::new(site, tariff, &first, stake);
    let Solved { schedule, mut lower_bound, mut hydrogen_per_kg } = first;
    mixer.add(schedule);

    let mut last_blend = None;
    for _ in 0..MOST_TRIALS {
        mixer.simplex.solve().then_some(())?;
        let blend = mixer.blend();
        if mixer.cost() <= lower_bound + gap || last_blend.as_ref() == Some(&blend) {
            return Some(Solved { schedule: mixer.mix(), lower_bound, hydrogen_per_kg });
        }
        let trial = solve(&blend)?;
        if trial.lower_bound > lower_bound {
            (lower_bound, hydrogen_per_kg) = (trial.lower_bound, trial.hydrogen_per_kg);
        }
        mixer.add(trial.schedule);
        last_blend = Some(blend);
    }
    None
}

impl<'a> Mixer<'a> {
    fn new(site: &'a Site, tariff: &'a Tariff, first: &Solved, stake: f64) -> Self {
        let (rate, usage) = (&site.rate, first.schedule.usage(site));
        let bills = tariff.bills(&usage);
        let mut first_shares = vec![0];
        for own in &bills {
            first_shares.push(first_shares[first_shares.len() - 1] + own.len());
        }
        let runs = rate.months.iter().flat_map(|month| &month.span.runs);
        let mut starts: Vec<usize> = runs.map(|run| run.start).collect();
        starts.sort_unstable();

        let year = first_shares[bills.len()];
        let tie = |index: usize| PERTURBATION * stake * (1.0 + (index as f64).sqrt().fract());
        let share = |index: usize| Variable {
            bounds: Interval { least: 0.0, most: 1.0 },
            cost: tie(index),
            scale: 1.0,
        };
        let mut variables: Vec<Variable> = (0..=year).map(share).collect();
        match rate.yearly_minimum {
            Some(minimum) => variables[year].cost += minimum,
            None => variables[year].bounds.least = 1.0,
        }

        let tank_kg = site.plant.tank.capacity.max(f64::EPSILON);
        let per_kg = first.hydrogen_per_kg.iter().fold(0.0, |most, price| price.abs().max(most));
        let most_worth = stake + PRICE_ROOM * per_kg * tank_kg;
        let around_zero = |most: f64| Interval { least: -most, most };
        variables.extend((0..starts.len()).map(|index| Variable {
            bounds: around_zero(most_worth / tank_kg),
            cost: tie(index) * tank_kg / most_worth,
            scale: stake / tank_kg,
        }));
        let billed: f64 = bills.iter().flatten().map(|bill| bill.abs()).sum();
        let bounds = around_zero(billed + 2.0 * most_worth * starts.len() as f64);
        variables.extend(bills.iter().map(|_| Variable { bounds, cost: -1.0, scale: stake }));

        // Each month's shares add up to the year's.
        let mut simplex = Simplex::new(variables);
        for &[start, end] in first_shares.array_windows() {
            for sign in [1.0, -1.0] {
                let shares = (start..end).map(|share| Term::new(share, sign));
                simplex.add_row(shares.chain([Term::new(year, -sign)]).collect(), 0.0);
            }
        }
        let first_row = simplex.row_count();
        Self { site, tariff, simplex, first_shares, starts, first_row, schedules: Vec::new() }
    }

    fn year_share(&self) -> usize {
        self.first_shares[self.first_shares.len() - 1]
    }

    /// The variable of hydrogen's price before a step at which a run begins or the timeline ends.
    fn price_before(&self, step: usize) -> usize {
        let place = self.starts.partition_point(|&start| start < step);
        self.year_share() + 1 + place % self.starts.len()
    }

    /// No month costs more than it does in this schedule, with the hydrogen that it takes and leaves.
    fn add(&mut self, schedule: Schedule) {
        let site = self.site;
        let usage = schedule.usage(site);
        let opening_kg = [schedule.opening[Device::Storage]].into_iter();
        let levels_kg: Vec<f64> =
            opening_kg.chain(schedule.levels(site, &site.plant.tank)).collect();
        let first_cost = self.year_share() + 1 + self.starts.len();

        for (index, bills) in self.tariff.bills(&usage).into_iter().enumerate() {
            let shares = (self.first_shares[index]..).zip(bills);
            let mut terms: Vec<Term> = shares.map(|(share, bill)| Term::new(share, bill)).collect();
            if index + 1 == site.rate.months.len() {
                terms.push(Term::new(self.year_share(), self.tariff.yearly_charges(&usage)));
            }
            let mut beside_bill = 0.0;
            for run in &site.rate.months[index].span.runs {
                beside_bill +=
                    account::ledger_cost_in(site, &schedule, run.clone(), |own| own.dispatch);
                terms.push(Term::new(self.price_before(run.start), levels_kg[run.start]));
                terms.push(Term::new(self.price_before(run.end), -levels_kg[run.end]));
            }
            terms.push(Term::new(first_cost + index, -1.0));
            self.simplex.add_row(terms, -beside_bill);
        }
        self.schedules.push(schedule);
    }

    /// What the best mix costs.
    fn cost(&self) -> f64 {
        let rate = &self.site.rate;
        rate.yearly_minimum.unwrap_or(0.0) + rate.standby_total() - self.simplex.dual_bound()
    }

    fn blend(&self) -> Blend {
        let shares = |&[start, end]: &[usize; 2]| {
            (start..end).map(|share| self.simplex.value(share)).collect()
        };
        let months = self.first_shares.array_windows().map(shares).collect();
        Blend { months, year: self.simplex.value(self.year_share()) }
    }

    fn mix(&self) -> Schedule {
        let (site, months) = (self.site, &self.site.rate.months);
        let mut mix = Schedule {
            sales: vec![vec![0.0; site.steps()]; site.buyers.len()],
            ..Schedule::from_tank(0.0, vec![Flows::default(); site.steps()])
        };
        let duals = self.simplex.duals();
        let rows = duals.filter_map(|(row, dual)| Some((row.checked_sub(self.first_row)?, dual)));
        let rows: Vec<(usize, f64)> = rows.collect();

        for &(row, dual) in &rows {
            let (schedule, month) = (&self.schedules[row / months.len()], row % months.len());
            let of_month = rows.iter().filter(|(other, _)| other % months.len() == month);
            let share = dual / of_month.map(|(_, dual)| dual).sum::<f64>();
            for step in months[month].span.steps() {
                if step == 0 {
                    mix.opening[Device::Storage] += share * schedule.opening[Device::Storage];
                }
                mix.flows[step].add_times(&schedule.flows[step], share);
                for (sales, own) in mix.sales.iter_mut().zip(&schedule.sales) {
                    sales[step] += share * own[step];
                }
            }
        }
        mix
    }
}
