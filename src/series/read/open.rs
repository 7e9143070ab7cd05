//! Recognising the kind of a file, and handing it to the reader for that kind.

use super::sheet::Sheet;
use super::{delimited, green_button, parquet, workbook};
use crate::document;
use crate::error::Diagnostic;

impl Sheet {
    /// Tells the kind of file by its content, since names are often wrong.
    pub fn open(name: &str, bytes: &[u8], tab: Option<&str>) -> Result<Self, Diagnostic> {
        let mut sheet = Self::named(name);
        let refuse = |kind: &str| {
            Err(Diagnostic::new(format!("`{name}` is {kind}"))
                .help("save it as CSV, xlsx or Parquet"))
        };
        match bytes {
            [b'P', b'K', 3, 4, ..] => workbook::read(&mut sheet, bytes, tab)?,
            _ if tab.is_some() => {
                return Err(Diagnostic::new(format!("`{name}` is not a workbook"))
                    .help("leave out `sheet`"));
            }
            [b'P', b'A', b'R', b'1', ..] => parquet::read(&mut sheet, bytes)?,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return refuse("an old or password-protected Excel workbook");
            }
            [0x1f, 0x8b, ..] => return refuse("compressed with gzip"),
            [b'%', b'P', b'D', b'F', ..] => return refuse("a PDF"),
            _ => match document::decode(bytes) {
                text if text.trim_start().starts_with('<') => {
                    green_button::read(&mut sheet, &text)?
                }
                text if text.trim_start().starts_with('{') => return refuse("JSON, not a table"),
                text if text.trim_end_matches('\0').contains('\0') => return refuse("not text"),
                text if text.trim_start().starts_with("100,NEM1") => {
                    return Err(Diagnostic::new(format!(
                        "`{name}` is in the NEM12 meter format, which is not read"
                    ))
                    .help(
                        "convert one channel to a CSV with a time stamp and a value in each row",
                    ));
                }
                text => delimited::read(&mut sheet, text.trim_end_matches('\0'))?,
            },
        }
        Ok(sheet)
    }
}
