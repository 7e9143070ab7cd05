//! Reading a user's file, whatever its encoding.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use sha2::{Digest, Sha256};

use crate::error::Diagnostic;

/// The bytes of a file that is neither empty nor larger than `most_mb`.
pub(crate) fn read_file(path: &Path, most_mb: u64) -> Result<Vec<u8>, Diagnostic> {
    let unreadable = |cause| {
        Diagnostic::io("read", path, &cause)
            .help("check the path; one written in a file is relative to that file")
    };
    let too_large = || {
        Diagnostic::new(format!("`{}` is larger than the limit of {most_mb} MB", path.display()))
            .help("keep only the part that is needed")
    };
    let most = most_mb << 20;
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > most {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(most + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > most {
        return Err(too_large());
    }
    if bytes.iter().all(u8::is_ascii_whitespace) {
        return Err(Diagnostic::new(format!("`{}` is empty", path.display()))
            .help("save or export the file again"));
    }
    Ok(bytes)
}

/// UTF-8, UTF-16 with or without a byte-order mark, or else the Western Windows code page.
/// Every line ends in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let head = &bytes[..bytes.len().min(200)];
    let mostly_zero = |parity: usize| {
        head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len()
    };
    let decode_as = |encoding: &'static Encoding| {
        let (text, ..) = encoding.decode(bytes);
        text
    };
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => decode_as(encoding),
        None if mostly_zero(1) => decode_as(UTF_16LE),
        None if mostly_zero(0) => decode_as(UTF_16BE),
        None => str::from_utf8(bytes).map_or_else(|_| decode_as(WINDOWS_1252), Cow::from),
    };
    let trimmed = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if trimmed.len() == text.len() && !text.contains('\r') {
        return text;
    }

    let mut pieces = trimmed.split('\r');
    let mut unified = String::with_capacity(trimmed.len());
    unified.extend(pieces.next());
    for piece in pieces {
        unified.push('\n');
        unified.push_str(piece.strip_prefix('\n').unwrap_or(piece));
    }
    Cow::Owned(unified)
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
