//! Before a study runs: finding a sound case, and reading every file that any case names.

use std::path::Path;

use rayon::prelude::*;

use super::case_runner::{CaseRunner, SCENARIO};
use super::cases::Cases;
use super::values::Cell;
use crate::error::Result;
use crate::run::Subject;

const MOST_SAMPLES: usize = 40;

/// The golden ratio spreads the samples over every key of a grid.
fn samples(cases: &Cases) -> impl Iterator<Item = Vec<Cell>> {
    let spread = |turn: usize| match cases.count <= MOST_SAMPLES {
        true => turn,
        false => ((turn as f64 * 0.618_033_988_75).fract() * cases.count as f64) as usize,
    };
    (0..cases.count.min(MOST_SAMPLES)).map(move |turn| cases.case(spread(turn)))
}

impl CaseRunner<'_> {
    /// The warnings that a valid case gives before it is solved, and that every valid sample of the
    /// cases gives too.
    pub(super) fn common_warnings(&self, cases: &Cases, sound: &Subject) -> Result<Vec<String>> {
        let mut common = sound.cautions()?;
        for case in samples(cases) {
            if common.is_empty() {
                break;
            }
            let own =
                self.subject(&self.changes(&cases.keys, &case)).and_then(|case| case.cautions());
            common.retain(|warning| own.as_ref().map_or(true, |own| own.contains(warning)));
        }
        Ok(common)
    }

    /// Gives a sound case. If none is found, the error is the first case's.
    pub(super) fn preflight(&self, cases: &Cases) -> Result<Subject> {
        let checked = |case: &[Cell]| {
            let subject = self.subject(&self.changes(&cases.keys, case))?;
            subject.keys().map(|_| subject)
        };
        let sound =
            samples(cases).find(|case| checked(case).is_ok()).unwrap_or_else(|| cases.case(0));
        let subject = checked(&sound)?;
        let varied = |case: &[Cell], key: usize, cell: &Cell| {
            let mut case = case.to_vec();
            case[key] = cell.clone();
            case
        };
        // A path may lead to another file from each folder that holds a scenario.
        let mut bases = vec![sound.clone()];
        let scenario = cases.keys.iter().position(|vary| vary.key == SCENARIO);
        for (key, cell) in scenario
            .into_iter()
            .flat_map(|key| cases.cells[key].iter().map(move |cell| (key, cell)))
        {
            let folder = |cell: &Cell| Path::new(&cell.typed()).parent().map(Path::to_owned);
            let case = varied(&sound, key, cell);
            if checked(&case).is_ok() && bases.iter().all(|base| folder(&base[key]) != folder(cell))
            {
                bases.push(case);
            }
        }
        for (key, cells) in cases.cells.iter().enumerate().filter(|(key, _)| Some(*key) != scenario)
        {
            let named = cells.par_iter().filter(|cell| matches!(cell, Cell::Other(_)));
            named.try_for_each(|cell| {
                bases.iter().for_each(|base| drop(checked(&varied(base, key, cell))));
                self.carry_on()
            })?;
        }
        Ok(subject)
    }
}
