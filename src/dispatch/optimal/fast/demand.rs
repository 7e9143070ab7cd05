//! The demand charges of the [`Problem`], the gauges that they are on, and the steps that those cap.
//!
//! Throughout, `None` means that the method does not cover the tariff.

use std::ops::Range;

use super::problem::{DemandCharge, Group, PeakShare, Problem, TierLine};
use crate::dispatch::optimal::tiers::{Line, MonthLines, MonthTiers, Reach};
use crate::plant::Interval;
use crate::tariff::{DemandRate, Gauge, MonthRate, Rate, Usage};

/// The penalty for passing a cap is this multiple of what it could truly cost. Being slightly more,
/// it never ties with raising the cap.
const PENALTY_FACTOR: f64 = 1.001;

/// Where the tariff keeps one of the problem's gauges.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct GaugeId {
    month: usize,
    gauge: usize,
}

/// The problem has only the gauges that some charge depends on, in order of month.
pub(super) struct Gauges(Vec<GaugeId>);

impl Gauges {
    pub fn of(rate: &Rate, usage: &Usage) -> Self {
        let monthly = rate
            .months
            .iter()
            .flat_map(|month| month.priced_demands().chain(month.sizing_demands()));
        let terms = monthly.chain(rate.yearly_demands(usage)).flat_map(|demand| &demand.terms);
        let mut ids: Vec<_> =
            terms.map(|term| GaugeId { month: term.month, gauge: term.gauge }).collect();
        ids.sort_unstable();
        ids.dedup();
        Self(ids)
    }

