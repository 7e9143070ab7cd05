//! Blocks: runs of rows that cover the same dates again, with no column to tell them apart.

use std::collections::HashSet;
use std::ops::Range;

use super::{Kind, Layout};
use crate::series::read::time::cell;

/// What `where` calls the block of a row, as if it were a column.
pub(crate) const BLOCK: &str = "block";

/// A row's date and time of day, as written.
type Written<'a> = (&'a str, &'a str);

/// One run of rows.
pub(crate) struct Block {
    /// Its place in the layout's rows.
    pub rows: Range<usize>,
    /// Blocks with the same label continue each other. It is the heading that sets them apart, or
    /// else a number from 1.
    pub label: String,
    /// The sheet's row of its own headings.
    pub heading_row: Option<usize>,
}

fn written<'a>(layout: &Layout<'a>) -> Vec<Written<'a>> {
    let time = layout.columns(Kind::Time).next();
    let of_row = |&row: &usize| {
        let time = time.map_or("", |column| layout.sheet.cell(row, column));
        (layout.sheet.cell(row, layout.anchor), time)
    };
    layout.rows.iter().map(of_row).collect()
}

/// Whether most of these were seen before. A few may be, where two blocks meet.
fn repeats(stamps: &[Written], seen: &HashSet<Written>) -> bool {
    stamps.iter().filter(|stamp| seen.contains(stamp)).count() * 2 > stamps.len()
}

/// Whether any of the tables covers the dates of those before it.
pub(crate) fn share_dates(layouts: &[Layout]) -> bool {
    let mut seen = HashSet::new();
    layouts.iter().map(written).any(|stamps| {
        let is_repeat = repeats(&stamps, &seen);
        seen.extend(stamps);
        is_repeat
    })
}

/// The blocks of a table, in order. One begins after any row that is not data, and wherever the
/// first stamp of the block before it comes round again.
pub(crate) fn of(layout: &Layout) -> Vec<Block> {
    let stamps = written(layout);
    let mut blocks: Vec<Block> = Vec::new();
    for (index, &row) in layout.rows.iter().enumerate() {
        let between = index.checked_sub(1).map(|before| layout.rows[before] + 1..row);
        let mut others = between.unwrap_or_default().filter(|&row| !layout.has_date(row));
        let is_parted = others.clone().next().is_some();
        let heading_row = others.rfind(|&row| layout.heads_numbers(row));

        match blocks.last_mut() {
            Some(block)
                if !is_parted
                    && (stamps[index] != stamps[block.rows.start]
                        || stamps[index] == stamps[index - 1]) =>
            {
                block.rows.end += 1;
            }
            before => {
                let inherited = before.map_or(layout.heading_row, |block| block.heading_row);
                let heading_row = heading_row.or(inherited);
                blocks.push(Block { rows: index..index + 1, label: String::new(), heading_row });
            }
        }
    }
    label(layout, &stamps, &mut blocks);
    blocks
}

fn label(layout: &Layout, stamps: &[Written], blocks: &mut [Block]) {
    let heading =
        |block: &Block, column| block.heading_row.map_or("", |row| layout.sheet.cell(row, column));
    let telling = (0..layout.kinds.len())
        .find(|&c| blocks.iter().any(|block| heading(block, c) != heading(&blocks[0], c)));

    // Each series has its heading, its number among those with that heading, and its stamps so far.
    let mut series: Vec<(&str, usize, HashSet<Written>)> = Vec::new();
    for block in blocks {
        let name = telling.map_or("", |column| heading(block, column));
        let stamps = &stamps[block.rows.clone()];
        let continued = series
            .iter()
            .take(MOST_SERIES)
            .position(|(own, _, seen)| *own == name && !repeats(stamps, seen));
        let place = continued.unwrap_or_else(|| {
            let before = series.iter().rfind(|&&(own, ..)| own == name);
            series.push((name, before.map_or(1, |&(_, number, _)| number + 1), HashSet::new()));
            series.len() - 1
        });

        let (_, number, seen) = &mut series[place];
        seen.extend(stamps);
        block.label = match (name, *number) {
            ("", number) => number.to_string(),
            (name, 1) => name.to_owned(),
            (name, number) => format!("{name} {number}"),
        };
    }
}

/// Only this many series are searched for the one that a block continues, which bounds the time.
const MOST_SERIES: usize = 50;

impl Layout<'_> {
    /// Whether a row is data, even if a filter has left it out.
    fn has_date(&self, row: usize) -> bool {
        let text = self.sheet.cell(row, self.anchor);
        Kind::of(text) == self.kinds[self.anchor] || cell::parse(text).is_some()
    }
}
