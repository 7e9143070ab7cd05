//! Builds the [`Problem`] of a site, if its tariff is one that the fast method covers.
//!
//! Energy tiers are replaced by a tangent, and minimum charges are left out. Neither raises the cost
//! of any schedule that the station could run, so the problem's optimum is a lower bound.
//!
//! Throughout, `None` means that the method does not cover the tariff.

use std::ops::Range;

use super::bounds::Bounds;
use super::moves::Rates;
use super::problem::{Block, DemandCharge, Group, PeakShare, Problem, TierLine};
use super::step::{Capacities, FORBIDDEN, Step};
use crate::dispatch::service::Service;
use crate::dispatch::station::Station;
use crate::plant::{Device, DeviceSet};
use crate::site::{Closing, Site};
use crate::tariff::{DemandRate, Ladder, MonthRate, Rate, Usage};

/// Beyond this many gauges in a month, as with daily charges, the search is slower than the LP.
const MOST_GAUGES: usize = 8;

/// The penalty for passing a cap is this multiple of what it could truly cost. Being slightly more,
/// it never ties with raising the cap.
const PENALTY_FACTOR: f64 = 1.001;

/// To compare two periods' tiers, their prices and dollars are multiplied by these and rounded.
const PRICE_PRECISION: f64 = 1e10;
const DOLLAR_PRECISION: f64 = 1e6;

/// The problem, with its energy tiers taken at their tangent at `usage`.
pub(super) fn problem(
    site: &Site,
    station: &Station,
    service: &Service,
    usage: &Usage,
) -> Option<Problem> {
    if site.rate.months.iter().any(|month| !month.rider_tiers.is_empty()) {
        return None;
    }
    let (capacity_sets, steps) = unpriced_steps(site, station);
    let fixed_charges = site.rate.months.iter().flat_map(|month| &month.fixed);
    let mut problem = Problem {
        step_hours: site.timeline.step_hours(),
        rates: Rates::of(station),
        capacity_sets,
        tank_kg: station.tank_kg,
        steps,
        vehicles_kg_per_h: service.served_kg_per_h.clone(),
        group_of_step: vec![0; site.steps()],
        groups: vec![Group { gauges: Vec::new(), penalty_per_kwh: 0.0 }],
        blocks: Vec::new(),
        gauge_bounds_kw: Vec::new(),
        demand_charges: Vec::new(),
        tank_bounds_kg: Vec::new(),
        closing_per_kg: match site.closing(&site.plant.tank) {
            Closing::AsOpened => None,
            Closing::At(_) => Some(0.0),
            Closing::Worth(per_kg) => Some(per_kg),
        },
        unsold_steps: Vec::new(),
        constant_cost: fixed_charges.map(|(_, amount)| amount).sum::<f64>()
            + site.rate.standby_total()
            + station.dispensing_per_kg * site.timeline.total(&service.served_kg_per_h),
    };
    add_energy_prices(&mut problem, site, usage)?;
    add_demand_charges(&mut problem, &site.rate)?;
    problem.tank_bounds_kg = tank_bounds_kg(&problem, site, service);
    Some(problem)
}

/// The sets of capacities that occur, and the steps without their prices.
fn unpriced_steps(site: &Site, station: &Station) -> (Vec<Capacities>, Vec<Step>) {
    // Each combination of devices that are down has a set. The empty one sorts first.
    let mut outages: Vec<DeviceSet> =
        site.down.iter().copied().chain([DeviceSet::empty()]).collect();
    outages.sort_unstable();
    outages.dedup();
    let capacities = |&out: &DeviceSet| {
        let unless_out =
            |device: Device, kg_per_h| if out.contains(device) { 0.0 } else { kg_per_h };
        Capacities {
            reformer: unless_out(Device::Reformer, station.reformer_kg_per_h),
            electrolyser: unless_out(Device::Electrolyser, station.electrolyser_kg_per_h),
            fuel_cell: unless_out(Device::FuelCell, station.fuel_cell_kg_per_h),
            compressor: site.plant.inflow_kg_per_h(out),
        }
    };
    let capacity_sets: Vec<Capacities> = outages.iter().map(capacities).collect();

    let kg_per_heat_kwh = station.heat_kwh_per_kg.recip();
    let values_heat = kg_per_heat_kwh.is_finite() && station.heat_per_kwh > 0.0;
    let may_curtail = !site.rate.sells_all_generation();
    let step = |index: usize| {
        let capacity_set =
            site.down.get(index).map_or(0, |down| outages.partition_point(|other| other < down));
        let heating_kg_per_h = if values_heat {
            (site.heat_kw[index] * kg_per_heat_kwh).min(capacity_sets[capacity_set].fuel_cell)
        } else {
            0.0
        };
        Step {
            load_kw: site.net_load_kw(index),
            curtailable_kw: if may_curtail { site.generation_kw[index].max(0.0) } else { 0.0 },
            heating_kg_per_h,
            buy_per_kwh: 0.0,
            sell_per_kwh: FORBIDDEN,
            capacity_set,
        }
    };
    let steps = (0..site.steps()).map(step).collect();
    (capacity_sets, steps)
}

