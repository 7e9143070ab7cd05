//! Laws 3 and 4 where dispatch weighs the wear of a stack. They are of the net cost alone, since the cash flow
//! pays for whole stacks.

use proptest::prelude::*;

use super::generator::{amount, days};
use super::harness::{check, not_judged};
use super::outcome::{Outcome, combine};
use super::series::FileKind;
use super::site::Site;
use crate::support::Sandbox;

/// A site's folder, and the table of a device of its that can have a stack.
fn with_a_stack(site: &Site) -> Result<(Sandbox, &'static str), TestCaseError> {
    let mut site = site.clone();
    site.remove_agreements(&["life_years"]);
    let table = match (&site.plant.electrolyser, &site.plant.fuel_cell) {
        (Some(_), _) => "electrolyser",
        (_, Some(_)) => "fuel_cell",
        _ => return Err(not_judged("nothing has a stack")),
    };
    Ok((site.write(FileKind::Csv), table))
}

#[test]
fn no_forecast_beats_an_optimum_that_weighs_wear() {
    check(10, days(), amount(100.0, 3000.0), |site, dollars| {
        let (folder, table) = with_a_stack(site)?;
        let keys = format!("life_hours=1000,life_starts=500,replacement_cost={dollars}");
        let stack = format!("{table}.stack={{{keys},steers_dispatch=true}}");
        let rival = Outcome::in_folder(&folder, &[&stack, "dispatch.strategy=forecast"])?;
        match Outcome::in_folder(&folder, &[&stack])?.require_unbeaten_by(&rival, "forecast") {
            Err(TestCaseError::Reject(_)) => Ok(()),
            judged => judged,
        }
    });
}

#[test]
fn the_wear_of_a_start_counts_as_a_start_cost_does() {
    check(15, days(), amount(1.0, 9.0), |site, dollars| {
        let (folder, table) = with_a_stack(site)?;
        let keys = format!("life_hours=1e11,life_starts=100,replacement_cost={}", 100.0 * dollars);
        let stack = format!("{table}.stack={{{keys},steers_dispatch=true}}");
        let least = format!("{table}.minimum_load=0.3");
        let start_cost = |dollars: f64| format!("{table}.start_cost={dollars}");
        let as_wear = Outcome::in_folder(&folder, &[&least, &start_cost(0.0), &stack])?;
        let as_cash = Outcome::in_folder(&folder, &[&least, &start_cost(dollars)])?;
        combine([
            as_wear.require_unbeaten_by(&as_cash, "a start cost"),
            as_cash.require_unbeaten_by(&as_wear, "wear"),
        ])
    });
}
