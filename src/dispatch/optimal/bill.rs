//! The bill's part of the linear program: the [meter's](super::meter) quantities, at the prices of one
//! [case of each month's tiers](super::tiers).
//!
//! All the quantities come first, so that they are the same variables whichever cases are then priced.

use std::collections::BTreeMap;

use super::meter::{Energy, Meter};
use super::plant::Variables;
use super::program::{Part, Program, Sum};
use super::tangent::{Cause, Choice, Point, Tangent};
use super::tiers::{Line, MonthReach, MonthTiers, Reach};
use crate::site::Site;
use crate::tariff::MonthRate;

/// A month that is metered and not yet priced.
struct Unpriced {
    tiers: MonthTiers,
    /// For each of its charges, what its lines are functions of.
    quantities: Vec<Vec<Sum>>,
    sizing_kw: Sum,
    /// The dollars that have no tiers.
    plain_cost: Sum,
}

/// Adds the year's bill to the program's objective.
pub(super) fn add(
    program: &mut Program,
    site: &Site,
    variables: &Variables,
    point: &Point,
) -> Tangent {
    let pair = site.rate.pair_at(&point.usage);
    let under_pair = pair.map(|pair| site.rate.under(pair));
    let rate = under_pair.as_ref().unwrap_or(&site.rate);
    let mut meter = Meter {
        program,
        rate,
        variables,
        point,
        peaks: BTreeMap::new(),
        tangent: Tangent::default(),
    };
    if let Some(pair) = pair {
        meter.tangent.restrict(Cause::HoursOfUse, Choice::Pair(pair.name.clone()));
    }

    let (billed_kwh, _) = rate.billed_kwh(&point.usage);
    let mut banked_kwh = vec![Sum::default(); rate.period_names.len()];
    let months = billed_kwh.iter().enumerate();
    let months: Vec<Unpriced> = months
        .map(|(index, billed_kwh)| unpriced(&mut meter, site, index, billed_kwh, &mut banked_kwh))
        .collect();
    let mut year = Sum::default();
    meter.program.part = Part::Whole;
    for demand in rate.yearly_demands(&point.usage) {
        year.add_times(&meter.billed_kw(demand), demand.ladder.first_price());
    }

    for (index, month) in months.into_iter().enumerate() {
        year += priced(&mut meter, index, month);
    }
    let Meter { program, mut tangent, .. } = meter;
    program.part = Part::Whole;
    let total = match rate.yearly_minimum {
        None => year,
        // It would join the months' cases to each other, and to leave it out raises no cost.
        Some(_) if point.is_relaxed() && tangent.has_other_cases() => {
            tangent.choices.push(Choice::NoMinimum);
            year
        }
        Some(minimum) => program.greatest(&[year, minimum.into()]),
    };
    program.objective += total;
    program.objective.add_times(&banked_kwh.into_iter().sum(), -rate.bank_per_kwh);
    program.objective.constant += rate.standby_total();
    tangent
}

fn unpriced(
    meter: &mut Meter,
    site: &Site,
    index: usize,
    billed_kwh: &[f64],
    banked_kwh: &mut [Sum],
) -> Unpriced {
    let (rate, usage) = (meter.rate, &meter.point.usage);
    let month = &rate.months[index];
    let Energy { mut import_kwh, mut export_kwh, spot_cost: mut plain_cost } =
        meter.energy(site, month);
    plain_cost.constant += month.fixed_total();
    meter.program.part = Part::Month(index);
    if rate.is_net_metered() {
        meter.bank(month, &mut import_kwh, banked_kwh, billed_kwh);
    }
    if rate.is_net_metered() || rate.metering.is_none() {
        export_kwh.clear();
    }
    let billed_kw: Vec<Sum> =
        month.priced_demands().map(|demand| meter.billed_kw(demand)).collect();
    let sizing: Vec<Sum> = month
        .sizing_demands()
        .map(|demand| meter.billed_kw(demand))
        .chain([Sum::default()])
        .collect();
    let sizing_kw = meter.program.greatest(&sizing);

    let reach = |sum: &Sum, expected: f64| {
        let (least, most) = meter.program.range(sum);
        Reach { least: least.max(0.0), most: most.max(0.0), expected }
    };
    let reaches = |sums: &[Sum], expected: &[f64]| {
        sums.iter().zip(expected).map(|(sum, &own)| reach(sum, own)).collect()
    };
    let expected_kw: Vec<f64> =
        month.priced_demands().map(|demand| demand.billed_kw(usage)).collect();
    let reach = MonthReach {
        import_kwh: reaches(&import_kwh, billed_kwh),
        export_kwh: reaches(&export_kwh, &usage[index].export_kwh),
        sizing_kw: reach(&sizing_kw, month.sizing_kw(usage)),
        billed_kw: reaches(&billed_kw, &expected_kw),
    };
    let tiers = MonthTiers::of(month, &reach);

    // A quantity that goes into rows gets a variable, so that those stay short.
    let mut quantities = vec![import_kwh, export_kwh];
    quantities.extend(billed_kw.into_iter().map(|kw| vec![kw]));
    for (sums, charge) in quantities.iter_mut().zip(&tiers.charges) {
        if tiers.count() > 1 || charge.all_lines().count() > 1 {
            sums.iter_mut().for_each(|sum| *sum = meter.program.name(sum));
        }
    }
    Unpriced { tiers, quantities, sizing_kw, plain_cost }
}

