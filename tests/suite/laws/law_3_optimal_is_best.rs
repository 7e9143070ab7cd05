//! Law 3: no strategy or schedule that serves as much has a lower `net_cost` than `optimal`, or a
//! higher NPV.

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use super::generator::{amount, days, maybe, year};
use super::harness::{check, not_judged};
use super::outcome::{Outcome, RULES, applicable, combine};
use super::random_schedule::{csv, random_flows};
use super::series::FileKind;
use super::site::{Battery, Site, Tax};

/// The rules refuse most sites that have every feature, so some sites are cut down for them.
fn cut_down_for_the_rules(site: &mut Site) {
    let plant = &mut site.plant;
    plant.remove_part_load();
    (plant.delivery, plant.battery) = (None, None);
    (plant.gas_generator, plant.thermal_store) = (None, None);
    site.agreements.retain(|agreement| agreement.is_quick);
    site.remove_orphans();
}

fn against_strategies(site: &Site, strategies: &[&str]) -> TestCaseResult {
    let folder = site.with_dispatch_seeing_every_dollar().write(FileKind::Csv);
    let rivals = applicable(&folder, strategies);
    if rivals.is_empty() {
        return Err(not_judged("no strategy applies"));
    }
    let optimum = Outcome::in_folder(&folder, &[])?;
    combine(
        rivals
            .iter()
            .map(|set| optimum.require_unbeaten_by(&Outcome::in_folder(&folder, &[set])?, set)),
    )
}

fn against_the_rules(site: &Site, (): ()) -> TestCaseResult {
    let mut site = site.clone();
    cut_down_for_the_rules(&mut site);
    against_strategies(&site, &RULES)
}

fn against_random_flows(site: &Site, seed: u64) -> TestCaseResult {
    let mut site = site.with_dispatch_seeing_every_dollar().with_years_alike();
    site.plant.remove_part_load();
    // The random flows know nothing of these.
    site.remove_agreements(&[
        "import_limit_kw", "export_limit_kw", "loss_per_hour", "initial_kwh", "grid_outage",
    ]);
    let folder = site.write(FileKind::Csv);
    let optimum = Outcome::in_folder(&folder, &[])?;

    let flows = random_flows(&site, optimum.column("vehicles_kg_per_h")?, seed);
    folder.write("mine.csv", csv(site.span, &flows));
    let rival = Outcome::in_folder(&folder, &["dispatch.schedule=mine.csv"])?;
    optimum.require_unbeaten_by(&rival, "a random schedule")
}

/// Random flows are seldom nearly the best. The optimum for other money is, and it beats an
/// optimum that overlooks a line of the ledger.
fn against_the_optimum_for_other_money(site: &Site, gas_per_mj: Option<f64>) -> TestCaseResult {
    let site = site.with_dispatch_seeing_every_dollar().with_years_alike();
    let mut other = site.clone();
    other.gas.price_per_mj = gas_per_mj.unwrap_or(site.gas.price_per_mj);
    other.finance.tax = Tax { rate: None, state_rate: None, ..site.finance.tax };
    other.expenses.pop_first();
    other.emissions.clear();
    other.remove_agreements(&["production_credit_tiers"]);
    let plan = Outcome::of(&other)?;
    if plan.run.summary().warnings.concat().contains("stopped against") {
        return Err(not_judged("a user's schedule allows no forced stop"));
    }

    let names = [
        "reformer_kg_per_h", "electrolyser_kg_per_h", "delivered_kg_per_h", "vehicles_kg_per_h",
        "compressor_kw", "storage_kg", "fuel_cell_kw", "gas_generator_kw", "generation_kw",
        "heat_used_kw", "battery_kw", "battery_kwh", "thermal_store_kw", "thermal_store_kwh",
        "sales_works_kg_per_h",
    ];
    let flows = names.into_iter().filter_map(|name| Some((name, plan.run.column(name)?.to_vec())));
    let folder = site.write(FileKind::Csv);
    folder.write("mine.csv", csv(site.span, &flows.collect()));
    let rival = Outcome::in_folder(&folder, &["dispatch.schedule=mine.csv"])?;
    Outcome::in_folder(&folder, &[])?.require_unbeaten_by(&rival, "the optimum for other money")
}

#[test]
fn no_rule_has_a_lower_net_cost_than_the_optimum() {
    check(40, days(), Just(()), against_the_rules);
}

#[test]
fn demand_limit_with_a_battery_has_no_lower_net_cost_than_the_optimum() {
    let usual = Battery {
        capacity_kwh: 150.0,
        power_kw: 60.0,
        round_trip_efficiency: 0.85,
        ..Battery::default()
    };
    check(40, days(), maybe(0.3, amount(100.0, 200.0)), |site, limit_kw| {
        let mut site = site.clone();
        let battery = site.plant.battery.take().unwrap_or(usual.clone());
        cut_down_for_the_rules(&mut site);
        site.plant.battery = Some(battery);
        let folder = site.with_dispatch_seeing_every_dollar().write(FileKind::Csv);
        let set = limit_kw.map_or("dispatch.strategy=demand-limit".to_owned(), |kw| {
            format!("dispatch.limits_kw={kw}")
        });
        if applicable(&folder, &["demand-limit"]).is_empty() {
            return Err(not_judged("the rule does not apply"));
        }
        Outcome::in_folder(&folder, &[])?
            .require_unbeaten_by(&Outcome::in_folder(&folder, &[&set])?, &set)
    });
}

#[test]
fn no_rule_has_a_higher_npv_than_the_optimum() {
    check(6, year(), Just(()), against_the_rules);
}

#[test]
fn no_forecast_has_a_lower_net_cost_than_the_optimum() {
    check(20, days(), Just(()), |site, ()| against_strategies(site, &["forecast"]));
}

#[test]
fn no_forecast_has_a_higher_npv_than_the_optimum() {
    // A year of daily plans by the linear program would take minutes.
    let sites = year().prop_filter("it needs the linear program", |site| !site.may_use_lp);
    check(1, sites.boxed(), Just(()), |site, ()| against_strategies(site, &["forecast"]));
}

#[test]
fn no_random_schedule_has_a_lower_net_cost_than_the_optimum() {
    check(40, days(), 0..1000_u64, against_random_flows);
}

#[test]
fn no_random_schedule_has_a_higher_npv_than_the_optimum() {
    check(3, year(), 0..1000_u64, against_random_flows);
}

#[test]
fn no_schedule_made_for_other_money_has_a_lower_net_cost_than_the_optimum() {
    check(30, days(), maybe(0.5, amount(0.001, 0.017)), against_the_optimum_for_other_money);
}
