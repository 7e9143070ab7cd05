//! Whichever solver is chosen for a site, it finds the cost that Clarabel does.

use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::prelude::*;

use super::generator::days;
use super::harness::check;
use super::outcome::{Outcome, combine};
use super::series::FileKind;

#[test]
fn the_chosen_solver_agrees_with_clarabel_and_seldom_falls_back_on_it() {
    static BY_INTERIOR: AtomicUsize = AtomicUsize::new(0);
    static BY_FALLBACK: AtomicUsize = AtomicUsize::new(0);
    check(60, days(), Just(()), |site, ()| {
        let mut site = site.clone();
        site.plant.remove_part_load();
        let folder = site.write(FileKind::Csv);
        let chosen = Outcome::in_folder(&folder, &[])?;
        let reference = Outcome::in_folder(&folder, &["dispatch.solver=lp"])?;
        prop_assert_eq!(reference.run.summary().solver.as_deref(), Some("lp"));
        let solver = chosen.run.summary().solver.as_deref();
        BY_INTERIOR.fetch_add(usize::from(solver == Some("interior")), Ordering::Relaxed);
        BY_FALLBACK.fetch_add(usize::from(solver == Some("lp")), Ordering::Relaxed);
        combine([
            chosen.require_unbeaten_by(&reference, "Clarabel"),
            reference.require_unbeaten_by(&chosen, "the chosen solver"),
        ])
    });
    let [solved, fell_back] =
        [&BY_INTERIOR, &BY_FALLBACK].map(|count| count.load(Ordering::Relaxed));
    println!("the interior-point method solved {solved}, and {fell_back} fell back");
    assert!(fell_back * 20 <= solved, "{fell_back} fell back, and {solved} did not");
}
