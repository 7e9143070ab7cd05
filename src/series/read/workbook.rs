//! Excel workbooks.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use super::number;
use super::sheet::{MOST_UNPACKED_MB, Sheet, guarded};
use crate::error::Diagnostic;
use crate::text;

const KIND: &str = "an xlsx workbook";
const MOST_COLUMNS: usize = 16_384;
/// A sheet with fewer rows of numbers than this is taken for notes.
const LEAST_ROWS: usize = 24;

pub(super) fn read(sheet: &mut Sheet, bytes: &[u8], tab: Option<&str>) -> Result<(), Diagnostic> {
    check_unpacked_size(sheet, bytes)?;
    let name = sheet.name.clone();
    *sheet = guarded(sheet, KIND, || {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|cause| sheet.damaged(KIND, cause))?;
        let tabs = book.sheets_metadata().to_vec();
        if let Some(tab) = tab {
            let names: Vec<&str> = tabs.iter().map(|tab| tab.name.as_str()).collect();
            return match names.iter().find(|known| known.eq_ignore_ascii_case(tab)) {
                Some(found) => read_tab(&name, &mut book, found),
                None => Err(Diagnostic::new(format!("`{name}` has no sheet `{tab}`"))
                    .help(text::suggest(tab, &names))),
            };
        }
        let mut filled = Vec::new();
        for tab in tabs.iter().filter(|tab| {
            tab.visible == SheetVisible::Visible && tab.typ == calamine::SheetType::WorkSheet
        }) {
            let cells = read_tab(&name, &mut book, &tab.name)?;
            let rows =
                (0..cells.height()).filter(|&row| cells.cells(row).any(number::is_number)).count();
            filled.push((rows, &tab.name, cells));
        }
        let most = filled.iter().map(|&(rows, ..)| rows).max().unwrap_or(0);
        filled.retain(|&(rows, ..)| rows >= most.clamp(1, LEAST_ROWS));
        if filled.len() > 1 {
            let names = text::names(filled.iter().map(|&(_, tab, _)| tab), "or");
            return Err(Diagnostic::new(format!("`{name}` has several sheets of data"))
                .help(format!("set `sheet` to {names}")));
        }
        filled
            .pop()
            .map(|(.., cells)| cells)
            .ok_or_else(|| sheet.damaged("a table", "no sheet holds numbers"))
    })?;
    Ok(())
}

/// Unpacks every part once, because the sizes that an archive declares can be false.
fn check_unpacked_size(sheet: &Sheet, bytes: &[u8]) -> Result<(), Diagnostic> {
    let mut archive =
        zip::ZipArchive::new(Cursor::new(bytes)).map_err(|cause| sheet.damaged(KIND, cause))?;
    let mut left = MOST_UNPACKED_MB << 20;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|cause| sheet.damaged(KIND, cause))?;
        let declared = part.size();
        left = left.checked_sub(declared).ok_or_else(|| sheet.too_large())?;
        let size = io::copy(&mut part.take(declared + 1), &mut io::sink())
            .map_err(|cause| sheet.damaged(KIND, cause))?;
        if size > declared {
            return Err(sheet.damaged(KIND, "a part is larger than it declares"));
        }
    }
    Ok(())
}

fn read_tab(name: &str, book: &mut Xlsx<Cursor<&[u8]>>, tab: &str) -> Result<Sheet, Diagnostic> {
    let mut sheet = Sheet::named(name);
    let mut cells = book.worksheet_cells_reader(tab).map_err(|cause| sheet.damaged(KIND, cause))?;
    let (mut line, mut row) = (0, Vec::new());
    while let Some(cell) = cells.next_cell().map_err(|cause| sheet.damaged(KIND, cause))? {
        let (row_index, column) = cell.get_position();
        let (at, column) = (row_index as usize + 1, column as usize);
        if at != line {
            sheet.push(line, row.drain(..))?;
            line = at;
        }
        let text = show(cell.get_value());
        if column < MOST_COLUMNS && !text.is_empty() {
            row.resize(row.len().max(column + 1), String::new());
            row[column] = text;
        }
    }
    sheet.push(line, row)?;
    Ok(sheet)
}

fn show(value: &DataRef) -> String {
    match value {
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::DateTime(time) if (0.0..=1.0).contains(&time.as_f64()) => {
            let minutes = (time.as_f64() * 1440.0).round() as u32;
            format!("{:02}:{:02}", minutes / 60, minutes % 60)
        }
        DataRef::DateTime(moment) if (1.0..200_000.0).contains(&moment.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            format!("{year}-{month}-{day} {hour}:{minute:02}:{second:02}")
        }
        DataRef::DateTime(other) => other.as_f64().to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