    pub fn all<'a>(&self, rate: &'a Rate) -> impl Iterator<Item = &'a Gauge> {
        self.0.iter().map(|id| &rate.months[id.month].gauges[id.gauge])
    }

    /// Gives the problem their ranges, and each block its own.
    pub fn add(&self, problem: &mut Problem, rate: &Rate) {
        let ids = &self.0;
        for block in &mut problem.blocks {
            block.gauges = ids.partition_point(|id| id.month < block.month)
                ..ids.partition_point(|id| id.month <= block.month);
        }
        for gauge in self.all(rate) {
            problem.gauge_bounds_kw.push(peak_bounds_kw(problem, &gauge.runs));
        }
    }

    /// A charge on the highest billed demand of some charges, with no price yet.
    fn charge<'a>(
        &self,
        demands: impl IntoIterator<Item = &'a DemandRate>,
        month: Option<usize>,
    ) -> DemandCharge {
        let mut charge =
            DemandCharge { month, peaks: Vec::new(), minimum_kw: 0.0, tiers: Vec::new() };
        for demand in demands {
            charge.minimum_kw = charge.minimum_kw.max(demand.minimum_kw);
            charge.peaks.extend(demand.terms.iter().map(|term| {
                let id = GaugeId { month: term.month, gauge: term.gauge };
                PeakShare { gauge: self.0.partition_point(|other| *other < id), share: term.share }
            }));
        }
        charge
    }

    /// What the highest billed demand of some charges can be.
    pub fn reach<'a>(
        &self,
        problem: &Problem,
        demands: impl IntoIterator<Item = &'a DemandRate>,
        expected: f64,
    ) -> Reach {
        let charge = self.charge(demands, None);
        let billed_kw = |end: fn(Interval) -> f64| {
            let peaks = charge
                .peaks
                .iter()
                .map(|peak| peak.share * end(problem.gauge_bounds_kw[peak.gauge]));
            peaks.fold(charge.minimum_kw, f64::max)
        };
        Reach {
            least: billed_kw(|bounds| bounds.least),
            most: billed_kw(|bounds| bounds.most),
            expected,
        }
    }

    /// A month's charges in one case of its tiers. The energy's price for each kW is one of them.
    pub fn month_charges(
        &self,
        index: usize,
        month: &MonthRate,
        lines: &MonthLines,
    ) -> Vec<DemandCharge> {
        let tier = |line: &Line| TierLine { price: line.per_unit[0], intercept: line.constant };
        let priced = |(demand, lines): (&DemandRate, &&[Line])| DemandCharge {
            tiers: lines.iter().map(tier).collect(),
            ..self.charge([demand], Some(index))
        };
        let mut charges: Vec<_> = month.priced_demands().zip(&lines.demands).map(priced).collect();
        let price = lines.imports[0].per_kw + lines.exports[0].per_kw;
        if price != 0.0 {
            let tiers = vec![TierLine { price, intercept: 0.0 }];
            charges
                .push(DemandCharge { tiers, ..self.charge(month.sizing_demands(), Some(index)) });
        }
        charges
    }

    pub fn yearly_charges(&self, rate: &Rate, usage: &Usage) -> Vec<DemandCharge> {
        let priced = |demand: &DemandRate| DemandCharge {
            tiers: vec![TierLine { price: demand.ladder.first_price(), intercept: 0.0 }],
            ..self.charge([demand], None)
        };
        rate.yearly_demands(usage).map(priced).collect()
    }

    /// Puts the steps into groups, whose penalties serve for every case of the tiers. No charge may fall as
    /// its demand rises.
    pub fn group_steps(
        &self,
        problem: &mut Problem,
        rate: &Rate,
        tiers: &[MonthTiers],
        yearly: &[DemandCharge],
    ) -> Option<()> {
        // The most that a kW more on each gauge can cost, ratchets included.
        let mut most_per_kw = vec![0.0; self.0.len()];
        let mut add = |charge: &DemandCharge, prices: Vec<f64>| {
            let top = prices
                .into_iter()
                .try_fold(0.0, |top: f64, price| (price >= 0.0).then(|| top.max(price)))?;
            charge.peaks.iter().for_each(|peak| most_per_kw[peak.gauge] += peak.share * top);
            Some(())
        };
        for (month, tiers) in rate.months.iter().zip(tiers) {
            let (of_energy, of_demands) = tiers.charges.split_at(2);
            for cases in of_energy {
                add(
                    &self.charge(month.sizing_demands(), None),
                    cases.all_lines().map(|line| line.per_kw).collect(),
                )?;
            }
            for (demand, cases) in month.priced_demands().zip(of_demands) {
                add(
                    &self.charge([demand], None),
                    cases.all_lines().map(|line| line.per_unit[0]).collect(),
                )?;
            }
        }
        for charge in yearly {
            add(charge, charge.tiers.iter().map(|tier| tier.price).collect())?;
        }

        for (gauge, (id, most_per_kw)) in self.0.iter().zip(most_per_kw).enumerate() {
            add_to_groups(
                problem,
                gauge,
                &rate.months[id.month].gauges[id.gauge].runs,
                most_per_kw,
            );
        }
        Some(())
    }
}

/// The range of the highest import over some runs of steps.
fn peak_bounds_kw(problem: &Problem, runs: &[Range<usize>]) -> Interval {
    let mut peak = Interval::default();
    for run in runs {
        for step in run.clone() {
            let draw = problem.draw_bounds_kw(step);
            let most = problem
                .import_limit
                .as_ref()
                .map_or(draw.most, |limit| limit.kw[step].min(draw.most));
            if draw.least > peak.least {
                peak.least = draw.least;
            }
            if most > peak.most {
                peak.most = most;
            }
        }
    }
    Interval { least: peak.least, most: peak.most.max(peak.least) }
}

/// Moves each step that a gauge covers to a group that has this gauge as well as its earlier ones.
fn add_to_groups(problem: &mut Problem, gauge: usize, runs: &[Range<usize>], most_per_kw: f64) {
    let Problem { group_of_step, groups, step_hours, .. } = problem;
    let mut new_group_of = vec![None; groups.len()];
    for step in runs.iter().cloned().flatten() {
        let old = group_of_step[step];
        group_of_step[step] = *new_group_of[old].get_or_insert_with(|| {
            let mut group = Group { steps: 0, ..groups[old].clone() };
            group.gauges.push(gauge);
            group.penalty_per_kwh += PENALTY_FACTOR * most_per_kw / *step_hours;
            groups.push(group);
            groups.len() - 1
        });
        groups[old].steps -= 1;
        groups[group_of_step[step]].steps += 1;
    }
}
