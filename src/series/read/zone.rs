//! A time zone that a file states apart from its stamps.

use super::cell;
use super::layout::{Kind, Layout};
use crate::series::clock::Minute;

/// Each row's offset from UTC, if a column of zones, the stamps' heading or a title gives it.
///
/// A lone name such as CET or EST is not taken at its word, because it is as often used for the
/// wall clock, summer time included.
pub(super) fn offsets(layout: &Layout, stamp_columns: &[usize]) -> Option<Vec<Minute>> {
    for column in layout.columns(Kind::Text) {
        let cells = layout.column(column).map(|text| cell::offset(&text.to_lowercase()));
        let Some(offsets) = cells.collect::<Option<Vec<Minute>>>() else { continue };
        if offsets.iter().any(|&offset| offset != offsets[0])
            || layout.column(column).all(|text| fixed(text).is_some())
        {
            return Some(offsets);
        }
    }
    let stated = stamp_columns.iter().find_map(|&column| fixed(&layout.headings[column]));
    let titled =
        || layout.titles().filter(|title| title.contains("zone")).find_map(|title| fixed(&title));
    stated.or_else(titled).map(|offset| vec![offset; layout.rows.len()])
}

/// The offset in a text that holds `UTC`, `GMT` or `UTC+1`.
pub(super) fn fixed(text: &str) -> Option<Minute> {
    let text = text.to_lowercase().replace(' ', "");
    let (_, rest) =
        text.split_once("utc").or(text.split_once("gmt")).filter(|_| !text.contains("bst"))?;
    let end = rest.find(|c: char| !c.is_ascii_digit() && !"+-:".contains(c)).unwrap_or(rest.len());
    Some(cell::offset(&rest[..end]).unwrap_or(0))
}
