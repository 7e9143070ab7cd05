//! A run's whole summary: its dispatch, what that is worth, and all its warnings.

use super::life::{Life, ProjectYear};
use super::summary::{PaperAccounting, Summary};
use super::valuation::{BILL_SAVED, HYDROGEN_POWER};
use crate::currency::Currency;
use crate::dispatch::Strategy;
use crate::error::Diagnostic;
use crate::finance::{CostPart, Finance, FirstYear, Group, Statements};
use crate::plant::Device;
use crate::scenario::{Case, FUEL_STANDARD_LINE, MOST_CLEAN_KG_PER_KG, dirty_credit};
use crate::text;

/// A later year falls short only if it leaves this many kg more unserved than the first.
const NEGLIGIBLE_KG: f64 = 1e-3;
/// A line of the yearly gain below this many dollars is the rounding of the others.
const NEGLIGIBLE_DOLLARS: f64 = 1e-6;

/// Half as much again as the longest life that catalogues give for a stack.
const LONGEST_STACK_HOURS: f64 = 120_000.0;

/// A smaller share of the tax credits may go unused without a warning.
const NEGLIGIBLE_CREDITS: f64 = 0.01;

pub(super) struct Valued {
    pub summary: Summary,
    pub warnings: Vec<Diagnostic>,
    pub statements: Option<Statements>,
}

impl Valued {
    pub fn of(case: &Case, strategy: Strategy, life: &Life) -> Self {
        let written = &life.written;
        let mut appraisal = life.appraise(case);

        // As are all the summary's totals, the sales are those of the year that is written.
        let sold_kg = written.summary.hydrogen.vehicles_kg;
        let price = case.hydrogen_per_kg;
        let unvalued = (case.terms().is_none() && sold_kg == 0.0).then_some(0.0);
        let sales =
            price.map(|price| price * sold_kg).or(appraisal.finance.hydrogen_sales).or(unvalued);
        let to_buyers = written.summary.sales.values().map(|sale| sale.revenue);
        appraisal.finance.hydrogen_sales =
            sales.map(|sales| to_buyers.fold(sales, |sum, own| sum + own));
        let ellis = written.paper.map(|paper| PaperAccounting {
            savings: paper.savings + price.unwrap_or(0.0) * paper.sold_kg,
            npv: life.paper_npv(case),
        });

        let years = life.listed(case);
        let mut warnings = case.warnings.clone();
        warnings.extend(case.options.unused_by(strategy));
        warnings.extend(written.warnings.iter().cloned());
        warnings.extend(part_year(case));
        warnings.extend(later_shortfall(&written.summary, &years));
        warnings.extend(outlived_stacks(case, &written.summary));
        warnings.extend(fuel_standard_deficit(&written.summary));
        warnings.extend(unused_credit(case, appraisal.unused_credits));
        warnings.extend(dirty_electrolysis(case, &written.summary, &appraisal.finance));
        warnings.append(&mut appraisal.warnings);
        let warnings = Currency::of(case.currency.as_deref()).warnings(warnings);

        let yearly_gain = match appraisal.first_year {
            Some(first_year) => gain_in_cash(first_year, &life.years[0].dispatched.summary),
            None => gain_in_running(&written.summary, sales.unwrap_or(0.0)),
        };
        let summary = Summary {
            name: case.name.clone(),
            currency: case.currency.clone(),
            finance: appraisal.finance,
            yearly_gain,
            ellis,
            years,
            warnings: warnings.iter().map(Diagnostic::one_line).collect(),
            ..written.summary.clone()
        };
        Self { summary, warnings, statements: appraisal.statements }
    }
}

/// What the bill falls by, in its parts. A dollar of it counts as `per_dollar`, and it is `total` in all.
fn bill_gains(summary: &Summary, per_dollar: f64, total: f64) -> [CostPart; 4] {
    let (before, after) = (&summary.baseline_bill, &summary.bill);
    let demand = per_dollar * (before.demand - after.demand);
    let minimum = per_dollar * (before.minimum - after.minimum);
    let fixed = per_dollar * (before.fixed - after.fixed);
    let part = |name, amount| CostPart::new(name, Group::Electricity.name(), amount);
    [
        part("demand charges", demand),
        part("energy charges", total - demand - minimum - fixed),
        part("fixed charges", fixed),
        part("minimum charges", minimum),
    ]
}

fn in_order(
    sales: f64,
    bill: [CostPart; 4],
    others: impl Iterator<Item = CostPart>,
) -> Vec<CostPart> {
    let sales = CostPart::new("hydrogen sales", Group::Hydrogen.name(), sales);
    let all = [sales].into_iter().chain(bill).chain(others);
    all.filter(|part| part.amount.abs() > NEGLIGIBLE_DOLLARS).collect()
}

/// The first year's cash flow, with the bill in the parts that a utility prints.
fn gain_in_cash(first_year: FirstYear, summary: &Summary) -> Vec<CostPart> {
    let is_bill = |part: &CostPart| [HYDROGEN_POWER, BILL_SAVED].contains(&part.name.as_str());
    let (bill, others): (Vec<CostPart>, Vec<CostPart>) =
        first_year.gains.into_iter().partition(is_bill);
    let total = bill.iter().map(|part| part.amount).sum();
    let bill = bill_gains(summary, first_year.per_dollar_of_bill, total);
    in_order(first_year.sales, bill, others.into_iter())
}

