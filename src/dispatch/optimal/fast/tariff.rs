//! A site as a [`Problem`], if its tariff is one that the fast method covers.
//!
//! Energy tiers are taken at a tangent, and minimum charges are left out. Neither raises the cost
//! of any schedule that the station could run, so the problem's optimum is a lower bound.

use std::ops::Range;

use super::moves::Rates;
use super::problem::{Block, Charge, Group, Problem};
use super::step::{Capacities, FORBIDDEN, Step};
use crate::dispatch::fleet::Service;
use crate::site::Site;
use crate::tariff::{Ladder, Metering, MonthRate, Usage};

/// Beyond this many gauges in a month, as with daily charges, the search is slower than the LP.
const MOST_GAUGES: usize = 8;

/// For each tier that a quantity in this range can end in, the line of its cost: a price and dollars.
fn lines(ladder: &Ladder, days: f64, [least, most]: [f64; 2]) -> Option<Vec<(f64, f64)>> {
    let (mut lines, mut below) = (Vec::new(), 0.0);
    for rung in ladder.rungs(days, 0.0).into_iter().filter(|rung| rung.to.fixed > rung.from.fixed) {
        if rung.to.fixed > least && rung.from.fixed <= most {
            lines.push((rung.price, below - rung.price * rung.from.fixed));
        }
        below += rung.price * (rung.to.fixed - rung.from.fixed);
    }
    let lines = if lines.is_empty() { vec![(0.0, 0.0)] } else { lines };
    (!ladder.depends_on_demand()).then_some(lines)
}

/// By period, the price of a tangent to the month's cost (`sign` 1) or credit (-1); and its dollars.
fn tangent(
    month: &MonthRate,
    periods: usize,
    sign: f64,
    range: [f64; 2],
    at: f64,
) -> Option<(Vec<f64>, f64)> {
    let (mut prices, mut shape) = (vec![0.0; periods], None);
    for period in &month.periods {
        let lines =
            lines(if sign > 0.0 { &period.buy } else { &period.sell }, month.span.days, range)?;
        let bends: Vec<[i64; 2]> = lines
            .iter()
            .map(|line| [(line.0 - lines[0].0) * 1e10, line.1 * 1e6].map(|x| x.round() as i64))
            .collect();
        let touching = lines
            .iter()
            .copied()
            .max_by(|a, b| (sign * (a.1 + a.0 * at)).total_cmp(&(sign * (b.1 + b.0 * at))))?;
        if !lines.is_sorted_by(|a, b| sign * a.0 <= sign * b.0)
            || shape.get_or_insert((bends.clone(), touching.1)).0 != bends
        {
            return None;
        }
        prices[period.period] = touching.0;
    }
    Some((prices, shape.map_or(0.0, |shape| shape.1)))
}

struct Builder<'a> {
    site: &'a Site,
    problem: Problem,
}

/// `usage` is where tangents are taken.
pub(super) fn problem(site: &Site, service: &Service, usage: &Usage) -> Option<Problem> {
    let (station, rate, cell) = (&site.station, &site.rate, &site.station.fuel_cell);
    let per_heat = cell.heat_kwh_per_kg().recip();
    let mut kinds: Vec<u8> = site.down.iter().copied().chain([0]).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let capacities = kinds.iter().map(|&down| station.able(down)).map(|able| Capacities {
        reformer: able.units[0],
        electrolyser: able.units[1],
        fuel_cell: able.units[2],
        compressor: able.inflow,
    });
    let capacities: Vec<Capacities> = capacities.collect();
    let step = |index: usize| {
        let fitness =
            site.down.get(index).map_or(0, |down| kinds.partition_point(|kind| kind < down));
        let heating = if per_heat.is_finite() && site.gas_per_mj > 0.0 {
            (site.heat_kw[index] * per_heat).min(capacities[fitness].fuel_cell)
        } else {
            0.0
        };
        Step {
            load_kw: site.net_load_kw(index),
            spare_kw: if rate.sells_all_generation() {
                0.0
            } else {
                site.generation_kw[index].max(0.0)
            },
            buy: 0.0,
            sell: FORBIDDEN,
            heating,
            fitness,
        }
    };
    let problem = Problem {
        hours: site.timeline.step_hours(),
        rates: Rates::of(site),
        tank_kg: station.storage.capacity_kg,
        steps: (0..site.steps()).map(step).collect(),
        capacities,
        taken: service.served_kg_per_h.clone(),
        group: vec![0; site.steps()],
        groups: vec![Group { gauges: Vec::new(), penalty: 0.0 }],
        blocks: Vec::new(),
        gauges: Vec::new(),
        charges: Vec::new(),
        levels: Vec::new(),
        closing_per_kg: site.midway.as_ref().map(|midway| midway.closing_per_kg),
        unsold: Vec::new(),
        constant: rate.months.iter().flat_map(|month| &month.fixed).map(|fixed| fixed.1).sum(),
    };
    let mut builder = Builder { site, problem };
    builder.energy(usage)?;
    builder.demand()?;
    let problem = &mut builder.problem;
    let level =
        |step: usize| [service.least_kg[step].min(service.most_kg[step]), service.most_kg[step]];
    problem.levels = problem.blocks.iter().map(|block| level(block.steps.start)).collect();
    problem.levels[0] = station.storage.initial_kg.map_or(problem.levels[0], |kg| [kg; 2]);
    problem.levels.push(if problem.is_cyclic() { problem.levels[0] } else { level(site.steps()) });
    Some(builder.problem)
}

