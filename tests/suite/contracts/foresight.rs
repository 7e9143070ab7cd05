//! `forecast` knows of events and of coincident peaks only what it has been told.

use super::day_at;
use crate::support::assert_warns;
use crate::worked::{assert_close, number};

/// The battery starts empty and loses on each cycle, so only word of a dear hour makes it charge.
const SITE: &str = "tariff.energy_per_kwh = 0.1
    battery = { capacity_kwh = 40, power_kw = 50, round_trip_efficiency = 0.64, initial_kwh = 0 }
    forecast.error = 0\n";
const AT: &str = "at = ['2018-03-05 16:00']";

fn grid_kw(keys: &str) -> Vec<f64> {
    day_at(100.0, &[SITE, keys]).sandbox.run(&[]).column("grid_kw").unwrap().to_vec()
}

#[test]
fn nothing_is_done_before_the_notice_and_all_that_pays_after_it() {
    for table in [
        "tariff.events.peak = { per_kwh = 1",
        "tariff.coincident.peak = { per_kw = 50",
        "demand_response.peak = { per_kwh = 1",
    ] {
        let told = grid_kw(&format!("{table}, {AT}, notice_hours = 3 }}"));
        told[..13].iter().for_each(|&kw| assert_close(&kw.into(), 100.0));
        assert_close(&told[16].into(), 100.0 - 32.0);
        assert_close(&grid_kw(&format!("{table}, {AT} }}"))[16].into(), 100.0);
    }
}

#[test]
fn a_peak_that_is_known_only_afterwards_is_guarded_in_its_likely_hours() {
    let peak = format!("tariff.coincident.peak = {{ per_kw = 50, {AT} }}");
    assert_warns(&day_at(100.0, &[SITE, &peak]).summary(&[]), "guards none");

    let likely = "tariff.coincident.peak.likely=['2018-03-05 08:00', '2018-03-05 16:00']";
    let day = day_at(100.0, &[SITE, &peak]);
    let run = day.sandbox.run(&[likely]);
    for hour in [8, 16] {
        assert_close(&run.column("grid_kw").unwrap()[hour].into(), 68.0);
    }
    assert_close(&run.summary().bill.demand.into(), 50.0 * 68.0);
}

#[test]
fn a_contract_is_met_across_plans_that_each_see_only_part_of_it() {
    let keys = "tariff.energy_per_kwh = 0.1
        sales.works = { price_per_kg = 1, least_kg = 30, most_kg = 31, per = 'day' }
        forecast = { interval_hours = 2, horizon_hours = 6 }";
    let summary = day_at(0.0, &[super::ELECTROLYSER, keys]).summary(&[]);
    assert!(
        (30.0 - 1e-3..=31.0).contains(&number(&summary["sales"]["works"]["kg"])),
        "{}",
        summary["sales"]
    );
}
