//! Keeping the rows that the key `where` picks.

use std::collections::HashMap;

use super::blocks::{self, BLOCK};
use super::{Kind, Layout};
use crate::error::Diagnostic;
use crate::series::keys::{Column, Filter, Label};
use crate::text;

/// Keeps the rows that have one of the listed values in each of the named columns. Rows that differ
/// in those columns are of different channels.
pub(crate) fn apply(layout: &mut Layout, filter: &Filter) -> Result<(), Diagnostic> {
    let has_block_column = layout.headings.iter().any(|name| name.eq_ignore_ascii_case(BLOCK));
    let is_block = |name: &str| name.eq_ignore_ascii_case(BLOCK) && !has_block_column;

    // Blocks are counted among the rows that the true columns leave, as messages list them.
    for (name, labels) in filter.iter().filter(|(name, _)| !is_block(name)) {
        let heading = Column::Heading(name.to_owned());
        let column = layout.named("where", &heading, &[Kind::Text, Kind::Number])?;
        let cells: Vec<&str> = layout.column(column).collect();
        keep(layout, name, labels, &cells)?;
    }
    for (name, labels) in filter.iter().filter(|(name, _)| is_block(name)) {
        let blocks = blocks::of(layout);
        let cells = blocks.iter().flat_map(|block| block.rows.clone().map(|_| &block.label[..]));
        keep(layout, name, labels, &cells.collect::<Vec<_>>())?;

        let is_kept = |block: &&blocks::Block| labels.iter().any(|one| one.matches(&block.label));
        layout.head_with(blocks.iter().find(is_kept).and_then(|block| block.heading_row));
    }
    Ok(())
}

/// Keeps the rows whose cell is one of the labels. `cells` has one for each row.
fn keep(
    layout: &mut Layout,
    name: &str,
    labels: &[Label],
    cells: &[&str],
) -> Result<(), Diagnostic> {
    let choices = distinct(cells.iter().copied());
    if let Some(label) = labels.iter().find(|label| !choices.iter().any(|c| label.matches(c))) {
        let problem = format!("`{}` has no rows where `{name}` is `{label}`", layout.sheet.name);
        return Err(Diagnostic::new(problem).help(text::suggest(&label.to_string(), &choices)));
    }

    let mut kept = choices;
    kept.retain(|choice| labels.iter().any(|label| label.matches(choice)));
    layout.picked.push(format!("{name} = {}", text::names(&kept, "and")));
    split(layout, cells, &kept);
    Ok(())
}

/// Takes the channels from a column that a meter format's reader has written.
pub(crate) fn split_by(layout: &mut Layout, column: usize) {
    let cells: Vec<&str> = layout.column(column).collect();
    split(layout, &cells, &distinct(cells.iter().copied()));
}

/// Drops the rows whose cell is not `kept`, and parts each channel by the cells of the rest.
fn split(layout: &mut Layout, cells: &[&str], kept: &[&str]) {
    let places: HashMap<&str, usize> = kept.iter().copied().zip(0..).collect();
    let mut numbers = HashMap::new();
    let (mut rows, mut channels) = (Vec::new(), Vec::new());
    for (index, cell) in cells.iter().enumerate() {
        let Some(&place) = places.get(cell) else { continue };
        let next = numbers.len();
        rows.push(layout.rows[index]);
        channels.push(*numbers.entry((layout.channel(index), place)).or_insert(next));
    }
    if numbers.len() == 1 {
        channels.clear();
    }
    (layout.rows, layout.channels) = (rows, channels);
}

/// Each text once, in the order of its first appearance.
pub(crate) fn distinct<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    cells.filter(|cell| seen.insert(*cell)).collect()
}