impl Builder<'_> {
    /// The least and the most that the step can draw through the meter.
    fn reach_kw(&self, step: usize) -> [f64; 2] {
        let [least, most] = self.problem.reach_kw(step);
        [if self.site.may_export() { least } else { least.max(0.0) }, most]
    }

    fn energy(&mut self, usage: &Usage) -> Option<()> {
        let (site, rate, hours) = (self.site, &self.site.rate, self.problem.hours);
        let (periods, nets) = (rate.period_names.len(), rate.metering == Some(Metering::Net));
        // Under net metering, the least that a kWh has cost in each period since one could be banked.
        let mut banked = vec![f64::INFINITY; periods];
        for (month, used) in rate.months.iter().zip(usage) {
            let (mut imports, mut exports, mut least_net) =
                ([0.0; 2], [0.0; 2], vec![0.0; periods]);
            for step in month.span.steps() {
                let ([least, most], apart) =
                    (self.reach_kw(step), rate.sold_apart_kw(site.generation_kw[step]));
                imports = [imports[0] + least.max(0.0) * hours, imports[1] + most.max(0.0) * hours];
                exports = [
                    exports[0] - most.min(0.0) * hours,
                    exports[1] + (apart - least.min(0.0)) * hours,
                ];
                least_net[rate.period[step]] += least;
            }
            let may_bank = nets
                && (least_net.iter().any(|&kw| kw < 0.0)
                    || banked.iter().any(|price| price.is_finite()));
            imports[0] = if may_bank {
                0.0
            } else if nets {
                (imports[0] - exports[1]).max(0.0)
            } else {
                imports[0]
            };
            let [bought, sold] =
                [&used.import_kwh, &used.export_kwh].map(|kwh| kwh.iter().sum::<f64>());
            let (buy, cost) =
                tangent(month, periods, 1.0, imports, if nets { bought - sold } else { bought })?;
            let (sell, credit) = if nets || rate.metering.is_none() {
                (buy.clone(), 0.0)
            } else {
                tangent(month, periods, -1.0, exports, sold)?
            };
            self.problem.constant += cost - credit;
            for (period, &heir) in month.rollover_period.iter().enumerate().filter(|_| may_bank) {
                let moved = std::mem::replace(&mut banked[period], f64::INFINITY);
                banked[heir] = banked[heir].min(moved);
            }
            for period in month.periods.iter().map(|rate| rate.period).filter(|_| may_bank) {
                // A banked kWh that is worth more later makes the bill concave.
                if buy[period] > banked[period] {
                    return None;
                } else if least_net[period] < 0.0 {
                    banked[period] = buy[period];
                }
            }
            for index in month.span.steps() {
                let (period, spot, can_export) = (
                    rate.period[index],
                    rate.spot_prices(&(index..index + 1)),
                    self.reach_kw(index)[0] < 0.0,
                );
                let (step, sell) = (&mut self.problem.steps[index], sell[period] + spot.1);
                step.buy = buy[period] + spot.0;
                if can_export && (sell > step.buy || (rate.netting.steps > 1 && sell < step.buy)) {
                    return None;
                }
                step.sell = if can_export { sell } else { FORBIDDEN };
                match rate.sold_apart_kw(site.generation_kw[index]) {
                    kw if kw > 0.0 && sell < 0.0 => self.problem.unsold.push(index),
                    kw => self.problem.constant -= kw * hours * sell,
                }
            }
        }
        let is_hourly_spot =
            rate.netting.steps > 1 && rate.spot.as_ref().or(rate.spot_export.as_ref()).is_some();
        (banked.iter().all(|&price| rate.bank_per_kwh <= price) && !is_hourly_spot).then_some(())
    }

    fn demand(&mut self) -> Option<()> {
        let rate = &self.site.rate;
        let charged = || {
            rate.months
                .iter()
                .flat_map(|month| month.demands.iter().map(move |demand| (month, demand)))
                .filter(|pair| !pair.1.ladder.is_free())
        };
        let mut used: Vec<(usize, usize)> =
            charged().flat_map(|pair| &pair.1.terms).map(|term| (term.month, term.gauge)).collect();
        used.sort_unstable();
        used.dedup();
        for gauge in used.iter().map(|&(month, gauge)| &rate.months[month].gauges[gauge]) {
            let mut range = [0.0; 2];
            for run in &gauge.runs {
                for reach in run.clone().map(|step| self.problem.reach_kw(step)) {
                    range = [0, 1]
                        .map(|end| if reach[end] > range[end] { reach[end] } else { range[end] });
                }
            }
            self.problem.gauges.push(range);
            (gauge.average.steps == 1).then_some(())?;
        }
        let mut per_kw = vec![0.0; used.len()];
        for (month, demand) in charged() {
            let terms: Vec<(usize, f64)> = demand
                .terms
                .iter()
                .filter_map(|term| {
                    Some((used.binary_search(&(term.month, term.gauge)).ok()?, term.share))
                })
                .collect();
            let range = [0, 1].map(|end| {
                terms
                    .iter()
                    .map(|&(gauge, share)| share * self.problem.gauges[gauge][end])
                    .fold(demand.minimum_kw, f64::max)
            });
            let lines = lines(&demand.ladder, month.span.days, range)
                .filter(|lines| lines[0].0 >= 0.0 && lines.is_sorted_by_key(|line| line.0))?;
            terms
                .iter()
                .for_each(|&(gauge, share)| per_kw[gauge] += share * lines[lines.len() - 1].0);
            self.problem.charges.push(Charge { terms, least_kw: demand.minimum_kw, lines });
        }
        for (index, month) in rate.months.iter().enumerate() {
            let gauges = used.partition_point(|gauge| gauge.0 < index)
                ..used.partition_point(|gauge| gauge.0 <= index);
            (gauges.len() <= MOST_GAUGES).then_some(())?;
            for gauge in gauges.clone() {
                self.cover(gauge, &month.gauges[used[gauge].1].runs, per_kw[gauge]);
            }
            self.problem.blocks.extend(
                month
                    .span
                    .runs
                    .iter()
                    .map(|steps| Block { steps: steps.clone(), gauges: gauges.clone() }),
            );
        }
        self.problem.blocks.sort_by_key(|block| block.steps.start);
        Some(())
    }

    /// Moves each of the steps to the group that has this gauge too.
    fn cover(&mut self, gauge: usize, runs: &[Range<usize>], per_kw: f64) {
        let Problem { group, groups, hours, .. } = &mut self.problem;
        let mut heirs = vec![0; groups.len()];
        for step in runs.iter().cloned().flatten() {
            let old = group[step];
            if heirs[old] == 0 {
                heirs[old] = groups.len();
                // Any more than the true cost would do; with more, no tie is settled by passing the cap.
                groups.push(Group {
                    gauges: [&groups[old].gauges[..], &[gauge]].concat(),
                    penalty: groups[old].penalty + 1.001 * per_kw / *hours,
                });
            }
            group[step] = heirs[old];
        }
    }
}
