//! Law 4: the same money written under another key gives the same net cost and NPV.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestCaseResult;

use super::generator::{amount, days, year};
use super::harness::{check, not_judged};
use super::outcome::{Outcome, combine};
use super::site::{Expense, GridFactor, Pollutant, Site};

/// Two ways to add the same dollars on a kg to a site, or `None` if it lacks the device.
type Rewriting = fn(Site, f64) -> Option<[Site; 2]>;

const REWRITINGS: [(&str, Rewriting); 6] = [
    ("a gas price as an expense on the reformer", gas_price),
    ("a gas price as a price on its emissions", gas_levy),
    ("maintenance as an expense on the fuel cell", maintenance),
    ("a delivered price as an expense on deliveries", delivered_price),
    ("a credit as a negative expense", credit),
    ("an expense on each kg made as one on each producer", each_kg_made),
];

const MJ_PER_KG: f64 = 120.0;

fn with_expense(mut site: Site, device: &'static str, per_kg: f64, group: &'static str) -> Site {
    if site.plant.has(device) {
        site.expenses.insert(device, Expense { per_kg, device: Some(device), group: Some(group) });
    }
    site
}

fn with_expense_on_the_producers(site: Site, per_kg: f64) -> Option<Site> {
    let producers = ["reformer", "electrolyser"];
    let has_any = producers.iter().any(|device| site.plant.has(device));
    let add = |site, device| with_expense(site, device, per_kg, "operation");
    has_any.then(|| producers.into_iter().fold(site, add))
}

fn gas_price(mut site: Site, per_kg: f64) -> Option<[Site; 2]> {
    // The reformer is left as the only user of gas.
    (site.building.heat, site.plant.gas_generator) = (None, None);
    site.remove_orphans();
    let mut priced = site.clone();
    priced.gas.price_per_mj += per_kg * site.plant.reformer.as_ref()?.efficiency / MJ_PER_KG;
    Some([priced, with_expense(site, "reformer", per_kg, "gas")])
}

fn gas_levy(mut site: Site, per_kg: f64) -> Option<[Site; 2]> {
    site.finance.escalation.iter_mut().for_each(|rates| rates.emissions = rates.gas);
    let (per_mj, gas_kg_per_mj) = (per_kg / MJ_PER_KG, 0.05);
    let mut priced = site.clone();
    priced.gas.price_per_mj += per_mj;
    let levy = Pollutant {
        grid_kg_per_kwh: GridFactor::Flat(0.0),
        gas_kg_per_mj,
        delivered_kg_per_kg: 0.0,
        price_per_tonne: Some(per_mj / gas_kg_per_mj * 1000.0),
        steers_dispatch: Some(true),
    };
    site.emissions.insert("levy", levy);
    (site.plant.has("reformer") || site.plant.has("gas_generator")).then_some([priced, site])
}

fn maintenance(mut site: Site, per_kg: f64) -> Option<[Site; 2]> {
    // On a curve, a kg gives no fixed number of kWh.
    site.plant.fuel_cell.as_mut()?.part_load.iter_mut().for_each(|keys| keys.curve = None);
    let mut maintained = site.clone();
    let cell = maintained.plant.fuel_cell.as_mut()?;
    *cell.maintenance_per_kwh.get_or_insert(0.0) += per_kg / (cell.efficiency * MJ_PER_KG / 3.6);
    Some([maintained, with_expense(site, "fuel_cell", per_kg, "operation")])
}

fn delivered_price(site: Site, per_kg: f64) -> Option<[Site; 2]> {
    let mut priced = site.clone();
    priced.plant.delivery.as_mut()?.price_per_kg += per_kg;
    Some([priced, with_expense(site, "delivery", per_kg, "hydrogen")])
}

fn credit(mut site: Site, per_kg: f64) -> Option<[Site; 2]> {
    site.remove_agreements(&["production_credit_tiers"]);
    // A credit does not escalate, and here it lasts as long as the project.
    site.finance.escalation.iter_mut().for_each(|rates| rates.operation = None);
    let tax = &mut site.finance.tax;
    (tax.production_credit_per_kg, tax.production_credit_years) = (None, None);
    let before_tax = per_kg / tax.share_kept();
    let mut credited = site.clone();
    credited.finance.tax.production_credit_per_kg = Some(per_kg);
    Some([credited, with_expense_on_the_producers(site, -before_tax)?])
}

fn each_kg_made(mut site: Site, per_kg: f64) -> Option<[Site; 2]> {
    site.plant.delivery = None;
    site.remove_orphans();
    let mut general = site.clone();
    general.expenses.insert("all", Expense { per_kg, ..Expense::default() });
    Some([general, with_expense_on_the_producers(site, per_kg)?])
}

fn law(site: &Site, (choice, per_kg): (Index, f64)) -> TestCaseResult {
    let site = site.with_dispatch_seeing_every_dollar();
    let pairs: Vec<_> = REWRITINGS
        .iter()
        .filter_map(|(name, rewrite)| Some((name, rewrite(site.clone(), per_kg)?)))
        .collect();
    if pairs.is_empty() {
        return Err(not_judged("the site has no device to charge"));
    }
    let (name, [first, second]) = choice.get(&pairs);
    let (first, second) = (Outcome::of(first)?, Outcome::of(second)?);
    combine([
        first.require_unbeaten_by(&second, &format!("with {name}, the second form")),
        second.require_unbeaten_by(&first, &format!("with {name}, the first form")),
    ])
}

#[test]
fn the_same_money_under_another_key_gives_the_same_net_cost() {
    check(60, days(), (any::<Index>(), amount(0.4, 2.8)), law);
}

#[test]
fn the_same_money_under_another_key_gives_the_same_npv() {
    check(12, year(), (any::<Index>(), amount(0.4, 2.8)), law);
}
