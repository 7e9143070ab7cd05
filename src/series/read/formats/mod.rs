//! Recognising the kind of a file, and handing it to the reader for that kind.

mod archive;
mod channels;
mod delimited;
mod green_button;
mod nem12;
mod parquet;
mod parts;
mod workbook;

use std::borrow::Cow;

use super::sheet::Sheet;
use crate::document;
use crate::error::Diagnostic;
use crate::series::keys::{Calendar, SeriesFile};
use crate::series::unit::Quantity;
use archive::Member;
use parts::Part;

/// What a file is opened for, which decides the sheet, member or channel that is read.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub keys: &'a SeriesFile,
    /// It is `None` where only the file can say.
    pub quantity: Option<Quantity>,
    pub calendar: &'a Calendar,
}

enum Format<'a> {
    Workbook,
    Parquet,
    GreenButton(Cow<'a, str>),
    Nem12(Cow<'a, str>),
    Delimited(Cow<'a, str>),
    /// A kind of file that is not read, in words that follow "it is".
    Unread(&'static str),
}

impl<'a> Format<'a> {
    /// Tells the kind of file by its content, since names are often wrong.
    fn of(bytes: &'a [u8]) -> Self {
        match bytes {
            [b'P', b'K', 3, 4, ..] if archive::is_open_document(bytes) => {
                Self::Unread("an OpenDocument file")
            }
            [b'P', b'K', 3, 4, ..] => Self::Workbook,
            [b'P', b'A', b'R', b'1', ..] => Self::Parquet,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                Self::Unread("an old or password-protected Excel workbook")
            }
            [b'%', b'P', b'D', b'F', ..] => Self::Unread("a PDF"),
            _ => match document::decode(bytes) {
                text if text.trim_start().starts_with('<') => Self::GreenButton(text),
                text if text.trim_start().starts_with('{') => Self::Unread("JSON, not a table"),
                text if text.trim_end_matches('\0').contains('\0') => Self::Unread("not text"),
                text if nem12::is_nem12(&text) => Self::Nem12(text),
                text => Self::Delimited(text),
            },
        }
    }
}

impl Sheet {
    pub fn open(name: &str, bytes: &[u8], request: Request) -> Result<Self, Diagnostic> {
        let wanted = request.keys.member.as_deref();
        if !archive::is_archive(bytes) {
            return match wanted {
                Some(_) => Err(Diagnostic::new(format!("`{name}` is not a zip archive"))
                    .help("leave out `member`")),
                None => open_unpacked(name, bytes, request),
            };
        }
        match &archive::members(name, bytes, wanted)?[..] {
            [only] => open_unpacked(name, &only.bytes, request),
            several => open_several(name, several),
        }
    }
}

fn open_unpacked(name: &str, bytes: &[u8], request: Request) -> Result<Sheet, Diagnostic> {
    let tab = request.keys.sheet.as_deref();
    match Format::of(bytes) {
        Format::Workbook => workbook::read(name, bytes, tab),
        _ if tab.is_some() => {
            Err(Diagnostic::new(format!("`{name}` is not a workbook")).help("leave out `sheet`"))
        }
        Format::Parquet => parquet::read(name, bytes),
        Format::GreenButton(text) => green_button::read(name, &text, request),
        Format::Nem12(text) => nem12::read(name, &text, request),
        Format::Delimited(text) => Sheet::fill(name, |sheet| delimited::read(sheet, &text)),
        Format::Unread(kind) => {
            Err(Diagnostic::new(format!("`{name}` is {kind}"))
                .help("save it as CSV, xlsx or Parquet"))
        }
    }
}

/// Of several members, only delimited text can be told from notes, or be joined.
fn open_several(name: &str, members: &[Member]) -> Result<Sheet, Diagnostic> {
    let names = || members.iter().map(|member| member.name.as_str());
    let sheets = Sheet::fill_each(name, members.len(), |index, sheet| {
        match Format::of(&members[index].bytes) {
            Format::Delimited(text) => delimited::read(sheet, &text),
            _ => Err(Part::Member.question(name, names())),
        }
    })?;
    parts::choose(name, Part::Member, names().zip(sheets).collect())
}