/// The range of the tank's level at the start of each block, and at the end of the last.
fn tank_bounds_kg(problem: &Problem, site: &Site, service: &Service) -> Vec<Bounds> {
    let before = |step: usize| {
        let most = service.most_kg[step];
        Bounds { least: service.least_kg[step].min(most), most }
    };
    let mut bounds: Vec<_> = problem.blocks.iter().map(|block| before(block.steps.start)).collect();
    if let Some(initial_kg) = site.opening(&site.plant.tank) {
        bounds[0] = Bounds::exactly(initial_kg);
    }
    bounds.push(match site.closing(&site.plant.tank) {
        Closing::AsOpened => bounds[0],
        Closing::At(kg) => Bounds::exactly(kg),
        Closing::Worth(_) => before(site.steps()),
    });
    bounds
}

/// The line of each tier in which a quantity within these bounds can end. There is at least one.
fn tier_lines(ladder: &Ladder, days: f64, quantity: Bounds) -> Option<Vec<TierLine>> {
    if ladder.depends_on_demand() {
        return None;
    }
    let mut lines = Vec::new();
    let mut cost_below = 0.0;
    for rung in ladder.rungs(days, 0.0).into_iter().filter(|rung| rung.to.fixed > rung.from.fixed) {
        if rung.to.fixed > quantity.least && rung.from.fixed <= quantity.most {
            let intercept = cost_below - rung.price * rung.from.fixed;
            lines.push(TierLine { price: rung.price, intercept });
        }
        cost_below += rung.price * (rung.to.fixed - rung.from.fixed);
    }
    if lines.is_empty() {
        lines.push(TierLine::default());
    }
    Some(lines)
}

#[derive(Clone, Copy)]
enum Trade {
    Buy,
    Sell,
}

/// A tangent to a month's cost of imports, or to its credit for exports.
struct Tangent {
    /// By energy period.
    per_kwh: Vec<f64>,
    intercept: f64,
}

/// The tangent at `at_kwh`. The cost must be convex over `kwh`, and the credit concave. The tiers
/// must also step alike in every period, or the cost would depend on the mix of periods.
fn tangent(
    rate: &Rate,
    month: &MonthRate,
    trade: Trade,
    kwh: Bounds,
    at_kwh: f64,
) -> Option<Tangent> {
    let mut tangent = Tangent { per_kwh: vec![0.0; rate.period_names.len()], intercept: 0.0 };
    let mut first_pattern = None;
    for period in &month.periods {
        let (ladder, sign) = match trade {
            Trade::Buy => (&period.buy, 1.0),
            Trade::Sell => (&period.sell, -1.0),
        };
        let lines = tier_lines(ladder, month.span.days, kwh)?;
        if !lines.is_sorted_by(|a, b| sign * a.price <= sign * b.price) {
            return None;
        }
        let touching =
            lines.iter().max_by(|a, b| (sign * a.at(at_kwh)).total_cmp(&(sign * b.at(at_kwh))))?;
        tangent.per_kwh[period.period] = touching.price;

        let rounded = |line: &TierLine| {
            let price_step = (line.price - lines[0].price) * PRICE_PRECISION;
            (price_step.round() as i64, (line.intercept * DOLLAR_PRECISION).round() as i64)
        };
        let pattern: Vec<_> = lines.iter().map(rounded).collect();
        match &first_pattern {
            None => {
                first_pattern = Some(pattern);
                tangent.intercept = touching.intercept;
            }
            Some(first) if *first != pattern => return None,
            Some(_) => {}
        }
    }
    Some(tangent)
}

/// The range of a step's draw through the meter.
fn metered_bounds_kw(problem: &Problem, site: &Site, step: usize) -> Bounds {
    let Bounds { least, most } = problem.draw_bounds_kw(step);
    Bounds { least: if site.may_export() { least } else { least.max(0.0) }, most }
}

/// What the meter could record in one month, over all schedules.
struct MonthBounds {
    import_kwh: Bounds,
    export_kwh: Bounds,
    /// By energy period, the sum of the steps' least draws. If negative, the period can net an export.
    least_net_kw: Vec<f64>,
}

