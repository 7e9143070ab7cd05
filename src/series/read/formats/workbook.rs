//! Excel workbooks.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use chrono::{NaiveDate, TimeDelta};

use super::parts::{self, Part};
use crate::error::Diagnostic;
use crate::series::read::sheet::{
    MOST_UNPACKED_MB, Sheet, damaged, guarded, past_limit, too_large,
};
use crate::text;

const KIND: &str = "an xlsx workbook";
const MOST_COLUMNS: usize = 16_384;

/// Every part other than a sheet's cells is loaded whole, and takes many times its size in memory.
const MOST_SHARED_TEXT_MB: u64 = 96;
const MOST_TAGS_OF_OTHER_PARTS: u64 = 1_000_000;
/// Excel's longest cell has 32,767 characters, which is far less than this.
const MOST_TEXT_IN_ONE_PIECE_MB: u64 = 4;

const SECONDS_A_DAY: f64 = 86_400.0;
/// Serial days past this, in the year 2447, are not dates.
const LAST_SERIAL_DAY: f64 = 200_000.0;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(name: &str, bytes: &[u8], tab: Option<&str>) -> Result<Sheet, Diagnostic> {
    check_unpacked_size(name, bytes)?;
    guarded(name, KIND, || {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|cause| damaged(name, KIND, cause))?;
        let tabs = book.sheets_metadata().to_vec();
        if let Some(tab) = tab {
            let names: Vec<&str> = tabs.iter().map(|tab| tab.name.as_str()).collect();
            return match names.iter().find(|known| known.eq_ignore_ascii_case(tab)) {
                Some(found) => Sheet::fill(name, |sheet| read_tab(sheet, &mut book, found)),
                None => Err(Diagnostic::new(format!("`{name}` has no sheet `{tab}`"))
                    .help(text::suggest(tab, &names))),
            };
        }

        let shown: Vec<&str> = tabs
            .iter()
            .filter(|tab| tab.visible == SheetVisible::Visible && tab.typ == SheetType::WorkSheet)
            .map(|tab| tab.name.as_str())
            .collect();
        let sheets = Sheet::fill_each(name, shown.len(), |index, sheet| {
            read_tab(sheet, &mut book, shown[index])
        })?;
        parts::choose(name, Part::Sheet, shown.into_iter().zip(sheets).collect())
    })
}

/// Unpacks every part once, because the sizes that an archive declares can be false.
fn check_unpacked_size(name: &str, bytes: &[u8]) -> Result<(), Diagnostic> {
    let unreadable = |cause| damaged(name, KIND, cause);
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut bytes_left = MOST_UNPACKED_MB << 20;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let (path, declared) = (part.name().map_err(unreadable)?.to_lowercase(), part.size());
        bytes_left = bytes_left.checked_sub(declared).ok_or_else(|| too_large(name))?;
        if path.ends_with("sharedstrings.xml") && declared > MOST_SHARED_TEXT_MB << 20 {
            return Err(past_limit(name, &format!("{MOST_SHARED_TEXT_MB} MB of distinct text")));
        }

        let size = PartSize::of(part.take(declared + 1));
        let size = size.map_err(|cause| damaged(name, KIND, cause))?;
        let is_loaded_whole = ["styles.xml", "workbook.xml", "theme1.xml", ".rels"]
            .iter()
            .any(|ending| path.ends_with(ending));
        if size.bytes > declared {
            return Err(damaged(name, KIND, "a part is larger than it declares"));
        } else if path.ends_with(".xml") && size.longest_text > MOST_TEXT_IN_ONE_PIECE_MB << 20 {
            return Err(past_limit(name, &format!("{MOST_TEXT_IN_ONE_PIECE_MB} MB in one cell")));
        } else if is_loaded_whole && size.tags > MOST_TAGS_OF_OTHER_PARTS {
            let most = text::number(MOST_TAGS_OF_OTHER_PARTS as f64, 0);
            return Err(past_limit(name, &format!("{most} styles, names or links")));
        }
    }
    Ok(())
}

/// The size of one part of a workbook.
#[derive(Default)]
struct PartSize {
    bytes: u64,
    tags: u64,
    /// The most bytes between the starts of two tags.
    longest_text: u64,
}

impl PartSize {
    fn of(mut part: impl Read) -> std::io::Result<Self> {
        let mut buffer = vec![0; 1 << 16];
        let (mut size, mut since_tag) = (Self::default(), 0);
        while let length @ 1.. = part.read(&mut buffer)? {
            let tags = buffer[..length].iter().filter(|&&byte| byte == b'<').count() as u64;
            since_tag = if tags > 0 { 0 } else { since_tag + length as u64 };
            size.bytes += length as u64;
            size.tags += tags;
            size.longest_text = size.longest_text.max(since_tag);
        }
        Ok(size)
    }
}

fn read_tab(sheet: &mut Sheet, book: &mut Book, tab: &str) -> Result<(), Diagnostic> {
    let name = sheet.name.clone();
    let unreadable = |cause| damaged(&name, KIND, cause);
    let from_1904 = book.has_1904_epoch();
    sheet.counts_from_1904 = from_1904;

    let mut cells = book.worksheet_cells_reader(tab).map_err(unreadable)?;
    let (mut line, mut row) = (0, BTreeMap::new());
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let (row_index, column) = cell.get_position();
        let (at, column) = (row_index as usize + 1, column as usize);
        if at != line {
            push_row(sheet, line, &row)?;
            row.clear();
            line = at;
        }
        let text = show(cell.get_value(), from_1904);
        if column < MOST_COLUMNS && !text.is_empty() {
            row.insert(column, text);
        }
    }
    push_row(sheet, line, &row)
}

/// Adds a row that is given by its filled columns alone.
fn push_row(
    sheet: &mut Sheet,
    line: usize,
    row: &BTreeMap<usize, Cow<str>>,
) -> Result<(), Diagnostic> {
    let mut next_column = 0;
    let cells = row.iter().flat_map(|(&column, text)| {
        let blanks = column - std::mem::replace(&mut next_column, column + 1);
        std::iter::repeat_n("", blanks).chain([text.as_ref()])
    });
    sheet.push(line, cells)
}

fn show<'a>(value: &DataRef<'a>, from_1904: bool) -> Cow<'a, str> {
    Cow::Owned(match value {
        DataRef::SharedString(text) => return Cow::Borrowed(text),
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::DateTime(moment) => show_moment(moment, from_1904),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    })
}

/// A time is rounded first, because a column that was filled down falls just short of its hours.
fn show_moment(moment: &ExcelDateTime, from_1904: bool) -> String {
    let seconds = (moment.as_f64() * SECONDS_A_DAY).round();
    let days = seconds / SECONDS_A_DAY;
    if (0.0..=1.0).contains(&days) {
        let minutes = (seconds / 60.0).round() as u32;
        return format!("{:02}:{:02}", minutes / 60, minutes % 60);
    }

    // Excel takes 1900 for a leap year, so its days before March of that year count from later.
    let day_zero = match from_1904 {
        true => NaiveDate::from_ymd_opt(1904, 1, 1),
        false if days < 60.0 => NaiveDate::from_ymd_opt(1899, 12, 31),
        false => NaiveDate::from_ymd_opt(1899, 12, 30),
    };
    let day_zero = day_zero.filter(|_| (1.0..LAST_SERIAL_DAY).contains(&days));
    match day_zero.and_then(|day| day.and_hms_opt(0, 0, 0)) {
        Some(midnight) => (midnight + TimeDelta::seconds(seconds as i64)).to_string(),
        None => moment.as_f64().to_string(),
    }
}
