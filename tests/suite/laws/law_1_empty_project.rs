//! Law 1: a project with no equipment and no expenses saves nothing, and has an NPV of 0.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestCaseResult;

use super::generator::{days, year};
use super::harness::{check, require_near};
use super::outcome::{Outcome, RULES, applicable};
use super::series::FileKind;
use super::site::Site;

fn require_no_savings(outcome: &Outcome) -> TestCaseResult {
    let (noise, baseline) = (outcome.noise(), outcome.number("baseline_bill.total")?);
    let name = |key| format!("under {}, `{key}`", outcome.summary["strategy"]);
    require_near(&name("bill_savings"), outcome.number("bill_savings")?, 0.0, noise)?;
    require_near(&name("net_cost"), outcome.number("net_cost")?, baseline, noise)?;
    if outcome.is_whole_year() {
        require_near(&name("npv"), outcome.number("finance.npv")?, 0.0, outcome.npv_noise()?)?;
    }
    Ok(())
}

fn under_optimal(site: &Site, (): ()) -> TestCaseResult {
    require_no_savings(&Outcome::of(&site.baseline())?)
}

#[test]
fn an_empty_project_saves_nothing() {
    check(60, days(), Just(()), under_optimal);
}

#[test]
fn an_empty_project_has_an_npv_of_zero() {
    check(12, year(), Just(()), under_optimal);
}

#[test]
fn an_empty_project_saves_nothing_under_any_other_strategy() {
    check(40, days(), any::<Index>(), |site, choice| {
        let folder = site.baseline().write(FileKind::Csv);
        let strategies = applicable(&folder, &[&RULES[..], &["forecast"]].concat());
        prop_assert!(!strategies.is_empty(), "no strategy accepts the site");
        require_no_savings(&Outcome::in_folder(&folder, &[choice.get::<String>(&strategies)])?)
    });
}
