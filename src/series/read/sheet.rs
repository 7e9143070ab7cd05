//! Rows of text cells: what every kind of file becomes.

use crate::error::Diagnostic;
use crate::text;

// Limits on what is read, so that a hostile or mistaken file cannot exhaust the memory.
pub(crate) const MOST_FILE_MB: u64 = 256;
pub(super) const MOST_UNPACKED_MB: u64 = 1024;
/// Nearly ten years of minutes.
pub(super) const MOST_STEPS: usize = 5_000_000;
const MOST_CELLS: usize = 200_000_000;

/// Columns further right are not kept. A day of minutes, the widest table that is read, has 1,440.
const KEPT_COLUMNS: usize = 2_000;
/// No heading, label or number is longer than this, so the rest of a cell is not kept.
const KEPT_CELL_BYTES: usize = 1_000;
/// How much is kept of a file that is not yet known to be within the limits.
const TRIAL_BYTES: usize = 96 << 20;

#[derive(Debug, Default)]
pub(crate) struct Sheet {
    pub name: String,
    /// The delimiter of a text file. It is `None` for a format with typed cells, whose numbers are
    /// always written here with a decimal point.
    pub(super) delimiter: Option<u8>,
    /// Whether it is of a workbook that counts its days from 1904.
    pub(super) counts_from_1904: bool,
    /// The channels that a meter format's reader has picked, as `where` would name them. The
    /// second column then tells them apart.
    pub(super) picked_channels: Option<String>,
    pub(super) warnings: Vec<Diagnostic>,
    /// In a sheet joined from several, the first row and the name of each.
    parts: Vec<(usize, String)>,
    cells: Cells,
    size: Size,
    room: Room,
}

#[derive(Debug, Default)]
struct Cells {
    text: String,
    ends: Vec<u32>,
    rows: Vec<RowIndex>,
}

#[derive(Debug)]
struct RowIndex {
    /// The row's line in the file.
    line: usize,
    /// Where the row's cells end in [`Cells::ends`].
    cells_end: usize,
}

/// What has been read of a file, whether or not it was kept.
#[derive(Clone, Copy, Debug, Default)]
struct Size {
    rows: usize,
    cells: usize,
    bytes: usize,
}

/// How much a sheet may keep.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Room {
    #[default]
    Unlimited,
    Bytes(usize),
    /// It ran out of room, and now only counts what it is given.
    Spent,
}

impl Cells {
    fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.ends[..]) + size_of_val(&self.rows[..])
    }
}

/// Runs another crate's reader, which may panic on a damaged file.
pub(super) fn guarded<T>(
    name: &str,
    kind: &str,
    read: impl FnOnce() -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    crate::error::contain(read).unwrap_or_else(|cause| Err(damaged(name, kind, cause)))
}

pub(super) fn damaged(name: &str, kind: &str, cause: impl std::fmt::Display) -> Diagnostic {
    let cause = text::excerpt(&cause.to_string(), 200);
    Diagnostic::new(format!("`{name}` is not {kind}: {cause}"))
        .help("save or export the file again")
}

pub(super) fn too_large(name: &str) -> Diagnostic {
    let [rows, cells] = [MOST_STEPS, MOST_CELLS].map(|count| text::number(count as f64, 0));
    past_limit(name, &format!("{rows} steps, {cells} cells or {MOST_UNPACKED_MB} MB unpacked"))
}

pub(super) fn past_limit(name: &str, limit: &str) -> Diagnostic {
    Diagnostic::new(format!("`{name}` is past the limit of {limit}"))
        .help("keep only the year and the columns that are needed")
}

