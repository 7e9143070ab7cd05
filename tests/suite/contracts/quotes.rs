//! Inputs as engineers quote them.

use crate::support::assert_warns;
use crate::worked::{Worked, assert_close};

/// An electrolyser of 100 kW that runs all year.
fn year() -> Worked {
    Worked::year(
        "tariff.energy_per_kwh = 0.04
         electrolyser = { capacity_kw = 100, kwh_per_kg = 50, cost.per_kw = 1500 }
         vehicles = { kg_per_day = 48, price_per_kg = 2 }
         finance = { discount_rate = 0, life_years = 1 }",
    )
}

#[test]
fn an_electrolyser_in_kw_is_the_same_as_in_kg_an_hour() {
    let year = year();
    for capacity in ["capacity_kw=100", "capacity_kg_per_h=2"] {
        let summary = year
            .summary(&[&format!("electrolyser.{capacity}"), "electrolyser.cost.per_kw_year=30"]);
        assert_close(&summary["hydrogen"]["unserved_kg"], 0.0);
        assert_close(&summary["finance"]["npv"], -150_000.0 - 3000.0);
    }
    let upkeep = year.summary(&["expenses.upkeep={ device = 'electrolyser', per_unit = 30 }"]);
    assert_close(&upkeep["finance"]["npv"], -150_000.0 - 3000.0);
    assert_eq!(
        year.assert_sized("electrolyser.capacity_kw", "0:400", 100.0, -150_000.0)["proven"],
        true
    );
}

#[test]
fn a_key_that_cannot_apply_is_refused() {
    let sandbox = year().sandbox;
    sandbox.refuses(
        "run site.toml --set electrolyser.capacity_kw=",
        &["one of `capacity_kg_per_h` and `capacity_kw`"],
    );
    sandbox.refuses(
        "run site.toml --set storage={capacity_kg=5,cost.per_kw=1}",
        &["storage.cost.per_kw"],
    );
    sandbox.refuses("run site.toml --set expenses.rent.per_unit=1", &["without a `device`"]);
}

#[test]
fn a_price_in_the_wrong_unit_and_a_stack_that_lasts_for_ever_are_warned_of() {
    let by_the_kw = year()
        .summary(&["electrolyser.capacity_kg_per_h=2", "electrolyser.cost={ per_unit = 1500 }"]);
    assert_warns(&by_the_kw, "1,500 for each kg/h, which is implausible");
    assert_warns(&year().summary(&["finance.life_years=20"]), "runs for 175,200 hours");
    let replaced = year().summary(&["finance.life_years=20", "electrolyser.cost.life_years=8"]);
    assert!(!replaced["warnings"].to_string().contains("never replaced"));
}

#[test]
fn the_library_prices_an_electrolyser_by_the_kw_in_its_own_currency() {
    let library =
        ["electrolyser.capacity_kg_per_h=2", "electrolyser.cost={ library = 'pem-electrolyser' }"];
    let summary = year().summary(&library);
    assert_close(&summary["finance"]["capital"], 142_500.0);
    assert_warns(&summary, "in EUR, and the scenario is in USD");
}

#[test]
fn a_currency_labels_every_result_and_changes_none() {
    let sandbox = year().sandbox;
    let printed = sandbox.succeeds("run site.toml --set currency=EUR --set name=A$B --out out");
    assert!(printed.contains("-€150,000") && printed.contains("A$B"), "{printed}");
    assert_eq!(printed.matches('$').count(), 1, "{printed}");
    assert!(sandbox.read("out/summary.json").contains(r#""currency": "EUR""#));
    assert!(!sandbox.read("out/charts/cash-flow.svg").replace("A$B", "").contains('$'));
    assert!(!sandbox.succeeds("bill site.toml --set currency=EUR").contains('$'));
}