/// For a run with no cash flow: the sales, and what the net cost is below the baseline's bill.
fn gain_in_running(summary: &Summary, sales: f64) -> Vec<CostPart> {
    let lines = summary.ledger.iter().skip(1);
    let gains = lines.map(|line| CostPart::new(&line.name, &line.group, -line.amount));
    in_order(sales, bill_gains(summary, 1.0, summary.bill_savings), gains)
}

/// Dispatch may run at a loss for the sake of a credit that the owner never gets.
fn unused_credit(case: &Case, unused_share: f64) -> Option<Diagnostic> {
    let mut lines = case.site.ledger.lines().iter();
    let is_chased = lines.any(|line| line.group == Group::Credit && line.steers);
    (is_chased && unused_share > NEGLIGIBLE_CREDITS).then(|| {
        Diagnostic::new(format!(
            "dispatch counts the production credit in full, but {} of the tax credits are never used",
            text::percent(unused_share)
        ))
        .help("the NPV may be higher with `finance.tax.credit_steers_dispatch = false`")
    })
}

/// A warning if a flat credit is paid on an electrolyser whose power is not clean. Where a reformer or
/// a delivery shares the supply, the electrolyser is judged by the grid's mean factor.
fn dirty_electrolysis(case: &Case, summary: &Summary, finance: &Finance) -> Option<Diagnostic> {
    let (budget, made) = (case.budget.as_ref()?, &summary.hydrogen);
    let tax = budget.terms.tax.as_ref().filter(|tax| tax.production_credit_per_kg > 0.0)?;
    let (name, carbon) = budget.carbon().filter(|_| tax.credits(Device::Electrolyser.table()))?;
    let kg_per_kg = if made.reformer_kg + made.delivered_kg == 0.0 {
        finance.emissions.get(name)?.kg_per_kg?
    } else {
        let hourly =
            case.grid_factors.get(name).map(|all| all.iter().sum::<f64>() / all.len() as f64);
        hourly.unwrap_or(carbon.grid_factor(0)) * summary.electricity.electrolyser_kwh
            / made.electrolyser_kg
    };
    (made.electrolyser_kg > 0.0 && kg_per_kg > MOST_CLEAN_KG_PER_KG)
        .then(|| dirty_credit(Device::Electrolyser, kg_per_kg))
}

/// A warning if the hydrogen is dirtier than a fuel standard's benchmark, and so pays.
fn fuel_standard_deficit(summary: &Summary) -> Option<Diagnostic> {
    let lines = summary.ledger.iter().filter(|line| line.name == FUEL_STANDARD_LINE);
    let dollars: f64 = lines.map(|line| line.amount).sum();
    (dollars > NEGLIGIBLE_DOLLARS).then(|| {
        let dollars = text::money(dollars, 0);
        Diagnostic::new(format!("the fuel standard costs {dollars}, because the hydrogen emits more than its benchmark allows"))
            .help("leave `[fuel_standard]` out if the station need not take part")
    })
}

/// A warning for each stack that runs far past any known life, with nothing set aside to replace it.
fn outlived_stacks<'a>(case: &'a Case, summary: &'a Summary) -> impl Iterator<Item = Diagnostic> {
    [Device::Electrolyser, Device::FuelCell].into_iter().filter_map(|device| {
        let (table, budget) = (device.table(), case.budget.as_ref()?);
        let hours = summary.duty.get(table)?.hours * case.terms()?.life_years;
        let is_replaced = case.site.plant.unit(device)?.stack.is_some() || budget.replaces(table);
        (hours > LONGEST_STACK_HOURS && !is_replaced).then(|| {
            Diagnostic::new(format!(
                "the {} runs for {} hours in the project's life, and its stack is never replaced",
                device.noun(),
                text::number(hours, 0)
            ))
            .help(format!("stacks last 80,000 hours at best; add `[{table}.stack]`, or `{table}.cost.life_years`"))
        })
    })
}

fn part_year(case: &Case) -> Option<Diagnostic> {
    let timeline = &case.site.timeline;
    (!timeline.is_whole_year()).then(|| {
        let span = format!("{} to {}", timeline.show(0), timeline.show(timeline.steps));
        Diagnostic::new(format!("the run is only part of a year, {span}, so it has no NPV"))
            .help("give twelve months of load")
    })
}

fn later_shortfall(written: &Summary, years: &[ProjectYear]) -> Option<Diagnostic> {
    let short = || {
        years.iter().filter(|year| year.unserved_kg > written.hydrogen.unserved_kg + NEGLIGIBLE_KG)
    };
    let first = short().next()?.year;
    let most = text::figure(short().map(|year| year.unserved_kg).fold(0.0, f64::max));
    let when = format!("first in year {first}, and by up to {most} kg a year");
    let help = "the NPV counts only what is sold; `years` in the summary has each";
    Some(Diagnostic::new(format!("vehicles fall short in later years: {when}")).help(help))
}
