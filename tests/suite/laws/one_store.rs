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

fn keep_only_the_tank(site: &mut Site) {
    let plant = &mut site.plant;
    plant.remove_part_load();
    (plant.battery, plant.gas_generator, plant.thermal_store) = (None, None, None);
}

#[test]
fn deliveries_buyers_limits_gas_series_and_yearly_peaks_cost_what_clarabel_finds() {
    require_agreement(0.4, keep_only_the_tank);
}

#[test]
fn a_minimum_charge_near_the_optimum_s_bill_costs_what_clarabel_finds() {
    let count = Cell::new(0);
    require_agreement(0.3, |site| {
        keep_only_the_tank(site);
        site.remove_orphans();
        let Ok(free) = Outcome::in_folder(&site.write(FileKind::Csv), &[]) else { return };
        let bill = &free.run.summary().bill;
        let is_yearly = count.replace(count.get() + 1) % 3 == 0;
        let dollars = if is_yearly { bill.total } else { bill.months[0].total };
        site.tariff.set_minimum((1.02 * dollars).max(0.0), is_yearly);
    });
}

#[test]
fn averaged_demand_costs_what_clarabel_finds() {
    require_agreement(0.3, |site| {
        keep_only_the_tank(site);
        site.tariff.average_demand();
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
