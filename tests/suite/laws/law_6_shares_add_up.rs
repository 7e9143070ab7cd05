//! Law 6: what is allocated adds up to the project's totals.

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;
use serde_json::Value;

use super::generator::{days, year};
use super::harness::{check, number_at, require_near};
use super::outcome::Outcome;
use super::site::{GridFactor, Pollutant, Site, Tax};

fn sum_of_lines(summary: &Value, key: &str) -> Result<f64, TestCaseError> {
    let lines = summary[key].as_array().ok_or(TestCaseError::fail(format!("no `{key}`")))?;
    lines.iter().map(|line| number_at(line, "amount")).sum()
}

fn sum_of_shares(outcome: &Outcome, path: &str) -> Result<f64, TestCaseError> {
    let bearers = ["hydrogen", "power", "site"];
    bearers.iter().map(|bearer| outcome.number(&format!("{path}.shares.{bearer}"))).sum()
}

fn the_ledger_adds_up(site: &Site, (): ()) -> TestCaseResult {
    // The summary does not give the kg compressed, nor say whether a delivered kg is one made.
    let mut site = site.clone();
    site.remove_agreements(&["production_credit_tiers", "fuel_standard"]);
    let has_delivery = site.plant.has("delivery");
    site.expenses.retain(|_, expense| match expense.device {
        Some(device) => !["storage", "compressor"].contains(&device),
        None => !has_delivery,
    });
    let outcome = Outcome::of(&site)?;
    let (net_cost, noise) = (outcome.number("net_cost")?, outcome.noise());

    let hydrogen = &outcome.run.summary().hydrogen;
    let made_kg = hydrogen.reformer_kg + hydrogen.electrolyser_kg;
    let kg_of = |device| match device {
        Some("reformer") => hydrogen.reformer_kg,
        Some("electrolyser") => hydrogen.electrolyser_kg,
        Some("delivery") => hydrogen.delivered_kg,
        Some("fuel_cell") => hydrogen.fuel_cell_kg,
        Some("dispenser") => hydrogen.vehicles_kg,
        _ => made_kg,
    };
    let expenses: f64 = site.expenses.values().map(|one| one.per_kg * kg_of(one.device)).sum();
    let tax = &site.finance.tax;
    let credit = tax.production_credit_per_kg.unwrap_or(0.0) * made_kg / tax.share_kept();
    let summary = outcome.run.summary();
    let sales: f64 = summary.sales.values().map(|sale| sale.revenue).sum();
    let responses: f64 = summary.demand_response.values().map(|own| own.revenue).sum();
    let expected = outcome.number("operating_cost")? + expenses - credit - sales - responses;
    require_near("the net cost", net_cost, expected, noise)?;

    require_near("the ledger's sum", sum_of_lines(&outcome.summary, "ledger")?, net_cost, noise)?;
    let first_line = number_at(&outcome.summary["ledger"][0], "amount")?;
    require_near("the ledger's first line", first_line, outcome.number("bill.total")?, noise)
}

#[test]
fn the_ledger_adds_up_to_the_operating_cost_with_expenses_and_credits() {
    check(60, days(), Just(()), the_ledger_adds_up);
}

#[test]
fn the_yearly_gain_adds_up_to_the_first_years_cash_flow() {
    check(8, year(), Just(()), |site, ()| {
        let outcome = Outcome::of(site)?;
        let gain = sum_of_lines(&outcome.summary, "yearly_gain")?;
        let cash_flow = outcome.run.summary().finance.cash_flow[1];
        require_near("the yearly gain", gain, cash_flow, outcome.noise())
    });
}

#[test]
fn the_shares_of_cost_add_up_to_what_an_untaxed_project_with_no_sales_loses() {
    check(8, year(), Just(()), |site, ()| {
        let mut site = site.clone();
        site.finance.tax = Tax::default();
        site.remove_agreements(&["production_credit_tiers", "sales."]);
        site.vehicles.iter_mut().for_each(|vehicles| vehicles.price_per_kg = 0.0);
        let outcome = Outcome::of(&site)?;
        let (shares, npv) = (sum_of_shares(&outcome, "finance")?, outcome.number("finance.npv")?);
        require_near("the sum of the shares", shares, -npv, outcome.npv_noise()?)
    });
}

/// What the project adds at the meter, in gas and in deliveries, each at its factor.
fn tonnes_bought(
    site: &Site,
    outcome: &Outcome,
    factors: &Pollutant,
) -> Result<f64, TestCaseError> {
    let baseline = Outcome::of(&site.baseline())?;
    let (with_kw, without_kw) = (outcome.column("grid_kw")?, baseline.column("grid_kw")?);
    let kg_per_kwh = match &factors.grid_kg_per_kwh {
        GridFactor::Flat(factor) => vec![*factor; with_kw.len()],
        GridFactor::Hourly(series) => series.values(site.span),
    };
    let grid_kg: f64 =
        (0..with_kw.len()).map(|hour| (with_kw[hour] - without_kw[hour]) * kg_per_kwh[hour]).sum();

    let mut gas_dollars =
        outcome.number("costs.reformer_gas")? - outcome.number("costs.boiler_gas_avoided")?;
    if site.plant.has("gas_generator") {
        gas_dollars += outcome.number("costs.generator_gas")?;
    }
    let gas_kg = gas_dollars / site.gas.price_per_mj * factors.gas_kg_per_mj;
    let delivered_kg = outcome.number("hydrogen.delivered_kg")? * factors.delivered_kg_per_kg;
    Ok((grid_kg + gas_kg + delivered_kg) / 1000.0)
}

#[test]
fn the_shares_of_emissions_add_up_to_those_of_all_that_the_project_buys() {
    /// A kilogram, of some hundreds of tonnes.
    const TOLERANCE_TONNES: f64 = 1e-3;
    let sites = year().prop_filter("it has no pollutant", |site| !site.emissions.is_empty());
    check(8, sites.boxed(), Just(()), |site, ()| {
        // The columns are of the first year, and emissions are of the first with full demand.
        let mut site = site.clone();
        site.vehicles.iter_mut().for_each(|vehicles| vehicles.growth = None);
        // The gas is found from its cost, and so needs one price.
        site.remove_agreements(&["gas.price_per_mj"]);
        let outcome = Outcome::of(&site)?;
        let expected = tonnes_bought(&site, &outcome, &site.emissions["co2"])?;

        let total = outcome.number("finance.emissions.co2.tonnes_per_year")?;
        require_near("the total", total, expected, TOLERANCE_TONNES)?;
        let shares = sum_of_shares(&outcome, "finance.emissions.co2")?;
        require_near("the sum of the shares", shares, expected, TOLERANCE_TONNES)
    });
}
