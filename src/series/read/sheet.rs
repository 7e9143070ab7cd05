//! Rows of text cells: what every kind of file becomes.

use crate::error::Diagnostic;
use crate::text;

// Limits on what is read, so that a hostile or mistaken file cannot exhaust the memory.
pub(super) const MOST_UNPACKED_MB: u64 = 1024;
/// Nearly ten years of minutes.
pub(super) const MOST_STEPS: usize = 5_000_000;
const MOST_CELLS: usize = 200_000_000;

#[derive(Debug, Default)]
pub(crate) struct Sheet {
    pub name: String,
    /// The delimiter of a text file. It is `None` for a format with typed cells, whose numbers are
    /// always written here with a decimal point.
    pub(super) delimiter: Option<u8>,
    pub(super) warnings: Vec<Diagnostic>,
    text: String,
    cell_ends: Vec<u32>,
    rows: Vec<RowIndex>,
}

#[derive(Debug)]
struct RowIndex {
    /// The row's line in the file.
    line: usize,
    /// Where the row's cells end in `cell_ends`.
    cells_end: usize,
}

/// Runs another crate's reader, which may panic on a damaged file.
pub(super) fn guarded(
    sheet: &Sheet,
    kind: &str,
    read: impl FnOnce() -> Result<Sheet, Diagnostic>,
) -> Result<Sheet, Diagnostic> {
    crate::error::contain(read).unwrap_or_else(|cause| Err(sheet.damaged(kind, cause)))
}

impl Sheet {
    pub(super) fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// Adds a row, unless it is blank. Blank cells at its end are dropped.
    pub(super) fn push<S: AsRef<str>>(
        &mut self,
        line: usize,
        cells: impl IntoIterator<Item = S>,
    ) -> Result<(), Diagnostic> {
        let first = self.cell_ends.len();
        let mut filled = first;
        for cell in cells {
            let cell = cell.as_ref().trim();
            self.text.push_str(cell);
            self.cell_ends.push(self.text.len() as u32);
            if !cell.is_empty() {
                filled = self.cell_ends.len();
            }
        }
        self.cell_ends.truncate(filled);
        if filled > first {
            self.rows.push(RowIndex { line, cells_end: filled });
        }
        if self.rows.len() > MOST_STEPS
            || filled > MOST_CELLS
            || self.text.len() as u64 > MOST_UNPACKED_MB << 20
        {
            return Err(self.too_large());
        }
        Ok(())
    }

    pub(super) fn too_large(&self) -> Diagnostic {
        let [rows, cells] = [MOST_STEPS, MOST_CELLS].map(|n| text::number(n as f64, 0));
        Diagnostic::new(format!(
            "`{}` is past the limit of {rows} steps, {cells} cells or {MOST_UNPACKED_MB} MB unpacked",
            self.name
        ))
        .help("keep only the year and the columns that are needed")
    }

    pub(super) fn damaged(&self, kind: &str, cause: impl std::fmt::Display) -> Diagnostic {
        let cause = text::excerpt(&cause.to_string(), 200);
        Diagnostic::new(format!("`{}` is not {kind}: {cause}", self.name))
            .help("save or export the file again")
    }

    /// Whether any of the first rows has a cell with just this text.
    pub fn has_heading(&self, heading: &str) -> bool {
        (0..self.height().min(20))
            .any(|row| self.cells(row).any(|cell| cell.eq_ignore_ascii_case(heading)))
    }

    /// A cell of the first row that is nearly this heading.
    pub fn misspelling_of(&self, heading: &str) -> Option<&str> {
        let near = |cell: &&str| {
            cell.len() < 40
                && (1..=2).contains(&strsim::damerau_levenshtein(&cell.to_lowercase(), heading))
        };
        (0..self.height().min(1)).flat_map(|row| self.cells(row)).find(near)
    }

    pub(super) fn height(&self) -> usize {
        self.rows.len()
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |above| self.rows[above].cells_end)
    }

    pub(super) fn width(&self, row: usize) -> usize {
        self.rows[row].cells_end - self.first_cell(row)
    }

    /// The cell's text, trimmed; empty beyond the row's end.
    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let index = self.first_cell(row) + column;
        let start = index.checked_sub(1).map_or(0, |before| self.cell_ends[before]);
        &self.text[start as usize..self.cell_ends[index] as usize]
    }

    pub(super) fn cells(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// `load.csv:12`.
    pub(super) fn place(&self, row: usize) -> String {
        format!("{}:{}", self.name, self.rows[row].line)
    }
}
