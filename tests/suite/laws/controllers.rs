//! Controllers on random sites: any setpoints give a schedule that passes the audit and obeys law 3, and the
//! optimum's flows give its cost.

use hph::{Now, Run, Scenario};
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::generator::{days, year};
use super::harness::{check, not_judged, require_near};
use super::outcome::Outcome;
use super::series::FileKind;
use super::site::Site;

/// The setpoints of the devices and the buyer, and then those that usually follow from them.
const DEVICES: [&str; 8] = [
    "reformer_kg_per_h", "electrolyser_kg_per_h", "delivered_kg_per_h", "fuel_cell_kw",
    "gas_generator_kw", "battery_kw", "thermal_store_kw", "sales_works_kg_per_h",
];
const OTHERS: [&str; 4] = ["vehicles_kg_per_h", "compressor_kw", "generation_kw", "heat_used_kw"];

fn failed(error: hph::Error) -> TestCaseError {
    TestCaseError::fail(error.to_string())
}

/// Mostly within each device's range, and sometimes off, negative, or far beyond it.
fn random_setpoints(now: &Now, random: &mut ChaCha8Rng, is_wild: bool) -> Vec<(&'static str, f64)> {
    let of_devices = DEVICES.map(|name| Some((name, now.capacity(name).ok()?.min(1e4))));
    let others = OTHERS.map(|name| is_wild.then_some((name, 50.0)));
    let value = |(name, most): (&'static str, f64)| {
        let share = match random.random_range(0..10) {
            0 => return None,
            1 => 0.0,
            2 => 1.0,
            3 | 4 => random.random_range(-1.2..0.0),
            5 if is_wild => 1e300,
            _ => random.random_range(0.0..1.2),
        };
        Some((name, share * most.max(1.0)))
    };
    of_devices.into_iter().chain(others).flatten().filter_map(value).collect()
}

fn random_run(scenario: &Scenario, seed: u64) -> Result<Run, TestCaseError> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let is_wild = seed.is_multiple_of(2);
    scenario.run_with(|now| Ok(random_setpoints(now, &mut random, is_wild))).map_err(failed)
}

fn passes_the_audit_and_loses_to_the_optimum(site: &Site, seed: u64) -> TestCaseResult {
    let folder = site.with_dispatch_seeing_every_dollar().write(FileKind::Csv);
    let run = random_run(&Scenario::load(folder.path("site.toml")).map_err(failed)?, seed)?;
    let rival = Outcome { summary: serde_json::to_value(run.summary())?, run };
    match Outcome::in_folder(&folder, &[])?.require_unbeaten_by(&rival, "a random controller") {
        Err(TestCaseError::Reject(_)) => Ok(()),
        judged => judged,
    }
}

#[test]
fn random_setpoints_pass_the_audit_and_never_beat_the_optimum() {
    check(80, days(), 0..1000_u64, passes_the_audit_and_loses_to_the_optimum);
}

#[test]
fn random_setpoints_pass_the_audit_in_every_year_of_a_project() {
    check(3, year(), 0..1000_u64, passes_the_audit_and_loses_to_the_optimum);
}

#[test]
fn no_gap_is_below_zero_and_each_is_the_sum_of_its_causes() {
    check(20, days(), 0..1000_u64, |site, seed| {
        let folder = site.write(FileKind::Csv);
        let scenario = Scenario::load(folder.path("site.toml")).map_err(failed)?;
        let run = random_run(&scenario, seed)?;
        for row in scenario.compare_with(&[("random", &run)]).map_err(failed)?.strategies {
            prop_assert!(row.gap >= 0.0, "`{}` has a gap of {}", row.strategy, row.gap);
            let by_month = row.gap_months.iter().map(|month| month.causes.total()).sum();
            require_near(
                "the months' sum",
                by_month,
                row.gap,
                1e-9 * (1.0 + row.net_cost.abs() + row.gap),
            )?;
        }
        Ok(())
    });
}

#[test]
fn a_controller_that_replays_the_optimum_costs_as_much() {
    check(60, days(), Just(()), |site, ()| {
        let folder = site.write(FileKind::Csv);
        let optimum = Outcome::in_folder(&folder, &[])?;
        let (run, summary) = (&optimum.run, optimum.run.summary());
        let mut scenario = Scenario::load(folder.path("site.toml")).map_err(failed)?;
        if site.plant.thermal_store.is_some() || summary.grid_outage.is_some() {
            return Err(not_judged("no key gives the level at which its stores opened"));
        }
        let plant = &site.plant;
        let has_supply =
            plant.reformer.is_some() || plant.electrolyser.is_some() || plant.delivery.is_some();
        if plant.storage.is_some() && has_supply {
            scenario
                .set("storage.initial_kg", &summary.hydrogen.opening_kg.to_string())
                .map_err(failed)?;
        }
        if site.plant.battery.is_some() {
            let closing_kwh = optimum.column("battery_kwh")?[summary.steps - 1];
            scenario.set("battery.initial_kwh", &closing_kwh.to_string()).map_err(failed)?;
        }
        if summary.costs.tank_refill != 0.0 || summary.warnings.concat().contains("stopped against")
        {
            return Err(not_judged("it does not end as it began, or broke a minimum run"));
        }

        let columns =
            || DEVICES.into_iter().chain(OTHERS).filter_map(|name| Some((name, run.column(name)?)));
        let replay = scenario.run_with(|now| {
            Ok(columns().map(|(name, values)| (name, values[now.step])).collect::<Vec<_>>())
        });
        let replay = replay.map_err(failed)?;
        require_near(
            "the replay's net cost",
            replay.summary().net_cost,
            summary.net_cost,
            optimum.noise(),
        )
    });
}
