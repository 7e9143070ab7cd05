//! Finding and reading the files that a scenario names.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

use crate::document::Key;
use crate::error::Diagnostic;
use crate::examples;
use crate::source::{Found, Source, Unread};

/// A file that was read, kept so that the results can hold a copy.
#[derive(Clone, Debug)]
pub(super) struct Input {
    /// The key whose value is the file's path.
    pub key: Key,
    /// The path, for messages.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

/// The memo's key for the bytes of the built-in file of this name.
#[derive(Serialize)]
struct BuiltIn<'a>(&'a str);

/// A path in the file is relative to the file. One in an override is looked for beside any study
/// that made it, then in the working folder, and then beside the file.
pub(super) fn read(
    scenario: &Source,
    key: Key,
    path: &str,
    most_mb: u64,
) -> Result<Input, Diagnostic> {
    let own = [scenario.study_folder.clone(), Some(PathBuf::new())].into_iter().flatten();
    let folders: Vec<PathBuf> = own
        .filter(|_| scenario.document.is_overridden(&key))
        .chain(scenario.folder.clone())
        .collect();
    let spellings = [path.to_owned(), path.replace('\\', "/")];
    let places: Vec<PathBuf> = spellings
        .iter()
        .flat_map(|path| folders.iter().map(move |folder| folder.join(path)))
        .collect();
    let built_in = |name: String, text: &'static str| {
        let bytes =
            scenario.context.memo.get_or_make(BuiltIn(&name), || Arc::from(text.as_bytes()));
        Found { name, bytes }
    };
    let profile = examples::profile(path).filter(|_| scenario.folder.is_none());
    let tariff = examples::tariff(path).filter(|_| key[0] == "tariff");
    let Found { name, bytes } =
        match (scenario.context.files.first(&places, most_mb), profile, tariff) {
            (Ok(found), ..) => found,
            (Err(Unread { is_absent: true, .. }), Some((name, text)), _) => {
                built_in(name.to_owned(), text)
            }
            (Err(Unread { is_absent: true, .. }), _, Some(tariff)) => {
                built_in(format!("{}.toml", tariff.name), tariff.text)
            }
            (Err(unread), ..) => return Err(unread.fault),
        };
    Ok(Input { key, name, bytes })
}