impl Sheet {
    fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// The sheet that `fill` pushes rows to. See [`Self::fill_each`].
    pub(super) fn fill(
        name: &str,
        mut fill: impl FnMut(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let mut sheets = Self::fill_each(name, 1, |_, sheet| fill(sheet))?;
        Ok(sheets.pop().unwrap_or_default())
    }

    /// The `count` sheets of one file, to which the limits apply together.
    ///
    /// A large file is read twice: once to count it, and once to keep it. So one that is past the
    /// limits is refused before it has filled the memory.
    pub(super) fn fill_each(
        name: &str,
        count: usize,
        mut fill: impl FnMut(usize, &mut Self) -> Result<(), Diagnostic>,
    ) -> Result<Vec<Self>, Diagnostic> {
        let (mut size, mut room) = (Size::default(), TRIAL_BYTES);
        let mut sheets = Vec::new();
        for index in 0..count {
            let mut sheet = Self { size, room: Room::Bytes(room), ..Self::named(name) };
            fill(index, &mut sheet)?;
            size = sheet.size;
            room = room.saturating_sub(sheet.cells.bytes());
            sheets.push(sheet);
        }

        for (index, sheet) in sheets.iter_mut().enumerate() {
            if sheet.room == Room::Spent {
                *sheet = Self::named(name);
                fill(index, sheet)?;
            }
            sheet.room = Room::Unlimited;
        }
        Ok(sheets)
    }

    /// Adds a row, unless it is blank. Blank cells at its end are dropped.
    pub(super) fn push<S: AsRef<str>>(
        &mut self,
        line: usize,
        cells: impl IntoIterator<Item = S>,
    ) -> Result<(), Diagnostic> {
        let kept_columns = if self.room == Room::Spent { 0 } else { KEPT_COLUMNS };
        let kept = &mut self.cells;
        let first = kept.ends.len();
        let (mut width, mut kept_width) = (0, 0);
        for (column, cell) in cells.into_iter().enumerate() {
            let cell = cell.as_ref();
            let cell = if cell.is_empty() { cell } else { cell.trim() };
            self.size.bytes += cell.len();
            if !cell.is_empty() {
                width = column + 1;
            }
            if column < kept_columns {
                kept.text.push_str(&cell[..cell.floor_char_boundary(KEPT_CELL_BYTES)]);
                kept.ends.push(kept.text.len() as u32);
                kept_width = width;
            }
        }
        kept.ends.truncate(first + kept_width);
        if kept_width > 0 {
            kept.rows.push(RowIndex { line, cells_end: kept.ends.len() });
        }

        if matches!(self.room, Room::Bytes(room) if kept.bytes() > room) {
            (self.cells, self.room) = (Cells::default(), Room::Spent);
        }
        self.size.rows += usize::from(width > 0);
        self.size.cells += width;
        let Size { rows, cells, bytes } = self.size;
        if rows > MOST_STEPS || cells > MOST_CELLS || bytes as u64 > MOST_UNPACKED_MB << 20 {
            return Err(too_large(&self.name));
        }
        Ok(())
    }

    /// An empty sheet of the same kind, to which [`Self::append`] adds the parts of one file.
    pub(super) fn like(&self) -> Self {
        let Self { delimiter, counts_from_1904, .. } = *self;
        Self { delimiter, counts_from_1904, ..Self::named(&self.name) }
    }

    /// Adds some rows of another sheet, which messages then place in `part`.
    pub(super) fn append(
        &mut self,
        part: String,
        other: &Self,
        rows: impl IntoIterator<Item = usize>,
    ) -> Result<(), Diagnostic> {
        self.parts.push((self.height(), part));
        rows.into_iter().try_for_each(|row| self.push(other.cells.rows[row].line, other.cells(row)))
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
        self.cells.rows.len()
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |above| self.cells.rows[above].cells_end)
    }

    pub(super) fn width(&self, row: usize) -> usize {
        self.cells.rows[row].cells_end - self.first_cell(row)
    }

    /// The cell's text, trimmed; empty beyond the row's end.
    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let Cells { text, ends, .. } = &self.cells;
        let index = self.first_cell(row) + column;
        let start = index.checked_sub(1).map_or(0, |before| ends[before]);
        &text[start as usize..ends[index] as usize]
    }

    pub(super) fn cells(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// `load.csv:12`.
    pub(super) fn place(&self, row: usize) -> String {
        let line = self.cells.rows[row].line;
        match self.parts.iter().rfind(|&&(first_row, _)| first_row <= row) {
            Some((_, part)) => format!("{}/{part}:{line}", self.name),
            None => format!("{}:{line}", self.name),
        }
    }
}
