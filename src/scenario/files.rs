//! Finding and reading the files that a scenario names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::document::{self, Key};
use crate::error::Diagnostic;
use crate::examples;
use crate::source::{Found, Source};

/// A file that was read, kept so that the results can hold a copy.
#[derive(Clone, Debug)]
pub(super) struct Input {
    /// The key whose value is the file's path.
    pub key: Key,
    /// The path, for messages.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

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
    let built_in =
        |name: String, text: &str| Ok(Some(Found { name, bytes: text.as_bytes().into() }));
    let search = || {
        let spellings = [path.to_owned(), path.replace('\\', "/")];
        let places: Vec<PathBuf> = spellings
            .iter()
            .flat_map(|path| folders.iter().map(move |folder| folder.join(path)))
            .collect();
        let found = places.iter().find(|place| place.exists() && !place.is_dir());
        match (
            found,
            examples::profile(path),
            examples::tariff(path).filter(|_| key[0] == "tariff"),
        ) {
            (None, Some((name, text)), _) if scenario.folder.is_none() => {
                built_in(name.to_owned(), text)
            }
            (None, _, Some(tariff)) => built_in(format!("{}.toml", tariff.name), tariff.text),
            _ => {
                let place = found.or(places.first()).map_or(Path::new(path), PathBuf::as_path);
                Ok(Some(Found {
                    name: place.display().to_string(),
                    bytes: document::read_file(place, most_mb)?.into(),
                }))
            }
        }
    };
    let found = scenario.shelf.file(format!("{path} in {folders:?}"), search)?;
    let Found { name, bytes } =
        found.ok_or_else(|| Diagnostic::new(format!("there is no `{path}`")))?;
    Ok(Input { key, name, bytes })
}
