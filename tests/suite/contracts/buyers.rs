//! Buyers who are served where it pays. A kg costs $1 in the first twelve hours, and $5 in the rest.

use super::{ELECTROLYSER, day_at};
use crate::support::assert_warns;
use crate::worked::{Worked, assert_close, during};

fn day(sales: &str) -> Worked {
    day_at(0.0, &["tariff.energy_per_kwh = 'price.csv'\n", ELECTROLYSER, sales]).series(
        "price.csv",
        "$/kWh",
        during(0..12, 0.02, 0.1),
    )
}

#[test]
fn a_buyer_gets_only_the_hydrogen_that_pays() {
    let day = day("sales.pipe.price_per_kg = 3");
    let summary = day.summary(&[]);
    assert_close(&summary["sales"]["pipe"]["kg"], 24.0);
    assert_close(&summary["sales"]["pipe"]["revenue"], 72.0);
    assert_close(&summary["operating_cost"], 24.0);
    assert_close(&summary["net_cost"], 24.0 - 72.0);
    assert_close(&summary["duty"]["electrolyser"]["capacity_factor"], 0.5);
    day.assert_the_rules_refuse("", "buyer");
    assert!(day.peak_day_chart().contains("to pipe"));
}

#[test]
fn the_tank_holds_hydrogen_for_the_hours_of_a_higher_price() {
    let day = day("sales.pipe = { price_per_kg = 'offer.csv', capacity_kg_per_h = 5 }").series(
        "offer.csv",
        "$/kg",
        during(20..22, 4.0, 0.5),
    );
    assert_close(&day.summary(&[])["net_cost"], 10.0 * (1.0 - 4.0));
}

#[test]
fn a_contracts_least_is_sold_at_a_loss_and_its_most_is_not_passed() {
    let day = day("sales.works = { price_per_kg = 3, least_kg = 30, per = 'day' }");
    assert_close(&day.summary(&[])["net_cost"], 24.0 + 6.0 * 5.0 - 90.0);
    // One day has a seventh of a week's amounts.
    let summary = day.summary(&["sales.works={ price_per_kg = 3, most_kg = 70, per = 'week' }"]);
    assert_close(&summary["sales"]["works"]["kg"], 10.0);
}

#[test]
fn vehicles_come_before_a_contract_which_is_then_named() {
    let summary = day(
        "sales.works = { price_per_kg = 9, least_kg = 30, per = 'day' }\nvehicles.kg_per_day = 24",
    )
    .summary(&[]);
    assert_close(&summary["hydrogen"]["vehicles_kg"], 24.0);
    assert_close(&summary["sales"]["works"]["short_kg"], 6.0);
    assert_close(&summary["hydrogen"]["unserved_kg"], 6.0);
    assert_warns(&summary, "the contract of `sales.works` is not met in 1 period, by 6 kg");
}

#[test]
fn a_contract_that_contradicts_itself_is_refused() {
    for (keys, phrase) in [
        ("least_kg = 9, most_kg = 5, per = 'day'", "`least_kg` above its `most_kg`"),
        ("least_kg = 9", "no period"),
        ("least_kg = 30, capacity_kg_per_h = 1, per = 'day'", "can take only 24 kg"),
    ] {
        day(&format!("sales.works = {{ price_per_kg = 3, {keys} }}"))
            .sandbox
            .refuses("run site.toml", &["sales.works", phrase]);
    }
}

#[test]
fn a_runs_own_schedule_gives_its_sales_again_and_is_audited() {
    let day = day("sales.'North, Ltd' = { price_per_kg = 3, most_kg = 20, per = 'day' }");
    day.sandbox.succeeds("run site.toml --out out");
    day.sandbox.succeeds("plot out");
    let again = "run site.toml --set dispatch.schedule=out/dispatch.csv";
    assert_close(&day.sandbox.json(again)["net_cost"], 20.0 * (1.0 - 3.0));

    day.sandbox.write("site.toml", day.sandbox.read("site.toml").replace("20", "15"));
    day.sandbox.refuses(again, &["the buyer `North, Ltd` gets 20 kg"]);
}

/// 1 kg/h at $2 of power each, of which vehicles take a quarter for $10 and a buyer the rest for $4.
fn year() -> Worked {
    Worked::year(
        "tariff.energy_per_kwh = 0.04
         electrolyser = { capacity_kg_per_h = 1, kwh_per_kg = 50, cost.per_unit = 8760 }
         vehicles = { kg_per_day = 6, price_per_kg = 10 }
         sales.pipe = { price_per_kg = 4, capacity_kg_per_h = 2 }
         finance = { discount_rate = 0, life_years = 1 }",
    )
}

#[test]
fn the_statements_count_sales_to_buyers_as_revenue() {
    let sandbox = year().sandbox;
    let expected = 8760.0 * (0.25 * 10.0 + 0.75 * 4.0);
    assert_close(&sandbox.json("run site.toml --out out")["finance"]["hydrogen_sales"], expected);
    let income = sandbox.read("out/income.csv");
    let (headings, last) = (income.lines().next().unwrap(), income.lines().last().unwrap());
    let amount =
        |name| headings.split(',').zip(last.split(',')).find(|&(own, _)| own == name).unwrap().1;
    let amounts = ["hydrogen_sales", "revenue", "delivered_hydrogen"].map(amount);
    assert_eq!(amounts, ["48180.00", "48180.00", "0.00"]);
}

#[test]
fn a_contract_beyond_the_supply_is_named_before_any_run() {
    let contract = "--set sales.pipe.least_kg=30 --set sales.pipe.per=day";
    let output = year().sandbox.output(&format!("check site.toml {contract}"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("can supply only 24"));
}

#[test]
fn the_cost_of_hydrogen_is_over_all_its_outlets() {
    let finance = &year().summary(&[])["finance"];
    assert_close(&finance["npv"], 8760.0 * (2.5 + 3.0 - 2.0 - 1.0));
    assert_close(&finance["lcoh_per_kg"], 3.0);
    assert_close(&finance["production_cost_per_kg"], 3.0);
}

#[test]
fn sizing_builds_for_a_buyer_that_pays() {
    let found = year().assert_sized(
        "electrolyser.capacity_kg_per_h",
        "0:10",
        2.25,
        8760.0 * (0.25 * 7.0 + 2.0),
    );
    assert_eq!(found["proven"], true);
}
