//! Choosing among the sheets of a workbook or the members of an archive, or joining them.

use crate::error::Diagnostic;
use crate::series::read::number;
use crate::series::read::sheet::{Sheet, damaged};
use crate::series::read::table::{Kind, Layout, blocks};
use crate::text;

/// A part with fewer rows of numbers than this is taken for notes.
const LEAST_ROWS: usize = 24;

#[derive(Clone, Copy)]
pub(super) enum Part {
    Sheet,
    Member,
}

impl Part {
    /// The key that names one.
    fn key(self) -> &'static str {
        match self {
            Self::Sheet => "sheet",
            Self::Member => "member",
        }
    }

    pub fn question<'a>(self, file: &str, names: impl Iterator<Item = &'a str>) -> Diagnostic {
        let key = self.key();
        Diagnostic::new(format!("`{file}` has several {key}s of data"))
            .help(format!("set `{key}` to {}", text::names(names, "or")))
    }
}

/// The one part that holds data, or all of them if they are one table cut up by date.
pub(super) fn choose(
    file: &str,
    kind: Part,
    mut parts: Vec<(&str, Sheet)>,
) -> Result<Sheet, Diagnostic> {
    let rows_of_numbers = |sheet: &Sheet| {
        let rows = (0..sheet.height()).filter(|&row| sheet.cells(row).any(number::is_number));
        rows.take(LEAST_ROWS).count()
    };
    parts.retain(|(_, sheet)| rows_of_numbers(sheet) > 0);
    if let Some(joined) = join(file, kind, &parts)? {
        return Ok(joined);
    }

    let most = parts.iter().map(|(_, sheet)| rows_of_numbers(sheet)).max().unwrap_or(0);
    parts.retain(|(_, sheet)| rows_of_numbers(sheet) == most);
    if parts.len() > 1 {
        let question = || kind.question(file, parts.iter().map(|&(name, _)| name));
        return join(file, kind, &parts)?.ok_or_else(question);
    }
    let empty = || damaged(file, "a table", format!("no {} holds numbers", kind.key()));
    parts.pop().map(|(_, sheet)| sheet).ok_or_else(empty)
}

/// The parts as one sheet, if there are several, with the same headings and different dates.
fn join(file: &str, kind: Part, parts: &[(&str, Sheet)]) -> Result<Option<Sheet>, Diagnostic> {
    let [(_, first_sheet), _, ..] = parts else { return Ok(None) };
    let layouts: Result<Vec<Layout>, _> =
        parts.iter().map(|(_, part)| Layout::find(part)).collect();
    let Ok(layouts) = layouts else { return Ok(None) };
    let continues_first = |layout: &Layout| {
        layout.headings == layouts[0].headings
            && layout.sheet.delimiter == first_sheet.delimiter
            && layout.kinds[layout.anchor] >= Kind::Date
    };
    if !layouts.iter().all(continues_first) || blocks::share_dates(&layouts) {
        return Ok(None);
    }

    let mut joined = first_sheet.like();
    for (index, ((name, sheet), layout)) in parts.iter().zip(&layouts).enumerate() {
        // Only the first part's titles are kept. Stray rows stay, to be refused as in any file.
        let titles = 0..if index == 0 { layout.rows[0] } else { 0 };
        let mut rows: Vec<usize> = titles.chain(layout.rows.iter().copied()).collect();
        rows.extend(&layout.strays);
        rows.sort_unstable();
        rows.dedup();
        joined.append((*name).to_owned(), sheet, rows)?;
    }

    let key = kind.key();
    let note = format!(
        "{} of `{file}` have the same headings and different dates, and are read as one table",
        text::count(parts.len(), key)
    );
    joined.warnings.push(Diagnostic::new(note).help(format!("set `{key}` to read only one")));
    Ok(Some(joined))
}