/// A month's bill, in the case that the point asks for.
fn priced(meter: &mut Meter, index: usize, unpriced: Unpriced) -> Sum {
    let Unpriced { tiers, quantities, sizing_kw, plain_cost } = unpriced;
    let (month, case) = (&meter.rate.months[index], meter.point.case_of(index));
    meter.program.part = Part::Month(index);
    record(&mut meter.tangent, month, &tiers, case);

    let lines = tiers.lines(case);
    let mut tiered_cost = Sum::default();
    for (lines, sums) in
        [lines.imports, lines.exports].into_iter().chain(lines.demands).zip(&quantities)
    {
        let mut costs: Vec<Sum> =
            lines.iter().map(|line| on_line(meter, month, line, sums, &sizing_kw)).collect();
        tiered_cost +=
            if costs.len() == 1 { costs.remove(0) } else { meter.program.greatest(&costs) };
    }

    match month.minimum {
        // The month's planes need all that depends on its case to be in its own rows.
        minimum if meter.point.is_relaxed() && tiers.count() > 1 => {
            let rise = minimum.map(|minimum| Sum::from(minimum) - &plain_cost);
            let costs: Vec<Sum> = rise.into_iter().chain([tiered_cost]).collect();
            plain_cost + &meter.program.named_greatest(&costs)
        }
        Some(minimum) => meter.program.greatest(&[plain_cost + &tiered_cost, minimum.into()]),
        None => plain_cost + &tiered_cost,
    }
}

fn record(tangent: &mut Tangent, month: &MonthRate, tiers: &MonthTiers, case: usize) {
    tangent.cases.push(tiers.count());
    tangent.error += tiers.error();
    for charge in tiers.charges.iter().filter(|charge| !charge.signature.is_empty()) {
        tangent.causes.extend(&charge.causes);
        tangent.choices.push(Choice::Tiers(charge.signature.clone(), case));
    }
    // At a negative price, nothing holds the peak's variable down to the true peak.
    if month.demands.iter().flat_map(|demand| demand.ladder.tiers()).any(|tier| tier.price < 0.0) {
        tangent.causes.insert(Cause::NegativeDemandPrice);
    }
}

fn on_line(
    meter: &mut Meter,
    month: &MonthRate,
    line: &Line,
    sums: &[Sum],
    sizing_kw: &Sum,
) -> Sum {
    let mut cost = Sum::from(line.constant);
    sums.iter().zip(&line.per_unit).for_each(|(sum, &price)| cost.add_times(sum, price));
    // Where a higher demand lowers the cost, its variable may rise above the true one.
    if line.per_kw >= 0.0 {
        cost.add_times(sizing_kw, line.per_kw);
    } else if meter.point.is_relaxed() {
        meter.tangent.relax(Cause::TierPerKw, Choice::Side(None));
        cost.add_times(sizing_kw, line.per_kw);
    } else {
        cost.add_times(&meter.sizing_kw_as_at_point(month), line.per_kw);
    }
    cost
}
