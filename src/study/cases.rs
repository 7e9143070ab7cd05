//! The cases of a study: which value each gives to each key.

use std::ops::Range;

use super::definition::Vary;
use super::values::{Cell, too_many};
use crate::error::Diagnostic;
use crate::scenario;

#[derive(Clone, Debug)]
pub(crate) struct Cases {
    pub keys: Vec<Vary>,
    /// Each key's values: its distinct values in a grid, and otherwise one value for each case.
    pub cells: Vec<Vec<Cell>>,
    /// In a grid, how many cases lie between one value of each key and the next.
    strides: Option<Vec<usize>>,
    pub count: usize,
}

impl Cases {
    /// Every combination, with the last key changing fastest.
    pub(super) fn grid(
        keys: Vec<Vary>,
        cells: Vec<Vec<Cell>>,
        most: f64,
    ) -> Result<Self, Diagnostic> {
        let count: f64 = cells.iter().map(|cells| cells.len() as f64).product();
        if count > most {
            return Err(too_many(count, most));
        }
        let strides =
            (0..keys.len()).map(|key| cells[key + 1..].iter().map(Vec::len).product()).collect();
        Ok(Self { keys, cells, strides: Some(strides), count: count as usize })
    }

    /// Each of `cases` has a cell for each key.
    pub(super) fn listed(keys: Vec<Vary>, cases: &[Vec<Cell>]) -> Self {
        let cells = (0..keys.len())
            .map(|key| cases.iter().map(|case| case[key].clone()).collect())
            .collect();
        Self::by_key(keys, cells)
    }

    pub(super) fn by_key(keys: Vec<Vary>, cells: Vec<Vec<Cell>>) -> Self {
        Self { keys, count: cells.first().map_or(0, Vec::len), cells, strides: None }
    }

    fn place(&self, case: usize, key: usize) -> usize {
        self.strides.as_ref().map_or(case, |strides| case / strides[key] % self.cells[key].len())
    }

    pub fn cell(&self, case: usize, key: usize) -> &Cell {
        &self.cells[key][self.place(case, key)]
    }

    pub fn case(&self, case: usize) -> Vec<Cell> {
        (0..self.keys.len()).map(|key| self.cell(case, key).clone()).collect()
    }

    /// In a grid, the case that differs from this one only in having another value of one key.
    pub fn moved(&self, case: usize, key: usize, value: usize) -> usize {
        let stride = self.strides.as_ref().map_or(0, |strides| strides[key]);
        case - self.place(case, key) * stride + value * stride
    }

    pub fn is_numeric(&self, key: usize) -> bool {
        self.cells[key].iter().all(|cell| matches!(cell, Cell::Number(_) | Cell::Unchanged))
    }

    /// `key = value, key = value`.
    pub fn described(&self, case: usize) -> String {
        let pairs =
            self.keys.iter().zip(self.case(case)).filter(|(_, cell)| *cell != Cell::Unchanged);
        pairs
            .map(|(vary, cell)| format!("{} = {}", vary.key, cell.shown()))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Cases take their turns in an order that puts those with one dispatch together.
    pub fn turns(&self) -> Range<usize> {
        0..self.count
    }

    /// The cases of some turns, in batches that each need one dispatch where they can.
    pub fn batches(&self, turns: Range<usize>) -> impl Iterator<Item = Vec<usize>> + Send {
        const MOST: usize = 256;
        let is_financial = |key: &usize| scenario::is_financial(&self.keys[*key].key);
        let (inner, outer): (Vec<usize>, Vec<usize>) = (0..self.keys.len()).partition(is_financial);
        let shared = match self.strides {
            Some(_) => inner.iter().map(|&key| self.cells[key].len()).product(),
            None => 1,
        };
        let fastest_first: Vec<usize> =
            inner.into_iter().rev().chain(outer.into_iter().rev()).collect();
        let case = move |turn: usize| match self.strides {
            Some(_) => {
                let step = |(case, left): (usize, usize), &key: &usize| {
                    (
                        self.moved(case, key, left % self.cells[key].len()),
                        left / self.cells[key].len(),
                    )
                };
                let (case, _) = fastest_first.iter().fold((0, turn), step);
                case
            }
            None => turn,
        };
        let mut start = turns.start;
        std::iter::from_fn(move || {
            let batch = start..(start + MOST).min((start / shared + 1) * shared).min(turns.end);
            start = batch.end;
            (!batch.is_empty()).then(|| batch.map(&case).collect())
        })
    }
}

#[test]
fn cases_that_differ_only_in_their_finance_are_batched_together() {
    let keys = [("finance.discount_rate", "1,2"), ("storage.capacity_kg", "1,2,3")]
        .map(|(key, values)| Vary::typed(key, values));
    let cells = keys.iter().map(|vary| vary.cells().unwrap()).collect();
    let batches: Vec<_> = Cases::grid(keys.to_vec(), cells, 6.0).unwrap().batches(1..6).collect();
    assert_eq!(batches, [vec![3], vec![1, 4], vec![2, 5]]);
}
