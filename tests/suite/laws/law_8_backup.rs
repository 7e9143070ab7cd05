//! Law 8: from the same levels, a free option never shortens the hours of backup; nor does a
//! fuller store.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestCaseResult;

use super::free_option::{Designs, FreeOption};
use super::generator::{amount, days, year};
use super::harness::{check, not_judged};
use super::outcome::Outcome;
use super::random_schedule::{Columns, csv};
use super::series::FileKind;
use super::site::Site;

const LONGEST_HOURS: f64 = 48.0;
const TOLERANCE_HOURS: f64 = 1e-4;
const HELPERS: [&str; 4] = ["reformer", "generation", "battery", "gas_generator"];

#[derive(Clone, Copy, Debug)]
struct GridFailure {
    critical_share: f64,
    /// Whether each of `HELPERS` runs without the grid.
    helps: [bool; 4],
    tank_share: f64,
    battery_share: f64,
}

fn grid_failure() -> impl Strategy<Value = GridFailure> {
    let helps = std::array::from_fn(|_| proptest::bool::weighted(0.7));
    (amount(0.1, 0.9), helps, amount(0.0, 0.8), amount(0.0, 0.8)).prop_map(
        |(critical_share, helps, tank_share, battery_share)| GridFailure {
            critical_share,
            helps,
            tank_share,
            battery_share,
        },
    )
}

#[derive(Clone, Copy)]
struct Levels {
    tank_kg: f64,
    battery_kwh: f64,
}

impl GridFailure {
    fn levels(self, site: &Site) -> Levels {
        let tank = site.plant.storage.clone().unwrap_or_default();
        let reserve_kg = tank.reserve_kg.unwrap_or(0.0);
        let battery = site.plant.battery.clone().unwrap_or_default();
        Levels {
            tank_kg: reserve_kg + self.tank_share * (tank.capacity_kg - reserve_kg),
            battery_kwh: self.battery_share * battery.capacity_kwh,
        }
    }

    /// The hours of backup from each step, for a plant that stands idle at these levels.
    fn hours(self, site: &Site, levels: Levels) -> Result<Vec<f64>, TestCaseError> {
        let mut site = site.with_years_alike();
        site.plant.storage.iter_mut().for_each(|tank| tank.initial_kg = None);
        site.vehicles = None;
        site.remove_agreements(&["grid_outage"]);
        let steady = |value| vec![value; site.span.times().len()];
        let idle = Columns::from([
            ("reformer_kg_per_h", steady(0.0)),
            ("storage_kg", steady(levels.tank_kg)),
            ("battery_kwh", steady(levels.battery_kwh)),
            ("thermal_store_kwh", steady(0.0)),
        ]);
        let folder = site.write(FileKind::Csv);
        folder.write("idle.csv", csv(site.span, &idle));

        let is_present = |helper: &str| match helper {
            "generation" => !site.generation.is_empty(),
            device => site.plant.has(device),
        };
        let listed = HELPERS.into_iter().zip(self.helps).filter(|(_, helps)| *helps);
        let with: Vec<&str> =
            listed.map(|(name, _)| name).filter(|name| is_present(name)).collect();
        let keys = format!(
            "grid_outage={{ critical_share = {}, with = {with:?}, longest_hours = {LONGEST_HOURS} }}",
            self.critical_share
        );
        let outcome = Outcome::in_folder(&folder, &["dispatch.schedule=idle.csv", &keys])?;
        Ok(outcome.column("backup_hours")?.to_vec())
    }
}

fn require_no_shorter(before: &[f64], after: &[f64], change: &str) -> TestCaseResult {
    for (step, (before, after)) in before.iter().zip(after).enumerate() {
        prop_assert!(
            *after >= before - TOLERANCE_HOURS,
            "with {change}, the backup from step {step} falls from {before} to {after} hours"
        );
    }
    if before.iter().all(|&hours| hours == 0.0) {
        return Err(not_judged("there was no backup to shorten"));
    }
    Ok(())
}

/// Sites with something that a grid outage could draw on.
fn with_backup(sites: BoxedStrategy<Site>) -> BoxedStrategy<Site> {
    let has_backup = |site: &Site| {
        site.plant.has("battery") || (site.plant.has("storage") && site.plant.has("fuel_cell"))
    };
    sites.prop_filter("it has no store to draw on", has_backup).boxed()
}

fn with_a_free_option(site: &Site, (failure, choice): (GridFailure, Index)) -> TestCaseResult {
    let (mut designs, levels) = (Designs::choose(site, choice), failure.levels(site));
    // A reserve does not leak, so without it an idle tank would not stay at the same levels.
    if designs.option == FreeOption::NoReserve {
        for design in [&mut designs.without, &mut designs.with] {
            design.remove_agreements(&["storage.loss_per_hour"]);
        }
    }
    let before = failure.hours(&designs.without, levels)?;
    let after = failure.hours(&designs.with, levels)?;
    require_no_shorter(&before, &after, &format!("the option {:?}", designs.option))
}

#[test]
fn a_free_option_never_shortens_the_backup() {
    check(60, with_backup(days()), (grid_failure(), any::<Index>()), with_a_free_option);
}

#[test]
fn a_free_option_never_shortens_the_backup_in_any_hour_of_a_year() {
    check(2, with_backup(year()), (grid_failure(), any::<Index>()), with_a_free_option);
}

#[test]
fn a_fuller_store_never_shortens_the_backup() {
    let choice = (grid_failure(), any::<bool>());
    check(40, with_backup(days()), choice, |site, (failure, prefers_battery)| {
        let mut fuller = failure;
        if site.plant.has("battery") && (prefers_battery || !site.plant.has("storage")) {
            fuller.battery_share += 0.2;
        } else {
            fuller.tank_share += 0.2;
        }
        let before = failure.hours(site, failure.levels(site))?;
        require_no_shorter(&before, &fuller.hours(site, fuller.levels(site))?, "a fuller store")
    });
}

#[test]
fn one_more_device_that_runs_without_the_grid_never_shortens_the_backup() {
    let choice = (grid_failure(), 0..HELPERS.len());
    check(30, with_backup(days()), choice, |site, (mut failure, helper)| {
        let levels = failure.levels(site);
        failure.helps[helper] = false;
        let before = failure.hours(site, levels)?;
        failure.helps[helper] = true;
        require_no_shorter(&before, &failure.hours(site, levels)?, HELPERS[helper])
    });
}
