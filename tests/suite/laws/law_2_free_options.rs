//! Law 2: a free option never lowers `optimal`'s NPV, among designs that serve as much.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestCaseResult;

use super::free_option::Designs;
use super::generator::{days, year};
use super::harness::{check, require_near};
use super::outcome::Outcome;
use super::site::Site;

fn law(site: &Site, choice: Index) -> TestCaseResult {
    let designs = Designs::choose(&site.with_dispatch_seeing_every_dollar(), choice);
    let (without, with) = (Outcome::of(&designs.without)?, Outcome::of(&designs.with)?);

    let baseline = |outcome: &Outcome| outcome.number("baseline_bill.total");
    require_near("the baseline bill", baseline(&with)?, baseline(&without)?, without.noise())?;
    with.require_unbeaten_by(&without, &format!("the design without {:?}", designs.option))
}

#[test]
fn a_free_option_never_raises_the_net_cost() {
    check(60, days(), any::<Index>(), law);
}

#[test]
fn a_free_option_never_lowers_the_npv() {
    check(12, year(), any::<Index>(), law);
}
