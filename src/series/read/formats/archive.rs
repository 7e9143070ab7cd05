//! Zip archives and gzip files.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use crate::error::Diagnostic;
use crate::series::read::sheet::{MOST_FILE_MB, damaged, past_limit};
use crate::text;

/// Markets pack a zip of each day into a zip of the year, and a download may pack that again.
const MOST_NESTING: usize = 3;

/// The endings of files that come with a download and are never its data.
const NOT_DATA: [&str; 12] =
    ["xsl", "xslt", "xsd", "css", "js", "htm", "html", "md", "pdf", "docx", "png", "jpg"];

pub(super) struct Member {
    /// Its path in the archive.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Whether the bytes pack other files. A workbook is a zip too, and is not an archive in this sense.
pub(super) fn is_archive(bytes: &[u8]) -> bool {
    let is_of_workbook = |name: &str| {
        let name = name.replace('\\', "/").to_lowercase();
        name == "_rels/.rels" || name.ends_with("xl/workbook.xml")
    };
    match bytes {
        [0x1f, 0x8b, ..] => true,
        [b'P', b'K', ..] => {
            let archive = ZipArchive::new(Cursor::new(bytes));
            let names = archive.as_ref().map(names);
            names.is_ok_and(|names| !names.iter().any(|name| is_of_workbook(name)))
                && !is_open_document(bytes)
        }
        _ => false,
    }
}

/// The first member of such a file is its type, which is never compressed.
pub(super) fn is_open_document(bytes: &[u8]) -> bool {
    const FIRST_NAME_AT: usize = 30;
    bytes
        .get(FIRST_NAME_AT..)
        .is_some_and(|rest| rest.starts_with(b"mimetypeapplication/vnd.oasis"))
}

fn names(archive: &ZipArchive<Cursor<&[u8]>>) -> Vec<String> {
    archive.file_names().map(|name| name.map(String::from).unwrap_or_default()).collect()
}

/// The members that `wanted` names or, without it, all that may be data. There is at least one.
pub(super) fn members(
    name: &str,
    bytes: &[u8],
    wanted: Option<&str>,
) -> Result<Vec<Member>, Diagnostic> {
    let mut unpacker =
        Unpacker { name, wanted, bytes_left: MOST_FILE_MB << 20, members: vec![], passed: vec![] };
    unpacker.unpack("", bytes, 1)?;

    let Unpacker { mut members, passed, .. } = unpacker;
    members.sort_by(|a, b| a.name.cmp(&b.name));
    match wanted {
        _ if !members.is_empty() => Ok(members),
        Some(wanted) => {
            let passed: Vec<&str> = passed.iter().map(String::as_str).collect();
            Err(Diagnostic::new(format!("`{name}` has no member `{}`", text::excerpt(wanted, 80)))
                .help(text::suggest(wanted, &passed)))
        }
        None => Err(Diagnostic::new(format!("`{name}` holds no file of data"))
            .help("download the file again")),
    }
}

struct Unpacker<'a> {
    name: &'a str,
    wanted: Option<&'a str>,
    bytes_left: u64,
    members: Vec<Member>,
    /// The members that were left packed.
    passed: Vec<String>,
}

impl Unpacker<'_> {
    /// Unpacks the archive that lies at `path` in the outermost one.
    fn unpack(&mut self, path: &str, bytes: &[u8], nesting: usize) -> Result<(), Diagnostic> {
        let name = self.name;
        if nesting > MOST_NESTING {
            return Err(past_limit(name, &format!("{MOST_NESTING} archives within each other"))
                .help("unpack it first"));
        }
        if !bytes.starts_with(b"PK") {
            let size = self.measure(MultiGzDecoder::new(bytes), "a gzip file")?;
            let inner = self.keep(MultiGzDecoder::new(bytes), size)?;
            return self.add(path.to_owned(), inner, nesting);
        }

        const KIND: &str = "a zip archive";
        let unreadable = |cause| damaged(name, KIND, cause);
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        for (index, member) in names(&archive).into_iter().enumerate() {
            let member = if path.is_empty() { member } else { format!("{path}/{member}") };
            if member.ends_with('/') || is_hidden(&member) {
                continue;
            } else if !self.is_wanted(&member) {
                self.passed.push(member);
                continue;
            }
            let size = self.measure(archive.by_index(index).map_err(unreadable)?, KIND)?;
            let inner = self.keep(archive.by_index(index).map_err(unreadable)?, size)?;
            self.add(member, inner, nesting)?;
        }
        Ok(())
    }

    fn add(&mut self, name: String, bytes: Vec<u8>, nesting: usize) -> Result<(), Diagnostic> {
        if is_archive(&bytes) {
            return self.unpack(&name, &bytes, nesting + 1);
        }
        if !bytes.iter().all(u8::is_ascii_whitespace) {
            self.members.push(Member { name, bytes });
        }
        Ok(())
    }

    fn is_wanted(&self, path: &str) -> bool {
        let file_name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
        let ending = file_name.rsplit('.').next().unwrap_or_default();
        match self.wanted {
            Some(wanted) => {
                ending == "zip" || text::matches(wanted, path) || text::matches(wanted, &file_name)
            }
            None => !NOT_DATA.contains(&ending) && !file_name.starts_with("readme"),
        }
    }

    /// Unpacks a member without keeping it, because the size that it declares can be false.
    fn measure(&mut self, member: impl Read, kind: &str) -> Result<u64, Diagnostic> {
        let size = io::copy(&mut member.take(self.bytes_left + 1), &mut io::sink())
            .map_err(|cause| damaged(self.name, kind, cause))?;
        let limit = || past_limit(self.name, &format!("{MOST_FILE_MB} MB when it is unpacked"));
        self.bytes_left = self.bytes_left.checked_sub(size).ok_or_else(limit)?;
        Ok(size)
    }

    fn keep(&self, mut member: impl Read, size: u64) -> Result<Vec<u8>, Diagnostic> {
        let mut bytes = vec![0; size as usize];
        member.read_exact(&mut bytes).map_err(|cause| damaged(self.name, "an archive", cause))?;
        Ok(bytes)
    }
}

/// macOS packs a hidden twin of each file.
fn is_hidden(path: &str) -> bool {
    path.split('/').any(|part| part == "__MACOSX" || (part.starts_with('.') && part.len() > 2))
}
