//! The fast solver with all that it takes beyond the classic station, against Clarabel.

use std::cell::Cell;

use proptest::test_runner::TestCaseResult;

use super::agreements::for_one_store;
use super::generator::days;
use super::harness::check;
use super::outcome::{Outcome, combine};
use super::series::FileKind;
use super::site::{Battery, Plant, Site};

/// Requires the two to agree on sites that `change` makes, and the fast solver to take this share of them.
fn require_agreement(least_share: f64, change: impl Fn(&mut Site)) {
    let (all, fast) = (Cell::new(0.0), Cell::new(0.0));
    let law = |site: &Site, agreements| -> TestCaseResult {
        let mut site = Site { agreements, ..site.clone() };
        change(&mut site);
        site.remove_orphans();
        let folder = site.write(FileKind::Csv);
        let chosen = Outcome::in_folder(&folder, &[])?;
        let reference = Outcome::in_folder(&folder, &["dispatch.solver=lp"])?;
        all.set(all.get() + 1.0);
        fast.set(fast.get() + f64::from(chosen.run.summary().solver.as_deref() == Some("fast")));
        combine([
            chosen.require_unbeaten_by(&reference, "Clarabel"),
            reference.require_unbeaten_by(&chosen, "the chosen solver"),
        ])
    };
    check(60, days(), for_one_store(), law);
    println!("the fast solver took {} of {}", fast.get(), all.get());
    assert!(fast.get() >= least_share * all.get(), "it took only {} of {}", fast.get(), all.get());
}

#[test]
fn deliveries_buyers_limits_gas_series_and_yearly_peaks_cost_what_clarabel_finds() {
    require_agreement(0.4, |site| {
        let plant = &mut site.plant;
        plant.remove_part_load();
        (plant.battery, plant.gas_generator, plant.thermal_store) = (None, None, None);
    });
}

#[test]
fn a_lone_battery_costs_what_clarabel_finds() {
    require_agreement(0.4, |site| {
        let usual = Battery {
            capacity_kwh: 200.0,
            power_kw: 80.0,
            round_trip_efficiency: 0.85,
            ..Battery::default()
        };
        site.plant =
            Plant { battery: site.plant.battery.take().or(Some(usual)), ..Plant::default() };
    });
}