fn month_bounds(problem: &Problem, site: &Site, month: &MonthRate) -> MonthBounds {
    let rate = &site.rate;
    let hours = problem.step_hours;
    let mut import_kwh = Bounds::default();
    let mut export_kwh = Bounds::default();
    let mut least_net_kw = vec![0.0; rate.period_names.len()];
    for step in month.span.steps() {
        let Bounds { least, most } = metered_bounds_kw(problem, site, step);
        let sold_apart_kw = rate.sold_apart_kw(site.generation_kw[step]);
        import_kwh.least += least.max(0.0) * hours;
        import_kwh.most += most.max(0.0) * hours;
        export_kwh.least -= most.min(0.0) * hours;
        export_kwh.most += (sold_apart_kw - least.min(0.0)) * hours;
        least_net_kw[rate.period[step]] += least;
    }
    MonthBounds { import_kwh, export_kwh, least_net_kw }
}

/// Follows the kWh that net metering could bank. One that is worth more when it is used than when
/// it was banked makes the bill concave.
struct Bank {
    /// By energy period, the lowest price at which a kWh could have been banked. Infinite if none.
    lowest_per_kwh: Vec<f64>,
}

impl Bank {
    fn may_hold_credit(&self) -> bool {
        self.lowest_per_kwh.iter().any(|price| price.is_finite())
    }

    fn add_month(&mut self, month: &MonthRate, buy: &Tangent, bounds: &MonthBounds) -> Option<()> {
        let lowest = &mut self.lowest_per_kwh;
        for (period, &successor) in month.rollover_period.iter().enumerate() {
            let moved = std::mem::replace(&mut lowest[period], f64::INFINITY);
            lowest[successor] = lowest[successor].min(moved);
        }
        for period in month.periods.iter().map(|rate| rate.period) {
            if buy.per_kwh[period] > lowest[period] {
                return None;
            }
            if bounds.least_net_kw[period] < 0.0 {
                lowest[period] = buy.per_kwh[period];
            }
        }
        Some(())
    }
}

fn add_energy_prices(problem: &mut Problem, site: &Site, usage: &Usage) -> Option<()> {
    let rate = &site.rate;
    if rate.netting.steps > 1 && rate.has_spot_prices() {
        return None;
    }
    let is_net_metered = rate.is_net_metered();
    let mut bank = Bank { lowest_per_kwh: vec![f64::INFINITY; rate.period_names.len()] };

    for (month, used) in rate.months.iter().zip(usage) {
        let bounds = month_bounds(problem, site, month);
        let may_bank = is_net_metered
            && (bounds.least_net_kw.iter().any(|&kw| kw < 0.0) || bank.may_hold_credit());
        let bought_kwh: f64 = used.import_kwh.iter().sum();
        let sold_kwh: f64 = used.export_kwh.iter().sum();

        // Under net metering, the tiers apply to what is left after exports and banked credit.
        let mut billed_kwh = bounds.import_kwh;
        if may_bank {
            billed_kwh.least = 0.0;
        } else if is_net_metered {
            billed_kwh.least = (billed_kwh.least - bounds.export_kwh.most).max(0.0);
        }
        let at_kwh = if is_net_metered { bought_kwh - sold_kwh } else { bought_kwh };
        let buy = tangent(rate, month, Trade::Buy, billed_kwh, at_kwh)?;
        let sell = if is_net_metered || rate.metering.is_none() {
            Tangent { per_kwh: buy.per_kwh.clone(), intercept: 0.0 }
        } else {
            tangent(rate, month, Trade::Sell, bounds.export_kwh, sold_kwh)?
        };
        problem.constant_cost += buy.intercept - sell.intercept;

        if may_bank {
            bank.add_month(month, &buy, &bounds)?;
        }
        price_steps(problem, site, month, &buy, &sell)?;
    }

    // The same holds for the credit that is cashed out at the year's end.
    bank.lowest_per_kwh.iter().all(|&price| rate.bank_per_kwh <= price).then_some(())
}

fn price_steps(
    problem: &mut Problem,
    site: &Site,
    month: &MonthRate,
    buy: &Tangent,
    sell: &Tangent,
) -> Option<()> {
    let rate = &site.rate;
    let ledger_per_kwh = site.ledger.costs().grid_per_kwh();
    for step in month.span.steps() {
        let on_top = ledger_per_kwh.map_or(0.0, |prices| prices[step]);
        let period = rate.period[step];
        let (spot_buy, spot_sell) = rate.spot_prices(&(step..step + 1));
        let buy_per_kwh = buy.per_kwh[period] + spot_buy + on_top;
        let sell_per_kwh = sell.per_kwh[period] + spot_sell + on_top;

        // Selling above the buying price is not convex. Netting several steps ties them together,
        // unless the two prices are equal.
        let can_export = metered_bounds_kw(problem, site, step).least < 0.0;
        let ties_steps = rate.netting.steps > 1 && sell_per_kwh < buy_per_kwh;
        if can_export && (sell_per_kwh > buy_per_kwh || ties_steps) {
            return None;
        }
        problem.steps[step].buy_per_kwh = buy_per_kwh;
        problem.steps[step].sell_per_kwh = if can_export { sell_per_kwh } else { FORBIDDEN };

        let sold_apart_kw = rate.sold_apart_kw(site.generation_kw[step]);
        if sold_apart_kw > 0.0 && sell_per_kwh < 0.0 {
            problem.unsold_steps.push(step);
        } else {
            problem.constant_cost -= sold_apart_kw * problem.step_hours * sell_per_kwh;
        }
    }
    Some(())
}

