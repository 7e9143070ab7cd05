//! Finding and reading the files that a scenario names.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use crate::document::{self, Key};
use crate::error::Diagnostic;
use crate::examples;
use crate::source::Source;

/// A file that was read, kept so that the results can hold a copy.
#[derive(Clone, Debug)]
pub(super) struct Input {
    /// The key whose value is the file's path.
    pub key: Key,
    /// The path, for messages.
    pub name: String,
    pub bytes: Cow<'static, [u8]>,
}

/// A path in the file is relative to the file. One in an override is relative to the working
/// folder, or to the file if only that has it.
pub(super) fn read(
    scenario: &Source,
    key: Key,
    path: &str,
    most_mb: u64,
) -> Result<Input, Diagnostic> {
    let built_in = |name: String, text: &'static str| {
        Ok(Input { key: key.clone(), name, bytes: text.as_bytes().into() })
    };
    let overridden = scenario.document.is_overridden(&key);
    let locate = |path: &str| {
        let beside = scenario.folder.as_ref().map(|folder| folder.join(path));
        [overridden.then(|| PathBuf::from(path)), beside].into_iter().flatten().collect::<Vec<_>>()
    };
    let places = [locate(path), locate(&path.replace('\\', "/"))].concat();
    let found = places.iter().find(|place| place.exists() && !place.is_dir());
    match (found, examples::profile(path), examples::tariff(path).filter(|_| key[0] == "tariff")) {
        (None, Some((name, text)), _) if scenario.folder.is_none() => {
            built_in(name.to_owned(), text)
        }
        (None, _, Some(tariff)) => built_in(format!("{}.toml", tariff.name), tariff.text),
        _ => {
            let place = found.or(places.first()).map_or(Path::new(path), PathBuf::as_path);
            Ok(Input {
                name: place.display().to_string(),
                bytes: document::read_file(place, most_mb)?.into(),
                key,
            })
        }
    }
}
