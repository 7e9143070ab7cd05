//! Twelve monthly values in place of a series, and gas by the month or the hour.

use super::day_at;
use crate::support::assert_warns;
use crate::worked::{Worked, assert_close, during};

const JANUARY_ONLY: &str = "[100, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]";
/// A kg takes 200 MJ of gas.
const REFORMER: &str = "
tariff.energy_per_kwh = 0.1
vehicles.kg_per_day = 24
reformer = { capacity_kg_per_h = 2, efficiency = 0.6 }
";

#[test]
fn any_series_may_be_twelve_values() {
    let year = Worked::year(
        "tariff.energy_per_kwh = { months = [0.2, 0.1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0] }",
    );
    for load in [JANUARY_ONLY.to_owned(), format!("{{ months = {JANUARY_ONLY} }}")] {
        let summary = year.summary(&[&format!("building.electricity={load}")]);
        assert_close(&summary["bill"]["total"], 744.0 * 100.0 * 0.2);
    }
    year.sandbox.refuses(
        "run site.toml --set building.electricity=[1,2,3]",
        &["building.electricity", "12"],
    );
}

#[test]
fn a_grid_factor_by_month_needs_its_table_because_a_list_is_by_year() {
    let year = Worked::year(&format!(
        "{}tariff.energy_per_kwh = 0.1\nvehicles.kg_per_day = 48",
        super::ELECTROLYSER
    ));
    let factors = JANUARY_ONLY.replace("100", "0.5");
    let tonnes = |factor: &str| {
        year.summary(&[&format!("emissions.co2.grid_kg_per_kwh={factor}")])["finance"]["emissions"]
            ["co2"]["tonnes_per_year"]
            .clone()
    };
    assert_close(&tonnes(&format!("{{ months = {factors} }}")), 744.0 * 100.0 * 0.5 / 1e3);
    assert_close(&tonnes(&factors), 8760.0 * 100.0 * 0.5 / 1e3);
}

#[test]
fn gas_by_the_month_is_paid_at_each_months_price() {
    let year = Worked::year(&format!("{REFORMER}gas.price_per_mj = [0.02{}]", ", 0.01".repeat(11)));
    assert_close(
        &year.summary(&[])["costs"]["reformer_gas"],
        200.0 * (744.0 * 0.02 + 8016.0 * 0.01),
    );
    year.assert_the_rules_refuse("", "price of gas");
}

#[test]
fn a_file_of_gas_prices_is_in_its_own_unit_or_else_in_its_keys() {
    let scenario = [REFORMER, "storage.capacity_kg = 24\ngas.price_per_mj = 'gas.csv'"];
    let in_gj = day_at(0.0, &scenario).series("gas.csv", "$/GJ", during(0..12, 5.0, 20.0));
    assert_close(&in_gj.summary(&[])["costs"]["reformer_gas"], 24.0 * 200.0 * 0.005);

    let bare =
        day_at(0.0, &scenario).series("gas.csv", "price", during(0..12, 0.005, 0.02)).summary(&[]);
    assert_close(&bare["costs"]["reformer_gas"], 24.0 * 200.0 * 0.005);
    assert_warns(&bare, "is read as $/MJ");
}