/// Where the tariff keeps one of the problem's gauges.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct GaugeId {
    month: usize,
    gauge: usize,
}

/// Adds the gauges, the charges on them, the groups of steps that they cap, and the blocks.
fn add_demand_charges(problem: &mut Problem, rate: &Rate) -> Option<()> {
    let demands = rate
        .months
        .iter()
        .flat_map(|month| month.demands.iter().map(move |demand| (month, demand)))
        .filter(|(_, demand)| !demand.ladder.is_free());

    // The problem has only the gauges that some charge depends on, in order of month.
    let terms = demands.clone().flat_map(|(_, demand)| &demand.terms);
    let mut ids: Vec<_> =
        terms.map(|term| GaugeId { month: term.month, gauge: term.gauge }).collect();
    ids.sort_unstable();
    ids.dedup();
    for id in &ids {
        let gauge = &rate.months[id.month].gauges[id.gauge];
        if gauge.average.steps != 1 {
            return None;
        }
        problem.gauge_bounds_kw.push(peak_bounds_kw(problem, &gauge.runs));
    }

    // The most that a kW more on each gauge can cost, ratchets included.
    let mut most_per_kw = vec![0.0; ids.len()];
    for (month, demand) in demands {
        let charge = demand_charge(problem, &ids, month, demand)?;
        let top_price = charge.tiers[charge.tiers.len() - 1].price;
        for peak in &charge.peaks {
            most_per_kw[peak.gauge] += peak.share * top_price;
        }
        problem.demand_charges.push(charge);
    }

    for (index, month) in rate.months.iter().enumerate() {
        let gauges =
            ids.partition_point(|id| id.month < index)..ids.partition_point(|id| id.month <= index);
        if gauges.len() > MOST_GAUGES {
            return None;
        }
        for gauge in gauges.clone() {
            add_to_groups(problem, gauge, &month.gauges[ids[gauge].gauge].runs, most_per_kw[gauge]);
        }
        for steps in &month.span.runs {
            problem.blocks.push(Block { steps: steps.clone(), gauges: gauges.clone() });
        }
    }
    problem.blocks.sort_by_key(|block| block.steps.start);
    Some(())
}

/// The range of the highest import over some runs of steps.
fn peak_bounds_kw(problem: &Problem, runs: &[Range<usize>]) -> Bounds {
    let mut peak = Bounds::default();
    for run in runs {
        for draw in run.clone().map(|step| problem.draw_bounds_kw(step)) {
            if draw.least > peak.least {
                peak.least = draw.least;
            }
            if draw.most > peak.most {
                peak.most = draw.most;
            }
        }
    }
    peak
}

/// The charge, if it is convex and never falls over the demands that the site can reach.
fn demand_charge(
    problem: &Problem,
    ids: &[GaugeId],
    month: &MonthRate,
    demand: &DemandRate,
) -> Option<DemandCharge> {
    let mut peaks = Vec::new();
    let mut billed_kw = Bounds::exactly(demand.minimum_kw);
    for term in &demand.terms {
        let gauge = ids.binary_search(&GaugeId { month: term.month, gauge: term.gauge }).ok()?;
        let Bounds { least, most } = problem.gauge_bounds_kw[gauge];
        billed_kw.least = billed_kw.least.max(term.share * least);
        billed_kw.most = billed_kw.most.max(term.share * most);
        peaks.push(PeakShare { gauge, share: term.share });
    }

    let tiers = tier_lines(&demand.ladder, month.span.days, billed_kw)?;
    let is_convex = tiers[0].price >= 0.0 && tiers.is_sorted_by_key(|tier| tier.price);
    is_convex.then_some(DemandCharge { peaks, minimum_kw: demand.minimum_kw, tiers })
}

/// Moves each step that a gauge covers to a group that has this gauge as well as its earlier ones.
fn add_to_groups(problem: &mut Problem, gauge: usize, runs: &[Range<usize>], most_per_kw: f64) {
    let Problem { group_of_step, groups, step_hours, .. } = problem;
    let mut new_group_of = vec![None; groups.len()];
    for step in runs.iter().cloned().flatten() {
        let old = group_of_step[step];
        group_of_step[step] = *new_group_of[old].get_or_insert_with(|| {
            let mut group = groups[old].clone();
            group.gauges.push(gauge);
            group.penalty_per_kwh += PENALTY_FACTOR * most_per_kw / *step_hours;
            groups.push(group);
            groups.len() - 1
        });
    }
}
