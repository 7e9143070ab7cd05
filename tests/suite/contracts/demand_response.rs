//! Payments for drawing less in events.

use super::{BATTERY, ELECTROLYSER, day_at};
use crate::support::assert_warns;
use crate::worked::assert_close;

const TARIFF: &str = "tariff.energy_per_kwh = 0.1\n";

#[test]
fn a_battery_is_paid_for_each_kwh_and_for_its_least_event() {
    // Its 100 kWh are spread over two events that follow each other with no time to recharge.
    let keys = "demand_response.utility = { at = ['2018-03-05 12:00', '2018-03-05 14:00'], minutes = 120, per_kwh = 0.5, per_kw = 10 }";
    let day = day_at(100.0, &[TARIFF, BATTERY, keys]);
    let summary = day.summary(&[]);
    let responded = &summary["demand_response"]["utility"];
    assert_close(&responded["reduction_kwh"], 100.0);
    assert_close(&responded["least_reduction_kw"], 25.0);
    assert_close(&summary["net_cost"], 240.0 - 50.0 - 250.0);
    assert_close(&summary["operating_cost"], 240.0);
    day.assert_the_rules_refuse("--set battery=", "demand response");
}

#[test]
fn an_electrolyser_is_paid_for_standing_still_only_against_a_baseline_that_has_its_load() {
    let keys = "vehicles.kg_per_day = 40\ndemand_response.market = { at = ['2018-03-05 12:00'], per_kwh = 2 }";
    let day = day_at(0.0, &[TARIFF, ELECTROLYSER, keys]);
    assert_close(&day.summary(&[])["demand_response"]["market"]["revenue"], 0.0);
    let paid = day.summary(&["demand_response.market.baseline_kw=100"]);
    assert_close(&paid["net_cost"], 200.0 - 200.0);

    let flat_out = day.summary(&["vehicles.kg_per_day=48"]);
    assert_close(&flat_out["demand_response"]["market"]["revenue"], -200.0);
    assert_warns(&flat_out, "draws 100 kW above its baseline");
}
